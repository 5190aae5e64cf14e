"""The frequencies in a signal."""

from dataclasses import dataclass
from math import nan

from bogolon.model import Model
from bogolon.results.printable import Printable

COLUMNS = ("omega", "growth", "amplitude", "phase", "error")


@dataclass(frozen=True, slots=True)
class Line:
    """The term amplitude × exp(growth t) cos(omega t - phase)."""

    omega: float
    growth: float
    amplitude: float
    phase: float
    error: float = nan  #: bounds that of omega and of growth; NaN if the run's own is unknown


@dataclass(frozen=True)
class Lines(Printable):
    """signal ≈ offset + Σ lines, the strongest first."""

    model: Model
    offset: float  #: the signal's constant part
    lines: tuple[Line, ...]  #: each with its frequency, growth rate, amplitude and phase
    residual: float  #: the root mean square of what that leaves out
