"""The derived integrals as functions of mpmath numbers, at the precision in force."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial, wraps
from typing import Any

import numpy as np
import sympy as sp
from mpmath import mp
from numpy.typing import NDArray

from bogolon.codegen import hamiltonian
from bogolon.codegen.hamiltonian import OVERLAP
from bogolon.codegen.spherical import elements
from bogolon.codegen.spherical.elements import A_ij, A_k, A_kl
from bogolon.errors import InputError
from bogolon.model import Model, axes_of

Number = Any  # mpf or mpc
Function = Callable[..., Number]
Array = NDArray[np.object_]  # of Numbers
Couplings = tuple[tuple[str, sp.Expr], ...]  # of the terms that are present, by name
Monomials = dict[tuple[int, ...], Number]  # coefficients, by the powers of x, y and √(x + y)

ROOT = sp.Dummy("root", positive=True)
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


def couplings_of(model: Model) -> Couplings:
    """Of a spherical model."""
    if len(set(model.axes)) > 1 or any(term.symmetry != "spherical" for term in model.terms):
        raise InputError(
            f"the mpmath Flow has only spherical Gaussians, and this model is {model.symmetry}: "
            "use a model with a spherical trap and no dipoles"
        )
    return tuple((term.name, strength(model, term.name)) for term in model.terms)


def alone(name: str) -> Couplings:
    """One term, without its coupling."""
    return ((name, sp.S.One),)


def spherical_terms() -> tuple[list[str], list[str]]:
    """The one-body and the two-body terms of the spherical kernels, in their order."""
    two_body = [term.name for term in hamiltonian.TWO_BODY if term.symmetry == "spherical"]
    return [term.name for term in hamiltonian.ONE_BODY], two_body


def strength(model: Model, name: str, axis: int = 0) -> sp.Expr:
    """A term's coupling along an axis: exactly, for the model's floats to their last bit."""
    term = next(x for x in (*hamiltonian.ONE_BODY, *hamiltonian.TWO_BODY) if x.name == name)

    def exact(parameter: sp.Symbol) -> sp.Expr:
        value = getattr(model, parameter.name)
        return sp.Rational(float(axes_of(value)[axis] if term.takes == "axes" else value))

    return term.coupling.xreplace({p: exact(p) for p in term.coupling.free_symbols})


@_per_precision
def one_body(couplings: Couplings, l: int, q: int = 0, p: int = 0) -> Function:
    """The one-body Hamiltonian between orbitals, as a function of A_kl and A_k."""
    terms = (
        g * elements.between_orbitals(replace(term, coupling=sp.S.One), l, q, p)
        for term, g in _present(hamiltonian.ONE_BODY, couplings)
    )
    return function((A_kl, A_k), sp.Add(*terms))


@_per_precision
def overlap(l: int, q: int = 0, p: int = 0) -> Function:
    return function((A_kl, A_k), elements.between_orbitals(OVERLAP, l, q, p))


@_per_precision
def two_body(couplings: Couplings, L: int, q: int = 0, p: int = 0) -> Function:
    """The interaction between two densities, as a function of their widths A_kl and A_ij."""
    # Each term is a monomial in x, y and √(x + y), and each order a derivative by -x or -y.
    # SymPy would need seconds for the high orders, so differentiate the exponents here.
    total: Monomials = {}
    for term, g in _present(hamiltonian.TWO_BODY, couplings):
        rest, powers = elements.between_densities(term, L, 0, 0).subs(A_kl + A_ij, ROOT**2), []
        for symbol in A_kl, A_ij, ROOT:
            rest, power = rest.as_coeff_exponent(symbol)
            powers.append(int(power))
        total[tuple(powers)] = total.get(tuple(powers), 0) + constant(g * rest)
    for side in [0] * q + [1] * p:
        total = _lowered(total, side)

    exponents = [set(powers) - {0} for powers in zip(*total, strict=True)]

    def integral(x: Number, y: Number) -> Number:
        bases = zip((x, y, mp.sqrt(x + y)), exponents, strict=False)  # none without an interaction
        powers = [{n: base**n for n in wanted} for base, wanted in bases]
        value = mp.zero
        for key, term in total.items():
            for n, power in zip(key, powers, strict=True):
                term = term * power[n] if n else term
            value += term
        return value

    return integral


def _lowered(monomials: Monomials, side: int) -> Monomials:
    """-∂/∂x for side 0, and -∂/∂y for side 1."""
    result: Monomials = defaultdict(int)
    for (i, j, k), c in monomials.items():
        result[i, j, k - 2] -= c * k / 2
        if power := (i, j)[side]:
            result[i - 1 + side, j - side, k] -= c * power
    return dict(result)


def _present(terms: tuple[Any, ...], couplings: Couplings) -> list[tuple[Any, sp.Expr]]:
    given = dict(couplings)
    if unknown := given.keys() - {x.name for x in (*hamiltonian.ONE_BODY, *hamiltonian.TWO_BODY)}:
        raise InputError(
            f"the {min(unknown)} term has no definition: run `python -m bogolon.codegen`"
        )
    return [(term, given[term.name]) for term in terms if term.name in given]
