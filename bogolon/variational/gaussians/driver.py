"""The paper's method: N Gaussians, their fixed point, and the eigenvalues of its Jacobian."""

from bogolon.model import Model
from bogolon.problems.settings import Settings
from bogolon.results.stationary import Critical, Spectrum
from bogolon.variational import report, spherical
from bogolon.variational.gaussians import fixed_point
from bogolon.variational.gaussians.continuation import follow
from bogolon.variational.terms import TERMS

__all__ = ["TERMS", "critical", "follow", "spectrum"]


def spectrum(model: Model, settings: Settings) -> Spectrum:
    _, solution, found = solved = fixed_point.solve(model, settings)
    if (found.omega.imag > 0).any():
        report.warn_of_false_growth(model, settings)
    return solution.spectrum(model, settings, found, solved.note)


def critical(model: Model, settings: Settings) -> Critical:
    point, found, error = fixed_point.fold(model, settings)
    (info,) = fixed_point.notes(point.description()[None], point.basis.precision)
    return spherical.critical(model, settings, point, found, error, info)
