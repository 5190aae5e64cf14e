"""Checks of the arguments of `evolve`. Each returns its argument in the form that is used."""

from collections.abc import Callable
from numbers import Complex
from typing import Any

from bogolon.errors import InputError
from bogolon.model import LARGEST_PARAMETER
from bogolon.problems.settings import MOST_GAUSSIANS, RANGES
from bogolon.results.trajectory import EvolveSettings
from bogolon.runtime.spec import HIGHEST_L
from bogolon.validation import choice, integer, number

Schedule = float | Callable[[float], float]

TOLERANCES = {"variational": 1e-4, "fd": 1e-5}
MOST_SAMPLES = 100_001
STRONGEST_KICK = 1e6


def settings(
    until: float, samples: int, method: str, gaussians: Any, l_max: Any, tol: float | None
) -> EvolveSettings:
    method = choice("method", method, list(TOLERANCES))
    return EvolveSettings(
        until=number("until", until, 1e-30, 1e30),
        samples=integer("samples", samples, 2, MOST_SAMPLES),
        method=method,
        gaussians=None if gaussians is None else integer("gaussians", gaussians, 1, MOST_GAUSSIANS),
        l_max=None if l_max is None else integer("l_max", l_max, 0, HIGHEST_L),
        tol=number("tol", TOLERANCES[method] if tol is None else tol, 1e-10, 1e-1),
        start="stationary state",
    )


def schedule(name: str, given: Schedule, lowest: float) -> Callable[[float], float]:
    """A number or a function of time, as a function whose values are checked."""
    if not callable(given):
        constant = number(name, given, lowest, LARGEST_PARAMETER)
        return lambda t: constant

    def checked(t: float) -> float:
        value = given(t)
        if getattr(value, "shape", None) == ():  # as from numpy.where or an interpolant
            value = value.item()  # type: ignore[attr-defined]
        return number(f"{name}({t:.6g})", value, lowest, LARGEST_PARAMETER)

    return checked


def kick(name: str, given: Any, chosen: EvolveSettings) -> tuple[Any, ...]:
    """An imprint (L, M, eps), or a mode (l, m, n, eps)."""
    form = ("L", "M", "EPS") if name == "imprint" else ("L", "M", "N", "EPS")
    if not isinstance(given, tuple | list) or len(given) != len(form):
        raise InputError(f"{name} must be ({', '.join(form)}), not {given!r}")
    l = integer(f"L of the {name}", given[0], 0, HIGHEST_L)
    m = integer(f"M of the {name}", given[1], -l, l)
    n = [integer(f"N of the {name}", n, 0, RANGES["modes"][1] - 1) for n in given[2:-1]]
    eps = given[-1]
    if (
        isinstance(eps, bool)
        or not isinstance(eps, Complex)
        or not abs(complex(eps)) <= STRONGEST_KICK
    ):
        raise InputError(
            f"EPS of the {name} must be a number up to {STRONGEST_KICK:g} in size, not {eps!r}"
        )
    if chosen.l_max is not None and l > chosen.l_max:
        raise InputError(f"the {name} has L = {l}: raise --l-max to that, or leave it out")
    if m and chosen.method == "fd":
        raise InputError("--method fd holds only M = 0: use that, or --method variational")
    return l, m, *n, complex(eps)
