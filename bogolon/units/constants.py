"""The constants of a physical model's expressions, in whatever unit each is given."""

from math import pi
from typing import Any

import numpy as np

from bogolon.errors import InputError
from bogolon.units import scales, spelling
from bogolon.units.dimensions import BASE, PURE, power_of
from bogolon.units.factors import named, one_of
from bogolon.units.reading import carries_unit
from bogolon.units.scales import Constant, Units
from bogolon.units.spelling import Unreadable
from bogolon.validation import number

PINT_BASE = ("[mass]", "[length]", "[time]", "[temperature]", "[current]")
# An expression may use these without setting them, and the particle's mass m.
NATURE = {
    "hbar": (scales.HBAR, "J s", power_of(kg=1, m=2, s=-1)),
    "h": (scales.PLANCK, "J s", power_of(kg=1, m=2, s=-1)),
    "kB": (scales.BOLTZMANN, "J/K", power_of(kg=1, m=2, s=-2, K=-1)),
    "muB": (scales.MAGNETON, "J/T", power_of(m=2, A=1)),
    "g": (9.80665, "m/s^2", power_of(m=1, s=-2)),
    "G": (scales.GRAVITY, "m^3/kg/s^2", power_of(kg=-1, m=3, s=-2)),
}


def supplied(mass: float) -> dict[str, tuple[float, Constant]]:
    known = NATURE | {"m": (mass, "kg", power_of(kg=1))}
    return {name: (x, Constant(name, unit, 1.0, of)) for name, (x, unit, of) in known.items()}


def read_constant(name: str, given: Any) -> tuple[Any, Constant]:
    """Its value in SI units, which is an array for several, and its unit."""
    try:
        if isinstance(given, np.ndarray) and given.dtype.kind in "OU":
            given = given.tolist()
        if isinstance(given, list | tuple):
            return _together(name, [read_constant(name, each) for each in given])
        if isinstance(given, str):
            found = [_written(name, each) for each in spelling.quantities(given)]
            return found[0] if len(found) == 1 else _together(name, found)
        if not carries_unit(given):
            return given, Constant(name, "", 1.0, PURE if np.any(given) else None)
        if hasattr(given, "m_as"):
            unit = _unit(name, one_of(given), f"{given.units:~C}")
            return given.magnitude * unit.size, unit
        size, unit = read_constant(name, f"1 {getattr(given, 'unit', None) or given.units}")
        return np.asarray(given, float) * size, unit
    except Unreadable as error:
        raise InputError(
            f"the constant {name}: {str(given)!r:.80} {error}. "
            "Write, for example, '50 nK', '5 um' or '2π×100 Hz'"
        ) from None


def _written(name: str, written: spelling.Written) -> tuple[float, Constant]:
    if not written.unit:
        return read_constant(name, written.number * (2 * pi if written.two_pi else 1))
    words = (" /"[p < 0] + word + f"^{abs(p)}" * (abs(p) != 1) for word, p in written.unit)
    unit = _unit(name, named(written.unit), "".join(words).strip(), written.two_pi)
    return written.number * unit.size, unit


def _unit(name: str, one: Any, words: str, two_pi: bool = False) -> Constant:
    """Hz is 1/s and a radian 1, so that sin(2*pi*f*t) and sin(omega*t) mean what they say."""
    quantity, cycles = type(one), False
    for part, power in one.unit_items():
        cycles = cycles or part.endswith("hertz")
        if part.endswith("gauss"):  # Pint's is of the Gaussian system, with other dimensions
            one = one * (quantity(1e-4, "tesla") / quantity(1.0, "gauss")) ** power
        if part.startswith("degree_") and quantity(1.0, part).check("[temperature]"):
            raise Unreadable("has a temperature with an offset")
    powers = {of: p for of, p in one.dimensionality.items() if p}
    if powers.keys() - {*PINT_BASE}:
        raise Unreadable(f"is in {one.units:P}, which has no place in an energy")
    dimension = tuple(float(powers.get(of, 0)) for of in PINT_BASE)
    size = float(one.m_as("*".join(f"{x}**{p}" for x, p in zip(BASE, dimension, strict=True))))
    if two_pi:
        return Constant(name, f"× 2π {words}", 2 * pi * size, dimension)
    return Constant(name, words, size, dimension, cycles)


def _together(name: str, found: list[tuple[Any, Constant]]) -> tuple[Any, Constant]:
    units = [unit for _, unit in found if unit.dimension is not None]
    if len({(x.dimension, x.cycles) for x in units}) > 1 or any(np.ndim(x) for x, _ in found):
        raise Unreadable("has values of different kinds")
    return np.array([x for x, _ in found]), units[0] if units else Constant(name, "", 1.0, None)


def one_constant(name: str, given: Any) -> tuple[float, Constant]:
    value, unit = read_constant(name, given)
    if np.ndim(value):
        raise InputError(f"the constant {name} needs one number and its unit, not {given!s:.80}")
    return number(f"the constant {name}", value, -1e300, 1e300), unit


def scaled_constant(units: Units, name: str, given: Any) -> Any:
    """Other values for a constant, in the model's units. They must be of the kind of its own."""
    own, (value, unit) = units.constant(name), read_constant(name, given)
    kinds = [(x.dimension or PURE, x.cycles) for x in (own, unit)]
    if np.any(value) and kinds[0] != kinds[1]:
        remedy = f"write {given!s:.60} in a unit like that"
        if not own.unit:
            remedy = f"for {given!s:.60}, give it a unit there too, even if it is 0"
        raise InputError(
            f"the model has the constant {name} {f'in {own.unit}' if own.unit else 'as a number'}: "
            + remedy
        )
    return value / units.size_of(own.dimension)
