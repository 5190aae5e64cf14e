"""The moments at which a potential changes abruptly, so that no step in time passes over them."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from bogolon.energy.expressions import Tree, evaluate, names
from bogolon.energy.potential import WHAT, Array, Potential, sharpened

INTERVALS = 4096  # at which a function is sampled; an expression's arguments need far fewer
DISTANCES = (0.037, 0.37, 3.7)  # from the origin, at which an expression is looked at


def moments(potential: Potential, until: float) -> list[float]:
    """As with landmarks, a pulse of any width lies where some tame argument turns or vanishes."""
    t, found = np.linspace(0, until, INTERVALS + 1), [np.zeros(0)]
    if potential.tree is None:
        normal = np.random.default_rng(0).normal(size=(potential.dimensions, 64))
        points = list(normal * np.geomspace(0.1, 10, 64))
        values = np.nan_to_num([potential(points, x) for x in t.tolist()], posinf=0, neginf=0)
        bend = abs(np.diff(values, 2, axis=0)).max(axis=1)
        found.append(t[2:-2][_lows(-bend) & (bend[1:-1] > 10 * np.median(bend) + 1e-9)])
    for g in _arguments(potential):
        for measure in (np.abs, np.positive, np.negative):
            low = np.flatnonzero(_lows(np.pad(measure(g(t)), 1, constant_values=np.inf)))
            left, right = t[np.maximum(low - 1, 0)], t[np.minimum(low + 1, INTERVALS)]
            for _ in range(9):
                x = np.linspace(left, right, 41, axis=1)
                best, rows = np.argmin(measure(g(x)), axis=1).clip(1, 39), np.arange(len(low))
                left, right = x[rows, best - 1], x[rows, best + 1]
            found.append(left)
    times = np.unique(np.round(np.concatenate(found) / until, 13)) * until
    times = np.sort(np.append(times, (times[1:] + times[:-1]) / 2))  # within a square pulse too
    return times[(times > 0) & (times < until)].tolist()


def _arguments(potential: Potential) -> Iterator[Callable[[Array], Array]]:
    def at(argument: Tree, distance: float, t: Array) -> Array:
        point = distance * np.array([1, 0.6, 0.8])[: potential.dimensions]
        return np.nan_to_num(evaluate(argument, potential.variables(point.tolist(), t), WHAT))

    for argument in {x for x, _ in sharpened(potential.tree) if "t" in names(x)}:
        for distance in DISTANCES:
            yield partial(at, argument, distance)


def _lows(values: Array) -> Array:
    return (values[1:-1] < values[:-2]) & (values[1:-1] <= values[2:])
