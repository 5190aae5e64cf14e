"""N Gaussians along a line. Every point is solved, from a prediction that its neighbours give.

Attraction leaves the energy one minimum, which is followed. Repulsion or a stated term leaves
several, and the lowest is wanted, as in `spectrum`. So that search is repeated here and there, and
a minimum that it finds is followed both ways for as long as it is the lowest.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bogolon.errors import BogolonError, ConvergenceError, NoStateError
from bogolon.problems.line import Line, Values
from bogolon.problems.settings import BelowFold, require_branch
from bogolon.results.rows import Batch, Missing, blank, tabulate
from bogolon.variational import report
from bogolon.variational.core.engine import Follower
from bogolon.variational.gaussians import errors, fixed_point
from bogolon.variational.gaussians.fixed_point import Solved
from bogolon.variational.records import Spectra
from bogolon.variational.terms import along, terms_of

WORK = 1.2e6  # of a batch, in points × N³ × sectors: about a tenth of a second
SEARCH_SPACING = 0.15  # between searches at repulsive a, in log r_rms
DIP = 0.8  # in the weakest Gaussian's norm, that calls for a search too
MOST_SEARCHES = 6  # in a batch, for points that no branch leads to
Indices = NDArray[np.intp]


class Track(NamedTuple):
    """A fixed point that is being followed."""

    follower: Follower
    precision: str
    sectors: int


def follow(line: Line, values: Values) -> Iterator[Batch]:
    settings = line.settings
    cost = (settings.gaussians or 1) ** 3 * max(fixed_point.FEWEST_SECTORS, settings.l_max + 1)
    size = int(np.clip(WORK / cost, 16, 2000)) if settings.jacobian == "exact" else 1
    track, fold = None, None
    while len(values):
        window = Window(line, values[:size], fold)
        track, fold, values = window.fill(track), window.fold, values[window.end :]
        yield window.rows[: window.end], window.notes[: window.end]


class Window:
    """Consecutive points of the line, and the lowest fixed point that is known at each."""

    def __init__(self, line: Line, values: Values, fold: BelowFold | None) -> None:
        self.line, self.values, self.fold = line, values, fold
        self.terms, self.g = terms_of(line.model), along(line, values)
        self.repulsive = ~self.terms.attractive(self.g)
        self.repulsive |= bool(line.model.additions) and line.settings.branch == "ground"
        self.rows = blank(line, values)
        self.notes: list[Any] = [None] * len(values)
        self.energies = np.full((len(values), 2), np.inf)  # as two words
        self.owners = np.full(len(values), -1)  # the search that led to each point
        self.faintest = np.full(len(values), np.inf)  # the norm of each one's weakest Gaussian
        self.searched = np.zeros(len(values), bool)
        self.end, self.effort = len(values), 0  # too many searches bring the end forward
        self.stride = 256  # of the first call of a follower
        self.last: Track | None = None  # the one that stands at the last point

    @np.errstate(all="ignore")
    def fill(self, track: Track | None) -> Track | None:
        """`track` comes from the previous window, and the result goes to the next."""
        if track is not None:
            self._spread(track, np.arange(len(self.values)), len(self.values))
        while (index := self._next_search()) is not None:
            self._search(index)
        return self.last if self.end == len(self.values) else None

    def _next_search(self) -> int | None:
        """The first point without a result, the last repulsive one, or one in doubt."""
        known, searched = self.owners[: self.end] >= 0, self.searched[: self.end]
        if len(unsolved := np.flatnonzero(~known & ~searched)):
            if self.effort < MOST_SEARCHES:
                return unsolved[0].item()
            self.end = unsolved[0].item()
        repulsive = np.flatnonzero((self.repulsive & (self.owners >= 0))[: self.end])
        if len(repulsive) and not searched[repulsive[-1]]:
            return repulsive[-1].item()
        marks = [*repulsive[:1].tolist(), *repulsive[searched[repulsive]].tolist()]
        for left, right in pairwise(marks):
            # Where a Gaussian all but vanishes it is wasted, and likely to do better elsewhere.
            faintest = self.faintest[left : right + 1]
            if faintest.min() < DIP * faintest[[0, -1]].min():
                return left + int(faintest.argmin())
            sizes = self.rows["r_rms"][[left, right]]
            if right - left > 1 and abs(np.log(sizes[1] / sizes[0])) > SEARCH_SPACING:
                return (left + right) // 2
        return None

    def _search(self, index: int) -> None:
        line, model = self.line, self.line.at(self.values[index].item())
        self.searched[index] = True
        try:
            require_branch(model, line.settings.branch)
            if self.fold and model.a < self.fold.a_crit * (1 + 1e-6):
                raise BelowFold(model, self.fold.a_crit, self.fold.of)
            self.effort += 1
            solved = fixed_point.solve(model, line.settings)
        except (NoStateError, ConvergenceError) as error:
            self._mark(index, error)
            return
        search, solution, found = solved
        (note,) = fixed_point.notes(solution.point.description()[None], search.precision)
        if self.owners[index] >= 0 and _alike(note, self.notes[index]):
            return
        if self._keep(np.array([index]), found, [note], index):
            self._branch_out(index, solved)

    def _mark(self, index: int, error: BogolonError) -> None:
        if isinstance(error, BelowFold) and self.line.parameter == "a":
            self.fold = error
        if self.owners[index] < 0:
            value = self.values[index].item()
            missing = Missing.because(self.line.at(value), self.line.settings, error)
            self.rows[index : index + 1], (self.notes[index],) = tabulate(
                self.line, [value], [missing]
            )

    def _branch_out(self, index: int, solved: Solved) -> None:
        search, solution, _ = solved
        if self.line.settings.jacobian != "exact":
            return
        start = solution.point, self.values[index], self.line.settings.branch == "excited"
        backwards = np.arange(index - 1, -1, -1) if self.repulsive[index] else np.arange(0)
        for indices in (backwards, np.arange(index + 1, len(self.values))):
            follower = Follower(*start, search.accuracy, search.worst_condition)
            track = Track(follower, search.precision, len(solution.bases))
            self._spread(track, indices, index)
        if index == len(self.values) - 1:
            self.last = track

    def _spread(self, track: Track, indices: Indices, owner: int) -> None:
        """For as long as the track goes on, meets the tolerance, and is the lowest."""
        settings, count = self.line.settings, fixed_point.mode_count(self.line.settings)
        # In a trap the ansatz is singular at a = 0, so attraction begins with a search of its own.
        indices = indices[: _leading(self.repulsive[indices] == self.repulsive[indices[:1]])]
        size, growth = (16, 1) if (self.owners[indices] >= 0).any() else (self.stride, 4)
        while len(piece := indices[:size]):
            g = self.g[piece]
            records, described = track.follower.follow(self.values[piece], g, track.sectors, count)
            if not len(records):
                return
            found = Spectra(records, self.terms, g[: len(records)], count, settings)
            errors.bound(found, errors.of_fixed_point(found, track.precision))
            good = found.excess(settings.tol) <= 1
            good &= ~found.may_grow_beyond() | (track.sectors == fixed_point.MOST_SECTORS)
            notes = fixed_point.notes(described[: _leading(good)], track.precision)
            if (kept := self._keep(piece[: len(records)], found, notes, owner)) < len(piece):
                if not good.all():
                    self.stride = 2 + kept
                return
            indices, size = indices[size:], growth * size
            if piece[-1] == len(self.values) - 1:
                self.last = track

    def _keep(self, indices: Indices, found: Spectra, notes: list[Any], owner: int) -> int:
        """The first of these, that have a note and lie below what is known. Returns how many."""
        energies = np.column_stack([found["energy"], found["energy_rest"]])
        count = min(len(notes), _leading((energies - self.energies[indices]).sum(axis=1) < 0))
        kept = indices[:count]
        self.rows[kept] = report.table(self.line, self.values[indices], found)[:count]
        self.energies[kept], self.owners[kept] = energies[:count], owner
        self.faintest[kept] = found["faintest"][:count]
        for index, note in zip(kept.tolist(), notes, strict=False):
            self.notes[index] = note
        return count


def _leading(flags: NDArray[np.bool_]) -> int:
    """How many of the first are true."""
    return len(flags) if flags.all() else int(flags.argmin())


def _alike(note: dict[str, Any], other: dict[str, Any]) -> bool:
    """Whether two results are the same fixed point."""
    A, B = (np.add(n["widths"], np.multiply(1j, n["widths_imag"])) for n in (note, other))
    return bool(np.abs(A / B - 1).max() < 1e-3)
