"""From coefficients to the result types."""

from math import pi, sqrt
from typing import Any

import numpy as np

from bogolon.fd.general.basis import Basis, sector_of, transform
from bogolon.fd.general.bdg import Band
from bogolon.fd.general.elements import Elements
from bogolon.fd.general.long_range import coulomb_field
from bogolon.fd.general.observables import NAMES, core_radius, stated_virial
from bogolon.fd.general.oscillators import Oscillators
from bogolon.fd.general.refinement import Comparison
from bogolon.fd.general.solution import Solution
from bogolon.results.functions import Function, Profile
from bogolon.results.oscillators import Array
from bogolon.results.stationary import Mode, State

SAMPLES = 4  # of a radial function, for each polynomial


def state_result(levels: Comparison, functions: bool) -> tuple[State, dict[str, Any]]:
    """The finer level's state, and its `info`."""
    state, arrays = levels.fine.state, (levels.fine.values, levels.errors)
    value, error = (dict(zip(NAMES, x.tolist(), strict=True)) for x in arrays)
    model, psi, phi = state.equation.model, None, None
    if functions:
        psi = _function(state.basis, state.c * _sign(state))
        if model.monopolar:
            strength = model.strengths["monopolar"]
            phi = coulomb_field(state.basis, state.psi**2, strength, state.equation.depth)
    errors = {x: error[x] for x in ("mu", "energy", "r_rms", "central_density", "peak_density")}
    if core := model.symmetry == "spherical" and core_radius(state):
        errors["core_radius"] = 1.5 * error["central_density"] / abs(core[1])
    axes, coordinates = state.basis.axes, "xyz"[: model.dimensions]
    found = State(
        value["mu"],
        value["energy"],
        value["r_rms"],
        {name: state.parts.get(name, 0.0) for name in model.parts},
        errors,
        psi,
        phi,
        tuple(value[x] for x in coordinates),
        value["central_density"],
        value["peak_density"],
        core[0] if core else None,
        stated_virial(state),
    )
    info: dict[str, Any] = {"functions": list(state.basis.shape)}
    if len(harmonic := [axis for axis in axes if isinstance(axis, Oscillators)]) == len(axes):
        info["lengths"] = [axis.length for axis in harmonic]
        info["stretches"] = [axis.stretch for axis in harmonic]
    else:
        info["elements"] = [len(a.degrees) if isinstance(a, Elements) else 0 for a in axes]
    info["rms_errors"] = [error[x] for x in coordinates]
    if model.dimensions == 3 and len(axes) > 1:
        dip = value["midplane_peak"] - value["central_density"]
        info["biconcave"] = dip > error["central_density"]
    return found, info


def mode_results(
    state: Solution, band: Band, errors: Array, count: int, functions: bool
) -> list[Mode]:
    """The first `count` bound modes of a sector. A zero mode comes first, and then ω² rises."""
    basis, geometry = band.basis, state.equation.model.geometry
    sector, psi = sector_of(geometry, basis.orders), state.c.ravel() * _sign(state)
    found: list[tuple[complex, str, float, float | None, Array, Array]] = []
    if not any(basis.orders):
        found.append((0j, "gauge", 0.0, 0.0, 0 * psi, psi))
    for n, square in enumerate(band.squares.tolist()):
        f, g = band.f[n], band.g[n]
        if n in band.zeros:
            found.insert(0, (0j, band.zeros[n], 0.0, square, f, 0 * f))
        if n in band.zeros or not band.bound[n]:
            continue
        # Only rounding can give these a negative ω², and their errors cover that.
        stable = square > 0 or n in band.fixed or not state.can_grow
        omega = sqrt(abs(square)) if stable else 1j * sqrt(-square)
        minus = omega * g + (band.gauge[n] / omega * state.c.ravel() if band.gauge[n] else 0)
        found.append((omega, "stable" if stable else "unstable", float(errors[n]), None, f, minus))
    modes = []
    for n, (omega, kind, error, defect, plus, minus) in enumerate(found[:count]):
        u, v = _amplitudes(band, plus, minus, kind) if functions else (None, None)
        numbers = omega.real, omega.imag, kind, error
        modes.append(Mode(sector.l, n, *numbers, u, v, sector.m, sector.parity, defect))
    return modes


def _amplitudes(band: Band, plus: Array, minus: Array, kind: str) -> list[Any]:
    """The normalised fields u and v, with u positive where it is largest."""
    pair = np.array([plus + minus, plus - minus]).reshape(2, *band.basis.shape) / 2
    norm = sqrt(plus @ minus) if kind == "stable" else np.linalg.norm(pair)
    u = transform([axis.values for axis in band.basis.axes], pair[0])
    largest = u.flat[np.argmax(np.abs(u))]
    if band.basis.axes[0].dimension == 3:  # Y_lm holds the angles, and the sign is the innermost
        largest, norm = u[np.argmax(abs(u) >= 1e-4 * abs(largest))], norm / sqrt(4 * pi)
    return [_function(band.basis, c) for c in pair * (abs(largest) / largest / norm)]


def _function(basis: Basis, c: Array) -> Function:
    if isinstance(axis := basis.axes[0], Elements) and axis.dimension == 3:
        return Profile(r := axis.samples(SAMPLES), axis.at(r) @ c)
    return basis.field(c)


def _sign(state: Solution) -> float:
    return float(np.sign(state.psi.flat[np.argmax(np.abs(state.psi))]))
