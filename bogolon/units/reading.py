"""Quantities as people write them, read by Pint."""

import re
from functools import cache
from math import isfinite, pi
from typing import Any

import numpy as np

from bogolon.errors import InputError
from bogolon.units.scales import SOLAR_MASS

EXAMPLES = {
    "kg": "'86.909 u', '1e-22 eV' or '1e9 Msun'",
    "m": "'100 bohr' or '5.3 nm'",
    "Hz": "'100 Hz' or '628.3 rad/s'",
    "s": "'20 ms' or '100 Myr'",
    "J*m": "'2e-13 eV*nm'",
}
# A number, then a product of units: Pint would evaluate any expression, however costly.
QUANTITY = re.compile(
    r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(/?(?:[^\W\d]\w*+(?:(?:\^|\*\*)-?\d)?[ */]*)*)"
)


@cache
def registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry()
    registry.define(f"solar_mass = {SOLAR_MASS} kg = Msun = msun = M_sun = solMass = solar_masses")
    registry.define("@alias hertz = hz = HZ")
    registry.define("@alias bohr = Bohr = a_B = aB = bohr_radii = Bohr_radii = Bohr_radius")
    return registry


def _parse(name: str, given: Any, example: str) -> Any:
    text = f"{given.magnitude} {given.units:C}" if hasattr(given, "magnitude") else str(given)
    text = re.sub(r"(?<=[\d.]) 1 ?/", " /", text.strip().replace("\u2212", "-"))
    if "," in text:
        raise InputError(f"{name}: {text!r} has a comma; write a decimal point and no separators")
    if not (match := QUANTITY.fullmatch(text[:80])) or not match[2] or len(text) > 80:
        raise InputError(f"{name} needs one number and its unit, such as {example}, not {text!r}")
    unit = re.sub(r"(?i)(solar|bohr) (?=mass|radi)", r"\1_", match[2])
    if unit.lower() == "au":
        raise InputError(f"{name}: {unit!r} is atomic or astronomical units; write {example}")
    try:
        return registry().Quantity(float(match[1]), "1" + unit if unit[0] == "/" else unit)
    except Exception:  # Pint's parser raises half a dozen unrelated types
        raise InputError(f"{name}: unknown unit {unit!r}; write, for example, {example}") from None


def si(name: str, given: Any, unit: str) -> float:
    """A string or a Pint quantity, as a number of `unit`."""
    if str(given).strip() in ("0", "0.0"):  # the one number that needs no unit
        return 0.0
    quantity, c = _parse(name, given, EXAMPLES[unit]), registry().speed_of_light
    if unit == "kg" and quantity.check("[energy]"):
        quantity = quantity / c**2
    if not quantity.is_compatible_with(unit):
        raise InputError(f"{name} needs a unit as in {EXAMPLES[unit]}, not {quantity.units:~P}")
    value = float(quantity.m_as(unit))
    if unit == "Hz":  # Pint itself takes Hz, 1/s and rad/s for the same
        if "radian" in str(quantity.to_root_units().units):
            value /= 2 * pi
        elif "hertz" not in str(quantity.units):
            raise InputError(f"{name}: {given!s} may count cycles or radians; write Hz or rad/s")
    if not isfinite(value):
        raise InputError(f"{name} is too large: {given!s}")
    return value


def positive(name: str, given: Any, unit: str) -> float:
    if not 1e-100 < (value := si(name, given, unit)) < 1e60:
        raise InputError(f"{name} must lie between 1e-100 and 1e60 {unit}, not {given!s}")
    return value


def carries_unit(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return any(map(carries_unit, value))
    return isinstance(value, str) or hasattr(value, "units") or hasattr(value, "unit")


def in_si(name: str, given: Any, unit: str) -> Any:
    if isinstance(given, list | tuple) or getattr(given, "ndim", 0):
        return np.array([in_si(name, item, unit) for item in given])
    if isinstance(given, str) and (
        several := re.fullmatch(r"((?:[\d.]+ )+)([\d.]+ ?(\D+))", given)
    ):
        return in_si(name, [*(f"{x} {several[3]}" for x in several[1].split()), several[2]], unit)
    return si(name, given, unit)
