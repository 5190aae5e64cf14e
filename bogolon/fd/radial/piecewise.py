"""The paper's scheme: second-order differences, the trapezoidal rule and Powell's method."""

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.optimize import root

from bogolon.fd.radial.grid import Grid
from bogolon.fd.radial.stationary import Diverged, Solution, newton_step
from bogolon.fd.radial.stretch import Array


class PiecewiseGrid(Grid):
    """`steps` equal steps between each pair of `edges`, which run from 0 to r_max.

    rR vanishes at both ends, which says that ψ'(0) = 0 and ψ(r_max) = 0.
    """

    def __init__(self, edges: Array, steps: int) -> None:
        pieces = np.linspace(edges[:-1], edges[1:], steps, endpoint=False, axis=1)
        self._ends = np.append(pieces, edges[-1])
        self._steps = np.diff(self._ends)
        self.r = self._ends[1:-1]
        self.weight = (self._steps[:-1] + self._steps[1:]) / 2
        shape = len(self._steps), len(self.r)
        difference = np.eye(*shape) - np.eye(*shape, k=-1)
        self._gradient = difference / np.sqrt(np.outer(self._steps, self.weight))

    def gradient(self, l: int) -> Array:
        return self._gradient

    def green(self, l: int) -> Array:
        """The multipole integral by the trapezoidal rule.

        For l = 0 that is also the exact solution of the three-point Poisson equation with
        φ'(0) = 0 and φ(r_max) = -2/r_max, so φ need not be an unknown of the root search.
        """
        lesser, greater = np.minimum.outer(self.r, self.r), np.maximum.outer(self.r, self.r)
        kernel = (lesser / greater) ** l / greater / (2 * l + 1)
        return self.measure[:, None] * kernel * self.measure

    def interpolate(self, values: Array, l: int, r: Array, coulomb_tail: bool = False) -> Array:
        end = self._ends[-1]
        values = np.concatenate([values, values[-1:] * coulomb_tail * self.r[-1] / end])
        points = np.append(-self._ends[:0:-1], self._ends[1:])
        mirrored = np.concatenate([(-1) ** l * values[::-1], values])
        return make_interp_spline(points, mirrored, k=5)(np.minimum(r, end))

    def samples(self) -> Array:
        return self._ends


def powell(guess: Solution, free: str) -> Solution:
    """Solve for ψ and the free parameter by Powell's hybrid method (MINPACK)."""
    # MINPACK measures steps and residuals by their plain length, so make them of order 1.
    J = guess.jacobian(free)
    rows = 1 / np.abs(J[:, :-1]).max(axis=1)
    units = np.append(np.ones_like(guess.y), 1 / np.linalg.norm(rows * J[:, -1]))
    origin = np.append(guess.y, 0)

    def trial(x: Array) -> Solution:
        return guess.moved(units * (x - origin), free)

    found = root(
        lambda x: rows * trial(x).residual(),
        origin,
        jac=lambda x: rows[:, None] * trial(x).jacobian(free) * units,
        method="hybr",
        options={"xtol": 1e-14, "factor": 0.3, "maxfev": 200},
    )
    state = trial(found.x)
    # MINPACK calls a stall at rounding level a failure, so judge the answer itself.
    if not np.linalg.norm(newton_step(state, free)[:-1]) < 1e-10:
        raise Diverged
    return state
