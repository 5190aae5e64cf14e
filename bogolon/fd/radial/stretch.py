"""The coordinate x(r) in which a grid is equidistant."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


@dataclass(frozen=True)
class Stretch:
    """An odd, analytic, rising x(r), so that functions keep their parity and smoothness.

    dx/dr is the density of points. It has a constant part for waves in a trap, a part that
    falls as 1/√r for Coulomb waves, and peaks that fall as 1/distance for sharp features.
    """

    uniform: float
    coulomb: float
    coulomb_core: float
    peaks: tuple[tuple[float, float, float], ...]  # weight, centre, width

    def x(self, r: Array) -> Array:
        x = self.uniform * r + self.coulomb * r / (r**2 + self.coulomb_core**2) ** 0.25
        for weight, centre, width in self.peaks:
            x += weight * (np.arcsinh((r - centre) / width) + np.arcsinh((r + centre) / width))
        return x

    def density(self, r: Array) -> Array:
        square = r**2 + self.coulomb_core**2
        density = self.uniform + self.coulomb * (square - r**2 / 2) / square**1.25
        for weight, centre, width in self.peaks:
            density += weight * (1 / np.hypot(r - centre, width) + 1 / np.hypot(r + centre, width))
        return density

    def r(self, x: Array) -> Array:
        """The inverse, for x ≥ 0: a table's estimate, polished by Newton's method."""
        spread = np.sinh(np.arange(0, 60, 0.25))
        table = np.abs([c + s * w * spread for _, c, w in self.peaks for s in (-1, 1)]).ravel()
        table = np.unique(table)
        r = np.interp(x, self.x(table), table)
        for _ in range(4):
            r -= (self.x(r) - x) / self.density(r)
        return r

    def dilated(self, factor: float) -> "Stretch":
        return Stretch(
            self.uniform / factor,
            self.coulomb / factor**0.5,
            self.coulomb_core * factor,
            tuple((weight, c * factor, w * factor) for weight, c, w in self.peaks),
        )
