"""The number of particles that gives a core radius or a central density."""

import logging
from dataclasses import replace
from math import cosh, exp, log, pi, sqrt
from typing import NamedTuple, cast

from bogolon import progress
from bogolon.drivers import methods
from bogolon.drivers.sizes.collapse import largest, near_collapse
from bogolon.drivers.sizes.root import LevelsOff, find_root
from bogolon.errors import ConvergenceError, InputError, NoStateError
from bogolon.model import softest
from bogolon.problems.settings import Settings, require_branch
from bogolon.results.stationary import State
from bogolon.units.models import Gas
from bogolon.units.scales import QUANTITIES, PhysicalModel
from bogolon.units.words import in_unit, size


class Target(NamedTuple):
    quantity: str  # one of QUANTITIES
    value: float  # in SI units


def matching(gas: Gas, target: Target, settings: Settings) -> PhysicalModel:
    """The model whose state has this core radius or central density."""
    field, seen = QUANTITIES[target.quantity][0], []
    radius, name = field == "core_radius", field.replace("_", " ")
    if radius and (len(gas.omega) > 1 or gas.dipolar_length):
        raise InputError("only a spherical condensate has a core radius: give --central-density")
    if radius and not (gas.coupling or gas.scattering_length):
        raise InputError("an ideal gas has the same core radius at any size: give --atoms")

    def off(model: PhysicalModel, value: float) -> float:
        return log(model.units.to_si(target.quantity, value) / target.value)

    def miss(model: PhysicalModel, state: State | None = None) -> float:
        progress.report(f"the {name} of {model.units.particles:.7g} particles")
        require_branch(model, "ground" if state else settings.branch)
        with progress.shown("spectrum"):
            value = getattr(state or _state(model, settings), field)
        seen.append((model, value))
        return off(model, value)

    def sized(particles: float) -> PhysicalModel:
        return gas.model(max(1, particles))

    def from_a_guess() -> None:
        slope = (-1 if radius else 4) if gas.coupling else (0.2 if radius else 1)
        start = log(max(1, _first_guess(gas, target)))
        find_root(lambda x: miss(sized(exp(x))), start, slope, settings.tol, reach=4)

    def from_the_fold() -> None:
        """With N = N_max / cosh x, the state is smooth in x even at the fold."""
        fold = largest(near_collapse(gas), settings)
        most = cast(PhysicalModel, fold.model)
        at_fold = miss(most, fold.state)
        if (at_fold > 0) == (radius == (settings.branch == "ground")):
            raise LevelsOff
        N = most.units.particles
        find_root(lambda x: miss(sized(N / cosh(x))), 1, 1, settings.tol, 4, (0, at_fold))

    try:
        if softest(gas.scattering_length, gas.dipolar_length) >= 0:
            from_a_guess()
        elif settings.branch == "excited":
            from_the_fold()
        else:
            try:
                from_a_guess()
            except (NoStateError, ConvergenceError):
                from_the_fold()
    except (LevelsOff, InputError) as error:
        if isinstance(error, InputError) and len(seen) < 2:
            raise
        model, value = min(reversed(seen), key=lambda each: abs(off(*each)))
        wanted = target.value / model.units.to_si(target.quantity, 1.0)
        raise NoStateError(
            f"no such state has a {name} of {in_unit(model.units, target.quantity, wanted)}: "
            f"the nearest found is {in_unit(model.units, target.quantity, value)}, "
            f"with {size(model.units)}"
        ) from None
    if radius and gas.coupling and target.value < _halo_core(gas):
        logging.getLogger("bogolon").warning(
            "this core radius is that of %s; since it is below the Thomas-Fermi limit's, another "
            "size may have it too. The central density is unique",
            size(seen[-1][0].units),
        )
    return seen[-1][0]


def _halo_core(gas: Gas) -> float:
    """Where sin kr / kr = 1/2. The core radius dips below this before it tends to it."""
    return 1.8954943 * sqrt(max(0, gas.scattering_length) * gas.bohr_radius)


def _state(model: PhysicalModel, settings: Settings) -> State:
    """Gaussians converge the energies, but leave the density at a point far less exact."""
    if methods.ranked(model, settings, "spectrum")[0] == "variational":
        settings = replace(settings, method="fd")
    return methods.spectrum(model, settings).state


def _first_guess(gas: Gas, target: Target) -> float:
    """From the rough shapes of a free soliton, a Thomas-Fermi halo and an ideal gas."""
    guesses = []
    if target.quantity == "half_density_radius":
        if gas.coupling:
            return 2.7 * gas.bohr_radius / target.value
        return gas.oscillator_length / abs(gas.scattering_length)
    density = target.value / (gas.mass if target.quantity == "central_mass_density" else 1)
    if gas.coupling:
        soliton = (density / 0.0044) ** 0.25 * gas.bohr_radius**0.75
        halo = 4 * pi**2 * density * (max(0, gas.scattering_length) * gas.bohr_radius) ** 1.5
        guesses.append(max(soliton, halo))
    if any(gas.omega):
        guesses.append(density * (sqrt(pi) * gas.oscillator_length) ** 3)
    return min(guesses)
