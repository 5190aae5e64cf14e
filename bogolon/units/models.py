"""A model from physical quantities."""

from math import pi, sqrt
from typing import Any

from bogolon.errors import InputError
from bogolon.model import LARGEST_PARAMETER, Model
from bogolon.units.reading import positive, registry, si
from bogolon.units.scales import HBAR, QUANTITIES, PhysicalModel, Units, units_of
from bogolon.validation import choice, number


def physical_model(
    *,
    mass: Any,
    atoms: float | None = None,
    total_mass: Any = None,
    scattering_length: Any = 0,
    trap_frequency: Any = None,
    monopolar: bool = False,
    coupling: Any = None,
) -> PhysicalModel:
    """The model of a real condensate. Quantities are strings such as "100 Hz", or Pint's.

    Give `atoms` or `total_mass`. With `monopolar`, two particles attract with the potential
    -coupling/r, by default their gravity.
    """
    m = positive("mass", mass, "kg")
    if (atoms is None) == (total_mass is None):
        raise InputError("give either the atom number (--atoms) or the total mass (--total-mass)")
    N = positive("total mass", total_mass, "kg") / m if atoms is None else atoms
    N = number("the number of particles", N, 1, 1e120)
    omega = 0.0
    if trap_frequency is not None:
        omega = 2 * pi * positive("trap frequency", trap_frequency, "Hz")
    if monopolar:
        u = pair_coupling(m, coupling)
        length = number("the unit of length, in m,", HBAR**2 / m / N / u, 1e-40, 1e40)
        trap = m * omega * length**2 / HBAR
        if trap > LARGEST_PARAMETER and coupling is None:
            raise InputError("gravity is negligible here: drop --monopolar, or give --coupling")
    elif coupling is not None:
        raise InputError("--coupling is the strength of the 1/r attraction: add --monopolar")
    elif omega:
        length, trap = sqrt(HBAR / (m * omega)), 1.0
    else:
        raise InputError(
            "nothing binds the condensate: give a trap (--trap-frequency), "
            "self-gravity (--monopolar), or both"
        )
    a = N * si("scattering length", scattering_length, "m") / length
    return PhysicalModel(a=a, trap=trap, monopolar=monopolar, units=Units(m, N, length))


def dimensionless(model: Model, quantity: str, value: Any) -> float:
    """A "time", "scattering_length" or "trap_frequency" in the units of a physical model."""
    quantity = choice("quantity", quantity, ("time", "scattering_length", "trap_frequency"))
    if (units := units_of(model)) is None:
        raise InputError(f"{value!s} needs a model in physical units: give the mass (--mass)")
    in_si = si(quantity.replace("_", " "), value, QUANTITIES[quantity][1])
    return in_si / units.to_si(quantity, 1.0)


def pair_coupling(m: float, coupling: Any) -> float:
    if coupling is not None:
        return positive("coupling", coupling, "J*m")
    return registry().Quantity(m**2, "gravitational_constant").m_as("m**3/kg/s**2")
