"""ψ at t = 0 as a sum over spherical harmonics: a state, kicked or not, any ψ(r), or any z."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from bogolon.errors import InputError
from bogolon.problems.sectors import Channel
from bogolon.problems.starts import Array, Start
from bogolon.results.functions import Function, Profile
from bogolon.results.stationary import Mode, Spectrum
from bogolon.results.waves import GaussianWaves

ROOT_4PI = np.sqrt(4 * np.pi)  # 1 / Y_00


def of_state(found: Spectrum) -> Start:
    """With its Gaussians, if their number was given."""
    if found.settings.gaussians:
        A, c = (
            np.array(found.info[name]) + 1j * np.array(found.info.get(f"{name}_imag", 0.0))
            for name in ("widths", "amplitudes")
        )
        return _gaussians(((0, 0),), A, ROOT_4PI * c[None])
    psi = _sampled(found.state.psi)
    core = found.state.r_rms / 4 / (1 + found.settings.nodes) ** 2
    return _normalised(Start(((0, 0),), lambda r: ROOT_4PI * psi(r)[None] + 0j, core, psi.r[-1]))


def from_function(psi: Callable[[Array], Any]) -> Start:
    """Any ψ(r), normalised."""

    def radial(r: Array) -> Array:
        with np.errstate(all="ignore"):
            try:
                values = np.asarray(psi(r), dtype=complex)
            except (TypeError, ValueError) as error:
                raise InputError(f"psi must take an array of radii, and raised: {error}") from None
        if values.shape != r.shape:
            raise InputError(f"psi must return one value for each radius, not shape {values.shape}")
        return ROOT_4PI * values[None]

    return from_waves(((0, 0),), radial)


def from_waves(channels: tuple[Channel, ...], radial: Callable[[Array], Array]) -> Start:
    """Any R[channel, r], normalised."""
    r = np.geomspace(1e-8, 1e8, 1601)
    with np.errstate(all="ignore"):
        share = (abs(radial(r)) ** 2).sum(axis=0) * r**3
    known = np.logical_and.accumulate(np.isfinite(share))  # a formula may overflow far outside
    r, share = r[known], share[known]
    inside = np.flatnonzero(share > 1e-16 * share.max(initial=0))
    if not len(inside) or inside[-1] == len(r) - 1 or share[0] > 1e-6 * share.max():
        raise InputError("psi must be finite, not 0 everywhere, and die away at large r")
    core = r[np.argmax(share > 0.01 * share.max())]
    return _normalised(Start(channels, radial, core, r[inside[-1] + 1]))


def imprinted(state: Start, L: int, M: int, eps: complex) -> Start:
    """(1 + eps r^L Y_LM) ψ, normalised."""
    if L == 0:
        if not abs(factor := 1 + eps / ROOT_4PI) > 1e-12:
            raise InputError("this imprint makes ψ vanish: choose another EPS")
        return _scaled(state, factor / abs(factor))
    factors = np.array([[1], [eps / ROOT_4PI]])
    kicked = replace(
        state,
        channels=((0, 0), (L, M)),
        radial=lambda r: factors * r ** np.array([[0], [L]]) * state.radial(r),
        amplitudes=None if state.amplitudes is None else factors * state.amplitudes,
    )
    return _normalised(kicked)


def excited(state: Start, mode: Mode, m: int, eps: complex) -> Start:
    """ψ + eps u Y_lm + (eps v Y_lm)*, normalised."""
    l, u, v = mode.l or 0, _sampled(mode.u), _sampled(mode.v)
    if mode.growth:  # its phase is free: take the one that changes the density most
        f = u.values + v(u.r)
        eps *= np.exp(-1j * np.angle(f[np.argmax(abs(f) > 0.01 * abs(f).max())]))
    channels = tuple(sorted({(0, 0), (l, m), (l, -m)}))

    def radial(r: Array) -> Array:
        R = np.zeros((len(channels), len(r)), complex)
        R[0] = state.radial(r)[0]
        R[channels.index((l, m))] += eps * u(r)
        R[channels.index((l, -m))] += (-1) ** m * np.conj(eps * v(r))
        return R

    size = abs(u.values) * u.r
    extent = max(state.extent, u.r[size > 1e-8 * size.max()][-1])
    return _normalised(Start(channels, radial, state.core, extent, state.widths))


def from_parameters(z: Array, N: int, channels: tuple[Channel, ...]) -> Start:
    """Any z of `Flow`, as it is: not normalised."""
    gamma, A, d = z[:N], z[N : 2 * N], z[2 * N :].reshape(N, -1).T
    if (A.real <= 0).any():
        raise InputError("every width in z needs Re A > 0")
    if len(set(A.tolist())) < N:
        raise InputError("two Gaussians of z are one: give each a different width")
    with np.errstate(all="ignore"):
        D = np.vstack([np.full(N, ROOT_4PI), d]) * np.exp(-gamma)
        start = replace(_gaussians(((0, 0), *channels), A, D), whole=True)
        _require_size(start)
    return start


def as_function(start: Start, faintest: float = 0.0) -> Start:
    """The same ψ without its ansatz, and without the channels that are empty, or so faint."""
    kept = [c for c, R in enumerate(start.samples[2]) if c == 0 or abs(R).max() > faintest]
    occupied = tuple(start.channels[c] for c in kept)
    return Start(occupied, lambda r: start.radial(r)[kept], start.core, start.extent)


def _gaussians(channels: tuple[Channel, ...], A: Array, D: Array) -> Start:
    core, extent = 0.5 / np.sqrt(abs(A).max()), np.sqrt((30 + max(channels)[0]) / A.real.min())
    return Start(channels, GaussianWaves(channels, A, D).radial, core, extent, A, D)


def _sampled(profile: Function | None) -> Profile:
    assert isinstance(profile, Profile)  # as for every spherical spectrum
    return profile


def _require_size(start: Start) -> None:
    if not 1e-100 < start.norm < 1e100:
        raise InputError(f"the norm of ψ is {start.norm:.3g}: bring the parameters nearer to 1")


def _normalised(start: Start) -> Start:
    _require_size(start)
    return _scaled(start, 1 / np.sqrt(start.norm))


def _scaled(start: Start, factor: complex) -> Start:
    amplitudes = None if start.amplitudes is None else factor * start.amplitudes
    return replace(start, radial=lambda r: factor * start.radial(r), amplitudes=amplitudes)
