"""From coefficients to the result types."""

from math import sqrt
from typing import Any

import numpy as np

from bogolon.fd.anisotropic.basis import sector_of, transform
from bogolon.fd.anisotropic.bdg import Band
from bogolon.fd.anisotropic.long_range import coulomb_field
from bogolon.fd.anisotropic.observables import NAMES
from bogolon.fd.anisotropic.refinement import Comparison
from bogolon.fd.anisotropic.solution import Solution
from bogolon.results.oscillators import Array
from bogolon.results.stationary import Mode, State


def state_result(levels: Comparison, functions: bool) -> tuple[State, dict[str, Any]]:
    """The finer level's state, and its `info`."""
    state, arrays = levels.fine.state, (levels.fine.values, levels.errors)
    value, error = (dict(zip(NAMES, x.tolist(), strict=True)) for x in arrays)
    model, psi, phi = state.equation.model, None, None
    if functions:
        psi = state.basis.field(state.c * _sign(state))
        if model.monopolar:
            strength = model.strengths["monopolar"]
            phi = coulomb_field(state.basis, state.psi**2, strength, state.equation.depth)
    found = State(
        value["mu"],
        value["energy"],
        value["r_rms"],
        {name: state.parts.get(name, 0.0) for name in model.parts},
        {
            name: error[name]
            for name in ("mu", "energy", "r_rms", "central_density", "peak_density")
        },
        psi,
        phi,
        (value["x"], value["y"], value["z"]),
        value["central_density"],
        value["peak_density"],
    )
    return found, {
        "functions": list(state.basis.shape),
        "lengths": [axis.length for axis in state.basis.axes],
        "stretches": [axis.stretch for axis in state.basis.axes],
        "rms_errors": [error[name] for name in "xyz"],
        "biconcave": value["midplane_peak"] - value["central_density"] > error["central_density"],
    }


def mode_results(
    state: Solution, band: Band, errors: Array, count: int, functions: bool
) -> list[Mode]:
    """The first `count` modes of a sector. A zero mode comes first, and then ω² rises."""
    basis, shift = band.basis, band.translation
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
    u = transform([axis.values for axis in band.basis.axes], pair[0])
    largest = u.flat[np.argmax(np.abs(u))]
    return [band.basis.field(c) for c in pair * (abs(largest) / largest / norm)]


def _sign(state: Solution) -> float:
    return float(np.sign(state.psi.flat[np.argmax(np.abs(state.psi))]))
