"""ψ of a cloud in motion, without spherical symmetry."""

from dataclasses import dataclass

import numpy as np

from bogolon.results.functions import Field
from bogolon.results.oscillators import Array, OscillatorField


@dataclass(frozen=True, eq=False)
class ChirpedField(Field):
    """exp(i Σ b x²/2) times an `OscillatorField` for each parity that ψ has.

    The axes are (ρ, z) or (x, y, z), and the cloud flows with the velocity 2 b x along each.
    """

    coefficients: Array  # [sector, one index for each axis]
    orders: Array  # [sector, axis]
    lengths: tuple[float, ...]
    chirps: tuple[float, ...]  # b

    def _at(self, x: Array, y: Array, z: Array) -> Array:
        unstretched = (0.0,) * len(self.lengths)
        total = sum(
            OscillatorField(c, tuple(orders), self.lengths, unstretched)._at(x, y, z)
            for c, orders in zip(self.coefficients, self.orders.tolist(), strict=True)
        )
        b = self.chirps
        return total * np.exp(0.5j * (b[0] * x**2 + b[-2] * y**2 + b[-1] * z**2))
