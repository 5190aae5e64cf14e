"""Converged spectra along a line of models.

A stretch of the line shares one set of widths, refined until its ends and middle converge. The core
then solves more states along it, and interpolates between them (core/stretch.hpp).
"""

from bisect import bisect_left
from collections.abc import Iterator

import numpy as np

from bogolon import progress
from bogolon.errors import ConvergenceError, NoStateError
from bogolon.model import Model
from bogolon.problems.line import Line, Values
from bogolon.problems.settings import require_branch
from bogolon.results.rows import Batch, Missing, tabulate
from bogolon.variational import report
from bogolon.variational import single_gaussian as gaussian
from bogolon.variational.converged import refinement
from bogolon.variational.converged.placement import Extent
from bogolon.variational.core.engine import Stretch
from bogolon.variational.core.failures import Lost
from bogolon.variational.records import BOUND, STATE, Spectra, relative
from bogolon.variational.spherical import Radial
from bogolon.variational.terms import along, terms_of

SHORTEST = 7  # points in a stretch; fewer do not repay the nodes
MOST_NODES = 28
SIZE_RANGE, TRAP_RANGE = 8.0, 4.0  # the ratios that one set of widths is to span
# Where on [0, 1] the polynomial is watched: densely at the ends, where a fold may be near.
PROBES = (1 + np.sin(np.pi / 2 * np.sin(np.linspace(-np.pi / 2, np.pi / 2, 81)))) / 2
SAFE = 0.85  # every state exists down to this fraction of the single Gaussian's critical a


class Continuation(Line):
    def follow(self, values: Values) -> Iterator[Batch]:
        """The points at these values, which run towards the fold."""
        start, end = 0, len(values)
        if self.settings.branch == "excited" and self.parameter == "a":
            start = (~terms_of(self.model).attractive(along(self, values))).sum()
        if self._is_past_fold(values[-1]):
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
        for value in values.tolist():
            model = self.at(value)
            try:
                require_branch(model, self.settings.branch)
                _refuse_early(model)
                level, (solution,), found, _ = refinement.solve(model, self.settings)
            except (NoStateError, ConvergenceError) as error:
                yield tabulate(self, [value], [Missing.because(model, self.settings, error)])
            else:
                note = refinement.info(level, solution.point)
                yield report.table(self, np.array([value]), found), [note]

    def _divided(self, values: Values) -> Iterator[Batch]:
        """Halve a stretch until one polynomial holds it."""
        if len(values) < SHORTEST:
            yield from self._one_by_one(values)
            return
        try:
            yield self._stretch(values)
            return
        except ConvergenceError:
            first = self._too_flat(values)
            last = [] if first else self._too_flat(values[::-1])[::-1]
        except (NoStateError, *refinement.FAILURES):
            first = last = []
        if not (first or last):
            for half in np.array_split(values, 2):
                yield from self._divided(half)
            return
        end = len(values) - len(last)
        if first:
            yield tabulate(self, values[: len(first)], first)
        yield from self._divided(values[len(first) : end])
        if last:
            yield tabulate(self, values[end:], last)

    def _too_flat(self, values: Values) -> list[Missing]:
        """The first points, whose Thomas-Fermi edge is as sharp as one that does not converge."""
        failures = []

        def converges(value: np.float64) -> bool:
            model = self.at(value.item())
            try:
                if model.a > 0 and Extent.of([model], "ground").thomas_fermi:
                    refinement.solve(model, self.settings)
            except ConvergenceError as error:
                failures.append(error)
                return False
            return True

        if converges(values[0]):
            return []
        count = (
            bisect_left(values, True, 1, key=converges) if converges(values[-1]) else len(values)
        )
        models = map(self.at, values[:count].tolist())
        return [Missing.because(model, self.settings, failures[-1]) for model in models]

    @np.errstate(all="ignore")
    def _stretch(self, targets: Values) -> Batch:
        settings, low, high = self.settings, targets.min().item(), targets.max().item()
        ends = [self.at(low), self.at(high)]
        extent = Extent.of(ends, settings.branch)
        too_wide = extent.narrowest > SIZE_RANGE * extent.widest
        too_wide |= extent.strongest_trap > TRAP_RANGE * extent.trap
        # The widths of a Thomas-Fermi edge cannot hold the core that attraction makes.
        if low == high or too_wide or (extent.flat and min(end.a for end in ends) < 0):
            raise Lost
        middle = (low + high) / 2
        if self.parameter == "a" and low >= 0:  # where the size is halfway
            middle = gaussian.scattering_length(ends[0], (extent.widest * extent.narrowest) ** 0.5)
        refined = refinement.refine([*ends, self.at(middle)], extent, settings, 0.7 * settings.tol)
        found, nodes = self._interpolated(targets, (low, high, middle), refined)
        note = {"gaussians": len(refined.level.widths[0]), "interpolation_nodes": nodes}
        notes = [refined.level.conditioning() | note] * len(targets)
        return report.table(self, targets, found), notes

    def _interpolated(
        self, targets: Values, values: tuple[float, ...], refined: refinement.Refined
    ) -> tuple[Spectra, int]:
        """The spectra, and how many states it took. Their errors are the basis's and its own."""
        (level, solutions, first, noise), tol = refined, self.settings.tol
        # For each column of a record: the least size, the relative error, and what it may be.
        floors, of_basis, allowed = np.full((3, first.records.shape[1]), [[np.nan], [0], [np.inf]])
        terms, squares = first.terms, first.columns
        floors[STATE], floors[squares] = [1, 1, 1, 0, 0, 0], 1
        of_basis[STATE] = (first.state_errors / np.maximum(floors[STATE], abs(first.state))).max(0)
        of_basis[squares][::2] = relative(first.errors, first.omega).max(axis=0).ravel()
        allowed[STATE][BOUND] = allowed[squares][::2][first.binding.any(axis=0).ravel()] = tol

        probes = values[0] + (values[1] - values[0]) * PROBES
        g = along(self, probes)
        over_a = all(k < terms.count and terms.per_a[k] for k in np.flatnonzero(g[0] != g[-1]))
        solved = values, [each.point for each in solutions], first.records
        bases, count = level.response_bases, level.count
        stretch = Stretch(solved, (probes, g), bases, count, level.accuracy, over_a, floors)
        for nodes in range(len(values) + 1, MOST_NODES + 1):
            progress.report(f"solving state {nodes} of a stretch")
            of_polynomial = stretch.add_node()
            if ((errors := of_basis + of_polynomial) <= allowed).all():
                break

        found = Radial(stretch.records(targets), terms, along(self, targets), count, self.settings)
        found.state_errors = errors[STATE] * np.maximum(floors[STATE], np.abs(found.state))
        sizes = np.maximum(1, np.abs(found.omega))
        found.errors = errors[squares][::2].reshape(-1, count) * sizes
        blur = of_polynomial[squares][::2].reshape(-1, count) * sizes
        found.use_kohns_theorem(3 * noise.max(axis=0) + 4 * blur * (blur + np.abs(found.omega)))
        if not (found.excess(tol) <= 1).all() or np.isnan(found.records).any():
            raise Lost
        return found, nodes


def _refuse_early(model: Model) -> None:
    if model.a < 0 and model.a < SAFE * gaussian.lowest_a(model):
        refinement.refuse_below_fold(model)
