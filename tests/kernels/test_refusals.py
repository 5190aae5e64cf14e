"""A term that the derivation cannot represent is refused, with the reason."""

from dataclasses import replace

import pytest
import sympy as sp

import bogolon
from bogolon.codegen import ansatz, hamiltonian, printing, radial
from bogolon.codegen.ansatz import r
from bogolon.codegen.ellipsoidal import operators
from bogolon.codegen.hamiltonian import OneBody, TwoBody, delta_function, k2, k_x, k_z, laplacian
from bogolon.codegen.render import render, render_terms
from bogolon.codegen.spherical import formulas
from bogolon.multiprecision import functions
from bogolon.multiprecision.ellipsoids import Hamiltonian
from bogolon.runtime.spec import KernelSpec

b = sp.Symbol("b")
WELL = OneBody("new", b, lambda f, l: -sp.exp(-(r**2)) * f)
QUARTIC = OneBody("new", b, lambda f, l: r**4 * f)


def one(operator):
    return OneBody("new", b, operator)


def two(pair=None, transform=None):
    return TwoBody("new", b, pair, transform, symmetry="spherical" if pair else "cylindrical")


@pytest.fixture
def add(monkeypatch):
    def add(term):
        name = "ONE_BODY" if isinstance(term, OneBody) else "TWO_BODY"
        monkeypatch.setattr(hamiltonian, name, (*getattr(hamiltonian, name), term))
        formulas.formulas.cache_clear()

    yield add
    formulas.formulas.cache_clear()


REFUSED = [
    (WELL, r"width A into A \+ 1"),
    (one(lambda f, l: f.subs(r, 2 * r)), r"width A into 4\*A"),
    (one(lambda f, l: sp.cos(r) * f), "not a power of r times a Gaussian"),
    (one(lambda f, l: r * f), "even powers"),
    (one(lambda f, l: f.diff(r) ** 2 / f), "linear in f"),
    (one(lambda f, l: r**2), "linear in f"),
    (one(lambda f, l: 0), "not 0"),
    (one(lambda f, l: b * r**4 * f), "symbol b"),
    (one(lambda f, l: sp.Symbol("p") * f), "symbol p"),
    (one(lambda f, l: 1 / 3 * r**4 * f), "float 0.333"),
    (one(lambda f, l: sp.I * f), "complex"),
    (one(lambda f, l: r * f.diff(r)), "not Hermitian"),
    (one(lambda f, l: r**4 * f * (2 if l == 0 else 1)), "l = 0 apart"),
    (one(lambda f, l: r**4 * f * (2 if l > 1 else 1)), "truth value"),
    (one(lambda f, l: f - laplacian(f, l)), "mixes powers"),
    (one(lambda f, l: r**4 * f / 3), "would be rounded"),
    (one(lambda f, l: sp.log(2) * f), "would be rounded"),
    (one(lambda f, l: (2**53 + 1) * f), "would be rounded"),
    (one(lambda f, l: sp.factorial(l) * f), "polynomial"),
    (replace(QUARTIC, coupling=sp.I * b), "real, rational"),
    (replace(QUARTIC, coupling=sp.sin(b)), "real, rational"),
    (replace(QUARTIC, coupling=r**2), "may not depend on r"),
    (replace(QUARTIC, coupling=hamiltonian.trap**2), "takes `axes`"),
    (replace(QUARTIC, coupling=hamiltonian.trap**2, takes="axes"), "multiple of r²"),
    (OneBody("new", b, lambda f, l: r**2 * f, takes="axes"), "takes `axes`"),
    (two(lambda f, g, L: radial.integral(r**2 * sp.exp(-(r**2)) * f * g)), "must be linear"),
    (two(lambda f, g, L: radial.integral(r**4 * f * g)), "n = 0 or -1"),
    (two(lambda f, g, L: b * delta_function(f, g, L)), "symbol b"),
    (two(lambda f, g, L: delta_function(f, g, L) * (1 if L == 0 else 2)), "L = 0 apart"),
    (two(lambda f, g, L: radial.integral(f * radial.tail(g / r**L))), "odd powers"),
    (two(delta_function, sp.Integer(2)), "has the transform 1, not 2"),
    (two(delta_function, k_z**2 / k2), "has the transform 1"),
    (TwoBody("new", b, transform=sp.S.One), "no `pair`"),
    (replace(two(delta_function), symmetry="cylindrical"), "needs a `transform`"),
    (two(transform=1 / (k2 + 1)), "mixes powers"),
    (two(transform=k_x**2 / k2), "must be a sum"),
    (two(transform=1 / k2**2), "diverges"),
    (two(transform=sp.I * k_z**2 / k2), "complex"),
]


@pytest.mark.parametrize(("term", "reason"), REFUSED, ids=[reason for _, reason in REFUSED])
def test_the_generator(add, term, reason):
    add(term)
    with pytest.raises(bogolon.InputError, match=f"the new term .*{reason}"):
        render_terms()
        formulas.formulas(False)
        operators.interactions()


@pytest.mark.parametrize(
    "step",
    [
        lambda: render(KernelSpec("radial")),
        lambda: render(KernelSpec("general")),
        lambda: render(KernelSpec("ellipsoidal_blocks")),
        lambda: functions.one_body(functions.alone("new"), 0),
        lambda: Hamiltonian((3,), lambda name, axis: sp.S.One),
        lambda: bogolon.verify(1),
    ],
)
def test_no_way_round_drops_a_gaussian_factor(add, step):
    add(WELL)
    with pytest.raises(bogolon.InputError, match="width A into"):
        step()


def test_anisotropic_gaussians_in_mpmath_refuse_a_term_that_they_lack(add):
    add(one(lambda f, l: f / r**2))
    Hamiltonian((3,), lambda name, axis: sp.Integer(name != "new"))
    with pytest.raises(bogolon.InputError, match="lack the new term: it is not a multiple"):
        Hamiltonian((3,), lambda name, axis: sp.S.One)


@pytest.mark.parametrize(
    ("step", "reason"),
    [
        (lambda: radial.integral(sp.exp(r**2)), "diverges"),
        (lambda: radial.tail(sp.exp(-(r**2))), "odd powers"),
        (lambda: ansatz.factorised(r * ansatz.TERM), "not an orbital"),
        (lambda: printing.literal(sp.Float(0.1) * sp.pi, True), "exact real"),
        (lambda: functions.two_body(functions.alone("absent"), 0), "no definition"),
    ],
)
def test_single_steps(step, reason):
    with pytest.raises(ValueError, match=reason):
        step()
