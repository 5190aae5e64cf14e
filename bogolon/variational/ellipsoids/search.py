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
from bogolon.variational.core.failures import IllConditioned, Lost, PastFold
from bogolon.variational.ellipsoids.ansatz import OWNERS, PER_A, TRAP, Ansatz, Floats
from bogolon.variational.ellipsoids.engine import Point

ROUGH = 1e-4  # the accuracy of the widths on the way to N
SEARCHABLE = 1e11  # the cond K up to which float64 can find a fixed point, if not its digits
STRIDE = 0.4  # the longest step along a branch, in log C
MOST_STEPS = 300


class Irregular(Exception):
    """Every descent of the energy left the ansatz."""


class Endless(Exception):
    """The excited branch shrinks to a point before it reaches this a."""


@dataclass(frozen=True)
class Search:
    ansatz: Ansatz
    rest: Floats  # the couplings at a = 0
    narrow: float  # the cond K up to which it works in float64
    accuracy: float = 1e-10

    def candidates(self, a: float, excited: bool) -> Iterator[Point]:
        """Fixed points with about this a, or about at the fold if it lies above. Lowest first."""
        rough = replace(self, accuracy=ROUGH, narrow=inf if self.narrow == inf else SEARCHABLE)
        found = [rough._single(a)]
        for N in range(2, self.ansatz.N + 1):
            progress.report(f"{N} Gaussians", N - 1, self.ansatz.N)
            start = found[0]
            if isfinite(start.miss):
                with suppress(Lost, IllConditioned, Endless):
                    start = rough.towards(start, a, excited)[0]
            found = rough._grown(start)
        if not isfinite(found[0].miss):
            raise Irregular
        return (point for point in found if isfinite(point.miss))

    def state(self, a: float, excited: bool, near: Point | None = None) -> Point:
        """Nearly the fixed point at this a: `settled` gives its last digits."""

        def reach(start: Point) -> Point:
            point, at_fold = self.towards(self.step(start, 0), a, excited)
            if at_fold:
                raise PastFold(point.a)
            return point

        return first_success(reach, iter([near]) if near else self.candidates(a, excited))

    def towards(self, point: Point, a: float, excited: bool) -> tuple[Point, bool]:
        """The point with this a on one branch, or else the fold; and whether it is the fold."""
        outwards = 1 if excited else -1

        def stride() -> float:  # a little beyond Newton's step
            return min(STRIDE, 1.2 * abs((a - point.a) / (point.slope or 1e-300)) + 1e-4)

        for count in range(MOST_STEPS + 1):
            if (on_branch := outwards * point.slope > 0) and point.a >= a:
                break
            if count == MOST_STEPS or (
                excited and count > 3 and 0 < 30 * point.slope < a - point.a
            ):
                raise Endless if excited else Lost
            point = self.step(point, outwards * (stride() if on_branch else 0.03 * (count + 1)))
        for _ in range(MOST_STEPS):
            outer, point = point, self.step(point, -outwards * stride())
            if outwards * point.slope <= 0:
                point = self.root(lambda x: x.slope, outer, point)[0]
                if point.a > a:
                    return point, True
            if point.a <= a:
                return self.root(lambda x: x.a - a, outer, point)[0], False
        raise Lost

    def step(self, point: Point, growth: float) -> Point:
        """Along the branch by this much in log C, or less where the widths move fast."""
        for share in (1, 0.25, 0.05):
            with suppress(Lost, IllConditioned):
                guess = point.advanced(share * growth, self.narrow)
                if isfinite((found := guess.relaxed(self.accuracy, self.narrow, 40)).miss):
                    return found
        raise Lost

    def root(self, f: Callable[[Point], float], old: Point, new: Point) -> tuple[Point, float]:
        """Where f changes sign between two points, by the Illinois rule, and its error in log C."""
        f_old, f_new, weight = f(old), f(new), 1.0
        best = new, inf
        for _ in range(60):
            back = log(old.compactness / new.compactness)
            error = abs(back * f_new / (f_new - f_old)) if f_new else 0.0
            best = min(best, (new, error), key=lambda x: x[1])
            if error < self.accuracy or abs(back) < 10 * new.miss:
                break
            trial = self.step(new, back * f_new / (f_new - weight * f_old))
            if (f_trial := f(trial)) * f_new < 0:
                old, f_old, weight = new, f_new, 1.0
            else:
                weight /= 2
            new, f_new = trial, f_trial
        return best

    def _single(self, a: float) -> Point:
        """One Gaussian, from the side of large a, where a Feshbach ramp starts."""
        traps = np.sqrt(self.rest[TRAP])[
            [self.ansatz.axes.index(g) for g in range(self.ansatz.groups)]
        ]
        widths = np.maximum(traps / 2, 0.03 if self.rest[TRAP].min() == 0 else 0)
        # Above this a, repulsion outweighs whatever else there is.
        safe = 2 * np.abs(self.rest[[term.bodies == 2 for term in OWNERS]]).sum() / PER_A.sum()
        for _ in range(40):
            with suppress(Lost):
                point = Point.single(self.rest, PER_A, widths[None], self.narrow)
                point = point.relaxed(self.accuracy, self.narrow, 200)
                if isfinite(point.miss) and point.slope < 0 and point.a > max(a, safe):
                    return point
            widths = widths / 3
        raise Lost

    def _grown(self, start: Point) -> list[Point]:
        """With one more Gaussian, at the same C. Those that settled come first, by their energy."""
        found = []
        for widths in _additions(rounded(start.widths)):
            with suppress(Lost, IllConditioned):
                point = start.with_widths(self.rest, widths, self.narrow)
                found.append(point.relaxed(self.accuracy, self.narrow, 120))
        if not found:
            raise Irregular
        lowest = found[0].energy_less_a
        return sorted(
            found, key=lambda x: (x.miss == inf, rounded(x.energy_less_a - lowest).item())
        )


def first_success(attempt: Callable[[Point], Point], starts: Iterator[Point]) -> Point:
    for start in starts:
        with suppress(Lost, IllConditioned):
            return attempt(start)
    raise Lost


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
