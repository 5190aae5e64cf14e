"""`check`: a compiled spectrum against the same ansatz, solved again by mpmath."""

import logging
from collections.abc import Callable
from functools import partial
from math import comb
from typing import Any

import numpy as np
from mpmath import mp

from bogolon import progress
from bogolon.codegen import ansatz, hamiltonian
from bogolon.errors import ConvergenceError, InputError
from bogolon.multiprecision import functions, linear, modes
from bogolon.multiprecision.carlson import Powers
from bogolon.multiprecision.ellipsoids import DIMENSIONS, Ellipsoids, Hamiltonian
from bogolon.multiprecision.functions import DIGITS, GUARD, Array, Number
from bogolon.multiprecision.gaussians import Gaussians, Spheres
from bogolon.multiprecision.state import State, with_free_widths, with_frozen_widths
from bogolon.problems.sectors import Sector
from bogolon.results.accuracy import Accuracy, CheckedMode, CheckedValue, UntestedMode
from bogolon.results.stationary import Mode, Spectrum
from bogolon.validation import integer

MOST_INTEGRALS = 8_000_000  # about five minutes; in proportion fewer beyond 100 digits
MOST_ELLIPSOIDS = {100: 8, 300: 4, DIGITS[1]: 2}  # up to so many digits; minutes at the most
FLOAT_DIGITS = 16
NEWTON_FIELDS = 6  # about so often the polishing sums the mean field of n³

Bands = dict[Sector, Callable[[State], list[Number]]]  # how to find each sector's frequencies

log = logging.getLogger("bogolon")


def check(spectrum: Spectrum, digits: int = 50) -> Accuracy:
    """How many digits of a variational spectrum's state and frequencies are right."""
    digits = integer("digits", digits, *DIGITS)
    _require_variational(spectrum)
    _require_terms(spectrum)
    with mp.workdps(digits + GUARD), progress.shown("check"):
        spherical = (
            spectrum.model.symmetry == "spherical" and spectrum.settings.ansatz == "harmonic"
        )
        gaussians, c, bands = (_spheres if spherical else _ellipsoids)(spectrum, digits)
        state = _polished(spectrum, gaussians, c, mp.mpf(10) ** -(digits + 3))
        references: dict[Sector, list[Number]] = {}
        for sector, band in bands.items():
            progress.report(f"the modes of {sector}", len(references), len(bands))
            references[sector] = _in_listed_order(band(state), spectrum.band(sector.key))
        return _report(spectrum, digits, state.K(), state.observables(), references)


def _require_variational(spectrum: Spectrum) -> None:
    if not isinstance(spectrum, Spectrum):
        raise InputError("the mpmath check needs a variational spectrum from bogolon.spectrum")
    if (method := spectrum.settings.method) not in ("auto", "variational"):
        raise InputError(
            f"the mpmath check repeats a variational spectrum, and this one is by {method}: "
            "compute it with --method variational, or use --compare"
        )
    if "widths" not in spectrum.info:
        raise InputError("this spectrum lacks its widths: compute it anew with bogolon.spectrum")


def _require_terms(spectrum: Spectrum) -> None:
    """Of powers of the density it has only the n² and n³ of spherical Gaussians."""
    model, by_axis = spectrum.model, np.ndim(spectrum.info["widths"]) > 1
    local = {term.name for term in hamiltonian.LOCAL}
    if any(term.name in local for term in model.terms) or (by_axis and model.energy_density):
        raise InputError("the mpmath check lacks lhy and such powers of n: use --compare instead")


def _is_assigned(mode: Mode) -> bool:
    """Whether its frequency is a theorem's. A file of format 1 records that only by the kind."""
    return mode.theorem_defect is not None or mode.kind in ("gauge", "translation")


def _computed(spectrum: Spectrum) -> list[Mode]:
    return [mode for mode in spectrum.modes if not _is_assigned(mode)]


def _spheres(spectrum: Spectrum, digits: int) -> tuple[Spheres, Array, Bands]:
    info, couplings = spectrum.info, functions.couplings_of(spectrum.model)
    widths, converged = _numbers(info, "widths"), spectrum.settings.gaussians is None
    bases = {
        l: _numbers(info, f"response_widths_{l}") if converged else widths
        for l in sorted({mode.l or 0 for mode in _computed(spectrum)})
    }
    N, limit = len(widths), MOST_INTEGRALS * 100 // max(100, digits)
    count = N**4 + sum(modes.integral_count(N, len(x)) for x in bases.values())  # state, then modes
    if spectrum.model.expansion.form.three_body:
        sizes = [*map(len, bases.values()), *[N] * NEWTON_FIELDS]
        count += comb(N + 3, 4) * sum(n * (n + 1) // 2 for n in sizes)
    if count > limit:
        raise InputError(
            f"the mpmath check of this spectrum needs {count:,} integrals, and the limit is "
            f"{limit:,}: check one with a lower --l-max, fewer --modes or a larger --tol"
        )

    def band(l: int, state: State) -> list[Number]:
        if not (converged or l):
            return modes.jacobian_band(state)
        return modes.galerkin_band(couplings, state, l, bases[l] if converged else state.widths)

    c = _numbers(info, "amplitudes") * functions.constant(ansatz.D_00)
    return Spheres(couplings, widths), c, {Sector(l=l): partial(band, l) for l in bases}


def require_few_ellipsoids(N: int, digits: int = 50) -> None:
    most = next(count for up_to, count in MOST_ELLIPSOIDS.items() if digits <= up_to)
    if most < N:
        raise InputError(
            f"the mpmath check to {digits} digits takes at most {most} anisotropic Gaussians, not "
            f"{N}: use fewer --gaussians, or compare with --precision double-double"
        )


def _ellipsoids(spectrum: Spectrum, digits: int) -> tuple[Ellipsoids, Array, Bands]:
    model, widths = spectrum.model, _numbers(spectrum.info, "widths")
    require_few_ellipsoids(len(widths), digits)
    degrees = {mode.sector: _degrees(mode.sector) for mode in _computed(spectrum)}

    def band(powers: Powers, state: State) -> list[Number]:
        if not any(powers):
            return modes.jacobian_band(state)
        return modes.polynomial_band(state, powers, spectrum.settings.ansatz != "harmonic")

    H = Hamiltonian(DIMENSIONS[model.symmetry], partial(functions.strength, model))
    gaussians = Ellipsoids(H, widths[:, H.first_axes], max([2, *map(sum, degrees.values())]))
    bands: Bands = {sector: partial(band, powers) for sector, powers in degrees.items()}
    return gaussians, _numbers(spectrum.info, "amplitudes"), bands


def _degrees(sector: Sector) -> Powers:
    """Of the sector's lowest polynomial, in each group of axes."""
    orders = [order for order in (sector.l, sector.m) if order is not None]
    return (*orders, *map("+-".index, sector.parity or ""))


def _numbers(info: dict[str, Any], key: str) -> Array:
    if key not in info:
        raise InputError(f"this spectrum lacks its {key}: compute it anew with bogolon.spectrum")
    values = np.array(info[key]) + 1j * np.array(info.get(key + "_imag", 0))
    return linear.each(lambda x: mp.mpc(x) if x.imag else mp.mpf(x.real), values)


def _polished(spectrum: Spectrum, gaussians: Gaussians[Any], c: Array, accuracy: Number) -> State:
    progress.report(f"polishing the state of {len(c)} Gaussians")
    polish = with_frozen_widths if spectrum.settings.gaussians is None else with_free_widths
    try:
        return polish(State(gaussians, c, mp.mpf(spectrum.state.mu)), accuracy)
    except ZeroDivisionError:
        raise ConvergenceError(
            "this fixed point is singular, so mpmath cannot polish it: use fewer Gaussians"
        ) from None


def _in_listed_order(references: list[Number], listed: tuple[Mode, ...]) -> list[Number]:
    """A theorem's mode is listed before any lower one."""
    if _is_assigned(listed[0]):
        nearest = np.argmin([abs(omega - listed[0].omega) for omega in references])
        return [references[nearest], *references[:nearest], *references[nearest + 1 :]]
    return references


def _report(
    spectrum: Spectrum,
    digits: int,
    K: Array,
    values: dict[str, Number],
    bands: dict[Sector, list[Number]],
) -> Accuracy:
    misses = []

    def judged(compiled: complex, reference: Number) -> tuple[float, int]:
        error = mp.chop(abs(compiled - reference), mp.mpf(10) ** -digits)
        misses.append(error / max(1, abs(reference)))
        right = mp.log10(abs(reference) / error) if error else FLOAT_DIGITS
        return float(error), int(max(0, min(FLOAT_DIGITS, right)))

    def text(value: Number) -> str:
        return mp.nstr(value, digits)

    state = tuple(
        CheckedValue(name, text(value), *judged(getattr(spectrum.state, name), value))
        for name, value in values.items()
    )
    checked = []
    for mode in _computed(spectrum):
        omega, compiled = bands[mode.sector][mode.n], complex(mode.omega, mode.growth)
        reference = text(omega.real), text(omega.imag)
        checked.append(
            CheckedMode(mode.l, mode.n, *reference, *judged(compiled, omega), mode.m, mode.parity)
        )
    scales = linear.unit_diagonal(K)
    conditions = [float(linear.condition(form)) for form in (K, scales[:, None] * K * scales)]
    within_tol = bool(max(misses) <= spectrum.settings.tol)
    if not within_tol:
        log.warning("rounding has put this spectrum %.1e off, beyond its tolerance", max(misses))
    untested = tuple(
        UntestedMode(m.l, m.n, m.m, m.parity) for m in spectrum.modes if _is_assigned(m)
    )
    return Accuracy(
        digits, conditions[0], conditions[1], state, tuple(checked), within_tol, untested
    )
