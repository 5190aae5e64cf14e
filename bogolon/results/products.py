"""A function as a sum of products along the axes, each with its own kind of functions."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from math import pi, sqrt
from typing import Any

import numpy as np

from bogolon.results.functions import Field
from bogolon.results.oscillators import Array, axis_functions, on_points


@dataclass(frozen=True)
class Harmonics:
    """So many of the `axis_functions`. On a `whole` line, so many even ones and then odd ones."""

    dimension: int
    order: int
    size: int
    length: float
    stretch: float
    whole: bool = False

    def __call__(self, x: Array) -> Array:
        shape, orders = (
            (self.size, self.length, self.stretch),
            (0, 1) if self.whole else [abs(self.order)],
        )
        return np.hstack([axis_functions(self.dimension, order, *shape, x) for order in orders])


@dataclass(frozen=True)
class Polynomials:
    """Legendre's on each element between two breaks, up to its degree; 0 outside all of them.

    Unless the axis is `whole`, they continue to x < 0 with the parity of the order.
    """

    dimension: int
    order: int
    breaks: tuple[float, ...]
    degrees: tuple[int, ...]
    whole: bool

    def __call__(self, x: Array, slope: bool = False) -> Array:
        """As [point, polynomial]."""
        breaks, degrees = np.array(self.breaks), np.array(self.degrees)
        sign, x = (1, x) if self.whole else (np.where(x < 0, (-1) ** abs(self.order), 1), abs(x))
        element = (np.searchsorted(breaks, x) - 1).clip(0, len(degrees) - 1)
        half = np.diff(breaks)[element] / 2
        t, top = ((x - breaks[element]) / half - 1).clip(-1, 1), degrees.max()
        values = np.polynomial.legendre.legvander(t, top)
        if slope:
            values = values[:, :-1] @ np.polynomial.legendre.legder(np.eye(top + 1)) / half[:, None]
        values *= (sign * ((breaks[0] <= x) & (x <= breaks[-1])))[:, None]
        rows, k = np.nonzero(np.arange(top + 1) <= degrees[element, None])
        table = np.zeros((len(x), (degrees + 1).sum()))
        table[rows, (np.cumsum(degrees + 1) - degrees - 1)[element[rows]] + k] = values[rows, k]
        return table


@dataclass(frozen=True)
class Standing:
    """The standing waves within a wall at `length`, times exp(i chirp x²/2); 0 beyond it."""

    dimension: int
    order: int
    size: int
    length: float
    whole: bool
    chirp: float = 0.0

    @property
    def k(self) -> Array:
        if self.dimension == 2:
            return bessel_zeros(self.order, self.size) / self.length
        cosine = self.dimension == 1 and not (self.order or self.whole)
        return pi * (np.arange(self.size) + 1 - cosine / 2) / (self.length * (1 + self.whole))

    def __call__(self, x: Array) -> Array:
        k, L = self.k, self.length
        phases = np.outer(x + L * self.whole, k)
        if self.dimension == 2:
            from scipy.special import jv

            m = abs(self.order)
            table = jv(m, phases) / (sqrt(pi) * L * abs(jv(m + 1, k * L)))
        elif self.dimension == 1 and not (self.order or self.whole):
            table = np.cos(phases) / sqrt(L)
        else:
            table = np.sin(phases) if self.dimension == 1 else k * np.sinc(phases / pi)
            table /= sqrt(L * (2 * pi) ** (self.dimension // 2))
            table[:, -1] /= sqrt(2)  # the shortest sine has a crest at every node
        table *= (abs(x) <= L)[:, None]
        return table * np.exp(0.5j * self.chirp * x**2)[:, None] if self.chirp else table


@lru_cache(32)
def bessel_zeros(order: int, count: int) -> Array:
    from scipy.special import jn_zeros

    return jn_zeros(abs(order), count)


Functions = Harmonics | Polynomials | Standing


@dataclass(frozen=True, eq=False)
class ProductField(Field):
    """Σ c[i, j, …] f_i f_j …, times exp(imφ) if the first axis is ρ.

    A point has one coordinate for each dimension, and on a line it may be a number.
    """

    coefficients: Array
    axes: tuple[Functions, ...]

    @property
    def ndim(self) -> int:
        return sum(axis.dimension for axis in self.axes)

    def _at(self, *xyz: Any) -> Array:
        first = self.axes[0]
        along: Sequence[Array] = xyz[first.dimension :]
        radius = reduce(np.hypot, xyz[: first.dimension])
        values = on_points(self.coefficients, self.axes, [radius, *along][: len(self.axes)])
        if first.dimension == 2 and first.order:
            return values * np.exp(1j * first.order * np.arctan2(xyz[1], xyz[0]))
        return values
