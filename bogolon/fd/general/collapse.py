"""Where a branch ends, and where its first mode goes soft."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from math import ceil, log10
from typing import NamedTuple

from bogolon.errors import ConvergenceError, NoStateError
from bogolon.fd.general import sizing
from bogolon.fd.general.basis import Orders, sector_of
from bogolon.fd.general.bdg import Band, band
from bogolon.fd.general.continuation import Point, distance, fold_near, root
from bogolon.fd.general.elements import Elements
from bogolon.fd.general.equation import Equation
from bogolon.fd.general.refinement import Comparison, Level, refine
from bogolon.fd.general.stability import softest, survey
from bogolon.fd.general.walk import SHARP, Step, Walk, townes
from bogolon.model import Model
from bogolon.problems.settings import BelowFold, Evaporates, Settings

CONFIRMING = 9.0  # the depth at which a soft mode is looked at again


class Threshold(NamedTuple):
    """A converged state at which a mode of this sector has ω = 0."""

    orders: Orders
    point: Point
    levels: Comparison
    settings: Settings

    @property
    def rounded(self) -> float:
        """Its a, without the digits that are not known."""
        return round(self.point.state.a, ceil(-log10(self.levels.errors[0] + 1e-300)))


def fold(ramp: Walk, settings: Settings) -> Threshold:
    """The end of the ground branch."""
    rough = ramp.end()
    if ramp.shrinks:
        return refined(
            rough, rough.state.basis.own, settings, lambda p, on: townes(p.on(on)), limit=True
        )
    if not ramp.sharp:
        return refined(rough, rough.state.basis.own, settings, lambda p, on: fold_near(p.on(on)))
    # Another basis moves a sharp fold by more than its width, so each walks up to it anew.
    start = next(ramp.back(SHARP), ramp.top)
    return refined(
        rough,
        rough.state.basis.own,
        settings,
        lambda _, on: Walk(start.on(on), adapt=False).end(),
    )


def threshold(ramp: Walk, settings: Settings, end: Threshold | None = None) -> Threshold:
    """The highest a at which any mode goes soft. `end` is the ramp's `fold`, if that is known."""
    point, orders = _first_soft(ramp)
    tried: dict[Orders, Threshold] = {}
    while orders not in tried:
        # Rough bases may mistake which of two close thresholds is the higher.
        tried[orders] = found = (
            _roton(point, orders, settings) if any(orders) else end or fold(ramp, settings)
        )
        others = survey(found.levels.coarse.state, own=False)
        others = {k: modes for k, modes in others.items() if k != orders and modes.lowest < 0}
        if (rival := softest(others)) is None:
            break
        earlier = [
            step for step in ramp.descent if ramp.short_of(step.start.state.a, found.point) > 0
        ]
        point, orders = _soft_before(earlier or ramp.descent[:1], rival), rival
    return min(tried.values(), key=lambda found: ramp.sense * found.point.state.a)


class Ending:
    """The refusal of any a below a ramp's fold. Its numbers are computed once."""

    def __init__(self, ramp: Walk, settings: Settings) -> None:
        self.ramp, self.settings = ramp, settings
        self.folds: dict[float, Threshold | None] = {}
        self.first: Threshold | None = None

    def check(self, model: Model) -> None:
        """Raise BelowFold if this model is so for certain."""
        end = None
        for tol in (self.settings.tol, 1e-3, 1e-11):  # as asked; if that fails; if a is too near
            if tol < end.settings.tol if end else tol >= self.settings.tol:
                end = self._fold(tol) or end
            if end and abs(margin := self.ramp.short_of(model.a, end.point)) > end.levels.errors[0]:
                if margin < 0:
                    raise self._refusal(model, end)
                return
        if end is None:
            raise ConvergenceError(
                f"the branch of states ends near a = {self.ramp.end().state.a:.3g}, in a fold "
                "that could not be located more closely. Choose an a further from it"
            )

    def _fold(self, tol: float) -> Threshold | None:
        if tol not in self.folds:
            self.folds[tol] = None
            with suppress(ConvergenceError):
                self.folds[tol] = fold(self.ramp, replace(self.settings, tol=tol))
        return self.folds[tol]

    def _refusal(self, model: Model, end: Threshold) -> NoStateError:
        if model.nodal:  # its a_crit is another, which `critical` finds
            return NoStateError(
                f"no stationary state at a = {model.a:.11g}: this branch ends at a = "
                f"{end.rounded:.11g}, and may be unstable well before. Choose a "
                f"{'smaller' if self.ramp.sense > 0 else 'larger'} a"
            )
        if self.ramp.sense > 0:
            return Evaporates(model, end.rounded)
        # Without these the fold comes first.
        if (model.a_dd or model.external) and self.first is None:
            self.first = threshold(self.ramp, end.settings, end)
        if self.first is None or self.first.orders == end.orders:
            return BelowFold(model, end.rounded)
        mode = sector_of(model.geometry, self.first.orders)
        soft = (
            f", where the mode {mode} goes soft; the symmetric state goes on, unstable, to its "
            f"fold at a = {end.rounded:.11g}"
        )
        return BelowFold(model, self.first.rounded, soft)


def _first_soft(ramp: Walk) -> tuple[Point, Orders]:
    """Roughly where, and in which sector."""
    unseen = 0.0
    for index, (start, end) in enumerate(ramp.ground()):
        if (unseen := unseen + distance(start, end)) > 10 * SHARP or index == ramp.fold:
            unseen, bands = 0.0, survey(end.state, sample=True, own=False)
            if (orders := softest(bands)) and _truly_soft(end, orders, bands[orders]):
                return _soft_before(ramp.steps[: index + 1], orders), orders
    return end, end.state.basis.own


def _truly_soft(point: Point, orders: Orders, modes: Band) -> bool:
    """Rough elements pin a narrow cloud, and can so make a slow mode look unstable."""
    state = point.state
    if modes.lowest >= 0 or not any(isinstance(axis, Elements) for axis in state.basis.axes):
        return modes.lowest < 0
    with suppress(ConvergenceError):
        for _ in range(2):
            basis = sizing.fitted(point.state, CONFIRMING, [modes], finer=True)
            point = point.on(Equation(state.equation.model, basis, CONFIRMING))
            modes = band(point.state, orders, start=modes, accuracy=1e-3)
    return modes.lowest < 0


def _soft_before(steps: Sequence[Step], orders: Orders) -> Point:
    """Where a sector goes soft, given that it is so at the last step's end, or nearly."""
    softness = Softness(orders)
    step = next((step for step in reversed(steps) if softness(step.start) > 0), steps[0])
    return root(softness, step.start, step.end)


class Softness:
    """The lowest ω² of a sector at a point. Each band starts the iteration for the next."""

    def __init__(self, orders: Orders, start: Band | None = None) -> None:
        self.orders, self.band = orders, start

    def __call__(self, point: Point) -> float:
        self.band = band(point.state, self.orders, start=self.band)
        return self.band.lowest


def _roton(rough: Point, orders: Orders, settings: Settings) -> Threshold:
    softness = Softness(orders)
    return refined(rough, orders, settings, lambda p, on: root(softness, p.on(on)), softness)


def refined(
    rough: Point,
    orders: Orders,
    settings: Settings,
    locate: Callable[[Point, Equation], Point],
    softness: Softness | None = None,
    limit: bool = False,
) -> Threshold:
    """`locate` finds the threshold of an equation, given that in the last basis."""
    points = [rough]

    def solve(equation: Equation, _: Level | None) -> Level:
        points.append(point := locate(points[-1], equation))
        blur = point.blur * max(1, abs(point.slope) / point.state.a_scale)
        soft = softness.band if softness else None
        return Level(point.state, at_threshold=True, limit=limit, blur=blur, soft=soft)

    levels = refine(rough.state, solve, settings, {})
    return Threshold(orders, points[-1], levels, settings)
