"""A calculation with N Gaussians, in the least precision that meets the tolerance."""

from collections.abc import Callable
from math import inf
from typing import TypeVar

import numpy as np

from bogolon.errors import ConvergenceError, NoStateError
from bogolon.model import Model
from bogolon.problems.settings import BelowFold, Settings
from bogolon.runtime.twofold import EPSILON
from bogolon.variational.core.failures import IllConditioned, Irregular, Lost, PastFold

Result = TypeVar("Result")


def limits(settings: Settings, error: float) -> list[float]:
    """The cond K up to which each attempt uses float64, whose rounding may grow to `error`."""
    if settings.precision != "auto":
        return [inf if settings.precision == "float64" else 0.0]
    return [error / EPSILON["float64"], 0.0] if error else [0.0]


def require_interaction(model: Model, N: int | None) -> None:
    if N != 1 and model.harmonic and all(term.bodies == 1 for term in model.terms):
        raise NoStateError(
            f"{N} Gaussians have no regular fixed point at a = 0 in a trap: one is exact "
            "there, and the others vanish. Use --gaussians 1, or leave --gaussians out"
        )


@np.errstate(all="ignore")
def in_enough_precision(
    attempt: Callable[[float], tuple[Result, float]],
    model: Model,
    settings: Settings,
    share: float,
    mixed: bool,
) -> Result:
    """`attempt(limit)` gives a result, and its error over the tolerance. Rounding may take `share`.

    A `mixed` attempt turns to double-double by itself, so a lost search is not the arithmetic's.
    """
    N = settings.gaussians
    for narrow in limits(settings, share * settings.tol):
        try:
            result, excess = attempt(narrow)
            if excess <= 1:
                return result
            cause = f"the error is about {excess * settings.tol:.0e}, beyond --tol {settings.tol:g}"
        except PastFold as past:
            raise BelowFold(model, past.args[0], f" of {N} Gaussian(s)") from None
        except (IllConditioned, Lost, Irregular) as failure:
            if isinstance(failure, Irregular) and (narrow < inf if mixed else not narrow):
                raise NoStateError(
                    f"{N} Gaussians have no regular fixed point that could be found here: from "
                    "every start the search stalls, or widths run together or out of range. Try "
                    "another --gaussians, or leave it out to converge"
                ) from None
            blamed = isinstance(failure, IllConditioned) or not mixed
            cause = "K is too ill-conditioned for the search to settle" if blamed else ""
    remedy = "--precision double-double, " if narrow else ""
    if not cause:
        raise ConvergenceError(
            f"the search lost the fixed point of {N} Gaussian(s), which may not continue this "
            f"far. Try {remedy}another --gaussians, or leave it out to converge"
        )
    remedy += "--jacobian exact, " if settings.jacobian != "exact" else ""
    raise ConvergenceError(
        f"{'float64' if narrow else 'double-double'} cannot carry {N} Gaussians here: {cause}. Try "
        f"{remedy}fewer --gaussians or a larger --tol, or leave --gaussians out to converge"
    )
