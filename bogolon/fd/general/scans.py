"""What a point of a scan takes from the one before, and what it tells those who interpolate."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from math import exp, inf
from typing import Any

import numpy as np

from bogolon.fd.general.basis import Orders
from bogolon.fd.general.bdg import Band
from bogolon.fd.general.branch import Branch
from bogolon.fd.general.equation import Diverged, Equation
from bogolon.fd.general.refinement import Comparison, Level
from bogolon.fd.general.regimes import competing
from bogolon.fd.general.stability import doubtful, infirm, survey
from bogolon.results.oscillators import Array
from bogolon.results.rows import GAPS

DRIFT = 1.3  # the ratio by which a frequency may have moved since two bases were compared
LOSS = 0.4  # the depth that the basis may have lost since then
MARGIN = 1.5  # on the errors that were found there
MEMORY = 3  # points whose modes start the next one's
SLACK = 30  # on how far modes are iterated: no second basis has to agree with them
TWINS = 1e-4  # the relative accuracy of an unlisted ω²: a smaller step is none


@dataclass(frozen=True, eq=False)
class Inherited(Comparison):
    """A level in the basis of a `known` one, with that one's errors times a factor."""

    known: Comparison
    factor: float

    @cached_property
    def errors(self) -> Array:
        return self.factor * self.known.errors + Comparison(self.fine, self.fine).errors

    @cached_property
    def component_errors(self) -> Array:
        return self.factor * self.known.component_errors

    def mode_errors(self, orders: Orders) -> Array:
        worst = self.known.mode_errors(orders).max()  # the modes may have changed places
        return self.factor * worst + super().mode_errors(orders)


class Neighbours:
    """It serves one model after another, from the last two bases that were compared."""

    def __init__(self) -> None:
        self.known: Comparison | None = None
        self.recent: list[Level] = []  # in the finer one
        self.guides: dict[Orders, Any] = {}

    def levels(
        self, branch: Branch, listed: Mapping[Orders, int], refined: Callable[[], Comparison]
    ) -> tuple[Comparison, dict[str, Any]]:
        """Of the branch's present model, and what its note is to say."""
        with suppress(Diverged):
            if self.known and (found := self._inherited(self.known, branch, listed)):
                self.recent = [*self.recent[1 - MEMORY :], found.fine]
                return found, {GAPS: _gaps(found.fine, listed), "error_factor": found.factor}
        self.known = refined()
        self.recent, self.guides = [self.known.fine], {}
        return self.known, {GAPS: _gaps(self.known.fine, listed)}

    def _inherited(
        self, known: Comparison, branch: Branch, listed: Mapping[Orders, int]
    ) -> Inherited | None:
        """In the finer basis alone, if the tails show that it serves as well as it did."""
        old, model, tol = known.fine, branch.model, branch.settings.tol
        if model.nodal or competing(model) or np.min(branch.edge) < inf:
            return None
        if (
            not old.state.resembles(model)
            or _softest(old) <= 0
            or any(x.zeros for x in old.resolved)
        ):
            return None
        new = branch.solve(Equation(model, old.state.basis, old.state.equation.depth), None)
        if new is None or new.gain > DRIFT * old.gain:
            return None
        if (loss := Level(old.state).depth - new.depth) > LOSS:
            return None
        self._add_modes(new, listed, tol)
        ratios = np.hstack([1, *(new.bands[k].squares / x.squares for k, x in old.bands.items())])
        if not DRIFT**-2 < ratios.min() <= ratios.max() < DRIFT**2:
            return None
        unlisted = [x for x in doubtful(new.state) if x not in new.bands] if listed else []
        rivals = survey(new.state, [*infirm(new.state, unlisted)])
        if _softest(Level(new.state, rivals)) < _softest(new):
            return None
        loss = max(loss, old.depth - new.depth, 0)
        found = Inherited(new, new, known, MARGIN * exp(2 * loss))
        return found if loss <= LOSS and found.worst(listed)[0] <= tol else None

    def _add_modes(self, new: Level, listed: Mapping[Orders, int], tol: float) -> None:
        """The recent modes span the next ones nearly. Only a trap or a roton reorders them much."""
        last, starts = self.recent[-1], dict[Orders, Band]()
        if new.state.attraction or _traps(new) != _traps(last):
            self.guides = {}
        new.guides = self.guides
        for orders, band in last.bands.items():
            seeds = [[x.bands[orders].f, x.bands[orders].g] for x in self.recent]
            starts[orders] = replace(band, seeds=np.concatenate(seeds, axis=1))
        new.add({k: listed.get(k, 1) for k in starts}, Level(last.state, starts), SLACK * tol)


def _traps(level: Level) -> list[Any]:
    return [x.axes for x in level.state.equation.model.species]


def _gaps(level: Level, listed: Mapping[Orders, int]) -> list[float]:
    """The softest ω² of all, and the relative step from each sector's listed ones to the next."""
    if level.state.equation.model.nodal or not listed:
        return []
    found = [_softest(level)]
    for orders, count in listed.items():
        band = level.bands[orders]
        last, following = np.hstack([0, band.squares, band.following])[count : count + 2].tolist()
        step = (following - last) / (abs(following) + abs(last) + 1e-300)
        found.append(TWINS + step * band.complete(count + 1))
    return found


def _softest(level: Level) -> float:
    return min((band.lowest for band in level.bands.values()), default=inf)
