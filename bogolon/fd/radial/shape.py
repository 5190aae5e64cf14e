"""The central density, the peak density and the core radius, between the grid's points."""

import numpy as np
from numpy.polynomial import Chebyshev

from bogolon.fd.radial.stationary import Solution
from bogolon.fd.radial.stretch import Array


def shape(state: Solution) -> list[float]:
    """In the order of `results.stationary.SHAPE`."""
    r, samples = state.grid.r, state.psi**2

    def density(points: Array) -> Array:
        return state.grid.interpolate(state.psi, 0, points) ** 2

    def around(i: int) -> Chebyshev:
        return Chebyshev.interpolate(density, 14, (r[max(i - 1, 0)], r[i + 1]))

    central = peak = float(density(np.zeros(1))[0])
    if top := int(np.argmax(samples)):  # repulsion can push it beyond a node
        curve = around(top)
        peak = max(peak, float(curve(_root(curve.deriv(), r[top]))))
    half = int(np.argmax(samples < central / 2))
    return [central, peak, _root(around(half) - central / 2, (r[half - 1] + r[half]) / 2)]


def _root(f: Chebyshev, x: float) -> float:
    slope = f.deriv()
    for _ in range(6):
        x = np.clip(x - f(x) / slope(x), *f.domain)
    return float(x)
