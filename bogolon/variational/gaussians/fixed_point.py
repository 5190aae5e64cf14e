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
from bogolon.variational.terms import of_form

Result = TypeVar("Result")

REPEATS = 7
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


def _exact(point: Point, settings: Settings) -> tuple[Solution, Spectra]:
    """K⁻¹ times the Hessian of E - μ·norm, for the listed l and any more that might be unstable."""
    for sectors in range(max(FEWEST_SECTORS, settings.l_max + 1), MOST_SECTORS + 1):
        solution = Solution.of(point, point.own_bases(sectors))
        if not (found := _read(solution, settings)).may_grow_beyond():
            break
    return solution, found


def _read(solution: Solution, settings: Settings) -> Spectra:
    count, point = mode_count(settings), solution.point
    return Spectra(
        solution.record(count)[None], of_form(point.form), point.g[None], count, settings
    )


def _with_modes(model: Model, settings: Settings, search: Search, point: Point) -> Solved:
    solution, found = _exact(point, settings)
    if search.gaussians == 1:  # next to its fold, the width answers as the root of a
        margin = min(1, abs(1 - model.a / gaussian.lowest_a(model)))
        found["branch_error"][:] = 1e-15 / np.sqrt(margin + 1e-15)
    errors.bound(found, errors.of_fixed_point(found, search.precision))
    solved = Solved(search, solution, found)
    if search.worst_condition == np.inf and not found.excess(settings.tol) <= 1:
        solved = _repeated(model, settings, solved)
    return solved if settings.jacobian == "exact" else _differenced(model, settings, solved)


def _repeated(model: Model, settings: Settings, solved: Solved) -> Solved:
    """The bound is the highest mode's. Repeats with other rounding measure each one's error."""
    search, first, bounded = solved
    blur, along = bounded["widths_error"].item(), bounded["branch_error"]
    repeats = (
        search.again(first.point, model, settings.branch, blur, k) for k in range(1, REPEATS + 1)
    )
    solutions = [first, *(Solution.of(each, each.own_bases(len(first.bases))) for each in repeats)]
    results = [_read(solution, settings) for solution in solutions]
    for found in results:
        errors.bound(found, errors.of_fixed_point(bounded, search.precision))
    for found in results:
        state = _ten_deviations([np.abs(other.state - found.state) for other in results])
        modes = _ten_deviations([_distance(other, found) for other in results])
        left = along + search.accuracy
        modes += errors.of_frequencies(found, errors.of_squares(found, left))
        found.state_errors = np.minimum(found.state_errors, state + errors.of_state(found, left))
        found.errors = np.minimum(found.errors, modes)
    central = np.argmin([found.excess(settings.tol).item() for found in results])
    return Solved(search, solutions[central], results[central])


def _ten_deviations(distances: list[Floats]) -> Floats:
    return 10 * np.sqrt(np.square(distances).sum(axis=0) / REPEATS)


def _differenced(model: Model, settings: Settings, solved: Solved) -> Solved:
    """The Jacobian from the flow. The exact one measures the error of differencing."""
    from bogolon.variational.gaussians.jacobian import differenced  # which loads the flow

    search, (point, bases, _), bounded = solved
    point = point.sharpened()
    solution = Solution.of(point, point.own_bases(len(bases)))
    exact = _read(solution, settings)
    blocks = differenced(model, point, list(solution.bases[: settings.l_max + 1]))
    solution = solution._replace(blocks=[*blocks, *solution.blocks[len(blocks) :]])
    found = _read(solution, settings)
    noise = errors.of_squares(found, errors.of_fixed_point(bounded, search.precision))
    found.state_errors, found.errors = (
        bounded.state_errors,
        bounded.errors + 2 * _distance(found, exact),
    )
    found.use_kohns_theorem(noise + 2 * np.abs(found.squares - exact.squares))
    return Solved(search, solution, found)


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
    stages: list[Point] = []
    for precision in precisions:
        worst = np.inf if precision == precisions[-1] else tol / EPSILON[precision] / 10
        search = Search(N, precision, min(1e-4 * tol, 1e-9), worst, stages)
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
