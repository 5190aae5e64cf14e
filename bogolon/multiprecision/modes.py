"""The Bogoliubov frequencies of one sector about a polished state: ω² f = L₋ L₊ f."""

import numpy as np
from mpmath import mp

from bogolon.multiprecision import functions, linear
from bogolon.multiprecision.carlson import Powers
from bogolon.multiprecision.ellipsoids import Ellipsoids
from bogolon.multiprecision.functions import Array, Couplings, Number
from bogolon.multiprecision.gaussians import Spheres, between, monopole_weight
from bogolon.multiprecision.state import State


def jacobian_band(state: State) -> list[Number]:
    """The state's own block of the flow's Jacobian, where amplitudes and widths both respond."""
    S, N = state.forms[0], len(state.c)
    U = np.kron(np.eye(len(state.orders), dtype=int).astype(object), _real_parts(state.widths))
    return _frequencies(U, S, *state.hessians, S[:, :N] @ state.c)


def polynomial_band(state: State, degrees: Powers, in_exponent: bool) -> list[Number]:
    """The block of ellipsoids times 1 + d P, or times exp(d P), which is curved in d."""
    g = state.gaussians
    assert isinstance(g, Ellipsoids)
    S = g.sector_overlap(degrees)
    field = state.direct(g.direct(degrees)) - S * state.mu
    minus = g.sector_one_body(degrees, degrees) + field
    plus = minus + 2 * state.exchange(g.exchange(degrees))
    if in_exponent:
        curvature = np.diag((g.sector_one_body(degrees, g.zero) + field) @ state.c / state.c)
        minus, plus = minus - curvature, plus + curvature
    return _frequencies(_real_parts(state.widths), S, minus, plus, None)


def galerkin_band(couplings: Couplings, state: State, l: int, widths: Array) -> list[Number]:
    """In the orbitals r^l exp(-B r²). With the state's own widths it is the Jacobian's block."""
    c, n = state.c.tolist(), len(widths)
    mean_field, response = functions.two_body(couplings, 0, l, 0), functions.two_body(couplings, l)
    density, sums = state.density.tolist(), state.gaussians.sums.tolist()
    products = (widths[:, None] + state.widths).tolist()

    def direct(i: int, k: int) -> Number:
        x = widths[i] + widths[k]
        return mp.fdot(density, [mean_field(x, y) for y in sums])

    def exchange(i: int, k: int) -> Number:
        return mp.fdot(c, [mp.fdot(c, [response(x, y) for y in products[k]]) for x in products[i]])

    S, weight = between(functions.overlap(l), widths), monopole_weight()
    minus = between(functions.one_body(couplings, l), widths) - S * state.mu
    assert isinstance(state.gaussians, Spheres)
    cube = state.gaussians.three_body(state.c, l, widths)
    minus += linear.symmetric(n, direct) * weight + cube
    plus = minus + linear.symmetric(n, exchange) * (2 * weight) + 4 * cube
    psi = None
    if l == 0:
        psi = state.gaussians.overlap(0, 0, widths) @ state.c
    return _frequencies(_real_parts(widths), S, minus, plus, psi)


def integral_count(gaussians: int, orbitals: int) -> int:
    """The two-body integrals that `galerkin_band` evaluates."""
    return orbitals * (orbitals + 1) // 2 * (gaussians * (3 * gaussians + 1) // 2)


def _frequencies(U: Array, S: Array, minus: Array, plus: Array, psi: Array | None) -> list[Number]:
    """omega + i growth, by ascending Re ω². `psi`, its overlaps, marks the gauge mode."""
    U = U * linear.unit_diagonal(S)
    factor = mp.cholesky(linear.matrix(_real(linear.congruent(U, S))))
    X = linear.product(linear.array(mp.inverse(factor)), U)  # its rows are real and orthonormal
    if psi is not None:  # Householder's reflection takes ψ to the first row; the rest keep the norm
        v = _real(X @ psi)
        v[0] += mp.sqrt(v @ v) * (1 if v[0] > 0 else -1)
        X = (X - np.outer(v, v @ X) * (2 / (v @ v)))[1:]
    squares = _squares(*(_real(linear.congruent(X, form)) for form in (minus, plus)))
    roots = [mp.sqrt(square) for square in sorted(squares, key=mp.re)]
    return [mp.zero] * (psi is not None) + roots


def _squares(minus: Array, plus: Array) -> list[Number]:
    if not len(minus):
        return []
    try:
        R = linear.array(mp.cholesky(linear.matrix(minus)))
    except ValueError:  # L₋ is indefinite, so ω² may be complex: list one of each pair
        values = mp.eig(linear.matrix(linear.product(minus, plus)), right=False)
        values = values[0] if isinstance(values, tuple) else values  # as it is for a 1 × 1 matrix
        values = [v.real if abs(v.imag) < mp.sqrt(mp.eps) * abs(v) else v for v in values]
        return [value for value in values if value.imag >= 0]
    return list(mp.eigsy(linear.matrix(linear.congruent(R.T, plus)), eigvals_only=True))


def _real_parts(widths: Array) -> Array:
    """Combines each Gaussian with that of the conjugate width into real functions."""
    U = np.eye(len(widths), dtype=int).astype(object)
    rows = widths.reshape(len(widths), -1)
    for k, row in enumerate(rows):
        partner = int(np.argmin(abs(rows - linear.each(mp.conj, row)).sum(axis=1)))
        if partner > k:
            U[np.ix_([k, partner], [k, partner])] = [[1, 1], [mp.j, -mp.j]]
    return U


def _real(values: Array) -> Array:
    return linear.each(mp.re, values)
