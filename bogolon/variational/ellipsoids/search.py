"""The fixed point of N Gaussians, found with no guess by adding one Gaussian at a time.

A branch is a curve a(log C), where C = 4π∫ψ⁴. Along the ground branch a falls as C grows; past
the fold it rises again, along the excited branch.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from math import inf, isfinite, log

import numpy as np
from numpy.typing import NDArray

from bogolon import progress
from bogolon.runtime.twofold import rounded
from bogolon.variational.core.failures import IllConditioned, Irregular, Lost, PastFold
from bogolon.variational.ellipsoids.ansatz import OWNERS, PER_A, TRAP, Ansatz, Floats
from bogolon.variational.ellipsoids.engine import Point

ROUGH = 1e-4  # the accuracy of the widths on the way to N
SEARCHABLE = 1e11  # the cond K up to which float64 can find a fixed point, if not its digits
STRIDE = 0.4  # the longest step along a branch, in log C
CLEARANCE = 0.2  # from the fold, where Gaussians are added
MOST_STEPS = 300


class Endless(Exception):
    """The excited branch shrinks to a point before it reaches this a."""


@dataclass(frozen=True)
class Search:
    ansatz: Ansatz
    rest: Floats  # the couplings at a = 0
    narrow: float  # the cond K up to which it works in float64
    accuracy: float = 1e-10

    def candidates(self, a: float, excited: bool) -> Iterator[Point]:
        """Fixed points on one branch, lowest first: near this a, or if need be near the fold."""
        rough = replace(self, accuracy=ROUGH, narrow=inf if self.narrow == inf else SEARCHABLE)
        found = [rough._single(a)]
        for N in range(2, self.ansatz.N + 1):
            progress.report(f"{N} Gaussians", N - 1, self.ansatz.N)
            start = found[0]
            with suppress(Lost, IllConditioned):
                if isfinite(start.miss):
                    start = rough.towards(start, a, excited)[0]
                    if not excited and rough.step(start, CLEARANCE).slope > 0:
                        start = rough.step(start, -CLEARANCE)
            found = rough._grown(start, excited)
        if not isfinite(found[0].miss):
            raise Irregular
        yield from (point for point in found if isfinite(point.miss))

    def state(self, a: float, excited: bool, near: Point | None = None) -> Point:
        """Nearly the fixed point at this a: `settled` gives its last digits."""
        if near is not None:
            return self._reach(near, a, excited)
        if not excited:
            try:
                return self._afresh(a, excited)
            except (Lost, Irregular, PastFold) as failure:
                # With too little to go by at this a, the fold decides, as it does in `critical`.
                try:
                    return self._reach(self.fold(), a, excited)
                except (Lost, Irregular):
                    raise failure from None
        try:
            return self._reach(self.fold(), a, excited)
        except (Lost, Irregular):
            return self._afresh(a, excited)

    def fold(self, far_enough: Callable[[Point], bool] = lambda _: False) -> Point:
        """By a ramp from above. Where it ends, a new search may find a lower fixed point.

        A fixed point that ends without a fold will do, if its last point is `far_enough`.
        """
        end = self.towards(self._single(-inf), -inf, False)[0]
        if self.ansatz.N == 1:
            return end
        # N Gaussians may have no regular fixed point at the first of these.
        starts = [end.a + share * (self._safe_a - end.a) for share in (0.6, 0.3, 0.9, 0.18, 1.5)]
        a, fold = starts.pop(0), None
        for _ in range(9):
            try:
                start = self._afresh(a, False)
            except (Lost, Irregular, PastFold):
                if fold is not None or not starts:
                    break
                a = starts.pop(0)
                continue
            if fold is not None and not _lower(start, self._reach(fold, a, False)):
                break
            try:
                fold = self.towards(start, -inf, False)[0]
                a = fold.a + 0.1 * (a - fold.a)
            except Lost as lost:  # this fixed point ends without a fold: look just beyond
                if lost.args and far_enough(lost.args[0]):
                    return lost.args[0]
                last = lost.args[0].a if lost.args else a
                a, fold = last - 0.03 * (self._safe_a - end.a), None
        if fold is None:
            raise Irregular
        return fold

    def _afresh(self, a: float, excited: bool) -> Point:
        for start in self.candidates(a, excited):
            with suppress(Lost, IllConditioned):
                return self._reach(start, a, excited)
        raise Lost

    def _reach(self, start: Point, a: float, excited: bool) -> Point:
        point, at_fold = self.towards(self.step(start, 0), a, excited)
        if at_fold:
            raise PastFold(point.a)
        return point

    @property
    def _safe_a(self) -> float:
        """Above it, repulsion outweighs whatever else there is."""
        return (
            2
            * sum(abs(g) for g, term in zip(self.rest, OWNERS, strict=False) if term.bodies == 2)
            / PER_A.sum()
        )

    def towards(self, point: Point, a: float, excited: bool) -> tuple[Point, bool]:
        """The point with this a on one branch, or else the fold; and whether it is the fold."""
        outwards = 1 if excited else -1

        def stride() -> float:  # a little beyond Newton's step
            return min(STRIDE, 1.2 * abs((a - point.a) / (point.slope or 1e-300)) + 1e-4)

        longest = STRIDE
        for count in range(MOST_STEPS + 1):
            if (on_branch := outwards * point.slope > 0) and point.a >= a:
                break
            if count == MOST_STEPS or (
                excited and count > 3 and 0 < 30 * point.slope < a - point.a
            ):
                raise Endless if excited else Lost
            growth = min(stride() if on_branch else 0.03 * (count + 1), longest)
            inner, point = point, self.step(point, outwards * growth)
            longest = 3 * abs(log(point.compactness / inner.compactness))
        longest = STRIDE
        for _ in range(MOST_STEPS):
            outer, point = point, self.step(point, -outwards * min(stride(), longest))
            longest = 2 * abs(log(point.compactness / outer.compactness))
            if longest < 1e-4 and abs(point.slope / outer.slope - 1) < 1e-3 and point.a > a:
                raise Lost(point)  # it creeps towards an end that is no fold
            if outwards * point.slope <= 0:
                point = self.root(lambda x: x.slope, outer, point)[0]
                if point.a > a:
                    return point, True
            if point.a <= a:
                return self.root(lambda x: x.a - a, outer, point)[0], False
        raise Lost

    def step(self, point: Point, growth: float) -> Point:
        """Along the branch by this much in log C, or less where the widths move fast."""
        while True:
            with suppress(Lost, IllConditioned):
                found = point.advanced(growth, self.narrow).relaxed(self.accuracy, self.narrow, 30)
                if isfinite(found.miss) and (not growth or self._joined(point, found)):
                    return found
            if abs(growth := growth / 4) < max(1e-7, 10 * self.accuracy):
                raise Lost(point)

    def _joined(self, first: Point, second: Point) -> bool:
        """Whether a changed as the slopes say. If not, ψ has fallen onto another branch."""
        slopes, way = (first.slope, second.slope), log(second.compactness / first.compactness)
        steepest, mean = max(map(abs, slopes)), sum(slopes) / 2
        slack = (100 * self.accuracy + 1e-6) * (abs(first.a) + steepest)
        return (
            abs(second.a - first.a - mean * way)
            < min(map(abs, slopes)) * abs(way) / 2 + abs(way * (slopes[0] - mean)) + slack
        )

    def root(self, f: Callable[[Point], float], old: Point, new: Point) -> tuple[Point, float]:
        """The zero of f between two points or just beyond, by the Illinois rule, and its error."""
        f_old, f_new, weight = f(old), f(new), 1.0
        best, slope = (new, inf), (f_old - f_new) / log(old.compactness / new.compactness)
        for _ in range(30):
            back = log(old.compactness / new.compactness)
            error = abs(f_new / slope)
            best = min(best, (new, error), key=lambda x: x[1])
            if error < self.accuracy or abs(back) < 10 * new.miss + 1e-12:
                break
            trial = self.step(new, back * f_new / (f_new - weight * f_old))
            if (f_trial := f(trial)) * f_new < 0:
                old, f_old, weight = new, f_new, 1.0
            else:
                weight /= 2 if f_old * f_new < 0 else 1
            new, f_new = trial, f_trial
        if best[1] > 1e-3:  # f jumps, from one fixed point to another
            raise Lost(old)
        return best

    def _single(self, a: float) -> Point:
        """One Gaussian, from the side of large a, where a Feshbach ramp starts."""
        traps = np.sqrt(self.rest[TRAP])[
            [self.ansatz.axes.index(g) for g in range(self.ansatz.groups)]
        ]
        widths = np.maximum(traps / 2, 0.03 if self.rest[TRAP].min() == 0 else 0)
        for _ in range(40):
            with suppress(Lost):
                point = Point.single(self.rest, PER_A, widths[None], self.narrow)
                point = point.relaxed(self.accuracy, self.narrow, 200)
                if isfinite(point.miss) and point.slope < 0 and point.a > max(a, self._safe_a):
                    return point
            widths = widths / 3
        raise Lost

    def _grown(self, start: Point, excited: bool) -> list[Point]:
        """With one more Gaussian, at the same C. Those that settled on the branch come first."""
        found = []
        for widths in _additions(rounded(start.widths)):
            with suppress(Lost, IllConditioned):
                point = start.with_widths(self.rest, widths, self.narrow)
                found.append(point.relaxed(self.accuracy, self.narrow, 120))
        if not found:
            raise Irregular
        lowest = found[0].energy_less_a

        def rank(point: Point) -> tuple[bool, bool, float]:
            energy = rounded(point.energy_less_a - lowest).item()
            return point.miss == inf, (point.slope > 0) != excited, energy

        return sorted(found, key=rank)


def _lower(point: Point, other: Point) -> bool:
    """Whether it has less energy than another at the same a, and so is not the same one."""
    gain = rounded(other.energy_less_a - point.energy_less_a).item()
    gain += point.a * (other.compactness - point.compactness)
    return gain > 1e-11 * (
        abs(rounded(point.energy_less_a).item()) + abs(point.a) * point.compactness
    )


def _additions(A: NDArray) -> Iterator[NDArray]:
    """First guesses at the widths [k, group], with one more Gaussian."""
    sizes, groups = np.abs(A).prod(axis=1), A.shape[1]
    narrowest, widest = np.abs(A[sizes.argmax()]), np.abs(A[sizes.argmin()])
    yield np.vstack([A, 2.5 * narrowest])
    yield np.vstack([0.6 * widest, A])
    mean = np.exp(np.log(np.abs(A)).mean(axis=0))
    for g in range(groups if groups > 1 else 0):  # a correction along one axis
        yield np.vstack([A, mean * np.where(np.arange(groups) == g, 2.2, 1.05)])
    if len(A) > 1:
        yield np.geomspace(0.8 * widest, 1.8 * narrowest, len(A) + 1)
    for k in np.flatnonzero(~A.imag.any(axis=1))[:2]:  # a flat top, as repulsion makes it
        pair = A[k] * np.exp([[0.2 + 0.4j], [0.2 - 0.4j]])
        yield np.vstack([A[:k], pair, A[k + 1 :]])
