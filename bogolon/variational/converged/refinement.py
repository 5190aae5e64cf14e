"""Refine the state's widths and each l's response widths until values agree."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from bogolon import progress
from bogolon.errors import ConvergenceError
from bogolon.model import Model
from bogolon.problems.settings import RANGES, BelowFold, Settings
from bogolon.results.stationary import Critical, Spectrum
from bogolon.variational import spherical
from bogolon.variational.converged.level import Level, levels
from bogolon.variational.converged.placement import Extent
from bogolon.variational.core.engine import Point
from bogolon.variational.core.failures import IllConditioned, Lost, PastFold
from bogolon.variational.records import BOUND, FREE, Floats, Spectra, States, relative
from bogolon.variational.single_gaussian import at_fold
from bogolon.variational.spherical import Radial, Solution
from bogolon.variational.terms import couplings, of_form

FAILURES = (Lost, IllConditioned)
SHAPE_TOLERANCE, MOST_FOR_SHAPE = 30, 32  # a multiple of tol to aim for; the widths to spend on it
DECLINE = 0.02  # of an error from one level to the next; a value at one radius has about its root
STATE_DECLINE = np.repeat([DECLINE, DECLINE**0.5], 3)
REACH = 2.5  # times r_rms: a well that begins farther out may be missed


class Refined(NamedTuple):
    level: Level
    solutions: list[Solution]
    found: Radial
    noise: Floats  # of each ω²


def spectrum(model: Model, settings: Settings) -> Spectrum:
    level, (solution,), found, _ = solve(model, settings)
    return solution.spectrum(model, settings, found, info(level, solution.point))


def solve(model: Model, settings: Settings) -> Refined:
    refined = refine([model], Extent.of([model], settings.branch), settings, settings.tol)
    point = refined.solutions[0].point
    _refine_shape(refined.found, refined.level, point, lambda level, near: level.state(model, near))
    return refined


def refine(models: list[Model], extent: Extent, settings: Settings, tol: float) -> Refined:
    """The first level in which all these models meet `tol`, with every l that might be unstable.

    In a harmonic trap or none that is l = 0 alone (Perron and Frobenius). Otherwise L₊ still rises
    with l, so the search ends at the first l > 0 that is stable.
    """
    harmonic = all(model.harmonic for model in models)
    for l_max in range(max(settings.l_max, not harmonic), RANGES["l_max"][1] + 1):
        refined = _refine(models, extent, settings, tol, l_max + 1)
        if harmonic or not (refined.found.omega[:, -1].imag > 0).any():
            break
    return refined


@np.errstate(all="ignore")
def _refine(
    models: list[Model], extent: Extent, settings: Settings, tol: float, sectors: int
) -> Refined:
    near: list[Point | None] = [None] * len(models)
    g, coarse, best = np.array([couplings(model) for model in models]), None, np.inf
    before: tuple[Any, Any] = np.inf, np.inf
    for level in levels(extent, settings, sectors, reused=len(models) > 1):
        if coarse is None and not level.deeper:
            break
        progress.report(f"refining the basis: {len(level.widths[0])} Gaussians")
        try:
            near = [level.state(*pair) for pair in zip(models, near, strict=True)]
            if extent.escapes and any(map(_escapes, near)):
                continue
            solutions = [Solution.of(point, level.response_bases) for point in near]
            records = np.array([solution.record(level.count) for solution in solutions])
        except PastFold:
            for model in models:
                refuse_below_fold(model)  # if it returns, the level was too coarse to tell
            continue
        except FAILURES:
            continue
        fine = Radial(records, of_form(extent.form), g, level.count, settings)
        if np.isnan(fine.squares).any():
            continue
        if coarse is not None:
            noise = _estimate(fine, coarse, extent)
            if extent.stated:
                before = _doubt(fine, before)
            if (excess := fine.excess(tol).max()) <= 1:
                _require_one_well(models, fine)
                return Refined(level, solutions, fine, noise)
            best = min(best, excess)
        coarse = fine
    raise _failure(extent, settings, best)


def _doubt(fine: Spectra, before: tuple[Any, Any]) -> tuple[Floats, Floats]:
    """No error falls faster than is usual from that `before`. Returns them for the next level.

    The widths are not tuned to a stated potential, so two levels agree by chance more often.
    """
    own = fine.state_errors, fine.errors
    fine.state_errors = np.maximum(own[0], STATE_DECLINE * before[0])
    fine.errors = np.maximum(own[1], DECLINE * before[1])
    return own


def _require_one_well(models: list[Model], found: Spectra) -> None:
    """The levels would agree on the state and the modes of the inner one alone."""
    highest = np.where(found.binding, found.omega.real, 0).max(axis=(1, 2)) + found["mu"]
    for model, size, energy in zip(models, found["r_rms"], highest, strict=True):
        if model.external:
            r = size * np.geomspace(REACH, 1e3, 1000)
            allowed = model.external([r, 0, 0]) + (model.gamma_r * r) ** 2 < energy
            if (entered := allowed[1:] > allowed[:-1]).any():
                raise ConvergenceError(
                    f"the potential has another well from r = {r[entered.argmax()]:.3g} on, which "
                    "Gaussians about the origin do not reach: use --method fd"
                )


def _escapes(point: Point) -> bool:
    """Whether only the basis's finite size holds it."""
    mu = States(point.record([], 0)[None])["mu"]
    return (mu >= of_form(point.form).edges(point.g[None])).item()


@np.errstate(all="ignore")
def critical(model: Model, settings: Settings) -> Critical:
    level, point, found, error = _fold(model, settings)
    _refine_shape(found, level, point, lambda level, near: level.fold(model, near))
    return spherical.critical(model, settings, point, found, error, info(level, point))


def _fold(model: Model, settings: Settings) -> tuple[Level, Point, States, float]:
    near, coarse, best = None, None, np.inf
    before: tuple[Any, Any] = np.inf, np.inf
    extent = Extent.around([at_fold(model)], excited=True)
    for level in levels(extent, settings, sectors=0, reused=False):
        try:
            near = level.fold(model, near)
        except FAILURES:
            continue
        fine = States(near.record([], 0)[None])
        if coarse is not None:
            change = relative(np.abs(fine["a"] - coarse["a"]), fine["a"])
            error = 2 * change + _estimate_state(fine, coarse, change, extent)  # relative
            if extent.stated:  # as in `_doubt`
                own, error = (fine.state_errors, error), np.maximum(error, DECLINE * before[1])
                fine.state_errors, before = np.maximum(own[0], STATE_DECLINE * before[0]), own
            best = min(best, np.append(fine.excess(settings.tol), error / settings.tol).max())
            if best <= 1:
                return level, near, fine, (error * np.maximum(1, np.abs(fine["a"]))).item()
        coarse = fine
    raise _failure(extent, settings, best)


def _refine_shape(
    found: States, level: Level, point: Point, relax: Callable[[Level, Point], Point]
) -> None:
    """The density at one radius converges last. Deeper levels of the state alone are cheap."""
    wanted, coarse = SHAPE_TOLERANCE * level.settings.tol, found
    level = replace(level, sectors=0)
    while (found.state_errors / found.state)[0, FREE].max() > wanted and (deeper := level.deeper):
        if len(deeper.widths[0]) > MOST_FOR_SHAPE:
            return
        try:
            level, point = deeper, relax(deeper, point)
        except (*FAILURES, PastFold):
            return
        fine = States(point.record([], 0)[None])
        _estimate_state(fine, coarse, np.zeros(1), level.extent)
        if level.extent.stated:
            fine.state_errors = np.maximum(fine.state_errors, STATE_DECLINE * found.state_errors)
        if not (fine.state_errors < found.state_errors)[0, FREE].all():
            return
        found.state[:, FREE], found.state_errors[:, FREE] = (
            fine.state[:, FREE],
            fine.state_errors[:, FREE],
        )
        coarse = fine


def _estimate(fine: Spectra, coarse: Spectra, extent: Extent) -> Floats:
    """Fills in each value's error: its change from the coarser level. Returns the noise of ω².

    That change is the coarser level's error, so it errs on the safe side. One value can agree by
    chance, so none is credited with less than a tenth of the largest relative change.
    """
    scale = fine["energy_scale"]
    shift = np.abs(fine.state - coarse.state)[:, :2].max(axis=1) + 1e-12 * scale
    noise = 2 * np.abs(fine.squares - coarse.squares) + (10 * shift * scale)[:, None, None]
    fine.use_kohns_theorem(noise)
    change = np.abs(fine.omega - coarse.omega)
    largest = np.where(fine.binding, relative(change, fine.omega), 0).max(axis=(1, 2))
    floor = _estimate_state(fine, coarse, largest, extent)
    fine.errors = (
        extent.safety[0] * change + np.maximum(1, np.abs(fine.omega)) * floor[:, None, None]
    )
    return noise


def _estimate_state(fine: States, coarse: States, largest: Floats, extent: Extent) -> Floats:
    """Given the largest relative change of the other values. Returns the least relative error."""
    change = np.abs(fine.state - coarse.state)
    floor = 0.1 * np.maximum(largest, relative(change, fine.state)[:, BOUND].max(axis=1)) + 2e-15
    fine.state_errors = (
        extent.safety[0] * change + np.maximum(1, np.abs(fine.state)) * floor[:, None]
    )
    # A value at one radius converges less evenly than an integral, so the shape's share the worst.
    shape = fine.state[:, FREE]
    worst = extent.safety[1] * (change[:, FREE] / shape).max(axis=1) + floor
    fine.state_errors[:, FREE] = shape * worst[:, None] + fine.shape_rounding()
    return floor


def refuse_below_fold(model: Model) -> None:
    a_crit, error = _lowest_a(replace(model, a=0.0))
    if model.a < a_crit - error:
        raise BelowFold(model, a_crit)


@lru_cache(maxsize=64)
def _lowest_a(model: Model) -> tuple[float, float]:
    _, _, found, error = _fold(model, Settings(tol=1e-8))
    return found["a"].item(), error


def _failure(extent: Extent, settings: Settings, excess: float) -> ConvergenceError:
    reached = f"; the best was {excess * settings.tol:.0e}" if np.isfinite(excess) else ""
    if extent.cusp < np.inf:
        remedy = (
            f"Gaussians converge slowly at the cusp that r**{extent.cusp:g} makes: try a larger "
            "--tol, or --method fd"
        )
    elif extent.thomas_fermi:
        remedy = "Gaussians do not suit the sharp edge of the Thomas-Fermi regime: use --method fd"
    else:
        wider = "--precision double-double, " if settings.precision == "float64" else ""
        remedy = f"Try {wider}a larger --tol, fewer --modes, or --method fd"
        remedy += ", which tells whether the cloud is bound" * extent.escapes
    return ConvergenceError(
        f"the Gaussian basis did not converge to the tolerance {settings.tol:g}{reached}. {remedy}"
    )


def info(level: Level, point: Point) -> dict[str, Any]:
    (found,) = spherical.described(point.description()[None], level.conditioning())
    for l, widths in enumerate(level.widths[1 : level.settings.l_max + 2]):
        found[f"response_widths_{l}"] = widths.real.tolist()
        found[f"response_widths_{l}_imag"] = (widths.imag + 0.0).tolist()
    return found
