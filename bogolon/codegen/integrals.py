"""The radial integrals of K and h between orbitals, for symbolic l, in the kernels' form.

Everything reduces to the moments M_n(s) = ∫ r^(2n) exp(-s r²) dr, where s is a sum of widths.
A further factor r² is a derivative by -s, which takes M_n to M_(n+1).
"""

from dataclasses import dataclass
from functools import cache, partial

import sympy as sp

from bogolon.codegen.ansatz import A, l, orbital, r
from bogolon.codegen.hamiltonian import WAVE_VECTOR, OneBody, TwoBody, k2
from bogolon.codegen.radial import gaussian_integral, monomials
from bogolon.codegen.refusals import deriving, require_one_formula, require_plain

L, p = sp.symbols("L p", integer=True, nonnegative=True)
x, y, s = sp.symbols("x y s", positive=True)  # the widths of two densities, and their sum
f, g = sp.Function("f")(r), sp.Function("g")(r)  # any two radial functions
u, v = sp.symbols("u v")  # any two amplitudes


def moment(n: sp.Expr, width: sp.Expr) -> sp.Expr:
    return gaussian_integral(2 * n, width)


def _applied(term: OneBody) -> list[tuple[sp.Expr, sp.Expr, sp.Expr]]:
    return monomials(r**2 * r**l * term.operator(orbital(l, A, p), l))


@cache
def damping(term: OneBody) -> sp.Expr:
    """What the term adds to a Gaussian's width."""
    (width,) = {width for _, _, width in _applied(term)}
    return width - A


@cache
def one_body(term: OneBody) -> dict[sp.Expr, sp.Expr]:
    """The weights w_j in ⟨orbital(l, B, q)|term|orbital(l, A, p)⟩ = Σ_j w_j M_(l+p+q+j)(s).

    s is A + B* + the damping. A built-in term has none, and whole j, since every ansatz and every
    scaling law must hold it.
    """
    weights: dict[sp.Expr, sp.Expr] = {}
    with deriving(term):
        _require_linear(term)
        for factor, power, width in _applied(term):
            if not (width == A or term.arguments):
                raise ValueError(f"it turns a Gaussian's width A into {width}, and must keep it")
            j = sp.expand(power / 2 - l - p)
            if not ((j.is_Integer and j >= 0) or term.arguments):
                raise ValueError("it must multiply an orbital by even powers of r, from r⁻² on")
            weights[j] = sp.factor(weights.get(j, 0) + factor)
        _require_hermitian(weights)
    return {j: weight for j, weight in sorted(weights.items()) if weight != 0}


def _require_linear(term: OneBody) -> None:
    def applied(function: sp.Expr, l: sp.Expr = l) -> sp.Expr:
        return sp.sympify(term.operator(function, l)).doit()

    require_plain(applied(f), r, l, *term.arguments)
    if (
        sp.expand(applied(f)) == 0
        or sp.expand(applied(u * f + g) - u * applied(f) - applied(g)) != 0
    ):
        raise ValueError("it must be linear in f, and not 0")
    require_one_formula(partial(applied, f), l)


def _require_hermitian(weights: dict[sp.Expr, sp.Expr]) -> None:
    """Between orbitals of order 0, whose derivatives by the widths are all the others."""
    ratios = (w.subs(p, 0) * sp.rf(l + sp.S.Half, j) / (x + y) ** j for j, w in weights.items())
    element = sp.expand_func(sp.Add(*ratios))
    if element.has(A) and sp.cancel(element.subs(A, x) - element.subs(A, y)) != 0:
        raise ValueError("it is not Hermitian")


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
    with deriving(term):
        if term.pair is None:
            raise ValueError("it has no `pair`: give it one, or its symmetry")
        require_plain(sp.sympify(term.pair(f, g, L)), L)
        require_one_formula(partial(term.pair, f, g), L)
        whole = term.pair(u * orbital(L, x), v * orbital(L, y), L) / (u * v)
        whole = sp.factor(whole).subs(x + y, s)
        exponent = sp.simplify(x * whole.diff(x) / whole)
        shift = sp.simplify(-s * whole.diff(s) / whole - L - sp.S.Half)
        constant = sp.simplify(sp.gammasimp(whole / ((x * y) ** exponent * moment(L + shift, s))))
        # Only j = n + 1 comes from a function of r - r', as Kohn's theorem and the zero modes need.
        if not ((exponent, shift) in ((0, 1), (-1, 0)) and constant.is_number):
            raise ValueError(
                "its `pair` must be linear in f and g, and give c (x y)^n M_(L+n+1)(x + y) with "
                f"n = 0 or -1, not {whole}"
            )
        if term.transform is not None:
            require_plain(transform := sp.sympify(term.transform), *WAVE_VECTOR)
            if sp.simplify(transform - (implied := constant * (k2 / 4) ** exponent)) != 0:
                raise ValueError(f"its `pair` has the transform {implied}, not {transform}")
    return PairIntegral(constant, int(exponent), int(shift))
