"""The two methods side by side."""

from dataclasses import dataclass

from bogolon.model import Model
from bogolon.problems.settings import Settings
from bogolon.results.printable import Printable
from bogolon.results.stationary import OBSERVABLES, Mode, Spectrum


@dataclass(frozen=True, repr=False)
class Comparison(Printable):
    """One model's spectrum by both methods. Differences are variational minus fd."""

    variational: Spectrum  #: by Gaussians
    fd: Spectrum  #: by the full-numerical solver

    def __repr__(self) -> str:
        return f"<Comparison of both methods for {self.model!r}, {len(self.pairs)} modes>"

    @property
    def model(self) -> Model:
        return self.variational.model

    @property
    def settings(self) -> Settings:
        return self.variational.settings

    @property
    def pairs(self) -> list[tuple[Mode, Mode]]:
        """The variational and the fd mode, for each sector and n that both have."""
        reference = {(mode.sector, mode.n): mode for mode in self.fd.modes}
        found = ((mode, reference.get((mode.sector, mode.n))) for mode in self.variational.modes)
        return [(ours, theirs) for ours, theirs in found if theirs is not None]

    @property
    def differences(self) -> dict[tuple[int | str, int], complex]:
        """Of omega + i growth, by (l, n), or by a label such as "2+" and n."""
        return {
            (m.sector.key, m.n): complex(m.omega - f.omega, m.growth - f.growth)
            for m, f in self.pairs
        }

    @property
    def state_differences(self) -> dict[str, float]:
        """Of mu, energy and r_rms."""
        first, second = self.variational.state, self.fd.state
        return {name: getattr(first, name) - getattr(second, name) for name in OBSERVABLES}
