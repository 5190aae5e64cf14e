"""The Gross-Pitaevskii equation in a basis, and a state with its observables."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import exp

import numpy as np

from bogolon.errors import ConvergenceError
from bogolon.fd.anisotropic.basis import Basis, along, traps
from bogolon.fd.anisotropic.extent import Extent, extent
from bogolon.fd.anisotropic.long_range import LongRange
from bogolon.fd.anisotropic.products import Product
from bogolon.model import Model, softest, strengths
from bogolon.results.oscillators import Array

CONTACT = strengths({"a": 1.0})["contact"]  # the coupling for each unit of a
ROUNDING = 2e-15


class Diverged(ConvergenceError):
    """An iteration failed. A shorter step or another basis may succeed."""

    def __str__(self) -> str:
        return f"{self.args[0]}. Try a rounder trap, or an a further from the collapse"


class Equation:
    """A model in a basis, for any a. The basis should hold its functions to exp(-depth)."""

    def __init__(self, model: Model, basis: Basis, depth: float) -> None:
        self.model, self.basis, self.depth = model, basis, depth
        self.one_body = basis.one_body(model)
        self.linear = Product(self.one_body).summed
        self.long_range = LongRange(basis, model.strengths, depth)
        # Iterations stop well below the error of the basis, which is the square of its tail.
        self.accuracy = max(1e-2 * exp(-2 * depth), ROUNDING)

    def potential(self, density: Array, a: float) -> Array:
        """V * density, on the grid."""
        local = CONTACT * a * density
        return local + self.long_range(density) if self.long_range else local


@dataclass(frozen=True, eq=False)
class Solution:
    """A state, or a guess for one."""

    equation: Equation
    c: Array  # the coefficients of ψ
    a: float
    mu: float

    @property
    def basis(self) -> Basis:
        return self.equation.basis

    @property
    def model(self) -> Model:
        return replace(self.equation.model, a=self.a)

    @cached_property
    def psi(self) -> Array:
        return self.basis.values(self.c)

    @cached_property
    def mean_field(self) -> Array:
        return self.equation.potential(self.psi**2, self.a)

    @cached_property
    def h_psi(self) -> Array:
        """The coefficients of the mean-field Hamiltonian times ψ."""
        interaction = self.basis.project(self.mean_field * self.psi)
        return self.equation.linear(self.c) + interaction

    @cached_property
    def squares(self) -> list[float]:
        """⟨ρ²⟩ and ⟨z²⟩, or ⟨x²⟩, ⟨y²⟩ and ⟨z²⟩."""
        return self._expected([axis.square for axis in self.basis.axes])

    @cached_property
    def extent(self) -> Extent:
        return extent(self.basis, self.c[None])

    @cached_property
    def quartic(self) -> float:
        """∫ψ⁴."""
        return float(np.vdot(self.basis.weights, (self.psi**2) ** 2))

    @cached_property
    def parts(self) -> dict[str, float]:
        """Of the energy."""
        gammas = traps(self.equation.model)
        return {
            "kinetic": sum(self._expected([axis.kinetic for axis in self.basis.axes])),
            "trap": sum(g**2 * square for g, square in zip(gammas, self.squares, strict=True)),
            "contact": CONTACT * self.a * self.quartic / 2,
            **self.equation.long_range.energies(self.psi**2),
        }

    @property
    def energy_scale(self) -> float:
        return sum(map(abs, self.parts.values()))

    @property
    def a_scale(self) -> float:
        """The change of a that moves μ by the energy's scale."""
        return self.energy_scale / (CONTACT * self.quartic)

    @cached_property
    def attraction(self) -> float:
        """The most that contact and dipoles can lower X, at any k and any point."""
        return CONTACT * max(safe_a(self.equation.model) - self.a, 0) * float(np.max(self.psi**2))

    def on(self, equation: Equation) -> "Solution":
        """As a guess in another basis, or for another model."""
        c = equation.basis.taken_from(self.basis, self.c)
        return Solution(equation, c / np.linalg.norm(c), self.a, self.mu)

    def _expected(self, matrices: list[Array]) -> list[float]:
        indexed = enumerate(matrices, -len(matrices))
        return [float(np.vdot(self.c, along(matrix, self.c, i))) for i, matrix in indexed]


def safe_a(model: Model) -> float:
    """From this a upwards the contact and dipolar terms together repel at every k."""
    return 0.0 - softest(0.0, model.a_dd)
