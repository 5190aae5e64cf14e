"""The paper's method: N Gaussians, their fixed point, and the eigenvalues of its Jacobian.

Errors here are those of the arithmetic. The error of the ansatz itself is not estimated.
"""

import logging
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from bogolon.errors import BogolonError, ConvergenceError, NoStateError
from bogolon.model import Model
from bogolon.problems.line import Line, Values
from bogolon.problems.settings import BelowFold, Settings, require_branch
from bogolon.results.scan import Batch, point_by_point
from bogolon.results.stationary import Critical, Spectrum
from bogolon.runtime.spec import PRECISIONS
from bogolon.runtime.twofold import EPSILON, rounded
from bogolon.variational import report
from bogolon.variational.amplitudes import Lost
from bogolon.variational.basis import IllConditioned
from bogolon.variational.branch import PastFold
from bogolon.variational.energy import TERMS as TERMS
from bogolon.variational.energy import Point
from bogolon.variational.gaussians import jacobian
from bogolon.variational.gaussians.fixed_point import Irregular, Search
from bogolon.variational.gaussians.widths import sharpened
from bogolon.variational.report import Solution

Result = TypeVar("Result")


def spectrum(model: Model, settings: Settings) -> Spectrum:
    result = _spectrum(model, settings, None, sample=True)[0]
    if settings.branch == "ground" and any(mode.growth for mode in result.modes):
        logging.getLogger("bogolon").warning(
            "the true ground state is stable: its growing modes here come from too few Gaussians"
        )
    return result


def follow(line: Line, values: Values) -> Iterator[Batch]:
    return point_by_point(line, values, _in_turn)


def _in_turn(models: Sequence[Model], settings: Settings) -> Iterator[Spectrum | BogolonError]:
    near = None
    for model in models:
        try:
            require_branch(model, settings.branch)
            # Repulsion leaves several fixed points; a cold start picks the same one every time.
            result, near = _spectrum(model, settings, near if model.a < 0 else None, sample=False)
            near = near if model.a < 0 else None
            yield result
        except (NoStateError, ConvergenceError) as error:
            yield error


def critical(model: Model, settings: Settings) -> Critical:
    def attempt(search: Search) -> tuple[Critical, float]:
        found = search.fold(model)
        point, relative = found.point, found.error + found.widths_error + 3 * found.point.noise
        errors, error = _state_errors(point, relative), abs(point.model.a) * (3 * relative + 1e-15)
        values = np.append(report.observables(point), point.model.a)
        result = Critical(point.model, settings, error, report.state(point, errors), _info(point))
        return result, report.excess(values, np.append(errors, error), settings.tol)

    return _in_enough_precision(attempt, model, settings)


def _spectrum(
    model: Model, settings: Settings, near: Point | None, sample: bool
) -> tuple[Spectrum, Point]:
    if model.a == 0 and not model.monopolar and settings.gaussians != 1:
        raise NoStateError(
            f"{settings.gaussians} Gaussians have no regular fixed point at a = 0 in a trap: one "
            "is exact there, and the others vanish. Use --gaussians 1, or leave --gaussians out"
        )

    def attempt(search: Search) -> tuple[tuple[Spectrum, Point], float]:
        try:
            found = search.state(model, settings.branch, near)
        except Lost:
            if near is None:
                raise
            found = search.state(model, settings.branch)
        solution, differencing = _solve(found.point, settings)
        errors = _bound(solution, found.error + found.widths_error + _rounding(found.point))
        last_resort = search.worst_condition == np.inf
        if last_resort and report.excess(solution.values, errors, settings.tol) > 1:
            # That bound is the highest mode's. Repeats with other rounding measure each one.
            repeats = [search.again(found, model, settings.branch, k).point for k in (1, 2, 3)]
            measured = 10 * _spread(found.point, repeats, settings)
            errors = np.minimum(errors, measured + _bound(solution, found.error + search.accuracy))
        errors = errors + differencing
        result = solution.spectrum(model, settings, errors, _info(found.point), sample)
        return (result, found.point), report.excess(solution.values, errors, settings.tol)

    return _in_enough_precision(attempt, model, settings)


def _solve(point: Point, settings: Settings) -> tuple[Solution, NDArray[np.float64] | float]:
    """The spectrum, and the error of differencing, which the exact Jacobian measures."""
    if settings.jacobian == "finite-difference":
        point = sharpened(point)
    bases = jacobian.bases(point, settings.l_max)
    exact = Solution.of(point, bases, jacobian.exact(point, bases), point.x, settings.modes)
    if settings.jacobian == "exact":
        return exact, 0.0
    blocks = jacobian.finite_difference(point, bases)
    differenced = Solution.of(point, bases, blocks, point.x, settings.modes)
    return differenced, 2 * _distance(differenced.values, exact.values)


def _spread(point: Point, repeats: list[Point], settings: Settings) -> NDArray[np.float64]:
    exact = replace(settings, jacobian="exact")
    first, *others = (_solve(each, exact)[0].values for each in (point, *repeats))
    return np.max([_distance(first, other) for other in others], axis=0)


def _distance(values: NDArray, others: NDArray) -> NDArray[np.float64]:
    if len(values) != len(others):  # noise has joined two modes into a complex one
        raise Lost
    return np.abs(values - others)


def _rounding(point: Point) -> float:
    """The fainter a Gaussian, the more the same noise disturbs its width's equation."""
    magnification = point.basis.condition / min(1, 10 * point.sizes.min())
    return 3 * point.noise + EPSILON[point.basis.precision] * magnification


def _bound(solution: Solution, relative: float) -> NDArray[np.float64]:
    """The error of each value, given that of the fixed point. It is ω² that this disturbs."""
    point, omega = solution.point, np.abs(solution.values[len(report.OBSERVABLES) :])
    squares = (3 * relative + 2e-15) * (omega + point.energy_scale) ** 2
    exact = np.concatenate([band.exact for band in solution.bands])
    errors = np.where(exact, 0, squares / (omega + np.sqrt(squares)))
    return np.append(_state_errors(point, relative), errors)


def _state_errors(point: Point, relative: float) -> NDArray[np.float64]:
    scales = np.array([point.energy_scale, point.energy_scale, report.observables(point)[2]])
    return (3 * relative + 1e-15) * scales


@np.errstate(all="ignore")  # a trial step may overflow; its NaN ends that trial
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
            raise BelowFold(model, past.fold.model.a, f" of {N} Gaussian(s)") from None
        except (IllConditioned, Lost, ConvergenceError, np.linalg.LinAlgError):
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


def _info(point: Point) -> dict[str, Any]:
    """cond K is that of the block of γ and A; scaled, it has unit diagonal."""
    basis, c = point.basis, np.abs(rounded(point.psi.coefficients))
    return {
        "precision": basis.precision,
        "error_excludes": ["gaussians"],
        "cond_K": basis.condition_number(np.append(c, c / basis.unit)),
        "cond_K_scaled": basis.condition_number(1 / basis.norms),
        **report.describe(point),
    }
