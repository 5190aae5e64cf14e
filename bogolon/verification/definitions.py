"""What is derived from each term, an added one too, against quadrature of its definition.

The kernels are held against these derived forms in turn.
"""

from collections.abc import Callable, Iterator
from itertools import product
from random import Random

import sympy as sp
from mpmath import mp

from bogolon.codegen import hamiltonian, terms
from bogolon.codegen.ansatz import A, orbital, r
from bogolon.codegen.ellipsoidal import operators
from bogolon.codegen.hamiltonian import WAVE_VECTOR, Local, OneBody, TwoBody, k_z
from bogolon.codegen.integrals import f, g
from bogolon.multiprecision import functions
from bogolon.results.verification import CrossCheck
from bogolon.verification import quadrature
from bogolon.verification.crosschecks import SEED, by_quadrature
from bogolon.verification.quadrature import REACH, Number, Term, near, rule

IN_APPENDIX = ("kinetic", "trap", "contact", "monopolar")  # `crosschecks.elements` has their own
# v(k) as the literature has it, where no formula of the appendix vouches for the definition.
KNOWN = {"dipolar": lambda x, y, z: (2 * z**2 - x**2 - y**2) / (x**2 + y**2 + z**2)}
ORDERS = ((0, 0), (1, 0), (2, 1))  # of r², on either side

Pairs = Iterator[tuple[Number, Number]]  # derived, and direct


def check(l_max: int) -> Iterator[CrossCheck]:
    for one in hamiltonian.ONE_BODY:
        if one.name not in IN_APPENDIX:
            yield by_quadrature(f"{one.name} elements", _one_body(one, l_max))
        if form := operators.operator(one):
            yield by_quadrature(f"{one.name} in Cartesian form", _operator(one, form, l_max))
    for two in hamiltonian.TWO_BODY:
        if two.name not in IN_APPENDIX and two.pair:
            yield by_quadrature(f"{two.name} elements", _two_body(two.name, two.pair, l_max))
        if split := operators.interaction(two):
            yield by_quadrature(f"{two.name} in Cartesian form", _interaction(two, split))
    for local in hamiltonian.LOCAL:
        yield by_quadrature(f"{local.name} scaling", _dilation(local))


def _defined(term: OneBody, bra: Term, ket: Term) -> Number:
    """⟨bra|term|ket⟩. SymPy only applies the operator."""
    l = sp.Integer(ket.channel[0])
    applied = sp.lambdify((r, A), term.operator(orbital(sp.Integer(ket.power), A), l), "mpmath")
    return quadrature.radial(lambda x: x**2 * mp.conj(bra(x)) * ket.weight * applied(x, ket.A))


def _orbitals(l_max: int) -> Iterator[tuple[Term, Term]]:
    """A bra and a ket with each l, plain or with a factor r²."""
    random = Random(SEED)
    for l, *parameters in product(range(l_max + 1), ("", "A"), ("", "A")):
        bra, ket = (Term(near(1, random), 0, 1, (l, 0), x) for x in parameters)
        yield bra, ket


def _one_body(term: OneBody, l_max: int) -> Pairs:
    for bra, ket in _orbitals(l_max):
        l = ket.channel[0]
        orders = (bra.power - l) // 2, (ket.power - l) // 2
        derived = functions.one_body(functions.alone(term.name), l, *orders)
        value = derived(mp.conj(bra.A) + ket.A, ket.A) * bra.weight * ket.weight
        yield value, _defined(term, bra, ket)


def _operator(term: OneBody, form: operators.Operator, l_max: int) -> Pairs:
    potential = sp.lambdify(operators.r2, form.potential, "mpmath")
    for bra, ket in _orbitals(min(l_max, 2)):
        nodes = rule(6, 0, REACH)
        value = mp.fdot((x**2 * mp.conj(bra(x)) * potential(x**2) * ket(x), w) for x, w in nodes)
        if form.laplacian:
            value -= functions.constant(form.laplacian) * quadrature.one_body(
                "kinetic", bra, ket, 0
            )
        yield value, _defined(term, bra, ket)


def _two_body(name: str, pair: Callable[..., sp.Expr], l_max: int) -> Pairs:
    def quad(integrand: Callable[[Number], Number], ends: tuple[Number, Number]) -> Number:
        start, length = ends[0], REACH - ends[0]
        return length * mp.fdot((integrand(start + length * t), w) for t, w in rule(6, 0, 1))

    random, widths = Random(SEED), sp.symbols("x y")
    for L, (q, p) in zip((0, 1, 2 * l_max), ORDERS, strict=True):
        densities = {f: orbital(L, widths[0], q), g: orbital(L, widths[1], p)}
        integrals = pair(f, g, sp.Integer(L)).subs(densities).doit(integrals=False)
        direct = sp.lambdify(widths, integrals, [{"quad": quad}, "mpmath"])
        x, y = near(2, random), near(2, random)
        yield functions.two_body(functions.alone(name), L, q, p)(x, y), direct(x, y)


def _interaction(term: TwoBody, form: operators.Interaction) -> Pairs:
    random = Random(SEED)
    v = KNOWN.get(term.name) or sp.lambdify(WAVE_VECTOR, term.transform, "mpmath")
    parts = sp.lambdify((k_z, operators.t), [form.local, form.integrand], "mpmath")
    for _ in range(3):
        k = [mp.mpf(random.uniform(0.7, 1.2)) for _ in range(3)]
        nodes = [(x**2, 2 * x * w) for x, w in rule(6, 0, REACH)]
        distant = mp.fdot((parts(k[2], t)[1] * mp.exp(-mp.fdot(k, k) * t), dt) for t, dt in nodes)
        yield parts(k[2], 0)[0] + distant, v(*k)


def _dilation(term: Local) -> Pairs:
    """The energy of a Gaussian cloud as it shrinks."""
    e = sp.lambdify(hamiltonian.n, term.e, "mpmath")

    def energy(size: Number) -> Number:
        return quadrature.radial(lambda x: x**2 * e(mp.exp(-((x / size) ** 2)) / size**3))

    power = functions.constant(sp.nsimplify(terms.local_scaling(term)))
    for size in map(mp.mpf, (0.875, 0.75)):
        yield size**power * energy(mp.one), energy(size)
