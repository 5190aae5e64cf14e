"""The state. Its density n solves μ = γ²r² + 8πa n + φ, with Δφ = 8πn, out to a radius R.

With x = R/√a (0 without the 1/r attraction), n is proportional to j₀(x r/R) - j₀(x). That is the
n = 1 polytrope at x = π, and the trap's parabola as x → 0.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import factorial, inf, pi, sin, sqrt

import numpy as np
from numpy.polynomial import Polynomial

from bogolon.model import Model

ORDERS = np.arange(1, 18)  # of the series of j₀, which then is exact in float64 up to π
SERIES = np.array([(-1.0) ** k / factorial(2 * k + 1) for k in ORDERS.tolist()])


@dataclass(frozen=True, eq=False)
class Cloud:
    """The Thomas-Fermi state of a model with a > 0. Its functions are series in t = (r/R)²."""

    model: Model

    @cached_property
    def x(self) -> float:
        if not self.model.monopolar:
            return 0.0
        strength = self.model.gamma_r**2 * self.model.a**1.5
        if not strength:
            return pi
        largest = min(pi, (15 / strength) ** 0.2)  # each attraction alone gives a larger cloud
        return _root(lambda x: sin(x) / x - strength * x**5 * _mean(_shape(x)), largest)

    @cached_property
    def radius(self) -> float:
        a = self.model.a
        return self.x * sqrt(a) if self.x else (15 * a / self.model.gamma_r**2) ** 0.2

    @property
    def force(self) -> float:
        """The slope of the potential at the surface."""
        return 2 * self.model.gamma_r**2 * self.radius + 2 * self.model.monopolar / self.radius**2

    @property
    def skin(self) -> float:
        """δ/R, where δ is the thickness of the surface layer that the limit ignores."""
        return self.force ** (-1 / 3) / self.radius

    @property
    def mu(self) -> float:
        return (self.model.gamma_r * self.radius) ** 2 - 2 * self.model.monopolar / self.radius

    @cached_property
    def density(self) -> Polynomial:
        shape = _shape(self.x)
        return shape / (4 * pi / 3 * self.radius**3 * _mean(shape))

    @cached_property
    def phi(self) -> Polynomial:
        c = self.density.coef.astype(float)
        k = np.arange(1, len(c) + 1)
        rise = 8 * pi * self.radius**2 * c / (2 * k * (2 * k + 1))
        return Polynomial([-2 / self.radius - rise.sum(), *rise]) * float(self.model.monopolar)

    @property
    def r_rms(self) -> float:
        return self.radius * sqrt(self._average(Polynomial([0, 1])))

    @property
    def core_radius(self) -> float:
        relative = self.density / self.density(0)
        return self.radius * sqrt(_root(lambda t: relative(t) - 0.5, 1))

    @property
    def parts(self) -> dict[str, float]:
        return {
            "kinetic": 0.0,
            "trap": (self.model.gamma_r * self.r_rms) ** 2,
            "contact": self._average(4 * pi * self.model.a * self.density),
            "monopolar": self._average(self.phi) / 2,
        }

    def _average(self, f: Polynomial) -> float:
        return _mean(4 * pi / 3 * self.radius**3 * self.density * f)


def skin(model: Model) -> float:
    """δ/R, which is infinite without repulsion."""
    return Cloud(model).skin if model.a > 1e-30 else inf


def _root(f: Callable[[float], float], end: float) -> float:
    """Of a falling f, by bisection: the choice of a method runs this, and must not load SciPy."""
    start = 0.0
    while start < (middle := (start + end) / 2) < end:
        start, end = (middle, end) if f(middle) > 0 else (start, middle)
    return end


def _shape(x: float) -> Polynomial:
    """[j₀(x √t) - j₀(x)] / x², which as a series has no cancellation at small x."""
    terms = SERIES * (x * x) ** (ORDERS - 1)
    return Polynomial([-terms.sum(), *terms])


def _mean(f: Polynomial) -> float:
    """Over the volume of the cloud."""
    return float(f.coef.astype(float) @ (3 / (2 * np.arange(len(f.coef)) + 3)))
