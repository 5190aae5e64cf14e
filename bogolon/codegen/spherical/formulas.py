"""The derived integrals as the strings that the templates receive."""

from dataclasses import dataclass
from functools import cache

import sympy as sp

from bogolon.codegen import ansatz, hamiltonian
from bogolon.codegen.hamiltonian import OneBody, TwoBody
from bogolon.codegen.integrals import damping, moment, one_body, s, two_body, x
from bogolon.codegen.printing import literal, polynomial
from bogolon.codegen.refusals import deriving
from bogolon.codegen.spherical.elements import spherical_weight
from bogolon.codegen.terms import scaling
from bogolon.energy.pieces import BUILT_IN, Form

n, q, j = sp.symbols("n q j", integer=True, nonnegative=True)
M = sp.IndexedBase("M")
reciprocal, amplitude, scale = sp.symbols("reciprocal amplitude scale")


@dataclass(frozen=True)
class OwnMoment:
    """The one moment of a term that does not share the overlap's: constant s^-exponent at n = 0."""

    arguments: dict[str, int]  # those that it reads, and their places
    damping: str
    constant: str
    exponent: str
    roots: int | None  # twice the exponent, if that is whole
    ratio: str  # M_(n+1) s / M_n


@dataclass(frozen=True)
class OneBodyFormula:
    name: str
    dimension: int  # the term scales as length^(2 dimension)
    element: str  # in l, p, the ket's width A, and the moments M from l + p + q on
    reach: int  # the highest of those moments
    own: OwnMoment | None = None  # in place of these three


@dataclass(frozen=True)
class TwoBodyFormula:
    name: str
    dimension: int
    constant: str
    shift: int
    local: bool  # no factor of the separate widths, so Leibniz's rule has one term
    last_weight: str  # of Leibniz's rule, at j = q
    weight_ratio: str  # from j to j - 1


@dataclass(frozen=True)
class Tangent:
    name: str
    weight: str  # in the term's amplitude and scale = exp(-γ)
    order: int


@dataclass(frozen=True)
class Formulas:
    constants: dict[str, str]
    moment_ratio: str  # M_(n+1) s / M_n
    amplitude: str
    tangents: dict[str, Tangent]
    overlap: OneBodyFormula
    one_body: list[OneBodyFormula]
    two_body: list[TwoBodyFormula]


def _ratio(index: sp.Expr) -> sp.Expr:
    return sp.expand(-s * moment(n, s).diff(s) / moment(n, s)).subs(n, index)


def _own_moment(term: OneBody, twofold: bool, arguments: list[str]) -> OwnMoment:
    ((j, weight),) = one_body(term).items()
    exponent = _ratio(j)
    constant = sp.powsimp(weight * moment(j, s) * s**exponent)
    used = sorted(x.name for x in (j + damping(term)).free_symbols)
    # A double will do for a constant in k: to round it is to round the coupling.
    leading = {k: sp.Symbol(f"leading({k})") for k in constant.free_symbols}
    return OwnMoment(
        {name: arguments.index(name) for name in used},
        polynomial(damping(term)),
        sp.ccode(constant.subs(leading)) if leading else literal(constant, twofold),
        polynomial(exponent),
        int(2 * exponent) if (2 * exponent).is_Integer else None,
        polynomial(_ratio(n + j)),
    )


def _one_body(term: OneBody, twofold: bool, form: Form) -> OneBodyFormula:
    weights = one_body(term)
    if damping(term) or not all(j.is_Integer for j in weights):
        return OneBodyFormula(term.name, 0, "", 0, _own_moment(term, twofold, form.arguments))
    with deriving(term):
        element = polynomial(sp.Add(*(weight * M[j] for j, weight in weights.items())))
        return OneBodyFormula(term.name, scaling(term) // 2, element, int(max(weights)))


def _two_body(term: TwoBody, twofold: bool) -> TwoBodyFormula:
    pair = two_body(term)
    # The weight of M_(…+j) in (-∂/∂x)^q [x^exponent M] is binomial(q, j) (-∂/∂x)^(q-j) x^exponent.
    power = x ** (pair.exponent - (q - j))
    ratio = sp.combsimp(sp.binomial(q, j - 1) / sp.binomial(q, j)) * -power.diff(x) / power
    local = pair.exponent == 0
    return TwoBodyFormula(
        term.name,
        pair.shift - 2 * pair.exponent - 1,
        literal(pair.constant * spherical_weight(term.bodies) / spherical_weight(2), twofold),
        pair.shift,
        local,
        polynomial((x**pair.exponent).subs(x, 1 / reciprocal)),
        "0" if local else polynomial(sp.simplify(ratio).subs(x, 1 / reciprocal)),
    )


def _tangent(parameter: sp.Symbol) -> Tangent:
    weight, order = ansatz.tangent(parameter)
    weight = weight.subs(ansatz.amplitude(), amplitude).subs(sp.exp(-ansatz.gamma), scale)
    return Tangent(parameter.name, polynomial(weight), order)


@cache
def formulas(twofold: bool, form: Form = BUILT_IN) -> Formulas:
    constants = {
        "D_00": ansatz.D_00,
        "MOMENT_0": moment(0, s) * sp.sqrt(s),
        "SPHERICAL": spherical_weight(2),
    }
    operators, pairs = hamiltonian.spherical(form)
    return Formulas(
        constants={name: literal(value, twofold) for name, value in constants.items()},
        moment_ratio=polynomial(_ratio(n)),
        amplitude=polynomial(ansatz.amplitude().subs(sp.exp(-ansatz.gamma), scale)),
        tangents={z.name: _tangent(z) for z in (ansatz.gamma, ansatz.A, ansatz.d)},
        overlap=_one_body(hamiltonian.OVERLAP, twofold, form),
        one_body=[_one_body(term, twofold, form) for term in operators],
        two_body=[_two_body(term, twofold) for term in pairs],
    )
