"""The two discretisations: each is a sequence of grids, a root search and a way to the limit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import ceil, log10, prod

import numpy as np

from bogolon.fd.radial.grid import Grid
from bogolon.fd.radial.piecewise import PiecewiseGrid, powell
from bogolon.fd.radial.sizing import box, fitted_grid, fitted_stretch, require_size
from bogolon.fd.radial.stationary import RootSearch, Solution, newton
from bogolon.fd.radial.stretch import Array

STEPS_PER_PIECE = (6, 8, 12, 16, 24, 32, 48, 64)
STAGES = len(STEPS_PER_PIECE)


@dataclass(frozen=True)
class Scheme:
    grid: Callable[[Solution, float, float, int], Grid]  # of state, energy, tol and stage
    search: RootSearch
    limit: Callable[[Sequence[int], Sequence[Array]], Array]  # of sizes and values


def _digits(tol: float) -> float:
    return max(-log10(tol), 6)


def _stretched_grid(state: Solution, energy: float, tol: float, stage: int) -> Grid:
    """Each stage is finer and also wider, so that comparing two tests the box as well."""
    step = 0.8**stage * 7 / min(_digits(tol), 10)
    return fitted_grid(state, energy, step, 2.3 * _digits(tol) + 2 * stage)


def _piecewise_grid(state: Solution, energy: float, tol: float, stage: int) -> Grid:
    """The pieces are the same at each stage, and the box is wide enough to cost about tol²."""
    stretch = fitted_stretch(state, energy)
    length = stretch.x(np.array([box(state, energy, 2.3 * _digits(tol))]))[0]
    pieces = ceil(length / 5)
    require_size(pieces * STEPS_PER_PIECE[stage])
    return PiecewiseGrid(stretch.r(np.linspace(0, length, pieces + 1)), STEPS_PER_PIECE[stage])


def _richardson(sizes: Sequence[int], values: Sequence[Array]) -> Array:
    """The polynomial in step² through the last five results, at step 0."""
    squares = [(size + 1) ** 2 for size in sizes[-5:]]
    weights = [prod(s / (s - other) for other in squares if other != s) for s in squares]
    return values[-1] + np.array(weights) @ (np.array(values[-5:]) - values[-1])


SCHEMES = {
    "high-order": Scheme(_stretched_grid, newton, lambda sizes, values: values[-1]),
    "paper": Scheme(_piecewise_grid, powell, _richardson),
}
