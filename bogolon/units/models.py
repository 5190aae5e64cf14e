"""A model from physical quantities."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import pi, sqrt
from typing import Any, Protocol

import numpy as np

from bogolon.errors import InputError
from bogolon.model import LARGEST_PARAMETER, Model, checked_parameter
from bogolon.units import scales
from bogolon.units.reading import in_si, one, particle_mass, positive, si
from bogolon.units.scales import HBAR, KINDS, QUANTITIES, PhysicalModel, Units, units_of
from bogolon.validation import choice, number


class _Pint(Protocol):
    @property
    def units(self) -> Any: ...


Quantity = str | float | _Pint  # the only plain number is 0
Quantities = Quantity | Sequence[Quantity]


@dataclass(frozen=True)
class Gas:
    """All of a condensate but its size, in SI units."""

    mass: float
    scattering_length: float
    dipolar_length: float
    omega: tuple[float, ...]  # of the trap: one, two or three
    coupling: float  # u of the pair potential -u/r, or 0

    @property
    def oscillator_length(self) -> float:
        """Of the trap's stiffest axis."""
        return sqrt(HBAR / (self.mass * max(self.omega)))

    @property
    def bohr_radius(self) -> float:
        """ħ²/mu. Divided by the number of particles, it is the unit of length."""
        return HBAR**2 / self.mass / self.coupling

    def model(self, particles: float) -> PhysicalModel:
        N = number("the number of particles", particles, 1, scales.MOST_PARTICLES)
        if self.coupling:
            length = number("the unit of length, in m,", self.bohr_radius / N, 1e-40, 1e40)
            trap = [self.mass * omega * length**2 / HBAR for omega in self.omega]
            if max(trap) > LARGEST_PARAMETER and self.coupling == scales.GRAVITY * self.mass**2:
                raise InputError("gravity is negligible here: drop --monopolar, or give --coupling")
        else:
            length = sqrt(HBAR / (self.mass * self.omega[0]))
            trap = [omega / self.omega[0] for omega in self.omega]
        return PhysicalModel(
            a=N * self.scattering_length / length,
            a_dd=N * self.dipolar_length / length,
            trap=trap,
            monopolar=bool(self.coupling),
            units=Units(self.mass, N, length),
        )


def read_gas(given: dict[str, Any]) -> Gas:
    """From the keywords of `physical_model`."""
    m, coupling = particle_mass(given["mass"]), 0.0
    if checked_parameter("monopolar", given["monopolar"]):
        coupling = scales.GRAVITY * m**2
        if given["coupling"] is not None:
            coupling = positive("coupling", given["coupling"], "J*m")
    elif given["coupling"] is not None:
        raise InputError("--coupling is the strength of the 1/r attraction: add --monopolar")
    omega = _trap(given["trap_frequency"])
    if not (coupling or all(omega)):
        raise InputError(
            f"nothing binds {'the free axis of this trap' if any(omega) else 'the condensate'}: "
            "give a trap (--trap-frequency) along every axis, self-gravity (--monopolar), or both"
        )
    a_s = si("scattering length", given["scattering_length"], "m")
    return Gas(
        m, a_s, _dipoles(m, given["dipolar_length"], given["dipole_moment"]), omega, coupling
    )


def _trap(frequency: Any) -> tuple[float, ...]:
    hertz = np.atleast_1d(in_si("trap frequency", 0 if frequency is None else frequency, "Hz"))
    if hertz.ndim > 1 or not 1 <= len(hertz) <= 3:
        raise InputError(
            f"trap frequency takes one value, two (ρ, z) or three (x, y, z), not {frequency!s:.80}"
        )
    if not all(f == 0 or 1e-100 < f < 1e60 for f in hertz):
        raise InputError(
            f"trap frequency must be 0 or lie between 1e-100 and 1e60 Hz, not {frequency!s}"
        )
    return tuple((2 * pi * hertz).tolist())


def _dipoles(mass: float, length: Any, moment: Any) -> float:
    if moment is None:
        return 0.0 if length is None else si("dipolar length", length, "m")
    if length is not None:
        raise InputError("give the dipoles by --dipolar-length or by --dipole-moment, not both")
    value, unit = one("dipole moment", moment, "J/T", "C*m")
    return scales.dipolar_length(mass, value if unit == "J/T" else value * scales.LIGHT)


def dimensionless(model: Model, quantity: str, value: Quantities) -> Any:
    """A physical value in the units of a physical model: a float, or an array for several.

    Args:
        model: One made by `physical_model`.
        quantity: "time", "length", "frequency" (which gives an ω), "scattering_length",
            "dipolar_length" or "trap_frequency".
        value: A string such as "5 ms", a Pint quantity, or a list of them.
    """
    kind = choice("quantity", quantity, tuple(KINDS))
    if (units := units_of(model)) is None:
        raise InputError(f"{value!s} needs a model in physical units: give the mass (--mass)")
    found = in_si(kind.replace("_", " "), value, QUANTITIES[KINDS[kind]][1])
    return found / units.to_si(KINDS[kind], 1.0)
