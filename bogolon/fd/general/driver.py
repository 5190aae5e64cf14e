"""The entry points: a spectrum, the collapse threshold, and either along a sequence of models."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import inf

import numpy as np

from bogolon.errors import BogolonError, ConvergenceError, InputError, NoStateError
from bogolon.fd.general import collapse, report, sizing, terms, windows
from bogolon.fd.general.basis import orders_of, sector_of, unsigned
from bogolon.fd.general.branch import Branch
from bogolon.fd.general.continuum import edges, own_edge
from bogolon.fd.general.ground import unbound
from bogolon.fd.general.landscape import landscape_of
from bogolon.fd.general.ramp import ramp_of
from bogolon.fd.general.refinement import refine
from bogolon.fd.general.regimes import competing, safe_a
from bogolon.fd.general.response import response
from bogolon.fd.general.scans import Neighbours
from bogolon.fd.general.verdict import add_unlisted, findings, rotation, stability_of
from bogolon.fd.general.walk import Walk
from bogolon.mixture import Mixture
from bogolon.model import FEATURES, Model
from bogolon.problems.line import Line, Values
from bogolon.problems.probe import Probe
from bogolon.problems.settings import Settings
from bogolon.results.rows import Batch, point_by_point
from bogolon.results.stationary import Critical, Spectrum
from bogolon.threads import one_thread

TERMS = (*terms.NAMES, *FEATURES)


def spectrum(model: Model, settings: Settings) -> Spectrum:
    """A stationary state and its Bogoliubov modes, each to the tolerance."""
    _require(settings)
    return _spectrum(Branch(settings), model, settings, functions=True)


def probed(model: Model, settings: Settings, probe: Probe) -> Spectrum:
    """The same, and the response to a probe."""
    found = _spectrum(branch := Branch(settings), model, settings, functions=True)
    if "saddle" in found.info:  # the caller goes on to the minimum
        return found
    with one_thread():
        return replace(found, **response(branch, settings, probe))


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
            ramp = _ramp(model, settings, None if model.nodal else ramp)  # lest it skip a window
            yield _critical(ramp, settings, functions=False)
        except BogolonError as error:
            yield error


def _spectra(models: Iterable[Model], settings: Settings) -> Iterator[Spectrum | BogolonError]:
    branch, neighbours = Branch(settings), Neighbours()
    for model in models:
        try:
            yield _spectrum(branch, model, settings, False, neighbours)
        except BogolonError as error:
            yield error


def _require(settings: Settings) -> None:
    remedy = "leave it out, or give the trap as one number, with contact and 1/r terms alone"
    if settings.nodes:
        raise InputError(f"--nodes counts the radial nodes of a spherical state: {remedy}")
    if settings.scheme == "paper":
        raise InputError(f"--scheme paper is a radial grid for spherical models: {remedy}")


def _require_breakable(model: Model, settings: Settings) -> None:
    if not (model.broken or model.dipole_angle):
        return
    landscapes = [landscape_of(x) for x in model.species]
    held = np.any([np.logical_or(V.gammas, V.varies) for V in landscapes], axis=0)
    if np.any(landscapes[0].whole & ~held):
        remedy = "do not --break that one" if model.broken else "turn the axes, not the dipoles"
        raise InputError(f"along a free axis the cloud may sit anywhere: {remedy}")
    if model.broken and settings.branch != "ground":
        raise InputError("--break descends to a minimum, and the excited state is none: drop one")


@one_thread()
def _ramp(model: Model, settings: Settings, neighbour: Walk | None = None) -> Walk:
    _require_breakable(model, settings)
    sizing.require_size(model, safe_a(model), settings, 1)
    if model.broken:
        raise InputError(
            "`critical` finds where the symmetric state goes soft, in any sector: leave --break "
            "out. A scan with --break follows the state beyond"
        )
    return ramp_of(model, own_edge(model, edges(model, settings.tol)), neighbour)


@one_thread()
def _critical(ramp: Walk, settings: Settings, functions: bool) -> Critical:
    locate = windows.nearest_edge if ramp.model.nodal else collapse.threshold
    orders, point, levels = locate(ramp, settings)
    found, info = report.state_result(levels, functions)
    model = point.state.model
    if ramp.shrinks and not any(orders):
        info["limit"] = "the state shrinks to a point; this is its shape, Townes's, on the way"
    if model.nodal and windows.ideal(point) and not model.a:
        info["limit"] = "the gas is ideal, and the least repulsion may make it unstable too"
    soft = sector_of(model.geometry, orders)
    return Critical(model, settings, float(levels.errors[0]), found, info, soft)


@one_thread()
def _spectrum(
    branch: Branch,
    model: Model,
    settings: Settings,
    functions: bool,
    neighbours: Neighbours | None = None,
) -> Spectrum:
    _require_breakable(model, settings)
    sizing.require_size(model, max(model.a, safe_a(model)), settings, max(settings.modes, 1))
    sectors = [*map(orders_of, settings.sectors(model) if settings.modes else ())]
    gauges = min(len(model.species), settings.modes)
    listed = {x: settings.modes - gauges * (not any(x)) for x in sectors if x[0] >= 0}
    rough, review = branch.rough(model), partial(add_unlisted, tol=settings.tol)
    judged = listed or competing(model)  # a saddle must not pass for the lowest minimum
    refined = partial(
        refine, rough, branch.solve, settings, listed, branch.edges, review if judged else None
    )
    levels, notes = neighbours.levels(branch, listed, refined) if neighbours else (refined(), {})
    fine, modes = levels.fine, []
    if (threshold := fine.threshold(fine.state.basis)) <= 0:
        raise unbound(fine.state, branch.edge)
    for orders in sectors:
        key = unsigned(orders)
        band, errors = fine.bands[key], levels.mode_errors(key)
        modes += report.mode_results(fine.state, orders, band, errors, settings.modes, functions)
    verdict = stability_of(fine)
    found, info = report.state_result(levels, functions)
    info |= notes | branch.notes | findings(fine.state, verdict, branch)
    known = judged or not (fine.state.can_grow or model.nodal)
    turning = rotation(levels, _without_vortex(model, settings), settings.tol, bool(judged))
    edge, stability = threshold if threshold < inf else None, verdict if known else None
    return Spectrum(model, settings, found, tuple(modes), info, stability, edge, **turning)


def _without_vortex(model: Model, settings: Settings) -> float | None:
    """The energy of the ground state, if the model has a vortex."""
    if not model.charge:
        return None
    if isinstance(model, Mixture):
        model = replace(model, components=[replace(x, charge=0) for x in model.components])
    else:
        model = replace(model, charge=0)
    alone = replace(settings, modes=0, branch="ground")
    with suppress(NoStateError, ConvergenceError):  # a vortex outlasts the ground state's collapse
        return _spectrum(Branch(alone), model, alone, functions=False).state.energy
    return None
