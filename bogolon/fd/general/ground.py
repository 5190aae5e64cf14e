"""A minimum of the energy, in a rough basis that is fitted to it."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from bogolon import progress
from bogolon.errors import NoStateError, Unbound
from bogolon.fd.general import sizing
from bogolon.fd.general.equation import Diverged, Equation, TooLarge
from bogolon.fd.general.guess import Gaussian, gaussians
from bogolon.fd.general.linearisation import Linearisation, Sketch
from bogolon.fd.general.observables import rms_sizes
from bogolon.fd.general.regimes import convex, droplet
from bogolon.fd.general.softness import softness
from bogolon.fd.general.solution import Solution
from bogolon.fd.general.stationary import SLIDING, descend, settled
from bogolon.model import Model
from bogolon.results.oscillators import Array

ROUNDS = 40  # of descent and refitting; a cusp or a long tail takes many
SPIKE = 1e4  # times the kinetic energy of the start: a descent that passes it has collapsed
SPILL = 300  # times the first box: a cloud with μ above the edge in such a box is not bound
SOFT = (1e-8, 1000)  # the goal and the steps of a descent that must share the cloud out among wells
NODE = 0.01  # of the peak: a lobe of the other sign is no error of a rough basis
AMPLE = 0.3  # more depth, so that three axes together meet the tolerance at the first try
PUSH = 0.2  # the step off a saddle, along its growing mode


class Collapsed(NoStateError):
    """The descent found no floor."""


def minimum(
    model: Model, a: float, edge: Any = np.inf, neighbour: Solution | None = None, tol: float = 0.0
) -> Solution:
    """The lowest that the starts lead to. Its μ lies below the `edge` of the continuum.

    A descent is safe only where the energy is bounded below, or has a wide barrier. Given a `tol`,
    the basis may be deep enough for that at once.
    """
    if convex(model, a) and all(sizing.harmonic_axes(model)):  # its basis can be foretold
        depth = max(sizing.first_depth(tol) + AMPLE if tol else 0, sizing.ROUGH)
        with suppress(TooLarge):  # then a measured one may still do
            state = settled(sizing.first_guess(model, a, gaussians(model, a)[0], depth))
            if sizing.depths(state).min() > sizing.ROUGH - 1:
                return state
    if neighbour is not None and neighbour.resembles(model) and not neighbour.attraction:
        guess = neighbour.on(Equation(model, neighbour.basis, sizing.ROUGH))
        state = descend(replace(guess, a=a))[0]
        if sizing.fits(state) and np.all(state.mu < edge) and not state.attraction:
            return state
    found, failures = [], []
    for gaussian in gaussians(model, a):
        try:
            found.append(relaxed(sizing.first_guess(model, a, gaussian), edge))
        except (Collapsed, Unbound) as failure:
            failures.append(failure)
    if not found:
        raise failures[0]
    return min(found, key=lambda state: state.energy) if found[1:] else found[0]


def broken(model: Model, symmetric: Solution, edge: Any) -> Solution:
    """The minimum to which a state of the full symmetry falls, once the model lets it."""
    rms = rms_sizes(symmetric)
    widths = tuple(rms[i] for i in model.geometry.leading)
    state = sizing.first_guess(
        model, model.a, Gaussian((0.0,) * len(widths), widths, mu=symmetric.mu)
    )
    psi, basis = symmetric.basis.field(symmetric.c), state.basis
    for _ in range(4):  # a descent in a poor basis could cross the barrier against collapse
        points = state.equation.landscape.coordinates(np.ix_(*(a.nodes for a in basis.axes)))
        c = basis.project(psi(np.stack(np.broadcast_arrays(*points), axis=-1)))
        equation = Equation(model, basis, sizing.ROUGH)
        state = Solution(equation, c / np.linalg.norm(c), model.a, symmetric.mu)
        basis = sizing.fitted(state, sizing.ROUGH + 0.5)
    return relaxed(state, edge)


def relaxed(state: Solution, edge: Any, soft: bool = False) -> Solution:
    """The minimum below a guess. Where that is a saddle, the descent goes on beside it.

    A `soft` state slides on, once its basis fits.
    """
    reaches, spike = np.array([axis.reach for axis in state.basis.axes]), np.inf
    if state.equation.local.others or state.attraction or state.equation.mixed:
        spike = SPIKE * max(state.parts["kinetic"], np.max(reaches**-2))
    unsown = state.equation.external is not None
    for _ in range(ROUNDS):
        state = descend(state)[0]
        if spike < np.inf and state.parts["kinetic"] > spike:
            raise Collapsed(
                "the condensate collapses: its energy has no minimum. Choose a larger a"
            )
        fits = sizing.fits(state)
        wide = any(a.reach > SPILL * r for a, r in zip(state.basis.axes, reaches, strict=True))
        if np.any(state.mu >= edge) and (fits or wide):
            raise unbound(state, edge)
        if fits and state.equation.external is not None and (unsown or _has_node(state)):
            state, unsown = descend(sizing.sown(state), *SOFT)[0], False
        elif fits and soft:
            state, soft = descend(state, *SLIDING)[0], False
        elif fits:
            if (lower := _off_saddle(state)) is None:
                return state
            state = lower
        else:
            progress.report("sizing the basis")
            state = state.on(sizing.refitted(state, sizing.ROUGH))
    if np.any(state.mu >= edge):
        raise unbound(state, edge)
    return state


def filled(state: Solution) -> Solution:
    """The settled state, once no well is left empty whose lowest level lies below μ.

    Newton's method keeps such a well empty, and a rough basis may put its level above μ.
    """
    if state.equation.external is None:
        return state
    lacking = state.basis.joined([_levels_below(field) for field in state.fields])
    if not lacking.any():
        return state
    c = state.basis.normalised(state.c + PUSH * lacking)
    return settled(descend(replace(state, c=c), *SOFT)[0])


def _levels_below(field: Solution) -> Array:
    """The sum of the mean-field Hamiltonian's levels below μ, each with the sign of ψ."""
    V, found = field.equation.landscape, np.zeros(field.c.size)
    wells = (V.wells(i, x.rims, field.mu)[0] for i, x in enumerate(field.extent) if V.varies[i])
    if any(map(len, wells)):
        sketch = Sketch(Linearisation(field))
        levels, vectors = np.linalg.eigh(sketch.low_minus)
        least = max(field.equation.accuracy, 1e3 * field.rounding) * field.energy_scale
        found[sketch.low] = vectors[:, levels < -100 * least].sum(axis=1)
        size = abs(field.basis.values(sketch.out_of(found).reshape(field.c.shape)))
        found = field.basis.project(size * np.sign(field.psi.sum()))
    return found.reshape(field.c.shape)


def _has_node(state: Solution) -> bool:
    return any(min(x.psi.max(), -x.psi.min()) > NODE * abs(x.psi).max() for x in state.fields)


def _off_saddle(state: Solution) -> Solution | None:
    """The state moved along a growing mode of its own symmetry, towards positive coordinates."""
    whole = [i for i, axis in enumerate(state.basis.axes) if axis.whole]
    if not (whole and state.can_grow):
        return None
    try:
        state = settled(state)
        modes = softness(state, state.basis.own)
    except Diverged:  # the next basis will tell
        return None
    if modes.lowest >= 0:
        return None
    f = modes.f[0].reshape(state.c.shape) / np.linalg.norm(modes.f[0])
    axis, change = state.basis.axes[whole[0]], state.psi * state.basis.values(f)
    shift = np.ravel(state.basis.marginal(change, whole[0]) @ (axis.weights * axis.nodes))[0]
    c = state.c + np.copysign(PUSH, shift) * f
    return replace(state, c=state.basis.normalised(c))


def unbound(state: Solution, edge: Any) -> Unbound:
    if state.equation.mixed and not np.all(free := state.mu >= edge):
        j = int(np.argmax(free)) + 1
        return Unbound(
            f"the cloud cannot hold all of component {j}: its μ would not lie below the continuum, "
            f"so the excess is shed and there is no state. Lower its fraction, or trap it"
        )
    if state.equation.mixed and droplet(state.equation.model):
        return Unbound(
            "nothing binds this mixture: it is too small or too weakly bound for a droplet. Give "
            "it more atoms, a lower a12 or a trap; `critical` finds the a12 at which it evaporates"
        )
    return Unbound(
        "nothing binds the condensate: it spreads or tunnels away, since its μ would not lie below "
        f"{np.min(edge):.6g}, where the continuum begins. Give a trap along every axis, a deeper "
        "potential, or a smaller a"
    )
