"""An axis of spectral elements: polynomials that join continuously, with a wall at the end.

Its breaks can sit on a kink, crowd round a narrow feature and spread out along a tail.
"""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import pairwise
from math import ceil, log
from typing import Any, Self

import numpy as np
from numpy.polynomial.legendre import legder, leggauss, legval
from scipy.linalg import cholesky, solve_triangular
from scipy.linalg.lapack import dpotrf, dpotri

from bogolon.fd.general.axis import NEGLIGIBLE, Axis, Tails, shared
from bogolon.results.oscillators import Array
from bogolon.results.products import Polynomials

# Symmetry can empty the last polynomial, so the one before it counts too, by a typical decay.
BEFORE_LAST = 0.05
KNOTS = 1.3  # for each polynomial


@dataclass(frozen=True)
class Elements(Axis):
    dimension: int
    breaks: tuple[float, ...]
    degrees: tuple[int, ...]
    whole: bool = False
    order: int = 0

    def of_order(self, order: int) -> Self:
        found: Any = shared(replace(self, order=order))
        return found

    @property
    def size(self) -> int:  # type: ignore[override]
        return sum(self.degrees) - (self.whole or self.order > 0)

    @property
    def graded(self) -> bool:
        return True

    @property
    def middle(self) -> float:
        return (self.breaks[0] + self.breaks[-1]) / 2 * self.whole

    @cached_property
    def reach(self) -> float:
        return self.breaks[-1] - self.middle

    @property
    def pieces(self) -> list[tuple[float, float, int]]:
        """Each element's ends and degree."""
        return [(*ends, p) for ends, p in zip(pairwise(self.breaks), self.degrees, strict=True)]

    @cached_property
    def nodes(self) -> Array:
        return np.concatenate([rule(*piece)[0] for piece in self.pieces])

    @cached_property
    def weights(self) -> Array:
        return np.concatenate([rule(*piece)[1] for piece in self.pieces]) * self.measure(self.nodes)

    @property
    def knots(self) -> Array:
        return self.samples(KNOTS)

    def samples(self, density: float) -> Array:
        """So many even steps for each polynomial, from the first break to the last."""
        each = (np.linspace(a, b, ceil(density * (p + 1)), False) for a, b, p in self.pieces)
        return np.concatenate([*each, self.breaks[-1:]])

    def at(self, x: Array) -> Array:
        return self.polynomials(x) @ self.legendre

    def stored(self) -> tuple[Polynomials, Array]:
        return self.polynomials, self.legendre

    def interpolation(self, x: Array) -> Array:
        """From values at the nodes to those of their polynomials at x, as [point, node]."""
        richer = replace(self.polynomials, degrees=tuple(points(p) - 1 for p in self.degrees))
        inverse = richer(self.nodes).T * self.weights / self.measure(self.nodes)
        return richer(x) @ (inverse / (inverse * richer(self.nodes).T).sum(axis=1)[:, None])

    @cached_property
    def polynomials(self) -> Polynomials:
        return Polynomials(self.dimension, self.order, self.breaks, self.degrees, self.whole)

    @cached_property
    def legendre(self) -> Array:
        """The orthonormal functions' coefficients, as [polynomial, n]."""
        count, starts = len(self.degrees), self.starts
        # Those that vanish at both ends of an element come first, which keeps them within it.
        top = np.flatnonzero(self._k > 1)
        inner, hats = np.zeros((len(self._k), len(top))), np.zeros((len(self._k), count + 1))
        inner[top, np.arange(len(top))], inner[top - 2, np.arange(len(top))] = 1, -1
        for end, sign in ((0, -1), (1, 1)):
            hats[starts, np.arange(count) + end] = 0.5
            hats[starts + 1, np.arange(count) + end] = 0.5 * sign
        raw = np.hstack([inner, hats[:, int(self.whole or self.order > 0) : -1]])
        found = solve_triangular(cholesky(self._gram(self._on_nodes(raw))), raw.T, trans="T").T
        return np.where(abs(found) > NEGLIGIBLE * abs(found).max(axis=0), found, 0)  # no underflow

    @cached_property
    def values(self) -> Array:
        return self._on_nodes(self.legendre)

    @cached_property
    def slopes(self) -> Array:
        return self._on_nodes(self.legendre, slope=True)

    @cached_property
    def kinetic(self) -> Array:
        matrix = self._gram(self.slopes)
        if self.dimension > 1 and self.order:
            matrix += self.order * (self.order + self.dimension - 2) * self.overlap(self, -2)
        return matrix

    def overlap(self, other: Axis, power: int = 0) -> Array:
        if other is self and power % 2 == 0:
            return self._gram(self.values * self.nodes[:, None] ** (power // 2))
        return super().overlap(other, power)

    def levels(self, matrix: Array) -> tuple[Array, Array]:
        """From the inverse: the levels of a tiny element would drown the low ones in rounding."""
        shift, unit = self.reach**-2, np.eye(len(matrix))
        while dpotrf(matrix + shift * unit)[1] and shift < np.inf:
            shift *= 4
        inverse = dpotri(dpotrf(matrix + 2 * shift * unit)[0])[0]
        vectors = np.linalg.eigh(-inverse, "U")[1]
        return np.einsum("in,in->n", vectors, matrix @ vectors), vectors

    def tails(self, c: Array, energy: float) -> Tails:
        """Its shares are the relative error in energy for want of each polynomial and each wall."""
        k, widths = self._k, np.repeat(np.diff(self.breaks), np.add(self.degrees, 1))
        ends = np.array([self.breaks[0], self.breaks[-1]])
        volumes = self.measure(np.repeat(self.breaks[1:], np.add(self.degrees, 1)) - widths / 2)
        weights = volumes * (widths / (2 * k + 1) + 8 * k / (widths * energy))
        # A wall raises a level by slope² / 2κ, and no κ that matters is below 1 / reach.
        walls = self.measure(ends) * [self.whole, 1] * self.reach / (2 * energy)
        shares = ((self._judged @ c) ** 2).sum(axis=2).max(axis=0) * np.append(weights, walls)
        last = self.starts + self.degrees
        left = (shares[last] + BEFORE_LAST * shares[last - 1]).sum() + shares[-2:].sum()
        density = ((self.values @ c) ** 2).sum(axis=2) * self.weights
        rims = self._rim(density, -1), self._rim(density, 1)
        return Tails(-log(max(left, NEGLIGIBLE)) / 2, rims, shares)

    @cached_property
    def starts(self) -> Array:
        """The place of each element's first polynomial."""
        return np.cumsum([0, *(p + 1 for p in self.degrees[:-1])])

    def _on_nodes(self, coefficients: Array, slope: bool = False) -> Array:
        """Of the polynomials, as [polynomial, n]. Each element's nodes see only its own."""
        each = zip(self.pieces, np.split(coefficients, self.starts[1:]), strict=True)
        return np.vstack([_table(p, slope) @ c * (2 / (b - a)) ** slope for (a, b, p), c in each])

    def _gram(self, values: Array) -> Array:
        weighted = values * np.sqrt(self.weights)[:, None]
        return weighted.T @ weighted

    @cached_property
    def _judged(self) -> Array:
        """From the coefficients to those of the polynomials, and to the slopes at the walls."""
        walls = self.polynomials(np.array([self.breaks[0], self.breaks[-1]]), slope=True)
        return np.vstack([self.legendre, walls @ self.legendre])

    @cached_property
    def _k(self) -> Array:
        return np.concatenate([np.arange(p + 1) for p in self.degrees])


def points(degree: int) -> int:
    """Gauss's nodes in an element. With these, a product of four errs less than the basis does."""
    return degree + 3 + degree // 5


def rule(low: float, high: float, degree: int) -> tuple[Array, Array]:
    """An element's nodes and weights, for dx."""
    t, w = _gauss(points(degree))
    return low + (high - low) * (t + 1) / 2, (high - low) * w / 2


@cache
def _table(degree: int, slope: bool) -> Array:
    """Legendre's polynomials or their slopes, at Gauss's nodes."""
    return legval(_gauss(points(degree))[0], legder(np.eye(degree + 1), int(slope))).T


_gauss = cache(leggauss)
