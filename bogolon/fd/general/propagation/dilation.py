"""The long-range potential on a grid whose axes expand, each at its own pace."""

from collections.abc import Mapping
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np

from bogolon.fd.general.basis import Basis
from bogolon.fd.general.long_range import LongRange, beyond_horizon
from bogolon.fd.general.propagation.space import Space
from bogolon.fd.general.terms import KERNELS
from bogolon.fd.general.waves import Waves
from bogolon.results.oscillators import Array

DRIFT = 1.5  # of the aspect ratio, after which the waves are chosen anew


class Dilated:
    """`LongRange` for a grid in ξ = x / lengths. The waves keep their values: only k changes."""

    def __init__(self, space: Space, lengths: Array, depth: float) -> None:
        self.space, self.lengths, self.basis = space, lengths.copy(), _scaled(space.grid, lengths)
        sectors = [self.basis.of_orders(tuple(orders)) for orders in space.parities.tolist()]
        self.each = [LongRange(basis, {"dipolar": 1.0}, depth) for basis in sectors]
        self.waves = self.each[0].waves  # k is the same for every parity
        self.squares = np.ix_(*(waves.k**2 for waves in self.waves))

    def serves(self, lengths: Array) -> bool:
        factors = (lengths / self.lengths).tolist()
        return max(factors) < DRIFT * min(factors)

    def __call__(self, density: Array, lengths: Array, strengths: Mapping[str, float]) -> Array:
        """The potential of a density, both as [image, *grid]."""
        factors = lengths / self.lengths
        squares = [k2 / f**2 for k2, f in zip(self.squares, factors, strict=True)]
        k2 = reduce(np.add, squares)
        kernels = (
            strengths[name] * V(k2, squares[-1]) for name, V in KERNELS.items() if strengths[name]
        )
        kernel, parts = reduce(np.add, kernels), self.space.to_sectors(density)
        pairs = zip(self.each, parts, strict=True)
        potential = self.space.to_images(np.array([one.convolved(n, kernel) for one, n in pairs]))
        if strengths["monopolar"]:
            basis = _scaled(self.basis, factors)
            waves = [
                Waves(w.k / f, w.values, w.weights / f**d)
                for w, f, d in zip(self.waves, factors, self.space.dimensions, strict=True)
            ]
            charge = np.sum(density * self.space.weights) * np.prod(lengths**self.space.dimensions)
            potential += strengths["monopolar"] * charge * beyond_horizon(basis, waves)
        return potential


def _scaled(basis: Basis, factors: Array) -> Basis:
    pairs: Any = zip(basis.axes, factors.tolist(), strict=True)
    return Basis(tuple(replace(axis, length=axis.length * f) for axis, f in pairs))
