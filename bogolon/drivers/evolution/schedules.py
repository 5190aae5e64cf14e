"""The parameters of the model from t = 0 on: each a constant, or a checked function of time."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from bogolon.errors import InputError
from bogolon.generated.terms import PARAMETERS
from bogolon.model import LARGEST_PARAMETER, Model, axes_of, checked_trap
from bogolon.units.arguments import scaled
from bogolon.units.scales import IN_UNITS
from bogolon.validation import choice, number

Schedule = float | str | Callable[[float], Any]  # or a Pint quantity
TrapSchedule = Schedule | Sequence[Schedule]


def schedules(
    model: Model, named: Mapping[str, Any], others: Mapping[str, Any] | None, ramp: float | None
) -> dict[str, Any]:
    """For every parameter. A trap has the fewest numbers that describe it, unless it varies."""
    if not isinstance(others, Mapping | None):
        raise InputError(f"parameters must be a dict, such as {{'a_dd': 0.5}}, not {others!r}")
    given = {name: x for name, x in named.items() if x is not None}
    for name, x in (others or {}).items():
        if (name := choice("a key of parameters", name, list(PARAMETERS))) in given:
            raise InputError(f"{name} is given twice: leave it out of parameters")
        given[name] = x
    found = {name: _constant(model, name, getattr(model, name)) for name in PARAMETERS}
    ramped = False
    for name, x in given.items():
        if name == "trap" and isinstance(x, list | tuple) and any(map(callable, x)):
            found[name] = _checked(model, name, _axis_by_axis(model, x, ramp))
            ramped = ramped or not all(map(callable, x))
        elif callable(x):
            found[name] = _checked(model, name, x)
        elif ramp and PARAMETERS[name].takes != "switch":
            found[name], ramped = _ramp(found[name], _constant(model, name, x), ramp), True
        else:
            found[name] = _constant(model, name, x)
    if ramp and not ramped:
        raise InputError("a ramp needs a value to reach: give a number for a, a_dd or the trap")
    return found


def _value(model: Model, name: str, given: Any, label: str) -> Any:
    if name in IN_UNITS:
        given = scaled(model, IN_UNITS[name], given, name=label)
    if (takes := PARAMETERS[name].takes) == "switch":
        if given not in (True, False):
            raise InputError(f"{name} must be True or False throughout, not {given!r}")
        return bool(given)
    if takes == "number":
        return number(label, given, -LARGEST_PARAMETER, LARGEST_PARAMETER)
    return checked_trap(label, given)


def _constant(model: Model, name: str, given: Any) -> Any:
    value = _value(model, name, given, name)
    if not isinstance(value, tuple):
        return value
    x, y, z = axes_of(value)
    return (x, y, z) if x != y else (x, z) if x != z else x


def _checked(model: Model, name: str, function: Callable[[float], Any]) -> Callable[[float], Any]:
    if PARAMETERS[name].takes == "switch":
        raise InputError(f"{name} must be True or False throughout, and is no function of time")
    first = _value(model, name, function(0.0), f"{name}(0)")
    lowest = 0 if PARAMETERS[name].takes == "axes" else -LARGEST_PARAMETER

    def checked(t: float) -> Any:
        value = function(t)
        if isinstance(value, float) and lowest <= value <= LARGEST_PARAMETER:
            return float(value)  # the usual case, and it is met at every step
        value = _value(model, name, value, f"{name}({t:.6g})")
        if isinstance(value, tuple) and len(value) > np.size(first):
            raise InputError(
                f"{name}({t:.6g}) has more axes than {name}(0), which sets the symmetry: "
                f"return {len(value)} values at all times"
            )
        return value

    return checked


def _axis_by_axis(
    model: Model, axes: Sequence[Any], ramp: float | None
) -> Callable[[float], list[Any]]:
    """A trap with a function for some axis. The others jump or are ramped, like any value."""
    axes = [axis if callable(axis) else _value(model, "trap", axis, "trap") for axis in axes]
    if ramp and len(axes) in (2, 3):
        x, y, z = model.axes
        if len(axes) == 2 and x != y and not callable(axes[0]):
            axes = [axes[0], *axes]
        pairs = zip((x, z) if len(axes) == 2 else (x, y, z), axes, strict=True)
        axes = [last if callable(last) else _ramp(first, last, ramp) for first, last in pairs]
    return lambda t: [axis(t) if callable(axis) else axis for axis in axes]


def _ramp(first: Any, last: Any, duration: float) -> Callable[[float], Any]:
    """Linear in time, and then constant."""
    if (count := max(np.size(first), np.size(last))) == 1:
        return lambda t: last if t >= duration else first + (last - first) * t / duration
    ends = [(axes_of(first)[i], axes_of(last)[i]) for i in ((0, 2) if count == 2 else (0, 1, 2))]
    axes = [_ramp(*pair, duration) for pair in ends]
    return lambda t: tuple(axis(t) for axis in axes)
