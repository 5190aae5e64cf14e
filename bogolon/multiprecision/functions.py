"""The derived integrals as functions of mpmath numbers, at the precision in force."""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial, wraps
from typing import Any

import numpy as np
import sympy as sp
from mpmath import mp
from numpy.typing import NDArray

from bogolon.codegen import hamiltonian
from bogolon.codegen.hamiltonian import OVERLAP, OneBody
from bogolon.codegen.spherical import elements
from bogolon.codegen.spherical.elements import A_ij, A_k, A_kl
from bogolon.model import Model

Number = Any  # mpf or mpc
Function = Callable[..., Number]
Array = NDArray[np.object_]  # of Numbers

DIGITS = (16, 1000)
# Scaled cond K reaches 1e32 in double-double, and the quartic terms cancel as its square.
GUARD = 70


def constant(expression: sp.Expr) -> Number:
    return mp.mpmathify(sp.N(expression, mp.dps + 5))


def _per_precision(make: Callable[..., Function]) -> Callable[..., Function]:
    """A cache for functions that hold constants of the precision in force."""
    cached = lru_cache(maxsize=1024)(lambda bits, *arguments: make(*arguments))
    return wraps(make)(lambda *arguments: cached(mp.prec, *arguments))


@_per_precision
def function(arguments: tuple[sp.Symbol, ...], expression: sp.Expr) -> Function:
    """Constant factors such as a π^(3/2) are evaluated once, and not in every call."""
    constants: dict[sp.Expr, sp.Symbol] = {}

    def hoisted(product: sp.Expr) -> sp.Expr:
        number, rest = product.as_independent(*product.free_symbols)
        if number.is_Integer:
            return product
        return constants.setdefault(number, sp.Symbol(f"constant_{len(constants)}")) * rest

    body = expression.replace(lambda part: part.is_Mul and not part.is_number, hoisted)
    code = sp.lambdify([*constants.values(), *arguments], body, "mpmath", docstring_limit=0)
    return partial(code, *map(constant, constants))


@_per_precision
def one_body(model: Model, l: int, q: int = 0, p: int = 0) -> Function:
    """The one-body Hamiltonian between orbitals, as a function of A_kl and A_k."""
    return _between(model, hamiltonian.ONE_BODY, l, q, p)


@_per_precision
def overlap(model: Model, l: int, q: int = 0, p: int = 0) -> Function:
    return _between(model, [OVERLAP], l, q, p)


@_per_precision
def two_body(model: Model, L: int, q: int = 0, p: int = 0) -> Function:
    """The interaction between two densities, as a function of their widths A_kl and A_ij."""
    terms = (t.coupling * elements.between_densities(t, L, q, p) for t in hamiltonian.TWO_BODY)
    total = _in_model(sp.Add(*terms), model)
    # Every term holds a half-integer power of the summed widths: take that root once.
    root = sp.Dummy("root", positive=True)
    inner = function((A_kl, A_ij, root), total.subs(A_kl + A_ij, root**2))
    return lambda x, y: inner(x, y, mp.sqrt(x + y))


def _between(model: Model, terms: Sequence[OneBody], *indices: int) -> Function:
    total = sp.Add(*(elements.between_orbitals(term, *indices) for term in terms))
    return function((A_kl, A_k), _in_model(total, model))


def _in_model(expression: sp.Expr, model: Model) -> sp.Expr:
    """The parameters are the floats that the kernels get, to the last bit."""
    return expression.xreplace(
        {p: sp.Rational(float(getattr(model, p.name))) for p in hamiltonian.PARAMETERS}
    )
