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
from bogolon.energy.pieces import BUILT_IN, MOST_PIECES, Form, Shape
from bogolon.errors import InputError
from bogolon.model import STATED, Model, axes_of, require_terms

Number = Any  # mpf or mpc
Function = Callable[..., Number]
Array = NDArray[np.object_]  # of Numbers
Couplings = tuple[tuple[str, sp.Expr], ...]  # of the terms present, and their arguments, by name
Monomials = dict[tuple[int, ...], Number]  # coefficients, by the powers of x, y and √(x + y)

ROOT = sp.Dummy("root", positive=True)
DIGITS = (16, 1000)
# Scaled cond K reaches 1e32 in double-double, and the quartic terms cancel as its square.
GUARD = 70
# It holds any stated potential, so the judge does not rest on what a kernel is specialised for.
GENERAL = Form((Shape(None, True),) * 2 * MOST_PIECES)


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
    if (
        len(set(model.axes)) > 1
        or any(t.symmetry != "spherical" for t in model.terms)
        or (model.additions and model.symmetry != "spherical")
    ):
        raise InputError(
            f"the mpmath Flow has only spherical Gaussians, and this model is {model.symmetry}: "
            "use a model with a spherical trap and no dipoles"
        )
    known = {*(name for names in spherical_terms() for name in names), *(t.name for t in STATED)}
    require_terms(model, known, "the mpmath Flow")
    found = {term.name: strength(model, term.name) for term in model.terms if term not in STATED}
    for name, value in model.expansion.strengths(model.constants).items():
        if value:
            found[name] = found.get(name, 0) + sp.Rational(float(value))
    return tuple(found.items())


def alone(name: str) -> Couplings:
    """One term, without its coupling."""
    return ((name, sp.S.One),)


def spherical_terms(form: Form = BUILT_IN) -> tuple[list[str], list[str]]:
    """The one-body terms and the interactions of a spherical kernel, in their order."""
    one_body, two_body = hamiltonian.spherical(form)
    return [term.name for term in one_body], [term.name for term in two_body]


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
    given, total = dict(couplings), sp.S.Zero
    for term, g in _present(couplings, hamiltonian.OneBody):
        element = elements.between_orbitals(replace(term, coupling=sp.S.One), l, q, p)
        total += g * element.subs({x: given.get(x.name, 0) for x in term.arguments})
    return function((A_kl, A_k), total)


@_per_precision
def overlap(l: int, q: int = 0, p: int = 0) -> Function:
    return function((A_kl, A_k), elements.between_orbitals(OVERLAP, l, q, p))


@_per_precision
def two_body(couplings: Couplings, L: int, q: int = 0, p: int = 0, bodies: int = 2) -> Function:
    """The interaction between two densities, as a function of their widths A_kl and A_ij.

    With three bodies the second is the square of a density.
    """
    # Each term is a monomial in x, y and √(x + y), and each order a derivative by -x or -y.
    # SymPy would need seconds for the high orders, so differentiate the exponents here.
    total: Monomials = {}
    for term, g in _present(couplings, hamiltonian.TwoBody):
        if term.bodies != bodies:
            continue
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


def _present(couplings: Couplings, kind: Any) -> list[tuple[Any, sp.Expr]]:
    given, (one_body, _) = dict(couplings), hamiltonian.spherical(GENERAL)
    terms: list[Any] = [*one_body, *hamiltonian.TWO_BODY, hamiltonian.CUBE]
    if unknown := given.keys() - {x.name for x in terms} - {*GENERAL.arguments}:
        raise InputError(
            f"the {min(unknown)} term has no definition: run `python -m bogolon.codegen`"
        )
    return [(x, given[x.name]) for x in terms if x.name in given and type(x) is kind]
