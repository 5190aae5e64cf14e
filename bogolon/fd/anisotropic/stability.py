"""Which sectors can go soft, and how soft each of them is."""

from collections.abc import Mapping
from itertools import product

from bogolon import progress
from bogolon.errors import ConvergenceError
from bogolon.fd.anisotropic.basis import Orders, sector_of
from bogolon.fd.anisotropic.bdg import Band, band
from bogolon.fd.anisotropic.solution import Solution, safe_a

HIGHEST_M = 400
GLANCE = 1e-4  # the relative accuracy of ω² that tells its sign


def survey(state: Solution, known: Mapping[Orders, Band] | None = None) -> dict[Orders, Band]:
    """The lowest modes of every sector that is not stable for certain. `known` ones are kept."""
    found = dict(known or {})
    for orders in _doubtful(state):
        if orders not in found:
            progress.report(f"stability of {sector_of(orders)}")
            found[orders] = band(state, orders, accuracy=GLANCE)
    return found


def softest(bands: Mapping[Orders, Band]) -> Orders | None:
    return min(bands, key=lambda orders: bands[orders].lowest, default=None)


def _doubtful(state: Solution) -> list[Orders]:
    model = state.equation.model
    if state.a >= safe_a(model) and not model.monopolar:
        return []  # V(k) ≥ 0, so L₊ ≥ L₋ ≥ 0
    if len(state.basis.axes) == 3:
        return list(product((0, 1), repeat=3))
    return [(m, parity) for parity in (0, 1) for m in range(_stable_from(state, parity))]


def _stable_from(state: Solution, parity: int) -> int:
    """An m from which on all are stable.

    With the dipolar term at its worst, L₊ depends on m only through m²/ρ² and the weakening 1/r
    exchange. So it rises with m, and once it is positive the true L₊ is so for every higher m.
    """
    m = 2 - parity  # the lower ones hold the gauge mode and those of the centre of mass
    while band(state, (m, parity), accuracy=GLANCE, worst=True).lowest <= 0:
        if (m := m + 1 + m // 3) > HIGHEST_M:
            raise ConvergenceError(
                f"stability cannot be decided: modes beyond m = {HIGHEST_M} could be soft. "
                "Choose a larger a or a rounder trap"
            )
    return m
