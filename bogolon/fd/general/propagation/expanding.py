"""An experiment in oscillator functions that expand with the cloud. frame.pyx explains y."""

import numpy as np

from bogolon.fd.general.propagation.dilation import Dilated
from bogolon.fd.general.propagation.frame import Frame
from bogolon.fd.general.propagation.space import Harmonic
from bogolon.fd.general.propagation.start import Fit, coefficients
from bogolon.fd.general.propagation.system import Projected
from bogolon.problems.experiment import Array, Experiment, Snapshot
from bogolon.problems.starts import Cloud
from bogolon.results.chirped import ChirpedField

STEEPNESS = 6  # the frame minimises the mean of this power of Σ n / size
HASTE = 0.15  # of the depth of the mean field: so fast must the frame steer to follow a collapse


class Expanding(Projected):
    """It needs the trap to be the only external potential."""

    def __init__(
        self,
        experiment: Experiment[Cloud],
        space: Harmonic,
        fit: Fit,
        accuracy: float,
        depth: float,
    ) -> None:
        super().__init__(experiment, space, accuracy)
        cost, self.depth = space.shares.sum(axis=0) ** STEEPNESS, depth
        self.frame = Frame(*space.raising(), cost, space.dimensions.tolist())
        self.long_range = Dilated(space, fit.lengths, depth) if self.kernels else None
        cubic = {*experiment.features} <= {"kinetic", "trap", "contact", "dimensions"}
        self._one_pass = cubic and len(space.orders) == 1
        c = coefficients(experiment.start, self.axes, space, fit)
        self.y0 = np.concatenate([c, fit.lengths * (1 + 1j * fit.chirps), [0]])

    def velocity(self, t: float, y: Array) -> Array:
        if "stalled_because" in self.info:
            return y * np.nan
        couplings = strengths, _, traps, shear = self._couplings(t)
        c, volume = y[: self.space.size], self.frame.volume(y)
        if self._one_pass:
            force, peak = self.space.cubed(c)
            coupling, self._latest = strengths["contact"] / volume, (t, peak)
            return self.frame.velocity(y, force, coupling, traps, -HASTE * min(coupling * peak, 0))
        values, n = self.sampled(c)
        self._latest = t, n.max()
        n /= volume
        potential = self._mean_field(n, y, couplings)
        haste = -HASTE * min(potential.min(), 0)
        if shear:
            x, z, lengths = self.space.coordinate(0), self.space.coordinate(2), self._lengths(y)
            potential += 2 * shear * lengths[0] * lengths[2] * x * z
        return self.frame.velocity(y, self._force(values, potential, n), 1, traps, haste)

    def volume(self, y: Array) -> float:
        return self.frame.volume(y)

    def highest(self, y: Array) -> Array:
        return np.multiply(4, self.space.shape) / self._lengths(y) ** 2

    def distant(self, n: Array, y: Array, strengths: dict[str, float]) -> Array:
        assert self.long_range
        return self.long_range(n, self._lengths(y), strengths)

    def squared_sizes(self, y: Array, changes: Array) -> Array:
        norm, shape = self.experiment.start.norm, self.space.shape
        return np.array([self.frame.squared_size(y, change, norm, shape) for change in changes])

    def peak_density(self, t: float, y: Array) -> float:
        if self.long_range and not self.long_range.serves(lengths := self._lengths(y)):
            self.long_range = Dilated(self.space, lengths, self.depth)
        return super().peak_density(t, y)

    def observe(self, t: float, y: Array) -> Snapshot:
        space, couplings = self.space, self._couplings(t)
        c, lengths, v = y[: space.size], self._lengths(y), y[space.size : -1].imag
        square, momentum, dilation = np.transpose(self.frame.moments(y))
        if self._one_pass:
            share, quartic = np.zeros(1), np.vdot(c, space.cubed(c)[0]).real
            interaction = couplings.strengths["contact"] / self.volume(y) * quartic / 2
        else:
            density = self.sampled(c)[1]
            share, interaction = density * space.weights, self._interaction(density, y, couplings)
        first, second = self._moments(share, lengths, lengths**2 * square)
        kinetic = momentum / lengths**2 + 2 * v / lengths * dilation + v**2 * square
        trap = (lengths**2 * square) @ couplings.traps + 2 * couplings.shear * second[0, 2]
        psi = None
        if self.experiment.keeps(t):
            dense = space.unpacked(c * np.exp(1j * y[-1].real))
            by_axis = (tuple(x.tolist()) for x in (lengths, v / lengths, space.dimensions))
            orders = space.orders.copy()
            orders[:, 0] *= -1 if self.experiment.orders[0] < 0 else 1  # a charge has a sign
            psi = ChirpedField(dense, orders, *by_axis)
        return Snapshot(
            float(np.vdot(c, c).real),
            kinetic.sum() + trap + interaction,
            second.trace(),
            first=first,
            second=second,
            central_density=self._central(c) / self.volume(y),
            psi=psi,
        )

    def _lengths(self, y: Array) -> Array:
        return y[self.space.size : -1].real
