"""A mixture from physical quantities. The first component's mass sets the units; N is the total."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import isclose, sqrt
from typing import Any

import numpy as np

from bogolon.energy.density import EnergyDensity
from bogolon.energy.expressions import names, parse, substituted, text_of, written
from bogolon.errors import InputError
from bogolon.mixture import DENSITIES, LENGTHS, Mixture
from bogolon.model import Model, kept
from bogolon.units.fluctuations import checked_form, lhy
from bogolon.units.models import Gas, read_trap
from bogolon.units.reading import particle_mass, si
from bogolon.units.scales import ATOMS, HBAR, MOST_PARTICLES, PhysicalModel, Units
from bogolon.units.stated import WHAT, Stated, read_stated
from bogolon.validation import integer, number

KEYS = ("mass", "atoms", "scattering_length", "trap_frequency", "potential", "charge", "odd")
PETROV = "(_1*n1 + _2*n2)**2.5"


@dataclass(frozen=True, kw_only=True, repr=False)
class PhysicalMixture(Mixture, PhysicalModel):
    """With `fluctuations`, its energy density has Petrov's term for its own a1, a2 and N."""

    fluctuations: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.fluctuations and self.vary != "a12":
            raise InputError(
                f"quantum fluctuations change with {self.vary}, so `critical` finds only a12: "
                f"scan the other, with --range {self.vary}"
            )

    @property
    def additions(self) -> dict[str, Any]:
        return {k: x for k, x in super().additions.items() if k not in ("units", "fluctuations")}

    @property
    def petrov(self) -> list[float]:
        """c of e = (c1 n1 + c2 n2)^(5/2). Each alone gives Lee, Huang and Yang's term."""
        N = self.units.particles
        return [(0.4 * lhy("exact", x.a, 0, N)) ** 0.4 for x in self.components]

    @property
    @kept
    def local(self) -> EnergyDensity | None:
        if not self.fluctuations:
            return super().local
        text = f"{PETROV} + ({self.energy_density})" if self.energy_density else PETROV
        first, second = self.petrov
        return EnergyDensity(text, {**self.constants, "_1": first, "_2": second}, DENSITIES)

    @property
    def _otherwise_confined(self) -> bool:
        return self.fluctuations or super()._otherwise_confined

    @property
    def scales_freely(self) -> bool:
        return False

    def changed(self, **changes: Any) -> Any:
        return Mixture.changed(self, **changes)

    def with_constants(self, constants: Mapping[str, float], kind: Any = None) -> Model:
        """It keeps the units and takes a1 and a2 too, since Petrov's term follows from them."""
        changed = super().with_constants(constants, PhysicalMixture)
        each = zip(self.components, LENGTHS[1:], strict=True)
        vars(changed)["components"] = [replace(x, a=constants.get(a, x.a)) for x, a in each]
        object.__setattr__(changed, "units", self.units)
        return changed

    def with_particles(self, particles: float) -> "PhysicalMixture":
        """In the same proportion."""
        particles = number("the number of particles", particles, 1, MOST_PARTICLES)
        more = particles / self.units.particles
        return self.changed(
            constants={**self.constants} | ({ATOMS: particles} if ATOMS in self.constants else {}),
            units=replace(self.units, particles=particles),
            **{name: more * getattr(self, name) for name in LENGTHS},
        )


def read_mixture(
    components: Any,
    scattering_length_12: Any,
    quantum_fluctuations: Any = False,
    energy_density: Any = None,
    constants: Any = None,
    dimensions: int = 3,
    broken: Sequence[str] = (),
) -> PhysicalMixture:
    """From the keywords of `physical_model`."""
    d, given = integer("dimensions", dimensions, 1, 3), _checked(components)
    gases = [_gas(j, each, constants, d) for j, each in enumerate(given, 1)]
    atoms = [number("a component's atoms", x["atoms"], 1, MOST_PARTICLES) for x in given]
    first, second = gases
    a12 = si("scattering length between the components", scattering_length_12, "m")
    fluctuations = bool(checked_form(quantum_fluctuations))
    if fluctuations and d < 3:
        raise InputError(
            "quantum fluctuations have another form in fewer than three dimensions: leave "
            "dimensions out, or state that form as an energy_density"
        )
    if fluctuations and not isclose(first.mass, second.mass, rel_tol=1e-6):
        raise InputError(
            "quantum fluctuations have a closed form only for equal masses: leave them out, and "
            "state the approximation of your choice as an energy_density in n1 and n2"
        )
    for ours, theirs in zip(first.tight, second.tight, strict=True):
        if not isclose(first.mass * ours, second.mass * theirs, rel_tol=1e-6):
            raise InputError(
                "the tight axes are integrated out only if both components are equally wide "
                "there, with the same mass times trap frequency: leave dimensions out"
            )
    local = _stated("energy_density", energy_density, constants, d, [x.mass for x in gases])
    every = [local, first.stated, second.stated]
    known = {unit: value for x in every for unit, value in x.constants.items()}
    typed = [(f"potential_{j}", x.typed[0][1]) for j, x in enumerate(every) if j and x.typed]

    def model(length: float) -> PhysicalMixture:
        units = Units(first.mass, sum(atoms), length, tight=first.tight)
        units = replace(units, typed=(*typed, *local.typed), constants=tuple(known))
        each: list[Any] = [
            {name: own[name] for name in own.keys() & {"charge", "odd"}}
            | {"a": gas.scattering_length / units.to_si("scattering_length", 1.0)}
            | {"trap": [float(f"{omega * units.time / 2:.15g}") for omega in gas.omega]}
            | {"fraction": count / sum(atoms), "mass_ratio": gas.mass / first.mass}
            | {"potential": gas.stated.fields(units).get("potential")}
            for own, gas, count in zip(given, gases, atoms, strict=True)
        ]
        return PhysicalMixture(
            components=each,
            a12=a12 / units.to_si("scattering_length", 1.0),
            dimensions=d,
            broken=broken,
            fluctuations=fluctuations,
            units=units,
            **replace(local, constants=known).fields(units),
        )

    if omega := next(filter(None, first.omega + second.omega), 0):
        return model(sqrt(HBAR / (first.mass * omega)))
    rough = model(replace(first, stated=Stated(constants=known)).rough_length)
    return model(float(f"{rough.units.length * _healing(rough):.0e}"))


def _checked(components: Any) -> Sequence[Mapping[str, Any]]:
    pair = isinstance(components, Sequence) and len(components) == 2
    if not pair or not all(isinstance(each, Mapping) for each in components):
        raise InputError(f"components must be two dicts, with the keys {', '.join(KEYS)}")
    for j, each in enumerate(components, 1):
        for name in (name for name in each if name not in KEYS):
            raise InputError(
                f"in physical units component {j} takes {', '.join(KEYS)}, and not {name!r:.40}"
            )
        for name in (name for name in KEYS[:2] if name not in each):
            raise InputError(
                f'component {j} lacks its {name}: in physical units each has mass = "87Rb" and '
                "atoms = 1e5, or the like"
            )
    return components


def _gas(j: int, given: Mapping[str, Any], constants: Any, dimensions: int) -> Gas:
    try:
        mass = particle_mass(given["mass"])
        a = si("scattering length", given.get("scattering_length", 0), "m")
        omega, tight = read_trap(given.get("trap_frequency"), dimensions)
        stated = _stated("potential", given.get("potential"), constants, dimensions, [mass] * j)
    except InputError as error:
        raise InputError(f"in component {j}, {error}") from None
    return Gas(mass, a, 0.0, omega, 0.0, tight, stated=stated)


def _stated(name: str, given: Any, constants: Any, dimensions: int, masses: list[float]) -> Stated:
    """The components share their constants, so the m of the last of these masses is renamed."""
    if given is not None and (not callable(given) or hasattr(given, "free_symbols")):
        tree = parse(text_of(given, WHAT[name]), WHAT[name])
        if "m" in names(tree) and isinstance(own := constants or {}, Mapping) and "m" not in own:
            if masses[0] != masses[-1]:
                raise InputError("m may be either mass in the energy density: set a constant")
            given = written(substituted(tree, {"m": (m := f"m_{len(masses)}")}, WHAT[name]))
            constants = {m: f"{masses[-1]!r} kg", **own}
    return read_stated({name: given, "constants": constants}, masses[-1], dimensions, DENSITIES)


def _healing(model: PhysicalMixture) -> float:
    """The length at which the kinetic energy is the -μ of a large droplet; 1 if there is none."""
    if not (model.fluctuations and model.a1 and model.a2):
        return 1.0
    shares = np.diag(model.couplings) ** -0.5  # which the attraction locks
    shares /= shares.sum()
    mean_field, petrov = shares @ model.couplings @ shares, (shares @ model.petrov) ** 2.5
    return sqrt(54 * petrov**2 / -(mean_field**3)) if mean_field < 0 else 1.0
