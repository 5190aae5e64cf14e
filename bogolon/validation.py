"""Checks of single arguments. Each returns the value in its plain Python type."""

import re
from collections.abc import Callable, Sequence
from functools import wraps
from math import pi
from numbers import Integral, Real
from typing import Any, ParamSpec, TypeVar

from bogolon.errors import InputError
from bogolon.generated.terms import PARAMETERS

P = ParamSpec("P")
R = TypeVar("R")
ANGLES = {"deg": pi / 180, "°": pi / 180, "mrad": 1e-3, "rad": 1.0}


def known_keywords(function: Callable[P, R], further: tuple[str, ...] = ()) -> Callable[P, R]:
    """Answers a misspelt keyword with an InputError that lists the right ones."""
    code = function.__code__
    names = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount] + further

    @wraps(function)
    def checked(*args: P.args, **kwargs: P.kwargs) -> R:
        if unknown := [name for name in kwargs if name not in names]:
            hint = ". Its value belongs to the Model" * (unknown[0] in PARAMETERS)
            if "range" in names:
                hint += f". To vary it, write range={{{unknown[0]!r}: [...]}}"
            raise InputError(
                f"{function.__name__} has no option {unknown[0]!r}: "
                f"the options are {', '.join(names[code.co_argcount :])}{hint}"
            )
        return function(*args, **kwargs)

    return checked


def _scalar(name: str, value: Any) -> object:
    """A 0-d array as its number. A quantity has a shape too, and must not lose its unit so."""
    if hasattr(value, "units") or hasattr(value, "unit"):
        raise InputError(f"{name} is a plain number here, not {value}: see bogolon.physical_model")
    return value.item() if getattr(value, "shape", None) == () else value


def number(name: str, value: object, low: float, high: float) -> float:
    """A real number in [low, high]; NaN fails the comparison too."""
    if type(value) is float and low <= value <= high:  # the other checks take ten times as long
        return value
    value = _scalar(name, value)
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= value <= high:  # type: ignore[operator]
        raise InputError(f"{name} must be a number from {low:g} to {high:g}, not {value!r}")
    return float(value)


def angle(name: str, given: Any) -> float:
    """In radians, from a number, a Pint quantity or a string such as "2 deg"."""
    if isinstance(given, str):
        written = re.fullmatch(rf"\s*(.+?)\s*({'|'.join(ANGLES)})(?:ree|ian)?s?\s*", given.lower())
        try:
            given = float(written[1]) * ANGLES[written[2]]  # type: ignore[index]
        except (TypeError, ValueError):
            raise InputError(f"{name} must be radians, or such as '2 deg', not {given!r}") from None
    elif hasattr(given, "m_as") and given.dimensionless:
        given = given.m_as("rad")
    return number(f"{name}, in radians,", given, -pi, pi)


def integer(name: str, value: object, low: int, high: int) -> int:
    if type(value) is int and low <= value <= high:
        return value
    value = _scalar(name, value)
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(f"{name} must be a whole number from {low} to {high}, not {value!r}")
    return int(value)


def choice(name: str, value: object, choices: Sequence[str]) -> str:
    """One of `choices`, in any letter case."""
    if not isinstance(value, str) or value.lower() not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    return value.lower()
