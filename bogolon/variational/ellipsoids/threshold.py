"""The highest a at which a mode of the ansatz goes soft: the fold, or a roton before it."""

from math import inf

import numpy as np

from bogolon.errors import ConvergenceError
from bogolon.model import Model
from bogolon.variational.core.failures import Lost
from bogolon.variational.ellipsoids.engine import Point
from bogolon.variational.ellipsoids.search import Search

SPACING, CLEAR, FARTHEST = 0.08, 5, 80  # steps back from the fold in log C; how many must be stable


def first_soft(search: Search, fold: Point, model: Model) -> tuple[Point, int, float]:
    """The point, the place of the soft mode's sector, and the error of its log C."""
    if search.ansatz.local and search.step(fold, 1e-3).slope < 0:  # here a droplet evaporates
        return _at_fold(search, fold)
    point, bracket, stable = fold, None, 0
    soft = softest(search, fold, model)[0] < 0
    for _ in range(FARTHEST):
        try:
            outer = search.step(point, -SPACING)
        except Lost:
            if not stable:
                raise
            break  # this fixed point ends, at a higher a, while it is stable
        was_soft, soft = soft, softest(search, outer, model)[0] < 0
        if was_soft and not soft:
            bracket = outer, point
        point, stable = outer, 0 if soft else stable + 1
        if stable == CLEAR:
            break
    if not stable:
        sector = search.ansatz.labels[softest(search, point, model)[1]]
        raise ConvergenceError(
            f"the mode with {sector} of these Gaussians is unstable even at a = {point.a:.3g}, "
            "which comes from the ansatz: try another --gaussians or --ansatz, or leave both out"
        )
    if bracket is None:
        return _at_fold(search, fold)
    point, miss = search.root(lambda x: softest(search, x, model)[0], *bracket)
    return point, softest(search, point, model)[1], miss


def _at_fold(search: Search, fold: Point) -> tuple[Point, int, float]:
    point, miss = search.root(lambda x: x.slope, search.step(fold, -1e-6), fold)
    return point, 0, miss


def softest(search: Search, point: Point, model: Model) -> tuple[float, int]:
    """The least curvature of the energy outside the state's own sector, and where it is."""
    ansatz, found = search.ansatz, [(inf, 0)]
    for place, (_, plus, _) in zip(ansatz.places, point.blocks(ansatz.whole_plan), strict=True):
        curvatures, axis = np.linalg.eigvalsh(plus), ansatz.moved_axis(place)
        if axis is not None and model.harmonic and model.axes[axis] < 1e-4 * point.unit:
            curvatures = np.delete(curvatures, np.abs(curvatures).argmin())  # the free translation
        if place and len(curvatures):
            found.append((float(curvatures[0]), place))
    return min(found)
