"""The calculations behind the paper's figures and claims, each done once."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bogolon.drivers.defects import quantum_defects
from bogolon.drivers.scanning.driver import scan
from bogolon.drivers.stationary import critical, spectrum
from bogolon.errors import ConvergenceError
from bogolon.model import Model
from bogolon.results.rows import Missing
from bogolon.results.scan import Scan
from bogolon.results.stationary import Critical, Spectrum

MONOPOLAR = Model(a=-0.4, monopolar=True)
TRAP = Model(a=-0.4, trap=1)
POINTS = 40  # of each curve
NEAREST = 1e-6  # the distance of a curve's first a from the fold


def _from_fold(fold: Critical, last: float) -> NDArray[np.float64]:
    """Values of a that crowd towards the fold, where everything goes as √(a - a_crit)."""
    return fold.a_crit + np.linspace(NEAREST**0.5, (last - fold.a_crit) ** 0.5, POINTS) ** 2


def _curve(model: Model, a: Any, **options: Any) -> Scan:
    curve = scan(model, a=a, tol=1e-6, **options)
    for point in curve:
        if isinstance(point, Missing):
            raise ConvergenceError(f"a point of the paper's curves is missing: {point.message}")
    return curve


class Calculations:
    """Names that end in `_ansatz` are the paper's N Gaussians; the rest are finite differences."""

    @cached_property
    def fold(self) -> Critical:
        return critical(MONOPOLAR, method="fd")

    @cached_property
    def trap_fold(self) -> Critical:
        return critical(TRAP, method="fd")

    @cached_property
    def ground(self) -> Scan:
        return _curve(MONOPOLAR, _from_fold(self.fold, 0), method="fd", l_max=6, modes=20)

    @cached_property
    def excited(self) -> Scan:
        a = _from_fold(self.fold, -0.4)
        return _curve(MONOPOLAR, a, method="fd", branch="excited", l_max=6, modes=20)

    @cached_property
    def ground_ansatz(self) -> Scan:
        return _curve(MONOPOLAR, self.ground.values[1:], gaussians=6, l_max=3, modes=4)

    @cached_property
    def trap(self) -> Scan:
        return _curve(TRAP, _from_fold(self.trap_fold, 0), method="fd", l_max=3, modes=5)

    @cached_property
    def trap_ansatz(self) -> Scan:
        """Without a = 0, where one Gaussian is exact and five have no regular fixed point."""
        return _curve(TRAP, self.trap.values[1:-1], gaussians=5, l_max=3, modes=5)

    @cached_property
    def levels(self) -> Spectrum:
        return spectrum(MONOPOLAR, method="fd", l_max=6, modes=20)

    @cached_property
    def levels_ansatz(self) -> Spectrum:
        return spectrum(MONOPOLAR, gaussians=6, l_max=6, modes=6)

    @cached_property
    def levels_converged(self) -> Spectrum:
        """Variational too, but with response widths grown until the modes converge."""
        return spectrum(MONOPOLAR, l_max=6, modes=20)

    @cached_property
    def trap_levels(self) -> Spectrum:
        return spectrum(TRAP, method="fd", l_max=6, modes=8)

    @cached_property
    def trap_levels_ansatz(self) -> Spectrum:
        return spectrum(TRAP, gaussians=5, l_max=6, modes=8)


def spectra(curve: Scan) -> list[Spectrum]:
    """The points of a curve, which `_curve` has found complete."""
    return [point for point in curve if isinstance(point, Spectrum)]


def fitted_defects(curve: Scan) -> NDArray[np.float64]:
    """δ_l, indexed [point, l]."""
    fits = (quantum_defects(point) for point in spectra(curve))
    return np.array([[series.defect for series in fit.series] for fit in fits])
