"""One model's fixed point and modes, in the least precision that meets the tolerance."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from bogolon.errors import NoStateError
from bogolon.model import Model
from bogolon.problems.settings import RANGES, Settings
from bogolon.runtime.spec import PRECISIONS
from bogolon.runtime.twofold import EPSILON
from bogolon.variational import single_gaussian as gaussian
from bogolon.variational import spherical
from bogolon.variational.core.engine import Point
from bogolon.variational.core.failures import Lost
from bogolon.variational.fixed import errors
from bogolon.variational.fixed.precision import Result, in_enough_precision, require_interaction
from bogolon.variational.gaussians.search import Search
from bogolon.variational.records import Floats, Spectra, States
from bogolon.variational.spherical import Radial, Solution
from bogolon.variational.terms import of_form

REPEATS = 7
# How much more than the widths the highest modes can move: where two widths meet, a few times.
SENSITIVITY = {"attractive": 2, "repulsive": 20}
FEWEST_SECTORS, MOST_SECTORS = 4, RANGES["l_max"][1] + 1  # for the verdict on stability


class Solved(NamedTuple):
    search: Search
    solution: Solution
    found: Spectra

    @property
    def note(self) -> dict[str, Any]:
        return notes(self.solution.point.description()[None], self.search.precision)[0]


def mode_count(settings: Settings) -> int:
    """All that a block has, since any of them may grow."""
    return max(2 * (settings.gaussians or 0), settings.modes)


def notes(descriptions: Floats, precision: str) -> list[dict[str, Any]]:
    return spherical.described(
        descriptions, {"precision": precision, "error_excludes": ["gaussians"]}
    )


def bound(found: Spectra, like: States, precision: str, more: Floats | float = 0) -> Spectra:
    """Fills in the errors of a fixed point as uncertain as `like`, with `more` noise in ω²."""
    rounding = 3 * like["noise"] + EPSILON[precision] * errors.magnified(like)
    sensitivity = np.where(like["a"] < 0, SENSITIVITY["attractive"], SENSITIVITY["repulsive"])
    relative = like["branch_error"] + sensitivity * like["widths_error"] + rounding
    return errors.bound(found, relative, errors.of_squares(found, relative) + more)


def solve(model: Model, settings: Settings) -> Solved:
    require_interaction(model, settings.gaussians)

    def attempt(search: Search) -> tuple[Solved, float]:
        point = search.state(model, settings.branch)
        solved = _with_modes(model, settings, search, point)
        if solved.found.thresholds <= 0:
            raise NoStateError(
                f"{search.gaussians} Gaussian(s) find no bound state at a = {model.a:g}: μ lies in "
                "the continuum. Choose a smaller a, or try --method fd"
            )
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
    return Radial(solution.record(count)[None], of_form(point.form), point.g[None], count, settings)


def _with_modes(model: Model, settings: Settings, search: Search, point: Point) -> Solved:
    solution, found = _exact(point, settings)
    if search.gaussians == 1:  # next to its fold, the width answers as the root of a
        margin = min(1, abs(1 - model.a / gaussian.lowest_a(model)))
        found["branch_error"][:] = 1e-15 / np.sqrt(margin + 1e-15)
    bound(found, found, search.precision)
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
        bound(found, bounded, search.precision)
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
    bound(found, bounded, search.precision, 2 * np.abs(found.squares - exact.squares))
    found.state_errors = bounded.state_errors
    found.errors = bounded.errors + 2 * _distance(found, exact)
    return Solved(search, solution, found)


def _distance(found: Spectra, other: Spectra) -> Floats:
    distance = np.abs(found.omega - other.omega)
    if (np.isnan(found.squares) != np.isnan(other.squares))[found.listed].any():
        raise Lost  # noise has joined two modes into a complex one
    return distance


def _in_enough_precision(
    attempt: Callable[[Search], tuple[Result, float]], model: Model, settings: Settings
) -> Result:
    stages: list[Point] = []

    def within(narrow: float) -> tuple[Result, float]:
        demands = min(1e-4 * settings.tol, 1e-9), narrow or np.inf
        return attempt(Search(settings.gaussians or 0, PRECISIONS[not narrow], *demands, stages))

    return in_enough_precision(within, model, settings, share=0.1, mixed=False)
