"""An experiment in one basis, as an ordinary differential equation. frame.pyx explains y."""

from math import prod
from typing import Any, NamedTuple

import numpy as np

from bogolon.fd.general.long_range import KERNELS
from bogolon.fd.general.propagation.dilation import Dilated
from bogolon.fd.general.propagation.frame import Frame
from bogolon.fd.general.propagation.space import Space
from bogolon.fd.general.propagation.start import Fit, coefficients
from bogolon.problems.experiment import Array, Experiment, Snapshot
from bogolon.problems.sectors import Channel
from bogolon.problems.starts import Cloud
from bogolon.results.chirped import ChirpedField

STEEPNESS = 6  # the frame minimises the mean of this power of Σ n / size
TOP = 0.85  # of Σ n / size: the functions beyond it show whether the basis suffices
OVERFLOW = 2e-3  # with this share of the norm in them, a run is not worth finishing
HASTE = 0.15  # of the depth of the mean field: so fast must the frame steer to follow a collapse
SPIKE = 0.7  # an attraction of so many times the highest k² is arrested by the basis alone
RISE = 3  # of the peak density, below which nothing is taken for such a spike


class Couplings(NamedTuple):
    strengths: dict[str, float]
    traps: list[float]  # the diagonal of the trap's matrix
    shear: float  # and its element xz


class Propagation:
    """The `System`. `crowding` is the most that the top of the basis has held, by axis."""

    channels: tuple[Channel, ...] = ()

    def __init__(
        self, experiment: Experiment[Cloud], space: Space, fit: Fit, accuracy: float, depth: float
    ) -> None:
        self.experiment, self.space, self.accuracy, self.depth = experiment, space, accuracy, depth
        height = space.shares.sum(axis=0)
        self.frame = Frame(*space.raising(), height**STEEPNESS)
        self.top = space.shares * (height > TOP) / np.maximum(height, TOP) / experiment.start.norm
        self.crowding, self.collapsed = np.zeros(len(space.shape)), False
        self.info: dict[str, Any] = {"functions": list(space.shape)}
        distant = any(term.name in KERNELS for term in experiment.terms)
        self.long_range = Dilated(space, fit.lengths, depth) if distant else None
        self._one_pass = not distant and len(space.orders) == 1  # contact alone, in one parity
        self._thinnest = np.inf  # the lowest peak density so far
        self._fixed: Couplings | None = None
        self._latest: tuple[float, float] = (np.nan, 0.0)  # a time, and the largest |φ|²
        c = coefficients(experiment.start, space, fit)
        self.y0 = np.concatenate([c, fit.lengths * (1 + 1j * fit.chirps), [0]])

    def velocity(self, t: float, y: Array) -> Array:
        if "stalled_because" in self.info:
            return y * np.nan
        strengths, traps, shear = self._couplings(t)
        c = y[: self.space.size]
        if self._one_pass:
            force, peak = self.space.cubed(c)
            coupling, self._latest = strengths["contact"] / self.frame.volume(y), (t, peak)
            return self.frame.velocity(y, force, coupling, traps, -HASTE * min(coupling * peak, 0))
        lengths = y[self.space.size : -1].real
        values, density = self._sampled(c)
        self._latest = t, density.max()
        potential = self._mean_field(density, y, strengths)
        repulsive = strengths["contact"] >= 0 and not self.long_range
        haste = 0.0 if repulsive else -HASTE * min(potential.min(), 0)
        if shear:
            x, z = self.space.coordinate(0), self.space.coordinate(2)
            potential += 2 * shear * lengths[0] * lengths[2] * x * z
        values *= potential[:, None]
        return self.frame.velocity(y, self.space.project(values), 1, traps, haste)

    def squared_sizes(self, y: Array, changes: Array) -> Array:
        norm, shape = self.experiment.start.norm, self.space.shape
        return np.array([self.frame.squared_size(y, change, norm, shape) for change in changes])

    def tended(self, t: float, y: Array) -> Array:
        return y

    def peak_density(self, t: float, y: Array) -> float:
        """It is asked after every step, and so is the place to keep watch."""
        c, lengths = y[: self.space.size], y[self.space.size : -1].real
        when, highest = self._latest
        if when != t:
            highest = self.space.cubed(c)[1] if self._one_pass else self._sampled(c)[1].max()
        peak = max(float(highest), self._central(c)) / self.frame.volume(y)
        if self.long_range and not self.long_range.serves(lengths):
            self.long_range = Dilated(self.space, lengths, self.depth)
        self._watch(t, c, lengths, peak)
        return peak

    def observe(self, t: float, y: Array) -> Snapshot:
        space, (strengths, traps, shear) = self.space, self._couplings(t)
        c, lengths, v = y[: space.size], y[space.size : -1].real, y[space.size : -1].imag
        square, momentum, dilation = np.transpose(self.frame.moments(y))
        first, second = np.zeros(3), np.diag((lengths**2 * square / space.dimensions)[[0, -2, -1]])
        if self._one_pass:
            quartic = np.vdot(c, space.cubed(c)[0]).real
            interaction = strengths["contact"] / self.frame.volume(y) * quartic / 2
        else:
            density = self._sampled(c)[1]
            share = density * space.weights
            interaction = np.vdot(share, self._mean_field(density, y, strengths)) / 2
        for orders in space.orders[1:]:  # these are the parities of the density too
            if len(odd := np.flatnonzero(orders).tolist()) < 3:
                mean = np.sum(share * prod(lengths[i] * space.coordinate(i) for i in odd))
                i, j = odd[0] - len(orders), odd[-1] - len(orders)
                if i == j:
                    first[i] = mean
                else:
                    second[i, j] = second[j, i] = mean
        kinetic = momentum / lengths**2 + 2 * v / lengths * dilation + v**2 * square
        trap = (lengths**2 * square) @ traps + 2 * shear * second[0, 2]
        psi = None
        if self.experiment.keeps(t):
            dense = space.unpacked(c * np.exp(1j * y[-1].real))
            scales = tuple(lengths.tolist()), tuple((v / lengths).tolist())
            psi = ChirpedField(dense, space.orders, *scales)
        return Snapshot(
            float(np.vdot(c, c).real),
            kinetic.sum() + trap + interaction,
            second.trace(),
            first=first,
            second=second,
            central_density=self._central(c) / self.frame.volume(y),
            psi=psi,
        )

    def _watch(self, t: float, c: Array, lengths: Array, peak: float) -> None:
        """Stall a run that the basis no longer holds: it would arrest a collapse, and go on."""
        crowding = self.top @ abs(c) ** 2
        self.crowding, self._thinnest = (
            np.maximum(self.crowding, crowding),
            min(self._thinnest, peak),
        )
        if crowding.sum() > OVERFLOW:
            self.info["stalled_because"] = "ψ has outgrown the basis"
        if peak > RISE * self._thinnest:
            attraction = -8 * np.pi * (a := self.experiment.softest(t)) * peak
            self.collapsed = attraction > self.experiment.collapse_attraction(a)
            spikes = attraction * lengths**2 / np.multiply(4, self.space.shape)
            if spikes.max() > SPIKE:
                self.crowding = spikes**8  # so that the next basis grows along that axis
                self.info["stalled_because"] = "ψ contracts beyond the basis, and may collapse"

    def _couplings(self, t: float) -> Couplings:
        if self._fixed:
            return self._fixed
        matrix = self.experiment.trap_matrix(t)
        diagonal = matrix.diagonal()[-len(self.space.shape) :].tolist()
        found = Couplings(self.experiment.strengths(t), diagonal, float(matrix[0, 2]))
        self._fixed = found if self.experiment.steady else None
        return found

    def _sampled(self, c: Array) -> tuple[Array, Array]:
        """φ and |φ|² on the grid."""
        values = self.space.values(c)
        return values, np.einsum("ij...,ij...->i...", values, values)

    def _central(self, c: Array) -> float:
        return float(abs(self.space.centre @ c) ** 2)

    def _mean_field(self, density: Array, y: Array, strengths: dict[str, float]) -> Array:
        volume, lengths = self.frame.volume(y), y[self.space.size : -1].real
        potential = strengths["contact"] / volume * density
        if self.long_range and any(map(strengths.get, KERNELS)):
            potential += self.long_range(density / volume, lengths, strengths)
        return potential
