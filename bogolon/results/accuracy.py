"""How many digits of a compiled spectrum are right, by mpmath's account."""

from dataclasses import dataclass

from bogolon.results.printable import Printable


@dataclass(frozen=True)
class CheckedValue:
    """A value of the state beside its reference. A `CheckedMode` is the same for a mode."""

    name: str  #: mu, energy or r_rms
    reference: str  #: in decimal, since a float would lose it
    error: float  #: of the compiled value, absolute
    digits: int  #: the significant digits of the compiled value that are right, at most 16


@dataclass(frozen=True)
class CheckedMode:
    l: int | None
    n: int
    omega: str  # the reference, in decimal
    growth: str
    error: float
    digits: int
    m: int | None = None
    parity: str | None = None


@dataclass(frozen=True)
class UntestedMode:
    """Its frequency is a theorem's value, so agreement with it would say nothing of rounding."""

    l: int | None
    n: int
    m: int | None = None
    parity: str | None = None


@dataclass(frozen=True)
class Accuracy(Printable):
    """A spectrum's rounding errors: the reference is the same ansatz in many more digits."""

    reference_digits: int
    cond_K: float  #: the condition number of the state's own block of K
    scaled_cond_K: float  #: the same with a unit diagonal
    state: tuple[CheckedValue, ...]  #: μ, the energy and r_rms, each with its reference
    modes: tuple[CheckedMode, ...]  #: the frequencies, in the same way
    within_tol: bool  #: whether every error is below the spectrum's tolerance
    untested: tuple[UntestedMode, ...] = ()  #: the modes whose frequency is a theorem's value

    @property
    def digits(self) -> int:
        """The right digits of the worst value."""
        return min([value.digits for value in self.state] + [mode.digits for mode in self.modes])
