"""N Gaussians in any trap: their fixed point, and the eigenvalues of its Jacobian.

Errors here are those of the arithmetic. The error of the ansatz itself is not estimated.
"""

import logging
from dataclasses import replace

from numpy.typing import NDArray

from bogolon.model import Model
from bogolon.problems.settings import Settings
from bogolon.results.stationary import Critical, Spectrum, State
from bogolon.variational import report
from bogolon.variational.ellipsoids import differences, fixed_point, functions
from bogolon.variational.ellipsoids.ansatz import TERMS, Ansatz
from bogolon.variational.ellipsoids.continuation import follow
from bogolon.variational.ellipsoids.records import Records

__all__ = ["TERMS", "critical", "follow", "spectrum"]


def spectrum(model: Model, settings: Settings) -> Spectrum:
    ansatz = Ansatz(model, settings)
    point, found, _, differenced = solved = fixed_point.solve(ansatz, model)
    blocks = differenced or differences.exact(ansatz, point)
    if settings.branch == "ground" and (found.omega[0, 0].imag > 0).any():
        logging.getLogger("bogolon").warning(
            "this fixed point is a minimum among real ψ: the growing mode of its own symmetry "
            "comes from too few Gaussians"
        )
    elif ansatz.local and model.symmetry == "spherical" and found.fastest()[0].item():
        report.warn_of_false_growth(model, settings)

    def modes(s: int, omega: NDArray, order: list[int]) -> list:
        return functions.modes(ansatz, point, ansatz.examined[s], blocks[s], omega, order)

    return report.spectrum(model, settings, found, _state(model, found), modes, solved.note)


def critical(model: Model, settings: Settings) -> Critical:
    ansatz = Ansatz(model, settings)
    solved, place, error = fixed_point.critical(ansatz, model)
    model, state = replace(model, a=solved.point.a), _state(model, solved.found)
    return Critical(model, settings, error, state, solved.note, ansatz.labels[place])


def _state(model: Model, found: Records) -> State:
    psi, phi = functions.state(found.ansatz, model, found.A[0], found.D[0])
    parts, virial = found.parts(model.parts), found.stated_virial().item()
    return report.state(model, found, parts, psi=psi, phi=phi, stated_virial=virial)
