"""The Gross-Pitaevskii equation in a basis, and a state with its observables."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import exp

import numpy as np

from bogolon.errors import ConvergenceError
from bogolon.fd.general.basis import Basis, along, outer, particle_orders
from bogolon.fd.general.extent import Extent, extent
from bogolon.fd.general.landscape import landscape_of, on_grid
from bogolon.fd.general.long_range import LongRange
from bogolon.fd.general.products import Product
from bogolon.fd.general.terms import Local, potentials
from bogolon.model import Model, softest, strengths
from bogolon.results.oscillators import Array

CONTACT = strengths({"a": 1.0})["contact"]  # the coupling for each unit of a
ROUNDING = 2e-15
DENSE = np.array([1e20, 1e40])  # densities at which only the highest power of n counts


class Diverged(ConvergenceError):
    """An iteration failed. A shorter step or another basis may succeed."""

    def __str__(self) -> str:
        return f"{self.args[0]}. Try a rounder trap, or an a further from the collapse"


class TooLarge(ConvergenceError):
    """The basis that is needed is beyond the limits."""


class Equation:
    """A model in a basis, for any a. The basis should hold its functions to exp(-depth)."""

    def __init__(self, model: Model, basis: Basis, depth: float) -> None:
        self.model, self.basis, self.depth = model, basis, depth
        self.landscape, strengths = landscape_of(model), model.strengths
        self.one_body = basis.one_body(self.landscape.gammas)
        self.linear = Product(self.one_body).summed
        self.local = Local(model, strengths)
        density = basis.of_orders(basis.own) if model.nodal else basis
        self.long_range = LongRange(density, strengths, depth, model.dipole_angle)
        # Iterations stop well below the error of the basis, which is the square of its tail.
        self.accuracy = max(1e-2 * exp(-2 * depth), ROUNDING)

    @cached_property
    def external(self) -> Array | None:
        """U on the grid, if there is one."""
        lines = [axis.nodes for axis in self.basis.axes]
        return on_grid(self.landscape.external(lines)) if self.landscape.potentials else None

    @property
    def cubic(self) -> bool:
        """Whether the contact term is all there is beside the trap."""
        return not (self.long_range or self.local.others or self.landscape.potentials)

    def mean_field(self, density: Array, a: float) -> Array:
        """e'(n) + V * n, on the grid."""
        local = self.local(density, CONTACT * a, 1)
        return local + self.long_range(density) if self.long_range else local

    def with_external(self, field: Array) -> Array:
        return field if self.external is None else field + self.external

    def stiffness(self, density: Array, a: float) -> Array:
        """n e''(n): the local part of the mean field's change for a change of log n."""
        return self.local(density, CONTACT * a, 2)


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
        return self.equation.mean_field(self.psi**2, self.a)

    @cached_property
    def h_psi(self) -> Array:
        """The coefficients of the mean-field Hamiltonian times ψ."""
        potential = self.equation.with_external(self.mean_field)
        return self.equation.linear(self.c) + self.basis.project(potential * self.psi)

    @cached_property
    def cuts(self) -> list[Array | None]:
        """For each axis along which U varies, its mean over the others: U's separable part."""
        basis, U = self.basis, self.equation.external
        if U is None:
            return [None] * len(basis.axes)
        indices = range(len(basis.axes))
        marginals = [basis.marginal(self.psi**2, i) for i in indices]
        return [
            basis.marginal(
                U * outer(np.ones(len(n)) if i == j else n for j, n in enumerate(marginals)), i
            )
            if self.equation.landscape.varies[i]
            else None
            for i in indices
        ]

    @cached_property
    def squares(self) -> list[float]:
        """The mean square of each axis's coordinate."""
        return self._expected([axis.square for axis in self.basis.axes])

    @cached_property
    def extent(self) -> Extent:
        return extent(self.basis, self.c[None], self.motion)

    @cached_property
    def quartic(self) -> float:
        """∫ψ⁴."""
        return float(np.vdot(self.basis.weights, (self.psi**2) ** 2))

    @cached_property
    def parts(self) -> dict[str, float]:
        """Of the energy."""
        equation, n, weights = self.equation, self.psi**2, self.basis.weights
        pairs = zip(equation.landscape.gammas, self.squares, strict=True)
        found = {
            "kinetic": sum(self._expected([axis.kinetic for axis in self.basis.axes])),
            "trap": sum(gamma**2 * square for gamma, square in pairs),
        }
        for name, density in (equation.local.each(n, CONTACT * self.a) | self.potentials).items():
            found[name] = float(
                np.vdot(weights, density * n if name in self.potentials else density)
            )
        return found | equation.long_range.energies(n)

    @cached_property
    def potentials(self) -> dict[str, Array]:
        """Each external term on the grid."""
        landscape, model = self.equation.landscape, self.equation.model
        if not landscape.potentials:
            return {}
        lines = [axis.nodes for axis in self.basis.axes]
        each = potentials(model, model.strengths).items()
        return {name: landscape.potential(np.ix_(*lines), [term]) for name, term in each}

    @property
    def energy(self) -> float:
        return sum(self.parts.values())

    @property
    def energy_scale(self) -> float:
        return sum(map(abs, self.parts.values()))

    @property
    def motion(self) -> float:
        """The scale of the energies that shape the cloud. A constant in U or e' is none of them."""
        if not (self.potentials or self.equation.local.others):
            return self.energy_scale
        n = self.psi**2
        pressure = np.vdot(self.basis.weights * n, abs(self.equation.stiffness(n, self.a)))
        return 2 * self.parts["kinetic"] + float(pressure)

    @cached_property
    def rounding(self) -> float:
        """Of an energy. In short elements the kinetic one is a sum of far larger terms."""
        if not any(self.equation.landscape.varies):
            return ROUNDING
        size = abs(self.c)
        terms = enumerate((abs(axis.kinetic) for axis in self.basis.axes), -size.ndim)
        summed = sum(float(np.vdot(size, along(matrix, size, i))) for i, matrix in terms)
        return ROUNDING * max(1, summed / self.energy_scale / 100)

    @property
    def a_scale(self) -> float:
        """The change of a that moves μ by the energy's scale."""
        return self.motion / (CONTACT * self.quartic)

    @cached_property
    def attraction(self) -> float:
        """The most that the local terms and the dipoles can lower X, at any k and any point."""
        return max(float(np.max(self.softness)), 0.0)

    @property
    def can_grow(self) -> bool:
        """Whether a mode can where L₋ ≥ 0. If nothing attracts, X ≥ 0 and so L₊ ≥ L₋."""
        return bool(self.attraction or self.equation.model.monopolar)

    @property
    def softness(self) -> Array:
        """The same at each point."""
        return -self.equation.stiffness(self.psi**2, self.a - safe_a(self.equation.model))

    def resembles(self, model: Model) -> bool:
        """Whether its basis can be adapted to this model: it has the same U, and the same axes."""
        ours, theirs = self.equation.landscape, landscape_of(model)
        alike = ours.geometry == theirs.geometry and ours.potentials == theirs.potentials
        alike &= particle_orders(self.equation.model) == particle_orders(model)
        return alike and [g > 0 for g in ours.gammas] == [g > 0 for g in theirs.gammas]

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


def bounded(model: Model) -> bool:
    """Whether something stops a collapse at any a: a line does, and so does e'(n) ≫ n."""
    slopes = Local(model, model.strengths)(DENSE, 0.0, 1) / DENSE
    if model.dimensions == 1:  # the kinetic energy goes as n³
        return bool(slopes[1] / DENSE[1] > min(slopes[0] / DENSE[0], 0) / 2 or not slopes[1])
    return bool(slopes[1] > 2 * abs(slopes[0]))


def droplet(model: Model) -> bool:
    """Whether short-range forces alone can hold it, so that it evaporates at some a."""
    free = model.dimensions == 3 and not (model.trapped or model.monopolar or model.external)
    return free and bounded(model)


def competing(model: Model) -> bool:
    """Whether its energy may have several minima, among which a search must choose."""
    return model.competing and bounded(model)
