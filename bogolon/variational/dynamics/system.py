"""Spherical Gaussians for the compiled time stepping, in y = (A[k], D[channel, k]).

The amplitudes are D = d exp(-γ).
"""

from functools import cache, partial
from typing import Any

import numpy as np
from numpy.polynomial.legendre import leggauss

from bogolon.energy.pieces import Form, moving
from bogolon.problems.experiment import Array, Experiment, Snapshot
from bogolon.problems.sectors import Channel
from bogolon.results.waves import harmonic
from bogolon.runtime.flow import in_order
from bogolon.runtime.loader import load_kernel
from bogolon.runtime.spec import SHIPPED, suited
from bogolon.stepping.ridged import Kernel
from bogolon.variational.dynamics.geometry import Spherical
from bogolon.variational.dynamics.regularised import Care, RidgedSystem

# float64's noise in dD/dt, over rate × accuracy, from which double-double's longer steps pay:
# without channels, and with them.
NOISY = (3e5, 3e6)
RELUCTANCE = 400  # noisy moments that are borne before a double-double kernel is compiled


class RidgedFlow(RidgedSystem):
    """These widths, and amplitudes for the start's channels, with room in the other channels."""

    def __init__(
        self,
        experiment: Experiment,
        channels: tuple[Channel, ...],
        A: Array,
        amplitudes: Array,
        ridge: float,
        accuracy: float,
    ) -> None:
        N, start = len(A), experiment.start
        self.channels = ((0, 0), *channels)
        experiment.require_room(N * (2 + len(self.channels)) * experiment.stride)
        means = 2 + len(self.channels)
        geometry = Spherical(N, [l for l, _ in self.channels], means, _products(self.channels))

        D = np.zeros((len(self.channels), N), complex)
        D[[self.channels.index(channel) for channel in start.channels]] = amplitudes
        if start.amplitudes is not amplitudes:  # a fit falls a little short
            D *= np.sqrt(start.norm / geometry.norm(np.append(A, D)))

        form = moving(experiment.model.expansion.form)
        module = load_kernel(suited(channels, "float64", form))
        super().__init__(
            np.append(A, D),
            N,
            partial(_kernel, channels, form, N),
            Care(ridge, accuracy),
            shapes=N,
            geometry=geometry,
            observables=means,
            couplings=lambda t: in_order(
                module, experiment.strengths(t), experiment.stated(t), t, form
            ),
            experiment=experiment,
            noisy=NOISY[bool(channels)],
            reluctance=0 if suited(channels, "double-double", form) in SHIPPED else RELUCTANCE,
        )

    @property
    def info(self) -> dict[str, Any]:
        return super().info | {"l_max": self.channels[-1][0]}

    def snapshots(self, which: int | slice) -> Snapshot:
        rows, count = self.equation.rows[which], len(self.channels)
        energy, norm, r2 = rows[..., :3].real.T
        moments, A, D = np.split(rows[..., 3:], [count, count + self.N], axis=-1)
        return Snapshot(norm, energy, r2, moments, D.reshape(*A.shape[:-1], count, self.N), A)


def _kernel(channels: tuple[Channel, ...], form: Form, N: int, precision: str) -> Kernel:
    """A kernel with spare channels gives exactly the same flow, and a shipped one is at hand."""
    spec = suited(channels, precision, form)
    rows = [0, 1, *(2 + spec.channels.index(channel) for channel in channels)]
    places = [N * row + k for row in rows for k in range(N)]
    return Kernel(load_kernel(spec).AmplitudeFlow(N), places, N * (2 + len(spec.channels)))


@cache
def _products(channels: tuple[Channel, ...]) -> list[tuple[int, int, int, int, float]]:
    """The norm, ⟨r²⟩ and each ⟨r^l Y_lm⟩, as terms (mean, order of r², bra, ket, weight)."""
    l, m = np.array(channels).T
    nodes, weights = leggauss(3 * l[-1] // 2 + 1)
    Y = np.array([harmonic(*channel, np.arccos(nodes), 0.0).real for channel in channels])
    gaunt = np.einsum("ax,bx,cx->abc", Y * 2 * np.pi * weights, Y, Y)  # ∫ Y*_a Y_b Y_c
    allowed = (m[:, None, None] == m[:, None] + m) & (abs(gaunt) > 1e-12)
    return [(n, l[c] + n, c, c, 1.0) for n in (0, 1) for c in range(len(l))] + [
        (2 + c, (l[bra] + l[c] + l[ket]) // 2, bra, ket, gaunt[bra, c, ket])
        for bra, c, ket in np.argwhere(allowed)
    ]
