"""The Gross-Pitaevskii equation in a basis."""

from functools import cached_property
from math import exp
from typing import Any

import numpy as np

from bogolon.errors import ConvergenceError
from bogolon.fd.general.basis import Basis
from bogolon.fd.general.landscape import landscape_of, on_grid
from bogolon.fd.general.long_range import LongRange
from bogolon.fd.general.products import Product
from bogolon.fd.general.terms import CONTACT, local_terms
from bogolon.mixture import Mixture
from bogolon.model import Model
from bogolon.results.oscillators import Array

ROUNDING = 2e-15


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
        self.mixed, self.local = model.mixed, local_terms(model)
        if self.mixed:
            self._fields = [
                Equation(*x, depth) for x in zip(model.species, basis.fields, strict=True)
            ]
            self.linear: Any = self._each_linear
        else:
            self.landscape = landscape_of(model)
            self.one_body = basis.one_body(self.landscape.gammas, model.mass)
            self.matrices = Product(self.one_body)
            self.linear = self.matrices.summed
        density = basis.of_orders(basis.own) if model.nodal else basis
        self.long_range = LongRange(density, model.strengths, depth, model.dipole_angle)
        # Iterations stop well below the error of the basis, which is the square of its tail.
        self.accuracy = max(1e-2 * exp(-2 * depth), ROUNDING)

    @property
    def fields(self) -> list["Equation"]:
        """Each field's own equation, which in a mixture lacks the interactions."""
        return self._fields if self.mixed else [self]

    @cached_property
    def external(self) -> Array | None:
        """U on the grid, if there is one."""
        if self.mixed:
            zero = np.zeros_like(self.basis.weights)
            return (
                np.array([x.with_external(zero) for x in self.fields])
                if self.model.external
                else None
            )
        lines = [axis.nodes for axis in self.basis.axes]
        return on_grid(self.landscape.external(lines)) if self.landscape.potentials else None

    def mean_field(self, density: Array, a: float) -> Array:
        """e'(n) + V * n, on the grid."""
        local = self.local(density, CONTACT * a, 1)
        return local + self.long_range(density) if self.long_range else local

    def with_external(self, field: Array) -> Array:
        return field if self.external is None else field + self.external

    def stiffness(self, psi: Array, a: float) -> Array:
        """n e''(n), the local part of X. In a mixture it is ψ_j ψ_k ∂²e/∂n_j∂n_k."""
        found = self.local(psi * psi, CONTACT * a, 2)
        return found * psi * psi[:, None] if self.mixed else found

    def exchange(self, psi: Array, f: Array, a: float) -> Array:
        """X on a function on the grid, of the state's own symmetry."""
        local = self.stiffness(psi, a) * f
        if self.mixed:
            return local.sum(axis=1)
        return local + psi * self.long_range(psi * f) if self.long_range else local

    def slope(self, density: Array) -> Array:
        """The mean field's change with a."""
        if isinstance(model := self.model, Mixture):
            return np.tensordot(model.couplings_at(1) - model.couplings_at(0), density, 1)
        return CONTACT * density

    def _each_linear(self, c: Array) -> Array:
        each = zip(self.fields, self.basis.split(c), strict=True)
        return self.basis.joined([field.linear(x) for field, x in each])
