"""What a unit is worth in SI."""

from collections.abc import Iterable
from math import pi
from typing import Any

from bogolon.units.registry import known_as, registry
from bogolon.units.scales import LIGHT
from bogolon.units.spelling import Unreadable

BY_ENERGY = {"kg": "J", "kg/m**3": "J/m**3"}  # may be given as mc²
ANGLES = ("radian", "degree", "turn")
MAGNETON = ("muB", "uB", "µB", "μB")  # Pint reads microbytes

# Any other prefix is a slip: mu is no milli-u, myr no milli-year, Mm no megametre.
SMALL = ("yocto", "zepto", "atto", "femto", "pico", "nano", "micro", "milli")
LARGE = ("kilo", "mega", "giga", "tera")
PREFIXES: dict[str, tuple[str, ...]] = dict.fromkeys(
    ("meter", "gram"), (*SMALL, "centi", "deci", "kilo")
)
PREFIXES |= dict.fromkeys(("second", "debye"), (*SMALL, "kilo"))
PREFIXES |= dict.fromkeys(("year", "parsec", "light_year", "dalton"), LARGE)
PREFIXES |= dict.fromkeys(
    ("hertz", "radian", "electron_volt", "joule", "newton", "tesla", "ampere", "coulomb", "liter"),
    (*SMALL, *LARGE),
)


def named(words: Iterable[tuple[str, int]]) -> Any:
    """One of the unit that has these words and powers, as a Pint quantity."""
    known = registry()
    unit = known.Unit("")
    for word, power in words:
        if word.lower() == "au":
            raise Unreadable("may be in atomic or astronomical units")
        word = "bohr_magneton" if word in MAGNETON else known_as(known, word)
        if not (readings := known.parse_unit_name(word)):
            raise Unreadable(f"has the unknown unit {word!r}")
        prefix, stem, _ = readings[0]
        _require_usual(prefix, stem)
        unit *= known.Unit(prefix + stem) ** power
    return known.Quantity(1.0, unit)


def _require_usual(prefix: str, stem: str) -> None:
    if prefix and prefix not in PREFIXES.get(stem, ()):
        raise Unreadable(f"would be read as {prefix}-{stem}, which is hardly meant")


def size_of(one: Any, units: tuple[str, ...], two_pi: bool = False) -> tuple[float, str]:
    """Of a Pint quantity, in the first of these units that fits."""
    stems, pure = [], []
    for name, _ in one.unit_items():
        prefix, stem, _ = one._REGISTRY.parse_unit_name(name)[0]
        stems.append(stem)
        if stem.startswith("degree_") and type(one)(1.0, name).check("[temperature]"):
            raise Unreadable("has a temperature with an offset")
        if stem not in ("meter", "second", "gram"):  # `to_compact` gives them any prefix
            _require_usual(prefix, stem)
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
