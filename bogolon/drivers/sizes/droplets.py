"""The critical point of a gas with quantum fluctuations, whose strength follows a.

A solver varies a at a fixed lhy. The gas's own critical point is where that a_crit is its a.
"""

from dataclasses import replace
from math import exp

from bogolon import progress
from bogolon.drivers import methods
from bogolon.drivers.sizes.collapse import at_root, moved
from bogolon.drivers.sizes.root import LevelsOff
from bogolon.drivers.sizes.search import Search, Trial
from bogolon.errors import ConvergenceError, NoStateError
from bogolon.model import Model, softest
from bogolon.problems.settings import Settings
from bogolon.results.stationary import Critical
from bogolon.units.fluctuations import near_evaporation
from bogolon.units.scales import units_of
from bogolon.units.words import in_unit, size

SLOPE, REACH = 1.2, 0.4  # of the miss against log a, for dysprosium's droplets; the longest step


def critical(model: Model, settings: Settings) -> Critical:
    """Of any model."""
    if (units := units_of(model)) is None or not units.fluctuations:
        return methods.critical(model, settings)
    if not (attraction := -softest(0, model.a_dd)):
        raise NoStateError(
            "quantum fluctuations need a scattering length of at least 0, where a gas without "
            "dipoles has no critical point: leave --quantum-fluctuations out"
        )
    first = near_evaporation(units.fluctuations, model.a_dd, units.particles)

    def solve(x: float, tol: float) -> Trial:
        trial = model.changed(a=first * exp(x))
        progress.report(f"a scattering length of {in_unit(units, 'scattering_length', trial.a)}")
        with progress.shown("critical"):
            fold = methods.critical(trial, replace(settings, tol=tol))
        miss, noise = (trial.a - fold.a_crit) / attraction, fold.error / attraction
        return Trial(trial.a, miss, noise, moved(fold, trial))

    try:
        found = Search(solve, settings.tol).settled(0.0, SLOPE, REACH)
    except LevelsOff:
        raise NoStateError(
            f"with {size(units)} no critical scattering length above 0 was found: take more atoms"
        ) from None
    except NoStateError:  # its numbers are those of a fixed lhy
        if not (model.trapped or model.external):
            raise
        raise NoStateError(
            "no mode was found to go soft: with quantum fluctuations a trapped gas does not "
            "collapse, and may turn into a droplet smoothly. `scan --a-range` follows it"
        ) from None
    if found.excess > 1:
        raise ConvergenceError(
            f"the critical scattering length did not reach the tolerance {settings.tol:g}: it or "
            f"its state is still uncertain by {found.excess * settings.tol:.1e}. Try a larger --tol"
        )
    fold = at_root(found, settings.tol, "a_error")
    return replace(fold, error=fold.info.pop("a_error"))
