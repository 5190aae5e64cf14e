"""A cross-check without a root search: t = -iτ relaxes a wave packet to the ground state."""

from dataclasses import replace

import numpy as np

from bogolon.errors import ConvergenceError
from bogolon.fd.radial.sizing import MOST_POINTS, grid_to
from bogolon.fd.radial.stationary import Solution
from bogolon.fd.radial.stretch import Stretch
from bogolon.fd.scope import require_radial
from bogolon.model import Model
from bogolon.validation import integer, number


def relax(model: Model, r_max: float, points: int = 100) -> Solution:
    """The ground state in a box of radius `r_max`, on one grid and so with no error estimate.

    The steps are implicit Euler steps, whose fixed point does not depend on their length.
    """
    require_radial(model, "imaginary time")
    r_max, points = number("r_max", r_max, 1e-9, 1e9), integer("points", points, 20, MOST_POINTS)
    grid = grid_to(Stretch(0, 0, 1, ((1, 0, r_max / 4),)), r_max, 2 * np.arcsinh(4) / points)
    y = grid.measure * np.exp(-((4 * grid.r / r_max) ** 2))
    state = Solution(grid, y / np.linalg.norm(y), 0, model.a, model.gamma_r, model.monopolar)
    for _ in range(5000):
        V = state.potential - state.potential.min()
        rate = state.parts["kinetic"] + 8 * np.pi * abs(model.a) * np.max(state.psi**2)  # 1/Δτ
        y = np.linalg.solve(grid.monopole[0] + np.diag(V + rate), state.y)
        last, state = state, replace(state, y=y / np.linalg.norm(y))
        if state.r_rms < grid.r[3]:
            break
        if np.linalg.norm(state.y - last.y) < 1e-12:
            return state.balanced("mu")
    raise ConvergenceError(
        "imaginary time found no state: the packet collapsed or did not settle. "
        "Choose a larger a, or an r_max a few times the condensate's radius"
    )
