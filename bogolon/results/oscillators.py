"""Functions in a cylindrical or triaxial trap, as sums of products along the axes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from math import pi, prod, sqrt
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bogolon.results.functions import Field
from bogolon.results.laguerre import FARTHEST, oscillators

Array = NDArray[Any]

CHUNK = 2**21  # numbers in a work array


def volume(dimension: int, stretch: float, s: Array) -> Array:
    """Space's measure over s^(dimension - 1) ds, where x = sinh(stretch s) / stretch."""
    if not stretch:
        return np.full(len(s), (2, 2 * pi, 4 * pi)[dimension - 1], float)
    t = stretch * np.minimum(np.abs(s), FARTHEST) + 1e-100
    return 2 * np.cosh(t) * (pi * np.sinh(t) / t) ** (dimension - 1)


def axis_functions(
    dimension: int, order: int, count: int, length: float, stretch: float, x: Array
) -> Array:
    """The basis along one axis as [point, n], orthonormal with dx or 2πρ dρ."""
    s = np.arcsinh(stretch * x / length) / stretch if stretch else x / length
    norm = np.sqrt(volume(dimension, stretch, s)) * sqrt(length) ** dimension
    return oscillators(dimension, abs(order), count, s) / norm[:, None]


@dataclass(frozen=True, eq=False)
class OscillatorField(Field):
    """Σ c[i, j] f_i(ρ) f_j(z) exp(imφ), or Σ c[i, j, k] f_i(x) f_j(y) f_k(z).

    The f are `axis_functions`, so Σ|c|² is the integral of the squared modulus.
    """

    coefficients: Array
    orders: tuple[int, ...]  # m or the parity (0 or 1), for each axis
    lengths: tuple[float, ...]
    stretches: tuple[float, ...]

    def _at(self, x: Array, y: Array, z: Array) -> Array:
        shape = self.coefficients.shape
        coordinates, dimensions = _coordinates(len(shape), x, y, z)
        each = zip(dimensions, self.orders, shape, self.lengths, self.stretches, strict=True)
        values = on_points(
            self.coefficients, [partial(axis_functions, *x) for x in each], coordinates
        )
        if len(shape) == 2 and self.orders[0]:
            return values * np.exp(1j * self.orders[0] * np.arctan2(y, x))
        return values


@dataclass(frozen=True, eq=False)
class CoulombField(Field):
    """A 1/r potential: B-splines in (ρ, |z|) or (|x|, |y|, |z|), and charge / r far away."""

    coefficients: Array
    knots: Array  # of one axis after the other
    degree: int
    charge: float
    far: float
    centre: tuple[float, ...] = ()  # of the charge, if an axis has no reflection and so no |…|
    whole: tuple[bool, ...] = ()  # which axes those are

    def _at(self, x: Array, y: Array, z: Array) -> Array:
        from scipy.interpolate import NdBSpline

        ends = np.cumsum([count + self.degree + 1 for count in self.coefficients.shape])
        spline = NdBSpline(tuple(np.split(self.knots, ends[:-1])), self.coefficients, self.degree)
        points = np.stack(_coordinates(len(ends), x, y, z)[0], axis=-1)
        points = np.where(self.whole or False, points, abs(points))
        r = np.linalg.norm(points - (self.centre or 0), axis=-1)
        near = spline(points.clip(-self.far, self.far))
        return np.where(r < self.far, near, self.charge / np.maximum(r, self.far))


def _coordinates(axes: int, x: Array, y: Array, z: Array) -> tuple[list[Array], list[int]]:
    return ([np.hypot(x, y), z], [2, 1]) if axes == 2 else ([x, y, z], [1, 1, 1])


def on_points(
    coefficients: Array, functions: Sequence[Callable[[Array], Array]], coordinates: Sequence[Array]
) -> Array:
    """Σ c[i, j, …] f_i f_j …, from each axis's functions and the points' coordinates along it."""
    lines, indices = zip(*(np.unique(x, return_inverse=True) for x in coordinates), strict=True)
    if len(lines) > 1 and prod(map(len, lines)) <= 2 * len(indices[0]):  # a mesh: axis by axis
        for f, line in zip(functions, lines, strict=True):
            coefficients = np.tensordot(coefficients, f(line), (0, 1))
        return coefficients[indices]
    values = np.empty(len(coordinates[0]), coefficients.dtype)
    step = CHUNK // max(*coefficients.shape, coefficients[0].size)
    for start in range(0, len(values), step):
        part, factors = slice(start, start + step), []
        for f, along in zip(functions, coordinates, strict=True):
            distinct, places = np.unique(along[part], return_inverse=True)  # few, on a mesh
            factors.append(f(distinct)[places])
        total = np.tensordot(factors[0], coefficients, 1)
        for factor in factors[1:]:
            total = np.einsum("pi...,pi->p...", total, factor)
        values[part] = total
    return values
