"""SymPy expressions as source text. Nothing past this boundary sees SymPy."""

from functools import cache

import sympy as sp
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter


class _Products(StrPrinter):
    """Powers as products, which are far faster than pow, and only exact literals."""

    def _print_Pow(self, power: sp.Pow, rational: bool = False) -> str:
        if not (power.exp.is_Integer and power.exp > 0):
            raise ValueError(f"a kernel's formula must be a polynomial, but it holds {power}")
        return "*".join([self.parenthesize(power.base, PRECEDENCE["Mul"])] * int(power.exp))


def polynomial(expression: sp.Expr) -> str:
    """A polynomial with coefficients that a double holds exactly, so any precision can use it."""
    expression = sp.sympify(expression)
    for part in sp.preorder_traversal(expression):
        if part.is_number and not (part.is_Rational and sp.Rational(float(part)) == part):
            raise ValueError(f"its constant {part} would be rounded: put it in the coupling")
        if part.is_Function:
            raise ValueError(f"a kernel's formula must be a polynomial, but it holds {part}")
    exact = {n: sp.Symbol(repr(float(n))) for n in expression.atoms(sp.Rational) if n.q > 1}
    return _Products().doprint(expression.xreplace(exact))


@cache
def literal(value: sp.Expr, twofold: bool) -> str:
    """A real constant, correctly rounded, as a C++ initialiser."""
    precise = sp.N(value, 50)
    if not (precise.is_number and precise.is_real) or value.has(sp.Float):
        raise ValueError(f"a kernel's constant must be an exact real number, not {value}")
    hi = float(precise)
    return f"{{{hi!r}, {float(precise - sp.Rational(hi))!r}}}" if twofold else repr(hi)
