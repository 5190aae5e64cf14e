"""The radial integrals of K and h between orbitals, for symbolic l, in the kernels' form.

Everything reduces to the moments M_n(s) = ∫ r^(2n) exp(-s r²) dr, where s is a sum of widths.
A further factor r² is a derivative by -s, which takes M_n to M_(n+1).
"""

from dataclasses import dataclass
from functools import cache

import sympy as sp

from bogolon.codegen.ansatz import A, l, orbital, r
from bogolon.codegen.hamiltonian import OneBody, TwoBody
from bogolon.codegen.radial import gaussian_integral, monomials

L, p = sp.symbols("L p", integer=True, nonnegative=True)
x, y, s = sp.symbols("x y s", positive=True)  # the widths of two densities, and their sum


def moment(n: sp.Expr, width: sp.Expr) -> sp.Expr:
    return gaussian_integral(2 * n, width)


@cache
def one_body(term: OneBody) -> dict[int, sp.Expr]:
    """The weights w_j in ⟨orbital(l, B, q)|term|orbital(l, A, p)⟩ = Σ_j w_j M_(l+p+q+j)(A + B*)."""
    weights: dict[int, sp.Expr] = {}
    for factor, power, _ in monomials(r**2 * r**l * term.operator(orbital(l, A, p), l)):
        j = sp.expand(power / 2 - l - p)
        if not (j.is_Integer and j >= 0):
            raise ValueError(f"the {term.name} term must be a polynomial in r² on an orbital")
        weights[int(j)] = sp.factor(weights.get(int(j), 0) + factor)
    return {j: weight for j, weight in sorted(weights.items()) if weight != 0}


@dataclass(frozen=True)
class PairIntegral:
    """Between orbital(L, x) and orbital(L, y): constant × (x y)^exponent × M_(L+shift)(x + y)."""

    constant: sp.Expr
    exponent: int
    shift: int

    def expression(self, L: sp.Expr, q: int = 0, p: int = 0) -> sp.Expr:
        """Between orbital(L, x, q) and orbital(L, y, p): the radial sums, by Leibniz's rule."""
        lowest = self.constant * (x * y) ** self.exponent * moment(L + self.shift, x + y)
        return (-1) ** (q + p) * lowest.diff(x, q, y, p)


@cache
def two_body(term: TwoBody) -> PairIntegral:
    """The term's integral, split so that only one factor ties the two densities together."""
    if term.pair is None:
        raise ValueError(f"the {term.name} term has no `pair`: give it one, or its symmetry")
    whole = sp.factor(term.pair(orbital(L, x), orbital(L, y), L)).subs(x + y, s)
    exponent = sp.simplify(x * whole.diff(x) / whole)
    shift = sp.simplify(-s * whole.diff(s) / whole - L - sp.S.Half)
    constant = sp.simplify(sp.gammasimp(whole / ((x * y) ** exponent * moment(L + shift, s))))
    if not (exponent.is_Integer and shift.is_Integer and shift >= 0 and constant.is_number):
        raise ValueError(f"the {term.name} term must give c (x y)^n M_(L+j)(x + y), not {whole}")
    return PairIntegral(constant, int(exponent), int(shift))
