"""The equation on a grid whose outer half absorbs outgoing waves, by a potential -iW.

Means are taken within a window that does not depend on the box, so they converge as it grows.
"""

from math import erfc

import numpy as np

from bogolon.fd.radial.grid import StretchedGrid
from bogolon.fd.radial.propagation.fixed import Propagation
from bogolon.problems.experiment import Array, Experiment, Snapshot
from bogolon.problems.starts import Start

OPACITY = 800  # W at the wall, times the box over the typical wave number
SHARPNESS = 10  # the window's radius over the width of its rim


class Absorbing(Propagation):
    """y ends in the norm and the energy that have been absorbed."""

    def __init__(
        self,
        experiment: Experiment[Start],
        grid: StretchedGrid,
        ls: list[int],
        accuracy: float,
        window: float,
    ) -> None:
        super().__init__(experiment, grid, ls, accuracy)
        self.y0, self.info["window"] = np.append(self.y0, [0, 0]), window
        r = grid.r  # a larger box absorbs more gently, and so reflects less
        depth = np.maximum(2 * r / r[-1] - 1, 0)
        self.absorption = OPACITY * experiment.rate**0.5 / r[-1] * depth**5
        self.window = np.array([erfc(SHARPNESS * (x / window - 1)) / 2 for x in r])

    def begin(self, u: Array, kinetic: Array) -> Array:
        """The core changes little, so the linear part takes all of its first mean field."""
        self.trap = self.experiment.trap(0.0)
        self.shift = self.solid_angle @ self.mean_field(0.0, abs(self.Y @ u) ** 2) / (4 * np.pi)
        return self.diagonalise(u, kinetic, self.trap**2 * self.r2 + self.shift)

    def velocity(self, t: float, y: Array) -> Array:
        phase, c, psi, density = self.state(t, y)
        force = self.coefficients(self.potential(t, density) * psi)
        sink = self.coefficients(self.absorption * psi)
        change = np.empty_like(y)
        change[:-2] = (phase.conj() * (-1j * force - sink)).ravel()
        change[-2:] = 2 * np.vdot(c, sink).real, 2 * np.vdot(self.levels * c + force, sink).real
        return change

    def observe(self, t: float, y: Array) -> Snapshot:
        _, c, psi, density = self.state(t, y)
        inside, (norm, energy) = self.snapshot(t, c, psi, density, self.window), y[-2:].real
        return inside._replace(
            norm=inside.norm + norm,
            energy=inside.energy + energy,
            lost=norm + self.mean(density, 1 - self.window),
        )
