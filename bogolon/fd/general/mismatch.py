"""The error that an element makes with the potential, which the computed tails cannot show."""

from collections.abc import Sequence
from functools import lru_cache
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
        self.known: dict[tuple[float, float, int], float] = {}
        kinks = np.array([x for x, width in self.landscape.features[i] if not width])
        self.poles = [x for x in kinks if self._least(x + 1e-9) < -POLE * self.scale]

    def __call__(self, piece: tuple[float, float, int]) -> float:
        if piece not in self.known:
            self.known[piece] = self._error(*piece)
        return self.known[piece]

    def _error(self, low: float, high: float, p: int) -> float:
        axis: Any = self.state.basis.axes[self.i]
        t, v, held = _finer(p, self._parts(low, high, p))
        (nodes, weights), x, w = rule(low, high, p), low + (high - low) * t, (high - low) * v
        both, measure, root = np.append(nodes, x), axis.measure, np.sqrt(w)[:, None]
        signed, table = np.append(-weights, w) * measure(both), axis.polynomials(both)
        smooth, found = not any(low <= pole <= high for pole in self.poles), 0.0
        U = np.empty((0, 0))
        for basis, c in self.functions:
            psi = table @ c
            U = U if U.shape == psi.shape else self._sampled(basis, both)  # a high m has more nodes
            error = abs(np.einsum("x,xi,xi->", signed, U * psi, psi))
            if smooth:  # a fast lattice ripples ψ beyond the last polynomial
                V = U[len(nodes) :] - self.state.mu
                ripple = _beyond(held, V * psi[len(nodes) :] * root) ** 2
                error += np.sum(
                    measure(x) @ (ripple / (abs(V) + (2 * (p + 1) / (high - low)) ** 2))
                )
                if basis is self.state.basis and self._false_wells(held, V, root, x):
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

    def _parts(self, low: float, high: float, p: int) -> int:
        """Of the finer rule. Only dense samples find the features of a Python function."""
        axes = self.state.basis.axes
        others = prod(len(axis.nodes) for axis in axes) / len(axes[self.i].nodes)
        samples = SAMPLES * self.landscape.opaque * min((high - low) / axes[self.i].reach, 1)
        return max(ceil(samples / others / points(p)), 3)

    def _across(self, basis: Basis, c: Array) -> Array:
        """As [polynomial of this axis, node of the others], times the roots of their weights."""
        axes: Any = basis.axes
        each = [
            (a.legendre, 1) if j == self.i else (a.values, a.weights) for j, a in enumerate(axes)
        ]
        values = transform([f for f, _ in each], c) * outer(np.sqrt(np.ravel(w)) for _, w in each)
        return np.moveaxis(values, self.i, 0).reshape(values.shape[self.i], -1)

    def _sampled(self, basis: Basis, x: Array) -> Array:
        """U, as [x, node of the others]."""
        lines = [x if j == self.i else a.nodes for j, a in enumerate(basis.axes)]
        U = np.moveaxis(self.landscape.external(lines), self.i, 0).reshape(len(x), -1)
        return np.where(np.isfinite(U), U, 0)

    def _least(self, x: float) -> float:
        return float(self.landscape.least(self.i, np.array([x]))[0])


@lru_cache(64)
def _finer(p: int, parts: int) -> tuple[Array, Array, Array]:
    """Nodes and weights on (0, 1), and the polynomials that they make orthonormal.

    The parts are uneven, lest a kink in the middle or a symmetry fool both rules alike.
    """
    breaks = np.sin(np.linspace(0, 1.5, parts + 1)) ** 2 / np.sin(1.5) ** 2
    (t, v), widths = rule(0, 1, p), np.diff(breaks)
    x, w = (breaks[:-1, None] + np.outer(widths, t)).ravel(), np.outer(widths, v).ravel()
    return x, w, legvander(2 * x - 1, p) * np.sqrt(np.outer(w, 2 * np.arange(p + 1) + 1))


def _beyond(held: Array, values: Array) -> Array:
    return values - held @ (held.T @ values)
