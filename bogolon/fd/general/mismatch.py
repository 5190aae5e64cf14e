"""The error that an element makes with the potential, which the computed tails cannot show."""

from collections.abc import Sequence
from math import ceil, prod
from typing import Any

import numpy as np
from numpy.polynomial.legendre import legvander

from bogolon.fd.general.basis import Basis, outer, transform
from bogolon.fd.general.bdg import Band
from bogolon.fd.general.elements import points, rule
from bogolon.fd.general.solution import Solution
from bogolon.results.oscillators import Array

SAMPLES = 20_000  # of a potential that is a Python function, for each axis
POLE = 1e3  # times the cloud's energies: a kink that is deeper is a pole
ALIASED = 0.25  # of U's variance in an element: if its polynomials miss more, nodes see false wells


class Mismatch:
    """Call it with any element along axis i, for its relative error in energy.

    That is the worst of field j's, in the state and in the two modes that reach furthest.
    """

    def __init__(self, whole: Solution, j: int, bands: Sequence[Band], i: int) -> None:
        state = whole.fields[j]
        self.state, self.i, self.landscape = state, i, state.equation.landscape
        self.scale = state.motion
        ends = [*bands[:1], *bands[1:][-1:]]
        modes = ((b.basis.fields[j], b.basis.split(b.widest)[j]) for b in ends if b.bound.any())
        functions = [(state.basis, state.c / state.equation.model.fraction**0.5), *modes]
        self.functions = [(basis, self._across(basis, c)) for basis, c in functions]
        kinks = np.array([x for x, width in self.landscape.features[i] if not width])
        self.poles = [x for x in kinks if self._least(x + 1e-9) < -POLE * self.scale]

    def __call__(self, piece: tuple[float, float, int]) -> float:
        low, high, p = piece
        (nodes, weights), (x, w) = rule(*piece), self._finer(*piece)
        measure, root = self.state.basis.axes[self.i].measure, np.sqrt(w)[:, None]
        held = legvander((2 * x - low - high) / (high - low), p) * root  # orthonormal, by the rule
        held *= np.sqrt((2 * np.arange(p + 1) + 1) / (high - low))
        smooth, found = not any(low <= pole <= high for pole in self.poles), 0.0
        for basis, c in self.functions:
            U, psi = self._sampled(basis, c, np.append(nodes, x))
            signed = np.append(-weights * measure(nodes), w * measure(x))
            error = abs(np.sum(signed @ (U * psi**2)))
            if smooth:  # a fast lattice ripples ψ beyond the last polynomial
                U, psi = U[len(nodes) :] - self.state.mu, psi[len(nodes) :]
                ripple = _beyond(held, U * psi * root) ** 2 * measure(x)[:, None]
                error += np.sum(ripple / (abs(U) + (2 * (p + 1) / (high - low)) ** 2))
                if basis is self.state.basis and self._false_wells(held, U, root, x):
                    return 1.0
            found = max(found, float(error) / self.scale)
        return found

    def _false_wells(self, held: Array, U: Array, root: Array, x: Array) -> bool:
        """Whether a descent could find some here, even if the element is empty now."""
        line = U[:, np.argmin(U.min(axis=0)), None]
        if not ((self.landscape.gammas[self.i] * x) ** 2 + line[:, 0]).min() < 0:
            return False
        variance, rest = (np.sum(_beyond(f, line * root) ** 2) for f in (held[:, :1], held))
        return bool(rest > ALIASED * variance and variance > np.sum((self.scale * root) ** 2))

    def _finer(self, low: float, high: float, p: int) -> tuple[Array, Array]:
        """A rule of uneven parts, lest a kink in the middle or a symmetry fool both rules alike."""
        axes, parts = self.state.basis.axes, 3
        if self.landscape.opaque:
            others = prod(len(axis.nodes) for axis in axes) / len(axes[self.i].nodes)
            share = min((high - low) / axes[self.i].reach, 1)
            parts = max(ceil(SAMPLES * share / others / points(p)), parts)
        breaks = low + (high - low) * np.sin(np.linspace(0, 1.5, parts + 1)) ** 2 / np.sin(1.5) ** 2
        t, v = rule(0, 1, p)
        widths = np.diff(breaks)
        return (breaks[:-1, None] + np.outer(widths, t)).ravel(), np.outer(widths, v).ravel()

    def _across(self, basis: Basis, c: Array) -> Array:
        """As [function of this axis, node of the others], times the roots of their weights."""
        each = [
            (np.eye(a.size), 1) if j == self.i else (a.values, a.weights)
            for j, a in enumerate(basis.axes)
        ]
        values = transform([f for f, _ in each], c) * outer(np.sqrt(np.ravel(w)) for _, w in each)
        return np.moveaxis(values, self.i, 0).reshape(values.shape[self.i], -1)

    def _sampled(self, basis: Basis, c: Array, x: Array) -> tuple[Array, Array]:
        """U and the function, as [x, node of the others]."""
        axis: Any = basis.axes[self.i]
        lines = [x if j == self.i else a.nodes for j, a in enumerate(basis.axes)]
        U = np.moveaxis(np.nan_to_num(self.landscape.external(lines), neginf=0), self.i, 0)
        return U.reshape(len(x), -1), np.linalg.multi_dot([axis.polynomials(x), axis.legendre, c])

    def _least(self, x: float) -> float:
        return float(self.landscape.least(self.i, np.array([x]))[0])


def _beyond(held: Array, values: Array) -> Array:
    return values - held @ (held.T @ values)
