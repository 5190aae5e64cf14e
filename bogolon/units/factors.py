"""What a unit is worth in SI."""

import logging
from collections.abc import Iterable
from math import pi
from typing import Any

from bogolon.units.registry import SUN, reading, registry
from bogolon.units.scales import LIGHT, SOLAR_MASS
from bogolon.units.spelling import Unreadable

BY_ENERGY = {"kg": "J", "kg/m**3": "J/m**3"}  # may be given as mc²
ANGLES = ("radian", "degree", "turn")
MAGNETON = ("muB", "uB", "µB", "μB")  # Pint reads microbytes

# Slips: mu is no milli-u, and myr no milli-year.
NEVER_MILLI = ("year", "parsec", "light_year", "dalton", "unified_atomic_mass_unit")
# The usual prefixes. Any other gets a warning, since Mm may be meant as mm.
SMALL = ("yocto", "zepto", "atto", "femto", "pico", "nano", "micro", "milli")
LARGE = ("kilo", "mega", "giga", "tera")
PREFIXES: dict[str, tuple[str, ...]] = dict.fromkeys(
    ("meter", "gram"), (*SMALL, "centi", "deci", "kilo")
)
PREFIXES |= dict.fromkeys(("second", "debye", "kelvin", "gauss", "watt"), (*SMALL, "kilo"))
PREFIXES |= dict.fromkeys(("year", "parsec", "light_year", "dalton"), LARGE)
PREFIXES |= dict.fromkeys(
    ("hertz", "radian", "electron_volt", "joule", "newton", "tesla", "ampere", "coulomb", "liter"),
    (*SMALL, *LARGE),
)


def named(words: Iterable[tuple[str, int]]) -> Any:
    """One of the unit that has these words and powers, as a Pint quantity."""
    known = registry()
    size, unit = 1.0, known.Unit("")
    for word, power in words:
        if word.lower() == "au":
            raise Unreadable("may be in atomic or astronomical units")
        if not (found := reading(known, "bohr_magneton" if word in MAGNETON else word)):
            raise Unreadable(f"has the unknown unit {word!r}")
        prefix, stem = found
        _check_prefix(word, prefix, stem)
        if stem == SUN:  # not defined, since reading leaves the user's registry as it is
            size, stem = size * (1e3 * SOLAR_MASS) ** power, "gram"
        try:
            unit *= known.Unit(prefix + stem) ** power
        except TypeError:  # as for a decibel
            raise Unreadable(f"has a prefix that {stem} cannot take") from None
    return known.Quantity(size, unit)


def one_of(quantity: Any) -> Any:
    """One of a Pint quantity's unit, in its own registry, which may have units of its own."""
    for name, _ in quantity.unit_items():
        prefix, stem = _split(name)
        if stem not in ("meter", "second", "gram"):  # `to_compact` gives them any prefix
            _check_prefix(name, prefix, stem)
    return type(quantity)(1.0, quantity.units)


def _split(name: str) -> tuple[str, str]:
    """The prefix and the rest of a unit's full name, from any registry."""
    found = reading(registry(), name)
    return found if found and "".join(found) == name else ("", name)


def _check_prefix(word: str, prefix: str, stem: str) -> None:
    if prefix == "milli" and (stem in NEVER_MILLI or word == "mhz"):
        raise Unreadable(f"would be read as {prefix}-{stem}, which is hardly meant")
    if prefix and prefix not in PREFIXES.get(stem, ()):
        logging.getLogger("bogolon").warning(
            "%r is read as %s-%s, which is unusual: check the prefix", word, prefix, stem
        )


def size_of(one: Any, units: tuple[str, ...], two_pi: bool = False) -> tuple[float, str]:
    """Of a Pint quantity, in the first of these units that fits."""
    stems, pure = [], []
    for name, _ in one.unit_items():
        stems.append(stem := _split(name)[1])
        if stem.startswith("degree_") and type(one)(1.0, name).check("[temperature]"):
            raise Unreadable("has a temperature with an offset")
        if not type(one)(1.0, name).dimensionality:
            pure.append(name)
    if not one.check("1/[time]") and "Hz" in units:
        raise Unreadable(f"is in {one.units:P}, which is no frequency")
    if "Hz" in units:
        return _hertz(one, stems, pure, two_pi), "Hz"
    if pure or two_pi:
        raise Unreadable(f"has the factor {pure[0] if pure else '2π'}, which does not belong here")
    for unit in units:
        if one.dimensionality == type(one)(1.0, unit).dimensionality:
            return float(one.m_as(unit)), unit
        if (
            unit in BY_ENERGY
            and one.dimensionality == type(one)(1.0, BY_ENERGY[unit]).dimensionality
        ):
            return float(one.m_as(BY_ENERGY[unit])) / LIGHT**2, unit
    raise Unreadable(f"is in {one.units:P}, which has the wrong dimension")


def _hertz(one: Any, stems: list[str], pure: list[str], two_pi: bool) -> float:
    """Pint takes Hz, 1/s and rad/s for the same. "2π × 100 Hz" is the ω of 100 Hz."""
    if stems == ["hertz"]:
        return float(one.m_as("Hz"))
    if "hertz" not in stems and all(name.endswith(ANGLES) for name in pure):
        root = one.to_root_units()
        powers = dict(root.unit_items())
        if powers == {"radian": 1, "second": -1} and not (two_pi and "radian" not in stems):
            return float(root.magnitude) / (1 if two_pi else 2 * pi)
        if powers == {"second": -1} and two_pi:
            return float(root.magnitude)
    raise Unreadable("may count cycles or radians: use Hz or rad/s alone")
