"""A scan's branches as curves that meet at the fold."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bogolon.results.rows import BRANCHES
from bogolon.results.scan import Scan

Reals = NDArray[np.float64]

KNOTS = 3  # of each branch, that the bridge to the fold is fitted to
STEPS = 12  # of that bridge


@dataclass(frozen=True)
class Curve:
    branch: str
    x: Reals
    y: Reals  # [x, …]
    computed: NDArray[np.bool_]  # False on the bridge, and at a point without a state


def threshold(scan: Scan) -> float | None:
    """The parameter at which the state stops being stable."""
    return scan.line.value(scan.fold.model) if scan.fold else None


def turns(scan: Scan) -> bool:
    """Whether the branches end at the threshold. They go on past a roton."""
    if scan.fold is None or scan.fold.soft_mode != scan.sectors[0]:
        return False
    beyond = scan.values[scan.status == "ok"] - threshold(scan)
    return bool((beyond >= 0).all() or (beyond <= 0).all())


def curves(scan: Scan, y: Reals, at_fold: Reals) -> list[Curve]:
    """y is [point, column], and `at_fold` is NaN for a column that is not known there.

    Near a fold everything is smooth in s = ±√|x - x_fold| across both branches. So the gap to the
    nearest points is bridged by interpolating in s, and never by extrapolating.
    """
    ok, fold = scan.status == "ok", threshold(scan)
    if fold is None or not turns(scan):
        points = _branches(scan, np.argsort(scan.values))
        return [Curve(name, scan.values[on], y[on], ok[on]) for name, on in points.items()]
    side = np.sign((scan.values[ok] - fold).sum())
    distance = (scan.values - fold) * side
    order = np.argsort(distance)
    points = _branches(scan, order[distance[order] >= 0])
    s = np.sqrt(abs(distance)) * np.where(scan.branch == "ground", 1, -1)
    near = np.concatenate([np.zeros(0, int), *(on[ok[on]][:KNOTS] for on in points.values())])
    found = []
    for name, on in points.items():
        steps = np.linspace(0, s[on[0]], STEPS * int(ok[on[0]]), endpoint=False)
        x = np.append(fold + side * steps**2, scan.values[on])
        values = np.vstack([_bridge(s[near], y[near], at_fold, steps), y[on]])
        found.append(Curve(name, x, values, np.append(np.zeros(len(steps), bool), ok[on])))
    return found


def softened(x: Reals, square: Reals, at: float) -> tuple[int, Reals, Reals]:
    """Where to insert which x and ω², so that ω² is 0 there and linear up to the next points."""
    i, share = int(np.searchsorted(x, at)), np.linspace(0, 1, STEPS, endpoint=False)[1:] ** 2
    parts = [(np.array([at]), np.zeros(1))]
    for j, place, steps in (i - 1, 0, share[::-1]), (i, 2, share):
        if 0 <= j < len(x) and np.isfinite(square[j]):
            parts.insert(place, (at + (x[j] - at) * steps, square[j] * steps))
    return i, *map(np.concatenate, zip(*parts, strict=True))  # type: ignore[return-value]


def _branches(scan: Scan, order: NDArray[np.intp]) -> dict[str, NDArray[np.intp]]:
    """The points of each branch that has a state."""
    points = {name: order[scan.branch[order] == name] for name in BRANCHES}
    return {name: on for name, on in points.items() if (scan.status[on] == "ok").any()}


def _bridge(s: Reals, y: Reals, at_fold: Reals, steps: Reals) -> Reals:
    from scipy.interpolate import PchipInterpolator

    s, first = np.unique(np.append(s, 0), return_index=True)
    y = np.vstack([y, at_fold])[first]
    found = np.full((len(steps), y.shape[1]), np.nan)
    for column, values in enumerate(y.T):
        if (known := np.isfinite(values)).sum() > 1:
            found[:, column] = PchipInterpolator(s[known], values[known], extrapolate=False)(steps)
    return found
