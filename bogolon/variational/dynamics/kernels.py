"""The compiled flow for a set of channels.

An empty channel drops out of the other channels' equations. So a kernel with spare channels
gives exactly the same flow, and one that is shipped saves compiling.
"""

import numpy as np

from bogolon.problems.experiment import Array
from bogolon.problems.sectors import Channel
from bogolon.runtime import twofold
from bogolon.runtime.loader import load_kernel
from bogolon.runtime.spec import suited


class Kernel:
    """For y = (A[k], D[channel, k]) with (0, 0) and these channels, always in float64."""

    def __init__(self, channels: tuple[Channel, ...], N: int, precision: str) -> None:
        spec = suited(channels, precision)
        self.module, self.N, self.precision = load_kernel(spec), N, precision
        rows = np.array([0, 1, *(2 + spec.channels.index(channel) for channel in channels)])
        self._places = (N * rows[:, None] + np.arange(N)).ravel()
        self._padded = np.zeros(N * (2 + len(spec.channels)), complex)

    def __call__(self, couplings: Array, ridge: Array, y: Array) -> tuple[Array, float, float]:
        """-i (K + ridge)⁻¹ h, or NaN; an estimate of the scaled cond K; and the energy."""
        point = y
        if padded := len(self._padded) > len(y):
            point = self._padded
            point[self._places] = y
        if extended := self.precision != "float64":
            point = twofold.widened(point).data
        out = np.empty_like(point)
        condition, energy = self.module.amplitude_velocity(self.N, couplings, ridge, point, out)
        if not condition < np.inf:
            return y * np.nan, condition, energy
        if extended:
            out = twofold.rounded(twofold.Twofold(out))
        return out[self._places] if padded else out, condition, energy
