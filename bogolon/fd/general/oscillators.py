"""An axis of oscillator functions, for a cloud that a harmonic trap or its own gravity holds."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from math import ceil, log, sqrt
from typing import Any, Self

import numpy as np
from scipy.linalg.lapack import dsterf, dsyevd

from bogolon.fd.general.axis import NEGLIGIBLE, Axis, Tails, shared
from bogolon.results.laguerre import oscillators
from bogolon.results.oscillators import Array, axis_functions, volume
from bogolon.results.products import Harmonics


def _table(
    power: float = 0, volumes: float = 0
) -> "Callable[[Callable[[Any], Array]], cached_property[Array]]":
    """It goes as length^(power + volumes × dimension), so unstretched axes of one size share it."""

    def decorator(method: Callable[[Any], Array]) -> "cached_property[Array]":
        def scaled(axis: "Oscillators") -> Array:
            if axis.stretch or axis.length == 1:
                return method(axis)
            unit = _unit(type(axis), axis.dimension, axis.size, axis.order, axis.spare)
            return getattr(unit, method.__name__) * axis.length ** (
                power + volumes * axis.dimension
            )

        return cached_property(scaled)

    return decorator


@dataclass(frozen=True)
class Oscillators(Axis):
    """Oscillator functions of s, where x = length sinh(stretch s) / stretch.

    Without stretch, x = length s. With it, a few functions span both a core and a wide halo.
    """

    dimension: int  # 2 for ρ, 1 for x, y or z
    size: int
    length: float
    stretch: float = 0.0
    order: int = 0  # m along ρ; otherwise 0 for even functions and 1 for odd ones
    spare: int = 0  # further nodes, which orders above 1 need

    def of_order(self, order: int) -> Self:
        """The same axis for another symmetry. It keeps its nodes if they suffice."""
        spare = self.spare if order <= self.spare + 1 else 8 * ((order + 6) // 8)
        found: Any = shared(replace(self, order=order, spare=spare))
        return found

    def x(self, s: Any) -> Any:
        return self.length * (np.sinh(self.stretch * s) / self.stretch if self.stretch else s)

    def at(self, x: Array) -> Array:
        return axis_functions(self.dimension, self.order, self.size, self.length, self.stretch, x)

    def stored(self) -> tuple[Harmonics, Array]:
        functions = Harmonics(self.dimension, self.order, self.size, self.length, self.stretch)
        return functions, np.eye(self.size)

    def tails(self, c: Array, energy: float) -> Tails:
        reduced = c @ c.swapaxes(1, 2)  # the density matrix along this axis
        left = max((reduced[:, -1, -1] + reduced[:, -2, -2]).max(), NEGLIGIBLE)
        rim = self._rim((self.values @ reduced * self.projector.T).sum(axis=2), 1)
        return Tails(-log(left) / 2, (0.0, rim))

    def levels(self, matrix: Array) -> tuple[Array, Array]:
        return dsyevd(matrix)[:2]

    @property
    def graded(self) -> bool:
        return bool(self.stretch)

    @property
    def knots(self) -> Array:
        return self.x(np.linspace(0, self.edge, ceil(0.45 * self.edge**2) + 4))

    @property
    def edge(self) -> float:
        """The highest function's turning point in s, and its wave number at the centre."""
        return sqrt(4 * self.size + self.spare)

    @cached_property
    def reach(self) -> float:
        return float(self.x(self.edge))

    @property
    def points(self) -> int:
        """2 size are exact for a product of four unstretched functions.

        With 3/2 size, what is aliased is the cube of the tails, and the basis errs by their square.
        A long axis holds a cloud with a sharp rim, whose density needs more.
        """
        exact, enough = 2 * self.size, 3 * self.size // 2 + 1 + self.size**2 // 400
        return self.spare + (exact if self.stretch else min(exact, enough))

    @property
    def squeeze(self) -> float:
        """Gauss's nodes over this reach as far as the functions do."""
        return sqrt((self.points - self.spare) / self.size)

    @_table(1)
    def nodes(self) -> Array:
        return self.x(gauss(self.dimension, self.points)[0] / self.squeeze)

    @_table(volumes=1)
    def weights(self) -> Array:
        s, weights = gauss(self.dimension, self.points)
        return self._measure(s / self.squeeze) * weights / self.squeeze**self.dimension

    @_table(volumes=-1 / 2)
    def values(self) -> Array:
        return self.at(self.nodes)

    @_table(-2)
    def kinetic(self) -> Array:
        if not self.stretch:
            return self._quadratic(1)
        s, x, f, _ = self.pair_rule
        n, t = np.arange(self.size), self.stretch * s + 1e-100
        slope = (2 * n + self.order - s[:, None] ** 2) * f  # s d/ds
        slope[:, 1:] -= 2 * np.sqrt(n * (n + self.order + self.dimension / 2 - 1))[1:] * f[:, :-1]
        slope -= (t * np.tanh(t) + (self.dimension - 1) * (t / np.tanh(t) - 1))[:, None] / 2 * f
        slope /= (s * self.length * np.cosh(t))[:, None]
        turning = (self.dimension - 1) * self.order * f / x[:, None]
        return slope.T @ slope + turning.T @ turning

    @_table(2)
    def square(self) -> Array:
        if not self.stretch:
            return self._quadratic(-1)
        _, x, f, _ = self.pair_rule
        return (f.T * x**2) @ f

    def overlap(self, other: Axis, power: int = 0) -> Array:
        _, x, f, root = self.pair_rule
        return (f.T * root * x**power) @ other.at(x)

    def _quadratic(self, sign: int) -> Array:
        """-Δ in s for the sign 1, and s² for -1: both link only neighbouring functions."""
        n, alpha = np.arange(self.size), self.order + self.dimension / 2 - 1
        matrix = np.zeros(self.size**2)
        matrix[:: self.size + 1] = 2 * n + (alpha + 1)
        links = sign * np.sqrt(n * (n + alpha))[1:]
        matrix[1 :: self.size + 1] = matrix[self.size :: self.size + 1] = links
        return matrix.reshape(self.size, -1)

    @cached_property
    def pair_rule(self) -> tuple[Array, Array, Array, Array]:
        """A rule for products of two functions: s, x, the functions times √weight, √weight."""
        if not self.stretch and self.length != 1:
            s, _, f, root = _unit(
                type(self), self.dimension, self.size, self.order, self.spare
            ).pair_rule
            return s, self.length * s, f, root * self.length ** (self.dimension / 2)
        s, weights = gauss(self.dimension, 2 * self.size + self.spare + 4)
        f = oscillators(self.dimension, self.order, self.size, s) * np.sqrt(weights)[:, None]
        return s, self.x(s), f, np.sqrt(weights * self._measure(s))

    def _measure(self, s: Array) -> Array:
        return volume(self.dimension, self.stretch, s) * self.length**self.dimension


@lru_cache(64)
def _unit(kind: Any, dimension: int, size: int, order: int, spare: int) -> Oscillators:
    return kind(dimension, size, 1.0, 0.0, order, spare)


@lru_cache(256)
def gauss(dimension: int, count: int) -> tuple[Array, Array]:
    """Nodes and weights for ∫ f s^(dimension - 1) ds, exact if f is polynomial(s²) exp(-s²)."""
    alpha, n = dimension / 2 - 1, np.arange(count)
    u = dsterf(2.0 * n + 1 + alpha, np.sqrt(n * (n + alpha))[1:])[0]
    # One step of Newton's method gives the small nodes their last digits.
    before, last = oscillators(dimension, 0, count + 1, np.sqrt(u)).T[-2:]
    s = np.sqrt(u * (1 + last / (sqrt(count * (count + alpha)) * before)))
    return s, 1 / np.sum(oscillators(dimension, 0, count, s) ** 2, axis=1)
