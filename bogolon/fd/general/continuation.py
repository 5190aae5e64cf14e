"""Moving along a branch of states by the distance that ψ travels, so that a may turn back."""

from collections.abc import Callable
from dataclasses import dataclass
from math import sqrt
from typing import Any

import numpy as np

from bogolon.fd.general.equation import ROUNDING, Diverged, Equation
from bogolon.fd.general.solution import Solution
from bogolon.fd.general.stationary import Jacobian, newton
from bogolon.results.oscillators import Array


@dataclass(frozen=True, eq=False)
class Point:
    """A state with its branch's tangent, which points along the ground branch to its fold."""

    state: Solution
    direction: Array  # dψ/ds, of norm 1
    mu_slope: Any
    slope: float  # da/ds, which is 0 at a fold
    blur: float = 0.0  # how far off along the branch it may be

    def ahead(self, s: float) -> Solution:
        """A guess for the state at this distance."""
        state = self.state
        mu, a = state.mu + s * self.mu_slope, state.a + s * self.slope
        return Solution(state.equation, state.c + s * self.direction, a, mu)

    def advanced(self, s: float) -> "Point":
        slopes = self.mu_slope, self.slope
        return point_near(self.ahead(s), self.direction, max(1e-4 * abs(s), ROUNDING), slopes)

    def reversed(self) -> "Point":
        return Point(self.state, -self.direction, -self.mu_slope, -self.slope)

    def on(self, equation: Equation) -> "Point":
        """The corresponding point in another basis, or of a similar model."""
        direction = equation.basis.taken_from(self.state.basis, self.direction)
        return point_near(self.state.on(equation), direction)


def point_near(
    guess: Solution,
    held: Array | None = None,
    accuracy: float = 1.0,
    slopes: tuple[float, float] | None = None,
) -> Point:
    """The point with the guess's component along `held`; without it, at its a and heading down.

    If `held` is a nearby tangent, the `slopes` of μ and a along it shorten the search for this one.
    """
    jacobian = Jacobian(guess, held)
    accuracy = min(accuracy, guess.equation.accuracy)
    state = newton(guess, jacobian, accuracy)
    right = np.zeros(state.c.size + len(jacobian.units))
    right[-1] = -1 if held is None else 1
    near = np.append(jacobian.held, np.append(*slopes) / jacobian.units) if slopes else None
    tangent = jacobian.solve(state, right, max(10 * accuracy, 1e-13), near)
    tangent /= np.linalg.norm(tangent[: state.c.size])
    mu_slope, slope = jacobian.parameters(tangent)
    return Point(state, tangent[: state.c.size].reshape(state.c.shape), mu_slope, slope)


def distance(first: Point, second: Point) -> float:
    """From one point to another in the same basis, along the first one's tangent."""
    return float(np.vdot(first.direction, second.state.c - first.state.c))


def root(function: Callable[[Point], float], point: Point, other: Point | None = None) -> Point:
    """Where a function vanishes, by the secant method: near a point, or between two."""
    other = other or point.advanced(1e-4)
    goal = max(min(100 * point.state.equation.accuracy, 1e-4 * abs(distance(point, other))), 2e-13)
    value, other_value = function(point), function(other)
    opposite = other if value * other_value < 0 else None  # of the other sign than `point`
    for _ in range(40):
        if abs(other_value) < abs(value) and opposite in (None, other):
            point, other, value, other_value = other, point, other_value, value
            opposite = opposite and other
        if value == other_value:
            break
        step = float(np.clip(distance(point, other) * value / (value - other_value), -0.05, 0.05))
        if abs(step) < goal:
            return point
        if opposite and not 0 < step / (width := distance(point, opposite)) < 1:
            step = width / 2
        other, other_value = point, value
        point = point.advanced(step)
        value = function(point)
        if value * other_value < 0:
            opposite = other
        if abs(step) < 1e-10 and abs(value) > abs(other_value) / 2:  # rounding has the last word
            return point
    raise Diverged("the search along the branch did not converge")


def fold_near(point: Point, other: Point | None = None) -> Point:
    return root(lambda p: p.slope, point, other)


def beside_fold(fold: Point, a: float, excited: bool) -> Point:
    """The point at an a just short of the fold's, on either side."""
    probe = 1e-3 if excited else -1e-3
    curvature = fold.advanced(probe).slope / probe
    if curvature * (a - fold.state.a) <= 0:
        raise Diverged("the fold is not a simple one")
    s = sqrt(2 * (a - fold.state.a) / curvature) * np.sign(probe)
    near = fold.advanced(float(np.clip(s, -0.05, 0.05)))
    return root(lambda p: p.state.a - a, near, near.advanced(s / 100))
