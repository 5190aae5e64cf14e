"""N Gaussians along a line. The engine solves each point from a prediction by its neighbours.

Several fixed points can lie side by side. The search of `spectrum` is repeated here and
there, and one that it finds is followed both ways for as long as it is the lower.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from bogolon.errors import ConvergenceError, NoStateError
from bogolon.generated.terms import PARAMETERS
from bogolon.problems.line import Line, Values
from bogolon.problems.settings import BelowFold, require_branch
from bogolon.results.rows import Batch, Missing, blank, tabulate
from bogolon.variational.ellipsoids import fixed_point
from bogolon.variational.ellipsoids.ansatz import OWNERS, PER_A, Ansatz, Floats, couplings
from bogolon.variational.ellipsoids.engine import Follower, Point
from bogolon.variational.ellipsoids.fixed_point import Solved
from bogolon.variational.ellipsoids.records import Records

BATCH = 8000  # points × N³
SPACING = 0.06  # between searches, in the log of the cloud's sizes


def follow(line: Line, values: Values) -> Iterator[Batch]:
    ansatz = Ansatz(line.model, line.settings)
    size = max(100, BATCH // ansatz.N**3) if line.settings.jacobian == "exact" else 1
    near, fold = None, None
    for start in range(0, len(values), size):
        stretch = Stretch(ansatz, line, values[start : start + size], fold)
        near, fold = stretch.fill(near), stretch.fold
        yield stretch.rows, stretch.notes


class Stretch:
    """Consecutive points of the line, and the lowest fixed point that is known at each."""

    def __init__(self, ansatz: Ansatz, line: Line, values: Values, fold: BelowFold | None) -> None:
        self.ansatz, self.line, self.values, self.fold = ansatz, line, values, fold
        self.rest, self.a = _couplings(line, values)
        self.harmonic = all(line.at(value).harmonic for value in values[[0, -1]].tolist())
        self.rows = blank(line, values)
        self.notes: list[Any] = [None] * len(values)
        self.end: Point | None = None  # the fixed point at the last value

    @np.errstate(all="ignore")
    def fill(self, near: Point | None) -> Point | None:
        """`near` is the fixed point before these, and the result that for the next."""
        done, total, doubted = 0, len(self.values), []
        while done < total:
            found = self._solve(done, near)
            count, point = self._run(found, np.arange(done, total)) if found else (1, None)
            if found and (near is not None or count > 1) and self.ansatz.N > 1:
                sizes = np.log(self.rows["rms"][done : done + count])
                way = np.abs(np.diff(sizes, axis=0)).max(axis=1, initial=0).cumsum() // SPACING
                doubted += [*(done + np.flatnonzero(np.diff(way, prepend=0))), done + count - 1]
            done, near = done + count, point
        for index in dict.fromkeys(doubted):
            before = self.rows[index].copy()
            if (other := self._solve(index, None)) and self._run(other, np.arange(index, total))[0]:
                self.rows[index] = before
                self._run(other, np.arange(index, -1, -1))
        return self.end

    def _solve(self, index: int, near: Point | None) -> Solved | None:
        """From `near`, and failing that afresh. A point without a state is marked so."""
        line, value = self.line, self.values[index].item()
        model = line.at(value)
        try:
            require_branch(model, line.settings.branch)
            if self.fold and model.a < self.fold.a_crit - 1e-6 * abs(self.fold.a_crit):
                raise BelowFold(model, self.fold.a_crit, self.fold.of)
            with suppress(NoStateError, ConvergenceError):
                if near is not None:
                    return fixed_point.solve(self.ansatz, model, near)
            return fixed_point.solve(self.ansatz, model)
        except (NoStateError, ConvergenceError) as error:
            if isinstance(error, BelowFold) and line.parameter == "a":
                self.fold = error
            if self.notes[index] is None:
                missing = Missing.because(model, line.settings, error)
                self.rows[[index]], (self.notes[index],) = tabulate(line, [value], [missing])
            return None

    def _run(self, start: Solved, indices: np.ndarray) -> tuple[int, Point]:
        """From the first of these, as far as it goes. Returns how far, and the point there."""
        count, point = self._keep(indices[:1], start.records), start.point
        follower, search = Follower(point, self.values[indices[0]]), start.search
        excited = self.line.settings.branch == "excited"
        demands = excited, fixed_point.final_accuracy(search), search.narrow, self.ansatz.plan
        while 0 < count < len(indices):
            # Where points are known already, this one may soon stop being the lower.
            at = indices[count : 2 * count + 8 if self.notes[indices[count]] else None]
            rows = follower.follow(self.values[at], self.rest[at], PER_A, self.a[at], *demands)
            solved, kept = at[: len(rows)], 0
            if len(rows):
                found = Records(self.ansatz, rows, self.rest[solved], self.harmonic)
                kept = self._keep(solved, found)
            count, point = count + kept, follower.last if kept == len(rows) else point
            if kept < len(at):
                break
        if count and indices[count - 1] == len(self.values) - 1:
            self.end = point
        return count, point

    def _keep(self, indices: np.ndarray, found: Records) -> int:
        """The first of these that meet the tolerance and lie below what is known. Says how many."""
        known = self.rows[indices]
        margin = found.state_errors[:, 1] + known["errors"][:, 1]
        good = ~(found.state[:, 1] > known["energy"] - margin) & (
            found.excess(len(self.line.sectors)) <= 1
        )
        count = int(np.append(good, False).argmin())
        if count:
            rows, notes = found.batch(self.line, self.values[indices])
            self.rows[indices[:count]] = rows[:count]
            for index, note in zip(indices[:count].tolist(), notes, strict=False):
                self.notes[index] = note
        return count


def _couplings(line: Line, values: Values) -> tuple[Floats, Floats]:
    """At each value, the couplings at a = 0, and a."""
    name = line.parameter
    if name not in PARAMETERS or PARAMETERS[name].takes != "number":
        models = [line.at(value) for value in values.tolist()]
        return np.array([couplings(model) for model in models]), np.array([x.a for x in models])
    rest = np.tile(couplings(line.model), (len(values), 1))
    if name == "a":
        return rest, values
    for n, term in enumerate(OWNERS):
        if term.parameter == name:
            rest[:, n] = [term.coupling(value) for value in values.tolist()]
    return rest, np.full(len(values), line.model.a)
