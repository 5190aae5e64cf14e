"""One Gaussian with powers of n in its energy, such as Lee, Huang and Yang's.

Its curve a(log C) may turn several times: a gas and a droplet can both be minima, and a cloud that
nothing traps evaporates at a maximum of a. So the whole curve is traced.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import combinations, pairwise
from math import ceil, floor, inf, isfinite, log

import numpy as np

from bogolon.errors import NoStateError
from bogolon.runtime.twofold import rounded
from bogolon.variational.core.failures import IllConditioned, Lost, PastFold
from bogolon.variational.ellipsoids.ansatz import OWNERS, PER_A, POWERS
from bogolon.variational.ellipsoids.engine import Point
from bogolon.variational.ellipsoids.search import STRIDE, Search

MARGIN, FARTHEST = 8, 150  # in log C: beyond where any two terms are equal, and at most
MOST_POINTS = 3000
FINEST = 0.01  # step in log C, where the curve is about to turn


class Droplet(Search):
    def state(self, a: float, excited: bool, near: Point | None = None) -> Point:
        """The lowest minimum at this a, or the lowest saddle."""
        curve, found = self._curve(a), []
        for p, q in curve:
            if (p.a - a) * (q.a - a) <= 0 and (p.slope + q.slope > 0) == excited:
                with suppress(Lost):  # at a jump to another shape
                    found.append(self.root(lambda x: x.a - a, p, q)[0])
        if found:
            return min(found, key=lambda x: rounded(x.energy_less_a).item() + a * x.compactness)
        stable = [x.a for p, q in curve if p.slope + q.slope < 0 for x in (p, q)]
        if excited or not stable:
            raise NoStateError(
                f"one Gaussian has no {self.ansatz.settings.branch} state at a = {a:g}"
            )
        if a < min(stable):
            raise PastFold(min(stable))
        if a < max(stable):
            raise Lost
        raise NoStateError(
            f"no stationary state at a = {a:.11g}: one Gaussian evaporates above the critical "
            f"value a_crit = {max(stable):.11g}. Choose a smaller a"
        )

    def fold(self, far_enough: Callable[[Point], bool] = lambda _: False) -> Point:
        """Where the widest minimum collapses, or if it never does, where it evaporates."""
        curve = self._curve(0.0)
        first = next((n for n, (p, q) in enumerate(curve) if p.slope + q.slope < 0), len(curve))
        for p, q in curve[first:]:
            if q.compactness < p.compactness:  # the way back
                break
            if p.slope + q.slope > 0:
                return p
            if not self._joined(p, q):  # it has fallen into another shape, past a fold
                with suppress(Lost):
                    return self.towards(p, -inf, False)[0]
        if 0 < first < len(curve):
            return curve[first][0]
        raise NoStateError("this model has no fold: one Gaussian never collapses or evaporates")

    def _curve(self, a: float) -> list[tuple[Point, Point]]:
        """Neighbouring points, among them the folds. It serves all a of about this size."""
        low, high = self._range(a)
        if (key := (self.rest.tobytes(), low, high)) not in self.ansatz.curves:
            # Dipoles can give one size two shapes: the way down finds what the way up has passed.
            dipolar = self.rest[np.flatnonzero([x.symmetry != "spherical" for x in OWNERS])].any()
            ways, plain = [(low, high), (high, low)][: 1 + dipolar], replace(self, narrow=inf)
            pairs = [pair for way in ways for pair in pairwise(plain._traced(*way))]
            self.ansatz.curves = {key: pairs}
        return self.ansatz.curves[key]

    def _round(self, width: float) -> Point:
        return Point.single(self.rest, PER_A, np.full((1, self.ansatz.groups), width), self.narrow)

    def _range(self, a: float) -> tuple[int, int]:
        """Of log C. Each term is about its coupling times a power of C."""
        terms = [(g, -x.scaling / 3) for g, x in zip(self.rest, OWNERS, strict=False)]
        terms += [(a, 1), *zip(self.rest[len(OWNERS) :: 2], self.rest[POWERS] - 1, strict=True)]
        equal = [
            log(abs(g / h)) / (q - p)
            for (g, p), (h, q) in combinations(terms, 2)
            if g and h and p != q
        ]
        ends = np.clip([min(equal, default=0), max(equal, default=0)], -FARTHEST, FARTHEST) / MARGIN
        return MARGIN * (floor(ends[0]) - 1), MARGIN * (ceil(ends[1]) + 1)

    def _traced(self, start: float, end: float) -> list[Point]:
        points: list[Point] = []
        sense, stride, unit = np.sign(end - start), STRIDE, self._round(1.0).compactness
        point = self._round(np.exp(2 / 3 * (start - log(unit))))
        with suppress(Lost, IllConditioned):
            for _ in range(MOST_POINTS):
                if sense * (end - log(point.compactness)) < 0:
                    break
                point = point.relaxed(self.accuracy, self.narrow, 200)
                if points and isfinite(point.miss):
                    last = points[-1]
                    way = abs(log(point.compactness / last.compactness))
                    to_turn = way * abs(point.slope) / (abs(point.slope - last.slope) + 1e-300)
                    stride = min(max(to_turn, FINEST), STRIDE)
                    if point.slope * last.slope < 0:
                        with suppress(Lost):
                            points.append(self.root(lambda x: x.slope, last, point)[0])
                points += [point] * isfinite(point.miss)
                point = point.advanced(sense * stride, self.narrow)
        return points
