"""N Gaussians along a line. Every point is solved, from a prediction that its neighbours give.

Where the energy has several minima the lowest is wanted, as in `spectrum`. So that search is
repeated here and there, and a minimum that it finds is followed both ways while it is the lowest.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from bogolon.errors import BogolonError, ConvergenceError, NoStateError
from bogolon.model import Model
from bogolon.problems.line import Line, Values
from bogolon.problems.settings import BelowFold, require_branch
from bogolon.results.rows import Batch, Missing, blank, tabulate
from bogolon.variational import report
from bogolon.variational.records import Spectra

MOST_SEARCHES = 6  # in a batch, for points that no branch leads to
Indices = NDArray[np.intp]
Run = tuple[Spectra, list[dict[str, Any]]]  # consecutive points, and notes on the first good ones


class Track(Protocol):
    """A fixed point that is being followed."""

    def follow(self, values: Values) -> Run | None:
        """To the first few of these values, if any."""


@dataclass(frozen=True)
class Family:
    """What a kind of Gaussians brings to a line. What it solves has `found` and a `note`."""

    search: Callable[[Model], Any]
    track: Callable[[Any, float], Track]  # from what was solved at this value
    rivals: Callable[[Values], NDArray[np.bool_]]  # where several minima compete
    size: int  # of a batch
    spacing: float  # between searches, in the log of the cloud's sizes
    dip: float = 0  # in the weakest Gaussian's norm, that calls for a search too
    margin: float = 0  # the multiple of their errors by which two energies must differ
    resume: Callable[[Model, Any], Any] | None = None  # a search from where a track has stalled


def follow(family: Family, line: Line, values: Values) -> Iterator[Batch]:
    size = family.size if line.settings.jacobian == "exact" else 1
    track, fold = None, None
    while len(values):
        window = Window(family, line, values[:size], fold)
        track, fold, values = window.fill(track), window.fold, values[window.end :]
        yield window.rows[: window.end], window.notes[: window.end]


class Window:
    """Consecutive points of the line, and the lowest fixed point that is known at each."""

    def __init__(self, family: Family, line: Line, values: Values, fold: BelowFold | None) -> None:
        self.family, self.line, self.values, self.fold = family, line, values, fold
        self.rivals = family.rivals(values)
        self.rows = blank(line, values)
        self.notes: list[Any] = [None] * len(values)
        self.energies = np.full((len(values), 3), [np.inf, 0, 0])  # as two words, and its error
        self.faintest = np.full(len(values), np.inf)  # the norm of each one's weakest Gaussian
        self.known, self.searched = np.zeros((2, len(values)), bool)
        self.end, self.effort = len(values), 0  # too many searches bring the end forward
        self.stride = 256  # of the first call of a follower
        self.before: dict[int, Track] = {}  # the track that has come up to a point

    @np.errstate(all="ignore")
    def fill(self, track: Track | None) -> Track | None:
        """`track` comes from the previous window, and the result goes to the next."""
        if track is not None:
            self._spread(track, 0, 1)
        while (index := self._next_search()) is not None:
            self._search(index)
        return self.before.get(self.end) if self.end == len(self.values) else None

    def _next_search(self) -> int | None:
        """The first point without a result, the last one with rivals, or one in doubt."""
        known, searched = self.known[: self.end], self.searched[: self.end]
        if len(unsolved := np.flatnonzero(~known & ~searched)):
            if self.effort < MOST_SEARCHES:
                return unsolved[0].item()
            self.end = unsolved[0].item()
        contested = np.flatnonzero((self.rivals & self.known)[: self.end])
        if len(contested) and not searched[contested[-1]]:
            return contested[-1].item()
        marks = [*contested[:1].tolist(), *contested[searched[contested]].tolist()]
        for left, right in pairwise(marks):
            # Where a Gaussian all but vanishes it is wasted, and likely to do better elsewhere.
            faintest = self.faintest[left : right + 1]
            if faintest.min() < self.family.dip * faintest[[0, -1]].min():
                return left + int(faintest.argmin())
            sizes = self.rows["rms"][left : right + 1]
            far = np.abs(np.log(sizes[2:] / sizes[0])).max(axis=1) > self.family.spacing
            if (far := far & ~searched[left + 1 : right]).any():
                return left + 1 + int(far.argmax())
        return None

    def _search(self, index: int) -> None:
        line, model = self.line, self.line.at(self.values[index].item())
        near = None if self.known[index] else self.before.pop(index, None)
        try:
            require_branch(model, line.settings.branch)
            if self.fold and model.a < self.fold.a_crit - 1e-6 * abs(self.fold.a_crit):
                raise BelowFold(model, self.fold.a_crit, self.fold.of)
            solved = None
            with suppress(NoStateError, ConvergenceError):
                solved = near and self.family.resume and self.family.resume(model, near)
            if not solved:
                self.searched[index], self.effort = True, self.effort + 1
                solved = self.family.search(model)
        except (NoStateError, ConvergenceError) as error:
            self._mark(index, error)
            return
        if self.known[index] and _alike(solved.note, self.notes[index]):
            return
        kept = self._keep(np.array([index]), solved.found, [solved.note])
        if kept and line.settings.jacobian == "exact":
            for sense in (-1, 1) if self.rivals[index] else (1,):
                self._spread(self.family.track(solved, self.values[index]), index + sense, sense)

    def _mark(self, index: int, error: BogolonError) -> None:
        self.searched[index] = True
        if isinstance(error, BelowFold) and self.line.parameter == "a":
            self.fold = error
        if not self.known[index]:
            value = self.values[index].item()
            missing = Missing.because(self.line.at(value), self.line.settings, error)
            self.rows[index : index + 1], (self.notes[index],) = tabulate(
                self.line, [value], [missing]
            )

    def _spread(self, track: Track, start: int, sense: int) -> None:
        """For as long as the track goes on, meets the tolerance, and is the lowest."""
        indices = np.arange(start, len(self.values) if sense > 0 else -1, sense)
        # In a trap the ansatz is singular at a = 0, so attraction begins with a search of its own.
        indices = indices[: leading(self.rivals[indices] == self.rivals[indices[:1]])]
        size, growth = (8, 2) if self.known[indices].any() else (self.stride, 4)
        while len(piece := indices[:size]) and (run := track.follow(self.values[piece])):
            found, notes = run
            start += (kept := self._keep(piece[: len(found.records)], found, notes))
            if len(notes) < len(found.records):
                self.stride = 2 + kept
            indices, size = indices[size if kept == len(piece) else len(indices) :], growth * size
        if sense > 0:
            self.before[start] = track

    def _keep(self, indices: Indices, found: Spectra, notes: list[Any]) -> int:
        """The first of these, that have a note and lie below what is known. Returns how many."""
        margin = self.family.margin * found.state_errors[:, 1]
        energies = np.column_stack([found["energy"], found["energy_rest"], margin])
        excess = (energies - self.energies[indices] * [1, 1, -1]).sum(axis=1)
        kept = indices[: (count := min(len(notes), leading(excess < 0)))]
        if count:
            self.rows[kept] = report.table(self.line, self.values[indices], found)[:count]
        self.energies[kept], self.known[kept] = energies[:count], True
        self.faintest[kept] = found["faintest"][:count]
        for index, note in zip(kept.tolist(), notes, strict=False):
            self.notes[index] = note
        return count


def leading(flags: NDArray[np.bool_]) -> int:
    """How many of the first are true."""
    return len(flags) if flags.all() else int(flags.argmin())


def _alike(note: dict[str, Any], other: dict[str, Any]) -> bool:
    """Whether two results are the same fixed point."""
    A, B = (np.add(n["widths"], np.multiply(1j, n["widths_imag"])) for n in (note, other))
    return bool(np.abs(A / B - 1).max() < 1e-3)
