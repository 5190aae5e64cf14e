"""Checks of single arguments. Each returns the value in its plain Python type."""

from collections.abc import Callable, Sequence
from functools import wraps
from numbers import Integral, Real
from typing import Any, ParamSpec, TypeVar

from bogolon.errors import InputError
from bogolon.generated.terms import PARAMETERS

P = ParamSpec("P")
R = TypeVar("R")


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
    value = _scalar(name, value)
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= value <= high:  # type: ignore[operator]
        raise InputError(f"{name} must be a number from {low:g} to {high:g}, not {value!r}")
    return float(value)


def integer(name: str, value: object, low: int, high: int) -> int:
    value = _scalar(name, value)
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(f"{name} must be a whole number from {low} to {high}, not {value!r}")
    return int(value)


def choice(name: str, value: object, choices: Sequence[str]) -> str:
    """One of `choices`, in any letter case."""
    if not isinstance(value, str) or value.lower() not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    return value.lower()
