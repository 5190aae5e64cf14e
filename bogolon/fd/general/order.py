"""What an experiment quotes of a supersolid: droplets, contrast and the superfluid fraction."""

from itertools import combinations

import numpy as np

from bogolon.fd.general.basis import along, transform
from bogolon.fd.general.solution import Solution
from bogolon.results.oscillators import Array

FAINTEST = 0.05  # of the peak density: a lower maximum is a ripple of the halo
DIP = 0.01  # two maxima between which the density falls by less are one flat top
POINTS = (121, 4001)  # along each axis of the search for maxima, and along the line density


def crystal_order(state: Solution) -> dict[str, float]:
    """The last two are of the strongest cell of the line density along the longest axis."""
    if state.equation.mixed or state.equation.model.geometry.radial:  # its other maxima are rings
        return {}
    found: dict[str, float] = {"droplets": _droplets(state)}
    i = int(np.argmax(state.squares))
    n = _line_density(state, i, _span(state, i, POINTS[1]))
    peaks = np.flatnonzero((n[1:-1] > n[:-2]) & (n[1:-1] >= n[2:]) & (n[1:-1] > FAINTEST * n.max()))
    if len(peaks) > 1:
        j = int(np.argmax(np.minimum(n[peaks[:-1] + 1], n[peaks[1:] + 1])))
        cell = n[peaks[j] + 1 : peaks[j + 1] + 2]
        found["contrast"] = float(np.ptp(cell) / (cell.max() + cell.min()))
        means = [np.mean(x[1:] + x[:-1]) / 2 for x in (cell, 1 / cell)]
        found["superfluid_fraction"] = float(1 / (means[0] * means[1]))  # Leggett's upper bound
    return found


def _span(state: Solution, i: int, count: int) -> Array:
    low, high = state.extent[i].rims
    return np.linspace(low if state.basis.axes[i].whole else -high, high, count)


def _line_density(state: Solution, i: int, x: Array) -> Array:
    """The other axes' functions are orthonormal, so their integral is a sum of squares."""
    rows = np.moveaxis(state.c, i, 0).reshape(state.c.shape[i], -1)
    return np.sum(along(state.basis.axes[i].at(x), rows, -2) ** 2, axis=1)


def _droplets(state: Solution) -> int:
    from scipy.ndimage import maximum_filter

    tables = [axis.at(_span(state, i, POINTS[0])) for i, axis in enumerate(state.basis.axes)]
    n = transform(tables, state.c) ** 2
    peaks = np.argwhere((n == maximum_filter(n, 3)) & (n > FAINTEST * n.max()))
    merged = set()
    for first, second in combinations(sorted(map(tuple, peaks), key=n.__getitem__), 2):
        between = n[tuple(np.linspace(first, second, POINTS[0]).round().astype(int).T)]
        if between.min() > (1 - DIP) * n[first]:
            merged.add(first)
    return len(peaks) - len(merged)
