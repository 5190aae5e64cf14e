"""A whole line of oscillator functions, for a trapped axis that has lost its reflection."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import log
from typing import Self

import numpy as np
from scipy.linalg import block_diag

from bogolon.fd.general.axis import NEGLIGIBLE, Axis, Tails
from bogolon.fd.general.oscillators import Oscillators
from bogolon.results.oscillators import Array
from bogolon.results.products import Harmonics


@dataclass(frozen=True)
class Whole(Axis):
    """The even functions of half a line, and then its odd ones."""

    half: Oscillators
    dimension, order, whole = 1, 0, True

    @property
    def halves(self) -> tuple[Oscillators, Oscillators]:
        return self.half, self.half.of_order(1)

    @property
    def size(self) -> int:  # type: ignore[override]
        return 2 * self.half.size

    def of_order(self, order: int) -> Self:
        return self

    def at(self, x: Array) -> Array:
        return self.stored()[0](x)

    def stored(self) -> tuple[Harmonics, Array]:
        return replace(self.half.stored()[0], whole=True), np.eye(self.size)

    def tails(self, c: Array, energy: float) -> Tails:
        last = (c**2).sum(axis=2).reshape(len(c), 2, -1)[..., -2:].sum(axis=(1, 2))
        density = ((self.values @ c) ** 2).sum(axis=2) * self.weights
        rim = max(-self._rim(density, -1), self._rim(density, 1))
        return Tails(-log(max(last.max(), NEGLIGIBLE)) / 2, (-rim, rim))

    def levels(self, matrix: Array) -> tuple[Array, Array]:
        return self.half.levels(matrix)

    @property
    def graded(self) -> bool:
        return self.half.graded

    @property
    def knots(self) -> Array:
        return np.unique(mirrored(self.half.knots, -1))

    @cached_property
    def reach(self) -> float:
        return self.half.reach

    @cached_property
    def nodes(self) -> Array:
        return mirrored(self.half.nodes, -1)

    @cached_property
    def weights(self) -> Array:
        return mirrored(self.half.weights) / 2

    @cached_property
    def kinetic(self) -> Array:
        return block_diag(*(half.kinetic for half in self.halves))

    def overlap(self, other: Axis, power: int = 0) -> Array:
        _, x, _, root = self.half.pair_rule
        x = mirrored(x, -1)
        return (self.at(x).T * mirrored(root**2 / 2) * x**power) @ other.at(x)


def mirrored(values: Array, sign: int = 1) -> Array:
    """From x > 0 to the whole line, along the last index."""
    return np.concatenate([sign * values[..., ::-1], values], axis=-1)
