"""Where a function is: a cloud may be a ring, or narrow and far from the origin."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bogolon.results.oscillators import OscillatorField
from bogolon.results.products import Functions, Harmonics, Polynomials, ProductField, Standing

REACH = 5.0  # rms sizes, for a function that does not tell where it lives


class Frame(NamedTuple):
    """Each has an entry for every Cartesian coordinate."""

    low: NDArray[np.float64]
    high: NDArray[np.float64]
    peak: NDArray[np.float64]


def frame_of(function: Any, rms: tuple[float, ...], faint: float) -> Frame:
    """The box beyond which it stays below this fraction of its peak."""
    if isinstance(function, OscillatorField):
        c = function.coefficients
        dimensions = (2, 1) if c.ndim == 2 else (1, 1, 1)
        each = dimensions, function.orders, c.shape, function.lengths, function.stretches
        function = ProductField(c, tuple(map(Harmonics, *each)))
    if not isinstance(function, ProductField):
        return Frame(-REACH * np.array(rms), REACH * np.array(rms), np.zeros(len(rms)))
    lines, values = [_samples(axis) for axis in function.axes], function.coefficients
    for axis, x in zip(function.axes, lines, strict=True):
        values = np.tensordot(values, axis(x), (0, 1))
    size, found = abs(values), []
    top = np.unravel_index(size.argmax(), size.shape)
    inside = np.nonzero(size >= faint * size.max())
    for axis, x, at, places in zip(function.axes, lines, top, inside, strict=True):
        high = x[min(places.max() + 1, len(x) - 1)]
        low = x[max(places.min() - 1, 0)] if axis.whole else -high
        found += [(low, high, x[at])] + [(low, high, 0.0)] * (axis.dimension - 1)
    return Frame(*np.array(found).T)


def _samples(axis: Functions) -> NDArray[np.float64]:
    """As dense as the functions are."""
    if isinstance(axis, Polynomials):
        pieces = zip(axis.breaks, axis.breaks[1:], axis.degrees, strict=False)
        return np.unique(np.concatenate([np.linspace(a, b, degree + 2) for a, b, degree in pieces]))
    if isinstance(axis, Standing):
        return np.linspace(-axis.length * axis.whole, axis.length, axis.size + 1)
    beyond_last_turn = 2 * np.sqrt(axis.size + axis.order) + 4
    s = np.linspace(0, beyond_last_turn, axis.size + 60)
    s = np.append(-s[:0:-1], s) if axis.whole else s
    return axis.length * (np.sinh(axis.stretch * s) / axis.stretch if axis.stretch else s)
