"""A model from physical quantities."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import exp, log, log2, pi, sqrt
from statistics import fmean
from typing import Any, Protocol

import numpy as np

from bogolon.errors import InputError
from bogolon.model import ADDITIONS, LARGEST_PARAMETER, Axes, Model, axes_of, checked_parameter
from bogolon.units import scales
from bogolon.units.fluctuations import checked_form, lhy
from bogolon.units.reading import in_si, one, particle_mass, positive, si
from bogolon.units.scales import HBAR, KINDS, QUANTITIES, PhysicalModel, Units, units_of
from bogolon.units.stated import WHAT, Stated, read_stated
from bogolon.validation import choice, integer, number

LABORATORY = 1e-6  # m: a first unit of length, where nothing hints at another
# The fields of Model that mean the same in any units.
FURTHER = tuple(x for x in ADDITIONS if x not in (*WHAT, "constants", "dimensions"))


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
    tight: tuple[float, ...] = ()  # ω of the axes that are integrated out
    fluctuations: str = ""
    stated: Stated = field(default_factory=Stated)
    further: Mapping[str, Any] = field(default_factory=dict)  # fields of Model that have no unit

    @property
    def has_node(self) -> bool:
        return bool(self.further.get("charge") or self.further.get("odd"))

    @property
    def rough_length(self) -> float:
        """The oscillator length of the stiffest axis or, without a trap, any that the gas has."""
        if omega := max(self.omega + self.tight):
            return sqrt(HBAR / (self.mass * omega))
        logs = []  # of the units of length in which each constant would be 1
        for x, value in self.stated.constants.items():
            one, two = (Units(self.mass, 1, length).size_of(x.dimension) for length in (1, 2))
            if value and (power := round(log2(two / one), 6)):
                logs.append(log(abs(value) / one) / power)
        return exp(fmean(logs)) if logs else LABORATORY

    @property
    def bohr_radius(self) -> float:
        """ħ²/mu. Divided by the number of particles, it is the unit of length."""
        return HBAR**2 / self.mass / self.coupling

    def model(self, particles: float, length: float | None = None) -> PhysicalModel:
        """`length` is the unit, in m, where neither 1/r nor a trap frequency sets one."""
        N = number("the number of particles", particles, 1, scales.MOST_PARTICLES)
        if self.coupling:
            length = number("the unit of length, in m,", self.bohr_radius / N, 1e-40, 1e40)
            trap = [self.mass * omega * length**2 / HBAR for omega in self.omega]
            if max(trap) > LARGEST_PARAMETER and self.coupling == scales.GRAVITY * self.mass**2:
                raise InputError("gravity is negligible here: drop --monopolar, or give --coupling")
        elif first := next(filter(None, self.omega), 0):
            length = sqrt(HBAR / (self.mass * first))
            trap = [omega / first for omega in self.omega]
        else:
            length, trap = length or self.rough_length, list(self.omega)
        units = Units(
            *(self.mass, N, length),
            tight=self.tight,
            fluctuations=self.fluctuations,
            typed=self.stated.typed,
            constants=tuple(self.stated.constants),
        )
        a = N * self.scattering_length / length / units.section
        a_dd = N * self.dipolar_length / length
        return PhysicalModel(
            a=a,
            a_dd=a_dd,
            trap=trap,
            monopolar=bool(self.coupling),
            lhy=lhy(self.fluctuations, a, a_dd, N) if self.fluctuations else 0.0,
            dimensions=3 - len(self.tight),
            units=units,
            **self.stated.fields(units),
            **self.further,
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
    d = integer("dimensions", given["dimensions"], 1, 3)
    omega, tight = read_trap(given["trap_frequency"], d)
    form, stated = checked_form(given["quantum_fluctuations"]), read_stated(given, m, d)
    if form and tight:
        raise InputError(
            "--quantum-fluctuations is the term of three dimensions, and has another form in "
            "fewer: leave --dimensions out, or state that form as an --energy-density"
        )
    free = axes_of(omega if omega[1:] else omega[0])[3 - d :].count(0)
    if free > 1 and not (coupling or form or stated):
        raise InputError(
            f"nothing binds {'the free axes of this trap' if any(omega) else 'the condensate'}: "
            "give a trap (--trap-frequency), a --potential, --quantum-fluctuations, "
            "or self-gravity (--monopolar)"
        )
    a_s = si("scattering length", given["scattering_length"], "m")
    a_dd = _dipoles(m, given["dipolar_length"], given["dipole_moment"])
    return Gas(m, a_s, a_dd, omega, coupling, tight, form, stated, given["further"])


def read_trap(frequency: Any, dimensions: int) -> tuple[Axes, Axes]:
    """ω of the loose axes, and of the tight ones."""
    omega = _trap(frequency)
    if dimensions == 3:
        return omega, ()
    loose, tight = omega[:-1], omega[-1:]
    if dimensions == 1:
        loose, tight = loose[:1], (omega[1:] * 2)[:2]
    if not loose or min(tight) <= max(loose):
        axes = "(x, ⊥) or (x, y, z)" if dimensions == 1 else "(ρ, z) or (x, y, z)"
        raise InputError(
            f"with --dimensions {dimensions} the last trap frequencies are those of the tight "
            f"axes, and must exceed the others: give {axes}, as in --trap-frequency 10 2000 Hz, "
            "with 0 for an axis without a trap"
        )
    return loose, tight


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
