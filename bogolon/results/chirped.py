"""ψ of a cloud in motion, without spherical symmetry."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from bogolon.results.functions import Field
from bogolon.results.oscillators import Array
from bogolon.results.products import Harmonics, ProductField


@dataclass(frozen=True, eq=False)
class ChirpedField(Field):
    """exp(i Σ b x²/2) times a product of oscillator functions for each parity that ψ has.

    The cloud flows with the velocity 2 b x along each axis.
    """

    coefficients: Array  # [sector, one index for each axis]
    orders: Array  # [sector, axis]
    lengths: tuple[float, ...]
    chirps: tuple[float, ...]  # b
    dimensions: tuple[int, ...] = ()  # of each axis; left out, those of (ρ, z) or (x, y, z)

    @property
    def ndim(self) -> int:
        return sum(self.dimensions) or 3

    def _at(self, *xyz: Any) -> Array:
        dimensions = self.dimensions or (4 - len(self.lengths), 1, 1)[: len(self.lengths)]
        total: Any = 0
        for c, orders in zip(self.coefficients, self.orders.tolist(), strict=True):
            each = zip(dimensions, orders, c.shape, self.lengths, strict=True)
            total += ProductField(c, tuple(Harmonics(*axis, 0.0) for axis in each))._at(*xyz)
        return total * np.exp(0.5j * np.repeat(self.chirps, dimensions) @ np.square(xyz))
