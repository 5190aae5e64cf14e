"""The derived integrals as the strings that the templates receive."""

from dataclasses import dataclass
from functools import cache

import sympy as sp

from bogolon.codegen import ansatz, hamiltonian
from bogolon.codegen.hamiltonian import OneBody, TwoBody
from bogolon.codegen.integrals import moment, one_body, s, two_body, x
from bogolon.codegen.printing import literal, polynomial
from bogolon.codegen.refusals import deriving
from bogolon.codegen.spherical.angular import gaunt
from bogolon.codegen.terms import scaling

n, q, j = sp.symbols("n q j", integer=True, nonnegative=True)
M = sp.IndexedBase("M")
reciprocal, amplitude, scale = sp.symbols("reciprocal amplitude scale")


@dataclass(frozen=True)
class OneBodyFormula:
    name: str
    dimension: int  # the term scales as length^(2 dimension)
    element: str  # in l, p, the ket's width A, and the moments M from l + p + q on
    reach: int  # the highest of those moments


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


def _one_body(term: OneBody) -> OneBodyFormula:
    weights = one_body(term)
    with deriving(term):
        element = polynomial(sp.Add(*(weight * M[j] for j, weight in weights.items())))
        return OneBodyFormula(term.name, scaling(term) // 2, element, max(weights))


def _two_body(term: TwoBody, twofold: bool) -> TwoBodyFormula:
    pair = two_body(term)
    # The weight of M_(…+j) in (-∂/∂x)^q [x^exponent M] is binomial(q, j) (-∂/∂x)^(q-j) x^exponent.
    power = x ** (pair.exponent - (q - j))
    ratio = sp.combsimp(sp.binomial(q, j - 1) / sp.binomial(q, j)) * -power.diff(x) / power
    local = pair.exponent == 0
    return TwoBodyFormula(
        term.name,
        pair.shift - 2 * pair.exponent - 1,
        literal(pair.constant, twofold),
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
def formulas(twofold: bool) -> Formulas:
    constants = {
        "D_00": ansatz.D_00,
        "MOMENT_0": moment(0, s) * sp.sqrt(s),
        # A spherical state enters each of the two densities through Y_00.
        "SPHERICAL": gaunt((0, 0), (0, 0), (0, 0)) ** 2,
    }
    return Formulas(
        constants={name: literal(value, twofold) for name, value in constants.items()},
        moment_ratio=polynomial(sp.expand(-s * moment(n, s).diff(s) / moment(n, s))),
        amplitude=polynomial(ansatz.amplitude().subs(sp.exp(-ansatz.gamma), scale)),
        tangents={z.name: _tangent(z) for z in (ansatz.gamma, ansatz.A, ansatz.d)},
        overlap=_one_body(hamiltonian.OVERLAP),
        one_body=[_one_body(term) for term in hamiltonian.ONE_BODY],
        two_body=[
            _two_body(term, twofold)
            for term in hamiltonian.TWO_BODY
            if term.symmetry == "spherical"
        ],
    )
