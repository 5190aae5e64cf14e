"""What the dimensionless numbers mean in SI units.

With a unit of length L, the unit of energy is ħ²/2mL² and the unit of time 2mL²/ħ. Then
a = N a_s/L, a_dd likewise, and trap = mωL²/ħ. L is ħ²/(N m u) with the attraction -u/r, and
without it √(ħ/mω) for the trap's first axis that is not free. The units are coherent, with
ħ = k_B = 1, so an expression keeps its form in them and only its constants are scaled.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from math import pi, prod, sqrt
from typing import Any

import numpy as np

from bogolon import mixture
from bogolon.errors import InputError
from bogolon.generated.terms import TERMS, Term
from bogolon.model import Model
from bogolon.units.dimensions import Dimension
from bogolon.units.fluctuations import lhy
from bogolon.validation import number

PLANCK = 6.62607015e-34
HBAR = PLANCK / (2 * pi)
ELECTRON_VOLT = 1.602176634e-19
DALTON = 1.66053906892e-27
MAGNETON = 9.2740100657e-24
DEBYE = 1e-21 / 299792458
PERMEABILITY = 1.25663706127e-6
BOLTZMANN = 1.380649e-23
GRAVITY = 6.67430e-11
LIGHT = 299792458.0
SOLAR_MASS = 1.32712440e20 / GRAVITY  # the IAU's nominal GM over G
BOHR = 5.29177210544e-11
YEAR = 365.25 * 86400
PARSEC = 648000 / pi * 149597870700
MOST_PARTICLES = 1e120
ATOMS = "N_atoms"  # the constant by which an energy density knows the number of particles

# The units that tables and plots choose from, ascending.
LENGTHS = {"nm": 1e-9, "µm": 1e-6, "mm": 1e-3, "m": 1, "km": 1e3, "pc": PARSEC, "kpc": 1e3 * PARSEC}
TIMES = {"ns": 1e-9, "µs": 1e-6, "ms": 1e-3, "s": 1, "yr": YEAR, "Myr": 1e6 * YEAR}

# Each physical quantity: the dimensionless one that it comes from, and its SI unit.
QUANTITIES = {
    "scattering_length": ("a", "m"),
    "trap_frequency": ("trap", "Hz"),
    "chemical_potential": ("mu", "J"),
    "energy_per_particle": ("energy", "J"),
    "rms_radius": ("r_rms", "m"),
    "frequency": ("omega", "Hz"),
    "angular_frequency": ("omega", "rad/s"),
    "period": ("omega", "s"),
    "growth_rate": ("growth", "1/s"),
    "response_frequency": ("response_omega", "Hz"),
    "time": ("t", "s"),
    "mean_square_radius": ("r2", "m**2"),
    "radius": ("r", "m"),
    "thomas_fermi_radius": ("r_thomas_fermi", "m"),
    "dipolar_length": ("a_dd", "m"),
    "rms_size": ("rms", "m"),
    "rms_size_x": ("rms_x", "m"),
    "rms_size_y": ("rms_y", "m"),
    "rms_size_z": ("rms_z", "m"),
    **{f"cloud_size_{x}": (f"size_{x}", "m") for x in "xyz"},
    **{f"thomas_fermi_radius_{x}": (f"tf_radius_{x}", "m") for x in "xyz"},
    **{f"centre_of_mass_{x}": (f"centre_{x}", "m") for x in "xyz"},
    "mean_xz": ("xz", "m**2"),
    "half_density_radius": ("core_radius", "m"),
    "central_number_density": ("central_density", "1/m**3"),
    "peak_number_density": ("peak_density", "1/m**3"),
    "central_mass_density": ("central_density", "kg/m**3"),
    "peak_mass_density": ("peak_density", "kg/m**3"),
    "chemical_potential_frequency": ("mu", "Hz"),  # μ/h
    "chemical_potential_temperature": ("mu", "K"),  # μ/k_B
    "critical_rotation_frequency": ("critical_rotation", "Hz"),
    "stabilising_rotation_frequency": ("stabilising_rotation", "Hz"),
}
IN_UNITS = {"a": "scattering_length", "trap": "trap_frequency", "a_dd": "dipolar_length"}
# What an argument can be, and its entry in QUANTITIES.
KINDS = {name: name for name in ("time", "frequency", *IN_UNITS.values())} | {"length": "radius"}


@dataclass(frozen=True)
class Constant:
    """The unit in which a constant of the expressions was given."""

    name: str
    unit: str
    size: float  # of that unit, in SI
    dimension: Dimension
    cycles: bool = False  # whether it is a frequency in Hz


@dataclass(frozen=True)
class Units:
    """The particles, and the length that the dimensionless model calls 1."""

    mass: float  # of one particle, in kg
    particles: float
    length: float  # in m
    # The cloud's rough size and period, in these units. They only choose the units of tables.
    typical: tuple[float, float] = field(default=(1.0, 1.0), repr=False, compare=False)
    # If a search found the size: the relative error that this leaves in each value of the state.
    errors: tuple[tuple[str, float], ...] = field(default=(), repr=False, compare=False)
    tight: tuple[float, ...] = ()  # ω of the axes that are integrated out, in rad/s
    fluctuations: str = ""  # the form of Q₅ by which lhy follows a, a_dd and N, if it does
    typed: tuple[tuple[str, str], ...] = ()  # the potential and the energy density as given
    constants: tuple[Constant, ...] = ()

    def __post_init__(self) -> None:
        for name in ("mass", "particles", "length"):
            object.__setattr__(self, name, number(name, getattr(self, name), 1e-100, 1e120))

    @property
    def time(self) -> float:
        return 2 * self.mass * self.length**2 / HBAR

    @property
    def coupling(self) -> float:
        """u of the pair potential -u/r, if the model has one, in J m."""
        return HBAR**2 / (self.mass * self.particles * self.length)

    @property
    def astronomical(self) -> bool:
        """More than a tonne or a kilometre of condensate is no laboratory's."""
        return max(self.mass * self.particles, self.length * self.typical[0]) > 1e3

    @cached_property
    def section(self) -> float:
        """1/∫φ⁴ of the tight axes' ground state, in the model's units. It divides a."""
        return prod(sqrt(2 * pi * HBAR / (self.mass * omega)) / self.length for omega in self.tight)

    @property
    def loss(self) -> float:
        """The L₃ of dn/dt = -L₃n³ that the model calls 1, in m⁶/s."""
        sixth = (2 / sqrt(3)) ** len(self.tight) / self.section**2  # ∫φ⁶ of the tight axes
        return 2 * self.length**6 / (self.time * self.particles**2 * sixth)

    def constant(self, name: str) -> Constant:
        return next((x for x in self.constants if x.name == name), Constant(name, "", 1.0, None))

    def size_of(self, dimension: Dimension) -> float:
        """The model's unit of this dimension, in SI."""
        kelvin, ampere = HBAR / self.time / BOLTZMANN, MAGNETON / self.length**2
        base = np.array([2 * self.mass, self.length, self.time, kelvin, ampere])
        with np.errstate(all="ignore"):
            size = float(np.prod(base**dimension)) if dimension else 1.0
        return number("a constant's unit, in SI,", size, 1e-300, 1e300)

    def si_unit(self, quantity: str) -> str:
        """Of one of QUANTITIES. A density is per length to the number of dimensions."""
        return QUANTITIES[quantity][1].replace("**3", ("**3", "**2", "")[len(self.tight)])

    def to_si(self, quantity: str, value: Any) -> Any:
        """One of QUANTITIES, from the dimensionless value that it comes from."""
        if quantity == "period":
            with np.errstate(divide="ignore"):
                return 1 / np.asarray(self.to_si("frequency", value))
        of, unit = QUANTITIES[quantity]
        if of in ("a", "a_dd"):
            size = self.length / self.particles * self.section
        elif of == "trap":
            size = 1 / (pi * self.time)  # the trap's ω is 2·trap
        else:
            volume = self.length ** (3 - len(self.tight))
            size = {
                "m": self.length,
                "m**2": self.length**2,
                "1/m**3": self.particles / volume,
                "kg/m**3": self.mass * self.particles / volume,
                "s": self.time,
                "1/s": 1 / self.time,
                "rad/s": 1 / self.time,
                "Hz": 1 / (2 * pi * self.time),
                "J": HBAR / self.time,
                "K": HBAR / self.time / BOLTZMANN,
            }[unit]
        return (np.array(value) if isinstance(value, list | tuple) else value) * size

    def to_display(self, quantity: str, value: Any) -> tuple[Any, str]:
        """The same in a unit that suits this condensate, and the unit's name."""
        length = _suited(LENGTHS, self.length * self.typical[0])
        time = _suited(TIMES, self.time * self.typical[1])
        hertz = ("Hz", 1.0) if time[1] <= 1 else (f"cycles/{time[0]}", 1 / time[1])
        second = ("s", 1.0) if time[1] <= 1 else time
        galactic, d = length[1] >= PARSEC, 3 - len(self.tight)
        cubed = ("", "²", "³")[d - 1]
        name, size = {
            "m": length,
            "m**2": (f"{length[0]}²", length[1] ** 2),
            "s": time,
            "Hz": hertz,
            "rad/s": (f"rad/{second[0]}", 1 / second[1]),
            "1/s": (f"1/{second[0]}", 1 / second[1]),
            "J": ("eV", ELECTRON_VOLT) if self.astronomical else ("h·Hz", PLANCK),
            "K": ("nK", 1e-9),
            "1/m**3": ("cm⁻³", 1e6) if d == 3 else (f"µm⁻{cubed or '¹'}", 1e6**d),
            "kg/m**3": (f"Msun/pc{cubed}", SOLAR_MASS / PARSEC**d)
            if galactic
            else (f"kg/m{cubed}", 1.0),
        }[QUANTITIES[quantity][1]]
        if QUANTITIES[quantity][0] in ("a", "a_dd"):
            name, size = ("m", 1.0) if self.astronomical else ("bohr", BOHR)
        return self.to_si(quantity, value) / size, name


def _suited(units: dict[str, float], scale: float) -> tuple[str, float]:
    fitting = [unit for unit in units.items() if unit[1] <= 30 * scale]
    return fitting[-1] if fitting else next(iter(units.items()))


@dataclass(frozen=True, kw_only=True, repr=False)
class PhysicalModel(Model):
    """A model that remembers its units, so that its results are shown in them too."""

    __slots__ = ("units",)  # keeps it out of vars(model), the parameters that kernels are given
    units: Units

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.monopolar:  # repulsion or a trap can make it any multiple of the unit of length
            size = max(1.0, self.a) ** 0.5
            typical = size, size**1.5
            if (trap := max(self.axes)) * typical[1] > 1:
                typical = max(trap**-0.5, (abs(self.a) / trap**2) ** 0.2), 1 / trap
            object.__setattr__(self, "units", replace(self.units, typical=typical))

    @property
    def terms(self) -> tuple[Term, ...]:
        """Quantum fluctuations count even at a = 0, from where a scan or a ramp may start."""
        due = self.units.fluctuations and not self.lhy
        return super().terms + tuple(term for term in TERMS if due and term.name == "lhy")

    @property
    def _otherwise_confined(self) -> bool:
        return bool(self.units.fluctuations) or super()._otherwise_confined

    @property
    def scales_freely(self) -> bool:
        """Whether a alone changes with the size, so that a_crit stays."""
        shrinks = self.monopolar and (self.trapped or self.potential is not None)
        return not (self.a_dd or self.energy_density or self.units.fluctuations or shrinks)

    def changed(self, **changes: Any) -> "PhysicalModel":
        """With quantum fluctuations in step."""
        new: dict[str, Any] = vars(self) | {"units": self.units} | changes
        if (units := new["units"]).fluctuations:
            if "lhy" in changes:
                raise InputError("lhy follows from --quantum-fluctuations: vary a or the atoms")
            changes["lhy"] = lhy(units.fluctuations, new["a"], new["a_dd"], units.particles)
        return replace(self, **changes)

    def with_particles(self, particles: float) -> "PhysicalModel":
        """The same gas in the same trap, with another number of particles."""
        particles = number("the number of particles", particles, 1, MOST_PARTICLES)
        more = particles / self.units.particles
        shrink = more if self.monopolar else 1.0  # the unit of length does so
        old, length = self.units, self.units.length / shrink
        units = replace(old, particles=particles, length=length, typical=(1.0, 1.0), errors=())
        constants = dict(self.constants) | ({ATOMS: particles} if ATOMS in self.constants else {})
        for x in old.constants:
            constants[x.name] *= old.size_of(x.dimension) / units.size_of(x.dimension)
        U: Any = self.potential
        return self.changed(
            potential=replace(U, units=units) if hasattr(U, "units") else U,
            constants=constants,
            a=self.a * more * shrink,
            a_dd=self.a_dd * more * shrink,
            trap=(np.array(self.trap) / shrink**2).tolist(),
            units=units,
        )


def units_of(model: object) -> Units | None:
    return model.units if isinstance(model, PhysicalModel) else None


def mean_mass(model: PhysicalModel) -> float:
    """Of its particles, in kg."""
    return model.units.mass * sum(x.mass * x.fraction for x in model.species)


def kinds_of(model: Model) -> dict[str, str]:
    """IN_UNITS, for the parameters of this model."""
    return dict.fromkeys(("a", *mixture.LENGTHS), IN_UNITS["a"]) if model.mixed else IN_UNITS


def dipolar_length(mass: float, moment: float) -> float:
    """μ₀μ²m/(12πħ²) of a magnetic moment μ. An electric one, d, acts as μ = c d."""
    return PERMEABILITY * moment * moment * mass / (12 * pi * HBAR**2)
