"""The largest number of particles that is stable."""

from contextlib import suppress
from dataclasses import replace
from math import ceil, exp, log, log10, sqrt
from typing import cast

from bogolon import progress
from bogolon.drivers import methods
from bogolon.drivers.failures import lengths_in_units, with_error
from bogolon.drivers.sizes.length import model_of
from bogolon.drivers.sizes.root import LevelsOff
from bogolon.drivers.sizes.search import Found, Search, Trial
from bogolon.errors import BogolonError, ConvergenceError, InputError, NoStateError
from bogolon.model import Model, softest
from bogolon.problems.settings import BelowFold, Settings, beyond_mean_field
from bogolon.results.stationary import Critical
from bogolon.units.fluctuations import droplet_margin
from bogolon.units.limits import at_most
from bogolon.units.models import Gas
from bogolon.units.scales import PhysicalModel
from bogolon.units.words import in_unit, size


def near_collapse(gas: Gas) -> PhysicalModel:
    """With about the size at which a contact interaction of that strength would collapse."""
    if "energy_density" in gas.stated.expressions:
        raise InputError(
            "an --energy-density may or may not set a largest size: give --atoms in place of "
            "--scattering-length to find the critical one, or scan --atoms-range"
        )
    attraction = -softest(gas.scattering_length, gas.dipolar_length)
    if gas.has_node and (attraction <= 0 or len(gas.tight) == 2):
        raise InputError(
            "this state cannot collapse, but its node may be unstable at some sizes: give --atoms "
            "in place of --scattering-length, or scan --atoms-range"
        )
    if len(gas.tight) == 2:
        raise NoStateError("in one dimension any number of particles is stable: try three")
    if attraction <= 0:
        bound = "< 0" if not gas.dipolar_length else "below max(a_dd, -2 a_dd)"
        raise NoStateError(
            f"any number of particles is stable unless the scattering length is {bound}"
        )
    if gas.fluctuations:
        a = gas.scattering_length or attraction / 100  # the quadratic form vanishes at 0
        return model_of(gas, max(1, 1 / droplet_margin(gas.fluctuations, a, gas.dipolar_length, 1)))
    sizes = [gas.rough_length / attraction] if any(gas.omega) or not gas.coupling else []
    sizes += [sqrt(gas.bohr_radius / attraction)] if gas.coupling else []
    return model_of(gas, max(1, min(sizes)))


def largest(model: PhysicalModel, settings: Settings) -> Critical:
    """The critical point of this gas and trap; the search starts at the model's own size."""
    folds: dict[float, Critical] = {}  # the last at each tolerance
    tried = []

    def solve(x: float, tol: float) -> Trial:
        tried.append(trial := model.with_particles(model.units.particles * exp(x)))
        if not (model.scales_freely and tol in folds):
            progress.report(f"the collapse of {trial.units.particles:.7g} particles")
            with progress.shown("critical"):
                folds[tol] = methods.critical(trial, replace(settings, branch="ground", tol=tol))
        critical = softest(folds[tol].a_crit, trial.a_dd)
        if not critical or (ratio := softest(trial.a, trial.a_dd) / critical) <= 0:
            raise NoStateError(
                f"with {size(trial.units)} the critical point lies where nothing attracts: give "
                "--atoms in place of --scattering-length, or scan --atoms-range"
            )
        excess = log(ratio)
        noise = folds[tol].error / abs(critical)
        return Trial(trial.units.particles, excess, noise, moved(folds[tol], trial))

    try:
        found = Search(solve, settings.tol).settled(0.0, _power(model), reach=log(4))
    except LevelsOff:
        raise NoStateError(
            f"no collapse was found up to {tried[-1].units.particles:.3g} particles"
        ) from None
    if found.excess > 1:
        raise ConvergenceError(
            f"the largest size did not reach the tolerance {settings.tol:g}: it or its state is "
            f"still uncertain by {found.excess * settings.tol:.1e}. Try a larger --tol"
        )
    return at_root(found, settings.tol, "particles_error")


def moved(fold: Critical, model: Model) -> Critical:
    """The critical point as that of a model whose a is nearly critical."""
    return replace(fold, model=model, error=fold.error + abs(model.a - fold.a_crit))


def at_root(found: Found, tol: float, key: str) -> Critical:
    """The critical point that a search found. Its `info[key]` is the parameter's error."""
    fold = cast(Critical, found.trial.result)
    settings, info = replace(fold.settings, tol=tol), fold.info | {key: found.error}
    return replace(fold, settings=settings, state=found.state, info=info)


def _power(model: PhysicalModel) -> float:
    """a/a_crit grows as this power of the number of particles."""
    if model.units.fluctuations:  # a_crit goes as lhy^(2/5), and lhy as N^(3/2)
        return 0.4
    return 2.0 if model.monopolar else 1.0


class TooLarge(BelowFold):
    """A physical model past the fold. `limit` is the same gas at its largest stable size."""

    def __init__(self, error: BelowFold, limit: PhysicalModel | None) -> None:
        super().__init__(*error.args)
        self.args = error, limit
        self.units, self.limit = cast(PhysicalModel, error.model).units, limit

    def __str__(self) -> str:
        given, least = (
            in_unit(self.units, "scattering_length", a) for a in (self.model.a, self.a_crit)
        )
        most, advice = self.limit and at_most(self.limit.units), ""
        if self.unit:
            pair, unit = self.units.to_display("scattering_length", [self.a_crit, self.unit])
            least, advice = f"{with_error(*pair)} {unit}", ". `critical` gives the limits closely"
            if self.limit:
                atoms = self.limit.units.particles
                share = 10 ** ceil(log10(atoms * self.unit / abs(self.a_crit)))
                rough = self.limit.with_particles(max(round(atoms / share) * share, 1))
                most = f"about {size(rough.units)}"
        fewer = f"a scattering length of {given} allows {most}; " if most else ""
        whose = self.of and f", the critical value{lengths_in_units(self.of, self.model)}"
        return (
            f"no stationary state, since the condensate collapses: {fewer}with {size(self.units)} "
            f"the scattering length must exceed {least}{whose}{advice}"
            f"{beyond_mean_field(self.model)}"
        )


def in_users_units(error: BelowFold, settings: Settings) -> NoStateError:
    """The same refusal, which for a physical model names the largest stable size."""
    if not isinstance(model := error.model, PhysicalModel):
        return error
    if model.mixed:
        return NoStateError(lengths_in_units(str(error), model))
    if model.evaporates and model.units.fluctuations:  # its a_crit is at a fixed lhy
        return NoStateError(
            f"no stationary state, since a droplet of {size(model.units)} evaporates at a "
            f"scattering length of {in_unit(model.units, 'scattering_length', model.a)}. Choose a "
            "smaller one, more atoms or a trap. `critical` finds the limits of the first two"
        )
    if model.evaporates or model.units.fluctuations:
        return NoStateError(f"with {size(model.units)}, {lengths_in_units(str(error), model)}")
    limit = None
    # A solver that rounds a_crit would take long to search for the size.
    if model.energy_density or (error.unit and not model.scales_freely):
        return TooLarge(error, limit)
    with suppress(BogolonError):  # the critical scattering length is still worth telling
        ratio = softest(error.a_crit, model.a_dd) / softest(model.a, model.a_dd)
        guess = model.with_particles(model.units.particles * ratio ** (1 / _power(model)))
        if model.scales_freely:
            limit = guess
        else:
            fold = largest(guess, replace(settings, tol=max(settings.tol, 1e-6)))
            limit = cast(PhysicalModel, fold.model)
    return TooLarge(error, limit)
