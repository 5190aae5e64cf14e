"""Where a slow ramp of a starts: at the energy's minimum, or on a similar model's branch.

Below `safe_a` the energy has no lower bound, and a minimiser would fall into a spike as narrow
as the basis allows. So states there are only ever reached by continuation from above.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from bogolon import progress
from bogolon.errors import ConvergenceError
from bogolon.fd.anisotropic import sizing
from bogolon.fd.anisotropic.continuation import Point, point_near
from bogolon.fd.anisotropic.solution import Equation, Solution, safe_a
from bogolon.fd.anisotropic.stability import survey
from bogolon.fd.anisotropic.stationary import descend
from bogolon.fd.anisotropic.walk import Walk
from bogolon.model import Model

RUN_UP = 0.15  # a neighbour's ramp is taken up this far before its last point


def minimum(model: Model, a: float, neighbour: Solution | None = None) -> Solution:
    """The rough ground state at an a ≥ `safe_a`."""
    if neighbour is not None:
        guess = neighbour.on(Equation(model, neighbour.basis, sizing.ROUGH))
        if sizing.fits(state := descend(replace(guess, a=a))[0]):
            return state
    state = descend(sizing.first_guess(model, a))[0]
    for _ in range(12):
        if sizing.fits(state):
            break
        progress.report("sizing the basis")
        state = descend(state.on(sizing.refitted(state, sizing.ROUGH)))[0]
    return state


def ramp_of(model: Model, neighbour: Walk | None = None, above: float = -np.inf) -> Walk:
    """The model's branch, from an a of at least `above` downwards."""
    if neighbour is not None and (top := _taken_up(neighbour, model, above)):
        return Walk(top)
    state = minimum(model, safe_a(model))
    return Walk(point_near(state.on(sizing.refitted(state, sizing.RAMP))))


def _taken_up(neighbour: Walk, model: Model, above: float) -> Point | None:
    """A stable point of the model that resembles one well up the neighbour's branch."""
    known = next((p for p in neighbour.back(RUN_UP) if p.state.a > above), neighbour.top)
    with suppress(ConvergenceError):
        point = known.on(Equation(model, known.state.basis, sizing.RAMP))
        state = point.state
        near = np.linalg.norm(state.c - known.state.c) < RUN_UP
        alike = near and 0.7 < point.slope / known.slope < 1.4 and sizing.depths(state).min() > 5
        if alike and state.a > above:
            stable = all(modes.lowest > 0 for modes in survey(state, sample=True).values())
            return point if stable else None
    return None
