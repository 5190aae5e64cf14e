"""Radial integrals of polynomials times Gaussians, reduced to Gamma functions."""

from functools import cache

import sympy as sp
from sympy.core.function import AppliedUndef

from bogolon.codegen.ansatz import r


@cache
def _gamma_form() -> sp.Lambda:
    n, width = sp.symbols("n width", positive=True)
    integral = sp.integrate(r**n * sp.exp(-width * r**2), (r, 0, sp.oo))
    return sp.Lambda((n, width), sp.powsimp(integral))


def gaussian_integral(power: sp.Expr, width: sp.Expr) -> sp.Expr:
    """∫₀^∞ r^power exp(-width r²) dr. Being analytic, it holds wherever Re width > 0."""
    return _gamma_form()(power, width)


def monomials(expression: sp.Expr) -> list[tuple[sp.Expr, sp.Expr, sp.Expr]]:
    """The expression as a sum of factor × r^power × exp(-width r²): each such triple."""
    triples = []
    for term in sp.Add.make_args(sp.expand(expression, power_exp=False)):
        factor, shape = term.as_independent(r, as_Add=False)
        slope = sp.expand(sp.powsimp(sp.expand(r * shape.diff(r) / shape)))
        power, width = slope.coeff(r, 0), -slope.coeff(r, 2) / 2
        rest = sp.powsimp(sp.expand(shape / (r**power * sp.exp(-width * r**2))))
        if rest.has(r):
            raise ValueError(f"{term} is not a power of r times a Gaussian")
        triples.append((factor * rest, power, width))
    return triples


def _decaying(expression: sp.Expr) -> list[tuple[sp.Expr, sp.Expr, sp.Expr]]:
    triples = monomials(expression)
    if any(c != 0 and width.is_nonpositive for c, _, width in triples):
        raise ValueError(f"the integral of {expression} diverges at large r")
    return triples


def integral(expression: sp.Expr) -> sp.Expr:
    """∫₀^∞ expression dr. That of an unknown function stays as it is, as in `tail`."""
    if expression.has(AppliedUndef):
        return sp.Integral(expression, (r, 0, sp.oo))
    return sp.Add(*(c * gaussian_integral(n, width) for c, n, width in _decaying(expression)))


def tail(expression: sp.Expr) -> sp.Expr:
    """∫_r^∞ expression dr, for odd powers of r, where it is elementary."""
    if expression.has(AppliedUndef):
        return sp.Integral(expression, (r, r, sp.oo))
    width, total = sp.Dummy("width", positive=True), sp.S.Zero
    for c, n, value in _decaying(expression):
        if not (n.is_Integer and n.is_odd and n > 0):
            raise ValueError(f"`tail` takes positive odd powers of r, not r^({n})")
        total -= c * sp.integrate(r**n * sp.exp(-width * r**2), r).subs(width, value)
    return total
