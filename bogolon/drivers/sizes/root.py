"""The root of a function whose every value costs a whole solution."""

from collections.abc import Callable

from bogolon.errors import ConvergenceError

MOST_STEPS = 60


class LevelsOff(Exception):
    """The function tends to a limit on this side of its root."""


def find_root(
    f: Callable[[float], float],
    x: float,
    slope: float,
    tol: float,
    reach: float,
    known: tuple[float, float] | None = None,
) -> None:
    """Call f until |f| < tol: secant steps of at most `reach`, kept inside any bracket.

    f is nearly linear, with about this `slope`. `known` is a point (x, f(x)).
    """
    sides = {known[1] > 0: known[0]} if known else {}
    for _ in range(MOST_STEPS):
        y = f(x)
        sides[y > 0] = x
        if abs(y) < tol or (len(sides) == 2 and abs(sides[True] - sides[False]) < tol):
            return
        if known:
            if len(sides) == 1 and abs(x - known[0]) > 0.9 * reach and abs(1 - known[1] / y) < 0.01:
                raise LevelsOff
            slope = (y - known[1]) / (x - known[0]) or slope
        known, x = (x, y), x - max(-reach, min(reach, y / slope))
        if len(sides) == 2 and not min(sides.values()) < x < max(sides.values()):
            x = sum(sides.values()) / 2
    raise ConvergenceError("the number of particles did not settle: try a larger --tol")
