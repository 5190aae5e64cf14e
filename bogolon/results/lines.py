"""The frequencies in a signal."""

from dataclasses import dataclass

from bogolon.model import Model
from bogolon.results.printable import Printable

COLUMNS = ("omega", "growth", "amplitude", "phase")


@dataclass(frozen=True, slots=True)
class Line:
    """The term amplitude × exp(growth t) cos(omega t - phase)."""

    omega: float
    growth: float
    amplitude: float
    phase: float


@dataclass(frozen=True)
class Lines(Printable):
    """signal ≈ offset + Σ lines, the strongest first."""

    model: Model
    offset: float
    lines: tuple[Line, ...]
    residual: float  # the root mean square of what that leaves out
