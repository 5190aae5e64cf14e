"""The equation on a fixed grid with a hard wall.

The linear part is diagonalised and propagated exactly, so a fine grid does not force short
steps: y holds the coefficients of its eigenstates in the interaction picture. The mean field
acts on Gauss-Legendre nodes in cos θ, enough of them to make its matrix elements exact.
"""

from typing import Any

import numpy as np
from numpy.polynomial import legendre

from bogolon.fd.radial.grid import StretchedGrid
from bogolon.problems.experiment import Array, Experiment, Snapshot
from bogolon.problems.starts import Start
from bogolon.results.waves import PartialWaves


class Propagation:
    """The `System` of an experiment on one grid, with the harmonics of the given l.

    ψ and the density are held at [node, r], times the grid's measure and its square.
    """

    def __init__(
        self, experiment: Experiment[Start], grid: StretchedGrid, ls: list[int], accuracy: float
    ) -> None:
        self.experiment, self.grid, self.ls, self.accuracy = experiment, grid, ls, accuracy
        self.channels, self.size = tuple((l, 0) for l in ls), len(ls) * grid.size
        self.r2, self._contact = grid.r**2, 8 * np.pi / grid.measure**2
        self._radii = grid.samples()[::2]
        experiment.require_room(len(ls) * len(self._radii))
        self.info: dict[str, Any] = {
            "l_max": ls[-1],
            "points": grid.size,
            "r_max": float(grid.r[-1]),
        }
        self._set_angles()
        self._readout = {
            parity: grid.interpolate(np.diag(1 / grid.measure), parity, self._radii)
            for parity in {l % 2 for l in ls}
        }
        start, u = experiment.start, np.zeros((len(ls), grid.size), complex)
        u[[ls.index(l) for l, _ in start.channels]] = start.radial(grid.r) * grid.measure
        u *= np.sqrt(start.norm) / np.linalg.norm(u)
        self.y0 = self.begin(u, np.array([grid.kinetic(l) for l in ls]))

    def _set_angles(self) -> None:
        top, even = self.ls[-1], all(l % 2 == 0 for l in self.ls)
        nodes, weights = legendre.leggauss(2 * top + 1)
        if even:  # mirror symmetry halves the nodes and the multipoles
            nodes, weights = nodes[top:], weights[top:] * (1 + (nodes[top:] > 1e-9))
        L = np.arange(2 * top + 1)
        Y = legendre.legvander(nodes, L[-1]) * np.sqrt((2 * L + 1) / (4 * np.pi))
        self.solid_angle, self.Y = 2 * np.pi * weights, Y[:, self.ls] + 0j
        self.projection = self.Y.T * self.solid_angle
        self._cosines = self.solid_angle * [nodes * (not even), nodes**2 if top else nodes + 1 / 3]
        if self.experiment.monopolar:  # Δφ = 8π|ψ|², multipole by multipole
            multipoles, measure = L[:: 1 + even], self.grid.measure
            self._Y_density = Y[:, multipoles]
            self._sources = self._Y_density.T * self.solid_angle
            green = np.array([self.grid.green(l) for l in multipoles])
            self._green = -8 * np.pi * green / np.outer(measure, measure)

    def begin(self, u: Array, kinetic: Array) -> Array:
        """Choose the linear part, and return y at t = 0 from u[l, r]."""
        density, self.trap = abs(self.Y @ u) ** 2, self.experiment.trap(0.0)
        # Moving the mean of the mean field into the linear part leaves y less to do.
        mean_field = self.mean(density, self.mean_field(0.0, density))
        self.shift: Any = mean_field / self.experiment.start.norm
        return self.diagonalise(u, kinetic, self.trap**2 * self.r2 + self.shift)

    def diagonalise(self, u: Array, kinetic: Array, potential: Array) -> Array:
        """Make this the linear part, and return the coefficients of u."""
        self.linear = potential
        self.levels, self.states = np.linalg.eigh(kinetic + np.diag(potential))
        self._inverse, self._turning = self.states.transpose(0, 2, 1), -1j * self.levels
        self._high = self.levels.ravel() > self.levels.min() + 100 * self.experiment.rate
        return apply(self._inverse, u).ravel()

    def velocity(self, t: float, y: Array) -> Array:
        phase, _, psi, density = self.state(t, y)
        return (-1j * phase.conj() * self.coefficients(self.potential(t, density) * psi)).ravel()

    def squared_sizes(self, y: Array, changes: Array) -> Array:
        return (abs(changes) ** 2).sum(axis=1) / self.experiment.start.norm

    def tended(self, t: float, y: Array) -> Array:
        """Steps that span many periods of a high level let its noise grow: clear it while faint."""
        y, level = y.copy(), 100 * self.accuracy * np.sqrt(self.experiment.start.norm)
        y[: self.size][self._high & (abs(y[: self.size]) < level)] = 0
        return y

    def peak_density(self, t: float, y: Array) -> float:
        return float((self.state(t, y)[3] * self._contact).max()) / (8 * np.pi)

    def observe(self, t: float, y: Array) -> Snapshot:
        return self.snapshot(t, *self.state(t, y)[1:])

    def state(self, t: float, y: Array) -> tuple[Array, Array, Array, Array]:
        """The levels' phases, their coefficients, ψ and the density."""
        phase = np.exp(t * self._turning)
        c = phase * y[: self.size].reshape(phase.shape)
        psi = self.Y @ apply(self.states, c)
        return phase, c, psi, (psi * psi.conj()).real

    def coefficients(self, psi: Array) -> Array:
        return apply(self._inverse, self.projection @ psi)

    def potential(self, t: float, density: Array) -> Array:
        """What the linear part leaves out."""
        potential = self.mean_field(t, density) - self.shift
        if not self.experiment.steady:
            potential += (self.experiment.trap(t) ** 2 - self.trap**2) * self.r2
        return potential

    def mean_field(self, t: float, density: Array) -> Array:
        contact = self.contact(t, density)
        return contact + self.gravity(density) if self.experiment.monopolar else contact

    def contact(self, t: float, density: Array) -> Array:
        return self.experiment.a(t) * self._contact * density

    def gravity(self, density: Array) -> Any:
        if not self.experiment.monopolar:
            return 0.0
        return self._Y_density @ (self._green @ (self._sources @ density)[..., None])[..., 0]

    def kinetic(self, c: Array, density: Array) -> float:
        return np.vdot(c, self.levels * c).real - self.mean(density, self.linear)

    def mean(self, density: Array, potential: Any) -> float:
        return float((self.solid_angle @ (density * potential)).sum())

    def snapshot(
        self,
        t: float,
        c: Array,
        psi: Array,
        density: Array,
        window: Array | None = None,
        b: float = 1.0,
        speed: float = 0.0,
    ) -> Snapshot:
        """Moments are weighted by the window. The grid is stretched by b, which grows at speed."""
        trap = ((self.experiment.trap(t) * b) ** 2 + speed**2 / 4) * self.r2  # with the flow
        mean_field = self.contact(t, density) / (2 * b**3) + self.gravity(density) / (2 * b)
        energy = self.kinetic(c, density) / b**2 + self.mean(density, trap + mean_field)
        seen, r = density if window is None else density * window, b * self.grid.r
        (axial, square), r2 = self._cosines @ seen, self.solid_angle @ seen @ (r * r)
        zz, u, wave = square @ (r * r), self.projection @ psi / b**1.5, None
        if self.experiment.keeps(t):
            R = [apply(self._readout[l % 2], row) for l, row in zip(self.ls, u, strict=True)]
            wave = PartialWaves(self.channels, b * self._radii, np.array(R), speed / (4 * b))
        return Snapshot(
            float(np.vdot(c, c).real),
            energy,
            float(r2),
            moments=(self.projection @ seen * r ** np.array(self.ls)[:, None]).sum(axis=1),
            first=np.array([0, 0, axial @ r]),
            second=np.diag([(r2 - zz) / 2, (r2 - zz) / 2, zz]),
            central_density=abs(self._readout[0][0] @ u[0]) ** 2 / (4 * np.pi),
            psi=wave,
        )


def apply(matrices: Array, vectors: Array) -> Array:
    """Real matrices times complex vectors, without a complex copy of the matrices."""
    return (matrices @ vectors[..., None].view(float)).view(complex)[..., 0]
