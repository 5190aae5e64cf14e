"""Arguments with a dimension: plain numbers are in the model's units, the rest is converted."""

import logging
from typing import Any

import numpy as np

from bogolon.errors import InputError
from bogolon.units.reading import carries_unit, in_si
from bogolon.units.scales import KINDS, QUANTITIES, units_of
from bogolon.units.words import in_unit, numbers

# Of its own, so that a caller who means the model's units can silence it.
plain_numbers = logging.getLogger("bogolon.plain_numbers")


def scaled(model: object, kind: str, value: Any, name: str = "") -> Any:
    """`value` in the model's units, as a float or an array. Without a unit it is not touched.

    `kind` is one of KINDS, and `name` is the argument's, for messages.
    """
    if not carries_unit(value):
        return value
    units, quantity = units_of(model), KINDS[kind]
    size = units.to_si(quantity, 1.0) if units else None
    return _in_units_of(size, QUANTITIES[quantity][1], value, name or kind.replace("_", " "))


def warn_if_plain(model: object, kind: str, given: Any, name: str) -> None:
    """Say what plain numbers come to on a physical model, lest they be meant in s or bohr.

    Call it once for each argument. It passes over 0, and whatever is no real number.
    """
    if (units := units_of(model)) is None or carries_unit(given):
        return
    try:
        values = np.asarray(given)
    except (TypeError, ValueError):
        return
    if values.dtype.kind not in "iuf" or not values.any():
        return
    if values.size > 3:
        ends = values.min(), values.max()
        written = "from {} to {}".format(*(numbers(end, 6) for end in ends))
        meant = " to ".join(in_unit(units, KINDS[kind], end) for end in ends)
    else:
        written, meant = f"= {numbers(values, 6)}", in_unit(units, KINDS[kind], values)
    plain_numbers.warning(
        "%s %s has no unit, so it is in the model's own and comes to %s. "
        "If you meant another, write the unit",
        *(name, written, meant),
    )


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
