"""Which sectors can go soft, and how soft each of them is."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import product
from math import ceil, pi, sqrt

import numpy as np

from bogolon import progress
from bogolon.errors import ConvergenceError
from bogolon.fd.general.basis import Basis, Orders, sector_of
from bogolon.fd.general.bdg import Band, band, in_each_sector, indefinite
from bogolon.fd.general.softness import softness
from bogolon.fd.general.solution import Solution

HIGHEST_M = 400
FIRM = 0.1  # of `softness`: far more than a finer basis can take away
GLANCE = 1e-3  # the relative accuracy of ω² that tells its sign


def survey(
    state: Solution, sectors: Sequence[Orders], edge: Callable[[Basis], float] = lambda _: np.inf
) -> dict[Orders, Band]:
    """The lowest modes of each sector. `edge` is the frequency at which its continuum begins."""

    def glance(orders: Orders) -> Band:
        progress.report(f"stability of {sector_of(state.equation.model.geometry, orders)}")
        return band(state, orders, accuracy=GLANCE, edge=edge)

    return in_each_sector(glance, state, sectors)


def infirm(state: Solution, sectors: Sequence[Orders]) -> dict[Orders, Band]:
    """The softness of those that are not far from growing. It costs less than their modes."""
    found = in_each_sector(partial(softness, state), state, sectors)
    return {orders: x for orders, x in found.items() if x.lowest < FIRM}


def softest(bands: Mapping[Orders, Band]) -> Orders | None:
    return min(bands, key=lambda orders: bands[orders].lowest, default=None)


def doubtful(state: Solution, sample: bool = False) -> list[Orders]:
    """The sectors that are not stable for certain, or a sample of them."""
    thin = sample and not state.equation.model.nodal
    return [x for x in _doubtful(state) if not (thin and x[0] % 2 ** (x[0] // 8).bit_length())]


def _doubtful(state: Solution) -> Sequence[Orders]:
    model = state.equation.model
    parities = [(0,) if axis.whole else (0, 1) for axis in state.basis.axes]
    if model.nodal:
        return [x for x in _nodal(state, parities) if state.can_grow or indefinite(model, x)]
    if not state.can_grow:
        return []
    if not model.geometry.radial:
        return list(product(*parities))
    even = _centrifugal(state)
    if parities[1:] != [(0, 1)]:
        return list(product(range(even), *parities[1:]))
    # With the dipolar term at its worst, L₊ rises with m. Once that is positive, so is the true
    # L₊ for every higher m. It mostly is at once for odd modes, which must bend along z too.
    odd = 1
    while odd < even and band(state, (odd, 1), accuracy=GLANCE, worst=True).lowest <= 0:
        odd += 1 + odd // 3
    return [(m, 0) for m in range(even)] + [(m, 1) for m in range(min(odd, even))]


def _nodal(state: Solution, parities: Sequence[Orders]) -> Iterator[Orders]:
    """Up to the m from which on no direction lowers the energy, so that nothing can grow.

    Past |S| the barriers of u and v rise with m, and so does M with the dipoles at their worst.
    """
    model = state.equation.model
    if not model.geometry.radial:
        yield from product(*parities)
        return
    S, barrier = abs(model.charge), _centrifugal(state) if state.can_grow else 0
    for rest in product(*parities[1:]):
        # A vortex has L₋ ≥ 0 again where v has its own order: (m - S)² - S² ≥ barrier² does.
        lacks_plane = any(k and x in model.odd for k, x in zip(rest, "z", strict=False))
        sure = HIGHEST_M if lacks_plane else S + ceil(sqrt(S**2 + barrier**2))
        m = max(2 * S, 1)
        while m < sure and band(state, (m, *rest), accuracy=GLANCE, worst=True).negatives:
            m += 1 + m // 4
        yield from ((k, *rest) for k in range(min(m, sure)))


def _centrifugal(state: Solution) -> int:
    """An m from which on the centrifugal barrier outweighs the attraction at every point.

    L₋ ≥ m²/ρ², since ψ has no node; and V(k) ≥ V_min - 8π monopolar ρ²/m², since k² ≥ m²/ρ².
    The same holds for l and r.
    """
    model, rho = state.equation.model, np.ix_(*(axis.nodes for axis in state.basis.axes))[0]
    local = state.softness * rho**2 * max(x.mass for x in model.species)
    gravity = -8 * pi * model.strengths["monopolar"] * rho**4 * state.density
    m = ceil(sqrt(np.max(local + np.sqrt(local**2 + gravity))))  # m⁴ = 2 local m² + gravity
    if m > HIGHEST_M:
        raise ConvergenceError(
            f"stability cannot be decided: modes up to m = {m} could be soft, and the limit is "
            f"{HIGHEST_M}. Choose a larger a or a rounder trap"
        )
    return max(m, 1)
