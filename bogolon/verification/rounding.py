"""`check`: the mpmath judge, also for a caller who left the choice of method to the program."""

import logging
from dataclasses import replace

from bogolon.drivers import methods
from bogolon.drivers.failures import only_gaussians
from bogolon.errors import ConvergenceError, InputError
from bogolon.multiprecision import judge
from bogolon.results.accuracy import Accuracy
from bogolon.results.stationary import Spectrum

log = logging.getLogger("bogolon")


def check(spectrum: Spectrum, digits: int = 50) -> Accuracy:
    """How many digits of a variational spectrum's state and frequencies are right.

    With `gaussians=N` the reference is the fixed point polished to `digits` digits, and its
    Jacobian. For a converged spectrum it is the solution in the same Gaussians. Either way this
    measures rounding, and not the error of the ansatz. If the program chose the grid for a
    spherical model, it checks the variational spectrum of the same request, with a warning.

    `digits` runs from 16 to 1000. A check that is too large is refused before it starts: spheres
    may need 8 million integrals (fewer above 100 digits; lower `l_max` or `modes`), and other
    Gaussians number at most 8 up to 100 digits, 4 up to 300, and 2 beyond.
    """
    chosen = spectrum.info.get("method") if isinstance(spectrum, Spectrum) else None
    if chosen == "fd" and spectrum.model.symmetry == "spherical":
        with only_gaussians("--check"):
            spectrum = _by_gaussians(spectrum)
    return judge.check(spectrum, digits)


def _by_gaussians(grid: Spectrum) -> Spectrum:
    try:
        found = methods.spectrum(grid.model, replace(grid.settings, method="variational"))
    except ConvergenceError:
        raise InputError(
            "the mpmath check repeats a variational spectrum, and Gaussians do not converge for "
            "this one, which is by fd: compare it with a run at a smaller tol"
        ) from None
    pairs = zip(grid.modes, found.modes, strict=True)
    values = [(complex(x.omega, x.growth), complex(y.omega, y.growth)) for x, y in pairs]
    values.append((grid.state.mu, found.state.mu))
    log.warning(
        "this spectrum is by fd, so the check is of the variational one, whose mu and frequencies "
        "differ from it by up to %.1e. Name method='variational' to get that spectrum",
        max(abs(x - y) / max(1, abs(x)) for x, y in values),
    )
    return found
