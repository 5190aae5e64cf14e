"""The paper's method: N Gaussians, their fixed point, and the eigenvalues of its Jacobian."""

import logging
from dataclasses import replace

from bogolon.model import Model
from bogolon.problems.settings import Settings
from bogolon.results.stationary import Critical, Spectrum
from bogolon.variational import report
from bogolon.variational.gaussians import fixed_point
from bogolon.variational.gaussians.continuation import follow
from bogolon.variational.terms import TERMS

__all__ = ["TERMS", "critical", "follow", "spectrum"]


def spectrum(model: Model, settings: Settings) -> Spectrum:
    search, solution, found = fixed_point.solve(model, settings)
    (info,) = fixed_point.notes(solution.point.description()[None], search.precision)
    if settings.branch == "ground" and model.harmonic and (found.omega.imag > 0).any():
        logging.getLogger("bogolon").warning(
            "the true ground state is stable: its growing modes here come from too few Gaussians"
        )
    return report.spectrum(model, settings, solution, found, info)


def critical(model: Model, settings: Settings) -> Critical:
    point, found, error = fixed_point.fold(model, settings)
    (info,) = fixed_point.notes(point.description()[None], point.basis.precision)
    model = replace(model, a=found["a"].item())
    return Critical(model, settings, error, report.state(model, point, found), info)
