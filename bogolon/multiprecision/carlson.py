"""J(n) = ∫₀^∞ Π (s + t)^(-n - d/2) dt, over groups of d axes, from Carlson's R_F and R_D.

Partial fractions, integration by parts and homogeneity give the rest. No quadrature is needed.
"""

from collections.abc import Sequence
from itertools import combinations

from mpmath import mp

from bogolon.multiprecision.functions import Number

Powers = tuple[int, ...]  # one for each group of axes


def raised(powers: Powers, group: int, by: int = 1) -> Powers:
    return tuple(n + by * (g == group) for g, n in enumerate(powers))


class Carlson:
    """For Re s > 0 and Σ n ≤ `order`, to the precision in force."""

    def __init__(self, s: Sequence[Number], dimensions: Powers, order: int) -> None:
        # Each order divides by a difference of the s. So part them by less than their last bit,
        # and carry the bits that cancel.
        self.dimensions, self.bits = dimensions, mp.prec + 20
        with mp.workprec(self.bits + 20):
            self.s = [x + x * mp.ldexp(g, -self.bits) for g, x in enumerate(s)]
        least = min(map(abs, [*self.s, *(x - y for x, y in combinations(self.s, 2))]))
        self.bits += order * int(mp.mag(max(map(abs, s)) / least))
        with mp.workprec(self.bits):
            self._axes = [x for x, d in zip(self.s, dimensions, strict=True) for _ in range(d)]
            self._root = 1 / mp.fprod(map(mp.sqrt, self._axes))
        self._known: dict[Powers, Number] = {}

    def __call__(self, n: Powers, power_of_t: int = 0) -> Number:
        """With a factor t^power_of_t, which may not exceed the last n."""
        if power_of_t:
            lower, j = raised(n, len(n) - 1, -1), power_of_t - 1
            return self(lower, j) - self.s[-1] * self(n, j)
        if n not in self._known:
            with mp.workprec(self.bits):
                self._known[n] = self._reduced(n)
        return self._known[n]

    def _reduced(self, n: Powers) -> Number:
        s, d, present = self.s, self.dimensions, [g for g, power in enumerate(n) if power]
        if not present:
            return 2 * mp.elliprf(*self._axes)
        g, lower = present[0], raised(n, present[0], -1)
        if len(present) > 1:  # partial fractions
            return (self(lower) - self(raised(n, present[1], -1))) / (s[g] - s[present[1]])
        others = [h for h in range(len(n)) if h != g]
        if n[g] > 1 or not others:  # by parts: Σ (n + d/2) J(n + 1) is the integrand at t = 0
            rest = mp.fsum(d[h] * self(raised(lower, h)) for h in others)
            return (2 * self._root / s[g] ** lower[g] - rest) / (2 * lower[g] + d[g])
        if g == 2:
            return 2 * mp.elliprd(*s) / 3
        # Homogeneity, Σ d s J(1) = J(0), less the relation above, which removes one more group.
        removed, *kept = (s[h] for h in others)
        rest = mp.fsum((x - removed) * self((0, 0, 1)) for x in kept)
        return (self(lower) - 2 * removed * self._root - rest) / (d[g] * (s[g] - removed))
