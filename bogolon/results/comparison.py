"""The two methods side by side."""

from dataclasses import dataclass

from bogolon.model import Model
from bogolon.problems.settings import Settings
from bogolon.results.printable import Printable
from bogolon.results.stationary import Mode, Spectrum


@dataclass(frozen=True)
class Comparison(Printable):
    """One model's spectrum by both methods. Differences are variational minus fd."""

    variational: Spectrum
    fd: Spectrum

    @property
    def model(self) -> Model:
        return self.variational.model

    @property
    def settings(self) -> Settings:
        return self.variational.settings

    @property
    def pairs(self) -> list[tuple[Mode, Mode]]:
        """The variational and the fd mode, for each l and n that both have."""
        reference = {(mode.l, mode.n): mode for mode in self.fd.modes}
        return [(m, reference[m.l, m.n]) for m in self.variational.modes if (m.l, m.n) in reference]

    @property
    def differences(self) -> dict[tuple[int, int], complex]:
        """Of omega + i growth, by (l, n)."""
        return {(m.l, m.n): complex(m.omega - f.omega, m.growth - f.growth) for m, f in self.pairs}

    @property
    def state_differences(self) -> dict[str, float]:
        first, second = self.variational.state, self.fd.state
        return {name: getattr(first, name) - getattr(second, name) for name in first.errors}
