"""From coefficients to the result types."""

from math import sqrt
from typing import Any

import numpy as np

from bogolon.fd.anisotropic.basis import sector_of, transform, traps
from bogolon.fd.anisotropic.bdg import Band
from bogolon.fd.anisotropic.long_range import coulomb_field
from bogolon.fd.anisotropic.solution import Solution
from bogolon.results.oscillators import Array
from bogolon.results.stationary import Mode, State

BOUND = ("a", "mu", "energy", "r_rms", "x", "y", "z")  # the tolerance binds these
NAMES = (*BOUND, "central_density", "peak_density", "midplane_peak")


def observables(state: Solution) -> Array:
    """The values that NAMES lists."""
    pairs = zip(state.basis.axes, state.squares, strict=True)
    rms = [sqrt(square / a.dimension) for a, square in pairs for _ in range(a.dimension)]
    energy, r_rms = sum(state.parts.values()), sqrt(sum(state.squares))
    return np.array([state.a, state.mu, energy, r_rms, *rms, *_densities(state)])


def _densities(state: Solution) -> tuple[float, float, float]:
    """At the centre, at the peak, and at the peak within the plane z = 0."""
    axes = state.basis.axes

    def density(points: list[Array]) -> Array:
        return transform([axis.at(x) for axis, x in zip(axes, points, strict=True)], state.c) ** 2

    def peak(points: list[Array], values: Array) -> float:
        for closer in range(6):
            place = np.unravel_index(np.argmax(values), values.shape)
            if closer and not any(x[i] for x, i in zip(points, place, strict=True)):
                break  # the centre, also on a closer look
            pairs = zip(points, place, strict=True)
            points = [
                np.linspace(x[max(i - 1, 0)], x[min(i + 1, len(x) - 1)], 17) for x, i in pairs
            ]
            values = density(points)
        return float(values.max())

    points = [np.append(0, axis.nodes) for axis in axes]
    values = density(points)
    highest = peak(points, values)
    in_plane = values[..., 0].max() == values.max()
    plane = highest if in_plane else peak([*points[:-1], np.zeros(1)], values[..., :1])
    return float(values.flat[0]), highest, plane


def state_result(state: Solution, values: Array, errors: Array, functions: bool) -> State:
    value, error = (dict(zip(NAMES, x.tolist(), strict=True)) for x in (values, errors))
    model, psi, phi = state.equation.model, None, None
    if functions:
        psi = state.basis.field(state.c * _sign(state))
        if model.monopolar:
            strength = model.strengths["monopolar"]
            phi = coulomb_field(state.basis, state.psi**2, strength, state.equation.depth)
    return State(
        value["mu"],
        value["energy"],
        value["r_rms"],
        {name: state.parts.get(name, 0.0) for name in model.parts},
        {name: error[name] for name in ("mu", "energy", "r_rms", *NAMES[-3:-1])},
        psi,
        phi,
        (value["x"], value["y"], value["z"]),
        value["central_density"],
        value["peak_density"],
    )


def state_info(state: Solution, values: Array, errors: Array) -> dict[str, Any]:
    central, _, plane = values[-3:]
    return {
        "functions": list(state.basis.shape),
        "lengths": [axis.length for axis in state.basis.axes],
        "stretches": [axis.stretch for axis in state.basis.axes],
        "rms_errors": errors[4:7].tolist(),
        "biconcave": bool(plane - central > errors[-3]),
    }


def translation(state: Solution, band: Band) -> int | None:
    """Which mode of a band, if any, shifts the cloud along a free axis."""
    gammas = zip(traps(state.equation.model), band.basis.orders, strict=True)
    return None if any(gamma and order for gamma, order in gammas) else band.centre


def mode_results(
    state: Solution, band: Band, errors: Array, count: int, functions: bool
) -> list[Mode]:
    """The first `count` modes of a sector. A zero mode comes first, and then ω² rises."""
    basis, shift = band.basis, translation(state, band)
    sector, psi = sector_of(basis.orders), state.c.ravel() * _sign(state)
    found: list[tuple[complex, str, float, float | None, Array, Array]] = []
    if not any(basis.orders):
        found.append((0j, "gauge", 0.0, 0.0, 0 * psi, psi))
    for n, square in enumerate(band.squares.tolist()):
        f, g = band.f[n], band.g[n]
        if n == shift:
            found.insert(0, (0j, "translation", 0.0, square, f, 0 * f))
            continue
        # Only rounding can give the centre of mass a negative ω², and its error covers that.
        stable = square > 0 or n == band.centre
        omega = sqrt(abs(square)) if stable else 1j * sqrt(-square)
        minus = omega * g + (band.gauge[n] / omega * state.c.ravel() if band.gauge[n] else 0)
        found.append((omega, "stable" if stable else "unstable", float(errors[n]), None, f, minus))
    modes = []
    for n, (omega, kind, error, defect, plus, minus) in enumerate(found[:count]):
        u, v = _amplitudes(band, plus, minus, kind) if functions else (None, None)
        numbers = omega.real, omega.imag, kind, error
        modes.append(Mode(None, n, *numbers, u, v, sector.m, sector.parity, defect))
    return modes


def _amplitudes(band: Band, plus: Array, minus: Array, kind: str) -> list[Any]:
    """The normalised fields u and v, with u positive where it is largest."""
    pair = np.array([plus + minus, plus - minus]).reshape(2, *band.basis.shape) / 2
    norm = sqrt(plus @ minus) if kind == "stable" else np.linalg.norm(pair)
    u = band.basis.values(pair[0])
    largest = u.flat[np.argmax(np.abs(u))]
    return [band.basis.field(c) for c in pair * (abs(largest) / largest / norm)]


def _sign(state: Solution) -> float:
    return float(np.sign(state.psi.flat[np.argmax(np.abs(state.psi))]))
