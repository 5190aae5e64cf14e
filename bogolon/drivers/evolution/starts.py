"""ψ at t = 0: a stationary state, kicked or not, or any z."""

import logging
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bogolon.drivers import stationary as api
from bogolon.errors import ConvergenceError, InputError, NoStateError
from bogolon.model import Model
from bogolon.problems.experiment import Array, Start
from bogolon.problems.sectors import Channel
from bogolon.results.functions import Profile
from bogolon.results.stationary import Spectrum

ROOT_4PI = np.sqrt(4 * np.pi)  # 1 / Y_00


def stationary(model: Model, gaussians: int | None, **options: Any) -> tuple[Start, Spectrum]:
    """The fixed point of N Gaussians; without N, or if they have none, the converged state."""
    if gaussians is not None:
        try:
            found = api.spectrum(model, gaussians=gaussians, **options)
        except (NoStateError, ConvergenceError) as error:
            try:
                converged = stationary(model, None, **options)
            except ConvergenceError:
                raise error from None
            logging.getLogger("bogolon").warning(
                "starting from the best fit of %d Gaussians to the converged state, since %s",
                gaussians,
                str(error).partition(". ")[0],
            )
            return converged
        A, c = (
            np.array(found.info[name]) + 1j * np.array(found.info.get(f"{name}_imag", 0.0))
            for name in ("widths", "amplitudes")
        )
        return _gaussians(((0, 0),), A, ROOT_4PI * c[None]), found
    found = api.spectrum(model, **options)
    psi = _sampled(found.state.psi)
    start = Start(
        ((0, 0),), lambda r: ROOT_4PI * psi(r)[None] + 0j, found.state.r_rms / 4, psi.r[-1]
    )
    return _normalised(start), found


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


def excited(state: Start, spectrum: Spectrum, l: int, m: int, n: int, eps: complex) -> Start:
    """ψ + eps u Y_lm + (eps v Y_lm)*, normalised."""
    band = spectrum.band(l)
    if n >= len(band):
        raise InputError(
            f"this ansatz has {len(band)} modes with l = {l}: lower n, or add Gaussians"
        )
    u, v = _sampled(band[n].u), _sampled(band[n].v)
    if band[n].growth:  # its phase is free: take the one that changes the density most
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


def from_parameters(z: ArrayLike, N: int, channels: tuple[Channel, ...]) -> Start:
    """Any z of `Flow`, as it is: not normalised."""
    size = N * (2 + len(channels))
    try:
        z = np.array(z, dtype=complex)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"z must be a vector of {size} complex numbers") from None
    if z.shape != (size,):
        raise InputError(
            f"z must have length {size} (for each of {N} Gaussians: γ, A and {len(channels)} d), "
            f"not shape {z.shape}: give the gaussians and the l_max or channels that it is for"
        )
    gamma, A, d = z[:N], z[N : 2 * N], z[2 * N :].reshape(N, -1).T
    if not np.isfinite(z).all() or (A.real <= 0).any():
        raise InputError("z must be finite, and every width needs Re A > 0")
    if len(set(A.tolist())) < N:
        raise InputError("two Gaussians of z are one: give each a different width")
    with np.errstate(all="ignore"):
        D = np.vstack([np.full(N, ROOT_4PI), d]) * np.exp(-gamma)
        start = replace(_gaussians(((0, 0), *channels), A, D), whole=True)
        _require_size(start)
    return start


def _gaussians(channels: tuple[Channel, ...], A: Array, D: Array) -> Start:
    l = np.array(channels)[:, :1]
    core, extent = 0.5 / np.sqrt(abs(A).max()), np.sqrt((30 + l.max()) / A.real.min())
    return Start(channels, lambda r: r**l * (D @ np.exp(-np.outer(A, r**2))), core, extent, A, D)


def _sampled(profile: Profile | None) -> Profile:
    assert profile is not None  # only the points of a scan lack them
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
