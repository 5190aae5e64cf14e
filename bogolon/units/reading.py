"""Strings and quantities as numbers in SI units. Whatever could be misread is refused."""

from typing import Any

import numpy as np

from bogolon.errors import InputError
from bogolon.units import species, spelling
from bogolon.units.factors import named, one_of, size_of
from bogolon.units.scales import DALTON
from bogolon.units.spelling import Unreadable

EXAMPLES = {
    "kg": "'87Rb', 'NaCs', '86.909 u', '1e-22 eV' or '1e9 Msun'",
    "m": "'100 bohr', '5.3 nm' or '0.2 kpc'",
    "Hz": "'100 Hz' or '628.3 rad/s'",
    "s": "'20 ms' or '100 Myr'",
    "J*m": "'2e-13 eV*nm'",
    "m**6/s": "'2e-40 m^6/s' or '2e-28 cm^6/s'",
    "J/T": "'9.93 muB' or '0.57 debye'",
    "kg/m**3": "'7 Msun/pc^3' or '1e14 cm^-3'",
}


def carries_unit(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return any(map(carries_unit, value))
    if isinstance(value, np.ndarray) and value.dtype.kind in "OU":
        return carries_unit(value.tolist())
    return isinstance(value, str) or _unit_of(value) is not None


def _unit_of(value: Any) -> Any:
    """Of a quantity of Pint, Astropy or unyt, or of a variable of a dataset."""
    if hasattr(value, "attrs") and hasattr(getattr(value, "data", None), "units"):
        return value.data.units
    unit = getattr(value, "units", getattr(value, "unit", None))
    return None if isinstance(unit, str) and unit == "1" else unit


def in_si(name: str, given: Any, unit: str) -> Any:
    """A float, or an array for several values, as a number of `unit`."""
    return read(name, given, unit)[0]


def si(name: str, given: Any, unit: str) -> float:
    return one(name, given, unit)[0]


def positive(name: str, given: Any, unit: str) -> float:
    if not 1e-100 < (value := si(name, given, unit)) < 1e60:
        raise InputError(f"{name} must lie between 1e-100 and 1e60 {unit}, not {given!s}")
    return value


def one(name: str, given: Any, *units: str) -> tuple[float, str]:
    value, unit = read(name, given, *units)
    if np.ndim(value):
        raise InputError(f"{name} needs one number and its unit, not {given!s:.80}")
    return value, unit


def read(name: str, given: Any, *units: str) -> tuple[Any, str]:
    """The value in the first of these units that has its dimension, and that unit."""
    try:
        value, unit = _read(given, units)
        if not np.isfinite(value).all():
            raise Unreadable("is too large, or no number")
    except Unreadable as error:
        raise InputError(
            f"{name}: {str(given)!r:.80} {error}. Write, for example, {EXAMPLES[units[0]]}"
        ) from None
    return value if np.ndim(value) else float(value), unit


def particle_mass(given: Any) -> float:
    """In kg. It may be that of an isotope's neutral atom, or of a molecule."""
    daltons = species.mass(given) if isinstance(given, str) else None
    return daltons * DALTON if daltons else positive("mass", given, "kg")


def _read(given: Any, units: tuple[str, ...]) -> tuple[Any, str]:
    if isinstance(given, np.ndarray) and given.dtype.kind in "OU":
        given = given.tolist()
    if isinstance(given, list | tuple):
        return _together([_read(item, units) for item in given], units)
    if isinstance(given, str):
        found = [_written(each, units) for each in spelling.quantities(given, "Hz" in units)]
        return found[0] if len(found) == 1 else _together(found, units)
    if (unit := _unit_of(given)) is None:
        if np.ndim(given) or given != 0:
            raise Unreadable("lacks its unit")
        return 0.0, units[0]
    given = given.data if hasattr(given, "attrs") else given
    if hasattr(given, "m_as"):
        magnitude, (size, target) = given.magnitude, size_of(one_of(given), units)
    else:
        magnitude, (size, target) = given, _read(f"1 {unit}", units)
    if np.asarray(magnitude).dtype.kind not in "iuf":
        raise Unreadable("is not a real number")
    return np.asarray(magnitude, float) * size, target


def _together(found: list[tuple[Any, str]], units: tuple[str, ...]) -> tuple[Any, str]:
    if len({(np.shape(value), unit) for value, unit in found}) > 1:
        raise Unreadable("has values of different kinds or lengths")
    return np.array([value for value, _ in found], float), found[0][1] if found else units[0]


def _written(written: spelling.Written, units: tuple[str, ...]) -> tuple[float, str]:
    if not written.unit:
        return _read(written.number, units)
    size, target = size_of(named(written.unit), units, written.two_pi)
    return written.number * size, target
