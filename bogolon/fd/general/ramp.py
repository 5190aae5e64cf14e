"""Where a slow ramp of a starts: at the energy's minimum, or on a similar model's branch.

Below `safe_a` the energy may have no lower bound, and a minimiser would fall into a spike as
narrow as the basis allows. So states there are reached by continuation from above.
"""

from contextlib import suppress
from math import prod
from typing import Any

import numpy as np

from bogolon.errors import ConvergenceError, Unbound
from bogolon.fd.general import sizing
from bogolon.fd.general.bdg import band
from bogolon.fd.general.continuation import Point, point_near
from bogolon.fd.general.equation import Equation
from bogolon.fd.general.ground import Collapsed, minimum
from bogolon.fd.general.guess import gaussians
from bogolon.fd.general.regimes import droplet, safe_a
from bogolon.fd.general.softness import softness
from bogolon.fd.general.solution import Solution
from bogolon.fd.general.stability import doubtful, survey
from bogolon.fd.general.stationary import settled
from bogolon.fd.general.walk import Walk
from bogolon.mixture import Mixture
from bogolon.model import Model

RUN_UP = 0.15  # a neighbour's ramp is taken up this far before its last point
FIRST_STEP = 0.2  # in a, over the cloud's size to the power d - 2: a third of the way to a collapse
TRIES = 30
COARSE = 4.5  # the depth of a ramp on three axes, where each digit is dear


def ramp_of(model: Model, edge: Any, neighbour: Walk | None = None, above: float = -np.inf) -> Walk:
    """The model's branch downwards: from an a of at least `above`, or else from a stable state.

    A droplet's leads upwards, and so does that of a mixture whose components repel each other.
    """
    separating = isinstance(model, Mixture) and model.vary == "a12" and model.a >= 0 > above
    rising = droplet(model) or separating
    alike = neighbour and not rising and neighbour.top.state.resembles(model)
    if neighbour and alike and (top := _taken_up(neighbour, model, above)):
        return Walk(top)
    state = _top(model, edge, -np.inf if rising else above)
    coarse = sum(sizing.harmonic_axes(model)) == 3 and not (model.nodal or model.external)
    top = point_near(state.on(sizing.refitted(state, COARSE if coarse else sizing.RAMP)))
    return Walk(top.reversed() if rising else top)


def _top(model: Model, edge: Any, above: float) -> Solution:
    """At `safe_a`, unless only an attraction binds the cloud, or another term attracts too."""
    a, low, high = max(safe_a(model), above, _mingling(model)), -np.inf, np.inf
    widths = gaussians(model, a)[0].widths
    step = FIRST_STEP * prod(widths) ** ((model.dimensions - 2) / len(widths))
    for _ in range(TRIES):
        fate = gaussians(model, a)[0].fate
        if fate == "bound" or (
            fate == "spreads" and model.external
        ):  # a Gaussian misses weak wells
            try:
                state = minimum(model, a, edge)
                if above > -np.inf or is_stable(state):
                    return state
                fate = "collapses"
            except (Collapsed, Unbound) as failure:
                fate = "spreads" if isinstance(failure, Unbound) else "collapses"
        if fate == "spreads" and a <= above:
            break
        low, high = (low, a) if fate == "spreads" else (a, high)
        if high - low < np.inf:
            a = (low + high) / 2
        elif fate == "spreads":
            a = above if above > -np.inf else a - step
        else:
            a += step
        step *= 2
    raise Unbound(
        "nothing binds the condensate: it spreads, or an attraction that could hold it makes it "
        "collapse. Give a trap along every axis, or a deeper potential"
    )


def _mingling(model: Model) -> float:
    """Twice the a1 or a2 at which uniform components would separate, or collapse together."""
    if not isinstance(model, Mixture) or model.vary == "a12" or droplet(model):
        return -np.inf
    g, j = model.couplings_at(1.0), int(model.vary == "a2")
    return 2 * g[0, 1] ** 2 / g[j, j] / g[1 - j, 1 - j] if g[1 - j, 1 - j] > 0 else -np.inf


def is_stable(state: Solution) -> bool:
    """A state with a node need only be so within its own symmetry."""
    if not (state.attraction or state.equation.external is not None):
        return True
    if state.equation.model.nodal:
        return bool(band(settled(state), state.basis.own, accuracy=1e-3).lowest > 0)
    state = settled(state)
    return all(modes.lowest > 0 for modes in survey(state, doubtful(state, sample=True)).values())


def _taken_up(neighbour: Walk, model: Model, above: float) -> Point | None:
    """A stable point of the model that resembles one well up the neighbour's branch."""
    known = next((p for p in neighbour.back(RUN_UP) if p.state.a > above), neighbour.top)
    with suppress(ConvergenceError):
        point = known.on(Equation(model, known.state.basis, known.state.equation.depth))
        state = point.state
        near = np.linalg.norm(state.c - known.state.c) < RUN_UP
        alike = near and 0.7 < point.slope / known.slope < 1.4
        if alike and sizing.depths(state).min() > state.equation.depth - 1.5 and state.a > above:
            stable = all(softness(state, x).lowest > 0 for x in doubtful(state, sample=True))
            return point if stable else None
    return None
