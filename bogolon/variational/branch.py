"""The walk along the curve a(compactness), whose minimum is the fold between the two branches."""

from collections.abc import Callable
from math import copysign, exp, log, sqrt

from bogolon.variational.amplitudes import Lost, slope
from bogolon.variational.energy import Point

# From a nearby point, the state of least energy at a compactness.
Relax = Callable[[Point, float], Point]

STRIDE = 0.5  # the longest step in log compactness
CURVATURE = 0.3  # about d²(log -a)/d(log compactness)² at the fold; only a first step uses it


class PastFold(Exception):
    """This ansatz has no state at the a asked for."""

    def __init__(self, fold: Point) -> None:
        self.fold = fold


def to_fold(relax: Relax, point: Point) -> tuple[Point, float]:
    """The fold, by the secant method on the slope, and the step in log compactness not taken."""
    rise, curvature = slope(point), -CURVATURE * point.model.a
    step = copysign(max(abs(_clipped(rise / curvature)), 1e-3), -rise)  # measures the curvature
    for _ in range(60):
        point = relax(point, point.compactness * exp(step))
        rise, before, previous = slope(point), rise, abs(step)
        if previous > 1e-7 and (rise - before) / step > 0:
            curvature = (rise - before) / step
        step = _clipped(-rise / curvature)
        if abs(step) < 1e-14 or previous / 2 < abs(step) < 1e-7:
            return point, abs(step)
    raise Lost


def to_scattering_length(relax: Relax, point: Point, a: float, branch: str) -> tuple[Point, float]:
    """The state at a < 0, by Newton's method, and the step in log compactness not taken."""
    side, previous = (1 if branch == "excited" else -1), 1.0
    for _ in range(80):
        here, rise = point.model.a, slope(point)
        miss = abs(here / a - 1)
        settled = miss < 1e-15 or previous / 2 < miss < 1e-13 + 1e3 * point.noise
        # Rounding blurs a; next to the fold the compactness answers as the root of that.
        blur = max(miss, 4e-16)
        if settled and (rise * side > 0 or abs(rise / a) < 1e-7):
            return point, blur / max(abs(rise / a), sqrt(CURVATURE * blur))
        if rise * side > 0:
            step = (log(a / here) * here if here < 0 else a - here) / rise
        else:
            point, miss = to_fold(relax, point)[0], 1.0
            if a < point.model.a * (1 + 1e-15):
                raise PastFold(point)
            step = side * sqrt(max(2 * log(point.model.a / a), 0) / CURVATURE)
        point, previous = relax(point, point.compactness * exp(_clipped(step))), miss
    raise Lost


def _clipped(step: float) -> float:
    return max(-STRIDE, min(STRIDE, step))
