"""Arguments with a dimension: plain numbers are in the model's units, the rest is converted."""

from typing import Any

from bogolon.errors import InputError
from bogolon.units.reading import carries_unit, in_si
from bogolon.units.scales import KINDS, QUANTITIES, units_of


def scaled(model: object, kind: str, value: Any, name: str = "") -> Any:
    """`value` in the model's units, as a float or an array. Without a unit it is not touched.

    `kind` is one of KINDS, and `name` is the argument's, for messages.
    """
    if not carries_unit(value):
        return value
    units, quantity = units_of(model), KINDS[kind]
    size = units.to_si(quantity, 1.0) if units else None
    return _in_units_of(size, QUANTITIES[quantity][1], value, name or kind.replace("_", " "))


def lengths(unit: float | None, value: Any, name: str) -> Any:
    """The same for a function of position, which knows only its unit of length, in m."""
    return _in_units_of(unit, "m", value, name) if carries_unit(value) else value


def _in_units_of(size: float | None, unit: str, value: Any, name: str) -> Any:
    if size is None:
        raise InputError(
            f"{name} must be a plain number, not {value!s:.60}, since the model has no units: "
            "make it with bogolon.physical_model (on the command line, give --mass)"
        )
    return in_si(name, value, unit) / size
