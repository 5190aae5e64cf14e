"""A state and its modes in one set of frozen widths: one level of the refinement."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from math import comb, exp, log
from typing import Any

from numpy.typing import NDArray

from bogolon.model import Model
from bogolon.problems.settings import Settings
from bogolon.runtime.spec import PRECISIONS
from bogolon.variational import single_gaussian as gaussian
from bogolon.variational.converged.placement import Extent, response_widths, state_widths
from bogolon.variational.core.engine import Basis, Point
from bogolon.variational.core.failures import IllConditioned, Lost
from bogolon.variational.fixed.precision import limits
from bogolon.variational.gaussians.search import best_guess
from bogolon.variational.spherical import single
from bogolon.variational.terms import couplings

STEP = 5.0  # in depth: each level has about a hundredth of the last one's error
DEEPEST = 62.0
MOST_STATE_WIDTHS, MOST_RESPONSE_WIDTHS = 72, 300  # the cost is their product, squared
MOST_THREE_BODY = 4 * 10**8  # integrals of n³ in one block, between two orbitals and four Gaussians
ROOM = 2**25  # bytes, shared by the l, for each kind of table of integrals that a scan keeps


@dataclass(frozen=True)
class Level:
    settings: Settings
    extent: Extent
    depth: float
    sectors: int  # how many l are solved, listed or not
    reused: bool = False  # whether many states are to share its bases

    @property
    def accuracy(self) -> float:
        """Of Newton's method; well below the error of the basis, even next to the fold."""
        return 1e-3 * exp(-self.depth)

    @property
    def count(self) -> int:
        """Of modes for each l. The one after the gauge mode decides the stability."""
        return max(2, self.settings.modes)

    @cached_property
    def widths(self) -> list[NDArray]:
        """The state's, then those of each l."""
        extent, depth, modes = self.extent, self.depth, self.settings.modes
        responses = (response_widths(extent, depth, l, modes) for l in range(self.sectors))
        return [state_widths(extent, depth), *responses]

    @property
    def affordable(self) -> bool:
        state, *responses = map(len, self.widths)
        integrals = comb(state + 3, 4) * comb(max(map(len, self.widths)) + 1, 2)
        if self.extent.form.three_body and integrals > MOST_THREE_BODY:
            return False
        return state <= MOST_STATE_WIDTHS and max(responses, default=0) <= MOST_RESPONSE_WIDTHS

    @cached_property
    def deeper(self) -> "Level | None":
        level = replace(self, depth=self.depth + STEP)
        return level if level.depth < DEEPEST and level.affordable else None

    @cached_property
    def state_basis(self) -> Basis:
        return self._basis(0, self.widths[0], self.settings.tol, None)

    @cached_property
    def response_bases(self) -> list[Basis]:
        margin = min(1e-3, 1e3 * self.settings.tol)  # low modes hardly use the weakest combinations
        return [self._basis(l, B, margin, self.state_basis) for l, B in enumerate(self.widths[1:])]

    def state(self, model: Model, near: Point | None) -> Point:
        excited = self.settings.branch == "excited"
        if near is not None:
            with suppress(Lost):
                point = near.polished(couplings(model), self.state_basis, self.accuracy)
                if (model.a >= 0 and not model.additions) or (point.slope() > 0) == excited:
                    return point
        guess = best_guess(model, self.settings.branch)
        point = self._relaxed(guess, near)
        return point if guess.compactness is None else point.at(model.a, excited, self.accuracy)

    def fold(self, model: Model, near: Point | None) -> Point:
        point = self._relaxed(gaussian.at_fold(model), near)
        return point.at_fold(self.accuracy, bend=gaussian.bend(model))

    def conditioning(self) -> dict[str, Any]:
        """The highest precision used, and condition numbers of overlaps scaled to unit diagonal."""
        state, responses = self.state_basis, self.response_bases
        precision = max((basis.precision for basis in (state, *responses)), key=PRECISIONS.index)
        info = {"precision": precision, "cond_K_scaled": state.scaled_condition()}
        if responses:
            info["cond_response"] = max(responses, key=lambda b: b.condition).scaled_condition()
        return info

    def _basis(self, l: int, widths: NDArray, margin: float, of: Basis | None) -> Basis:
        """In float64 if its measured condition number magnifies rounding to less than `margin`."""
        rest = of, ROOM // self.sectors if of and self.reused else 0, self.extent.form
        *earlier, last = limits(self.settings, margin)
        for limit in earlier:
            with suppress(IllConditioned):
                if (basis := Basis(l, widths, "float64", *rest)).condition < limit:
                    return basis
        return Basis(l, widths, PRECISIONS[not last], *rest)

    def _relaxed(self, guess: gaussian.Guess, near: Point | None) -> Point:
        g, held = couplings(guess.model), guess.compactness
        if near is None:
            near = single(guess.model, guess.width, "float64")
        elif held is not None:
            g, held = near.g, near.compactness
        return near.relaxed(g, self.state_basis, held, self.accuracy)


def levels(extent: Extent, settings: Settings, sectors: int, reused: bool) -> Iterator[Level]:
    """Ever deeper, while they are affordable. One alone would give no estimate of its error."""
    first = max(12.0, 3 - log(settings.tol)) - STEP * extent.stated  # their estimate takes three
    level = Level(settings, extent, first, sectors, reused)
    if level.affordable and level.deeper:
        yield level
        while deeper := level.deeper:
            yield (level := deeper)
