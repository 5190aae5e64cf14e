"""The entry points: a spectrum, the fold, and spectra along a sequence of models."""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from bogolon.errors import BogolonError, ConvergenceError, NoStateError
from bogolon.fd import scope
from bogolon.fd.radial import branches
from bogolon.fd.radial.refinement import Converged, refine
from bogolon.fd.radial.report import OBSERVABLES, mode_results, state_result
from bogolon.fd.radial.schemes import SCHEMES
from bogolon.fd.radial.stationary import Diverged, Solution, newton
from bogolon.model import Model
from bogolon.problems.line import Line, Values
from bogolon.problems.sectors import Sector
from bogolon.problems.settings import BelowFold, Settings, require_branch
from bogolon.results.rows import Batch, point_by_point
from bogolon.results.stationary import Critical, Spectrum, Stability, State

TERMS = scope.TERMS
NEAR_FOLD = 50  # the sensitivity from which a coarse grid cannot vouch that a state exists


def spectrum(model: Model, settings: Settings) -> Spectrum:
    """A stationary state and its Bogoliubov modes, each to the tolerance."""
    return _spectrum(_start(model, settings), model, settings, profiles=True)


def critical(model: Model, settings: Settings) -> Critical:
    """The fold of the states with `settings.nodes` nodes."""
    found = _fold(branches.rough_fold(model, settings.nodes), settings)
    at_fold = replace(model, a=float(found.values[0].real))
    return Critical(at_fold, settings, float(found.errors[0]), _state(found, True), _info(found))


def follow(line: Line, values: Values) -> Iterator[Batch]:
    return point_by_point(line, values, _in_turn)


def _in_turn(models: Iterable[Model], settings: Settings) -> Iterator[Spectrum | BogolonError]:
    """Each model's spectrum without Profiles, or why it has none. Each state seeds the next."""
    rough = None
    for model in models:
        try:
            rough = _start(model, settings, rough)
            yield _spectrum(rough, model, settings, profiles=False)
        except (NoStateError, ConvergenceError) as error:
            yield error


def _start(model: Model, settings: Settings, neighbour: Solution | None = None) -> Solution:
    """A rough solution for the model, once it is clear that there is one."""
    require_branch(model, settings.branch)
    if neighbour is not None and not neighbour.layered:
        try:
            guess = replace(branches.refitted(neighbour), a=model.a, trap=model.gamma_r)
            rough = newton(guess.balanced("mu"), "mu", branches.ROUGH)
            near = abs(rough.r_rms / neighbour.r_rms - 1) < 0.1
            safe = near and rough.sensitivity < NEAR_FOLD
            if safe and branches.is_on(rough, settings.branch, settings.nodes):
                return rough
        except Diverged:
            pass
    rough = branches.rough_state(model, settings.branch, settings.nodes)
    if rough.sensitivity >= NEAR_FOLD:
        fold = _fold(rough, Settings(method="fd", tol=1e-10))
        a_crit = float(fold.values[0].real)
        if model.a < a_crit - fold.errors[0]:
            of = f" for --nodes {settings.nodes}" if settings.nodes else ""
            raise BelowFold(model, a_crit, of)
    return rough


def _fold(rough: Solution, settings: Settings) -> Converged:
    search = SCHEMES[settings.scheme].search
    return refine(rough, lambda guess: branches.locate_fold(guess, search)[0], settings, False)


def _spectrum(rough: Solution, model: Model, settings: Settings, profiles: bool) -> Spectrum:
    search = SCHEMES[settings.scheme].search
    found = refine(
        rough, lambda s: branches.settle(s, model.a, settings.branch, search), settings, True
    )
    omega, errors = (
        array[len(OBSERVABLES) : -2].reshape(-1, settings.modes)
        for array in (found.values, found.errors)
    )
    defect, growth = found.values[-2:].real.tolist()
    modes = tuple(
        mode
        for b in found.bands
        for mode in mode_results(found.state, b, omega[b.l], errors[b.l], defect, profiles)
    )
    stability = Stability.of({} if found.fastest_l is None else {Sector(found.fastest_l): growth})
    if profiles and not stability.stable and not any(mode.growth for mode in modes):
        logging.getLogger("bogolon").warning(
            "the state is unstable: a mode of %s grows, which is not among those listed",
            stability.sector,
        )
    return Spectrum(model, settings, _state(found, profiles), modes, _info(found), stability)


def _state(found: Converged, profiles: bool) -> State:
    count = len(OBSERVABLES)
    return state_result(found.state, found.values[:count].real, found.errors[:count], profiles)


def _info(found: Converged) -> dict[str, Any]:
    info: dict[str, Any] = {"points": found.sizes, "r_max": float(found.state.grid.r[-1])}
    if found.bands:
        noise = 1e-6 * found.state.energy_scale
        info["unlisted_unstable_l"] = [b.l for b in found.bands if b.unlisted_growth > noise]
    if len(found.bands) > 1:
        info["symmetry_defect"] = found.bands[1].symmetry_defect
    return info
