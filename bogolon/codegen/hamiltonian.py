"""The terms of the mean-field Hamiltonian. Each is defined here and nowhere else."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from functools import cache

import sympy as sp

from bogolon.codegen.ansatz import r
from bogolon.codegen.radial import integral, tail
from bogolon.energy.pieces import THREE_BODY, Form, Shape

# Every symbol of a coupling becomes a field of Model and an option; these come first.
a, trap, monopolar, a_dd = PARAMETERS = sp.symbols("a trap monopolar a_dd", real=True)

k_x, k_y, k_z = WAVE_VECTOR = sp.symbols("k_x k_y k_z", real=True)
k2 = k_x**2 + k_y**2 + k_z**2
n = sp.Symbol("n", positive=True)  # the density


@dataclass(frozen=True)
class Term:
    """Its scaling with length is not stated, since it follows from the formula."""

    name: str
    coupling: sp.Expr  # in at most one parameter, which is 0 where the term is absent
    _: KW_ONLY
    meaning: str = ""  # of that parameter, for headings and --help
    takes: str = "number"  # or "switch", or "axes": a value for each of x², y² and z² in r²
    symmetry: str = "spherical"  # or "cylindrical", about z


@dataclass(frozen=True)
class OneBody(Term):
    """coupling × an operator that takes f(r) Y_lm to operator(f, l) Y_lm."""

    operator: Callable[[sp.Expr, sp.Expr], sp.Expr]
    arguments: tuple[sp.Symbol, ...] = ()  # of a user's potential; a kernel takes them at run time


@dataclass(frozen=True)
class TwoBody(Term):
    """coupling × ∫ v(r - r') |ψ(r')|² d³r'.

    `pair(f, g, L)` is the integral of a spherical v between the densities f(r) Y*_LM and
    g(r') Y_LM. `transform` is v(k), which the ellipsoidal Gaussians need.
    """

    pair: Callable[[sp.Expr, sp.Expr, sp.Expr], sp.Expr] | None = None
    transform: sp.Expr | None = None
    bodies: int = 2  # with 3, g is the square of a spherical density


@dataclass(frozen=True)
class Local(Term):
    """coupling × ∫ e d³r, for a power e of the density n."""

    e: sp.Expr


def laplacian(f: sp.Expr, l: sp.Expr) -> sp.Expr:
    return f.diff(r, 2) + 2 / r * f.diff(r) - l * (l + 1) / r**2 * f


def delta_function(f: sp.Expr, g: sp.Expr, L: sp.Expr) -> sp.Expr:
    return integral(r**2 * f * g)


def inverse_distance(f: sp.Expr, g: sp.Expr, L: sp.Expr) -> sp.Expr:
    """The multipole expansion: 1/|r - r'| has the components 4π/(2L + 1) r_<^L / r_>^(L+1)."""

    def ordered(inner: sp.Expr, outer: sp.Expr) -> sp.Expr:
        return integral(r**2 * inner * r**L * tail(r**2 * outer / r ** (L + 1)))

    return 4 * sp.pi / (2 * L + 1) * (ordered(f, g) + ordered(g, f))


ONE_BODY: tuple[OneBody, ...] = (
    OneBody("kinetic", sp.S.One, lambda f, l: -laplacian(f, l)),
    OneBody("trap", trap**2, lambda f, l: r**2 * f, meaning="trap strength", takes="axes"),
)
TWO_BODY: tuple[TwoBody, ...] = (
    TwoBody("contact", 8 * sp.pi * a, delta_function, sp.S.One, meaning="scattering length"),
    TwoBody(
        "monopolar",
        -2 * monopolar,
        inverse_distance,
        4 * sp.pi / k2,
        meaning="1/r attraction",
        takes="switch",
    ),
    TwoBody(
        "dipolar",
        8 * sp.pi * a_dd,
        transform=3 * k_z**2 / k2 - 1,
        meaning="dipolar length",
        symmetry="cylindrical",
    ),
)
LOCAL: tuple[Local, ...] = (
    Local("lhy", sp.Symbol("lhy"), 2 * n ** sp.Rational(5, 2) / 5, meaning="Lee-Huang-Yang term"),
)

# K is to this operator what h is to the Hamiltonian.
OVERLAP = OneBody("overlap", sp.S.One, lambda f, l: f)


@cache
def piece(i: int, shape: Shape) -> OneBody:
    """r^k exp(-b r²), the i-th piece of a user's potential."""
    k, b = sp.Symbol(f"k_{i}", real=True), sp.Symbol(f"b_{i}", positive=True)
    power, damping = k if shape.power is None else shape.power, b if shape.damped else 0
    potential = r**power * sp.exp(-damping * r**2)
    return OneBody(f"potential_{i}", sp.S.One, lambda f, l: potential * f, (k, b))


CUBE = TwoBody(THREE_BODY, sp.S.One, delta_function, bodies=3)  # the mean field of n³


def spherical(form: Form) -> tuple[list[OneBody], list[TwoBody]]:
    """The terms of a spherical kernel, in its order: the built-in ones, then a user's."""
    pieces = [piece(i, shape) for i, shape in enumerate(form.shapes)]
    pairs = [term for term in TWO_BODY if term.symmetry == "spherical"]
    return [*ONE_BODY, *pieces], pairs + [CUBE] * form.three_body
