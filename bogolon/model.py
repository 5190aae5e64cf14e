"""The Gross-Pitaevskii equation that every solver shares."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import lru_cache, partial, reduce, wraps
from operator import and_
from typing import Any, TypeVar

from bogolon.energy.constants import Constants, checked_constants
from bogolon.energy.density import EnergyDensity
from bogolon.energy.expressions import names, parse, text_of
from bogolon.energy.geometry import Geometry, Probe, checked_axes, of_dipoles
from bogolon.energy.pieces import Expansion, expansion
from bogolon.energy.potential import Potential
from bogolon.errors import InputError
from bogolon.generated.terms import PARAMETERS, TERMS, Parameters, Term
from bogolon.validation import angle, integer, number

LARGEST_PARAMETER = 1e12
LARGEST_A = 1e100  # beyond LARGEST_PARAMETER only the Thomas-Fermi limit has an answer
WEAKEST_TRAP = 1e-12
HIGHEST_CHARGE = 20  # stability takes 2S sectors, each with up to S anomalous modes
ALWAYS_LISTED = ("kinetic", "trap", "contact", "monopolar")  # among the energy's parts, even as 0
ALWAYS_GIVEN = ("a", "trap", "monopolar", "a_dd")  # among a model's arguments, even as 0
# The terms that a user states. They have no one power of the size, and so their scaling is 0.
STATED = (
    Term("potential", 1, 0, "spherical", "potential", bool),
    Term("energy_density", 2, 0, "spherical", "energy_density", bool),
)
FEATURES = {
    "dimensions": "models in one or two dimensions",
    "broken": "broken symmetries",
    "dipole_angle": "tilted dipoles",
    "mixture": "mixtures",
    "charge": "vortices",
    "odd": "odd states",
    "free axis": "an axis without a trap",
}

Axes = tuple[float, ...]
T = TypeVar("T")


def kept(method: Callable[[Any], T]) -> Callable[[Any], T]:
    """Caches as `cached_property` does, but leaves vars(model) the keywords that make the model."""

    @wraps(method)
    def cached(model: Any) -> T:
        if method not in model._cache:
            model._cache[method] = method(model)
        return model._cache[method]

    return cached


@dataclass(frozen=True, kw_only=True, repr=False)
class Model(Parameters):
    """i dψ/dt = [-Δ + γx² x² + γy² y² + γz² z² + U + V * n + lhy n^(3/2) + e'(n)] ψ.

    Here n = |ψ|², ∫n = 1 and V(k) = 8πa + 8π a_dd (3 kz²/k² - 1) - 8π monopolar / k².

    Args:
        a: The scattering length of the contact interaction.
        trap: γ, or (γ_ρ, γ_z), or one for each coordinate. An axis's angular frequency is 2γ.
        monopolar: Whether there is a 1/r attraction.
        a_dd: The dipolar length, with the dipoles along z.
        lhy: The coupling of Lee, Huang and Yang's quantum fluctuations.
        potential: U, as text or a SymPy expression in x, y, z, r, rho and t; or a function of
            arrays whose arguments have some of those names, or else are the coordinates in order.
        energy_density: e, as text or a SymPy expression in n.
        constants: The values of the other names in those two.
        dimensions: 3; or 2 for the coordinates x and y; or 1 for x.
        dipole_angle: By how much the dipoles lean from z towards x: radians, or "30 deg".
        charge: S of a vortex along z, in which ψ ∝ exp(iSφ).
        odd: The axes ("x", "y", "z") along which the state is odd, as a dark soliton is.
        broken: The reflections ("x", "y", "z") or the rotation ("phi") that the state need not
            share with the Hamiltonian.
        varied: Constants or parameters whose special values shall lend no symmetry, as in a scan.
    """

    __slots__ = ("_cache",)
    potential: str | Callable[..., Any] | None = None
    energy_density: str | None = None
    constants: Mapping[str, float] = Constants()
    dimensions: int = 3
    dipole_angle: float = 0.0
    charge: int = 0
    odd: Sequence[str] = ()
    broken: Sequence[str] = ()
    varied: Sequence[str] = ()
    mass = fraction = 1.0  # as one of its `species`

    def __post_init__(self) -> None:
        checked = {name: checked_parameter(name, getattr(self, name)) for name in PARAMETERS}
        checked["dimensions"] = integer("dimensions", self.dimensions, 1, 3)
        checked["dipole_angle"] = angle("dipole_angle", self.dipole_angle)
        checked["charge"] = integer("charge", self.charge, -HIGHEST_CHARGE, HIGHEST_CHARGE)
        vars(self).update(checked)
        object.__setattr__(self, "_cache", {})
        if self.additions:
            self._check_additions()
        free = self.axes.count(0)  # an attraction can bind the cloud along one axis
        if free > 1 and not (self.monopolar or self._otherwise_confined):
            what = "the free axes of this trap" if self.trapped else "the condensate"
            raise InputError(
                f"nothing binds {what}: give a trap (--trap G), a --potential, "
                "or the 1/r attraction (--monopolar)"
            )

    def _check_additions(self) -> None:
        found: dict[str, Any] = {"constants": checked_constants(self.constants or {})}
        found["broken"] = checked_axes("break", self.broken or (), self.dimensions)
        found["odd"] = checked_axes("odd", self.odd or (), self.dimensions)
        found["varied"] = tuple(self.varied)
        for name in ("potential", "energy_density"):
            given = getattr(self, name)
            function = callable(given) and not hasattr(given, "free_symbols")
            if given is not None and not (function and name == "potential"):
                found[name] = text_of(given, name)
        vars(self).update(found)
        if self.dimensions < 3 and (self.a_dd or self.monopolar):
            raise InputError("dipoles and the 1/r attraction need three dimensions")
        if self.dipole_angle and not (self.a_dd or "a_dd" in self.varied):
            raise InputError(
                "--dipole-angle tilts the dipoles, and there are none: give --a-dd or, in physical "
                "units, --dipolar-length"
            )
        if isinstance(self.trap, tuple) and len(self.trap) > self.dimensions:
            raise InputError(
                f"with --dimensions {self.dimensions} the trap takes at most that many numbers, "
                f"not {len(self.trap)}"
            )
        used = set(self.external.arguments if self.external else ())
        if self.local and self.energy_density:
            used |= names(parse(self.energy_density, "the energy density"))
        for name in sorted(
            ({*self.constants} - used)
            | ({*self.varied} - {"aspect", "a_dd", *ADDITIONS, *self.constants})
        ):
            raise InputError(
                f"the constant {name} is in neither the potential nor the energy density: "
                "check its spelling, or leave it out"
            )
        self.geometry  # noqa: B018 - it refuses a potential that is not real

    def __reduce__(self) -> tuple[Any, ...]:
        """For worker processes, which work out again what is derived."""
        return partial(type(self), **self.arguments), ()

    def __repr__(self) -> str:
        shown = (f"{name}={value!r}" for name, value in self.arguments.items())
        return f"{type(self).__name__}({', '.join(shown)})"

    def changed(self, **changes: Any) -> "Model":
        """A copy with these fields. A physical model keeps in step what follows from them."""
        return replace(self, **changes)

    @property
    def additions(self) -> dict[str, Any]:
        """The fields beyond the built-in parameters that are in use."""
        given = ((name, vars(self)[name], default) for name, default in ADDITIONS.items())
        return {name: x for name, x, y in given if type(x) is not type(y) or x != y}

    @property
    def arguments(self) -> dict[str, Any]:
        """The keywords that make this model, without the rarer ones that it does not use."""
        used = {*ALWAYS_GIVEN, *self.additions, *(term.parameter for term in self.terms)}
        unused = {*PARAMETERS, *ADDITIONS} - used  # a subclass's fields, such as units, stay
        return {f.name: getattr(self, f.name) for f in fields(self) if f.name not in unused}

    @property
    @kept
    def external(self) -> Potential | None:
        """U, as a function."""
        return None if self.potential is None else self._potential(self.constants)

    @property
    @kept
    def local(self) -> EnergyDensity | None:
        """e, as a function."""
        given = self.energy_density
        return None if given is None else _energy_density(given, self.constants)

    @property
    def expansion(self) -> Expansion:
        """U and e as spherical Gaussians take them. An InputError names what they cannot."""
        return expansion(self.potential, self.energy_density)

    @property
    @kept
    def axes(self) -> Axes:
        """γ for each coordinate."""
        return axes_of(self.trap)[:: 2 if self.dimensions == 2 else 1][: self.dimensions]

    @property
    def gamma_r(self) -> float:
        """The trap of a spherical model."""
        return self.axes[0]

    @property
    def trapped(self) -> bool:
        return any(self.axes)

    @property
    def evaporates(self) -> bool:
        """Whether it can only be a droplet, whose states lie below a_crit."""
        return bool(self.lhy or self.local) and not (
            self.trapped or self.monopolar or self.external
        )

    @property
    @kept
    def terms(self) -> tuple[Term, ...]:
        """Those of the Hamiltonian that are present."""
        present = vars(self) | {"trap": self.trapped, "": True}
        return tuple(term for term in TERMS + STATED if present[term.parameter])

    @property
    @kept
    def strengths(self) -> dict[str, float]:
        """The coupling of every built-in term, by its name. That of the trap is γx²."""
        return strengths(vars(self) | {"trap": self.gamma_r})

    @property
    @kept
    def invariance(self) -> Geometry:
        """The symmetry of the Hamiltonian at t = 0."""
        d, axes = self.dimensions, self.axes
        if isinstance(self.trap, float) and all(t.symmetry == "spherical" for t in self.terms):
            radial = d * (d > 1)
        else:
            radial = 2 * (axes[0] == axes[1] and not (d == 2 and "aspect" in self.varied))
        return reduce(and_, self._invariances(), Geometry(radial, (True,) * d))

    @property
    @kept
    def geometry(self) -> Geometry:
        """The symmetry of the state."""
        found = self.invariance.without(self.broken) if self.broken else self.invariance
        return found.holding(self.charge, self.odd) if self.nodal else found

    @property
    def species(self) -> tuple["Model", ...]:
        """Each of its fields, with its own trap, potential, mass and share of the particles."""
        return (self,)

    @property
    def mixed(self) -> bool:
        """Whether it has more than one field."""
        return len(self.species) > 1

    @property
    def nodal(self) -> bool:
        """Whether the state has a node by its symmetry."""
        return bool(self.charge or self.odd)

    def state_name(self, branch: str) -> str:
        """One with a node is not the ground state, though it lies on the branch of that name."""
        if not self.nodal:
            return f"{branch} state"
        return ("vortex" if self.charge else "odd state") + " of the excited branch" * (
            branch != "ground"
        )

    @property
    def symmetry(self) -> str:
        """How modes are labelled: spherical, cylindrical, triaxial; circular, planar; linear."""
        return self.geometry.name

    @property
    def harmonic(self) -> bool:
        """Whether the trap is the only external potential, as Kohn's theorem needs."""
        return is_harmonic(self.terms)

    @property
    def competing(self) -> bool:
        """Whether rotons may crystallise a confined cloud, rather than make it collapse."""
        confined = (self.trapped or self.external) and not self.nodal
        return bool(self.a_dd and (self.lhy or self.local) and confined)

    @property
    def parts(self) -> tuple[str, ...]:
        """The names of the energy's parts."""
        return part_names([term.parameter for term in self.terms])

    @property
    def features(self) -> tuple[str, ...]:
        """What a solver must have: the terms by name, and whatever else is out of the ordinary."""
        loose = 0 in self.axes and not (self.monopolar or self._otherwise_confined)
        others = {"dimensions": self.dimensions < 3, "broken": self.broken, "free axis": loose}
        others |= {name: vars(self)[name] for name in ("dipole_angle", "charge", "odd")}
        return (*(term.name for term in self.terms), *(x for x in others if others[x]))

    @property
    def _otherwise_confined(self) -> bool:
        rising = (t for t in self.terms if t.bodies == 1 and t.scaling > 0 and t.name != "trap")
        stated = self.potential is not None or self.energy_density is not None or self.lhy > 0
        return stated or any(self.strengths[term.name] > 0 for term in rising)

    def with_constants(self, constants: Mapping[str, float], kind: Any = None) -> "Model":
        """Without units and unchecked, and so quick enough for every step in time."""
        changed = object.__new__(kind or Model)
        vars(changed).update(vars(self), constants=Constants({**self.constants, **constants}))
        object.__setattr__(changed, "_cache", {})
        return changed

    def _potential(self, constants: Mapping[str, float]) -> Potential:
        build: Any = _potential if isinstance(self.potential, str) else Potential
        return build(self.potential, Constants(constants), self.dimensions)

    def _invariances(self) -> Iterator[Geometry]:
        if self.dipole_angle or "dipole_angle" in self.varied:
            yield of_dipoles(1.0 if "dipole_angle" in self.varied else self.dipole_angle)
        if known := getattr(self.potential, "geometry", None):
            yield known
        elif self.external:
            yield _invariance(self.external)
            for name in {*self.varied} & {*self.external.arguments}:
                generic = self.constants[name] * 1.0123 or 0.0123
                yield _invariance(self._potential({**self.constants, name: generic}))


ADDITIONS = {f.name: f.default for f in fields(Model) if f.name not in PARAMETERS}
# Only text is kept: what a function returns may change with the variables around it.
_potential, _energy_density = lru_cache(64)(Potential), lru_cache(64)(EnergyDensity)


@lru_cache(64)
def _invariance(potential: Potential) -> Geometry:
    # A text in r alone has every symmetry, and is probed only to see that it is real.
    radial = potential.tree is not None and not {*potential.arguments} & {*"xyz", "rho"}
    return Probe(potential, thorough=not radial).geometry()


def checked_parameter(name: str, value: Any) -> Any:
    """The value of a field of `Model`, in its plain Python type."""
    if (takes := PARAMETERS[name].takes) == "switch":
        if value not in (True, False):
            raise InputError(f"{name} must be True or False, not {value!r}")
        return bool(value)
    if takes == "number":
        largest = LARGEST_A if name == "a" else LARGEST_PARAMETER
        return number(name, value, -largest, largest)
    trap = checked_trap(name, value)
    if any(0 < x < WEAKEST_TRAP for x in axes_of(trap)):
        raise InputError(f"{name} must be 0 or at least {WEAKEST_TRAP:g}, not {value!r}")
    return trap


def checked_trap(name: str, value: Any) -> float | tuple[float, ...]:
    """One strength, or a tuple of two or three. They may be as weak as a schedule makes them."""
    several = isinstance(value, list | tuple) or getattr(value, "ndim", 0) == 1
    given = tuple(number(name, x, 0, LARGEST_PARAMETER) for x in (value if several else [value]))
    if not 1 <= len(given) <= 3:
        raise InputError(f"{name} takes one number, two (ρ, z) or three (x, y, z), not {value!r}")
    return given if len(given) > 1 else given[0]


def axes_of(trap: float | Sequence[float]) -> tuple[float, float, float]:
    if isinstance(trap, float | int):
        return trap, trap, trap
    return trap[0], trap[-2], trap[-1]


def strengths(parameters: Mapping[str, float]) -> dict[str, float]:
    """The coupling of every term at these values; a parameter that is left out is 0."""
    return {term.name: term.coupling(parameters.get(term.parameter, 0.0)) for term in TERMS}


def softest(a: float, a_dd: float) -> float:
    """The least of a + a_dd (3 kz²/k² - 1). Only if it is negative can a condensate collapse."""
    return a + min(-a_dd, 2 * a_dd)


def is_harmonic(terms: Collection[Term]) -> bool:
    return all(term.bodies == 2 or term.name in ("kinetic", "trap") for term in terms)


def part_names(parameters: Collection[str]) -> tuple[str, ...]:
    """The energy's parts where these parameters are in use."""
    every = TERMS + STATED
    return tuple(t.name for t in every if t.name in ALWAYS_LISTED or t.parameter in parameters)


def require_model(model: object) -> None:
    if not isinstance(model, Model):
        raise InputError(f"model must be a bogolon.Model, not {model!r}")


def require_terms(model: Any, known: Collection[str], solver: str, remedy: str = "") -> None:
    """A solver refuses a term that it lacks, lest it answer for another equation."""
    if lacking := [name for name in model.features if name not in known]:
        what = FEATURES.get(lacking[0], f"the {lacking[0].replace('_', ' ')} term")
        raise InputError(f"{solver} lacks {what}{remedy and ': '}{remedy}")
