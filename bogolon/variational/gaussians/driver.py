"""The paper's method: N Gaussians, their fixed point, and the eigenvalues of its Jacobian."""

import logging

from bogolon.model import Model
from bogolon.problems.settings import Settings
from bogolon.results.stationary import Critical, Spectrum
from bogolon.variational import spherical
from bogolon.variational.gaussians import fixed_point
from bogolon.variational.gaussians.continuation import follow
from bogolon.variational.terms import TERMS

__all__ = ["TERMS", "critical", "follow", "spectrum"]


def spectrum(model: Model, settings: Settings) -> Spectrum:
    _, solution, found = solved = fixed_point.solve(model, settings)
    if settings.branch == "ground" and model.harmonic and (found.omega.imag > 0).any():
        logging.getLogger("bogolon").warning(
            "the true ground state is stable: its growing modes here come from too few Gaussians"
        )
    return solution.spectrum(model, settings, found, solved.note)


def critical(model: Model, settings: Settings) -> Critical:
    point, found, error = fixed_point.fold(model, settings)
    (info,) = fixed_point.notes(point.description()[None], point.basis.precision)
    return spherical.critical(model, settings, point, found, error, info)
