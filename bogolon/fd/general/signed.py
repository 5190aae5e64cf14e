"""The modes of one sector about a node, each with the sign of its norm. `krein` finds them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bogolon.fd.general.basis import Basis
from bogolon.fd.general.extent import Extent, extent, worst
from bogolon.results.oscillators import Array


@dataclass(frozen=True, eq=False)
class Signed:
    """Modes in order of Re ω. Of a complex pair there is the one that grows."""

    bases: tuple[Basis, Basis]  # of u and of v
    omega: Array
    w: Array  # rows of norm 1
    norms: Array  # the sign of u² - v², and 0 for a pair
    noise: Array  # of ω, from rounding and from the iteration
    zeros: dict[int, str]  # the kinds of those that a symmetry makes 0
    seeds: Array
    bound: Array
    motion: float
    negatives: int  # of M's directions

    @property
    def basis(self) -> Basis:
        return self.bases[0]

    @property
    def sizes(self) -> Array:
        return abs(self.omega)

    @property
    def highest(self) -> float:
        return float(self.sizes[self.bound].max(initial=0))

    @property
    def widest(self) -> Array:
        u = self.parts(self.w[self.bound][-1])[0].real
        return u / np.linalg.norm(u)

    @cached_property
    def extent(self) -> Extent:
        w = self.w[self.bound]
        w = np.concatenate([w.real, w.imag[w.imag.any(axis=1)]])
        pairs = zip(self.bases, self.parts(w), strict=True)
        return worst([extent(basis, c, self.motion) for basis, c in pairs])

    @property
    def anomalous(self) -> Array:
        """Whether each lowers the energy, or grows."""
        return (self.norms * self.omega.real <= 0) & self._free

    @property
    def radiates(self) -> bool:
        """Whether one that lowers the energy lies in a continuum, where no box gives its growth."""
        return bool((self.anomalous & ~self.bound).any())

    @property
    def lowest(self) -> float:
        """-growth², or else the square of half the least gap to a collision, which continues it."""
        if (growth := self.omega.imag[self._free].max(initial=0)) > 0:
            return -(float(growth) ** 2)
        return float(np.min(self._gaps, initial=self.motion) / 2) ** 2

    def ranked(self, norm: int) -> list[int]:
        """Those of this norm and the pairs: zero modes first, and then as norm × Re ω rises."""
        ours = np.flatnonzero((self.norms != -norm) & self.bound).tolist()[::norm]
        return sorted(ours, key=lambda n: n not in self.zeros)

    def complete(self, count: int) -> bool:
        return all(len(self.ranked(norm)) >= count for norm in (1, -1))

    def errors(self, coarse: "Signed", safety: float, gain: float, floor: Array | float) -> Array:
        """Of ω. For a zero mode, the error of ω² over the next mode's ω."""
        change = safety * abs(self.omega[:, None] - coarse.omega).min(axis=1) * self.bound
        size, zeros = self.sizes, list(self.zeros)
        change += self.noise * gain
        change[zeros] = np.maximum(change, size)[zeros] ** 2 / size.max()
        alone = self.norms != 0  # a pair at its birth errs as the root of what the others do
        change += np.max(change * alone) / 8 * size / size.max() + floor * self.bound
        return change

    def matters(self, coarse: "Signed", count: int) -> Array:
        """Those that are listed, and those that decide the verdict."""
        found = self.anomalous.copy()
        found[self.ranked(1)[:count] + self.ranked(-1)[:count]] = True
        return (found | (self._gaps < 4 * self.errors(coarse, 1, 1, 0))) & self.bound

    def parts(self, w: Array) -> list[Array]:
        """u and v of a vector, or of each row."""
        halves = np.split(w, [self.basis.size], axis=-1)
        return [x.reshape(*w.shape[:-1], *b.shape) for x, b in zip(halves, self.bases, strict=True)]

    @property
    def _free(self) -> Array:
        return ~np.isin(np.arange(len(self.omega)), list(self.zeros))

    @cached_property
    def _gaps(self) -> Array:
        """From each mode to the nearest of the opposite norm."""
        norms = self.norms * self._free
        apart = abs(self.omega[:, None] - self.omega)
        return np.where(np.outer(norms, norms) < 0, apart, np.inf).min(axis=1)
