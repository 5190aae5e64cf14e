"""An axis of standing waves on evenly spaced nodes, with a wall at its end.

There is one node for each wave, and so the way from values to coefficients is orthogonal and, but
along ρ, a fast transform. -Δ is the number k².
"""

from dataclasses import dataclass, replace
from functools import cached_property
from math import inf, log
from typing import Self

import numpy as np

from bogolon.fd.general.axis import NEGLIGIBLE, Axis, Tails
from bogolon.results.oscillators import Array
from bogolon.results.products import Standing, bessel_zeros


@dataclass(frozen=True)
class Uniform(Axis):
    dimension: int
    size: int
    length: float  # from the origin to the wall
    order: int = 0
    whole: bool = False
    band: float = inf  # the long-range terms need no waves beyond this k

    def of_order(self, order: int) -> Self:
        """Along ρ, another order has other nodes."""
        return replace(self, order=order)

    def at(self, x: Array) -> Array:
        return self.functions(x)

    def stored(self) -> tuple[Standing, Array]:
        return self.functions, np.eye(self.size)

    def tails(self, c: Array, energy: float) -> Tails:
        left = max((c[:, -self.size // 8 :] ** 2).sum(axis=(1, 2)).max(), NEGLIGIBLE)
        density = ((self.values @ c) ** 2).sum(axis=2) * self.weights
        return Tails(-log(left) / 2, (self._rim(density, -1), self._rim(density, 1)))

    def levels(self, matrix: Array) -> tuple[Array, Array]:
        return np.linalg.eigh(matrix)

    @cached_property
    def functions(self) -> Standing:
        return Standing(self.dimension, self.order, self.size, self.length, self.whole)

    @property
    def highest(self) -> float:
        """The k at which the waves end."""
        return float(self.functions.k[-1])

    @property
    def graded(self) -> bool:
        return False

    @property
    def knots(self) -> Array:
        return np.linspace(-self.length * self.whole, self.length, self.size + 1)

    @cached_property
    def reach(self) -> float:
        return self.length

    @cached_property
    def nodes(self) -> Array:
        if self.dimension == 2:
            zeros = bessel_zeros(self.order, self.size + 1)
            return self.length * zeros[:-1] / zeros[-1]
        return (self.knots[1:] + self.knots[:-1]) / 2

    @cached_property
    def weights(self) -> Array:
        if self.dimension == 2:
            return 1 / np.sum(self.values**2, axis=1)
        return self.measure(self.nodes) * np.diff(self.knots)

    @cached_property
    def kinetic(self) -> Array:
        return np.diag(self.functions.k**2)

    @cached_property
    def rotation(self) -> Array:
        """From values times √weight to coefficients. Bessel's are only nearly orthogonal."""
        matrix = self.values.T * np.sqrt(self.weights)
        for _ in range(2 * (self.dimension == 2)):
            matrix = 1.5 * matrix - 0.5 * matrix @ matrix.T @ matrix
        return matrix
