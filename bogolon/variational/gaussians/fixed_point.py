"""One model's fixed point and modes, in the least precision that meets the tolerance."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np

from bogolon.errors import ConvergenceError, NoStateError
from bogolon.model import Model
from bogolon.problems.settings import RANGES, BelowFold, Settings
from bogolon.runtime.spec import PRECISIONS
from bogolon.runtime.twofold import EPSILON
from bogolon.variational import report
from bogolon.variational import single_gaussian as gaussian
from bogolon.variational.core.engine import Point
from bogolon.variational.core.failures import IllConditioned, Lost, PastFold
from bogolon.variational.gaussians import errors
from bogolon.variational.gaussians.search import Irregular, Search
from bogolon.variational.records import Floats, Spectra, States
from bogolon.variational.report import Solution

Result = TypeVar("Result")

FEWEST_SECTORS, MOST_SECTORS = 4, RANGES["l_max"][1] + 1  # for the verdict on stability


class Solved(NamedTuple):
    search: Search
    solution: Solution
    found: Spectra


def mode_count(settings: Settings) -> int:
    """All that a block has, since any of them may grow."""
    return max(2 * (settings.gaussians or 0), settings.modes)


def notes(descriptions: Floats, precision: str) -> list[dict[str, Any]]:
    return report.described(descriptions, {"precision": precision, "error_excludes": ["gaussians"]})


def solve(model: Model, settings: Settings) -> Solved:
    if [term.name for term in model.terms] == ["kinetic", "trap"] and settings.gaussians != 1:
        raise NoStateError(
            f"{settings.gaussians} Gaussians have no regular fixed point at a = 0 in a trap: one "
            "is exact there, and the others vanish. Use --gaussians 1, or leave --gaussians out"
        )

    def attempt(search: Search) -> tuple[Solved, float]:
        point = search.state(model, settings.branch)
        solved = _with_modes(model, settings, search, point)
        return solved, solved.found.excess(settings.tol)[0]

    return _in_enough_precision(attempt, model, settings)


def fold(model: Model, settings: Settings) -> tuple[Point, States, float]:
    """The state there, and the error of its a."""

    def attempt(search: Search) -> tuple[tuple[Point, States, float], float]:
        point = search.fold(model)
        found = States(point.record([], 0)[None])
        relative = found["branch_error"] + found["widths_error"] + 3 * found["noise"]
        relative += 1e-14 * (search.gaussians == 1)  # its closed form's
        found.state_errors, a = errors.of_state(found, relative), abs(found["a"].item())
        error = a * (3 * relative.item() + 1e-15)
        excess = np.append(found.excess(settings.tol), error / max(1, a) / settings.tol).max()
        return (point, found, error), excess

    return _in_enough_precision(attempt, model, settings)


def _with_modes(model: Model, settings: Settings, search: Search, point: Point) -> Solved:
    count, differencing = mode_count(settings), settings.jacobian == "finite-difference"

    def read(solution: Solution) -> Spectra:
        return Spectra(solution.record(count)[None], point.g[None], count, settings)

    own = point.sharpened() if differencing else point
    for sectors in range(max(FEWEST_SECTORS, settings.l_max + 1), MOST_SECTORS + 1):
        solution = Solution.of(own, own.own_bases(sectors))
        if not (exact := read(solution)).may_grow_beyond():
            break
    found = exact
    if differencing:
        from bogolon.variational.gaussians.jacobian import differenced  # loads the flow

        blocks = differenced(model, own, list(solution.bases[: settings.l_max + 1]))
        solution = solution._replace(blocks=[*blocks, *solution.blocks[len(blocks) :]])
        found = read(solution)
    gap = 2 * _distance(found, exact)  # the exact Jacobian measures the error of differencing

    found["widths_error"][:] = point.widths_error
    found["branch_error"][:] = along = _branch_error(model, search, point)
    more_noise = 2 * np.abs(found.squares - exact.squares)
    errors.bound(found, errors.of_fixed_point(found, search.precision), more_noise)
    if search.worst_condition == np.inf and not found.excess(settings.tol) <= 1:
        # That bound is the highest mode's. Repeats with other rounding measure each one.
        repeats = (search.again(point, model, settings.branch, k) for k in (1, 2, 3))
        others = [read(Solution.of(each, each.own_bases(sectors))) for each in repeats]
        left = np.array([along + search.accuracy])
        state = 10 * np.max([np.abs(other.state - exact.state) for other in others], axis=0)
        modes = 10 * np.max([_distance(other, exact) for other in others], axis=0)
        modes += errors.of_frequencies(found, errors.of_squares(found, left))
        found.state_errors = np.minimum(found.state_errors, state + errors.of_state(found, left))
        found.errors = np.minimum(found.errors, modes)
    found.errors += gap
    return Solved(search, solution, found)


def _branch_error(model: Model, search: Search, point: Point) -> float:
    """Relative. Next to its fold, the single Gaussian's width answers as the root of a."""
    if search.gaussians == 1:
        return 1e-15 / np.sqrt(min(1, 1 - model.a / gaussian.lowest_a(model)) + 1e-15)
    return States(point.record([], 0)[None])["branch_error"].item()


def _distance(found: Spectra, other: Spectra) -> Floats:
    distance = np.abs(found.omega - other.omega)
    if (np.isnan(found.squares) != np.isnan(other.squares))[found.listed].any():
        raise Lost  # noise has joined two modes into a complex one
    return distance


@np.errstate(all="ignore")
def _in_enough_precision(
    attempt: Callable[[Search], tuple[Result, float]], model: Model, settings: Settings
) -> Result:
    """Try float64 for as long as the measured cond K lets it meet the tolerance."""
    N, tol = settings.gaussians or 0, settings.tol
    precisions = PRECISIONS if settings.precision == "auto" else (settings.precision,)
    for precision in precisions:
        worst = np.inf if precision == precisions[-1] else tol / EPSILON[precision] / 10
        search = Search(N, precision, min(1e-4 * tol, 1e-9), worst)
        try:
            result, excess = attempt(search)
            if excess <= 1:
                return result
            cause = f"the error is about {excess * tol:.0e}, beyond the tolerance {tol:g}"
        except PastFold as past:
            raise BelowFold(model, past.args[0], f" of {N} Gaussian(s)") from None
        except (IllConditioned, Lost, ConvergenceError):
            cause = "K is too ill-conditioned for the search to settle"
        except Irregular:
            cause = "the search did not settle"
            if precision == "double-double":
                raise NoStateError(
                    f"{N} Gaussians have no regular fixed point that could be found at "
                    f"a = {model.a:g}: from every start the energy falls as widths run together "
                    "or out of range. Try another --gaussians, or leave it out to converge"
                ) from None
    remedy = "--precision double-double, " if precision == "float64" else ""
    remedy += "--jacobian exact, " if settings.jacobian != "exact" else ""
    raise ConvergenceError(
        f"{precision} cannot carry {N} Gaussians here: {cause}. Try {remedy}fewer --gaussians or "
        "a larger --tol, or leave --gaussians out to converge"
    )
