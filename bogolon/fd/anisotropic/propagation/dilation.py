"""The long-range potential on a grid whose axes expand, each at its own pace."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from bogolon.fd.anisotropic.basis import Basis, Orders
from bogolon.fd.anisotropic.long_range import KERNELS, LongRange, _beyond_horizon
from bogolon.fd.anisotropic.waves import Waves
from bogolon.results.oscillators import Array

DRIFT = 1.5  # of the aspect ratio, after which the waves are chosen anew


class Dilated(LongRange):
    """For a grid in ξ = x / lengths. The waves keep their values there, and only k changes."""

    def __init__(self, grid: Basis, orders: Orders, lengths: Array, depth: float) -> None:
        self.lengths = lengths
        super().__init__(_scaled(grid, lengths).of_orders(orders), {"dipolar": 1.0}, depth)
        self.first = self.waves

    def serves(self, lengths: Array) -> bool:
        factors = (lengths / self.lengths).tolist()
        return not max(factors) > DRIFT * min(factors) > 0

    def potential(self, density: Array, lengths: Array, strengths: Mapping[str, float]) -> Array:
        factors = lengths / self.lengths
        self.strengths = {name: strengths[name] for name in KERNELS if strengths[name]}
        self.waves = [
            Waves(w.k / f, w.values, w.weights / f**axis.dimension)
            for w, f, axis in zip(self.first, factors.tolist(), self.basis.axes, strict=True)
        ]
        self.kernel = sum(self._kernel(name) for name in self.strengths)
        if strengths["monopolar"] and not any(self.basis.orders):
            volume = np.prod(factors ** [axis.dimension for axis in self.basis.axes])
            missed = _beyond_horizon(_scaled(self.basis, factors), self.waves)
            self.offset = strengths["monopolar"] * missed * volume
        return self(density)


def _scaled(basis: Basis, factors: Array) -> Basis:
    pairs = zip(basis.axes, factors.tolist(), strict=True)
    return Basis(tuple(replace(axis, length=axis.length * f) for axis, f in pairs))
