"""Choosing a grid for a state and its modes, from semiclassical estimates."""

from math import ceil

import numpy as np
from scipy.integrate import cumulative_trapezoid, trapezoid
from scipy.optimize import brentq

from bogolon.errors import ConvergenceError
from bogolon.fd.radial.grid import StretchedGrid
from bogolon.fd.radial.layer import layered_stretch, sound_level
from bogolon.fd.radial.stationary import Solution
from bogolon.fd.radial.stretch import Array, Stretch

MOST_POINTS = 1500


class TooLarge(ConvergenceError):
    """The next grid would pass the limit on size."""

    def __init__(self) -> None:
        super().__init__(
            f"the finite-difference grid would need more than {MOST_POINTS} points. "
            "Try a larger --tol, a smaller a, or fewer --modes or --nodes"
        )


def fitted_grid(state: Solution, energy: float, step: float, decay: float) -> StretchedGrid:
    """A grid for the state and for particles up to `energy`, out to where they fall by e^-decay."""
    stretch = fitted_stretch(state, energy)
    return grid_to(stretch, box(state, energy, decay), step)


def grid_to(stretch: Stretch, radius: float, step: float) -> StretchedGrid:
    size = ceil(stretch.x(np.array([radius]))[0] / step)
    require_size(size)
    return StretchedGrid(stretch, step, size)


def require_size(points: int) -> None:
    if points > MOST_POINTS:
        raise TooLarge


def fitted_stretch(state: Solution, energy: float) -> Stretch:
    """A coordinate in which every wave advances by about a radian per unit."""
    if stretch := layered_stretch(state, energy):
        return stretch
    r, V = state.grid.r, state.potential
    wavenumber = np.sqrt(np.abs(state.mu - V) + state.r_rms**-2)
    peaks = [(2.0 + len(state.nodes), 0.0, min(1.5 / wavenumber[0], state.r_rms))]
    features = [(node, 2 / np.interp(node, r, wavenumber)) for node in state.nodes]
    if state.a > 0:
        features.append((state.surface[0], 2 * state.surface[1]))
    for centre, width in features:  # the second peak cancels the first one's long tail
        peaks += [(4.0, centre, width), (-4.0, centre, width + centre)]
    uniform = 0.8 * np.sqrt(max(energy - max(V.min(), 0), 0) + 3 * state.trap)
    core = -4 / state.phi[0] if state.monopolar else 1.0
    return Stretch(uniform, 2.2 * state.monopolar, core, tuple(peaks))


def level(state: Solution, l: int, n: int) -> float:
    """The Bohr-Sommerfeld energy of a particle with n nodes in the state's mean field."""
    if state.layered and layered_stretch(state, energy := sound_level(state, l, n)):
        return energy
    r, V = _far_potential(state)
    V = V + ((l + 0.5) / r) ** 2

    def excess(energy: float) -> float:
        return trapezoid(np.sqrt(np.maximum(energy - V, 0)), r) - np.pi * (n + 0.5)

    return max(brentq(excess, V.min(), V[-1], xtol=1e-30, rtol=1e-6, maxiter=500), state.mu)


def box(state: Solution, energy: float, decay: float) -> float:
    """The radius at which a particle of this energy has tunnelled down by e^-decay."""
    r, V = _far_potential(state)
    turning = np.flatnonzero(max(energy, V.min()) >= V)[-1]
    r, V = r[turning:], V[turning:]
    exponent = cumulative_trapezoid(np.sqrt(np.maximum(V - energy, 0)), r, initial=0)
    return float(np.interp(decay, exponent, r))


def _far_potential(state: Solution) -> tuple[Array, Array]:
    """The mean field, continued far beyond the state's own grid."""
    r = state.grid.r
    far = 60 / np.sqrt(state.trap) if state.trap else 1e6
    outside = r[-1] + np.geomspace(r[-1] - r[-2], far + 100 * r[-1], 500)
    V = (state.trap * outside) ** 2 - 2 * state.monopolar / outside
    return np.append(r, outside), np.append(state.potential, V)
