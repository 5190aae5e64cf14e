"""The summands of K and h for one combination of indices, in the notation of the appendix.

They are composed of the very pieces that the kernels are generated from. The ket is term
(k; l1, m1) of ψ and the bra is term (l; l2, m2); the density is (i; l3, m3) times (j; l4, m4)*.
"""

from functools import cache

import sympy as sp

from bogolon.codegen import ansatz, integrals
from bogolon.codegen.hamiltonian import OneBody, TwoBody, monopolar
from bogolon.codegen.spherical import angular
from bogolon.codegen.spherical.angular import Channel

l1, l2, l3, l4 = sp.symbols("l1:5", integer=True, nonnegative=True)
m1, m2, m3, m4 = sp.symbols("m1:5", integer=True)
# A_kl = A_k + A_l*. It is declared positive to simplify powers; all holds for Re A_kl > 0.
A_kl, A_ij = sp.symbols("A_kl A_ij", positive=True)
A_k, gamma_kl, gamma_ij = sp.symbols("A_k gamma_kl gamma_ij")
d_k1, d_k2, d_l1, d_l2, d_i3, d_j4 = sp.symbols("d_k1 d_k2 d_l1 d_l2 d_i3 d_j4")  # d^k_{l1 m1} …

FEW_ORDERS = 4

Terms = list[tuple[sp.Expr, sp.Expr]]  # a sum of (angular number) × (radial expression)


@cache
def factor(parameter: sp.Symbol | None) -> tuple[sp.Expr, int]:
    """The weight and order of the orbital in ∂ψ/∂parameter, or for None in ψ itself."""
    return (ansatz.amplitude(), 0) if parameter is None else ansatz.tangent(parameter)


@cache
def between_orbitals(term: OneBody, l: sp.Expr, q: int, p: int) -> sp.Expr:
    """⟨orbital(l, A_l, q)|term|orbital(l, A_k, p)⟩, with the term's coupling."""
    values = {ansatz.l: l, integrals.p: p, ansatz.A: A_k}
    return term.coupling * sp.Add(
        *(
            weight.subs(values) * integrals.moment(l + p + q + j, A_kl + integrals.damping(term))
            for j, weight in integrals.one_body(term).items()
        )
    )


@cache
def between_densities(term: TwoBody, L: int, q: int, p: int) -> sp.Expr:
    """The term's integral between orbital(L, A_kl, q) and orbital(L, A_ij, p), uncoupled."""
    if q > FEW_ORDERS:  # one more derivative by -A_kl; SymPy needs minutes to take 40 at once
        lower = sp.expand_mul(between_densities(term, L, q - 1, p).subs(A_kl + A_ij, integrals.s))
        return (-lower.diff(A_kl) - lower.diff(integrals.s)).xreplace({integrals.s: A_kl + A_ij})
    expression = integrals.two_body(term).expression(sp.Integer(L), q, p)
    return expression.xreplace({integrals.x: A_kl, integrals.y: A_ij})


@cache
def spherical_weight(bodies: int) -> sp.Expr:
    """The angular factor about a spherical state, which enters each density through Y_00."""
    return angular.gaunt((0, 0), (0, 0), (0, 0)) ** (2 * bodies - 2)


@cache
def multipoles(bra: Channel, ket: Channel) -> dict[Channel, sp.Expr]:
    """The weights of the Y_LM in Y*_bra Y_ket."""
    sign, mirror = angular.conjugate(bra)
    weights, M = {}, mirror[1] + ket[1]
    for L in range(abs(M), bra[0] + ket[0] + 1):
        phase, conjugate = angular.conjugate((L, M))
        if weight := angular.gaunt(mirror, ket, conjugate):
            weights[L, M] = sign * phase * weight
    return weights


def angular_weights(c1: Channel, c2: Channel, c3: Channel, c4: Channel) -> dict[int, sp.Expr]:
    """For each L, the overlap of that multipole of Y*_2 Y_1 with the same one of Y*_4 Y_3."""
    left, right = multipoles(c2, c1), multipoles(c3, c4)  # the second is conjugated
    return {L: times(weight, right[L, M]) for (L, M), weight in left.items() if (L, M) in right}


@cache
def times(first: sp.Expr, second: sp.Expr) -> sp.Expr:
    """Few distinct products occur, and SymPy is slow to multiply roots."""
    return first * second


def one_body_element(term: OneBody, bra: sp.Symbol, ket: sp.Symbol | None = None) -> sp.Expr:
    """The summand of ⟨∂ψ/∂bra|term|∂ψ/∂ket⟩, or of ⟨∂ψ/∂bra|term|ψ⟩, for symbolic l.

    The harmonics are orthonormal, so one channel remains: a d's own, or else (l1, m1).
    """
    both = bra == ket == ansatz.d
    l, d_l, d_k = (l2, d_l2, d_k2) if bra == ansatz.d and not both else (l1, d_l1, d_k1)
    deltas = sp.KroneckerDelta(l1, l2) * sp.KroneckerDelta(m1, m2) if both else 1
    radial = between_orbitals(term, l, factor(bra)[1], factor(ket)[1])
    return deltas * _weights(bra, ket, d_l, d_k, gamma_kl) * radial


def interaction(term: TwoBody, order: int, *channels: Channel) -> Terms:
    """The bare integral of four orbitals, with a further r^(2 order) in the bra."""
    left, right = channels[0][0] + channels[1][0], channels[2][0] + channels[3][0]
    return [
        (weight, between_densities(term, L, (left - L) // 2 + order, (right - L) // 2))
        for L, weight in angular_weights(*channels).items()
    ]


def two_body_element(term: TwoBody, bra: sp.Symbol, *channels: Channel) -> Terms:
    """The summand of ⟨∂ψ/∂bra|term|ψ⟩ for the channels 1 to 4."""
    return [
        (weight, times(_prefactor(term, bra), radial))
        for weight, radial in interaction(term, factor(bra)[1], *channels)
    ]


@cache
def _prefactor(term: TwoBody, bra: sp.Symbol) -> sp.Expr:
    density = _weights(None, None, d_j4, d_i3, gamma_ij)
    coupling = term.coupling.subs(monopolar, 1)  # the switch is on
    return coupling * _weights(bra, None, d_l2, d_k1, gamma_kl) * density


def _weights(
    bra: sp.Symbol | None, ket: sp.Symbol | None, d_bra: sp.Expr, d_ket: sp.Expr, total: sp.Expr
) -> sp.Expr:
    """The bra's weight, conjugated, times the ket's, where total = γ_ket + γ_bra*."""
    own = sp.Dummy("gamma")
    left = factor(bra)[0].subs({ansatz.d: d_bra, ansatz.gamma: own})
    right = factor(ket)[0].subs({ansatz.d: d_ket, ansatz.gamma: total - sp.conjugate(own)})
    return sp.powsimp(sp.conjugate(left) * right)
