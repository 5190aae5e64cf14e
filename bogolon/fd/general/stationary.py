"""Solving for a state: descent where the energy has a minimum, and Newton's method anywhere."""

from typing import Any

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetrs

from bogolon.fd.general.basis import outer
from bogolon.fd.general.coupling import linearised, sketched
from bogolon.fd.general.descent import Field, Interaction, Stated, minimise
from bogolon.fd.general.equation import ROUNDING, Diverged
from bogolon.fd.general.krylov import Krylov
from bogolon.fd.general.linearisation import DENSE
from bogolon.fd.general.products import Product
from bogolon.fd.general.regimes import competing, convex, droplet
from bogolon.fd.general.solution import Part, Solution
from bogolon.fd.general.terms import CONTACT
from bogolon.results.oscillators import Array

SLIDING = (1e-6, 400)  # goal and steps: atoms tunnel slowly, so that a small gradient says little
EVAPORATING = 0.1  # a droplet's ψ that slides further was past its fold


def descend(state: Solution, goal: float = 1e-4, steps: int = 400) -> tuple[Solution, bool]:
    """Towards the energy's minimum, and whether the preconditioned gradient fell to `goal`."""
    equation, basis, a = state.equation, state.basis, state.a
    powers, long_range = equation.local.powers(CONTACT * a), equation.long_range
    if compiled := powers.keys() in ({1}, {1, 1.5}) and not (long_range.shear or long_range.offset):
        convolution = long_range and (long_range.there, long_range.kernel, long_range.back)
        mean = Interaction(state.psi, state.far, powers[1], powers.get(1.5, 0), convolution)
    else:
        mean = Stated(
            state.psi,
            state.mean_field,
            lambda psi: equation.mean_field(psi * psi, a),
            lambda psi, f: np.vdot(basis.weights * f, equation.exchange(psi, f, a)),
        )
    fields = [_field(field) for field in state.fields]
    reached = minimise(fields, mean, basis.weights, equation.external, goal, steps)
    mu = np.array([field.mu for field in fields]) if equation.mixed else fields[0].mu
    found = Solution(equation, basis.joined([field.coefficients for field in fields]), a, mu)
    vars(found).update({"psi": mean.psi, "far" if compiled else "mean_field": mean.rest})
    return found, reached


def _field(field: Solution) -> Field:
    """Its preconditioner is the Hamiltonian's separable part, plus a constant."""
    equation, basis = field.equation, field.basis
    each = zip(basis.axes, equation.one_body, field.cuts, strict=True)
    levels, rotations = zip(
        *(axis.levels(matrix + (axis.projector * cut) @ axis.values) for axis, matrix, cut in each),
        strict=True,
    )
    shift = min(level[1] - level[0] for level in levels)
    if isinstance(field, Part) or equation.external is not None or equation.local.others:
        shift += field.motion / 2
    else:
        shift += abs(np.vdot(basis.weights * field.psi, field.mean_field * field.psi))
    inverse = 1 / (outer((level - level[0] for level in levels), np.add) + shift)
    matrices = basis.values, basis.project, equation.matrices
    turns = Product([r.T for r in rotations]), Product(rotations)
    return Field(field.c, equation.model.fraction, *matrices, inverse, turns)


def settled(guess: Solution) -> Solution:
    """The minimum to the equation's accuracy. Descent is cheaper, if nothing is soft."""
    equation = guess.equation
    if guess.final:
        return guess
    if convex(equation.model, guess.a):
        # The gradient understates the error by at most about μ over the lowest level spacing.
        spacing = 4 * min(equation.landscape.gammas)
        goal = 20 * equation.accuracy * spacing / (spacing + abs(guess.mu))
        guess, reached = descend(guess, max(goal, 10 * ROUNDING))
        if reached and goal > 10 * ROUNDING:
            vars(guess)["final"] = True
            return guess
    try:
        return newton(guess)
    except Diverged:
        if not (competing(model := equation.model) or droplet(model)):
            raise
        # Crystals and long droplets are soft: a finer basis may move them out of Newton's reach.
        slid = descend(guess, *SLIDING)[0]
        if droplet(model) and np.linalg.norm(slid.c - guess.c) > EVAPORATING:
            raise
    return newton(slid)


class Jacobian:
    """Of the equation, each field's norm and one more condition, with respect to (ψ, μ, a).

    The condition holds ψ's component along `held`, which passes folds, or else a.
    It may be applied at any state near the one that it was preconditioned for.
    """

    def __init__(self, state: Solution, held: Array | None = None, most: int = DENSE[1]) -> None:
        self.held = np.zeros(state.c.size) if held is None else held.ravel()
        self.holds_a = float(held is None)
        self.sketch = sketch = sketched(linearised(state), 0, most)
        # In these units a change of μ or a weighs as much as one of ψ.
        self.units = np.array([*[state.motion] * len(state.basis.fields), state.a_scale])
        self.size, self.krylov = state.c.size, Krylov()
        columns, rows = (sketch.into(x)[:, sketch.low] for x in self._borders(state))
        corner = np.diag([*0 * self.units[1:], self.holds_a])
        self.factors = dgetrf(np.block([[sketch.low_plus, columns.T], [rows, corner]]))[:2]

    def solve(
        self, state: Solution, right: Array, rtol: float, guess: Array | None = None
    ) -> Array:
        """The change of (ψ, μ, a), the last ones in `units`."""
        operator, (columns, rows) = linearised(state), self._borders(state)

        def apply(x: Array) -> Array:
            conditions = rows @ x[: self.size]
            conditions[-1] += self.holds_a * x[-1]
            equation = operator.plus(x[: self.size]) + x[self.size :] @ columns
            return self._roughly(np.concatenate([equation, conditions]))

        # Only where nothing is soft does a small residual mean a small error.
        soft = state.attraction or not self.holds_a or state.equation.external is not None
        soft = soft or state.equation.mixed
        atol = 0.0 if soft else state.equation.accuracy
        guess = 0 * right if guess is None else guess
        return self.krylov.solve(apply, self._roughly(right), guess, rtol, atol)

    def parameters(self, step: Array) -> tuple[Any, float]:
        """A step's change of μ and of a."""
        *mu, a = (step[self.size :] * self.units).tolist()
        return np.array(mu) if mu[1:] else mu[0], a

    def moved(self, state: Solution, step: Array) -> Solution:
        mu, a = self.parameters(step)
        c = state.c + step[: self.size].reshape(state.c.shape)
        return Solution(state.equation, c, state.a + (0 if self.holds_a else a), state.mu + mu)

    def _borders(self, state: Solution) -> tuple[Array, Array]:
        own, push = state.directions, state.equation.slope(state.psi**2) * state.psi
        columns = np.vstack([-own, state.basis.project(push).ravel()])
        return self.units[:, None] * columns, np.vstack([own, self.held])

    def _roughly(self, right: Array) -> Array:
        sketch, rotated = self.sketch, self.sketch.into(right[: self.size])
        low = dgetrs(*self.factors, np.concatenate([rotated[sketch.low], right[self.size :]]))[0]
        rotated /= sketch.plus
        rotated[sketch.low] = low[: len(sketch.low)]
        return np.concatenate([sketch.out_of(rotated), low[len(sketch.low) :]])


def newton(state: Solution, jacobian: Jacobian | None = None, accuracy: float = 1.0) -> Solution:
    """The state near a guess; by default at the guess's a."""
    jacobian, accuracy = jacobian or Jacobian(state), min(accuracy, state.equation.accuracy)
    limit, fractions = 1.0, np.array([x.fraction for x in state.equation.model.species])
    for _ in range(16):
        residual = state.basis.scaled(state.c, state.mu) - state.h_psi
        lacks = fractions * (1 - state.basis.dots(state.c, state.c))
        right = np.concatenate([residual.ravel(), lacks / 2, [0]])
        step = jacobian.solve(state, right, 1e-4)
        if not (size := float(np.linalg.norm(step))) < limit:
            if size < 5e4 * state.rounding:  # rounding, amplified near a fold
                return state
            break
        state, limit = jacobian.moved(state, step), 0.9 * size
        if size < 100 * accuracy:
            return state
    raise Diverged("Newton's method lost the state")
