"""Moving along a branch of states by the distance that ψ travels, so that a may turn back."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bogolon.fd.general.basis import Orders
from bogolon.fd.general.bdg import Band
from bogolon.fd.general.equation import ROUNDING, Diverged, Equation
from bogolon.fd.general.softness import dense_block, ratio, softness
from bogolon.fd.general.solution import Solution
from bogolon.fd.general.stationary import Jacobian, newton
from bogolon.results.oscillators import Array

PROBE = 1e-6  # the step of ψ in a difference quotient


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
        return point_near(self.state.on(equation), direction, slopes=(self.mu_slope, self.slope))


def point_near(
    guess: Solution,
    held: Array | None = None,
    accuracy: float = 1.0,
    slopes: tuple[float, float] | None = None,
) -> Point:
    """The point with the guess's component along `held`; without it, at its a and heading down.

    If `held` is a nearby tangent, the `slopes` of μ and a along it shorten the search for this one.
    """
    jacobian = Jacobian(guess, held, dense_block(guess))
    state = newton(guess, jacobian, accuracy)
    right = np.zeros(state.c.size + len(jacobian.units))
    right[-1] = -1 if held is None else 1
    near = np.append(jacobian.held, np.append(*slopes) / jacobian.units) if slopes else None
    rtol = max(10 * min(accuracy, state.equation.accuracy), 1e-13)
    tangent = jacobian.solve(state, right, rtol, near)
    tangent /= np.linalg.norm(tangent[: state.c.size])
    mu_slope, slope = jacobian.parameters(tangent)
    return Point(state, tangent[: state.c.size].reshape(state.c.shape), mu_slope, slope)


def distance(first: Point, second: Point) -> float:
    """From one point to another in the same basis, along the first one's tangent."""
    return float(np.vdot(first.direction, second.state.c - first.state.c))


class Softness:
    """That of a sector along a branch. Each point's mode starts the iteration for the next."""

    def __init__(self, orders: Orders, mode: Band | None = None) -> None:
        self.orders, self.mode = orders, mode

    def __call__(self, point: Point) -> float:
        self.mode = softness(point.state, self.orders, self.mode)
        return self.mode.lowest

    def rate(self, point: Point) -> float:
        """Its derivative at the point of the last call, by Hellmann and Feynman."""
        assert self.mode is not None
        return (ratio(point.ahead(PROBE), self.orders, self.mode) - self.mode.lowest) / PROBE


def root(function: Callable[[Point], float], point: Point, other: Point | None = None) -> Point:
    """Where a function vanishes, by the secant method: near a point, or between two."""
    other = other or point.advanced(1e-4)
    goal = max(min(50 * point.state.equation.accuracy, abs(distance(point, other)) / 10), 2e-13)
    before, value, last = function(other), function(point), 0.0
    if abs(before) < abs(value):
        point, other, value, before = other, point, before, value
    opposite = None  # the latest point of the other sign
    for _ in range(40):
        if value == before:
            break
        opposite = other if value * before < 0 else opposite
        step = float(np.clip(distance(point, other) * value / (value - before), -0.05, 0.05))
        if abs(step) < goal or step**2 < goal * abs(last) / 10:
            return replace(point, state=point.ahead(step))
        if opposite and not 0 < step / (width := distance(point, opposite)) < 1:
            step = width / 2
        other, before, point, last = point, value, point.advanced(step), step
        value = function(point)
        if abs(step) < 1e-10 and abs(value) > abs(before) / 2:  # rounding has the last word
            return point
    raise Diverged("the search along the branch did not converge")


def fold_near(point: Point, other: Point | None = None) -> Point:
    return root(lambda p: p.slope, point, other)
