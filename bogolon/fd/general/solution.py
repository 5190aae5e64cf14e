"""A state in a basis, with its energies and sizes."""

from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np

from bogolon.fd.general.basis import Basis, along, outer, particle_orders
from bogolon.fd.general.equation import ROUNDING, Equation
from bogolon.fd.general.extent import Extent, extent
from bogolon.fd.general.landscape import landscape_of
from bogolon.fd.general.regimes import safe_a, with_a
from bogolon.fd.general.terms import CONTACT, potentials
from bogolon.model import Model
from bogolon.results.oscillators import Array


@dataclass(frozen=True, eq=False)
class Solution:
    """A state, or a guess for one."""

    equation: Equation
    c: Array  # the coefficients of ψ
    a: float
    mu: Any  # a number, or one for each field of a mixture
    final = False  # whether it is known to be `settled`

    @property
    def basis(self) -> Basis:
        return self.equation.basis

    @property
    def model(self) -> Model:
        return with_a(self.equation.model, self.a)

    @property
    def fields(self) -> list["Solution"]:
        """The state itself, or a `Part` for each component."""
        return self._parts if self.equation.mixed else [self]

    @property
    def density(self) -> Array:
        """Of all the particles."""
        return np.sum(self.psi**2, axis=0) if self.equation.mixed else self.psi**2

    @property
    def directions(self) -> Array:
        """Each field's own part of c, as a row."""
        count = len(self.basis.fields)
        return np.array([self.basis.scaled(self.c, x).ravel() for x in np.eye(count)])

    def stiffness(self, a: float) -> Array:
        return self.equation.stiffness(self.psi, a)

    @cached_property
    def psi(self) -> Array:
        return self.basis.values(self.c)

    @cached_property
    def far(self) -> Any:
        """The long-range terms' share of the mean field."""
        return self.equation.long_range(self.psi**2) if self.equation.long_range else 0.0

    @cached_property
    def mean_field(self) -> Array:
        return self.equation.local(self.psi**2, CONTACT * self.a, 1) + self.far

    @cached_property
    def h_psi(self) -> Array:
        """The coefficients of the mean-field Hamiltonian times ψ."""
        potential = self.equation.with_external(self.mean_field)
        return self.equation.linear(self.c) + self.basis.project(potential * self.psi)

    @cached_property
    def cuts(self) -> list[Array]:
        """The potential's separable part: the mean field through the peak, and the mean of U."""
        basis, U, indices = self.basis, self.equation.external, range(len(self.basis.axes))
        peak: Any = np.unravel_index(abs(self.psi).argmax(), self.psi.shape)
        found = [self.mean_field[(*peak[:i], slice(None), *peak[i + 1 :])] for i in indices]
        if U is not None:
            n = self.psi**2 / self.equation.model.fraction
            marginals = [basis.marginal(n, i) for i in indices]
            for i in compress(indices, self.equation.landscape.varies):
                others = outer(np.ones(len(x)) if i == j else x for j, x in enumerate(marginals))
                found[i] = found[i] + basis.marginal(U * others, i)
        return found

    @cached_property
    def squares(self) -> list[float]:
        """The mean square of each axis's coordinate."""
        each = (x._expected([axis.square for axis in x.basis.axes]) for x in self.fields)
        return [sum(squares) for squares in zip(*each, strict=True)]

    @cached_property
    def extent(self) -> Extent:
        c = self.basis.scaled(self.c, [x.fraction**-0.5 for x in self.equation.model.species])
        return extent(self.basis, c[None], self.motion)

    @cached_property
    def quartic(self) -> float:
        """∫ψ⁴."""
        return float(np.vdot(self.basis.weights, self.density**2))

    @cached_property
    def parts(self) -> dict[str, float]:
        """Of the energy."""
        equation, n, weights = self.equation, self.psi**2, self.basis.weights
        found = {"kinetic": 0.0, "trap": 0.0}
        for field in self.fields:
            pairs = zip(field.equation.landscape.gammas, field.squares, strict=True)
            kinetic = sum(field._expected([axis.kinetic for axis in field.basis.axes]))
            found["kinetic"] += kinetic / field.equation.model.mass
            found["trap"] += sum(gamma**2 * square for gamma, square in pairs)
            for name, U in field.potentials.items():
                found[name] = found.get(name, 0.0) + float(np.vdot(weights, U * field.psi**2))
        for name, density in equation.local.each(n, CONTACT * self.a).items():
            found[name] = float(np.vdot(weights, density))
        if len(names := equation.long_range.strengths) == 1:
            return found | dict.fromkeys(names, float(np.vdot(weights * n, self.far)) / 2)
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

    @cached_property
    def motion(self) -> float:
        """The scale of the energies that shape the cloud. A constant in U or e' is none of them."""
        if self.equation.external is None and not self.equation.local.others:
            return self.energy_scale
        pressure = self.stiffness(self.a) * self.psi
        pressure = abs(self.psi * (pressure.sum(axis=1) if self.equation.mixed else pressure))
        return 2 * self.parts["kinetic"] + float(np.sum(self.basis.weights * pressure))

    @cached_property
    def rounding(self) -> float:
        """Of an energy. In short elements the kinetic one is a sum of far larger terms."""
        if self.equation.mixed:
            return max(field.rounding for field in self.fields)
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
        """The `attraction` at each point. It is negative where they repel."""
        X = self.stiffness(self.a - safe_a(self.equation.model))
        if not self.equation.mixed:
            return -X
        return np.hypot((X[0, 0] - X[1, 1]) / 2, X[0, 1]) - (X[0, 0] + X[1, 1]) / 2 * (1 + 1e-14)

    def resembles(self, model: Model) -> bool:
        """Whether its basis can be adapted to this model: it has the same U, and the same axes."""

        def kind(model: Model) -> list[Any]:
            each = ((landscape_of(x), particle_orders(x), x.fraction) for x in model.species)
            return [(V.geometry, V.potentials, np.sign(V.gammas).tolist(), *x) for V, *x in each]

        return kind(self.equation.model) == kind(model)

    def on(self, equation: Equation) -> "Solution":
        """As a guess in another basis, or for another model."""
        if equation is self.equation:
            return self
        c = equation.basis.taken_from(self.basis, self.c)
        return Solution(equation, equation.basis.normalised(c), self.a, self.mu)

    @cached_property
    def _parts(self) -> list["Solution"]:
        each = zip(self.equation.fields, self.basis.split(self.c), self.mu, strict=True)
        return [Part(x, c, 0.0, float(mu), self, j) for j, (x, c, mu) in enumerate(each)]

    def _expected(self, matrices: list[Array]) -> list[float]:
        indexed = enumerate(matrices, -len(matrices))
        return [float(np.vdot(self.c, along(matrix, self.c, i))) for i, matrix in indexed]


@dataclass(frozen=True, eq=False)
class Part(Solution):
    """A component of a mixture's state, in the mean field of both and on the scale of both."""

    whole: Solution
    index: int

    def __post_init__(self) -> None:
        vars(self)["psi"] = self.whole.psi[self.index]

    @cached_property
    def mean_field(self) -> Array:
        return self.whole.mean_field[self.index]

    @cached_property
    def attraction(self) -> float:
        return self.whole.attraction

    @cached_property
    def motion(self) -> float:
        return self.whole.motion

    def stiffness(self, a: float) -> Array:
        return self.whole.stiffness(self.whole.a)[self.index, self.index]
