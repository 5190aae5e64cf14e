"""`check`: a compiled spectrum against the same ansatz, solved again by mpmath."""

import logging
from typing import Any

import numpy as np
from mpmath import mp

from bogolon import progress
from bogolon.codegen import ansatz
from bogolon.errors import ConvergenceError, InputError
from bogolon.multiprecision import functions, linear, modes
from bogolon.multiprecision.functions import DIGITS, GUARD, Array, Number
from bogolon.multiprecision.state import Gaussians, State, with_free_widths, with_frozen_widths
from bogolon.results.accuracy import Accuracy, CheckedMode, CheckedValue, UntestedMode
from bogolon.results.stationary import Mode, Spectrum
from bogolon.validation import integer

MOST_INTEGRALS = 8_000_000  # about five minutes; in proportion fewer beyond 100 digits
FLOAT_DIGITS = 16

log = logging.getLogger("bogolon")


def check(spectrum: Spectrum, digits: int = 50) -> Accuracy:
    """How many digits of a variational spectrum's state and frequencies are right.

    With `gaussians=N` the reference is the fixed point polished to `digits` digits, and its
    Jacobian. For a converged spectrum it is the solution in the same Gaussians. Either way this
    measures rounding, and not the error of the ansatz.
    """
    digits = integer("digits", digits, *DIGITS)
    _require_variational(spectrum)
    with mp.workdps(digits + GUARD), progress.shown("check"):
        bases = _bases(spectrum)
        _require_affordable(len(spectrum.info["widths"]), bases, digits)
        state = _polished(spectrum, mp.mpf(10) ** -(digits + 3))
        values = state.observables()
        bands: dict[int, list[Number]] = {}
        for l, widths in bases.items():
            progress.report(f"the modes of l = {l}", len(bands), len(bases))
            if l == 0 and widths is None:
                bands[l] = modes.jacobian_band(state)
            else:
                bands[l] = modes.galerkin_band(state, l, state.widths if widths is None else widths)
        return _report(spectrum, digits, state.K(), values, bands)


def _require_variational(spectrum: Spectrum) -> None:
    if not isinstance(spectrum, Spectrum):
        raise InputError("the mpmath check needs a variational spectrum from bogolon.spectrum")
    if (method := spectrum.settings.method) not in ("auto", "variational"):
        raise InputError(
            f"the mpmath check repeats a variational spectrum, and this one is by {method}: "
            "compute it with --method variational, or use --compare"
        )
    if spectrum.model.symmetry != "spherical" or spectrum.settings.ansatz != "harmonic":
        raise InputError(
            "the mpmath check has only spherical Gaussians with the harmonic ansatz: "
            "use --compare for this spectrum"
        )
    if "widths" not in spectrum.info:
        raise InputError("this spectrum lacks its widths: compute it anew with bogolon.spectrum")


def _is_assigned(mode: Mode) -> bool:
    """Whether its frequency is a theorem's. A file of format 1 records that only by the kind."""
    return mode.theorem_defect is not None or mode.kind in ("gauge", "translation")


def _computed(spectrum: Spectrum) -> list[tuple[int, Mode]]:
    return [(m.l, m) for m in spectrum.modes if m.l is not None and not _is_assigned(m)]


def _bases(spectrum: Spectrum) -> dict[int, Array | None]:
    """The response widths of each l; None where they are the state's own."""
    ls = sorted({l for l, _ in _computed(spectrum)})
    if spectrum.settings.gaussians is not None:
        return dict.fromkeys(ls)
    return {l: _numbers(spectrum.info, f"response_widths_{l}") for l in ls}


def _require_affordable(N: int, bases: dict[int, Array | None], digits: int) -> None:
    sizes = [N if widths is None else len(widths) for widths in bases.values()]
    count = N**4 + sum(modes.integral_count(N, size) for size in sizes)  # the state, then each l
    limit = MOST_INTEGRALS * 100 // max(100, digits)
    if count > limit:
        raise InputError(
            f"the mpmath check of this spectrum needs {count:,} integrals, and the limit is "
            f"{limit:,}: check one with a lower --l-max, fewer --modes or a larger --tol"
        )


def _numbers(info: dict[str, Any], key: str) -> Array:
    if key not in info:
        raise InputError(f"this spectrum lacks its {key}: compute it anew with bogolon.spectrum")
    imaginary = info.get(key + "_imag", [0] * len(info[key]))
    parts = zip(info[key], imaginary, strict=True)
    return np.array([mp.mpc(x, y) if y else mp.mpf(x) for x, y in parts])


def _polished(spectrum: Spectrum, accuracy: Number) -> State:
    gaussians = Gaussians(functions.couplings_of(spectrum.model), _numbers(spectrum.info, "widths"))
    c = _numbers(spectrum.info, "amplitudes") * functions.constant(ansatz.D_00)
    progress.report(f"polishing the state of {len(c)} Gaussians")
    polish = with_frozen_widths if spectrum.settings.gaussians is None else with_free_widths
    try:
        return polish(State(gaussians, c, mp.mpf(spectrum.state.mu)), accuracy)
    except ZeroDivisionError:
        raise ConvergenceError(
            "this fixed point is singular, so mpmath cannot polish it: use fewer Gaussians"
        ) from None


def _report(
    spectrum: Spectrum,
    digits: int,
    K: Array,
    values: dict[str, Number],
    bands: dict[int, list[Number]],
) -> Accuracy:
    misses = []

    def judged(compiled: complex, reference: Number) -> tuple[float, int]:
        error = abs(compiled - reference)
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
    for l, mode in _computed(spectrum):
        omega, compiled = bands[l][mode.n], complex(mode.omega, mode.growth)
        reference = text(omega.real), text(omega.imag)
        checked.append(CheckedMode(l, mode.n, *reference, *judged(compiled, omega)))
    scales = linear.unit_diagonal(K)
    conditions = [float(linear.condition(form)) for form in (K, scales[:, None] * K * scales)]
    within_tol = bool(max(misses) <= spectrum.settings.tol)
    if not within_tol:
        log.warning("rounding has put this spectrum %.1e off, beyond its tolerance", max(misses))
    untested = tuple(UntestedMode(m.l or 0, m.n) for m in spectrum.modes if _is_assigned(m))
    return Accuracy(
        digits, conditions[0], conditions[1], state, tuple(checked), within_tol, untested
    )
