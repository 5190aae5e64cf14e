"""Choosing the elements of an axis. The computed tails decide, and the potential's features."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, islice, pairwise
from math import ceil, exp, log
from typing import Any

import numpy as np

from bogolon.fd.general.axis import OUTSIDE, Tails
from bogolon.fd.general.bdg import Band
from bogolon.fd.general.elements import BEFORE_LAST, Elements
from bogolon.fd.general.equation import TooLarge
from bogolon.fd.general.guess import Gaussian
from bogolon.fd.general.landscape import Landscape
from bogolon.fd.general.mismatch import Mismatch
from bogolon.fd.general.solution import Solution
from bogolon.results.oscillators import Array

Piece = tuple[float, float, int]  # an element's ends and degree

LOWEST, FIRST, HIGHEST = 3, 7, 22  # degrees. Above the last, -Δ is too stiff to be worth it
SLOW = 1.0  # a smooth function's shares fall faster than exp(-SLOW) a degree, from FIRST on
TOWARDS_KINK = 0.2  # of an element: the part that is split off at a kink
GRADING = 3.0  # an element is at most so many times as long as a feature is wide, or far away
STRETCH = 0.8  # of its length: so far the last element may grow, which costs less than a new one
FAR_DEGREE = 5  # on the way to a far wall, where a mode at its threshold goes as a power of x
NARROWEST = 1e-9  # of the axis: a shorter element is all rounding
LEVEL = 1.0  # ∫k dx from which on a well may hold a level. By WKB the first is at π/2
FOR_LEVEL = 0.6  # times the depth: the degree that resolves such a level, over the well's own width
UNSEEN = 1e-5  # times the goal: an element that holds less is dropped, and its wall is harmless
MOST_ELEMENTS = 400  # more would pass the limit on functions


def first(clouds: Sequence[tuple[Landscape, Gaussian]], i: int, depth: float) -> Elements:
    """For each field's Gaussian, and the other wells that its energy reaches."""
    landscape, ends = clouds[0][0], []
    for V, gaussian in clouds:
        centre, width = gaussian.centres[i], gaussian.widths[i]
        ends += [
            V.beyond(i, centre + x * 2 * width, x * 4 * width, 1 / width, 4.0) for x in (-1, 1)
        ]
    whole, width = landscape.whole[i], min(gaussian.widths[i] for _, gaussian in clouds)
    low, high = min(ends) if whole else max(min(ends), 0), max(ends)
    low *= whole or low > width
    count = min(1 + round((high - low) / (2.5 * width)) or 2, MOST_ELEMENTS // 10)
    pieces = [(a, b, FIRST) for a, b in pairwise(np.linspace(low, high, count).tolist())]
    pieces = _extended(pieces, -1, low if whole else 0, FAR_DEGREE)
    for V, gaussian in clouds:
        pieces = _with_wells(pieces, V.wells(i, (low, high), gaussian.mu), whole, depth)
        pieces = [x for piece in pieces for x in graded(piece, V.features[i], high - low)]
    return _axis(landscape.geometry.dimensions[i], pieces, whole)


def fitted(
    state: Solution,
    bands: tuple[Band, ...],
    i: int,
    tails: Tails,
    depth: float,
    finer: bool,
    far: float,
    quanta: float,
) -> Elements:
    """For a state and its modes with these tails, and for modes to come with so many nodes.

    An open end reaches at least to `far`.
    """
    highest = max((band.highest for band in bands), default=0)
    axis, landscapes = state.basis.axes[i], [x.landscape for x in state.equation.fields]
    assert isinstance(axis, Elements) and tails.shares is not None
    goal = exp(-2 * depth) / (len(axis.degrees) + 2)
    kinks = [x for V in landscapes for x, width in V.features[i] if not width]
    each = np.split(tails.shares[:-2], axis.starts[1:])
    held = np.flatnonzero([shares.sum() > UNSEEN * goal for shares in each])
    kept = slice(held[0] * axis.whole, held[-1] + 1)
    pairs = list(zip(axis.pieces, each, strict=True))[kept]
    pieces = [x for piece, shares in pairs for x in _resolving(piece, shares, goal, finer, kinks)]

    for side, wall, rim in zip((-1, 1), tails.shares[-2:], tails.rims, strict=True):
        end = axis.breaks[-(side > 0)]
        if wall > goal / (1 + 9 * finer) and end in (pieces[0][0], pieces[-1][1]):
            # The tail goes on as it fell from its rim to the wall, and faster where V rises.
            decay = log(max(OUTSIDE / wall, 2)) / 2 / max(abs(end - rim), axis.reach / 20)
            exponent = log(wall / goal) / 2 + 1.5
            ends = (V.beyond(i, end, 2 * side * axis.reach, decay, exponent) for V in landscapes)
            end = max(ends, key=lambda x, side=side: side * x)  # type: ignore[misc]
            pieces = _extended(pieces, side, end, min(LOWEST + ceil(exponent / 2), HIGHEST))
        for V in (V for V in landscapes if far and (i, side) in V.limits):
            pieces = _extended(pieces, side, V.bottom[i] + side * far, FAR_DEGREE)
    size = tails.rims[1] - tails.rims[0]
    for V, field in zip(landscapes, state.fields, strict=True):
        energy = field.mu + highest
        if far and V.limits:  # modes are lacking, and any well below the continuum may hold one
            energy = max(energy, min(V.limits.values()) - far**-2)
        pieces = _with_wells(pieces, V.wells(i, tails.rims, energy), axis.whole, depth)
        pieces = [x for piece in pieces for x in graded(piece, V.features[i], size)]
    axis = _axis(axis.dimension, pieces, axis.whole)
    axis = with_room(axis, tails, quanta) if quanta else axis
    return integrating(state, bands, i, axis, goal, size)


def integrating(
    state: Solution, bands: tuple[Band, ...], i: int, axis: Elements, goal: float, size: float
) -> Elements:
    """The axis, refined until no element errs by more than the goal with U."""
    found = axis.pieces
    for miss in _mismatches(state, bands, i):
        kinks = [x for x, width in miss.landscape.features[i] if not width]
        pieces = chain(*(_integrating(piece, miss, goal, kinks, size) for piece in found))
        if len(found := list(islice(pieces, MOST_ELEMENTS + 1))) > MOST_ELEMENTS:
            raise TooLarge(f"the potential needs more than {MOST_ELEMENTS} elements along an axis")
    return _axis(axis.dimension, found, axis.whole)


@lru_cache(8)
def _mismatches(state: Solution, bands: tuple[Band, ...], i: int) -> list[Mismatch]:
    fields = enumerate(state.equation.fields)
    return [Mismatch(state, j, bands, i) for j, field in fields if field.landscape.varies[i]]


def with_room(axis: Elements, tails: Tails, quanta: float) -> Elements:
    """For modes with up to so many nodes along the axis."""
    low, high = tails.rims[0] * axis.whole, tails.rims[1]
    pieces = []
    for a, b, p in axis.pieces:
        share = max(min(b, high) - max(a, low), 0) / (high - low)
        pieces += _capped((a, b, p + 1 + round(2 * quanta * share)))
    return _axis(axis.dimension, pieces, axis.whole)


def missed(state: Solution, bands: tuple[Band, ...], i: int) -> float:
    """The relative error in energy that the nodes of this axis make with the potential."""
    axis: Any = state.basis.axes[i]
    return sum(miss(piece) for miss in _mismatches(state, bands, i) for piece in axis.pieces)


def _resolving(
    piece: Piece, shares: Array, goal: float, finer: bool, kinks: Sequence[float]
) -> list[Piece]:
    """What takes an element's place, so that its last polynomial holds no more than the goal."""
    low, high, p = piece
    left = shares + BEFORE_LAST * np.append(0, shares[:-1])
    left = np.maximum.accumulate(left[::-1])[::-1] + 1e-300
    if left[-1] <= goal:
        least = p + 1 if finer and left[-1] > 1e-3 * goal else p * finer
        return _capped((low, high, max(int(np.argmax(left <= goal)), least, LOWEST)))
    back = min(4, p - 1)
    rate = log(left[-1 - back] / left[-1]) / back
    if rate < SLOW and p > FIRST:
        return _split(piece, kinks)
    rate = max(rate, SLOW if p > FIRST else 2 * SLOW)  # the first few shares understate it
    return _capped((low, high, min(p + ceil(log(left[-1] / goal) / rate), 2 * p)))


def _capped(piece: Piece) -> list[Piece]:
    low, high, p = piece
    if p <= HIGHEST:
        return [piece]
    middle, lower = (low + high) / 2, ceil(0.65 * p)  # halves converge faster, but not twice
    return _capped((low, middle, lower)) + _capped((middle, high, lower))


def _split(piece: Piece, kinks: Sequence[float]) -> list[Piece]:
    low, high, p = piece
    at_low, at_high = (any(abs(x - end) < 1e-3 * (high - low) for x in kinks) for end in piece[:2])
    share = 0.5 if at_low == at_high else TOWARDS_KINK if at_low else 1 - TOWARDS_KINK
    cut = low + share * (high - low)
    return [(low, cut, p), (cut, high, p)]


def graded(piece: Piece, features: Sequence[tuple[float, float]], size: float) -> Iterator[Piece]:
    """Breaks on the kinks, and elements so short near a feature that their nodes see it."""
    low, high, p = piece
    length, least, cuts = high - low, NARROWEST * size, []
    for x, width in features:
        gap = max(low - x, x - high, width, least)
        if low + least < x < high - least:
            cuts += [x] if length > 2 * GRADING * width else []
        elif width and length > 1.01 * GRADING * gap:
            step = min(GRADING * gap, length / 2)
            cuts.append(low + step if x < (low + high) / 2 else high - step)
    if not cuts:
        yield piece
        return
    cut = cuts[len(cuts) // 2]
    near = [(x, w) for x, w in features if low - length < x < high + length]
    for a, b in ((low, cut), (cut, high)):
        yield from graded((a, b, p if b - a > length / 3 else min(p, FIRST)), near, size)


def _integrating(
    piece: Piece, miss: Callable[[Piece], float], goal: float, kinks: Sequence[float], size: float
) -> Iterator[Piece]:
    low, high, p = piece
    if high - low < NARROWEST * size:
        yield piece
        return
    for higher in sorted({min(p + more, HIGHEST) for more in (0, 2, 4, 7, 12, 19)}):
        if miss((low, high, higher)) <= goal:
            yield low, high, higher
            return
    for a, b, _ in _split(piece, kinks):
        part = a, b, p if b - a > (high - low) / 3 else min(p, FIRST)
        yield from _integrating(part, miss, goal, kinks, size)


def _extended(pieces: list[Piece], side: int, end: float, degree: int) -> list[Piece]:
    """Up to this end, by elements that grow. A short way only stretches the last one."""
    if side < 0:
        return _mirrored(_extended(_mirrored(pieces), 1, -end, degree))
    *pieces, (low, high, p) = pieces
    if end - high < STRETCH * (high - low):
        return [*pieces, (low, high, p)] if end <= high else [*pieces, *_capped((low, end, p + 2))]
    pieces.append((low, high, p))
    while high < end:
        length = GRADING * (high - pieces[0][0])
        low, high = high, high + length if high + 1.3 * length < end else end
        pieces.append((low, high, degree))
    return pieces


def _mirrored(pieces: list[Piece]) -> list[Piece]:
    return [(0 - high, 0 - low, p) for low, high, p in reversed(pieces)]


def _with_wells(
    pieces: list[Piece], wells: tuple[Array, ...], whole: bool, depth: float
) -> list[Piece]:
    """Reaching over the wells, with polynomials enough for the waves in them.

    An empty well leaves no tail to refine it by, and in too poor an element it would stay empty.
    """
    x, phases, labels = wells
    if not len(x):
        return pieces
    low, high = pieces[0][0], pieces[-1][1]
    margin = np.pi * np.ptp(x) / max(phases.sum(), np.pi) + (high - low) / 20
    pieces = _extended(pieces, 1, x[-1] + margin, FAR_DEGREE) if x[-1] > high else pieces
    pieces = _extended(pieces, -1, x[0] - margin, FAR_DEGREE) if whole and x[0] < low else pieces

    rooms = [x[labels == n] for n in np.flatnonzero(np.bincount(labels, phases) > LEVEL)]
    centres, widths = np.array([[(r[0] + r[-1]) / 2, np.ptp(r)] for r in rooms]).reshape(-1, 2).T

    def holding(low: float, high: float, p: int) -> list[Piece]:
        inside, length, middle = (low <= x) & (x < high), high - low, (low + high) / 2
        # A level's tails reach a further width beyond its well.
        met = widths[(abs(centres - middle) < length / 2 + 1.5 * widths) & (widths > 0)]
        if not (inside.any() or len(met)):
            return [(low, high, p)]
        waves = 0.7 * phases[inside].sum() / max(np.ptp(x[inside]), margin) if inside.any() else 0
        needed = LOWEST + ceil(length * max(waves, FOR_LEVEL * depth / met.min(initial=np.inf)))
        if needed <= max(p, 2 * FIRST):
            return [(low, high, max(p, needed))]
        if inside.sum() > 1 or len(met):
            return holding(low, middle, p) + holding(middle, high, p)
        return [(low, high, HIGHEST)]

    return [found for piece in pieces for found in holding(*piece)]


def _axis(dimension: int, pieces: Sequence[Piece], whole: bool) -> Elements:
    lows, highs, degrees = zip(*pieces, strict=True)
    return Elements(dimension, tuple(map(float, (*lows, highs[-1]))), degrees, whole)
