"""What each formula must equal: the integrals that the code generator derives from the ansatz."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

import sympy as sp

from bogolon.codegen import ansatz, hamiltonian, radial
from bogolon.codegen.spherical import angular, elements
from bogolon.codegen.spherical.elements import Terms
from bogolon.problems.sectors import Channel
from bogolon.verification import direct, notation

Indices = dict[str, int]
PARAMETERS = {"d": ansatz.d, "A": ansatz.A, "gamma": ansatz.gamma}
K_PAIRS = [("d", "d"), ("d", "A"), ("d", "gamma"), ("A", "A"), ("A", "gamma"), ("gamma", "gamma")]
FOUR = "l1 m1 l2 m2 l3 m3 l4 m4"


@dataclass(frozen=True)
class Integral:
    """Either `symbolic` gives it for every l, or `exact` gives it for whole numbers."""

    indices: str  # their names, with spaces between
    symbolic: Callable[[], sp.Expr] | None = None
    exact: Callable[..., Terms] | None = None
    allowed: Callable[..., bool] | None = None  # where it is defined, if not everywhere

    def terms(self, indices: Indices) -> Terms:
        if self.exact:
            return self.exact(*indices.values())
        assert self.symbolic
        return [(sp.S.One, substituted(self.symbolic(), indices))]

    def combinations(self, l_max: int) -> Iterator[Indices]:
        """A channel goes to l_max, and a multipole (l, m) to twice that."""
        names = self.indices.split()
        ranges: list[Any] = []
        for name in names:
            ls = range((2 * l_max if name == "l" else l_max) + 1)
            if name == "p":
                ranges.append([(0,), (2,)])
            elif name.replace("l", "m") not in names:
                ranges.append([(l,) for l in ls])
            elif name[0] == "l":
                ranges.append([(l, m) for l in ls for m in range(-l, l + 1)])
        for groups in product(*ranges):
            values = sum(groups, ())
            if self.allowed is None or self.allowed(*values):
                yield dict(zip(names, values, strict=True))


def substituted(expression: sp.Expr, indices: Indices) -> sp.Expr:
    values = {notation.SYMBOLS[name]: sp.Integer(value) for name, value in indices.items()}
    return expression.xreplace(values).doit()


def term_named(name: str) -> Any:
    """The Hamiltonian's term; the paper says scattering for contact."""
    terms = (hamiltonian.OVERLAP, *hamiltonian.ONE_BODY, *hamiltonian.TWO_BODY)
    by_name = {term.name: term for term in terms}  # type: ignore[attr-defined]
    return by_name[{"K": "overlap", "scattering": "contact"}.get(name, name)]


def channels(*indices: int) -> list[Channel]:
    return list(zip(indices[::2], indices[1::2], strict=True))


def _one_body(term: str, bra: str, ket: str = "") -> Integral:
    def element() -> sp.Expr:
        return elements.one_body_element(term_named(term), PARAMETERS[bra], PARAMETERS.get(ket))

    return Integral("l1 m1 l2 m2" if ket == "d" else "l2 m2" if bra == "d" else "l1 m1", element)


def _two_body(name: str, bra: str) -> Integral:
    def element(*indices: int) -> Terms:
        return elements.two_body_element(term_named(name), PARAMETERS[bra], *channels(*indices))

    return Integral(FOUR, exact=element)


def _number(value: sp.Expr) -> Terms:
    return [(value, sp.S.One)] if value != 0 else []


def _spherical_term() -> Terms:
    return [(ansatz.D_00, direct.harmonic(0, 0))]


def _product(l1: int, m1: int, l2: int, m2: int) -> Terms:
    return [(sp.S.One, direct.harmonic(l1, m1) * direct.harmonic(l2, m2))]


def _coefficient(l: int, m: int, l1: int, m1: int, l2: int, m2: int) -> Terms:
    sign, conjugate = angular.conjugate((l, m))
    return _number(sign * angular.gaunt(conjugate, (l1, m1), (l2, m2)))


def _four_harmonics(*indices: int) -> Terms:
    c1, c2, c3, c4 = channels(*indices)
    (sign2, c2), (sign4, c4) = angular.conjugate(c2), angular.conjugate(c4)
    weights = elements.angular_weights(c1, c2, c3, c4).values()
    return [(weight * (sign2 * sign4), sp.S.One) for weight in weights]


def _multipole(l: int, m: int, bra: Channel, ket: Channel) -> Terms:
    """∫ Y*_lm Y*_bra Y_ket dΩ."""
    return _number(elements.multipoles(bra, ket).get((l, m), sp.S.Zero))


def _monopolar(p: int, *indices: int) -> Terms:
    return elements.interaction(term_named("monopolar"), p // 2, *channels(*indices))


def _double_integral(p: int, l: int, l1: int, l2: int, l3: int, l4: int) -> Terms:
    orders = (l1 + l2 + p - l) // 2, (l3 + l4 - l) // 2
    return [
        ((2 * l + 1) / (4 * sp.pi), elements.between_densities(term_named("monopolar"), l, *orders))
    ]


def _shared_multipole(p: int, l: int, l1: int, l2: int, l3: int, l4: int) -> bool:
    return all(l in range(abs(x - y), x + y + 1, 2) for x, y in ((l1, l2), (l3, l4)))


INTEGRALS = {
    "ansatz": Integral("", exact=_spherical_term),
    "radial": Integral("l", lambda: radial.gaussian_integral(notation.l, notation.A)),
    **{f"K_{bra}_{ket}": _one_body("K", bra, ket) for bra, ket in K_PAIRS},
    **{f"{t}_{bra}": _one_body(t, bra) for t in ("kinetic", "trap") for bra in PARAMETERS},
    **{f"{t}_{bra}": _two_body(t, bra) for t in ("scattering", "monopolar") for bra in PARAMETERS},
    "four_harmonics_definition": Integral(FOUR, exact=_four_harmonics),
    "four_harmonics": Integral(FOUR, exact=_four_harmonics),
    "product_expansion": Integral("l1 m1 l2 m2", exact=_product),
    "C": Integral("l m l1 m1 l2 m2", exact=_coefficient),
    "multipole_expansion": Integral("l", exact=lambda l: [(sp.S.One, direct.coulomb_multipole(l))]),
    "monopolar_integral": Integral("p " + FOUR, exact=_monopolar),
    "monopolar_angular": Integral(
        "l m l1 m1 l2 m2", exact=lambda l, m, l1, m1, l2, m2: _multipole(l, m, (l2, m2), (l1, m1))
    ),
    "monopolar_angular_prime": Integral(
        "l m l3 m3 l4 m4", exact=lambda l, m, l3, m3, l4, m4: _multipole(l, m, (l3, m3), (l4, m4))
    ),
    "monopolar_radial": Integral(
        "p l l1 l2 l3 l4", exact=_double_integral, allowed=_shared_multipole
    ),
}
