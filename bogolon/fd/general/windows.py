"""The nearest edge of a window of instability, for a state with a node.

Such a state may be unstable at any a, and stable again beyond. So an edge is always sought between
a point at which no mode grows and one at which some mode does, and nothing is claimed beyond them.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from bogolon.errors import ConvergenceError, NoStateError
from bogolon.fd.general import sizing
from bogolon.fd.general.basis import Orders
from bogolon.fd.general.bdg import band
from bogolon.fd.general.collapse import Threshold, fold, refined
from bogolon.fd.general.continuation import Point, Softness, distance, point_near
from bogolon.fd.general.equation import Diverged, Equation
from bogolon.fd.general.stability import doubtful, softest, survey
from bogolon.fd.general.walk import SHARP, Walk
from bogolon.problems.settings import Settings

LOOKS = 4  # in each step of a walk, so that ψ changes by at most 3% from one to the next
UPWARDS = 10  # steps in search of a stable state, after which ψ has changed beyond recognition
ROUGH = 1e-5  # relative: what the bases of a walk leave of an a or a growth that is 0
SHIFTS = (1e-5, 1e-4, 1e-3, 1e-2, 0.04)  # of ψ, within which another basis has the same edge


class Lowest(Softness):
    """The lowest ω² itself: about a node, modes grow where they collide and need not go soft."""

    def __call__(self, point: Point) -> float:
        self.mode = found = band(point.state, self.orders, start=self.mode)
        return float(found.lowest)


def nearest_edge(ramp: Walk, settings: Settings) -> Threshold:
    """Along the ramp, if that starts from a stable state. Otherwise back from its start."""
    last, growing = _judged(ramp.top)
    down = ideal(last) or not growing
    walk = ramp if down else Walk(ramp.top.reversed())
    last = last if down else last.reversed()
    for step in islice(walk.ground(), None if down else UPWARDS):
        for rough in _looks(*step):
            point, growing = _judged(rough.on(last.state.equation))
            if growing and down:
                return _between(last.on(point.state.equation), point, settings)
            if not (growing or down):
                return _between(point.reversed(), last.on(point.state.equation), settings)
            last = point
    if down:
        return fold(ramp, settings)
    raise NoStateError(
        "this state has no edge of stability nearby: it is unstable wherever it was examined, "
        f"from a = {ramp.top.state.a:.4g} to a = {last.state.a:.4g}. `scan` shows its growth"
    )


def ideal(point: Point) -> bool:
    """Whether nothing interacts, so that nothing grows, though many modes may be about to."""
    state, model = point.state, point.state.equation.model
    others = model.a_dd or model.monopolar or model.lhy or model.local or model.mixed
    return not others and abs(state.a) < ROUGH * state.a_scale


def _looks(start: Point, end: Point) -> Iterator[Point]:
    with suppress(Diverged):
        for look in range(1, 1 if end.blur else LOOKS):
            yield start.advanced(distance(start, end) * look / LOOKS)
    yield end


def _judged(point: Point, *but: Orders) -> tuple[Point, Orders | None]:
    """The point in a basis that holds the modes that may collide, and the fastest sector."""
    for attempt in range(4):
        state, bands = point.state, survey(point.state, [*filter(any, doubtful(point.state))])
        risky = [band for band in bands.values() if band.negatives]
        if sizing.depths(state, risky).min() > sizing.ROUGH or attempt == 3:
            break
        basis = sizing.fitted(state, sizing.RAMP + 0.5, risky)
        point = point.on(Equation(state.equation.model, basis, sizing.RAMP))
    floor = -((ROUGH * state.motion) ** 2)
    return point, softest({k: x for k, x in bands.items() if x.lowest < floor and k not in but})


def _between(stable: Point, unstable: Point, settings: Settings) -> Threshold:
    """The edge that is nearest to the stable point, which heads for the other."""
    seen: list[Orders] = []
    while orders := _judged(unstable, *seen)[1]:
        seen.append(orders)
        if ideal(stable) and (found := _at_once(stable, orders, settings)):
            return found
        start = SHARP * ideal(stable)  # past the crossings of the ideal gas
        ends = start, distance(stable, unstable)
        unstable = _edge(Lowest(orders), stable, *ends) or unstable
    softness = Lowest(seen[-1])

    def locate(point: Point, equation: Equation) -> Point:
        point = point.on(equation)
        point = point.reversed() if point.slope * stable.slope < 0 else point
        side = 1 if softness(point) > 0 else -1
        for shift in SHIFTS:
            if found := _edge(softness, point, 0.0, side * shift):
                return found
        raise ConvergenceError(
            f"a mode grows near a = {point.state.a:.4g} in some bases and not in others: "
            "`scan` shows whether there is a window of instability"
        )

    return refined(unstable, seen[-1], settings, locate, softness)


def _edge(softness: Lowest, point: Point, *ends: float) -> Point | None:
    """Between these distances from the point, if a mode grows at just one of them.

    Only a change of sign tells: the softness also touches 0 where two modes merely cross.
    """
    from scipy.optimize import brentq

    def at(s: float) -> float:
        return softness(point.advanced(s))

    if at(ends[0]) * at(ends[1]) > 0:
        return None
    return point.advanced(brentq(at, *ends, xtol=max(point.state.equation.accuracy, 1e-13)))


def _at_once(top: Point, orders: Orders, settings: Settings) -> Threshold | None:
    """The ideal gas, if two of this sector's modes collide there and grow below it."""
    softness = Lowest(orders)

    def locate(point: Point, equation: Equation) -> Point:
        softness(found := point_near(replace(point.state.on(equation), a=0.0)))
        return found

    finer = replace(settings, tol=min(settings.tol, 1e-9))  # the growth may start slowly
    found = refined(top, orders, finer, locate, softness)
    collide = softness(found.point) < max(settings.tol / 100, 1e-8) ** 2
    return found if collide and softness(found.point.advanced(SHARP)) < 0 else None
