"""Solving on finer and finer grids until two of them agree to the tolerance."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bogolon import progress
from bogolon.errors import ConvergenceError
from bogolon.fd.radial.bdg import Band, band
from bogolon.fd.radial.branches import BeyondFold
from bogolon.fd.radial.report import OBSERVABLES, PARTS, observables
from bogolon.fd.radial.schemes import SCHEMES, STAGES
from bogolon.fd.radial.sizing import TooLarge, level
from bogolon.fd.radial.stability import suspects
from bogolon.fd.radial.stationary import ROUNDING, Solution
from bogolon.fd.radial.stretch import Array
from bogolon.problems.settings import Settings
from bogolon.results.stationary import SHAPE

FINEST_RELATIVE = 1e-8  # a layered state's tiny values are held to tol of themselves, or to this


@dataclass(frozen=True, eq=False)
class Converged:
    """The finest grid's solution.

    The values are OBSERVABLES; with modes, then each band's frequencies, the centre of mass's
    symmetry defect, and the fastest growth.
    """

    state: Solution
    bands: list[Band]
    values: Array
    errors: Array
    sizes: list[int]
    fastest_l: int | None  # None if no mode grows


def refine(
    rough: Solution, solve: Callable[[Solution], Solution], settings: Settings, with_modes: bool
) -> Converged:
    """`solve` turns a guess into the state on the same grid."""
    scheme = SCHEMES[settings.scheme]
    ls = range(settings.l_max + 1 if with_modes else 0)
    energy = level(rough, settings.l_max, settings.modes) if with_modes else rough.mu
    names = [*OBSERVABLES, *(f"mode l = {l}, n = {n}" for l in ls for n in range(settings.modes))]
    unstable: list[int] = []
    if with_modes:
        unstable, energy = suspects(rough, energy, settings.tol)
        names += ["the centre of mass's ω²", "the fastest growth"]
    binding = np.array([name not in (*PARTS, *SHAPE) for name in names])
    sizes: list[int] = []
    raw: list[Array] = []
    misses: list[tuple[float, str]] = []
    state, stage = rough, 0
    for _ in range(2 * STAGES):
        if stage == STAGES:
            break
        progress.report(f"finite differences: grid {stage + 1}")
        try:
            grid = scheme.grid(rough, energy, settings.tol, stage)
            state = solve(state.on(grid))
        except BeyondFold:  # this grid's fold is a little off; a finer one may reach
            stage += 1
            continue
        except TooLarge:
            if not misses:
                raise
            break
        bands = [band(state, l, settings.modes) for l in ls]
        watched = bands + [band(state, l, 1) for l in unstable if l not in ls]
        fastest = max(watched, key=lambda b: b.growth, default=None)
        reached = max(fastest.growth_energy, *(b.energy for b in bands)) if fastest else energy
        if (needed := _more_room(rough, energy, reached)) is not None:
            energy, sizes, raw = needed, [], []
            continue
        sizes.append(len(grid.r))
        extra = [sum(b.symmetry_defect for b in bands), fastest.growth] if fastest else []
        raw.append(np.concatenate([observables(state), *(b.omega for b in bands), extra]))
        if len(raw) > 1:
            values = scheme.limit(sizes, raw)
            floor = _rounding(state, bands, raw[-1])
            errors = np.abs(values - scheme.limit(sizes[:-1], raw[:-1])) + floor
            weight = binding * _weights(state, values, settings.tol)
            if with_modes:  # Kohn's value stands in for the grid's only if they agree
                defect, noise = abs(values[-2]), 3 * errors[-2]
                weight[-2] = settings.tol * defect / noise / errors[-2] if defect > noise else 0
            worst = np.argmax(weight * errors)
            if weight[worst] * errors[worst] <= settings.tol:
                growing = fastest.l if fastest and fastest.growth else None
                return Converged(state, bands, values, errors, sizes, growing)
            misses.append((weight[worst] * errors[worst], names[worst]))
            if weight[worst] * floor[worst] > settings.tol and errors[worst] < 10 * floor[worst]:
                break  # no finer grid can help
        stage += 1
    raise _shortfall(misses, settings)


def _more_room(state: Solution, planned: float, reached: float) -> float | None:
    """A higher energy to size the grid for, if the modes found overshoot the plan."""
    if reached <= planned + 1e-3 * abs(planned - state.mu) * bool(state.trap):
        return None
    if state.trap:
        return reached + 0.1 * min(reached - state.mu, abs(reached) + state.trap)
    if reached >= 0:  # there only the box binds
        return planned / 2
    return min(0.8 * reached, reached + 0.2 * (reached - state.mu) if state.layered else 0)


def _weights(state: Solution, values: Array, tol: float) -> Array:
    """What turns each error into the measure that `tol` bounds."""
    sizes = np.abs(values)
    weights = 1 / np.maximum(1, sizes)
    if not state.layered:
        return weights
    sizes[1:3] = np.maximum(sizes[1:3], state.parts["contact"])  # μ and E can pass through 0
    return np.maximum(weights, min(1, tol / FINEST_RELATIVE) / np.where(sizes, sizes, np.inf))


def _rounding(state: Solution, bands: list[Band], values: Array) -> Array:
    """The error that two grids could share by chance, being rounding and not truncation."""
    scale = state.energy_scale
    shape = 100 * np.abs(values[len(OBSERVABLES) - len(SHAPE) : len(OBSERVABLES)])
    floors = [np.array([abs(state.a), scale, scale, state.r_rms, *[scale] * len(PARTS), *shape])]
    if state.layered:
        sharpness = state.surface[0] / state.surface[1]
        floors[0] *= 1 + 0.005 * sharpness * state.monopolar  # from the inverse of Δ
        # Sound is far slower than μ, and its equations do not hold μ.
        scale = bands[0].scale * (10 + 0.02 * sharpness)
    floors += [np.where(b.exact, 0, np.abs(b.omega) + scale) for b in bands]
    if not bands:  # the fold itself, where a is free and nothing is amplified
        return ROUNDING * floors[0]
    # Rounding acts like a change of a, to which the softest monopole mode is doubly sensitive.
    gain = state.sensitivity / 3
    softest = np.argmin(np.where(bands[0].exact, np.inf, np.abs(bands[0].omega)))
    floors[1][softest] += np.abs(bands[0].omega[softest]) * gain * state.sensitivity / (1 + gain)
    growth = abs(values[-1])
    square = 100 * (scale + bands[1].scale) * bands[1].scale if bands[1:] else 0
    soft = gain * state.sensitivity / (1 + gain) * (growth == bands[0].scale)
    floors.append(np.array([square, growth * (1 + soft) + scale * bool(growth)]))
    return ROUNDING * (1 + gain) * np.concatenate(floors)


def _shortfall(misses: list[tuple[float, str]], settings: Settings) -> ConvergenceError:
    remedy = ", or --scheme high-order" if settings.scheme == "paper" else ""
    if not misses:
        return ConvergenceError(
            "a is so close to the critical value that these grids have no state there. "
            f"Choose a slightly larger a{remedy}"
        )
    error, name = min(misses)
    return ConvergenceError(
        f"finite differences did not reach the tolerance {settings.tol:g}: {name} is still "
        f"uncertain by {error:.1e}. Try a larger --tol{remedy}"
    )
