"""Where a branch ends, and where its first mode goes soft."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from math import floor, log10
from typing import NamedTuple

from bogolon import progress
from bogolon.errors import ConvergenceError, NoStateError
from bogolon.fd.general import sizing
from bogolon.fd.general.basis import Orders, sector_of
from bogolon.fd.general.bdg import Band
from bogolon.fd.general.continuation import Point, Softness, distance, fold_near, root
from bogolon.fd.general.elements import Elements
from bogolon.fd.general.equation import Equation
from bogolon.fd.general.refinement import Comparison, Level, refine
from bogolon.fd.general.softness import softness
from bogolon.fd.general.solution import Solution
from bogolon.fd.general.stability import doubtful, softest
from bogolon.fd.general.walk import Step, Walk, townes
from bogolon.model import Model
from bogolon.problems.settings import BelowFold, Evaporates, Settings

CONFIRMING = 9.0  # the depth at which a soft mode is looked at again
LOOK = 0.1  # the change of ψ after which every sector is examined
STIFF = 0.2  # a softness that neither a finer basis nor a step back brings to 0
VERDICT = (1e-3, 1e-11)  # a fold's first and last tolerance, until it is clear of the given a

Modes = dict[Orders, Band]


class Threshold(NamedTuple):
    """A converged state at which a mode of this sector has ω = 0."""

    orders: Orders
    point: Point
    levels: Comparison

    @property
    def places(self) -> int:
        """The decimal places of its a that are known."""
        return floor(-log10(2 * self.levels.errors[0] + 1e-300))

    @property
    def unit(self) -> float:
        return 10.0**-self.places

    @property
    def rounded(self) -> float:
        return round(self.point.state.a, self.places)


def fold(ramp: Walk, settings: Settings, only_a: bool = False) -> Threshold:
    """The end of the ground branch."""
    rough, own = ramp.end(), ramp.top.state.basis.own
    if ramp.shrinks:
        return refined(rough, own, settings, lambda point, on: townes(point.on(on)), only_a=True)
    return _located(ramp, rough, Softness(own, ramp.own.mode), settings, only_a)


def threshold(ramp: Walk, settings: Settings, end: Threshold | None = None) -> Threshold:
    """The highest a at which any mode goes soft. For a verdict, `end` is the ramp's `fold`."""
    steps, orders, modes = _first_soft(ramp)
    tried: dict[Orders, Threshold] = {}
    while orders not in tried:
        if any(orders):
            soft = Softness(orders, modes[orders])
            rough = _soft_before(steps or ramp.descent[:1], soft)
            found = _located(ramp, rough, soft, settings, only_a=bool(end))
        else:
            found = end or fold(ramp, settings)
        tried[orders] = found
        if any(orders) and found.point.slope * ramp.sense < 0:  # it lies beyond the fold
            tried[orders] = tried[own := ramp.top.state.basis.own] = end or fold(ramp, settings)
            found = tried[orders := own]
        # Rough bases may mistake which of two close thresholds is the higher.
        state = found.levels.fine.state
        stiff = [k for k, mode in modes.items() if mode.lowest > STIFF]
        others = _examined(state, [k for k in doubtful(state) if k not in (orders, *stiff)], modes)
        modes |= others
        if (rival := softest(others)) is not None and others[rival].lowest < 0:
            orders = rival
            steps = [x for x in ramp.descent if ramp.short_of(x.start.state.a, found.point) > 0]
    return min(tried.values(), key=lambda found: ramp.sense * found.point.state.a)


class Ending:
    """The refusal of any a below a ramp's fold, located just as closely as that takes."""

    def __init__(self, ramp: Walk, settings: Settings) -> None:
        self.ramp, self.settings = ramp, settings
        self.folds: dict[float, Threshold | None] = {}
        self.first: dict[float, Threshold] = {}

    def check(self, model: Model) -> None:
        """Raise BelowFold if this model is so for certain."""
        margin, tol = None, VERDICT[0]
        while tol >= VERDICT[1] and (end := self._fold(tol)):
            margin, error = self.ramp.short_of(model.a, end.point), end.levels.errors[0]
            if margin > error:
                return
            if margin < -(end.unit if tol > VERDICT[1] else error):
                raise self._refusal(model, end, tol)
            needed = max(min(abs(margin), error) / max(1, abs(model.a)) / 10, VERDICT[1])
            tol = min(float(f"1e{floor(log10(needed))}"), tol / 10)
        if margin is None:
            raise ConvergenceError(
                f"the branch of states ends near a = {self.ramp.end().state.a:.3g}, in a fold "
                "that could not be located more closely. Choose an a further from it"
            )

    def _fold(self, tol: float) -> Threshold | None:
        if tol not in self.folds:
            self.folds[tol] = None
            with suppress(ConvergenceError):
                self.folds[tol] = fold(self.ramp, replace(self.settings, tol=tol), only_a=True)
        return self.folds[tol]

    def _refusal(self, model: Model, end: Threshold, tol: float) -> NoStateError:
        if model.nodal:  # its a_crit is another, which `critical` finds
            return NoStateError(
                f"no stationary state at a = {model.a:.11g}: this branch ends at a = "
                f"{end.rounded:.11g}, and may be unstable well before. Choose a "
                f"{'smaller' if self.ramp.sense > 0 else 'larger'} a"
            )
        if self.ramp.sense > 0:
            return Evaporates(model, end.rounded, "", end.unit)
        # Without these the fold comes first.
        if (model.a_dd or model.external) and tol not in self.first:
            self.first[tol] = threshold(self.ramp, replace(self.settings, tol=tol), end)
        first = self.first.get(tol, end)
        if first.rounded - end.rounded < max(first.unit, end.unit):
            return BelowFold(model, end.rounded, "", end.unit)
        soft = (
            f", where the mode {sector_of(model.geometry, first.orders)} goes soft; the symmetric "
            f"state goes on, unstable, to its fold at a = {end.rounded:.11g}"
        )
        return BelowFold(model, first.rounded, soft, first.unit)


def _examined(state: Solution, sectors: Sequence[Orders], starts: Modes) -> Modes:
    """The softest mode of each but the state's own, which the walk watches."""
    found = {}
    for orders in filter(any, sectors):
        progress.report(f"stability of {sector_of(state.equation.model.geometry, orders)}")
        found[orders] = softness(state, orders, starts.get(orders))
    return found


def _first_soft(ramp: Walk) -> tuple[list[Step], Orders, Modes]:
    """The steps to a point that is soft, its softest sector, and the modes there."""
    unseen, modes = 0.0, Modes()
    for index, (start, end) in enumerate(ramp.ground()):
        if (unseen := unseen + distance(start, end)) > LOOK or index == ramp.fold:
            unseen, modes = 0.0, _examined(end.state, doubtful(end.state, sample=True), modes)
            if (orders := softest(modes)) and _truly_soft(end, orders, modes[orders]):
                return ramp.steps[: index + 1], orders, modes
    return ramp.descent, end.state.basis.own, modes


def _truly_soft(point: Point, orders: Orders, mode: Band) -> bool:
    """Rough elements pin a narrow cloud, and can so make a slow mode look unstable."""
    state = point.state
    if mode.lowest < 0 and any(isinstance(axis, Elements) for axis in state.basis.axes):
        with suppress(ConvergenceError):
            for _ in range(2):
                basis = sizing.fitted(point.state, CONFIRMING, [mode], finer=True)
                point = point.on(Equation(state.equation.model, basis, CONFIRMING))
                mode = softness(point.state, orders, mode)
    return mode.lowest < 0


def _soft_before(steps: Sequence[Step], soft: Softness) -> Point:
    """Where a sector goes soft, given that it is so at the last step's end, or nearly."""
    step = next((step for step in reversed(steps) if soft(step.start) > 0), steps[0])
    return root(soft, step.start, step.end)


def _located(
    ramp: Walk, rough: Point, soft: Softness, settings: Settings, only_a: bool
) -> Threshold:
    """A threshold of the ramp's basis, corrected in finer ones."""
    own = not any(soft.orders)
    late = ramp.fold is not None and ramp.short_of(ramp.safe[-1].state.a, rough) > 0
    sharp = rough.blur or (late and ramp.sharp)

    def corrected(point: Point, equation: Equation) -> Point:
        if equation.basis == point.state.basis and equation.depth == point.state.equation.depth:
            return point
        if not sharp:
            return fold_near(point.on(equation)) if own else root(soft, point.on(equation))
        # Another basis moves a sharp fold by more than its width, so each walks up to it anew.
        walk = ramp.again(equation)
        if not own and any(soft(step.end) < 0 for step in walk.ground()):
            return _soft_before(walk.steps, soft)
        return walk.end()

    def locate(point: Point, equation: Equation) -> Point:
        soft(found := corrected(point, equation))  # the basis must hold the mode too
        return found

    return refined(rough, soft.orders, settings, locate, soft, only_a)


def refined(
    rough: Point,
    orders: Orders,
    settings: Settings,
    locate: Callable[[Point, Equation], Point],
    soft: Softness | None = None,
    only_a: bool = False,
) -> Threshold:
    """`locate` finds the threshold of an equation, given that in the last basis."""
    points = [rough]

    def solve(equation: Equation, _: Level | None) -> Level:
        points.append(point := locate(points[-1], equation))
        blur = point.blur * max(1, abs(point.slope) / point.state.a_scale)
        mode = soft.mode if soft else None
        return Level(point.state, at_threshold=True, only_a=only_a, blur=blur, soft=mode)

    levels = refine(rough.state, solve, settings, {})
    return Threshold(orders, points[-1], levels)
