"""A fixed point or the critical point, in enough precision for the tolerance."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from math import inf
from typing import NamedTuple, TypeVar

import numpy as np

from bogolon.errors import ConvergenceError, NoStateError
from bogolon.model import Model
from bogolon.problems.settings import BelowFold, Settings
from bogolon.runtime.twofold import EPSILON
from bogolon.variational.core.failures import IllConditioned, Lost, PastFold
from bogolon.variational.ellipsoids import differences, threshold
from bogolon.variational.ellipsoids.ansatz import Ansatz, Floats, couplings
from bogolon.variational.ellipsoids.engine import Point
from bogolon.variational.ellipsoids.records import Records
from bogolon.variational.ellipsoids.search import Endless, Irregular, Search

Result = TypeVar("Result")


class Solved(NamedTuple):
    point: Point
    records: Records
    search: Search
    blocks: list[tuple[Floats, ...]] | None = None  # of the examined sectors, if differenced


def solve(ansatz: Ansatz, model: Model, near: Point | None = None) -> Solved:
    """The lowest fixed point that a search finds, or the one that `near` leads to."""
    settings, excited = ansatz.settings, ansatz.settings.branch == "excited"
    if ansatz.N > 1 and model.harmonic and all(term.bodies == 1 for term in model.terms):
        raise NoStateError(
            f"{ansatz.N} Gaussians have no regular fixed point at a = 0 in a trap: one is exact "
            "there, and the others vanish. Use --gaussians 1, or leave --gaussians out"
        )

    def attempt(search: Search) -> tuple[Solved, float]:
        nonlocal near
        if near is not None:
            near = near.with_widths(search.rest, near.widths, search.narrow)
        near = search.state(model.a, excited, near)
        point = near.settled(model.a, final_accuracy(search), search.narrow)
        found = Solved(point, _records(search, point, model), search)
        if settings.jacobian != "exact":
            blocks = differences.blocks(ansatz, model, point)
            found.records.bound(differences.squares(point, blocks))
            found = found._replace(blocks=blocks)
        return found, found.records.excess(len(settings.sectors(model))).item()

    return _in_enough_precision(attempt, ansatz, model)


def critical(ansatz: Ansatz, model: Model) -> tuple[Solved, int, float]:
    """Where the first mode goes soft, that mode's place among the sectors, and the error of a."""
    fold: Point | None = None

    def attempt(search: Search) -> tuple[tuple[Solved, int, float], float]:
        nonlocal fold
        if fold is None:
            fold = search.fold(lambda x: threshold.softest(search, x, model)[0] < 0)
        else:
            fold = search.step(fold.with_widths(search.rest, fold.widths, search.narrow), 0)
        point, place, miss = threshold.first_soft(search, fold, model)
        found = _records(search, point, model)
        found.branch_error = miss + 3 * found.noise
        found.bound()
        rounding = (3 * found.widths_error + 10 * found.noise + 1e-15) * found.scale
        error = rounding.item() / point.compactness + 3 * abs(point.slope) * miss
        excess = max(
            found.state_excess().item(), error / max(1, abs(point.a)) / ansatz.settings.tol
        )
        return (Solved(point, found, search), place, error), excess

    return _in_enough_precision(attempt, ansatz, model)


def final_accuracy(search: Search) -> float:
    """0 is for as long as Newton's steps shrink: a curved sector magnifies what is left of them."""
    curved = search.ansatz.name != "harmonic"
    return 0.0 if curved or not search.narrow else 1e-4 * search.ansatz.settings.tol


def _records(search: Search, point: Point, model: Model) -> Records:
    return Records(
        search.ansatz, point.record(search.ansatz.plan), search.rest[None], model.harmonic
    )


def _limits(settings: Settings) -> list[float]:
    """The cond K up to which float64 is used, in each attempt."""
    if settings.precision != "auto":
        return [inf if settings.precision == "float64" else 0.0]
    return [settings.tol / EPSILON["float64"] / 300, 0.0] if settings.jacobian == "exact" else [0.0]


@np.errstate(all="ignore")
def _in_enough_precision(
    attempt: Callable[[Search], tuple[Result, float]], ansatz: Ansatz, model: Model
) -> Result:
    settings, N = ansatz.settings, ansatz.N
    search = Search(ansatz, couplings(model), inf, min(1e-9, 1e-3 * settings.tol))
    for narrow in _limits(settings):
        cause = ""  # of a failure that is the arithmetic's
        try:
            with suppress(Lost):
                result, excess = attempt(replace(search, narrow=narrow))
                if excess <= 1:
                    return result
                cause = f"the error is about {excess * settings.tol:.0e}, beyond --tol"
        except IllConditioned:
            cause = "K is too ill-conditioned"
        except PastFold as past:
            raise BelowFold(model, past.args[0], f" of {N} Gaussian(s)") from None
        except Endless:
            raise NoStateError(
                f"{N} Gaussian(s) have no excited state at a = {model.a:g}: it shrinks to a point "
                "at a lower a. Choose a smaller a, or --branch ground"
            ) from None
        except Irregular:
            if narrow < inf:
                raise NoStateError(
                    f"no regular fixed point of {N} Gaussians was found here: from every start the "
                    "search stalls, or widths run together or out of range. Try another "
                    "--gaussians, or leave it out to converge"
                ) from None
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
