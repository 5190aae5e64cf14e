"""A scan's branches as curves that meet at the fold."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bogolon.results.scan import Scan

Reals = NDArray[np.float64]

SIDES = {"ground": 1, "excited": -1}
KNOTS = 3  # of each branch, that the bridge to the fold is fitted to
STEPS = 12  # of that bridge


@dataclass(frozen=True)
class Curve:
    branch: str
    x: Reals
    y: Reals  # [x, …]
    computed: NDArray[np.bool_]  # False on the bridge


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
    found, ok, fold = [], scan.status == "ok", threshold(scan)
    bridged = fold is not None and turns(scan)
    distance = abs(scan.values - fold) if fold is not None and bridged else scan.values
    order = np.argsort(distance, kind="stable")
    points = {branch: order[scan.branch[order] == branch] for branch in SIDES}
    if fold is not None and bridged:  # a point beyond it has no place in this order
        side = np.sign((scan.values[ok] - fold).sum())
        points = {name: on[(scan.values[on] - fold) * side > 0] for name, on in points.items()}
        near = np.concatenate([on[ok[on]][:KNOTS] for on in points.values()])
        s = np.sqrt(distance) * np.where(scan.branch == "ground", 1, -1)
    for branch, on in points.items():
        if not ok[on].any():
            continue
        x, values = scan.values[on], y[on]
        if fold is not None and bridged and ok[on[0]]:
            steps = np.linspace(0, s[on[0]], STEPS, endpoint=False)
            x = np.append(fold + side * steps**2, x)
            values = np.vstack([_bridge(s[near], y[near], at_fold, steps), values])
        found.append(Curve(branch, x, values, np.arange(len(x)) >= len(x) - len(on)))
    return found


def _bridge(s: Reals, y: Reals, at_fold: Reals, steps: Reals) -> Reals:
    from scipy.interpolate import PchipInterpolator

    s, first = np.unique(np.append(s, 0), return_index=True)
    y = np.vstack([y, at_fold])[first]
    found = np.full((len(steps), y.shape[1]), np.nan)
    for column, values in enumerate(y.T):
        if (known := np.isfinite(values)).sum() > 1:
            found[:, column] = PchipInterpolator(s[known], values[known], extrapolate=False)(steps)
    return found
