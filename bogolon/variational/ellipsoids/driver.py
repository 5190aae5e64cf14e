"""N Gaussians in any trap: their fixed point, and the eigenvalues of its Jacobian.

Errors here are those of the arithmetic. The error of the ansatz itself is not estimated.
"""

import logging
from dataclasses import replace

import numpy as np

from bogolon.model import Model
from bogolon.problems.line import Line
from bogolon.problems.settings import Settings
from bogolon.results.rows import point_of
from bogolon.results.stationary import Critical, Mode, Spectrum
from bogolon.variational.ellipsoids import differences, fixed_point, functions
from bogolon.variational.ellipsoids.ansatz import TERMS, Ansatz
from bogolon.variational.ellipsoids.continuation import follow
from bogolon.variational.ellipsoids.fixed_point import Solved

__all__ = ["TERMS", "critical", "follow", "spectrum"]


def spectrum(model: Model, settings: Settings) -> Spectrum:
    ansatz = Ansatz(model, settings)
    found = fixed_point.solve(ansatz, model)
    result, records = _result(model, found), found.records
    blocks = found.blocks or differences.exact(ansatz, found.point)
    if settings.branch == "ground" and (records.omega[0, 0].imag > 0).any():
        logging.getLogger("bogolon").warning(
            "this fixed point is a minimum among real ψ: the growing mode of its own symmetry "
            "comes from too few Gaussians"
        )
    modes: list[Mode] = []
    for s, (place, block) in enumerate(zip(ansatz.examined, blocks, strict=True)):
        if band := result.band(ansatz.labels[place].key):
            omega, order = records.omega[0, s, : len(band)], records.order[0, s, : len(band)]
            pairs = functions.modes(ansatz, found.point, place, block, omega, order.tolist())
            modes += [replace(mode, u=u, v=v) for mode, (u, v) in zip(band, pairs, strict=True)]
    return replace(result, modes=tuple(modes))


def critical(model: Model, settings: Settings) -> Critical:
    ansatz = Ansatz(model, settings)
    found, place, error = fixed_point.critical(ansatz, model)
    model = replace(model, a=found.point.a)
    result = _result(model, found)
    return Critical(model, settings, error, result.state, result.info, ansatz.labels[place])


def _result(model: Model, found: Solved) -> Spectrum:
    """With ψ and φ, but without the modes' functions."""
    ansatz, records = found.search.ansatz, found.records
    line = Line(model, "a", ansatz.settings)
    rows, notes = records.batch(line, np.array([model.a]))
    result = point_of(line, rows[0], notes[0])
    assert isinstance(result, Spectrum)
    psi, phi = functions.state(ansatz, model, records.A[0], records.D[0])
    return replace(result, model=model, state=replace(result.state, psi=psi, phi=phi))
