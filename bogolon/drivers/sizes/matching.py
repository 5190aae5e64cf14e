"""The number of particles that gives a core radius or a central density."""

import logging
from collections.abc import Iterator
from dataclasses import replace
from math import cosh, exp, inf, log, pi, sqrt
from typing import NamedTuple, cast

from bogolon import progress
from bogolon.drivers import methods
from bogolon.drivers.failures import Result
from bogolon.drivers.sizes.collapse import largest, near_collapse
from bogolon.drivers.sizes.length import model_of
from bogolon.drivers.sizes.root import LevelsOff
from bogolon.drivers.sizes.search import ASIDE, Found, Search, Trial, worst_error
from bogolon.errors import ConvergenceError, InputError, NoStateError
from bogolon.model import softest
from bogolon.problems.settings import Settings
from bogolon.results.stationary import Critical, Spectrum
from bogolon.units.models import Gas
from bogolon.units.scales import QUANTITIES, PhysicalModel, units_of
from bogolon.units.words import in_unit, size


class Target(NamedTuple):
    quantity: str  # one of QUANTITIES
    value: float  # in SI units


def matching(gas: Gas, target: Target, settings: Settings) -> PhysicalModel:
    """The model whose state has this core radius or central density."""
    field, seen = QUANTITIES[target.quantity][0], []
    radius, name = field == "core_radius", field.replace("_", " ")
    others = gas.fluctuations or "energy_density" in gas.stated.expressions
    if others and not (any(gas.omega) or gas.coupling or gas.stated.external):
        raise InputError(f"a droplet's {name} does not tell its size: give --atoms")
    if radius and (len(gas.omega) > 1 or gas.dipolar_length or gas.tight):
        raise InputError("only a spherical condensate has a core radius: give --central-density")
    if radius and not (gas.coupling or gas.scattering_length or others):
        raise InputError("an ideal gas has the same core radius at any size: give --atoms")

    empty = InputError(f"this state is empty at the origin, so it has no {name}: give --atoms")
    if gas.has_node:
        raise empty

    def off(model: PhysicalModel, value: float) -> float:
        return log(model.units.to_si(target.quantity, value) / target.value)

    def trial(model: PhysicalModel, result: Spectrum | Critical) -> Trial:
        if (value := getattr(result.state, field)) is None:
            raise InputError(f"this condensate has no {name}: give --atoms")
        if not value:
            raise empty
        noise = result.state.errors[field] / value
        seen.append((model, value, noise))
        return Trial(model.units.particles, off(model, value), noise, result)

    def sized(particles: float, tol: float) -> Trial:
        model = model_of(gas, max(1, particles))
        progress.report(f"the {name} of {model.units.particles:.7g} particles")
        with progress.shown("spectrum"):
            return trial(model, _spectrum(model, replace(settings, tol=tol)))

    def from_a_guess() -> Found:
        slope = (-1 if radius else 4) if gas.coupling else (0.2 if radius else 1)
        N = max(1, _first_guess(gas, target))
        return Search(lambda x, tol: sized(N * exp(x), tol), settings.tol).settled(0, slope, 4)

    def from_the_fold() -> Found:
        """With N = N_max / cosh x, the state is smooth in x even at the fold."""
        fold = largest(near_collapse(gas), replace(settings, tol=Settings.tol))
        N, at_fold, _, _ = trial(cast(PhysicalModel, fold.model), fold)
        if (at_fold > 0) == (radius == (settings.branch == "ground")):
            raise LevelsOff
        search = Search(lambda x, tol: sized(N / cosh(x), tol), settings.tol, ASIDE)
        return search.settled(1, 1, 4, (0, at_fold))

    try:
        if softest(gas.scattering_length, gas.dipolar_length) >= 0 or others or len(gas.tight) == 2:
            found = from_a_guess()
        elif settings.branch == "excited":
            found = from_the_fold()
        else:
            try:
                found = from_a_guess()
            except (NoStateError, ConvergenceError):
                found = from_the_fold()
    except (LevelsOff, InputError) as error:
        if isinstance(error, InputError) and len(seen) < 2:
            raise
        model, value, noise = min(reversed(seen), key=lambda each: abs(off(*each[:2])))
        if noise > 1 and not radius:  # the search saw only its own error
            raise empty from None
        wanted = target.value / model.units.to_si(target.quantity, 1.0)
        raise NoStateError(
            f"no such state has a {name} of {in_unit(model.units, target.quantity, wanted)}: "
            f"the nearest found is {in_unit(model.units, target.quantity, value)}, "
            f"with {size(model.units)}"
        ) from None
    model = cast(PhysicalModel, found.trial.result.model)
    if radius and gas.coupling and target.value < _halo_core(gas):
        logging.getLogger("bogolon").warning(
            "this core radius is that of %s; since it is below the Thomas-Fermi limit's, another "
            "size may have it too. The central density is unique",
            size(model.units),
        )
    if found.excess > 1:
        known = f"the size and its state hold only to {found.excess * settings.tol:.0e}"
        logging.getLogger("bogolon").warning(
            "this %s is that of %s, but misses the tolerance %g: %s",
            *(name, size(model.units), settings.tol),
            "it hardly depends on the size" if found.error == inf else known,
        )
    return replace(model, units=replace(model.units, errors=tuple(_relative(found))))


def _relative(found: Found) -> Iterator[tuple[str, float]]:
    state = found.trial.result.state
    for name, error in found.carried.items():
        yield name, error / (abs(getattr(state, name)) or 1)


def with_size_error(result: Result) -> Result:
    """The state's errors with that of a size which `matching` found."""
    if (units := units_of(result.model)) is None or not units.errors:
        return result
    state, relative = result.state, dict(units.errors)
    errors = {k: x + relative.get(k, 0) * abs(getattr(state, k)) for k, x in state.errors.items()}
    if (worst := worst_error(state := replace(state, errors=errors))) > result.settings.tol:
        logging.getLogger("bogolon").warning(
            "with the error of its size the state holds only to %.1e: "
            "give --atoms or --total-mass, or find the size with a smaller tol",
            worst,
        )
    return replace(result, state=state)


def _halo_core(gas: Gas) -> float:
    """Where sin kr / kr = 1/2. The core radius dips below this before it tends to it."""
    return 1.8954943 * sqrt(max(0, gas.scattering_length) * gas.bohr_radius)


def _spectrum(model: PhysicalModel, settings: Settings) -> Spectrum:
    """Gaussians converge the energies, but leave the density at a point far less exact."""
    if methods.ranked(model, settings, "spectrum")[0] == "variational":
        settings = replace(settings, method="fd")
    return methods.spectrum(model, settings)


def _first_guess(gas: Gas, target: Target) -> float:
    """From the rough shapes of a free soliton, a Thomas-Fermi halo and an ideal gas."""
    guesses = []
    if target.quantity == "half_density_radius":
        if gas.coupling:
            return 2.7 * gas.bohr_radius / target.value
        return gas.rough_length / abs(gas.scattering_length or gas.rough_length)
    density = target.value / (gas.mass if target.quantity == "central_mass_density" else 1)
    if gas.coupling:
        soliton = (density / 0.0044) ** 0.25 * gas.bohr_radius**0.75
        halo = 4 * pi**2 * density * (max(0, gas.scattering_length) * gas.bohr_radius) ** 1.5
        guesses.append(max(soliton, halo))
    if any(gas.omega) or not gas.coupling:
        guesses.append(density * (sqrt(pi) * gas.rough_length) ** (3 - len(gas.tight)))
    return min(guesses)
