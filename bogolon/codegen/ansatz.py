"""The ansatz ψ = Σ_k Σ_lm d^k_lm r^l Y_lm exp(-A^k r² - γ^k), one term at a time."""

import sympy as sp

r = sp.Symbol("r", positive=True)
l = sp.Symbol("l", integer=True, nonnegative=True)
A, gamma, d = sp.symbols("A gamma d")

# The radial factor of one term of ψ.
TERM = d * r**l * sp.exp(-A * r**2 - gamma)

# Not a parameter: it makes the l = 0 term the plain 1 of the main text.
D_00 = 1 / sp.Ynm(0, 0, 0, 0).expand(func=True)


def orbital(l: sp.Expr, width: sp.Expr, order: sp.Expr = sp.S.Zero) -> sp.Expr:
    """r^(l + 2 order) exp(-width r²). Every derivative of ψ is a sum of these."""
    return r ** (l + 2 * order) * sp.exp(-width * r**2)


def factorised(expression: sp.Expr) -> tuple[sp.Expr, int]:
    """(weight, order) such that the expression is weight × orbital(l, A, order)."""
    weight, order = sp.simplify(expression / orbital(l, A)).as_coeff_exponent(r)
    if weight.has(r) or not (order / 2).is_Integer:
        raise ValueError(f"{expression} is not an orbital times a constant")
    return weight, int(order / 2)


def amplitude() -> sp.Expr:
    """The weight of the orbital in ψ."""
    return factorised(TERM)[0]


def tangent(parameter: sp.Symbol) -> tuple[sp.Expr, int]:
    """∂ψ/∂parameter, for gamma, A or d, as the weight and order of an orbital."""
    return factorised(TERM.diff(parameter))
