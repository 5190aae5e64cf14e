"""Solving for a state: descent where the energy has a minimum, and Newton's method anywhere."""

from math import sqrt

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetrs
from scipy.sparse.linalg import LinearOperator, gmres

from bogolon.fd.general.basis import outer
from bogolon.fd.general.linearisation import Linearisation, Sketch
from bogolon.fd.general.products import Product
from bogolon.fd.general.solution import CONTACT, ROUNDING, Diverged, Solution, competing
from bogolon.results.oscillators import Array

SLIDING = (1e-6, 400)  # goal and steps: atoms tunnel slowly, so that a small gradient says little


def descend(state: Solution, goal: float = 1e-4, steps: int = 400) -> tuple[Solution, bool]:
    """Towards the energy's minimum by conjugate gradients, and whether the gradient fell to `goal`.

    The preconditioner is the one-body Hamiltonian's separable part, plus a constant.
    """
    equation, basis, a = state.equation, state.basis, state.a
    each = zip(basis.axes, equation.one_body, state.cuts, strict=True)
    levels, rotations = zip(
        *(
            axis.levels(matrix if cut is None else matrix + (axis.projector * cut) @ axis.values)
            for axis, matrix, cut in each
        ),
        strict=True,
    )
    into, out_of = Product([r.T for r in rotations]), Product(rotations)
    c, psi, field = state.c, state.psi, state.mean_field
    linear = equation.linear(c)
    gap = min(level[1] - level[0] for level in levels)
    shift = gap + abs(np.vdot(basis.weights * psi, field * psi))
    if equation.external is not None or equation.local.others:
        shift = gap + state.motion / 2
    field, cubic = equation.with_external(field), equation.cubic
    inverse = 1 / (outer((level - level[0] for level in levels), np.add) + shift)
    direction, before, product = np.zeros_like(c), np.zeros_like(c), 1.0
    for step in range(steps + 1):
        residual = linear + basis.project(field * psi)
        mu = float(np.vdot(c, residual))
        residual -= mu * c
        pull = into.weighted(residual, inverse, out_of)
        pull -= np.vdot(c, pull) * c
        if (reached := bool(np.vdot(pull, pull) < goal**2)) or step == steps:
            break
        direction *= max(np.vdot(pull, residual - before) / product, 0)
        direction -= pull + np.vdot(c, direction) * c
        before, product = residual, float(np.vdot(pull, residual))
        slope, square = float(np.vdot(direction, residual)), float(np.vdot(direction, direction))
        f, change = basis.values(direction), equation.linear(direction)
        if cubic:
            second = 3 * field * f
        else:
            second = (field + 2 * equation.stiffness(psi * psi, a)) * f
            if equation.long_range:
                second += 2 * psi * equation.long_range(psi * f)
        curvature = np.vdot(direction, change) - mu * square + np.vdot(basis.weights * f, second)
        length = -slope / max(float(curvature), abs(slope) * sqrt(square) / 0.2)
        c = c + length * direction
        norm = sqrt(np.vdot(c, c))
        c, psi, linear = c / norm, (psi + length * f) / norm, (linear + length * change) / norm
        field = equation.with_external(equation.mean_field(psi * psi, a))
    return Solution(equation, c, a, mu), reached


def settled(guess: Solution) -> Solution:
    """The energy's minimum to the equation's accuracy. With contact alone, descent is cheaper."""
    equation = guess.equation
    # The gradient understates the error by at most about μ over the lowest level spacing.
    spacing = 4 * min(equation.landscape.gammas)
    goal = 5 * equation.accuracy * spacing / (spacing + abs(guess.mu))
    if goal > 10 * ROUNDING and equation.cubic and not guess.attraction:
        guess, reached = descend(guess, goal, 150)
        if reached:
            return guess
    try:
        return newton(guess)
    except Diverged:
        if not competing(equation.model):
            raise
    # A crystal is soft, so that a finer basis may move it further than Newton's method reaches.
    return newton(descend(guess, *SLIDING)[0])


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
        self.units = np.array([state.motion, state.a_scale])
        columns, rows = (sketch.into(x)[:, sketch.low] for x in self._borders(state))
        corner = np.diag([0, self.holds_a])
        self.factors = dgetrf(np.block([[sketch.low_plus, columns.T], [rows, corner]]))[:2]

    def solve(
        self, state: Solution, right: Array, rtol: float, guess: Array | None = None
    ) -> Array:
        """The change of (ψ, μ, a), the last two in `units`."""
        operator, (columns, rows) = Linearisation(state), self._borders(state)

        def apply(x: Array) -> Array:
            conditions = rows @ x[:-2]
            conditions[1] += self.holds_a * x[-1]
            equation = operator.plus(x[:-2]) + x[-2:] @ columns
            return self._roughly(np.concatenate([equation, conditions]))

        matrix = LinearOperator((len(right),) * 2, apply, dtype=float)
        # Only where nothing is soft does a small residual mean a small error.
        soft = state.attraction or not self.holds_a or state.equation.external is not None
        atol = 0.0 if soft else state.equation.accuracy
        return gmres(
            matrix, self._roughly(right), guess, rtol=rtol, atol=atol, restart=80, maxiter=2
        )[0]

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
            if size < 5e4 * state.rounding:  # rounding, amplified near a fold
                return state
            break
        state, limit = jacobian.moved(state, step), 0.9 * size
        if size < 100 * accuracy:
            return state
    raise Diverged("Newton's method lost the state")
