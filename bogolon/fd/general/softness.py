"""How near a sector is to its threshold: the least ratio of f·L₊f to f·L₋f.

It has the sign of the lowest ω², and takes one vector and no dense eigenproblem. It is 1 without
interactions and falls about linearly with a, so it shows a roton long before ω² does.
"""

import numpy as np
from scipy.linalg import eigh

from bogolon.fd.general.basis import Basis, Orders
from bogolon.fd.general.bdg import Band
from bogolon.fd.general.coupling import linearised, sketched
from bogolon.fd.general.equation import Diverged
from bogolon.fd.general.linearisation import DENSE
from bogolon.fd.general.solution import Solution
from bogolon.fd.general.subspace import ITERATIONS, Subspace, orthonormal
from bogolon.fd.general.symmetries import fixed_modes
from bogolon.results.oscillators import Array

LIFT = 0.1  # of the kinetic energy, added to L₋, which tunnelling makes all but singular
GAP = 0.3  # the ratio of most functions lies at least so far above the least
ROWS = 24  # of the subspace


def dense_block(state: Solution) -> int:
    """The most functions in a sketch. A large block misjudges dipoles, and then only costs."""
    plain = state.equation.external is None and not state.equation.local.others
    return DENSE[0] // 2 if plain and state.equation.model.a_dd else DENSE[1]


def softness(state: Solution, orders: Orders, start: Band | None = None) -> Band:
    """As the `lowest` of a band at rest, in which u = v. Only near 0 has it many digits."""
    operator = linearised(state, orders)
    basis, lift = operator.basis, LIFT * state.parts["kinetic"]
    excluded = _excluded(state, basis, orders)
    plus = Subspace(operator.plus, excluded)
    minus = Subspace(lambda f: operator.minus(f) + lift * f, excluded)

    sketch = sketched(operator, 0, dense_block(state))
    low, metric = sketch.low, np.abs(sketch.minus) + lift
    ratios = sketch.plus / metric
    try:
        ratios[low], dense = eigh(sketch.low_plus, sketch.low_minus + lift * np.eye(len(low)))
    except np.linalg.LinAlgError:
        raise Diverged("the state has a node, or its basis is too coarse") from None

    def into(row: Array) -> Array:
        turned = sketch.into(row)
        found = turned / np.sqrt(metric)
        found[low] = turned[low] @ dense
        return found

    def out_of(shares: Array) -> Array:
        turned = shares / np.sqrt(metric)
        turned[low] = dense @ shares[low]
        return sketch.out_of(turned[None])

    # Something of every soft function, lest a mode be missed that the start has nothing of.
    soft = np.maximum(1 - np.maximum(ratios, 0), 0) ** 2 + 0.01 * lift / metric
    new = orthonormal(out_of(np.random.default_rng(0).normal(size=basis.size) * soft), excluded)
    if start:
        new *= min(abs(start.lowest), 1) / 2
        new += basis.taken_from(start.basis, start.widest).ravel()
    for _ in range(ITERATIONS):
        added = plus.extend(new) and minus.extend(new)
        values, x = eigh(plus.matrix, minus.matrix, check_finite=False)
        x, value = x.T[:3], values[0]
        residual = x[0] @ plus.images - value * (x[0] @ minus.images)
        residual = into(residual - excluded @ residual @ excluded)
        correction = residual / np.maximum(np.abs(ratios - value), GAP)
        error = residual @ correction
        if (
            error < max(1e-4 * abs(value), 3e-3 * value**2, state.equation.accuracy / 30)
            or not added
        ):
            f, one = x[:1] @ plus.rows, np.ones(1, bool)
            return Band(basis, values[:1], f, f, f, error * one, {}, f, one, state.motion)
        new = out_of(correction)
        plus.restart(x, ROWS)
        minus.restart(x, ROWS)
    raise Diverged("the iteration for the softest mode did not converge")


def ratio(state: Solution, orders: Orders, mode: Band) -> float:
    """Of a nearby state's softest mode. To first order that is this state's softness."""
    operator = linearised(state, orders)
    f = orthonormal(mode.f, _excluded(state, operator.basis, orders))[0]
    return float(f @ operator.plus(f) / (f @ operator.minus(f) + LIFT * state.parts["kinetic"]))


def _excluded(state: Solution, basis: Basis, orders: Orders) -> Array:
    """ψ itself, and what holds the modes that a symmetry fixes."""
    rows = [*fixed_modes(state, basis, orders).values()] if any(orders) else state.directions
    return orthonormal(np.reshape(rows, (-1, basis.size)))
