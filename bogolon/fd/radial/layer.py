"""Strong repulsion: a smooth bulk under a surface layer of thickness δ ≪ R.

The bulk carries only sound, whose waves are far longer than a free particle's. So the points
crowd at the surface, and their number grows only as log(R/δ).
"""

import numpy as np

from bogolon.errors import ConvergenceError
from bogolon.fd.radial.grid import StretchedGrid
from bogolon.fd.radial.stationary import THICKEST_SKIN, Solution, newton
from bogolon.fd.radial.stretch import Stretch
from bogolon.fd.thomas_fermi.cloud import Cloud, skin
from bogolon.model import Model

THINNEST_SKIN = 2e-7  # δ/R. Rounding blurs a thinner layer
THINNEST_WITH_NODES = 5e-3  # the modes of every l up to (R/δ)^(3/2) may grow


def layered_state(model: Model, nodes: int, accuracy: float) -> Solution | None:
    """The state, from the Thomas-Fermi limit; None if that is no good guess."""
    thickness = skin(model)
    if nodes and thickness < THINNEST_WITH_NODES:
        raise ConvergenceError(
            f"a = {model.a:g} is beyond the reach of finite differences for a state with nodes, "
            "which are then too sharp. Choose a smaller a, or leave --nodes out"
        )
    if thickness < THINNEST_SKIN:
        raise ConvergenceError(
            f"a = {model.a:g} is beyond the reach of finite differences: the surface layer is "
            f"{thickness:.0e} of the radius. Use --method thomas-fermi, or leave --method out"
        )
    if nodes or thickness > THICKEST_SKIN:
        return None
    cloud = Cloud(model)
    R, delta = cloud.radius, thickness * cloud.radius
    stretch = _stretch(R, delta, 0, 0)
    grid = StretchedGrid(stretch, 1.0, int(stretch.x(np.array([R + 9 * delta]))[0]) + 1)
    # In the layer 8πa ψ² δ² is a function of z = (r - R)/δ: -z within, an Airy tail without.
    z = (grid.r - R) / delta
    bulk = 8 * np.pi * model.a * delta**2 * cloud.density(np.minimum(grid.r / R, 1) ** 2)
    bulk = np.where(z < 0, bulk, -z * np.sqrt(1 + np.abs(z)))
    y = grid.measure * np.sqrt(np.logaddexp(0, 5 * bulk))
    guess = Solution(grid, y / np.linalg.norm(y), cloud.mu, model.a, model.gamma_r, model.monopolar)
    return newton(guess, "mu", accuracy)


def sound_level(state: Solution, l: int, count: int) -> float:
    """μ + ω for the highest of these modes, were the cloud as dense throughout as at its centre."""
    k = np.sqrt(2 * count**2 + 2 * count * l + 3 * count + l) / state.surface[0]
    return float(state.mu + k * np.sqrt(k**2 + 2 * state.contact[0]))


def layered_stretch(state: Solution, energy: float) -> Stretch | None:
    """None if the modes up to this energy leave the cloud, as free particles."""
    omega, pressure = max(energy - state.mu, 0), state.contact[0]
    if not state.layered or omega > pressure / 2:
        return None
    return _stretch(*state.surface, omega / np.sqrt(2 * pressure), omega)


def _stretch(R: float, delta: float, k: float, omega: float) -> Stretch:
    """For sound of wavenumber k at the centre, which shortens towards the surface."""
    turning = omega * delta**2  # how many δ outside it a particle of this energy turns back
    weight = 4 + max(k * R / 10, turning**1.5)
    width = delta * (2 + turning)
    return Stretch(2 * k + 8 / R, 0, 1, ((weight, R, width), (-weight, R, width + R)))
