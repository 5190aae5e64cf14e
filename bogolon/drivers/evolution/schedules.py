"""The parameters of the model from t = 0 on: each a constant, or a checked function of time."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from bogolon.drivers.evolution.protocol import Protocol
from bogolon.drivers.evolution.readers import reader
from bogolon.drivers.evolution.request import bounded
from bogolon.errors import InputError
from bogolon.generated.terms import PARAMETERS
from bogolon.mixture import LENGTHS, Mixture
from bogolon.model import LARGEST_PARAMETER, Model, axes_of, checked_trap
from bogolon.problems.experiment import GLIMPSES
from bogolon.units.arguments import scaled, warn_if_plain
from bogolon.units.constants import scaled_constant
from bogolon.units.fluctuations import lhy
from bogolon.units.reading import carries_unit
from bogolon.units.scales import ATOMS, IN_UNITS, Units, units_of
from bogolon.units.words import moment
from bogolon.validation import choice, number

Schedule = float | str | Callable[[float], Any]  # or a Pint quantity
TrapSchedule = Schedule | Sequence[Schedule]


def schedules(
    model: Model,
    named: Mapping[str, Any],
    others: Mapping[str, Any] | None,
    ramp: float | None,
    plan: Protocol,
) -> tuple[dict[str, Any], dict[str, Any]]:
    """For every parameter, and for the constants that change.

    A trap has the fewest numbers that describe it, unless it varies.
    """
    if not isinstance(others, Mapping | None):
        raise InputError(f"parameters must be a dict, such as {{'a_dd': 0.5}}, not {others!r}")
    until = plan.until + plan.flight
    given = {name: x for name, x in named.items() if x is not None}
    lengths = LENGTHS * isinstance(model, Mixture)
    known = [
        *PARAMETERS,
        *lengths,
        *(x for x in model.constants if x != ATOMS or not units_of(model)),
    ]
    for name, x in (others or {}).items():
        name = name if name in known else choice("the name of a quench", name, known)
        if name in given:
            raise InputError(f"{name} is given twice: leave it out of parameters")
        if name in PARAMETERS and name in model.constants:
            raise InputError(f"{name} is both a parameter and a constant: rename the constant")
        given[name] = x
    found = {name: _constant(model, name, getattr(model, name)) for name in PARAMETERS}
    if isinstance(model, Mixture):
        found |= _of_mixture(model, given, ramp)
    ramped = False
    for name, x in given.items():
        kind = "a" if name in lengths else name
        if kind in IN_UNITS:
            warn_if_plain(model, IN_UNITS[kind], x, name)
        if name == "trap" and isinstance(x, list | tuple) and any(map(callable, x)):
            found[name] = _axis_by_axis(model, found[name], x, ramp, until)
            ramped = ramped or not all(map(callable, x))
        elif callable(x):
            found[name] = _checked(model, kind, x, until, name)
        elif ramp and _takes(name) != "switch":
            first = found[name] if kind in PARAMETERS else model.constants[name]
            found[name], ramped = _ramp(first, _constant(model, kind, x, name), ramp), True
        else:
            found[name] = _constant(model, kind, x, name)
    if ramp and not ramped:
        raise InputError(
            "a ramp needs a value to reach: give a number for a, the trap or any other"
        )
    _require_fit(model, found)
    given |= {
        name: None for name in plan.amplitudes if not name.startswith("trap_") or name in known
    }
    found = plan.applied(model, found)
    if isinstance(model, Mixture):
        found["a"] = found[model.vary]
    elif (units := units_of(model)) and units.fluctuations:
        if "lhy" in given:
            raise InputError("lhy follows from --quantum-fluctuations: change a in its place")
        found["lhy"] = _in_step(units, found["a"], found["a_dd"], until)
    constants = {name: found.pop(name) for name in given if name not in (*PARAMETERS, *lengths)}
    if getattr(model, "fluctuations", False):  # Petrov's term has a1 and a2 for constants
        constants |= {name: found[name] for name in LENGTHS[1:] if name in given}
    return found, constants


def _of_mixture(model: Mixture, given: dict[str, Any], ramp: float | None) -> dict[str, Any]:
    """Its own parameters before t = 0. In `given`, a takes the name of the length that it means."""
    for name in sorted(given.keys() & PARAMETERS.keys() - {"a", "trap"}):
        raise InputError(f"a mixture has no {name}: quench a12, a1, a2, the trap or a constant")
    if "a" in given and model.vary in given:
        raise InputError(f"in this mixture a stands for {model.vary}, which is given too")
    if "a" in given:
        given[model.vary] = given.pop("a")
    traps = [_constant(model, "trap", x.trap) for x in model.components]
    if ramp and "trap" in given and not callable(given["trap"]) and traps[0] != traps[1]:
        raise InputError(
            "evolve lacks a ramp from two different traps: write them as potentials, "
            "and ramp their constants"
        )
    weaker = traps[0] if traps[0] == traps[1] else _constant(model, "trap", model.axes)
    found = {name: getattr(model, name) for name in LENGTHS} | {"trap": weaker}
    return found if "trap" in given else found | {"trap 1": traps[0], "trap 2": traps[1]}


def _require_fit(model: Model, found: Mapping[str, Any]) -> None:
    first = {name: x(0.0) if callable(x) else x for name, x in found.items()}
    if (units := units_of(model)) and units.tight:
        stiffest = 2 * np.max(first["trap"]) / units.time  # its ω
        if np.size(first["trap"]) > model.dimensions or stiffest >= min(units.tight) * (1 - 1e-12):
            raise InputError(
                "the tight axes are integrated out and stay as they are: give the new trap along "
                f"{'x' if model.dimensions == 1 else 'x and y'} alone, and weaker than those"
            )
    if (count := np.size(first["trap"])) > (d := model.dimensions):
        raise InputError(f"with --dimensions {d} the trap takes at most that many, not {count}")
    if d < 3 and (found["a_dd"] or found["monopolar"]):
        raise InputError("dipoles and the 1/r attraction need three dimensions")


def _takes(name: str) -> str:
    return PARAMETERS[name].takes if name in PARAMETERS else "number"


def _in_step(units: Units, a: Any, a_dd: Any, until: float) -> Any:
    def at(t: float) -> float:
        lengths = [x(t) if callable(x) else x for x in (a, a_dd)]
        return lhy(units.fluctuations, lengths[0], lengths[1], units.particles)

    first, _ = at(0.0), at(until)  # a ramp to a < 0 is refused before it starts
    return at if callable(a) or callable(a_dd) else first


def _lowest(name: str) -> float:
    return 0 if _takes(name) == "axes" else -LARGEST_PARAMETER


def _value(model: Model, name: str, given: Any, label: str) -> Any:
    if name in IN_UNITS:
        given = bounded(model, IN_UNITS[name], label, given, _lowest(name), LARGEST_PARAMETER)
    elif name not in PARAMETERS and (units := units_of(model)):
        given = scaled_constant(units, name, given)
    if (takes := _takes(name)) == "switch":
        if given not in (True, False):
            raise InputError(f"{name} must be True or False throughout, not {given!r}")
        return bool(given)
    if takes == "number":
        return number(label, given, -LARGEST_PARAMETER, LARGEST_PARAMETER)
    return checked_trap(label, given)


def _constant(model: Model, name: str, given: Any, label: str = "") -> Any:
    value = _value(model, name, given, label or name)
    if not isinstance(value, tuple):
        return value
    x, y, z = axes_of(value)
    return (x, y, z) if x != y else (x, z) if x != z else x


def _checked(
    model: Model, name: str, function: Callable[[float], Any], until: float, label: str
) -> Callable[[float], Any]:
    if _takes(name) == "switch":
        raise InputError(f"{name} must be True or False throughout, and is no function of time")
    units, lowest = units_of(model), _lowest(name)
    size = np.size(_value(model, name, function(0.0), f"{label}(0)"))
    strict = bool(units and units.constant(name).unit)  # a constant must come with its unit
    scale: Any = partial(scaled, model, IN_UNITS[name]) if name in IN_UNITS else None
    scale = partial(scaled_constant, units, name) if units and strict else scale
    read = reader(scale) if scale else lambda x: x

    def usual(value: Any) -> bool:
        return isinstance(value, float) and lowest <= value <= LARGEST_PARAMETER

    def checked(t: float) -> Any:
        given = function(t)
        value = given if isinstance(given, float) else read(given)
        if usual(value) and not (strict and value is given):  # as at every step
            return float(value)
        if isinstance(value, tuple) and 1 < len(value) <= size and all(map(usual, value)):
            return tuple(map(float, value))
        value = _value(model, name, given, now := f"{label}({moment(units, t)})")
        if isinstance(value, tuple) and len(value) > size:
            raise InputError(
                f"{now} has more axes than {name}(0), which sets the symmetry: "
                f"return {len(value)} values at all times"
            )
        return value

    if units and name in IN_UNITS:
        for t in np.linspace(0, until, GLIMPSES).tolist():
            if np.any(checked(t)) and not carries_unit(given := function(t)):
                warn_if_plain(model, IN_UNITS[name], given, f"{label}({moment(units, t)})")
                break
    return checked


def _axis_by_axis(
    model: Model, before: Any, given: Sequence[Any], ramp: float | None, until: float
) -> Callable[[float], tuple[float, ...]]:
    """A trap with a function for some axis. The others jump or are ramped, like any value."""
    axes = [
        _checked(model, "trap", x, until, "trap")
        if callable(x)
        else _value(model, "trap", x, "trap")
        for x in given
    ]
    first = [axis(0.0) if callable(axis) else axis for axis in axes]
    if len(axes) == 1:
        return axes[0]
    if len(axes) > 3 or any(map(np.ndim, first)):
        raise InputError("trap takes one value or function for each of (ρ, z) or of (x, y, z)")
    for x in given:
        warn_if_plain(model, IN_UNITS["trap"], x, "trap")
    if ramp:
        x, y, z = axes_of(before)
        if len(axes) == 2 and x != y and not callable(axes[0]):
            axes = [axes[0], *axes]
        pairs = zip((x, z) if len(axes) == 2 else (x, y, z), axes, strict=True)
        axes = [last if callable(last) else _ramp(first, last, ramp) for first, last in pairs]
    return lambda t: tuple([axis(t) if callable(axis) else axis for axis in axes])


def _ramp(first: Any, last: Any, duration: float) -> Callable[[float], Any]:
    """Linear in time, and then constant."""
    if (count := max(np.size(first), np.size(last))) == 1:
        return lambda t: last if t >= duration else first + (last - first) * t / duration
    ends = [(axes_of(first)[i], axes_of(last)[i]) for i in ((0, 2) if count == 2 else (0, 1, 2))]
    axes = [_ramp(*pair, duration) for pair in ends]
    return lambda t: tuple(axis(t) for axis in axes)
