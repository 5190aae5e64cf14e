"""Solving for a state: descent where the energy has a minimum, and Newton's method anywhere."""

from dataclasses import replace

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetrs
from scipy.sparse.linalg import LinearOperator, gmres

from bogolon.fd.anisotropic.basis import outer, transform
from bogolon.fd.anisotropic.linearisation import Linearisation, Sketch
from bogolon.fd.anisotropic.solution import CONTACT, Diverged, Solution
from bogolon.results.oscillators import Array


def descend(state: Solution) -> Solution:
    """Near the energy's minimum, by preconditioned conjugate gradients. It needs a ≥ `safe_a`."""
    levels, rotations = zip(*map(np.linalg.eigh, state.equation.one_body), strict=True)
    gaps = outer((level - level[0] for level in levels), np.add)
    shift = min(level[1] - level[0] for level in levels)
    shift += sum(abs(part) for name, part in state.parts.items() if name not in ("kinetic", "trap"))
    direction, before, product = np.zeros_like(state.c), np.zeros_like(state.c), 1.0
    for _ in range(400):
        c = state.c
        state = _with_mu(state)
        residual = state.h_psi - state.mu * c
        pull = transform(rotations, transform([r.T for r in rotations], residual) / (gaps + shift))
        pull -= np.vdot(c, pull) * c
        if np.linalg.norm(pull) < 1e-4:
            break
        direction *= max(np.vdot(pull, residual - before) / product, 0)
        direction -= pull + np.vdot(c, direction) * c
        before, product = residual, float(np.vdot(pull, residual))
        slope, size = np.vdot(direction, residual), np.linalg.norm(direction)
        curvature = np.vdot(direction, Linearisation(state).plus(direction))
        moved = c - slope / max(curvature, abs(slope) * size / 0.2) * direction
        state = replace(state, c=moved / np.linalg.norm(moved))
    return _with_mu(state)


def _with_mu(state: Solution) -> Solution:
    found = replace(state, mu=float(np.vdot(state.c, state.h_psi)))
    vars(found).update({name: vars(state)[name] for name in ("psi", "mean_field", "h_psi")})
    return found


class Jacobian:
    """Of the equation, the norm and one more condition, with respect to (ψ, μ, a).

    The condition holds ψ's component along `held`, which passes folds, or else a.
    It may be applied at any state near the one that it was preconditioned for.
    """

    def __init__(self, state: Solution, held: Array | None = None) -> None:
        self.held = np.zeros(state.c.size) if held is None else held.ravel()
        self.holds_a = float(held is None)
        self.sketch = sketch = Sketch(Linearisation(state))
        # In these units a change of μ or a weighs as much as one of ψ.
        self.units = np.array([state.energy_scale, state.a_scale])
        columns, rows = (sketch.into(x)[:, sketch.low] for x in self._borders(state))
        corner = np.diag([0, self.holds_a])
        self.factors = dgetrf(np.block([[sketch.low_plus, columns.T], [rows, corner]]))[:2]

    def solve(self, state: Solution, right: Array, rtol: float) -> Array:
        """The change of (ψ, μ, a), the last two in `units`."""
        operator, (columns, rows) = Linearisation(state), self._borders(state)

        def apply(x: Array) -> Array:
            conditions = rows @ x[:-2]
            conditions[1] += self.holds_a * x[-1]
            equation = operator.plus(x[:-2]) + x[-2:] @ columns
            return self._roughly(np.concatenate([equation, conditions]))

        matrix = LinearOperator((len(right),) * 2, apply, dtype=float)
        # Only where nothing is soft does a small residual mean a small error.
        atol = 0.0 if state.attraction or not self.holds_a else state.equation.accuracy
        return gmres(matrix, self._roughly(right), rtol=rtol, atol=atol, restart=80, maxiter=2)[0]

    def moved(self, state: Solution, step: Array) -> Solution:
        mu, a = (step[-2:] * self.units).tolist()
        c = state.c + step[:-2].reshape(state.c.shape)
        return Solution(state.equation, c, state.a + (0 if self.holds_a else a), state.mu + mu)

    def _borders(self, state: Solution) -> tuple[Array, Array]:
        c, cube = state.c.ravel(), state.basis.project(state.psi**2 * state.psi).ravel()
        return self.units[:, None] * np.array([-c, CONTACT * cube]), np.array([c, self.held])

    def _roughly(self, right: Array) -> Array:
        sketch, rotated = self.sketch, self.sketch.into(right[:-2])
        low = dgetrs(*self.factors, np.concatenate([rotated[sketch.low], right[-2:]]))[0]
        rotated /= sketch.plus
        rotated[sketch.low] = low[:-2]
        return np.concatenate([sketch.out_of(rotated), low[-2:]])


def newton(state: Solution, jacobian: Jacobian | None = None, accuracy: float = 1.0) -> Solution:
    """The state near a guess; by default at the guess's a."""
    jacobian, accuracy = jacobian or Jacobian(state), min(accuracy, state.equation.accuracy)
    limit = 1.0
    for _ in range(16):
        residual = state.mu * state.c - state.h_psi
        right = np.append(residual, [(1 - np.vdot(state.c, state.c)) / 2, 0])
        step = jacobian.solve(state, right, 1e-4)
        if not (size := float(np.linalg.norm(step))) < limit:
            if size < 1e-10:  # rounding, amplified near a fold
                return state
            break
        state, limit = jacobian.moved(state, step), 0.9 * size
        if size < 100 * accuracy:
            return state
    raise Diverged("Newton's method lost the state")
