"""Where a branch ends, and where its first mode goes soft."""

from contextlib import suppress
from dataclasses import replace
from math import ceil, log10
from typing import NamedTuple

from bogolon.errors import ConvergenceError
from bogolon.fd.anisotropic.basis import Orders, sector_of
from bogolon.fd.anisotropic.bdg import Band, band
from bogolon.fd.anisotropic.continuation import Point, fold_near, root
from bogolon.fd.anisotropic.ramp import Ramp
from bogolon.fd.anisotropic.refinement import Comparison, Level, refine
from bogolon.fd.anisotropic.solution import Equation
from bogolon.fd.anisotropic.stability import softest, survey
from bogolon.model import Model
from bogolon.problems.settings import BelowFold, Settings


class Threshold(NamedTuple):
    """A converged state at which a mode of this sector has ω = 0."""

    orders: Orders
    point: Point
    levels: Comparison

    @property
    def rounded(self) -> float:
        """Its a, without the digits that are not known."""
        return round(self.point.state.a, ceil(-log10(self.levels.errors[0] + 1e-300)))


def fold(ramp: Ramp, settings: Settings) -> Threshold:
    *_, last = ramp.ground()
    return _refined(last.end, last.end.state.basis.orders, settings)


def threshold(ramp: Ramp, settings: Settings) -> Threshold:
    """The highest a at which any mode goes soft."""
    point, orders = _first_soft(ramp)
    tried: dict[Orders, Threshold] = {}
    while orders not in tried:
        # Rough bases may mistake which of two close thresholds is the higher.
        tried[orders] = found = _refined(point, orders, settings)
        others = survey(found.point.state)
        others = {key: modes for key, modes in others.items() if key != orders and modes.lowest < 0}
        point, orders = found.point, softest(others) or orders
    return max(tried.values(), key=lambda found: found.point.state.a)


class Ending:
    """The refusal of any a below a ramp's fold. Its numbers are computed once."""

    def __init__(self, ramp: Ramp, settings: Settings) -> None:
        self.ramp, self.settings = ramp, settings
        self.folds: dict[float, Threshold | None] = {}
        self.first: Threshold | None = None

    def check(self, model: Model) -> None:
        """Raise BelowFold if this model is so for certain."""
        end = None
        for tol in (1e-3, self.settings.tol, 1e-11):
            end = self._fold(tol) or end
            if end and tol <= self.settings.tol:
                if model.a > end.point.state.a + end.levels.errors[0]:
                    return
                if model.a < end.point.state.a - end.levels.errors[0]:
                    raise self._refusal(model, end)
        if end is None:
            raise ConvergenceError(
                f"the branch of states ends near a = {self.ramp.steps[-1].end.state.a:.3g}, in a "
                "fold that could not be located more closely. Choose a larger a"
            )

    def _fold(self, tol: float) -> Threshold | None:
        if tol not in self.folds:
            self.folds[tol] = None
            with suppress(ConvergenceError):
                self.folds[tol] = fold(self.ramp, replace(self.settings, tol=tol))
        return self.folds[tol]

    def _refusal(self, model: Model, end: Threshold) -> BelowFold:
        if model.a_dd and self.first is None:
            self.first = threshold(self.ramp, self.settings)
        if self.first is None or self.first.orders == end.orders:
            return BelowFold(model, end.rounded)
        soft = (
            f", where the mode {sector_of(self.first.orders)} goes soft; the symmetric state goes "
            f"on, unstable, to its fold at a = {end.rounded:.11g}"
        )
        return BelowFold(model, self.first.rounded, soft)


def _first_soft(ramp: Ramp) -> tuple[Point, Orders]:
    """Roughly where, and in which sector."""
    for start, end in ramp.ground():
        own = end.state.basis.orders
        bands = {key: modes for key, modes in survey(end.state).items() if key != own}
        if (orders := softest(bands)) and bands[orders].lowest < 0:
            return root(_Softness(orders, bands[orders]), end, start), orders
    return end, own


class _Softness:
    """The lowest ω² of a sector at a point. Each band starts the iteration for the next."""

    def __init__(self, orders: Orders, start: Band | None = None) -> None:
        self.orders, self.band = orders, start

    def __call__(self, point: Point) -> float:
        self.band = band(point.state, self.orders, start=self.band)
        return self.band.lowest


def _refined(rough: Point, orders: Orders, settings: Settings) -> Threshold:
    points, softness = [rough], _Softness(orders)

    def solve(equation: Equation, _: Level | None) -> Level:
        near = points[-1].on(equation)
        points.append(root(softness, near) if any(orders) else fold_near(near))
        return Level(points[-1].state, at_threshold=True, soft=softness.band)

    levels = refine(rough.state, solve, settings, {})
    return Threshold(orders, points[-1], levels)
