"""Quantum defects of the Rydberg formula ω = -μ - 1/(n + l + 1 - δ)²."""

from dataclasses import dataclass

from bogolon.results.printable import Printable


@dataclass(frozen=True, slots=True)
class Level:
    """One stable mode below the series limit."""

    n: int
    omega: float
    defect: float  #: the δ that gives this level exactly
    error: float  #: of the defect, from the errors of ω and μ
    residual: float  #: ω minus the formula with the series' δ_l
    fitted: bool  #: whether the level took part in the fit


@dataclass(frozen=True)
class Series:
    """The Rydberg series of one l."""

    l: int
    defect: float  #: δ_l, by least squares on the frequencies of the fitted levels
    rms: float  #: of the fitted levels' residuals
    levels: tuple[Level, ...]


@dataclass(frozen=True)
class QuantumDefects(Printable):
    """The series of a spectrum, in order of l. An l with no bound level is left out."""

    limit: float  #: -μ, at which the series end
    series: tuple[Series, ...]  #: one for each l

    def band(self, l: int) -> Series:
        """The series of one l."""
        return {series.l: series for series in self.series}[l]
