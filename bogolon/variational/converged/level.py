"""A state and its modes in one set of frozen widths: one level of the refinement."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from math import exp

import numpy as np
from numpy.typing import NDArray

from bogolon.model import Model
from bogolon.problems.settings import Settings
from bogolon.runtime.twofold import EPSILON, cast
from bogolon.variational.amplitudes import Lost, components, fitted, polish, relax_amplitudes, slope
from bogolon.variational.basis import Basis, Expansion, IllConditioned
from bogolon.variational.branch import to_fold, to_scattering_length
from bogolon.variational.converged.placement import Extent, response_widths, state_widths
from bogolon.variational.energy import Point, operators
from bogolon.variational.report import Solution
from bogolon.variational.single_gaussian import Guess, at_fold, first_guess


@dataclass(frozen=True)
class Level:
    settings: Settings
    extent: Extent
    depth: float

    @property
    def accuracy(self) -> float:
        """Of Newton's method; well below the error of the basis, even next to the fold."""
        return 1e-3 * exp(-self.depth)

    def basis(self, l: int, widths: NDArray, room: float) -> Basis:
        """In float64 if its measured condition number magnifies rounding to less than `room`."""
        if self.settings.precision != "auto":
            return Basis(l, cast(widths, self.settings.precision))
        try:
            basis = Basis(l, widths)
            if basis.condition * EPSILON["float64"] < room:
                return basis
        except IllConditioned:
            pass
        return Basis(l, cast(widths, "double-double"))

    @cached_property
    def state_basis(self) -> Basis:
        return self.basis(0, state_widths(self.extent, self.depth), self.settings.tol)

    @cached_property
    def response_bases(self) -> list[Basis]:
        room = min(1e-3, 1e3 * self.settings.tol)  # low modes hardly use the weakest combinations
        return [
            self.basis(l, response_widths(self.extent, self.depth, l, self.settings.modes), room)
            for l in range(self.settings.l_max + 1)
        ]

    def state(self, model: Model, near: Point | None) -> Point:
        if near is not None:
            with suppress(Lost):
                basis = self.state_basis
                point = polish(model, basis, components(near.psi, basis), self.accuracy)
                if model.a >= 0 or (slope(point) > 0) == self.extent.excited:
                    return point
        guess = first_guess(model, self.settings.branch)
        point, squeeze = self._relaxed(guess, near)
        if guess.compactness is None:
            return point
        return to_scattering_length(squeeze, point, model.a, self.settings.branch)[0]

    def fold(self, model: Model, near: Point | None) -> Point:
        point, squeeze = self._relaxed(at_fold(model), near)
        return to_fold(squeeze, point)[0]

    def solution(self, point: Point) -> Solution:
        bases = self.response_bases
        blocks = [operators(basis, point.psi, point.g, point.mu) for basis in bases]
        psi = components(point.psi, bases[0])
        solution = Solution.of(point, bases, blocks, psi, self.settings.modes)
        if any(len(band.frequencies) < self.settings.modes for band in solution.bands):
            raise Lost
        return solution

    def _relaxed(
        self, guess: Guess, near: Point | None
    ) -> tuple[Point, Callable[[Point, float], Point]]:
        basis, (model, width, held) = self.state_basis, guess
        psi = Expansion(np.array([width]), np.ones(1)) if near is None else near.psi
        if near is not None and held is not None:
            model, held = near.model, near.compactness

        def squeeze(point: Point, compactness: float) -> Point:
            c = point.psi.coefficients
            return relax_amplitudes(point.model, basis, c, compactness, self.accuracy)

        return relax_amplitudes(model, basis, fitted(psi, basis), held, self.accuracy), squeeze
