"""An axis of spectral elements: polynomials that join continuously, with a wall at the end.

Its breaks can sit on a kink, crowd round a narrow feature and spread out along a tail.
"""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import pairwise
from math import ceil, log
from typing import Any, Self

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve, cholesky, solve_triangular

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
        values = (self.polynomials(self.nodes) @ raw) * np.sqrt(self.weights)[:, None]
        return solve_triangular(cholesky(values.T @ values), raw.T, trans="T").T

    @cached_property
    def slopes(self) -> Array:
        return self.polynomials(self.nodes, slope=True) @ self.legendre

    @cached_property
    def kinetic(self) -> Array:
        matrix = (self.slopes.T * self.weights) @ self.slopes
        if self.dimension > 1 and self.order:
            matrix += self.order * (self.order + self.dimension - 2) * self.overlap(self, -2)
        return matrix

    def overlap(self, other: Axis, power: int = 0) -> Array:
        if other is self:
            return (self.projector * self.nodes**power) @ self.values
        return super().overlap(other, power)

    def levels(self, matrix: Array) -> tuple[Array, Array]:
        """From the inverse: the levels of a tiny element would drown the low ones in rounding."""
        shift = self.reach**-2
        while True:
            try:
                factor = cho_factor(matrix + shift * np.eye(len(matrix)))
                break
            except LinAlgError:
                shift *= 4
        factor = cho_factor(matrix + 2 * shift * np.eye(len(matrix)))
        vectors = np.linalg.eigh(-cho_solve(factor, np.eye(len(matrix))))[1]
        return np.einsum("in,in->n", vectors, matrix @ vectors), vectors

    def tails(self, c: Array, energy: float) -> Tails:
        """Its shares are the relative error in energy for want of each polynomial and each wall."""
        k, widths = self._k, np.repeat(np.diff(self.breaks), np.add(self.degrees, 1))
        ends = np.array([self.breaks[0], self.breaks[-1]])
        volumes = self.measure(np.repeat(self.breaks[1:], np.add(self.degrees, 1)) - widths / 2)
        weights = volumes * (widths / (2 * k + 1) + 8 * k / (widths * energy))
        # A wall raises a level by slope² / 2κ, and no κ that matters is below 1 / reach.
        walls = self.measure(ends) * [self.whole, 1] * self.reach / (2 * energy)
        rows = np.vstack([self.legendre, self.polynomials(ends, slope=True) @ self.legendre])
        shares = ((rows @ c) ** 2).sum(axis=2).max(axis=0) * np.append(weights, walls)
        last = self.starts + self.degrees
        left = (shares[last] + BEFORE_LAST * shares[last - 1]).sum() + shares[-2:].sum()
        density = ((self.values @ c) ** 2).sum(axis=2) * self.weights
        rims = self._rim(density, -1), self._rim(density, 1)
        return Tails(-log(max(left, NEGLIGIBLE)) / 2, rims, shares)

    @cached_property
    def starts(self) -> Array:
        """The place of each element's first polynomial."""
        return np.cumsum([0, *(p + 1 for p in self.degrees[:-1])])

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


_gauss = cache(np.polynomial.legendre.leggauss)
