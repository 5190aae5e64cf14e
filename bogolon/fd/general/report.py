"""From coefficients to the result types."""

from math import hypot, pi, sqrt
from typing import Any

import numpy as np

from bogolon.fd.general.basis import Basis, Orders, particle_orders, sector_of, transform
from bogolon.fd.general.bdg import Band
from bogolon.fd.general.elements import Elements
from bogolon.fd.general.krein import Signed
from bogolon.fd.general.long_range import coulomb_field
from bogolon.fd.general.observables import NAMES, core_radius, stated_virial
from bogolon.fd.general.oscillators import Oscillators
from bogolon.fd.general.refinement import Comparison
from bogolon.fd.general.solution import Solution
from bogolon.model import Model
from bogolon.results.functions import Function, Profile
from bogolon.results.oscillators import Array
from bogolon.results.stationary import Mode, State

SAMPLES = 4  # of a radial function, for each polynomial
EXACT = ("gauge", "translation", "rotation")

Parts = list[tuple[Basis, Array]]  # u and v
Found = tuple[int, complex, str, float | None, Parts]  # a mode's place in its band, ω, kind, defect


def state_result(levels: Comparison, functions: bool) -> tuple[State, dict[str, Any]]:
    """The finer level's state, and its `info`."""
    state, arrays = levels.fine.state, (levels.fine.values, levels.errors)
    value, error = (dict(zip(NAMES, x.tolist(), strict=True)) for x in arrays)
    model, psi, phi = state.equation.model, None, None
    if functions:
        psi = _function(state.basis, state.c * _sign(state), model.charge < 0)
        if model.monopolar:
            strength = model.strengths["monopolar"]
            phi = coulomb_field(
                state.equation.long_range.basis, state.psi**2, strength, state.equation.depth
            )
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
    if model.dimensions == 3 and len(axes) > 1 and not model.nodal:
        dip = value["midplane_peak"] - value["central_density"]
        info["biconcave"] = dip > error["central_density"]
    return found, info


def mode_results(
    state: Solution, orders: Orders, band: Any, errors: Array, count: int, functions: bool
) -> list[Mode]:
    """The first `count` bound modes of a sector, in which m may be negative. Zero modes lead."""
    model, modes = state.equation.model, []
    sector = sector_of(model.geometry, orders)
    found = (
        _signed(model, orders, band)
        if isinstance(band, Signed)
        else _by_square(state, orders, band)
    )
    windings = particle_orders(model, orders)[0], -particle_orders(model, orders, -1)[0]
    for n, (place, omega, kind, defect, parts) in enumerate(found[:count]):
        u, v = _amplitudes(parts, kind, windings) if functions else (None, None)
        numbers = omega.real, omega.imag, kind, float(errors[place]) * (kind not in EXACT)
        modes.append(Mode(sector.l, n, *numbers, u, v, sector.m, sector.parity, defect))
    return modes


def _by_square(state: Solution, orders: Orders, band: Band) -> list[Found]:
    """In order of ω²."""

    def parts(plus: Array, minus: Array) -> list[tuple[Basis, Array]]:
        return [(band.basis, (plus + x * minus).reshape(band.basis.shape)) for x in (1, -1)]

    found, psi = list[Found](), state.c.ravel() * _sign(state)
    if not any(orders):
        found.append((0, 0j, "gauge", 0.0, parts(0 * psi, psi)))
    for n, square in enumerate(band.squares.tolist()):
        f, g = band.f[n], band.g[n]
        if n in band.zeros:
            found.insert(0, (n, 0j, band.zeros[n], square, parts(f, 0 * f)))
        if n in band.zeros or not band.bound[n]:
            continue
        # Only rounding can give these a negative ω², and their errors cover that.
        stable = square > 0 or n in band.fixed or not state.can_grow
        omega = sqrt(abs(square)) if stable else 1j * sqrt(-square)
        minus = omega * g + (band.gauge[n] / omega * state.c.ravel() if band.gauge[n] else 0)
        found.append((n, omega, "stable" if stable else "unstable", None, parts(f, minus)))
    return found


def _signed(model: Model, orders: Orders, band: Signed) -> list[Found]:
    """About a vortex, those of positive norm as ω rises. Otherwise one of ±ω, as ω² rises."""
    found, mirrored = list[Found](), orders[0] < 0
    places = band.ranked(-1 if mirrored else 1)
    if not model.charge:
        upper = np.flatnonzero(band.bound & (band.omega.real > -band.noise)).tolist()
        places = sorted(
            {*upper, *band.zeros}, key=lambda n: (n not in band.zeros, (band.omega[n] ** 2).real)
        )
    for n in places:
        omega, parts = (
            complex(band.omega[n]),
            [*zip(band.bases, band.parts(band.w[n]), strict=True)],
        )
        if mirrored:
            omega, parts = -omega.conjugate(), [(basis, c.conj()) for basis, c in parts[::-1]]
        if n in band.zeros:
            found.append((n, 0j, band.zeros[n], (omega**2).real, parts))
        elif not omega.imag:
            found.append((n, omega, "stable", None, [(basis, c.real) for basis, c in parts]))
        elif model.charge or abs(omega.real) > band.noise[n]:
            found.append((n, omega, "oscillatory-unstable", None, parts))
        else:
            found.append((n, 1j * omega.imag, "unstable", None, parts))
    return found


def _amplitudes(parts: Parts, kind: str, windings: tuple[int, int]) -> list[Any]:
    """The normalised fields u and v, with u positive where it is largest."""
    (basis, u), (_, v) = parts
    sizes = np.linalg.norm(u), np.linalg.norm(v)
    norm = sqrt(
        abs(np.vdot(u - v, u + v) if basis is parts[1][0] else sizes[0] ** 2 - sizes[1] ** 2)
    )
    norm = norm if kind == "stable" else hypot(*sizes)
    u = transform([axis.values for axis in basis.axes], u)
    largest = u.flat[np.argmax(np.abs(u))] or 1.0
    if basis.axes[0].dimension == 3:  # Y_lm holds the angles, and the sign is the innermost
        largest, norm = u[np.argmax(abs(u) >= 1e-4 * abs(largest))], norm / sqrt(4 * pi)
    factor, turning = abs(largest) / largest / norm, basis.axes[0].dimension == 2
    return [
        _function(b, c * factor, turning and k < 0)
        for (b, c), k in zip(parts, windings, strict=True)
    ]


def _function(basis: Basis, c: Array, backwards: bool) -> Function:
    if isinstance(axis := basis.axes[0], Elements) and axis.dimension == 3:
        return Profile(r := axis.samples(SAMPLES), axis.at(r) @ c)
    return basis.field(c, backwards)


def _sign(state: Solution) -> float:
    return float(np.sign(state.psi.flat[np.argmax(np.abs(state.psi))]))
