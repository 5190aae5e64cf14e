"""Finding a state with no guess: continuation from a = 0, up to the fold and round it.

Towards attraction the parameter is μ, which falls all the way along both branches, with a free.
Towards repulsion it is a itself. The grid is refitted at every step.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.linalg import eigh
from scipy.optimize import brentq

from bogolon.errors import ConvergenceError
from bogolon.fd.radial.grid import StretchedGrid
from bogolon.fd.radial.layer import layered_state
from bogolon.fd.radial.sizing import fitted_grid, grid_to
from bogolon.fd.radial.stationary import Diverged, RootSearch, Solution, newton
from bogolon.fd.radial.stretch import Stretch
from bogolon.model import Model

ROUGH = 1e-5  # Newton's last step on the way, where a state is only the next one's guess
LONGEST_WALK = 60  # in t: beyond, |μ| exceeds the level spacing by more than 26 decades


class BeyondFold(Exception):
    """On this grid the branch turns back before it reaches the a asked for."""


def rough_state(model: Model, branch: str, nodes: int) -> Solution:
    """A state next to the one asked for; the fold, if the branch does not get that far."""
    if layered := layered_state(model, nodes, ROUGH):
        return layered
    state = _noninteracting(model, nodes)
    if model.a == 0:
        return state
    if model.a > 0:
        *_, state = _walk(state, model.a)
        return state
    for before, after in pairwise(_walk(state)):
        if before.slope > 0 >= after.slope:
            fold = _between(before, after, lambda s: s.slope)
            if model.a <= fold.a:
                return fold
            before, after = (before, fold) if branch == "ground" else (fold, after)
        if before.a >= model.a >= after.a if branch == "ground" else before.a <= model.a <= after.a:
            return _between(before, after, lambda s: s.a - model.a)
    raise Diverged


def rough_fold(model: Model, nodes: int) -> Solution:
    steps = pairwise(_walk(_noninteracting(model, nodes)))
    return _between(*next(pair for pair in steps if pair[1].slope <= 0), lambda s: s.slope)


def refitted(state: Solution) -> Solution:
    """On a coarse grid that suits it."""
    return state.on(fitted_grid(state, state.mu, step=1.0, decay=14))


def is_on(state: Solution, branch: str, nodes: int) -> bool:
    on_ground = state.a >= 0 or state.slope > 0
    return len(state.nodes) == nodes and on_ground == (branch == "ground")


def settle(guess: Solution, a: float, branch: str, search: RootSearch) -> Solution:
    """The state at exactly this a on the guess's grid, however close the fold is."""
    nodes = len(guess.nodes)
    try:
        state = search(replace(guess, a=a), "mu")
        if is_on(state, branch, nodes):
            return state
    except Diverged:
        if a >= 0:
            raise
    fold, curvature = locate_fold(guess, search)
    if a <= fold.a:
        raise BeyondFold
    offset = np.sqrt(2 * (a - fold.a) / curvature) * (1 if branch == "ground" else -1)
    state = search(replace(search(replace(fold, mu=fold.mu + offset), "a"), a=a), "mu")
    if not is_on(state, branch, nodes):
        raise Diverged
    return state


def locate_fold(guess: Solution, search: RootSearch) -> tuple[Solution, float]:
    """The state with da/dμ = 0 on the guess's grid, by the secant method, and d²a/dμ² there."""
    scale = guess.parts["kinetic"]
    state, shift, curvature = search(guess, "a"), 1e-4 * scale, 0.0
    for _ in range(12):
        last, state = state, search(replace(state, mu=state.mu + shift), "a")
        if abs(shift) > 1e-7 * scale:  # a shorter secant is mostly rounding
            curvature = (state.slope - last.slope) / shift
        if abs(shift) < 1e-10 * scale:
            return state, curvature
        if curvature <= 0:
            break
        shift = -state.slope / curvature
    raise Diverged


def _noninteracting(model: Model, nodes: int) -> Solution:
    """The state at a = 0, by mixing the mean field until it is self-consistent."""
    # The oscillator's radius and wavenumber, or roughly those of the Schrödinger-Newton state.
    sizes = []
    if model.gamma_r:
        sizes.append((np.sqrt(4 * nodes + 3) + 5) / np.sqrt(model.gamma_r))
    if model.monopolar:
        sizes.append(12 * (nodes + 1) * (nodes + 3))
    radius = min(sizes)
    stretch = Stretch(6 * (nodes + 4) / radius, 0, 1, ((2, 0, radius / (8 + 4 * nodes)),))
    grid = grid_to(stretch, radius, 1.0)
    y = grid.measure * np.exp(-((4 * grid.r / radius) ** 2))
    state = Solution(grid, y / np.linalg.norm(y), 0, 0, model.gamma_r, model.monopolar)
    field = state.potential
    for _ in range(100):
        mu, vector = eigh(grid.monopole[0] + np.diag(field), subset_by_index=(nodes, nodes))
        state = replace(state, y=vector[:, 0] * np.sign(vector[0, 0]), mu=float(mu[0]))
        change = state.potential - field
        if np.abs(change).max() < 1e-2 * state.parts["kinetic"]:
            break
        field = field + change / 2
    return newton(refitted(newton(state, "mu", ROUGH)), "mu", ROUGH)


def _walk(state: Solution, a_end: float | None = None) -> Iterator[Solution]:
    """States from a = 0 up to a_end, or without it towards ever lower μ.

    Equal steps in t change the parameter geometrically, and the size nearly as a power of it.
    """
    mu, energy = state.mu, state.parts["kinetic"]
    unit = energy / (8 * np.pi * state.psi**2 @ state.y**2)  # the a at which contact matters
    t_end = np.inf if a_end is None else float(np.log1p(a_end / unit))
    t, dt, swelling = 0.0, 0.4, 0.0
    yield state
    for _ in range(2000):
        dt = min(dt, t_end - t)
        if t > LONGEST_WALK:
            raise ConvergenceError(
                "the state is too narrow to share a grid with its modes: finite differences "
                f"follow the excited branch up to a = {state.a:.0e}. Choose a more negative a"
            )
        if a_end is None:
            guess, free = replace(state, mu=mu - energy * np.expm1(t + dt)), "a"
        else:
            guess, free = replace(state, a=unit * np.expm1(t + dt)), "mu"
        try:
            found, surprise = _step(state, guess, free, np.exp(swelling * dt))
        except Diverged:
            dt /= 3
            if dt < 1e-6:
                raise
            continue
        swelling = np.log(found.r_rms / state.r_rms) / dt if dt > 1e-9 else 0.0
        state, t = found, t + dt
        yield state
        if t >= t_end * (1 - 1e-12):
            return
        dt = min(dt * np.clip(0.08 / (surprise + 1e-9), 0.7, 2), 2.5)
    raise Diverged


def _step(known: Solution, guess: Solution, free: str, factor: float) -> tuple[Solution, float]:
    """Solve from `known` dilated by `factor`; also say how far the answer lay from that."""
    start = refitted(known)
    assert isinstance(start.grid, StretchedGrid)
    guess = replace(guess, grid=start.grid.dilated(factor), y=start.y)
    found = newton(guess.balanced(free), free, ROUGH)
    surprise = float(np.linalg.norm(found.y - start.y))
    if surprise > 0.25 or len(found.nodes) != len(known.nodes):
        raise Diverged
    return found, surprise


def _between(first: Solution, last: Solution, f: Callable[[Solution], float]) -> Solution:
    """The state between two of a walk at which f changes sign."""
    known = {first.mu: first, last.mu: last}

    def at(mu: float) -> Solution:
        if mu not in known:
            near = known[min(known, key=lambda other: abs(other - mu))]
            # 1/r_rms² is nearly linear in μ, and exactly so for a narrow state.
            ends = [last.r_rms**-2, first.r_rms**-2]
            there, here = np.interp([mu, near.mu], [last.mu, first.mu], ends)
            known[mu], _ = _step(near, replace(near, mu=mu), "a", np.sqrt(here / there))
        return known[mu]

    return at(brentq(lambda mu: f(at(mu)), last.mu, first.mu, xtol=1e-4 * (first.mu - last.mu)))
