"""Solving on finer and finer grids until two of them agree to the tolerance."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bogolon.errors import ConvergenceError
from bogolon.fd.radial.bdg import Band, band
from bogolon.fd.radial.branches import BeyondFold
from bogolon.fd.radial.report import OBSERVABLES, PARTS, observables
from bogolon.fd.radial.schemes import SCHEMES, STAGES
from bogolon.fd.radial.sizing import TooLarge, level
from bogolon.fd.radial.stationary import ROUNDING, Solution
from bogolon.fd.radial.stretch import Array
from bogolon.problems.settings import Settings


@dataclass(frozen=True, eq=False)
class Converged:
    """The finest grid's solution. The values are OBSERVABLES, then each band's frequencies."""

    state: Solution
    bands: list[Band]
    values: Array
    errors: Array
    sizes: list[int]


def refine(
    rough: Solution, solve: Callable[[Solution], Solution], settings: Settings, with_modes: bool
) -> Converged:
    """`solve` turns a guess into the state on the same grid."""
    scheme = SCHEMES[settings.scheme]
    ls = range(settings.l_max + 1 if with_modes else 0)
    energy = level(rough, settings.l_max, settings.modes) if with_modes else rough.mu
    names = [*OBSERVABLES, *(f"mode l = {l}, n = {n}" for l in ls for n in range(settings.modes))]
    binding = np.array([name not in PARTS for name in names])
    sizes: list[int] = []
    raw: list[Array] = []
    misses: list[tuple[float, str]] = []
    state, stage = rough, 0
    for _ in range(2 * STAGES):
        if stage == STAGES:
            break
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
        reached = max((b.energy for b in bands), default=energy)
        if (needed := _more_room(rough, energy, reached)) is not None:
            energy, sizes, raw = needed, [], []
            continue
        sizes.append(len(grid.r))
        raw.append(np.concatenate([observables(state), *(b.omega for b in bands)]))
        if len(raw) > 1:
            values = scheme.limit(sizes, raw)
            floor = _rounding(state, bands)
            errors = np.abs(values - scheme.limit(sizes[:-1], raw[:-1])) + floor
            weight = binding / np.maximum(1, np.abs(values))
            worst = np.argmax(weight * errors)
            if weight[worst] * errors[worst] <= settings.tol:
                return Converged(state, bands, values, errors, sizes)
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
    return 0.8 * reached if reached < 0 else planned / 2  # above 0 only the box binds


def _rounding(state: Solution, bands: list[Band]) -> Array:
    """The error that two grids could share by chance, being rounding and not truncation."""
    scale = state.energy_scale
    floors = [np.array([abs(state.a), scale, scale, state.r_rms, *[scale] * len(PARTS)])]
    floors += [np.where(b.exact, 0, np.abs(b.omega) + scale) for b in bands]
    if not bands:  # the fold itself, where a is free and nothing is amplified
        return ROUNDING * floors[0]
    # Rounding acts like a change of a, to which the softest monopole mode is doubly sensitive.
    gain = state.sensitivity / 3
    softest = np.argmin(np.where(bands[0].exact, np.inf, np.abs(bands[0].omega)))
    floors[1][softest] += np.abs(bands[0].omega[softest]) * gain * state.sensitivity / (1 + gain)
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
