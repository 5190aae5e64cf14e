"""Two condensates that share a region of space."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import reduce
from math import isclose, pi, sqrt
from operator import and_
from typing import Any

import numpy as np

from bogolon.energy.constants import Constants, checked_constants
from bogolon.energy.density import EnergyDensity
from bogolon.energy.expressions import names, parse, text_of
from bogolon.energy.geometry import Geometry, checked_axes
from bogolon.energy.potential import Potential
from bogolon.errors import InputError
from bogolon.generated.terms import TERMS, Term
from bogolon.model import LARGEST_PARAMETER, STATED, Axes, Model, checked_parameter, kept
from bogolon.validation import choice, integer, number

LENGTHS = ("a12", "a1", "a2")
DENSITIES = ("n1", "n2")
LEAST_FRACTION, HEAVIEST = 1e-6, 1e3


@dataclass(frozen=True, kw_only=True)
class Component:
    """One species of a `Mixture`.

    Args:
        a: The scattering length among its own particles, counted for all the mixture's particles.
        fraction: Its share of them. Left out, it is what the other leaves, or a half.
        trap: As for `Model`: an axis's angular frequency is 2γ, whatever the mass.
        potential: As for `Model`.
        mass_ratio: Its mass, over that which sets the units.
        charge: As for `Model`.
        odd: As for `Model`.
    """

    a: float = 0.0
    fraction: float | None = None
    trap: float | Sequence[float] = 0.0
    potential: str | Callable[..., Any] | None = None
    mass_ratio: float = 1.0
    charge: int = 0
    odd: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True, repr=False)
class Species(Model):
    """A component as a solver sees it: -Δ/mass, its trap and U, in the mixture's symmetry."""

    mass: float = 1.0
    fraction: float = 1.0
    shared: tuple[Geometry, ...] = ()  # the mixture's invariance and geometry

    @property
    def invariance(self) -> Geometry:
        return self.shared[0] if self.shared else super().invariance

    @property
    def geometry(self) -> Geometry:
        return self.shared[1] if self.shared else self.invariance

    @property
    def _otherwise_confined(self) -> bool:
        return True


def _derived(default: Any = 0.0) -> Any:
    return field(default=default, init=False, compare=False)


@dataclass(frozen=True, kw_only=True, repr=False)
class Mixture(Model):
    """Two components with ∫n_j = fraction and masses M_j, each under

    H_j = -Δ/M_j + M_j Σ γ_j² x² + U_j + Σ_k 4π a_jk (1/M_j + 1/M_k) n_k + ∂e/∂n_j.

    Args:
        components: Two of `Component`, or two dicts of its keywords.
        a12: The scattering length between them.
        energy_density: e, in n1 and n2.
        constants: Of that and of the potentials.
        dimensions: As for `Model`.
        broken: As for `Model`.
        varied: As for `Model`.
        vary: The scattering length that `a` stands for, and that `critical` finds: "a12", "a1"
            or "a2".
    """

    components: Sequence[Component] = ()
    a12: float = 0.0
    vary: str = "a12"
    # These belong to a component, or do not exist in a mixture.
    a: float = _derived()
    trap: float | Sequence[float] = _derived()
    monopolar: bool = _derived(False)
    a_dd: float = _derived()
    lhy: float = _derived()
    potential: str | Callable[..., Any] | None = _derived(None)
    dipole_angle: float = _derived()
    charge: int = _derived(0)  # that of the faster vortex
    odd: Sequence[str] = _derived(())

    def __post_init__(self) -> None:
        object.__setattr__(self, "_cache", {})
        own, d = vars(self), integer("dimensions", self.dimensions, 1, 3)
        own |= {f.name: f.default for f in fields(self) if not f.init}
        own["dimensions"], own["vary"] = d, choice("vary", self.vary, LENGTHS)
        own["a12"] = number("a12", self.a12, -LARGEST_PARAMETER, LARGEST_PARAMETER)
        own["constants"], own["varied"] = checked_constants(self.constants or {}), (*self.varied,)
        own["broken"] = checked_axes("break", self.broken or (), d)
        if self.energy_density is not None:
            own["energy_density"] = text_of(self.energy_density, "energy_density")
        own["components"] = _checked(self.components, d)
        own["a"] = getattr(self, self.vary)
        own["charge"] = max((x.charge for x in self.components), key=abs)
        own["odd"] = tuple(sorted({axis for x in self.components for axis in x.odd}))
        used = {name for x in self.species for name in x.constants}
        if self.local and self.energy_density:
            used |= names(parse(self.energy_density, "the energy density"))
        for name in {*self.constants} & {*DENSITIES, *LENGTHS}:
            raise InputError(f"{name} cannot name a constant of a mixture: take another word")
        for name in sorted({*self.constants} - used):
            raise InputError(
                f"the constant {name} is in no potential, nor in the energy density: "
                "check its spelling, or leave it out"
            )

    @property
    def a1(self) -> float:
        return self.components[0].a

    @property
    def a2(self) -> float:
        return self.components[1].a

    def changed(self, **changes: Any) -> "Mixture":
        """A copy with these fields, or these of a1, a2 and a."""
        if "a" in changes:
            changes[changes.get("vary", self.vary)] = changes.pop("a")
        each = zip(changes.get("components", self.components), LENGTHS[1:], strict=True)
        components = [replace(x, a=changes.pop(a)) if a in changes else x for x, a in each]
        changes["components"] = components
        return replace(self, **changes)

    @property
    def additions(self) -> dict[str, Any]:
        return {name: x for name, x in self.arguments.items() if name not in ("components", "a12")}

    @property
    def arguments(self) -> dict[str, Any]:
        given = ((f, getattr(self, f.name)) for f in fields(self) if f.init)
        return {f.name: x for f, x in given if f.name == "a12" or x != f.default}

    @property
    @kept
    def species(self) -> tuple[Model, ...]:
        shared = self.invariance, self.geometry
        return tuple(replace(alone, shared=shared) for alone in self._alone())

    @property
    def couplings(self) -> Any:
        """The matrix of n_k in H_j."""
        return self.couplings_at(self.a)

    def couplings_at(self, a: float) -> Any:
        """The same for another value of the length that varies."""
        return self.contact(*(a if name == self.vary else getattr(self, name) for name in LENGTHS))

    def contact(self, a12: float, a1: float, a2: float) -> Any:
        """The same for other scattering lengths."""
        inverse = np.array([1 / x.mass_ratio for x in self.components])
        return 4 * pi * np.add.outer(inverse, inverse) * [[a1, a12], [a12, a2]]

    @property
    @kept
    def local(self) -> EnergyDensity | None:
        given = self.energy_density
        return None if given is None else EnergyDensity(given, self.constants, DENSITIES)

    @property
    def external(self) -> Potential | None:
        """A component's U, if one has any."""
        return next((x.external for x in self.species if x.external), None)

    @property
    def axes(self) -> Axes:
        """For each coordinate, the weaker trap's γ."""
        traps = ([gamma / sqrt(x.mass) for gamma in x.axes] for x in self.species)
        return tuple(map(min, *traps))

    @property
    def terms(self) -> tuple[Term, ...]:
        present = {"kinetic", "contact", *(term.name for x in self.species for term in x.terms)}
        present |= {"energy_density"} if self.local else set()
        return tuple(term for term in TERMS + STATED if term.name in present)

    @property
    @kept
    def invariance(self) -> Geometry:
        return reduce(and_, (alone.invariance for alone in self._alone()))

    @property
    def harmonic(self) -> bool:
        first, second = ([gamma / sqrt(x.mass) for gamma in x.axes] for x in self.species)
        return not self.external and bool(np.allclose(first, second, 1e-12, 0))

    @property
    def competing(self) -> bool:
        """Whether the components repel each other more than themselves, and so may separate."""
        (first, between), (_, second) = self.couplings
        return bool(between > 0 and between**2 > first * second and (self.trapped or self.external))

    @property
    def attracts(self) -> bool:
        """Whether the interaction is attractive for some ratio of the densities, or e may be."""
        (first, between), (_, second) = self.couplings
        return bool(self.local or min(first, second) < 0 or between < -sqrt(first * second))

    @property
    def separates(self) -> bool:
        """Whether its critical point is the a12 above which it does so."""
        return self.vary == "a12" and self.a12 >= 0 and not self.evaporates

    @property
    def features(self) -> tuple[str, ...]:
        return ("mixture", *super().features)

    def with_constants(self, constants: Mapping[str, float], kind: Any = None) -> Model:
        return super().with_constants(constants, kind or Mixture)

    def _alone(self) -> Iterator[Species]:
        for x in self.components:
            trap = (np.array(x.trap) * sqrt(x.mass_ratio)).tolist()
            U = x.potential and Potential(x.potential, self.constants, self.dimensions)
            used = {
                name: self.constants[name]
                for name in (U.arguments if U else ())
                if name in self.constants
            }
            yield Species(
                trap=trap,
                potential=x.potential,
                constants=Constants(used),
                dimensions=self.dimensions,
                charge=x.charge,
                odd=x.odd,
                varied=tuple(name for name in self.varied if name in used),
                mass=x.mass_ratio,
                fraction=x.fraction or 0.0,
            )


def _checked(given: Any, dimensions: int) -> tuple[Component, ...]:
    if not isinstance(given, Sequence) or len(given) != 2:
        raise InputError(f"a mixture has two components, not {given!r:.60}")
    found, known = [], [f.name for f in fields(Component)]
    for j, each in enumerate(given, 1):
        if not isinstance(each, Component | Mapping):
            raise InputError(f"component {j} must be a Component or a dict, not {each!r:.60}")
        own = vars(Component()) | dict(each if isinstance(each, Mapping) else vars(each))
        for name in own.keys() - known:
            lacking = name in ("a_dd", "monopolar", "lhy", "dipole_angle")
            cause = (
                "a mixture has no dipoles, 1/r or lhy" if lacking else f"{name!r:.40} is unknown"
            )
            raise InputError(f"in component {j}, {cause}: it takes {', '.join(known)}")
        own["a"] = number(f"a{j}", own["a"], -LARGEST_PARAMETER, LARGEST_PARAMETER)
        own["trap"] = checked_parameter("trap", own["trap"])
        own["mass_ratio"] = number("mass_ratio", own["mass_ratio"], 1 / HEAVIEST, HEAVIEST)
        own["odd"] = checked_axes("odd", own["odd"] or (), dimensions)
        own["charge"] = Species(charge=own["charge"]).charge
        if own["potential"] is not None:
            function = callable(U := own["potential"]) and not hasattr(U, "free_symbols")
            own["potential"] = U if function else text_of(U, "potential")
        if own["fraction"] is not None:
            limits = LEAST_FRACTION, 1 - LEAST_FRACTION
            own["fraction"] = number("fraction", own["fraction"], *limits)
        found.append(own)
    first, second = (own["fraction"] for own in found)
    first = first or 1 - (second or 0.5)
    if not isclose(first + (second := second or 1 - first), 1, rel_tol=1e-9):
        raise InputError(
            f"the fractions must add up to 1, not {first + second:.10g}: leave one out"
        )
    found[0]["fraction"], found[1]["fraction"] = first, second
    return tuple(Component(**own) for own in found)
