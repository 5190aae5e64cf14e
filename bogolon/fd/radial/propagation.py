"""The time-dependent Gross-Pitaevskii equation on a radial grid times the harmonics Y_l0.

The linear part is diagonalised and propagated exactly, so a fine grid does not force short
steps: y holds the coefficients of its eigenstates in the interaction picture. The mean field
acts on Gauss-Legendre nodes in cos θ, enough of them to make its matrix elements exact.
"""

from typing import Any

import numpy as np
from numpy.polynomial import legendre

from bogolon.fd.radial.grid import StretchedGrid
from bogolon.fd.radial.stretch import Stretch
from bogolon.problems.experiment import Array, Experiment, Ladder, Snapshot
from bogolon.results.trajectory import EvolveSettings

MOST_POINTS = 2000
MOST_ELEMENTS = 2**26  # of all the dense matrices together: 512 MiB
HIGHEST_L = 48
EDGE = 1e-9  # the first box leaves out this share of ⟨r²⟩


def ladder(experiment: Experiment, settings: EvolveSettings) -> Ladder:
    """Finer steps, a larger box and, unless l_max is given, more harmonics."""
    occupied = [l for l, _ in experiment.start.channels]
    L, stride = max(occupied), 1 if any(l % 2 for l in occupied) else 2
    if L == 0 or settings.l_max is not None:
        tops = [min(L * HIGHEST_L, settings.l_max or 0)]
    else:
        tops = [n * max(L, 2) for n in (1, 2, 3, 4, 6, 8, 12, 16, 24)]
        tops = [top for top in tops[L < 3 :] if top <= HIGHEST_L]

    def build(spacing: int, box: int, l_max: int) -> Propagation | None:
        ls = list(range(0, tops[l_max] + 1, stride))
        stretch, step, size = _layout(experiment, 0.75 ** (spacing + 1), 1.35 ** (box + 1))
        if size > MOST_POINTS or 3 * len(ls) * size**2 > MOST_ELEMENTS:
            return None
        accuracy = np.clip(1e-4 * settings.tol * 0.5**spacing, 1e-13, 1e-8)
        return Propagation(experiment, StretchedGrid(stretch, step, size), ls, accuracy)

    return Ladder({"box": 20, "spacing": 20, "l_max": len(tops)}, build)


def _layout(experiment: Experiment, spacing: float, box: float) -> tuple[Stretch, float, int]:
    """Even steps for outgoing waves, and finer ones at the centre if it might collapse."""
    start = experiment.start
    r, weight, R = start.samples
    outside = np.cumsum(((abs(R) ** 2).sum(axis=0) * weight * r**2)[::-1])[::-1]
    radius = 1.2 * box * r[outside > EDGE * outside[0]][-1]
    momentum = np.sqrt(experiment.rate)
    attraction = min(experiment.collapse_attraction(experiment.a(t)) for t in experiment.glimpses)
    if attraction < 1e5 * momentum**2:
        core = (1.5, 0.0, min(2 / np.sqrt(attraction), 1 / momentum))
    else:
        core = (0.5, 0.0, 1 / momentum)
    stretch = Stretch(2.2 * momentum, 0.0, 1.0, (core,))
    return stretch, spacing, int(stretch.x(np.array([radius]))[0] / spacing) + 1


class Propagation:
    """The `System` of an experiment on one grid, with the harmonics of the given l."""

    def __init__(
        self, experiment: Experiment, grid: StretchedGrid, ls: list[int], accuracy: float
    ) -> None:
        self.experiment, self.grid, self.ls, self.accuracy = experiment, grid, ls, accuracy
        self.channels = tuple((l, 0) for l in ls)
        self.r: Array | None = grid.samples()[::2]
        experiment.require_room(len(ls) * len(self.r))
        self.info: dict[str, Any] = {
            "l_max": ls[-1],
            "points": grid.size,
            "r_max": float(grid.r[-1]),
        }

        self.trap = experiment.trap(0.0)
        trap = np.diag((self.trap * grid.r) ** 2)
        levels, states = zip(*(np.linalg.eigh(grid.kinetic(l) + trap) for l in ls), strict=True)
        self.levels, self.states = np.array(levels), np.array(states)

        even = all(l % 2 == 0 for l in ls)
        nodes, weights = legendre.leggauss(2 * ls[-1] + 1)
        if even:  # mirror symmetry halves the nodes and the multipoles
            nodes, weights = nodes[ls[-1] :], weights[ls[-1] :] * (1 + (nodes[ls[-1] :] > 1e-9))
        L = np.arange(2 * ls[-1] + 1)
        Y = legendre.legvander(nodes, L[-1]) * np.sqrt((2 * L + 1) / (4 * np.pi))
        self.solid_angle, self.Y = 2 * np.pi * weights, Y[:, ls]
        self.projection = self.Y.T * self.solid_angle
        if experiment.monopolar:
            multipoles = L[:: 1 + even]
            self.Y_density = Y[:, multipoles]
            self.green = np.array([grid.green(l) for l in multipoles])

        start, u = experiment.start, np.zeros((len(ls), grid.size), complex)
        u[[ls.index(l) for l, _ in start.channels]] = start.radial(grid.r) * grid.measure
        u *= np.sqrt(start.norm) / np.linalg.norm(u)
        self.y0 = _apply(self.states.transpose(0, 2, 1), u).ravel()
        # Moving the mean potential into the linear part leaves y less to do.
        psi = self.Y @ u
        self.shift = self._mean(psi, sum(self._potentials(0.0, psi))) / start.norm
        self._readout = {
            parity: grid.interpolate(np.diag(1 / grid.measure), parity, self.r)
            for parity in {l % 2 for l in ls}
        }

    def velocity(self, t: float, y: Array) -> Array:
        phase = self._phase(t)
        psi = self.Y @ _apply(self.states, phase * y.reshape(phase.shape))
        external, mean_field = self._potentials(t, psi)
        force = self.projection @ ((external - self.shift + mean_field) * psi)
        return (-1j * phase.conj() * _apply(self.states.transpose(0, 2, 1), force)).ravel()

    def squared_sizes(self, y: Array, changes: Array) -> Array:
        return (abs(changes) ** 2).sum(axis=1) / self.experiment.start.norm

    def tended(self, t: float, y: Array) -> Array:
        """Steps that span many periods of a high level let its noise grow: clear it while faint."""
        faint = abs(y) < 100 * self.accuracy * np.sqrt(self.experiment.start.norm)
        return np.where(faint & (self.levels.ravel() > 100 * self.experiment.rate), 0, y)

    def peak_density(self, t: float, y: Array) -> float:
        psi = self.Y @ _apply(self.states, self._phase(t) * y.reshape(self.levels.shape))
        return float((abs(psi) / self.grid.measure).max() ** 2)

    def observe(self, t: float, y: Array) -> Snapshot:
        c, r = self._phase(t) * y.reshape(self.levels.shape), self.grid.r
        u = _apply(self.states, c)
        psi = self.Y @ u
        external, mean_field = self._potentials(t, psi)
        energy = np.sum(self.levels * abs(c) ** 2) + self._mean(psi, external + mean_field / 2)
        moments = np.sum(self.projection @ abs(psi) ** 2 * r ** np.c_[self.ls], axis=1)
        R = [_apply(self._readout[l % 2], row) for l, row in zip(self.ls, u, strict=True)]
        return Snapshot(self._mean(psi, 1.0), energy, self._mean(psi, r**2), moments, np.array(R))

    def _phase(self, t: float) -> Array:
        return np.exp(-1j * t * (self.levels + self.shift))

    def _potentials(self, t: float, psi: Array) -> tuple[Array, Array]:
        """What the trap has gained since t = 0, and the mean field, at [node, r]."""
        experiment, measure = self.experiment, self.grid.measure
        density = (psi.real**2 + psi.imag**2) / measure**2
        mean_field = 8 * np.pi * experiment.a(t) * density
        if experiment.monopolar:  # Δφ = 8π|ψ|², multipole by multipole
            sources = self.Y_density.T * self.solid_angle @ density * measure
            phi = -8 * np.pi * (self.green @ sources[..., None])[..., 0] / measure
            mean_field += self.Y_density @ phi
        return (experiment.trap(t) ** 2 - self.trap**2) * self.grid.r**2, mean_field

    def _mean(self, psi: Array, potential: Any) -> float:
        return float(np.sum(self.solid_angle @ (abs(psi) ** 2 * potential)))


def _apply(matrices: Array, vectors: Array) -> Array:
    """Real matrices times complex vectors, without a complex copy of the matrices."""
    return (matrices @ vectors[..., None].view(float)).view(complex)[..., 0]
