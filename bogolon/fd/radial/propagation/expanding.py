"""The equation on a grid that expands with the cloud, so that a long flight is cheap.

With ψ = b^(-3/2) exp(i ḃ r²/4b) φ(r/b), φ obeys the same equation in the time dτ = dt/b², with
a/b, b times the 1/r attraction, and the trap Ω² = b⁴γ² + b³b̈/4. That holds for any b(t). Here Ω
is chosen so that φ meets the virial theorem, and so keeps its size.
"""

from typing import Any

import numpy as np

from bogolon.fd.radial.propagation.fixed import Propagation, apply
from bogolon.problems.experiment import Array, Snapshot


class Expanding(Propagation):
    """y ends in b, ḃ, τ and a common phase."""

    def begin(self, u: Array, kinetic: Array) -> Array:
        speed = np.vdot(self.r2 * u, apply(kinetic, u)).imag / np.vdot(u, self.r2 * u).real
        u = u * np.exp(-0.25j * speed * self.r2)  # the grid takes over any flow of the start
        density = abs(self.Y @ u) ** 2
        contact, gravity = self.contact(0.0, density), self.gravity(density)
        trap = self._trap(np.vdot(u, apply(kinetic, u)).real, density, contact, gravity)
        potential = trap * self.r2 + self.solid_angle @ (contact + gravity) / (4 * np.pi)
        return np.append(self.diagonalise(u, kinetic, potential), [1, speed, 0, 0])

    def velocity(self, t: float, y: Array) -> Array:
        b, speed = y[-4:-2].real
        phase, c, psi, density = self.state(t, y)
        contact, gravity = self.contact(t, density) / b, self.gravity(density) * b
        trap = self._trap(self.kinetic(c, density), density, contact, gravity)
        potential = contact + gravity + (trap * self.r2 - self.linear)
        mean = self.mean(density, potential) / self.experiment.start.norm
        change = np.empty_like(y)
        force = self.coefficients((potential - mean) * psi)
        change[:-4] = (-1j / b**2 * phase.conj() * force).ravel()
        acceleration = 4 * (trap / b**3 - self.experiment.trap(t) ** 2 * b)
        change[-4:] = speed, acceleration, 1 / b**2, mean / b**2
        return change

    def squared_sizes(self, y: Array, changes: Array) -> Array:
        b, experiment = y[-4].real, self.experiment
        weights = np.array([1 / b, experiment.start.r2 / 4, experiment.rate, 1]) ** 2
        return super().squared_sizes(y, changes[:, :-4]) + abs(changes[:, -4:]) ** 2 @ weights

    def peak_density(self, t: float, y: Array) -> float:
        return super().peak_density(t, y) / y[-4].real ** 3

    def observe(self, t: float, y: Array) -> Snapshot:
        b, speed, _, angle = y[-4:].real
        _, c, psi, density = self.state(t, y)
        return self.snapshot(t, c, psi * np.exp(-1j * angle), density, None, b, speed)

    def state(self, t: float, y: Array) -> tuple[Array, Array, Array, Array]:
        return super().state(y[-2].real, y)

    def _trap(self, kinetic: float, density: Array, contact: Array, gravity: Any) -> float:
        """Ω², from the virial theorem."""
        pressure = kinetic + self.mean(density, 0.75 * contact + 0.25 * gravity)
        return pressure / self.mean(density, self.r2)
