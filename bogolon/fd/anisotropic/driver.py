"""The entry points: a spectrum, the collapse threshold, and either along a sequence of models."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from math import sqrt

from threadpoolctl import ThreadpoolController

from bogolon.errors import BogolonError, InputError
from bogolon.fd.anisotropic import collapse, report, sizing
from bogolon.fd.anisotropic.basis import orders_of, sector_of
from bogolon.fd.anisotropic.branch import Branch
from bogolon.fd.anisotropic.ramp import ramp_of
from bogolon.fd.anisotropic.refinement import Comparison, refine
from bogolon.fd.anisotropic.solution import safe_a
from bogolon.fd.anisotropic.stability import survey
from bogolon.fd.anisotropic.walk import Walk
from bogolon.model import Model
from bogolon.problems.line import Line, Values
from bogolon.problems.settings import Settings
from bogolon.results.rows import Batch, point_by_point
from bogolon.results.stationary import Critical, Spectrum, Stability

TERMS = ("kinetic", "trap", "contact", "monopolar", "dipolar")
# The matrices are small, and the threads of NumPy's BLAS and of SciPy's would wait for each other.
_one_thread = ThreadpoolController().wrap(limits=1)


def spectrum(model: Model, settings: Settings) -> Spectrum:
    """A stationary state and its Bogoliubov modes, each to the tolerance."""
    _require(settings)
    return _spectrum(Branch(settings), model, settings, functions=True)


@_one_thread
def state(model: Model, settings: Settings) -> Spectrum:
    """The stationary state alone, with no modes and no verdict on its stability."""
    _require(settings)
    sizing.require_size(model, max(model.a, safe_a(model)), settings, 1)
    branch = Branch(settings)
    levels = refine(branch.rough(model), branch.solve, settings, {})
    found, info = report.state_result(levels, functions=True)
    return Spectrum(model, settings, found, (), info)


def critical(model: Model, settings: Settings) -> Critical:
    """The highest a at which a mode of any sector goes soft."""
    _require(settings)
    return _critical(_ramp(model, settings), settings, functions=True)


def follow(line: Line, values: Values) -> Iterator[Batch]:
    _require(line.settings)
    return point_by_point(line, values, _spectra)


def thresholds(models: Iterable[Model], settings: Settings) -> Iterator[Critical | BogolonError]:
    """Each model's critical point without its fields, or why it has none. Each seeds the next."""
    _require(settings)
    ramp = None
    for model in models:
        try:
            ramp = _ramp(model, settings, ramp)
            yield _critical(ramp, settings, functions=False)
        except BogolonError as error:
            yield error


def _spectra(models: Iterable[Model], settings: Settings) -> Iterator[Spectrum | BogolonError]:
    branch = Branch(settings)
    for model in models:
        try:
            yield _spectrum(branch, model, settings, functions=False)
        except BogolonError as error:
            yield error


def _require(settings: Settings) -> None:
    if settings.nodes:
        raise InputError(
            "--nodes counts the radial nodes of a spherical state: leave it out, or give the trap "
            "as one number and no dipoles"
        )
    if settings.scheme == "paper":
        raise InputError(
            "--scheme paper is a radial grid for spherical models: leave it out, or give the trap "
            "as one number and no dipoles"
        )


@_one_thread
def _ramp(model: Model, settings: Settings, neighbour: Walk | None = None) -> Walk:
    sizing.require_size(model, safe_a(model), settings, 1)
    return ramp_of(model, neighbour)


@_one_thread
def _critical(ramp: Walk, settings: Settings, functions: bool) -> Critical:
    orders, point, levels, _ = collapse.threshold(ramp, settings)
    found, info = report.state_result(levels, functions)
    model = replace(ramp.model, a=point.state.a)
    return Critical(model, settings, float(levels.errors[0]), found, info, sector_of(orders))


@_one_thread
def _spectrum(branch: Branch, model: Model, settings: Settings, functions: bool) -> Spectrum:
    sizing.require_size(model, max(model.a, safe_a(model)), settings, settings.modes)
    sectors = map(orders_of, settings.sectors(model))
    listed = {orders: settings.modes - (not any(orders)) for orders in sectors}  # less the gauge
    levels = refine(branch.rough(model), branch.solve, settings, listed, _add_unlisted)
    fine, modes = levels.fine, []
    for orders in listed:
        band, errors = fine.bands[orders], levels.mode_errors(orders)
        modes += report.mode_results(fine.state, band, errors, settings.modes, functions)
    growths = {sector_of(key): sqrt(max(-band.lowest, 0)) for key, band in fine.bands.items()}
    found, info = report.state_result(levels, functions)
    return Spectrum(model, settings, found, tuple(modes), info, Stability.of(growths))


def _add_unlisted(levels: Comparison) -> None:
    """Give both levels the sectors that may decide the verdict: the softest, and its rivals."""
    bands = survey(levels.coarse.state, levels.coarse.bands)
    lowest = min(band.lowest for band in bands.values())
    for orders, band in bands.items():
        if orders not in levels.fine.bands and band.lowest <= lowest + 0.01 * abs(lowest):
            levels.coarse.bands[orders] = band
            levels.coarse.add(orders, 1, levels.coarse)
            levels.fine.add(orders, 1, levels.coarse)
