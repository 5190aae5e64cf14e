"""Converged spectra along a line of models, by dense output, as an ODE solver gives it.

A stretch of the line shares one set of widths, refined until its ends and middle converge. More
states are then solved along it, each where the interpolating polynomial is least certain (Leja's
points), until the next one no longer moves any result. Over a, the polynomial's variable is the
log of the compactness, in which everything is smooth right through the fold.
"""

from bisect import bisect_left
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from bogolon.errors import ConvergenceError, NoStateError
from bogolon.model import Model
from bogolon.problems.line import Line, Values
from bogolon.problems.settings import require_branch
from bogolon.results.scan import Batch, Missing, Point, tabulate
from bogolon.variational import report
from bogolon.variational import single_gaussian as gaussian
from bogolon.variational.amplitudes import Lost, polish
from bogolon.variational.bogoliubov import frequencies
from bogolon.variational.converged import refinement
from bogolon.variational.converged.interpolation import Interpolant
from bogolon.variational.converged.placement import Extent
from bogolon.variational.report import Solution

SHORTEST = 7  # points in a stretch; fewer do not repay the nodes
MOST_NODES = 18
SIZE_RANGE, TRAP_RANGE = 8.0, 4.0  # the ratios that one set of widths is to span
# Where on [-1, 1] the polynomial is watched: densely at the ends, where a fold may be near.
PROBES = np.sin(np.pi / 2 * np.sin(np.linspace(-np.pi / 2, np.pi / 2, 49)))
SAFE = 0.85  # every state exists down to this fraction of the single Gaussian's critical a


class Continuation(Line):
    def follow(self, values: Values) -> Iterator[Batch]:
        """The points at these values, which run towards the fold."""
        a = values if self.parameter == "a" else np.full(len(values), self.model.a)
        start = int((a >= 0).sum()) if self.settings.branch == "excited" else 0
        end = bisect_left(values, True, start, key=self._is_past_fold)
        yield from self._one_by_one(values[:start])
        yield from self._divided(values[start:end])
        yield from self._one_by_one(values[end:])

    def _is_past_fold(self, value: float) -> bool:
        try:
            _refuse_early(self.at(value))
        except (NoStateError, ConvergenceError):
            return True
        return False

    def _one_by_one(self, values: Values) -> Iterator[Batch]:
        for model in map(self.at, values):
            try:
                require_branch(model, self.settings.branch)
                _refuse_early(model)
                point: Point = refinement.spectrum(model, self.settings, sample=False)
            except (NoStateError, ConvergenceError) as error:
                point = Missing.because(model, self.settings, error)
            yield tabulate(self, [self.value(model)], [point])

    def _divided(self, values: Values) -> Iterator[Batch]:
        """Halve a stretch until one polynomial holds it."""
        if len(values) < SHORTEST:
            yield from self._one_by_one(values)
            return
        try:
            yield self._stretch(values)
        except (NoStateError, ConvergenceError, *refinement.FAILURES):
            for half in np.array_split(values, 2):
                yield from self._divided(half)

    @np.errstate(all="ignore")
    def _stretch(self, targets: Values) -> Batch:
        settings, low, high = self.settings, targets.min(), targets.max()
        first = [self.at(value) for value in (low, high, (low + high) / 2)]
        extent = Extent.of(first[:2], settings.branch)
        # The widths of a Thomas-Fermi edge cannot hold the core that attraction makes.
        too_wide = extent.narrowest > SIZE_RANGE * extent.widest or (extent.flat and first[0].a < 0)
        if low == high or too_wide or first[1].gamma_r > TRAP_RANGE * first[0].gamma_r:
            raise Lost
        level, solutions, errors = refinement.refine(first, extent, settings, 0.7 * settings.tol)
        basis_error = (errors / np.maximum(1, np.abs([s.values for s in solutions]))).max(axis=0)
        curve = Interpolant(*zip(*map(self._node, solutions), strict=True))
        basis = level.state_basis
        count, size = len(basis_error), len(basis.X)

        def results(at: Values) -> tuple[NDArray, NDArray]:
            rows = curve.where_first_is(at)[:, 1:-size]
            return np.hstack([rows[:, :3], frequencies(rows[:, 3:count])]), rows[:, count:]

        probes = np.interp(PROBES, [-1, 1], [low, high])
        values, change = results(probes)[0], np.full(count, np.inf)
        while len(curve) < MOST_NODES:
            guess = curve.next_row()
            model = self.at(np.clip(guess[0], low, high))
            curve.add(
                *self._node(level.solution(polish(model, basis, guess[-size:], level.accuracy)))
            )
            previous, before = values, change
            values = results(probes)[0]
            change = (np.abs(values - previous) / np.maximum(1, np.abs(values))).max(axis=0)
            # Two steps count, as one coefficient of the polynomial can be small by chance.
            relative = basis_error + np.maximum(2 * change, before / 2)
            if (relative <= settings.tol).all():
                values, parts = results(targets)
                if not np.isfinite(values).all():
                    break
                errors = relative * np.maximum(1, np.abs(values))
                info = refinement.conditioning(basis, level.response_bases)
                info |= {"gaussians": size, "interpolation_nodes": len(curve)}
                return report.table(self, targets, values, errors, parts, solutions), [info] * len(
                    targets
                )
        raise Lost

    def _node(self, solution: Solution) -> tuple[float, NDArray]:
        """The variable, and the row to interpolate: the parameter first, the state last."""
        point, values = solution.point, solution.values
        value = getattr(point.model, self.parameter)
        row = (
            [value],
            values[:3].real,
            (values[3:] ** 2).real,
            point.g * point.parts,
            solution.extra,
            point.x,
        )
        return np.log(point.compactness) if self.parameter == "a" else value, np.concatenate(row)


def _refuse_early(model: Model) -> None:
    if model.a < 0 and model.a < SAFE * gaussian.lowest_a(model):
        refinement.refuse_below_fold(model)
