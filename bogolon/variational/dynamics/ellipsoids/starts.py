"""The Gaussians at t = 0: those that the start is made of, or else a fit."""

import logging
from functools import cached_property

import numpy as np

from bogolon.errors import InputError
from bogolon.problems.starts import Array, Cloud
from bogolon.results.gaussians import GaussianField
from bogolon.runtime.ellipsoids import split
from bogolon.variational.dynamics.ellipsoids.fitting import best_fit
from bogolon.variational.dynamics.ellipsoids.samples import Samples
from bogolon.variational.dynamics.marquardt import LEAST_SLACK, fit

FURTHEST = 200  # rᵀA r at a displacement: exp(-γ) must hold twice that exponent, and room to move
NOTICEABLE = 1e-4  # a misfit

log = logging.getLogger("bogolon")


class Beginning:
    """Each method gives Gaussians, not normalised, and their ‖δψ‖ / ‖ψ‖."""

    def __init__(self, start: Cloud) -> None:
        self.start, self.own = start, _own(start)

    @cached_property
    def samples(self) -> Samples:
        return Samples(self.start)

    def exactly(self, N: int, slack: float) -> tuple[GaussianField, float]:
        """For the ansatz of N. A kick moves its fixed point no further than it must."""
        state = _fixed_point(self.start, N)
        if self.own is not None and len(self.own.amplitudes) == N:
            return self.own, 0.0
        if state is None:
            psi, misfit = self._fitted(N, slack)
            if self.start.spectrum is None and misfit > NOTICEABLE:  # or the driver has said so
                log.warning("starting from a fit of %d Gaussians that misses %.1e of ψ", N, misfit)
            return psi, misfit
        if not self.start.kicked:
            return state, 0.0
        samples = self.samples
        found = fit(samples, samples.shapes(state.widths), LEAST_SLACK)
        before = samples.normalised(state(samples.points))
        kick = np.linalg.norm(samples.targets - before * np.vdot(before, samples.targets))
        if found.misfit > 0.5 * kick > LEAST_SLACK:
            log.warning(
                "these Gaussians miss %.0f%% of the kick, since they reach only l ≤ 2 at small "
                "amplitudes: leave --gaussians out",
                100 * (found.misfit / kick) ** 2,
            )
        return samples.field(found.amplitudes, found.shapes), found.misfit

    def about(self, N: int, slack: float, before: float | None) -> tuple[GaussianField, float]:
        """For a rung of the ladder: at least N Gaussians. `before` is the last rung's misfit."""
        if self.own is None:
            return self._fitted(N, slack, before)
        return _with_spares(self.own, N - 1, self.start.axial), 0.0

    def _fitted(
        self, N: int, slack: float, before: float | None = None
    ) -> tuple[GaussianField, float]:
        found = best_fit(self.samples, N, slack, before)
        return self.samples.field(found.amplitudes, found.shapes), found.misfit


def displaced(psi: GaussianField, by: Array) -> GaussianField:
    """ψ(r - by), with shifts even if they are 0."""
    p = np.zeros((len(psi.amplitudes), 3)) if psi.shifts is None else psi.shifts
    exponents = (psi.widths @ by - p) @ by
    if exponents.real.max() > FURTHEST:
        raise InputError(
            "this displacement is too many times the cloud's size for general Gaussians: "
            "leave --ansatz out, so that the centre of mass moves by itself"
        )
    return GaussianField(psi.amplitudes * np.exp(-exponents), psi.widths, p - 2 * psi.widths @ by)


def _own(start: Cloud) -> GaussianField | None:
    """The Gaussians that the user gave."""
    if start.z is not None:
        gamma, A, p = split(start.z, start.ansatz)
        return GaussianField(np.exp(-gamma), A, p)
    psi = start.psi
    plain = isinstance(psi, GaussianField) and psi.powers is None and not psi.m
    return psi if plain and start.spectrum is None else None  # type: ignore[return-value]


def _fixed_point(start: Cloud, N: int) -> GaussianField | None:
    """The stationary state that the start comes from, if it is one of N Gaussians."""
    if start.spectrum is None or start.spectrum.settings.gaussians != N:
        return None
    info = start.spectrum.info
    D, A = (np.array(info[x]) + 1j * np.array(info[f"{x}_imag"]) for x in ("amplitudes", "widths"))
    return GaussianField(D, A.reshape(N, -1, 1) * np.eye(3))


def _with_spares(psi: GaussianField, count: int, axial: bool) -> GaussianField:
    """The same ψ with empty Gaussians, wider and narrower ones about each of its own."""
    psi, N, k = displaced(psi, np.zeros(3)), len(psi.amplitudes), np.arange(count)
    assert psi.shifts is not None
    A, p = psi.widths[k % N], psi.shifts[k % N]
    steps = (k // N // 2 + 1) * (-1) ** (k // N)  # 1, -1, 2, -2, …
    scatter = np.random.default_rng(0).uniform(-0.1, 0.1, (count, 3))[:, [0, 0 if axial else 1, 2]]
    stretch = np.exp(0.18 * steps[:, None] + scatter)
    more = A.real * (stretch[:, :, None] * stretch[:, None] - 1)
    centred = p + (more @ np.linalg.solve(A.real, p.real[..., None]))[..., 0]
    return GaussianField(
        np.append(psi.amplitudes, np.zeros(count)),
        np.concatenate([psi.widths, A + more]),
        np.concatenate([psi.shifts, centred]),
    )
