"""The limits of stability, in the user's units."""

from math import floor

from bogolon.model import Model
from bogolon.units.scales import Units, units_of
from bogolon.units.words import in_unit, size


def at_most(units: Units) -> str:
    """A limit on the size, which for atoms is a whole number."""
    few = not units.astronomical and units.particles < 1e7
    return f"at most {f'{floor(units.particles)} atoms' if few else size(units)}"


def fold_in_units(model: Model) -> str:
    """Where a model at a fold stands, physically; empty if it has no units."""
    if (units := units_of(model)) is None:
        return ""
    where = f"a scattering length of {in_unit(units, 'scattering_length', model.a)}"
    if model.a_dd:
        where += f", a dipolar length of {in_unit(units, 'dipolar_length', model.a_dd)}"
    if model.trapped:
        where += f" and a trap of {in_unit(units, 'trap_frequency', model.trap)}"
    if model.evaporates:
        return f"{where}, with {size(units)}"
    return f"{where}, which allows {at_most(units)}"
