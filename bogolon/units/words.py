"""Physical values in the units that a user of such a condensate thinks in."""

from math import isclose, sqrt
from typing import Any

import numpy as np

from bogolon.units import scales
from bogolon.units.dimensions import ENERGY, LENGTH, PURE, Dimension, product, si_name
from bogolon.units.scales import Units


def numbers(value: Any, digits: int = 9) -> str:
    """One number, or one for each axis."""
    text = ", ".join(f"{x:.{digits}g}" for x in np.ravel(value))
    return f"({text})" if np.ndim(value) else text


def in_unit(units: Units, quantity: str, value: Any) -> str:
    shown, unit = units.to_display(quantity, value)
    return f"{numbers(shown, 6)} {unit}"


def constant(units: Units, name: str, value: Any) -> str:
    """A value of one of the expressions' constants, in the unit in which that was given."""
    own = units.constant(name)
    shown = np.multiply(value, units.size_of(own.dimension) / own.size)
    return f"{numbers(shown)} {own.unit}".rstrip()


def squared_unit(units: Units, dimension: Dimension) -> tuple[float, str]:
    """What the model's 1 comes to for the square of such a quantity, and in which unit."""
    squared = product(dimension, dimension) or PURE
    if squared == PURE:
        return 1.0, ""
    for quantity, of in ("radius", LENGTH), ("chemical_potential", ENERGY):
        if (power := squared[1] / of[1]) and product(PURE, of, power) == squared:
            one, unit = units.to_display(quantity, 1.0)
            return one**power, f"({unit})^{power:g}" if "·" in unit else f"{unit}^{power:g}"
    return units.size_of(squared), si_name(squared).replace("**", "^").replace("*", " ")


def moment(units: Units | None, t: float) -> str:
    """A time in a run, which may have no units."""
    return "{:.4g} {}".format(*units.to_display("time", t)) if units else f"{t:.4g}"


def size(units: Units) -> str:
    if units.astronomical:
        total = units.mass * units.particles
        return f"a total mass of {total / scales.SOLAR_MASS:.6g} solar masses ({total:.6g} kg)"
    return f"{units.particles:.7g} atoms"


def particle(units: Units) -> str:
    if units.astronomical or units.mass < scales.DALTON / 2:
        return f"{units.mass * scales.LIGHT**2 / scales.ELECTRON_VOLT:.6g} eV/c²"
    return f"{units.mass / scales.DALTON:.8g} u"


def dipole(units: Units, a_dd: float) -> str:
    """The magnetic and the electric moment that have this dipolar length."""
    moment = sqrt(units.to_si("dipolar_length", a_dd) / scales.dipolar_length(units.mass, 1))
    electric = moment / scales.LIGHT / scales.DEBYE
    return f"a moment of {moment / scales.MAGNETON:.5g} muB or {electric:.5g} debye"


def attraction(units: Units) -> str:
    if isclose(units.coupling, scales.GRAVITY * units.mass**2, rel_tol=1e-9):
        return "self-gravity"
    return f"coupling {units.coupling / scales.ELECTRON_VOLT / 1e-9:.6g} eV nm"
