"""Does a formula equal the derived integral? For every l if SymPy can show it, else exactly."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import sympy as sp

from bogolon.codegen.spherical.elements import A_ij, A_kl, Terms, times
from bogolon.results.verification import Counterexample, Verdict
from bogolon.verification.derived import INTEGRALS, Indices, Integral
from bogolon.verification.evaluation import NAMED, Evaluator
from bogolon.verification.notation import Formula, plain
from bogolon.verification.printing import text

PROGRESS = 200_000  # index combinations between messages
ROOT = sp.Dummy("root", positive=True)
# A point in general position, at which a counterexample is shown.
# fmt: off
POINT = {
    "A": 0.7 + 0.2j, "A_k": 0.6 + 0.3j, "A_kl": 1.3 + 0.2j, "A_ij": 0.9 - 0.4j,
    "gamma_kl": 0.3 + 0.1j, "gamma_ij": -0.2 + 0.6j, "a": -0.4, "trap": 0.8,
    "d_k1": 0.5 + 0.1j, "d_k2": 0.2 - 0.7j, "d_l1": 0.8 + 0.3j, "d_l2": -0.6 + 0.5j,
    "d_i3": 0.4 - 0.9j, "d_j4": 1.1 + 0.7j, "cos_theta": 0.6, "w": 0.48 + 0.64j,
    "r_less": 0.7, "r_greater": 1.9,
}
# fmt: on

log = logging.getLogger("bogolon")


@dataclass(frozen=True)
class Outcome:
    proof: str  # symbolic, exact or none
    cases: int = 0
    counterexample: Counterexample | None = None


def judge(formula: Formula, evaluator: Evaluator, l_max: int) -> Verdict:
    """The printed form; if that fails, the corrected one."""
    integral, written = INTEGRALS[formula.name], text(formula.printed)
    printed = compare(formula.printed, integral, evaluator, l_max)
    if printed.proof != "none":
        return Verdict(formula.name, "holds", printed.proof, printed.cases, written)
    if formula.corrected is not None:
        mended = compare(formula.corrected, integral, evaluator, l_max)
        if mended.proof != "none":
            shown = written, text(formula.corrected), printed.counterexample
            return Verdict(formula.name, "misprint", mended.proof, mended.cases, *shown)
    return Verdict(formula.name, "fails", "none", 0, written, None, printed.counterexample)


def compare(claim: sp.Expr, integral: Integral, evaluator: Evaluator, l_max: int) -> Outcome:
    if integral.symbolic and not claim.has(*NAMED):
        difference = sp.expand(sp.expand_func(plain(claim) - integral.symbolic()))
        if difference == 0 or sp.simplify(difference) == 0:
            return Outcome("symbolic")
    return exactly(evaluator.node(claim).value, integral, l_max)


def exactly(claim: Callable[[Indices], Terms], integral: Integral, l_max: int) -> Outcome:
    count = 0
    for count, indices in enumerate(integral.combinations(l_max), 1):
        claimed, derived = claim(indices), integral.terms(indices)
        if (claimed or derived) and not _cancel(tuple(claimed), tuple(derived)):
            return Outcome("none", 0, _counterexample(indices, total(claimed), total(derived)))
        if count % PROGRESS == 0:
            log.info("    %d index combinations", count)
    return Outcome("exact", count)


def total(terms: Terms) -> sp.Expr:
    return sp.Add(*(number * rest for number, rest in terms))


@cache
def _cancel(claimed: tuple, derived: tuple) -> bool:
    """Whether the two sums are identical. Mostly they cancel term by term, once factorised."""
    numbers: dict[sp.Expr, list[sp.Expr]] = {}
    for sign, terms in ((sp.S.One, claimed), (sp.S.NegativeOne, derived)):
        for number, rest in terms:
            content, primitive = _factorised(rest)
            numbers.setdefault(primitive, []).append(times(number, times(sign, content)))
    sums = [(sp.Add(*values), primitive) for primitive, values in numbers.items()]
    left = total([(number, primitive) for number, primitive in sums if number != 0])
    if left == 0 or sp.expand(left) == 0:
        return True
    return not _counterexample({}, total(list(claimed)), total(list(derived))) and (
        sp.simplify(left) == 0
    )


@cache
def _factorised(expression: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """A number, and a product that equal expressions share."""
    factors = sp.Mul(*map(_rational, sp.Mul.make_args(expression)))
    return factors.as_independent(*factors.free_symbols, as_Add=False)


@cache
def _rational(expression: sp.Expr) -> sp.Expr:
    """The radial integrals are rational in A_kl and the root of A_kl + A_ij."""
    expression = expression.xreplace({A_ij: ROOT**2 - A_kl})
    return sp.factor(expression) if expression.has(ROOT) else sp.expand_power_exp(expression)


def _counterexample(indices: Indices, claimed: sp.Expr, derived: sp.Expr) -> Counterexample | None:
    symbols = sorted(claimed.free_symbols | derived.free_symbols, key=str)
    point = {symbol: sp.nsimplify(POINT[symbol.name], rational=True) for symbol in symbols}
    x, y = (sp.N(value.xreplace(point), 40) for value in (claimed, derived))
    if x.is_finite and abs(x - y) <= 1e-30 * (abs(x) + abs(y)):
        return None
    parameters = {symbol.name: complex(POINT[symbol.name]) for symbol in symbols}
    return Counterexample(indices, parameters, complex(x), complex(y))
