"""The root of a function whose every value costs a whole solution."""

from collections.abc import Callable

from bogolon.errors import ConvergenceError

MOST_STEPS = 60


class LevelsOff(Exception):
    """The function tends to a limit, or turns back, before it reaches 0."""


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
    values: dict[float, float] = {}
    for _ in range(MOST_STEPS):
        y = values[x] = f(x)
        sides[y > 0] = x
        if abs(y) < tol or (len(sides) == 2 and abs(sides[True] - sides[False]) < tol):
            return
        best = min(values, key=lambda at: abs(values[at]))
        if len(sides) == 1 and min(values) < best < max(values):
            known = (left := max(at for at in values if at < best)), values[left]
            right = min(at for at in values if at > best)
            x, y = _beyond_zero(f, left, right, sign=1 if y > 0 else -1)
            sides = {y > 0: x, known[1] > 0: left}
        if known:
            if len(sides) == 1 and abs(x - known[0]) > 0.9 * reach and abs(1 - known[1] / y) < 0.01:
                raise LevelsOff
            slope = (y - known[1]) / (x - known[0]) or slope
        known, x = (x, y), x - max(-reach, min(reach, y / slope))
        if len(sides) == 2 and not min(sides.values()) < x < max(sides.values()):
            x = sum(sides.values()) / 2
    raise ConvergenceError("the search in physical units did not settle: try a larger --tol")


def _beyond_zero(
    f: Callable[[float], float], left: float, right: float, sign: int
) -> tuple[float, float]:
    """The extremum of f in between, if f has changed its sign there."""
    from scipy.optimize import minimize_scalar

    found = minimize_scalar(lambda x: sign * f(x), bounds=(left, right), options={"xatol": 1e-2})
    if found.fun > 0:
        raise LevelsOff
    return float(found.x), sign * float(found.fun)
