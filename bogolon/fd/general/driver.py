"""The entry points: a spectrum, the collapse threshold, and either along a sequence of models."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import inf, sqrt
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

from bogolon.errors import BogolonError, ConvergenceError, InputError, NoStateError
from bogolon.fd.general import collapse, report, sizing, terms, windows
from bogolon.fd.general.basis import orders_of, sector_of
from bogolon.fd.general.bdg import indefinite
from bogolon.fd.general.branch import Branch
from bogolon.fd.general.continuum import edges, own_edge
from bogolon.fd.general.ground import unbound
from bogolon.fd.general.krein import Signed
from bogolon.fd.general.landscape import landscape_of
from bogolon.fd.general.order import crystal_order
from bogolon.fd.general.ramp import ramp_of
from bogolon.fd.general.refinement import Comparison, refine
from bogolon.fd.general.solution import competing, droplet, safe_a
from bogolon.fd.general.stability import survey
from bogolon.fd.general.walk import Walk
from bogolon.mixture import Mixture
from bogolon.model import FEATURES, Model
from bogolon.problems.line import Line, Values
from bogolon.problems.sectors import Sector
from bogolon.problems.settings import Settings
from bogolon.results.rows import Batch, point_by_point
from bogolon.results.stationary import Critical, Spectrum, Stability

TERMS = (*terms.NAMES, *FEATURES)
# The matrices are small, and the threads of NumPy's BLAS and of SciPy's would wait for each other.
_one_thread = ThreadpoolController().wrap(limits=1)


def spectrum(model: Model, settings: Settings) -> Spectrum:
    """A stationary state and its Bogoliubov modes, each to the tolerance."""
    _require(settings)
    return _spectrum(Branch(settings), model, settings, functions=True)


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
    branch = Branch(settings)
    for model in models:
        try:
            yield _spectrum(branch, model, settings, functions=False)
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


@_one_thread
def _ramp(model: Model, settings: Settings, neighbour: Walk | None = None) -> Walk:
    _require_breakable(model, settings)
    sizing.require_size(model, safe_a(model), settings, 1)
    if model.broken:
        raise InputError(
            "`critical` finds where the symmetric state goes soft, in any sector: leave --break "
            "out. A scan with --break follows the state beyond"
        )
    return ramp_of(model, own_edge(model, edges(model, settings.tol)), neighbour)


@_one_thread
def _critical(ramp: Walk, settings: Settings, functions: bool) -> Critical:
    locate = windows.nearest_edge if ramp.model.nodal else collapse.threshold
    orders, point, levels, _ = locate(ramp, settings)
    found, info = report.state_result(levels, functions)
    model = point.state.model
    if ramp.shrinks and not any(orders):
        info["limit"] = "the state shrinks to a point; this is its shape, Townes's, on the way"
    if model.nodal and windows.ideal(point) and not model.a:
        info["limit"] = "the gas is ideal, and the least repulsion may make it unstable too"
    soft = sector_of(model.geometry, orders)
    return Critical(model, settings, float(levels.errors[0]), found, info, soft)


@_one_thread
def _spectrum(branch: Branch, model: Model, settings: Settings, functions: bool) -> Spectrum:
    _require_breakable(model, settings)
    sizing.require_size(model, max(model.a, safe_a(model)), settings, max(settings.modes, 1))
    sectors = [*map(orders_of, settings.sectors(model) if settings.modes else ())]
    gauges = min(len(model.species), settings.modes)
    listed = {x: settings.modes - gauges * (not any(x)) for x in sectors if x[0] >= 0}
    rough, review = branch.rough(model), partial(_add_unlisted, tol=settings.tol)
    judged = listed or competing(model)  # a saddle must not pass for the lowest minimum
    levels = refine(rough, branch.solve, settings, listed, branch.edges, review if judged else None)
    fine, modes = levels.fine, []
    if (threshold := fine.threshold(fine.state.basis)) <= 0:
        raise unbound(fine.state, branch.edge)
    for orders in sectors:
        key = (abs(orders[0]), *orders[1:])
        band, errors = fine.bands[key], levels.mode_errors(key)
        modes += report.mode_results(fine.state, orders, band, errors, settings.modes, functions)
    doubted = {k: x for k, x in fine.bands.items() if fine.state.can_grow or indefinite(model, k)}
    verdict = Stability.of({fine.sector(k): sqrt(max(-x.lowest, 0)) for k, x in doubted.items()})
    if model.nodal:
        verdict = replace(verdict, anomalous=any(band.negatives for band in doubted.values()))
        if verdict.stable and any(isinstance(x, Signed) and x.radiates for x in doubted.values()):
            raise ConvergenceError(
                "stability cannot be decided: a mode that lowers the energy lies in the continuum, "
                "so this state may decay by emitting atoms. Bind it more deeply, or ask for "
                "--modes 0"
            )
    found, info = report.state_result(levels, functions)
    edge = threshold if threshold < inf else None
    info |= branch.notes | (crystal_order(fine.state) if competing(model) else {})
    if competing(model) and model.a_dd and not verdict.stable and settings.branch == "ground":
        info["saddle"] = _to_break(model, verdict.sector)
    if droplet(model):
        fractions = [x.fraction for x in model.species]
        info["metastable"] = bool(found.energy > np.dot(np.ravel(branch.edge), fractions))
    known = judged or not (fine.state.can_grow or model.nodal)
    turning = _rotation(model, settings, levels, bool(judged)) if model.charge else {}
    stability = verdict if known else None
    return Spectrum(model, settings, found, tuple(modes), info, stability, edge, **turning)


def _rotation(model: Model, settings: Settings, levels: Comparison, judged: bool) -> dict[str, Any]:
    """A frame that turns at the rate Ω lowers the energy by ΩS, and a mode's ω by Ωm."""
    found = {"angular_momentum": (spin := sum(x.charge * x.fraction for x in model.species))}
    with suppress(
        NoStateError, ConvergenceError, ZeroDivisionError
    ):  # a vortex outlasts the ground state's collapse
        alone = replace(settings, modes=0, branch="ground")
        ground = _spectrum(Branch(alone), _still(model), alone, functions=False)
        found["critical_rotation"] = (levels.fine.state.energy - ground.state.energy) / spin
    signed = [(k[0], x) for k, x in levels.fine.bands.items() if isinstance(x, Signed)]
    lowering = ((m, x.omega[x.anomalous & (x.sizes > settings.tol)]) for m, x in signed)
    rates = [w / m if m else 1j for m, omega in lowering for w in omega.tolist()]
    if judged and rates and all(not rate.imag and rate.real * model.charge > 0 for rate in rates):
        found["stabilising_rotation"] = max((rate.real for rate in rates), key=abs)
    return found


def _still(model: Model) -> Model:
    if isinstance(model, Mixture):
        return replace(model, components=[replace(x, charge=0) for x in model.components])
    return replace(model, charge=0)


def _to_break(model: Model, sector: Sector) -> str:
    """The symmetry that a growing mode of this sector breaks, if one more can be dropped."""
    if sector.m:
        return "phi"
    odd = [x for x, sign in zip("zyx", (sector.parity or "")[::-1], strict=False) if sign == "-"]
    return "".join(x for x in odd[-1:] if x == "z" or not model.invariance.radial)


def _add_unlisted(levels: Comparison, tol: float) -> None:
    """Give both levels the sectors that may decide the verdict: the softest, and its rivals."""
    coarse = levels.coarse
    bands = survey(coarse.state, coarse.bands, edge=partial(coarse.edge, tol=tol))
    lowest = min((band.lowest for band in bands.values()), default=0.0)
    for orders, band in bands.items():
        anomalous = coarse.state.equation.model.nodal and band.negatives
        rival = band.lowest <= lowest + 0.01 * abs(lowest)
        if orders not in levels.fine.bands and (rival or anomalous):
            coarse.bands[orders] = band
            coarse.add(orders, 1, coarse, tol)
            levels.fine.add(orders, 1, coarse, tol)
