"""The derivation against direct integration."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import combinations_with_replacement, product
from random import Random

import sympy as sp
from mpmath import mp

from bogolon.codegen import hamiltonian
from bogolon.codegen.spherical import angular
from bogolon.codegen.spherical.elements import Terms
from bogolon.generated.terms import TERMS
from bogolon.results.verification import CrossCheck
from bogolon.runtime.spec import all_channels
from bogolon.verification import direct, quadrature
from bogolon.verification.derived import FOUR, INTEGRALS, K_PAIRS, PARAMETERS
from bogolon.verification.notation import SYMBOLS
from bogolon.verification.proof import total
from bogolon.verification.quadrature import Number, Term, near

QUADRATURE_DIGITS = 25
SAMPLES = 4  # index combinations of each element
SEED = 1


def gamma_form(l_max: int) -> CrossCheck:
    def pairs() -> Iterator[tuple[Number, Number]]:
        random = Random(SEED)
        for l in range(4 * l_max + 7):
            A = near(2, random)
            value = _value(INTEGRALS["radial"].terms({"l": l}), {"A": A})
            yield value, quadrature.radial(Term(A, 0, 1, (l, 0)))

    return by_quadrature("Gamma form", pairs())


def three_j_factors(l_max: int) -> CrossCheck:
    """The integrals of three harmonics, and the rule that conjugates one."""
    channels, agree = [(0, 0), *all_channels(l_max)], []
    for third in [(0, 0), *all_channels(2 * l_max)]:
        sign, mirror = angular.conjugate(third)
        for pair in combinations_with_replacement(channels, 2):
            agree.append(
                angular.gaunt(*pair, third) == direct.sphere([*pair, third], [])
                and sign * angular.gaunt(*pair, mirror) == direct.sphere([*pair], [third])
            )
    return CrossCheck("3j factors", "exact integration", _verdict(all(agree)), len(agree))


def double_integral(l_max: int) -> CrossCheck:
    def pairs() -> Iterator[tuple[Number, Number]]:
        integral, (ket, bra, i, j) = INTEGRALS["monopolar_radial"], _gaussians(Random(SEED))
        x, y = ket.A + mp.conj(bra.A), i.A + mp.conj(j.A)
        distinct = {
            (n["l"], n["l1"] + n["l2"] + n["p"], n["l3"] + n["l4"]): n
            for n in integral.combinations(l_max)
        }
        for (L, first, second), indices in distinct.items():
            value = _value(integral.terms(indices), {"A_kl": x, "A_ij": y})
            yield value, quadrature.double_integral(L, (first, x), (second, y))

    return by_quadrature("radial double integral", pairs())


def elements(term: str, l_max: int) -> CrossCheck:
    """Every element of one term, at random complex parameters and random indices."""

    def pairs() -> Iterator[tuple[Number, Number]]:
        random = Random(SEED)
        gaussians = _gaussians(random)
        for bra, ket in K_PAIRS if term == "K" else product(PARAMETERS, [""]):
            for sample in range(SAMPLES):
                terms = _with_channels(gaussians, term, l_max, not sample, random)
                terms[:2] = replace(terms[0], parameter=ket), replace(terms[1], parameter=bra)
                yield _element(term, terms, mp.mpf(random.uniform(0.5, 1.5)))

    return by_quadrature(f"{term} elements", pairs())


def couplings() -> CrossCheck:
    """The strengths that the solvers hand to the kernels."""
    every = (*hamiltonian.ONE_BODY, *hamiltonian.TWO_BODY, *hamiltonian.LOCAL)
    defined = {term.name: term.coupling for term in every}
    errors = [1e-16 if defined.keys() == {term.name for term in TERMS} else 1.0]
    for term in (term for term in TERMS if term.name in defined):
        exact = defined[term.name].subs(dict.fromkeys(defined[term.name].free_symbols, 0.75))
        errors.append(float(abs(term.coupling(0.75) / exact - 1)))
    digits = abs(float(mp.log10(min(max(errors), 1))))
    return CrossCheck("couplings", "their definitions", _verdict(digits >= 15), len(TERMS), digits)


def _gaussians(random: Random) -> list[Term]:
    """The ket k, the bra l, and the density's i and j."""
    return [Term(near(1, random), near(0, random), near(1, random), (0, 0)) for _ in range(4)]


def _with_channels(
    terms: list[Term], name: str, l_max: int, highest: bool, random: Random
) -> list[Term]:
    """Random channels whose integral over the sphere does not vanish."""
    pool = [c for c in [(0, 0), *all_channels(l_max)] if c[0] == l_max or not highest]
    while True:
        c1, c2, c3, c4 = random.choices(pool, k=4)
        if name not in ("scattering", "monopolar"):
            c2, c4 = c1, c3
        if direct.sphere([c1, c3], [c2, c4]) != 0:
            return [replace(t, channel=c) for t, c in zip(terms, (c1, c2, c3, c4), strict=True)]


def _element(name: str, terms: list[Term], coupling: Number) -> tuple[Number, Number]:
    ket, bra, i, j = terms
    integral = INTEGRALS["_".join(filter(None, (name, bra.parameter, ket.parameter)))]
    indices = dict(zip(FOUR.split(), (n for term in terms for n in term.channel), strict=True))
    point = {"a": coupling, "trap": coupling, "A_k": ket.A}
    point |= {"d_k1": ket.d, "d_k2": ket.d, "d_l1": bra.d, "d_l2": bra.d, "d_i3": i.d, "d_j4": j.d}
    for pair, first, second in (("kl", ket, bra), ("ij", i, j)):
        point[f"A_{pair}"] = first.A + mp.conj(second.A)
        point[f"gamma_{pair}"] = first.gamma + mp.conj(second.gamma)
    value = _value(integral.terms({n: indices[n] for n in integral.indices.split()}), point)
    if name == "scattering":
        return value, quadrature.scattering(ket, bra, i, j, coupling)
    if name == "monopolar":
        return value, quadrature.monopolar(ket, bra, i, j)
    return value, quadrature.one_body(name, bra, ket, coupling)


def _value(terms: Terms, point: dict[str, Number]) -> Number:
    symbols = [SYMBOLS[name] for name in point]
    return sp.lambdify(symbols, total(terms), "mpmath", docstring_limit=0)(*point.values())


def by_quadrature(name: str, pairs: Iterable[tuple[Number, Number]]) -> CrossCheck:
    with mp.workdps(quadrature.DIGITS):
        errors = [abs(derived - direct) / (abs(direct) or 1) for derived, direct in pairs]
        digits = -float(mp.log10(max(mp.eps, *(1 if mp.isnan(x) else x for x in errors))))
    verdict = _verdict(digits >= QUADRATURE_DIGITS)
    return CrossCheck(name, "mpmath quadrature", verdict, len(errors), digits)


def _verdict(holds: bool) -> str:
    return "holds" if holds else "fails"
