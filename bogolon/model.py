"""The Gross-Pitaevskii equation that every solver shares."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from bogolon.errors import InputError
from bogolon.generated.terms import PARAMETERS, TERMS, Parameters, Term
from bogolon.validation import number

LARGEST_PARAMETER = 1e12
LARGEST_A = 1e100  # beyond LARGEST_PARAMETER only the Thomas-Fermi limit has an answer
WEAKEST_TRAP = 1e-12
ALWAYS_LISTED = ("kinetic", "trap", "contact", "monopolar")  # among the energy's parts, even as 0

Axes = tuple[float, float, float]


@dataclass(frozen=True, kw_only=True)
class Model(Parameters):
    """i dψ/dt = [-Δ + γx² x² + γy² y² + γz² z² + V * |ψ|²] ψ, with ∫|ψ|² = 1.

    V(k) = 8πa + 8π a_dd (3 kz²/k² - 1) - 8π monopolar / k².

    Args:
        a: The scattering length of the contact interaction.
        trap: γ, or (γ_ρ, γ_z), or (γx, γy, γz). An axis's angular frequency is 2γ.
        monopolar: Whether there is a 1/r attraction.
        a_dd: The dipolar length, with the dipoles along z.
    """

    def __post_init__(self) -> None:
        for name in PARAMETERS:
            object.__setattr__(self, name, checked_parameter(name, getattr(self, name)))
        if not (all(self.axes) or self.monopolar or self._otherwise_confined):
            free = "the free axis of this trap" if self.trapped else "the condensate"
            raise InputError(
                f"nothing binds {free}: give a trap (--trap G) along every axis, "
                "the 1/r attraction (--monopolar), or both"
            )

    @property
    def axes(self) -> Axes:
        """(γx, γy, γz)."""
        return axes_of(self.trap)

    @property
    def gamma_r(self) -> float:
        """The trap of a spherical model."""
        return self.axes[0]

    @property
    def trapped(self) -> bool:
        return any(self.axes)

    @property
    def terms(self) -> tuple[Term, ...]:
        """Those of the Hamiltonian that are present."""
        present = vars(self) | {"trap": self.trapped, "": True}
        return tuple(term for term in TERMS if present[term.parameter])

    @property
    def strengths(self) -> dict[str, float]:
        """The coupling of every term, by its name. That of the trap is γx²."""
        return strengths(vars(self) | {"trap": self.gamma_r})

    @property
    def symmetry(self) -> str:
        """spherical, cylindrical or triaxial, which decides how modes are labelled."""
        if isinstance(self.trap, float) and all(t.symmetry == "spherical" for t in self.terms):
            return "spherical"
        return "cylindrical" if self.axes[0] == self.axes[1] else "triaxial"

    @property
    def harmonic(self) -> bool:
        """Whether the trap is the only external potential, as Kohn's theorem needs."""
        return is_harmonic(self.terms)

    @property
    def parts(self) -> tuple[str, ...]:
        """The names of the energy's parts."""
        return part_names([term.parameter for term in self.terms])

    @property
    def _otherwise_confined(self) -> bool:
        rising = (t for t in self.terms if t.bodies == 1 and t.scaling > 0 and t.name != "trap")
        return any(self.strengths[term.name] > 0 for term in rising)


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


def axes_of(trap: float | Sequence[float]) -> Axes:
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
    return tuple(t.name for t in TERMS if t.name in ALWAYS_LISTED or t.parameter in parameters)


def require_model(model: object) -> None:
    if not isinstance(model, Model):
        raise InputError(f"model must be a bogolon.Model, not {model!r}")


def require_terms(model: Model, known: Collection[str], solver: str, remedy: str = "") -> None:
    """A solver refuses a term that it lacks, lest it answer for another equation."""
    if lacking := [term.name for term in model.terms if term.name not in known]:
        raise InputError(f"{solver} lacks the {lacking[0]} term{remedy and ': '}{remedy}")
