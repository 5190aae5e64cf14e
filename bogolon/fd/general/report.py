"""From coefficients to the result types."""

from dataclasses import replace
from math import hypot, pi, sqrt
from typing import Any

import numpy as np

from bogolon.fd.general.basis import Basis, Orders, particle_orders, sector_of, unsigned
from bogolon.fd.general.bdg import Band
from bogolon.fd.general.elements import Elements
from bogolon.fd.general.linearisation import widened
from bogolon.fd.general.long_range import coulomb_field
from bogolon.fd.general.observables import NAMES, core_radius, of_components, stated_virial
from bogolon.fd.general.oscillators import Oscillators
from bogolon.fd.general.refinement import Comparison
from bogolon.fd.general.signed import Signed
from bogolon.fd.general.solution import Solution
from bogolon.model import Model
from bogolon.results.functions import Function, Profile
from bogolon.results.oscillators import Array
from bogolon.results.stationary import ComponentState, Mode, State

SAMPLES = 4  # of a radial function, for each polynomial
EXACT = ("gauge", "translation", "rotation")

Parts = list[tuple[Basis, Array]]  # u and v
Found = tuple[int, complex, str, float | None, Parts]  # a mode's place in its band, ω, kind, defect


def state_result(levels: Comparison, functions: bool) -> tuple[State, dict[str, Any]]:
    """The finer level's state, and its `info`."""
    state, arrays = levels.fine.state, (levels.fine.values, levels.errors)
    value, error = (dict(zip(NAMES, x.tolist(), strict=True)) for x in arrays)
    model, psi, phi = state.equation.model, None, None
    if functions and not state.equation.mixed:
        psi = _function(state.basis, state.c * _sign(state), model.charge < 0)
        if model.monopolar:
            strength = model.strengths["monopolar"]
            phi = coulomb_field(
                state.equation.long_range.basis, state.psi**2, strength, state.equation.depth
            )
    errors = {x: error[x] for x in ("mu", "energy", "r_rms", "central_density", "peak_density")}
    if core := model.symmetry == "spherical" and not state.equation.mixed and core_radius(state):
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
        _components(levels, functions) if state.equation.mixed else None,
    )
    info: dict[str, Any] = {"functions": list(state.basis.fields[0].shape)}
    if len(harmonic := [axis for axis in axes if isinstance(axis, Oscillators)]) == len(axes):
        info["lengths"] = [axis.length for axis in harmonic]
        info["stretches"] = [axis.stretch for axis in harmonic]
    else:
        info["elements"] = [len(a.degrees) if isinstance(a, Elements) else 0 for a in axes]
    info["rms_errors"] = [error[x] for x in coordinates]
    if model.dimensions == 3 and len(axes) > 1 and not (model.nodal or state.equation.mixed):
        dip = value["midplane_peak"] - value["central_density"]
        info["biconcave"] = dip > error["central_density"]
    return found, info


def _components(levels: Comparison, functions: bool) -> tuple[ComponentState, ...]:
    state, found = levels.fine.state, []
    each = zip(state.fields, of_components(state).tolist(), levels.component_errors, strict=True)
    for field, (mu, *rms), errors in each:
        backwards = field.equation.model.charge < 0
        psi = _function(field.basis, field.c * _sign(field), backwards) if functions else None
        named = {"mu": float(errors[0]), "rms": float(errors[1:].max())}
        found.append(ComponentState(mu, tuple(rms), named, psi))
    return tuple(found)


def mode_results(
    state: Solution, orders: Orders, band: Any, errors: Array, count: int, functions: bool
) -> list[Mode]:
    """The first `count` bound modes of a sector, in which m may be negative. Zero modes lead."""
    model, modes = state.equation.model, []
    sector = sector_of(model.geometry, orders)
    for n, (place, omega, kind, defect, parts) in enumerate(ordered(state, orders, band)[:count]):
        u, v, *second = _amplitudes(state, orders, parts, kind) if functions else (None, None)
        numbers = omega.real, omega.imag, kind, float(errors[place]) * (kind not in EXACT)
        mode = Mode(sector.l, n, *numbers, u, v, sector.m, sector.parity, defect, *second)
        phased = state.equation.mixed and kind != "gauge"
        modes.append(replace(mode, in_phase=_in_phase(state, orders, parts)) if phased else mode)
    return modes


def ordered(state: Solution, orders: Orders, band: Any) -> list[Found]:
    """The bound modes of a sector, by their n."""
    if isinstance(band, Signed):
        return _signed(state.equation.model, orders, band)
    return _by_square(state, orders, band)


def _in_phase(state: Solution, orders: Orders, parts: Parts) -> float:
    state = widened(state, unsigned(orders))
    f: Any = sum(basis.values(c.real) + 1j * basis.values(c.imag) for basis, c in parts)
    first, second = (
        x.psi * y / x.equation.model.fraction for x, y in zip(state.fields, f, strict=True)
    )
    overlap, size = 2 * (first * second.conj()).real, abs(first) ** 2 + abs(second) ** 2
    return float(np.vdot(state.basis.weights, overlap) / np.vdot(state.basis.weights, size))


def _by_square(state: Solution, orders: Orders, band: Band) -> list[Found]:
    """In order of ω²."""

    def parts(plus: Array, minus: Array) -> list[tuple[Basis, Array]]:
        return [(band.basis, (plus + x * minus).reshape(band.basis.shape)) for x in (1, -1)]

    gauges = () if any(orders) else state.directions * _sign(state)
    found: list[Found] = [(0, 0j, "gauge", 0.0, parts(0 * psi, psi)) for psi in gauges]
    for n, square in enumerate(band.squares.tolist()):
        f, g = band.f[n], band.g[n]
        if n in band.zeros:
            found.insert(0, (n, 0j, band.zeros[n], square, parts(f, 0 * f)))
        if n in band.zeros or not band.bound[n]:
            continue
        # Only rounding can give these a negative ω², and their errors cover that.
        stable = square > 0 or n in band.fixed or not state.can_grow
        omega = sqrt(abs(square)) if stable else 1j * sqrt(-square)
        minus = omega * g + (band.gauge[n] / omega if band.gauge[n].any() else 0)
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


def _amplitudes(state: Solution, orders: Orders, parts: Parts, kind: str) -> list[Any]:
    """The normalised u and v of each field, with u positive where it is largest."""
    (basis, u), (other, v) = parts
    sizes = np.linalg.norm(u), np.linalg.norm(v)
    norm = sqrt(abs(np.vdot(u - v, u + v) if basis is other else sizes[0] ** 2 - sizes[1] ** 2))
    norm = norm if kind == "stable" else hypot(*sizes)
    values = basis.values(u.real) + (1j * basis.values(u.imag) if u.dtype.kind == "c" else 0)
    largest = (values := values.ravel())[np.argmax(np.abs(values))] or 1.0
    if basis.axes[0].dimension == 3:  # Y_lm holds the angles, and the sign is the innermost
        largest, norm = values[np.argmax(abs(values) >= 1e-4 * abs(largest))], norm / sqrt(4 * pi)
    factor, turning, found = abs(largest) / largest / norm, basis.axes[0].dimension == 2, []
    for j, species in enumerate(state.equation.model.species):
        for sign, (b, c) in zip((1, -1), parts, strict=True):
            backwards = turning and sign * particle_orders(species, orders, sign)[0] < 0
            found.append(_function(b.fields[j], b.split(c)[j] * factor, backwards))
    return found


def _function(basis: Basis, c: Array, backwards: bool) -> Function:
    if isinstance(axis := basis.axes[0], Elements) and axis.dimension == 3:
        return Profile(r := axis.samples(SAMPLES), axis.at(r) @ c)
    return basis.field(c, backwards)


def _sign(state: Solution) -> float:
    return float(np.sign(state.psi.flat[np.argmax(np.abs(state.psi))]))
