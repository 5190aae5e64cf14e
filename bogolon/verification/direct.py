"""Angular integrals done exactly and directly, from Rodrigues' formula and with no 3j symbol.

Y_lm = norm × w^m × a polynomial in x = cos θ, with w = sin θ exp(iφ), for either sign of m.
"""

from functools import cache
from math import factorial, prod

import sympy as sp

from bogolon.problems.sectors import Channel
from bogolon.verification.notation import cos_theta, r_greater, r_less, w

_, X = sp.ring([cos_theta], sp.QQ)


@cache
def _rodrigues(l: int, m: int) -> tuple[sp.Rational, sp.polys.rings.PolyElement]:
    """4π norm², and the polynomial."""
    polynomial = (X**2 - 1) ** l * sp.QQ((-1) ** abs(m), 2**l * factorial(l))
    for _ in range(l + m):
        polynomial = polynomial.diff(X)
    return sp.Rational((2 * l + 1) * factorial(l - m), factorial(l + m)), polynomial


@cache
def harmonic(l: int, m: int) -> sp.Expr:
    square, polynomial = _rodrigues(l, m)
    return sp.sqrt(square / (4 * sp.pi)) * w**m * polynomial.as_expr()


def sphere(plain: list[Channel], conjugated: list[Channel]) -> sp.Expr:
    """∫ dΩ of the product of the plain harmonics and the conjugated ones."""
    if sum(m for _, m in plain) != sum(m for _, m in conjugated):  # the integral over φ
        return sp.S.Zero
    if any(abs(m) > l for l, m in plain + conjugated):
        return sp.S.Zero
    return _polar(tuple(sorted(plain + conjugated)))


@cache
def _polar(channels: tuple[Channel, ...]) -> sp.Expr:
    squares, polynomials = zip(*(_rodrigues(*channel) for channel in channels), strict=True)
    power = sum(m for _, m in channels) // 2  # of sin² θ
    integrand, sines = prod(polynomials, start=X**0), (1 - X**2) ** abs(power)
    integrand = integrand * sines if power >= 0 else integrand.exquo(sines)
    total = sum(c * sp.QQ(2, n + 1) for (n,), c in integrand.terms() if n % 2 == 0)
    norm = sp.sqrt(prod(squares)) / sp.sqrt(4 * sp.pi) ** len(channels)
    return 2 * sp.pi * norm * sp.QQ.to_sympy(sp.QQ(total))


def coulomb_multipole(l: int) -> sp.Expr:
    """2π ∫ P_l(cos θ) / |r - r'| d cos θ, with the distance u as the variable."""
    u = sp.Dummy("u")
    cosine = (r_less**2 + r_greater**2 - u**2) / (2 * r_less * r_greater)
    primitive = sp.Poly(sp.legendre(l, cosine), u).integrate()
    ends = primitive.eval(r_greater + r_less) - primitive.eval(r_greater - r_less)
    return sp.factor(2 * sp.pi * ends / (r_less * r_greater))
