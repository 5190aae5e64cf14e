"""Radial grids and their operators.

A radial function R(r) is held as the vector y = √weight · r R(r). Then ∫R² r² dr = y·y, and
every operator is a symmetric matrix.
"""

from abc import ABC, abstractmethod
from fractions import Fraction
from functools import cache, cached_property
from math import comb, prod

import numpy as np
from scipy.sparse import csr_array

from bogolon.fd.radial.stretch import Array, Stretch

REACH = 16  # points on each side of a stencil: the order is twice this
OVERSAMPLING = 6  # a spline through this many samples per step keeps the grid's accuracy


class Grid(ABC):
    """What the stationary and the Bogoliubov-de Gennes equations need of a discretisation."""

    r: Array
    weight: Array  # of ∫dr

    @abstractmethod
    def gradient(self, l: int) -> Array:
        """G with -d²/dr² = GᵀG. Kept as a factor, since |Gy|² has no cancellation."""

    @abstractmethod
    def green(self, l: int) -> Array:
        """The inverse of -Δ in free space, for angular momentum l."""

    @abstractmethod
    def interpolate(self, values: Array, l: int, r: Array, coulomb_tail: bool = False) -> Array:
        """R(r) from its values at the points, one function in each column."""

    @abstractmethod
    def samples(self) -> Array:
        """Radii from 0 outwards, dense enough for a Profile."""

    @cached_property
    def measure(self) -> Array:
        """y / R."""
        return np.sqrt(self.weight) * self.r

    @cached_property
    def monopole(self) -> tuple[Array, Array]:
        """-Δ and its inverse for l = 0, which every Newton step needs."""
        return self.kinetic(0), self.green(0)

    def kinetic(self, l: int) -> Array:
        """-Δ for angular momentum l."""
        G = self.gradient(l)
        return G.T @ G + np.diag(l * (l + 1) / self.r**2)


class StretchedGrid(Grid):
    """High-order central differences at x = (j + ½) step, mirrored at r = 0 by parity."""

    def __init__(self, stretch: Stretch, step: float, size: int) -> None:
        self.stretch, self.step, self.size = stretch, step, size
        # Points and midpoints alternate; ghosts beyond the box carry the potentials' tails.
        r = stretch.r(step / 2 * np.arange(2 * (size + 2 * REACH)))
        spacing = step / stretch.density(r)
        self._r, self._weight, self._link = r[1::2], spacing[1::2], spacing[::2]
        self.r, self.weight = self._r[:size], self._weight[:size]
        self._gradients: dict[int, Array] = {}

    def dilated(self, factor: float) -> "StretchedGrid":
        return StretchedGrid(self.stretch.dilated(factor), self.step, self.size)

    def gradient(self, l: int) -> Array:
        return self._gradient_with_ghosts(l)[:, : self.size]

    def green(self, l: int) -> Array:
        size, G = self.size, self.gradient(l)
        # Outside its sources a multipole's potential falls as r^-(l+1): this closes the box.
        tail = np.sqrt(self._weight[size:] / self.weight[-1]) * (self.r[-1] / self._r[size:]) ** l
        closed = G.copy()
        closed[:, -1] += self._gradient_with_ghosts(l)[:, size:] @ tail
        barrier = l * (l + 1) / self.r**2
        inverse = np.linalg.inv(G.T @ closed + np.diag(barrier))
        # One correction, through the factors, regains the digits that their product lost.
        defect = np.eye(size) - G.T @ (closed @ inverse) - barrier[:, None] * inverse
        return inverse + inverse @ defect

    def interpolate(self, values: Array, l: int, r: Array, coulomb_tail: bool = False) -> Array:
        position = np.minimum(self.stretch.x(r) / self.step - 0.5, self.size + REACH - 1)
        index = np.floor(position).astype(int)[:, None] + np.arange(1 - REACH, REACH + 1)
        distance = position[:, None] - index
        binomials = [(-1.0) ** k * comb(2 * REACH - 1, k) for k in range(2 * REACH)]
        lagrange = binomials / np.where(distance == 0, 1e-100, distance)
        lagrange /= lagrange.sum(axis=1, keepdims=True)
        lagrange[index < 0] *= (-1) ** l
        columns = np.where(index < 0, -1 - index, index).ravel()
        starts = np.arange(len(r) + 1) * 2 * REACH
        matrix = csr_array((lagrange.ravel(), columns, starts), shape=(len(r), len(self._r)))
        tail = coulomb_tail * self.r[-1] / self._r[self.size :]
        return matrix @ np.concatenate([values, np.multiply.outer(tail, values[-1])])

    def samples(self) -> Array:
        return self._samples

    @cached_property
    def _samples(self) -> Array:
        return self.stretch.r(self.step / OVERSAMPLING * np.arange(OVERSAMPLING * self.size))

    def _gradient_with_ghosts(self, l: int) -> Array:
        """d(rR)/dr at the midpoints, times the root of their weights."""
        if l % 2 not in self._gradients:
            links = np.arange(self.size + REACH)
            D = np.zeros((len(links), len(self._r)))
            for k, coefficient in enumerate(_staggered_stencil()):
                D[links, links + k] += coefficient
                left = links - k - 1
                mirror = np.where(left < 0, (-1) ** (l + 1), 1)
                D[links, np.where(left < 0, -1 - left, left)] -= coefficient * mirror
            D[0] *= np.sqrt(0.5)  # half of the first link lies at negative r
            self._gradients[l % 2] = D / np.sqrt(np.outer(self._link[links], self._weight))
        return self._gradients[l % 2]


@cache
def _staggered_stencil() -> list[float]:
    """c with f'(0) = Σ c_k [f(k + ½) - f(-k - ½)], exact up to degree 2 REACH."""
    odd = range(1, 2 * REACH, 2)
    return [float(prod(Fraction(m * m, m * m - k * k) for m in odd if m != k) / k) for k in odd]
