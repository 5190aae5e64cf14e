"""A cross-check without a grid: outward Runge-Kutta integration, then rescaling."""

from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

from bogolon.errors import ConvergenceError
from bogolon.fd.scope import require_radial
from bogolon.model import Model
from bogolon.problems.settings import RANGES
from bogolon.validation import integer


def shoot(unscaled: Model, nodes: int = 0) -> tuple[Model, float]:
    """Solve the equation of `unscaled` with ψ(0) = 1, and rescale the solution to norm 1.

    Rescaling changes the parameters, so this returns the model that was in fact solved, and
    its μ. The parameters of `unscaled` should be of order 1 or less.
    """
    require_radial(unscaled, "shooting")
    nodes = integer("nodes", nodes, *RANGES["nodes"])
    # With U = φ - μ, a deeper U(0) gives ψ more nodes. The state lies where one more appears.
    shallow, deep = 1 - 8 * np.pi * unscaled.a, -1 - 8 * np.pi * unscaled.a
    for _ in range(30):
        if _outwards(unscaled, deep, nodes).t_events[0].size > nodes:
            break
        deep -= shallow - deep
    while shallow > (middle := (shallow + deep) / 2) > deep:
        if _outwards(unscaled, middle, nodes).t_events[0].size > nodes:
            deep = middle
        else:
            shallow = middle
    path = _outwards(unscaled, deep, nodes)
    r, (_, slope, U, force, norm) = path.t[-1], path.y[:, -1]
    if not abs(slope) < 1e-5:
        raise ConvergenceError("shooting found no state that decays: choose a smaller |a|")
    mu = -float(U + r * force)  # outside the condensate rφ is constant
    if unscaled.monopolar:  # ψ(r) → ψ(r/norm)/norm²
        scaled = Model(a=unscaled.a * norm**2, trap=unscaled.gamma_r / norm**2, monopolar=True)
        return scaled, mu / float(norm) ** 2
    return Model(a=unscaled.a * norm, trap=unscaled.gamma_r), mu


def _outwards(model: Model, U0: float, nodes: int) -> Any:
    """Integrate ψ, ψ', U, U' and the norm until ψ has one node too many or runs away."""

    def rates(r: float, values: Any) -> list[float]:
        psi, slope, U, force, _ = values
        curvature = (U + (model.gamma_r * r) ** 2 + 8 * np.pi * model.a * psi**2) * psi
        source = 8 * np.pi * psi**2 * model.monopolar
        if r == 0:  # there Δf = 3f''
            return [0, curvature / 3, 0, source / 3, 0]
        shell = 4 * np.pi * (r * psi) ** 2
        return [slope, curvature - 2 * slope / r, force, source - 2 * force / r, shell]

    def node(r: float, values: Any) -> float:
        return values[0]

    def runaway(r: float, values: Any) -> float:
        return abs(values[0]) - 2

    node.terminal, runaway.terminal = nodes + 1, True  # type: ignore[attr-defined]
    start = [1, 0, U0, 0, 0]
    return solve_ivp(
        rates, (0, 100), start, "DOP853", events=(node, runaway), rtol=1e-11, atol=1e-13
    )
