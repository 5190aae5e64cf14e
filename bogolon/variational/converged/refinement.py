"""The default method: refine the state's widths and each l's response widths until values agree."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from math import log
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bogolon.errors import ConvergenceError
from bogolon.model import Model
from bogolon.problems.settings import BelowFold, Settings
from bogolon.results.stationary import Critical, Spectrum
from bogolon.runtime.spec import PRECISIONS
from bogolon.runtime.twofold import rounded
from bogolon.variational import report
from bogolon.variational.amplitudes import Lost
from bogolon.variational.basis import Basis, IllConditioned
from bogolon.variational.branch import PastFold
from bogolon.variational.converged.level import Level
from bogolon.variational.converged.placement import Extent, response_widths, state_widths
from bogolon.variational.energy import Point
from bogolon.variational.report import Solution
from bogolon.variational.single_gaussian import at_fold

STEP = 5.0  # in depth: each level has about a hundredth of the last one's error
DEEPEST = 62.0
MOST_STATE_WIDTHS, MOST_RESPONSE_WIDTHS = 72, 300  # the cost is their product, squared
FAILURES = (Lost, IllConditioned, np.linalg.LinAlgError)


def spectrum(model: Model, settings: Settings, sample: bool = True) -> Spectrum:
    extent = Extent.of([model], settings.branch)
    _, (solution,), (errors,) = refine([model], extent, settings, settings.tol)
    info = _info(solution.point, solution.bases)
    return solution.spectrum(model, settings, errors, info, sample)


@np.errstate(all="ignore")  # a trial step may overflow; its NaN ends that level
def refine(
    models: list[Model], extent: Extent, settings: Settings, tol: float
) -> tuple[Level, list[Solution], NDArray[np.float64]]:
    """The first level in which all these models meet `tol`; their solutions, and their errors."""
    near: list[Point | None] = [None] * len(models)
    coarse, best, before = None, np.inf, []
    for level in levels(extent, settings):
        try:
            points = [level.state(*pair) for pair in zip(models, near, strict=True)]
            near = list(points)
            solutions = [level.solution(point) for point in points]
        except PastFold:
            for model in models:
                refuse_below_fold(model)  # if it returns, the level was too coarse to tell
            continue
        except FAILURES:
            continue
        fine = np.array([solution.values for solution in solutions])
        if coarse is not None:
            errors = estimate(fine, coarse)
            best = min(best, report.excess(fine, errors, tol))
            if best <= 1:
                for new, old in zip(solutions, before, strict=True):
                    new.shape_errors[:] = 2 * abs(new.extra - old.extra)[:3] + tol * new.extra[:3]
                return level, solutions, errors
        coarse, before = fine, solutions
    raise _failure(extent, settings, best)


@np.errstate(all="ignore")
def critical(model: Model, settings: Settings) -> Critical:
    near, coarse, best = None, None, np.inf
    extent = Extent.of([at_fold(model).model], "excited")
    for level in levels(extent, replace(settings, l_max=0, modes=1)):
        try:
            near = level.fold(model, near)
        except FAILURES:
            continue
        fine = np.append(report.observables(near), near.model.a)
        if coarse is not None:
            errors = estimate(fine, coarse)
            best = min(best, report.excess(fine, errors, settings.tol))
            if best <= 1:
                state = report.state(near, errors)
                return Critical(near.model, settings, float(errors[-1]), state, _info(near, []))
        coarse = fine
    raise _failure(extent, settings, best)


def levels(extent: Extent, settings: Settings) -> Iterator[Level]:
    for depth in np.arange(max(12.0, 3 - log(settings.tol)), DEEPEST, STEP).tolist():
        ls = range(settings.l_max + 1)
        responses = max(len(response_widths(extent, depth, l, settings.modes)) for l in ls)
        if len(state_widths(extent, depth)) > MOST_STATE_WIDTHS or responses > MOST_RESPONSE_WIDTHS:
            return
        yield Level(settings, extent, depth)


def estimate(fine: NDArray, coarse: NDArray) -> NDArray[np.float64]:
    """Each value's error, along the last axis: its change from the coarser level.

    That is the coarser level's error, so it errs on the safe side. One value can agree by
    chance, so none is credited with less than a tenth of the largest relative change.
    """
    change, scale = np.abs(fine - coarse), np.maximum(1, np.abs(fine))
    return 2 * change + scale * (0.1 * (change / scale).max(axis=-1, keepdims=True) + 2e-15)


def refuse_below_fold(model: Model) -> None:
    a_crit, error = _fold(replace(model, a=0.0))
    if model.a < a_crit - error:
        raise BelowFold(model, a_crit)


@lru_cache(maxsize=64)
def _fold(model: Model) -> tuple[float, float]:
    found = critical(model, Settings(tol=1e-8))
    return found.a_crit, found.error


def _failure(extent: Extent, settings: Settings, excess: float) -> ConvergenceError:
    reached = f"; the best was {excess * settings.tol:.0e}" if np.isfinite(excess) else ""
    if extent.thomas_fermi:
        remedy = "Gaussians do not suit the sharp edge of the Thomas-Fermi regime: use --method fd"
    else:
        wider = "--precision double-double, " if settings.precision == "float64" else ""
        remedy = f"Try {wider}a larger --tol, fewer --modes, or --method fd"
    return ConvergenceError(
        f"the Gaussian basis did not converge to the tolerance {settings.tol:g}{reached}. {remedy}"
    )


def _info(point: Point, responses: list[Basis]) -> dict[str, Any]:
    """With frozen widths, K is the block of γ alone."""
    cond_K = point.basis.condition_number(np.abs(rounded(point.psi.coefficients)))
    info = {**conditioning(point.basis, responses), "cond_K": cond_K, **report.describe(point)}
    for basis in responses:
        info |= report.split(f"response_widths_{basis.l}", basis.widths)
    return info


def conditioning(state: Basis, responses: list[Basis]) -> dict[str, Any]:
    """The highest precision used, and condition numbers of overlaps scaled to unit diagonal."""
    precision = max((basis.precision for basis in (state, *responses)), key=PRECISIONS.index)
    info = {"precision": precision, "cond_K_scaled": state.condition_number(1 / state.norms)}
    if responses:
        worst = max(responses, key=lambda basis: basis.condition)
        info["cond_response"] = worst.condition_number(1 / worst.norms)
    return info
