"""K ż = -i h as a `System`, in y = (A[k], D[channel, k]) with the amplitudes D = d exp(-γ).

K is singular where two widths meet or an amplitude vanishes. A ridge on the widths' diagonal
leaves it Hermitian and spares the amplitudes, so the flow still conserves energy and norm.
"""

import logging
from functools import cached_property
from typing import Any

import numpy as np

from bogolon.errors import BuildError, InputError
from bogolon.model import strengths
from bogolon.problems.experiment import Array, Experiment, Snapshot
from bogolon.problems.sectors import Channel
from bogolon.runtime.spec import SHIPPED, suited
from bogolon.variational.dynamics.kernels import Kernel
from bogolon.variational.dynamics.overlaps import Overlaps, natural_amplitudes

# float64's noise in dD/dt, over rate × accuracy, from which double-double's longer steps pay:
# without channels, where Python takes most of the time anyway, and with them.
NOISY = (3e5, 3e6)
RELUCTANCE = 400  # noisy moments that are borne before a double-double kernel is compiled
FIRM = 1e-3  # a ridge that keeps the correction of the energy small in the widths too


class RidgedFlow:
    """D turns with the chemical potential, so that a stationary state stands still."""

    r: Array | None = None

    def __init__(
        self,
        experiment: Experiment,
        channels: tuple[Channel, ...],
        A: Array,
        amplitudes: Array,
        ridge: float,
        accuracy: float,
    ) -> None:
        self.experiment, self.ridge, self.accuracy = experiment, ridge, accuracy
        self.N, self.channels = len(A), ((0, 0), *channels)
        experiment.require_room(self.N * (2 + len(self.channels)))
        self.overlaps = Overlaps(self.channels)
        self.kernel = self._float64 = Kernel(channels, self.N, "float64")
        self._couplings = self._couplings_at(0.0)
        self._reluctance = 0 if suited(channels, "double-double") in SHIPPED else RELUCTANCE
        self._drift = np.zeros(2)
        self.info: dict[str, Any] = {
            "gaussians": self.N,
            "l_max": self.channels[-1][0],
            "ridge": ridge,
            "largest_condition": 1.0,
            "double_double_evaluations": 0,
            "drift_removed": 0.0,
        }

        start, D = experiment.start, np.zeros((len(self.channels), self.N), complex)
        D[[self.channels.index(channel) for channel in start.channels]] = amplitudes
        self.norm = self.overlaps.mean(A, D, 0)
        if start.amplitudes is None:  # a fit falls a little short
            D, self.norm = D * np.sqrt(start.norm / self.norm), start.norm
        self.y0 = np.append(A, D)
        self._choose_precision(0.0, self.y0)
        _, self.mu, _, self.energy = self._gradient(0.0, self.y0)
        self._turning = 1j * self.mu * (np.arange(len(self.y0)) >= self.N)
        if not np.isfinite(self.mu):
            raise InputError("K is singular at the start: give the Gaussians widths further apart")

    def velocity(self, t: float, y: Array) -> Array:
        change = self._solve(t, y, self.ridge)[0]
        change += self._turning * y
        return change

    def squared_sizes(self, y: Array, changes: Array) -> Array:
        """Errors along K's null space are harmless to first order; the ridge bounds the second."""
        return abs(self._gram(y, changes, max(self.ridge, self.accuracy / 10)).diagonal())

    def tended(self, t: float, y: Array) -> Array:
        self._choose_precision(t, y)
        y, drift = self._projected(t, y)
        self._drift += drift / [max(1, self.norm), max(1, abs(self.energy))]
        self.info["drift_removed"] = max(self.info["drift_removed"], *abs(self._drift).tolist())
        return y

    def peak_density(self, t: float, y: Array) -> float:
        """|ψ(0)|²: these Gaussians can collapse only onto the origin."""
        return abs(y[self.N : 2 * self.N].sum()) ** 2 / (4 * np.pi)

    def observe(self, t: float, y: Array) -> Snapshot:
        y = self._projected(t, y)[0]
        (A, D), mean = self._split(y), self.overlaps.mean
        energy = self._solve(t, y, FIRM)[1]
        moments, turned = self.overlaps.moments(A, D), D * np.exp(-1j * self.mu * t)
        return Snapshot(mean(A, D, 0), energy, mean(A, D, 1), moments, turned, A)

    def _split(self, y: Array) -> tuple[Array, Array]:
        return y[..., : self.N], y[..., self.N :].reshape(*y.shape[:-1], -1, self.N)

    def _couplings_at(self, t: float) -> Array:
        e, module = self.experiment, self.kernel.module
        found = strengths({"a": e.a(t), "trap": e.trap(t), "monopolar": e.monopolar})
        return np.array([found[name] for name in (*module.ONE_BODY, *module.TWO_BODY)])

    def _arguments(self, t: float, y: Array, ridge: float) -> tuple[Array, Array, Array]:
        couplings = self._couplings if self.experiment.steady else self._couplings_at(t)
        widths = y.real[: self.N]
        return couplings, (ridge * self.norm) / (widths * widths), y

    def _solve(self, t: float, y: Array, ridge: float) -> tuple[Array, float]:
        change, _, energy = self.kernel(*self._arguments(t, y, ridge))
        self.info["double_double_evaluations"] += self.kernel is not self._float64
        return change, energy

    def _choose_precision(self, t: float, y: Array) -> None:
        """Measure float64's noise, by a change of y in its last bits."""
        one, condition, _ = self._float64(*self._arguments(t, y, self.ridge))
        other = self._float64(*self._arguments(t, y * (1 + 1e-15), self.ridge))[0]
        if condition < np.inf:
            self.info["largest_condition"] = max(self.info["largest_condition"], condition)
        natural = natural_amplitudes(self.overlaps.l[:, None], y[: self.N]) * np.sqrt(self.norm)
        noise = abs(self._split(one - other)[1] / natural).max()
        limit = NOISY[len(self.channels) > 1] * self.accuracy * self.experiment.rate
        if self.kernel is not self._float64:
            limit *= 0.3  # so as not to switch to and fro
        self._reluctance -= noise > limit
        bearable = noise < limit or (self._reluctance > 0 and np.isfinite(noise))
        self.kernel = self._float64 if bearable else self._double_double

    @cached_property
    def _double_double(self) -> Kernel:
        try:
            return Kernel(self.channels[1:], self.N, "double-double")
        except BuildError as error:
            logging.getLogger("bogolon").warning("going on in float64, slowly: %s", error)
            return self._float64

    def _gram(self, y: Array, changes: Array, ridge: float) -> Array:
        (A, D), (dA, dD) = self._split(y), self._split(changes)
        relative = dA / A.real
        return self.overlaps.gram(A, D, dA, dD) / self.norm + ridge * relative.conj() @ relative.T

    def _gradient(self, t: float, y: Array) -> tuple[Array, float, Array, float]:
        """ψ and (H - μ)ψ as changes of y, μ = ⟨H⟩, their squared sizes, and the energy."""
        change, energy = self._solve(t, y, FIRM)
        directions = np.array([np.append(np.zeros(self.N), y[self.N :]), 1j * change])
        gram = self._gram(y, directions, FIRM).real * self.norm
        mu = gram[0, 1] / gram[0, 0]
        directions[1] -= mu * directions[0]
        return directions, mu, np.array([gram[0, 0], gram[1, 1] - mu * gram[0, 1]]), energy

    def _projected(self, t: float, y: Array) -> tuple[Array, Array]:
        """The nearest y with the initial norm and energy, and the integrator's drift in both."""
        directions, mu, (norm, variance), energy = self._gradient(t, y)
        drift = np.array([norm - self.norm, (energy - self.energy) * self.experiment.steady])
        scaling = np.sqrt(self.norm / norm) - 1
        # At a stationary state the gradient vanishes, and so does the drift of the energy.
        variance += self.norm * (1e-4 * self.experiment.rate) ** 2
        descent = (mu * drift[0] - drift[1]) / (2 * variance) * self.experiment.steady
        moved = y + scaling * directions[0] + descent * directions[1]
        return (moved, drift) if np.isfinite(moved).all() else (y, np.zeros(2))
