"""The public functions: verify the appendix, get a derived integral, test one's own formula."""

from collections.abc import Callable
from functools import partial
from inspect import signature
from numbers import Number
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from bogolon import progress
from bogolon.codegen import terms
from bogolon.errors import InputError
from bogolon.model import Model
from bogolon.results.verification import CrossCheck, Verdict, Verification
from bogolon.runtime.loader import provide_kernel
from bogolon.validation import integer
from bogolon.verification import (
    appendix,
    crosschecks,
    definitions,
    kernels,
    notation,
    printing,
    proof,
    stated,
)
from bogolon.verification.derived import INTEGRALS, Indices, Integral, substituted
from bogolon.verification.evaluation import Evaluator
from bogolon.verification.notation import SYMBOLS

L_MAX = (1, 6)  # the index combinations grow as (l_max + 1)⁸; at 0 no m can be told from another
HIGHEST_INDEX = 24
TERMS = ("K", "kinetic", "trap", "scattering", "monopolar")


def verify(l_max: int = 3, *, model: Model | None = None) -> Verification:
    """A verdict on each formula of the paper's appendix, and on the derivation and the kernels.

    With a `model` it covers the integrals and the kernels of its potential and energy density too.
    """
    l_max = integer("l_max", l_max, *L_MAX)
    if model is not None:
        stated.require_stated(model)
    terms.description()  # refuses a term that cannot be derived
    blocks = (crosschecks.gamma_form, crosschecks.three_j_factors, crosschecks.double_integral)
    legs: list[Callable[[int], CrossCheck]]
    legs = [*blocks, *(partial(crosschecks.elements, term) for term in TERMS)]
    specs = kernels.covered(l_max) + stated.kernels(model)
    evaluator, total = Evaluator(appendix.FORMULAS, l_max), len(appendix.FORMULAS)
    total += len(legs) + len(specs)
    formulas: list[Verdict] = []
    checks: list[CrossCheck] = []
    for spec in specs:  # a missing compiler is found now, and not at the end
        provide_kernel(spec)
    with progress.shown("verify"):
        for formula in appendix.FORMULAS.values():
            progress.report(f"formula {formula.name}", len(formulas), total)
            formulas.append(proof.judge(formula, evaluator, l_max))
        for done, leg in enumerate(legs, len(formulas)):
            progress.report("direct integration", done, total)
            checks.append(leg(l_max))
        checks += [*definitions.check(l_max), *stated.check(model, l_max), crosschecks.couplings()]
        for done, spec in enumerate(specs, total - len(specs)):
            progress.report(f"kernel {spec.name}", done, total)
            checks += kernels.check(spec)
    return Verification(l_max, tuple(formulas), tuple(checks))


def integral(name: str, *, latex: bool = False, model: Model | None = None, **indices: int) -> Any:
    """A derived integral, by its name in `verify`, as a SymPy expression or as LaTeX.

    One-body integrals keep the indices that are not given as symbols. The others need every l,
    up to 24; an m that is not given is 0. It is the summand of any sum over Gaussians and channels.

    "potential" is the element of a `model`'s U between r^l exp(-A r²) Y_lm of two widths, whose sum
    is A_kl; without a model U is c r^k exp(-b r²). "energy_density" is ∫ e d³r for a product of
    four or six Gaussians, whose widths sum to A_4 or A_6; without a model e is c n³.
    """
    if isinstance(name, str) and name in stated.NAMES:
        element = partial(stated.integral, name, model, notation.l)
        found = Integral("l" * (name == "potential"), element)
    elif model is not None:
        raise InputError(f"only {' and '.join(stated.NAMES)} take a model, and {name!r} does not")
    else:
        found = _named(name)
    given = _checked(name, found, indices)
    if found.symbolic:
        expression = substituted(found.symbolic(), given)
    else:
        expression = sp.factor_terms(proof.total(found.terms(given)))
    return printing.latex(expression) if latex else expression


def verify_formula(name: str, formula: Any, l_max: int = 2) -> Verdict:
    """Hold a formula against the derived integral of that name. The verdict is true if it holds.

    `formula` is a SymPy expression, whose symbols count by their names, or a function that takes
    the integral's indices as keywords, in whole numbers, and returns one. A function may
    loop and call `wigner_3j`; it is compared exactly up to `l_max`. The symbols are:

    - `l1`, `m1` … `l4`, `m4`: the channels of the ket k, the bra l, and the density's i and j.
    - `l`, `m`, `p`: the multipole, and the extra power of r in the monopolar integrals.
    - `A_k`, `A_kl`, `A_ij`, `A_ijkl`: the ket's width, and the sums of widths.
    - `gamma_kl`, `gamma_ij`, `gamma_ijkl`: the sums of γ.
    - `d_k1`, `d_k2`, `d_l1`, `d_l2`, `d_i3`, `d_j4`: d by Gaussian and channel; d* is `conjugate`.
    - `a`, `trap`: a and γ_r.
    - `A`: the width in "radial". `r_less`, `r_greater`: the radii in "multipole_expansion".
    - `cos_theta`, `w`: cos θ and sin θ exp(iφ), in "product_expansion".
    """
    found, l_max = _named(name), integer("l_max", l_max, *L_MAX)
    if callable(formula) and not isinstance(formula, sp.Basic):
        _require_keywords(formula, found)
        text = getattr(formula, "__name__", "a function")
        outcome = proof.exactly(partial(_called, formula, found), found, l_max)
    else:
        claim, text = _adopted(formula, found), str(formula)
        outcome = proof.compare(claim, found, Evaluator(appendix.FORMULAS, l_max), l_max)
    verdict = "fails" if outcome.proof == "none" else "holds"
    return Verdict(name, verdict, outcome.proof, outcome.cases, text, None, outcome.counterexample)


def _named(name: str) -> Integral:
    if not isinstance(name, str) or name not in INTEGRALS:
        raise InputError(f"no integral is named {name!r}: choose from {', '.join(INTEGRALS)}")
    return INTEGRALS[name]


def _checked(name: str, found: Integral, indices: Indices) -> Indices:
    """In the integral's own order."""
    names = found.indices.split()
    given: Indices = {}
    needed = set() if found.symbolic else {index for index in names if index[0] != "m"}
    if not needed <= indices.keys() <= set(names):
        raise InputError(f"{name} takes the indices {', '.join(names) or '(none)'}, not {indices}")
    for index in names:
        if index in indices or not found.symbolic:
            highest = (
                given.get("l" + index[1:], HIGHEST_INDEX) if index[0] == "m" else HIGHEST_INDEX
            )
            lowest = -highest if index[0] == "m" else 0
            given[index] = integer(index, indices.get(index, 0), lowest, highest)
    if given.get("p", 0) % 2 or (found.allowed and not found.allowed(*given.values())):
        raise InputError(f"{name} needs an even p, and an l that both pairs of channels hold")
    return given


def _require_keywords(formula: Callable[..., Any], found: Integral) -> None:
    names = found.indices.split()
    try:
        signature(formula).bind(**dict.fromkeys(names))
    except TypeError:
        raise InputError(f"the function must take the keywords {', '.join(names)}") from None


def _called(formula: Callable[..., Any], found: Integral, indices: Indices) -> list:
    value = notation.plain(substituted(_adopted(formula(**indices), found), indices))
    return [(sp.S.One, value)] if value != 0 else []


def _adopted(formula: Any, found: Integral) -> sp.Expr:
    """With our symbols in place of the user's, and 0.5 as 1/2. Text is never evaluated."""
    if not isinstance(formula, sp.Expr | Number):
        raise InputError(f"a formula must be a SymPy expression, not {formula!r}")
    expression = sp.sympify(formula)
    known = [*found.indices.split(), *proof.POINT, *map(str, notation.ABBREVIATIONS)]
    used = expression.free_symbols | expression.atoms(AppliedUndef)
    if strangers := sorted({str(symbol) for symbol in used} - set(known)):
        raise InputError(f"unknown symbol {strangers[0]}: a formula may use {', '.join(known)}")
    ours = {symbol: SYMBOLS[symbol.name] for symbol in expression.free_symbols}
    exact = {number: sp.Rational(str(number)) for number in expression.atoms(sp.Float)}
    return expression.xreplace(ours | exact)
