"""A fixed point or the critical point, in enough precision for the tolerance."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from bogolon.errors import NoStateError
from bogolon.model import Model
from bogolon.variational.ellipsoids import differences, threshold
from bogolon.variational.ellipsoids.ansatz import Ansatz, Floats, couplings
from bogolon.variational.ellipsoids.droplet import Droplet
from bogolon.variational.ellipsoids.engine import Point
from bogolon.variational.ellipsoids.records import Records
from bogolon.variational.ellipsoids.search import Endless, Search
from bogolon.variational.fixed.precision import Result, in_enough_precision, require_interaction
from bogolon.variational.records import States


class Solved(NamedTuple):
    point: Point
    found: Records
    search: Search
    blocks: list[tuple[Floats, ...]] | None = None  # of the examined sectors, if differenced

    @property
    def note(self) -> dict[str, Any]:
        return self.found.notes()[0]


def solve(ansatz: Ansatz, model: Model, near: Point | None = None) -> Solved:
    """The lowest fixed point that a search finds, or the one that `near` leads to."""
    settings, excited = ansatz.settings, ansatz.settings.branch == "excited"
    require_interaction(model, ansatz.N)

    def attempt(search: Search) -> tuple[Solved, float]:
        nonlocal near
        if near is not None:
            near = near.with_widths(search.rest, near.widths, search.narrow)
        near = search.state(model.a, excited, near)
        point = near.settled(model.a, final_accuracy(search), search.narrow)
        found, blocks = _records(search, point, model).bound(), None
        if settings.jacobian != "exact":
            exact, blocks = found, differences.blocks(ansatz, model, point)
            found = _records(search, point, model, differences.squares(ansatz, point, blocks))
            found["branch_error"][:] = exact["branch_error"]
            found.bound(2 * np.abs(found.squares - exact.squares))
        return Solved(point, found, search, blocks), found.excess(settings.tol).item()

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
        found["branch_error"][:] = miss + 3 * found["noise"]
        rounding = (3 * found["widths_error"] + 10 * found["noise"] + 1e-15) * found["energy_scale"]
        error = rounding.item() / point.compactness + 3 * abs(point.slope) * miss
        tol = ansatz.settings.tol
        excess = max(States.excess(found.bound(), tol).item(), error / max(1, abs(point.a)) / tol)
        return (Solved(point, found, search), place, error), excess

    return _in_enough_precision(attempt, ansatz, model)


def final_accuracy(search: Search) -> float:
    """0 is for as long as Newton's steps shrink: a curved sector magnifies what is left of them."""
    curved = search.ansatz.name != "harmonic"
    return 0.0 if curved or not search.narrow else 1e-4 * search.ansatz.settings.tol


def _records(search: Search, point: Point, model: Model, squares: Floats | None = None) -> Records:
    """`squares` take the place of its own ω²."""
    record, description = point.report(search.ansatz.plan)
    if squares is not None:
        record[0, -len(squares) :] = squares
    return Records(search.ansatz, record, description, search.rest[None], model.harmonic)


def _in_enough_precision(
    attempt: Callable[[Search], tuple[Result, float]], ansatz: Ansatz, model: Model
) -> Result:
    settings = ansatz.settings
    rest, accuracy = couplings(model), min(1e-9, 1e-3 * settings.tol)
    kind = Droplet if ansatz.local else Search
    share = 1 / 300 if settings.jacobian == "exact" else 0
    try:
        return in_enough_precision(
            lambda narrow: attempt(kind(ansatz, rest, narrow, accuracy)),
            model,
            settings,
            share,
            mixed=True,
        )
    except Endless:
        raise NoStateError(
            f"{ansatz.N} Gaussian(s) have no excited state at a = {model.a:g}: it shrinks to a "
            "point at a lower a. Choose a smaller a, or --branch ground"
        ) from None
