"""Results in physical units, and the largest condensate that is stable."""

from dataclasses import replace
from math import exp, log, pi, sqrt
from typing import Any

from bogolon.drivers import stationary as api
from bogolon.errors import ConvergenceError, InputError, NoStateError
from bogolon.output.arrays import physical_arrays
from bogolon.results.stationary import Critical
from bogolon.units.models import pair_coupling, physical_model
from bogolon.units.reading import positive, registry, si
from bogolon.units.scales import HBAR


def physical(result: Any) -> dict[str, Any]:
    """The result of a physical model as Pint quantities, by name. Modes are indexed [l, n]."""
    if not (arrays := physical_arrays(result)):
        raise InputError("this result has no units: compute it for a bogolon.physical_model(...)")
    return {
        name: registry().Quantity(array.values[()], array.unit) for name, array in arrays.items()
    }


def largest_condensate(
    *,
    mass: Any,
    scattering_length: Any,
    trap_frequency: Any = None,
    monopolar: bool = False,
    coupling: Any = None,
    **options: Any,
) -> Critical:
    """The fold at a given scattering length: its model has the most particles that are stable."""
    system = {"mass": mass, "scattering_length": scattering_length, "monopolar": monopolar}
    system |= {"trap_frequency": trap_frequency, "coupling": coupling}
    m, a_s = positive("mass", mass, "kg"), si("scattering length", scattering_length, "m")
    if a_s >= 0:
        raise NoStateError("any number of particles is stable unless the scattering length is < 0")

    # Start where a = -1, for the stronger of the two forces that bind.
    guesses = []
    if trap_frequency is not None:
        omega = 2 * pi * positive("trap frequency", trap_frequency, "Hz")
        guesses.append(sqrt(HBAR / (m * omega)) / -a_s)
    if monopolar:
        guesses.append(HBAR / sqrt(m * pair_coupling(m, coupling) * -a_s))
    N = min(guesses, default=1.0)

    # a/a_crit grows as N in a trap, as N² under 1/r, and with a power in between under both.
    power, previous = 2.0 if monopolar else 1.0, None
    for _ in range(20):
        model = physical_model(atoms=N, **system)
        fold = api.critical(model, **options)
        excess = log(model.a / fold.a_crit)
        if previous:
            power = (excess - previous[1]) / log(N / previous[0])
        previous, N = (N, excess), N * exp(-excess / power)
        if len(guesses) == 1 or abs(excess) < fold.settings.tol:
            return replace(fold, model=replace(physical_model(atoms=N, **system), a=fold.a_crit))
    raise ConvergenceError("the largest number of particles did not settle: try a larger --tol")
