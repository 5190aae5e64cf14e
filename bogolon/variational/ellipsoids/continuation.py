"""Ellipsoidal Gaussians along a line. More than one, or powers of n, leave several minima."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from bogolon.problems.line import Line, Values
from bogolon.results.rows import Batch
from bogolon.variational.ellipsoids import fixed_point
from bogolon.variational.ellipsoids.ansatz import OWNERS, Ansatz, Floats, couplings
from bogolon.variational.ellipsoids.engine import Follower
from bogolon.variational.ellipsoids.records import Records
from bogolon.variational.fixed import following

WORK = 8000  # of a batch, in points × N³


def follow(line: Line, values: Values) -> Iterator[Batch]:
    ansatz = Ansatz(line.fullest(values), line.settings)
    family = following.Family(
        partial(fixed_point.solve, ansatz),
        partial(Track, line),
        rivals=lambda values: np.full(len(values), ansatz.N > 1 or bool(ansatz.local)),
        size=max(100, WORK // ansatz.N**3),
        spacing=0.07,
        margin=1,
        resume=lambda model, track: fixed_point.solve(ansatz, model, track.follower.last),
    )
    return following.follow(family, line, values)


class Track:
    def __init__(self, line: Line, start: fixed_point.Solved, value: float) -> None:
        self.line, self.ansatz = line, start.search.ansatz
        demands = fixed_point.final_accuracy(start.search), start.search.narrow
        self.follower = Follower(start.point, value, line.settings.branch == "excited", *demands)

    def follow(self, values: Values) -> following.Run | None:
        line, (rest, a) = self.line, _couplings(self.line, values, bool(self.ansatz.local))
        records, described = self.follower.follow(values, rest, a, self.ansatz.plan)
        if not len(records):
            return None
        harmonic = all(line.at(value).harmonic for value in values[[0, -1]].tolist())
        found = Records(self.ansatz, records, described, rest[: len(records)], harmonic).bound()
        return found, found.notes()[: following.leading(found.excess(line.settings.tol) <= 1)]


def _couplings(line: Line, values: Values, local: bool) -> tuple[Floats, Floats]:
    """At each value, the couplings at a = 0, and a. A `local` term may follow a, as lhy does."""
    name = line.parameter
    if local or name not in [x.parameter for x in OWNERS if x.name != "trap"]:
        models = [line.at(value) for value in values.tolist()]
        return np.array([couplings(model) for model in models]), np.array([x.a for x in models])
    rest = np.tile(couplings(line.model), (len(values), 1))
    if name == "a":
        return rest, values
    for n, term in enumerate(OWNERS):
        if term.parameter == name:
            rest[:, n] = [term.coupling(value) for value in values.tolist()]
    return rest, np.full(len(values), line.model.a)
