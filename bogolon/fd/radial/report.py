"""From vectors on a grid to the result types."""

import numpy as np

from bogolon.fd.radial.bdg import Band
from bogolon.fd.radial.shape import shape
from bogolon.fd.radial.stationary import Solution
from bogolon.fd.radial.stretch import Array
from bogolon.fd.scope import TERMS
from bogolon.results.functions import Profile
from bogolon.results.stationary import SHAPE, Mode, State

PARTS = TERMS
OBSERVABLES = ("a", "mu", "energy", "r_rms", *PARTS, *SHAPE)


def observables(state: Solution) -> Array:
    """The values named by OBSERVABLES."""
    parts = [state.parts[name] for name in PARTS]
    return np.array([state.a, state.mu, sum(parts), state.r_rms, *parts, *shape(state)])


def state_result(state: Solution, values: Array, errors: Array, profiles: bool) -> State:
    value = dict(zip(OBSERVABLES, values.tolist(), strict=True))
    error = dict(zip(OBSERVABLES, errors.tolist(), strict=True))
    psi = phi = None
    if profiles:
        grid, r = state.grid, state.grid.samples()
        psi = Profile(r, grid.interpolate(state.psi * np.sign(state.psi[0]), 0, r))
        phi = Profile(r, grid.interpolate(state.phi, 0, r, coulomb_tail=True), coulomb_tail=True)
    return State(
        value["mu"],
        value["energy"],
        value["r_rms"],
        {name: value[name] for name in PARTS},
        {name: error[name] for name in ("mu", "energy", "r_rms", *SHAPE)},
        psi,
        phi,
        central_density=value["central_density"],
        peak_density=value["peak_density"],
        core_radius=value["core_radius"],
    )


def mode_results(
    state: Solution, band: Band, omega: Array, errors: Array, defect: float, profiles: bool
) -> list[Mode]:
    kinds = [_kind(band, n) for n in range(len(omega))]
    shapes = _amplitudes(state, band, kinds) if profiles else [(None, None)] * len(kinds)
    # Extrapolating from a grid on which the kind was another would leave a trace in the zero part.
    omega = omega.real * (band.omega.real != 0) + 1j * omega.imag * (band.omega.imag != 0)
    modes = []
    rows = zip(omega.tolist(), kinds, errors.tolist(), shapes, strict=True)
    for n, (w, kind, error, (u, v)) in enumerate(rows):
        theorem = (defect if band.l else 0.0) if band.exact[n] else None
        modes.append(
            Mode(band.l, n, abs(w.real), abs(w.imag), kind, error, u, v, theorem_defect=theorem)
        )
    return modes


def _kind(band: Band, n: int) -> str:
    omega = band.omega[n]
    if band.exact[n] and omega == 0:
        return "translation" if band.l else "gauge"
    if omega.imag == 0:
        return "stable"
    return "oscillatory-unstable" if omega.real else "unstable"


def _amplitudes(state: Solution, band: Band, kinds: list[str]) -> list[tuple[Profile, Profile]]:
    """The Profiles u and v of each mode, normalised, with u positive near the origin."""
    grid, r = state.grid, state.grid.samples()
    u, v = (band.plus + band.minus) / 2, (band.plus - band.minus) / 2
    signed = np.abs(np.sum(band.plus * band.minus, axis=0))  # ∫(u² - v²), without cancellation
    total = np.sum(np.abs(u) ** 2 + np.abs(v) ** 2, axis=0)
    norm = np.sqrt(np.where([kind == "stable" for kind in kinds], signed, total))
    u, v = (f / norm / grid.measure[:, None] for f in (u, v))
    shapes = []
    samples = zip(*(grid.interpolate(f, band.l, r).T for f in (u, v)), strict=True)
    for n, pair in enumerate(samples):
        size = np.abs(pair[0])
        first = pair[0][np.argmax(size >= 1e-4 * size.max())]  # r^l hides the sign further in
        phased = [f * np.exp(-1j * np.angle(first)) for f in pair]
        u_n, v_n = (Profile(r, f if band.omega[n].imag else f.real.copy()) for f in phased)
        shapes.append((u_n, v_n))
    return shapes
