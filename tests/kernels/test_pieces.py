"""Which stated energies Gaussians take, and what the others are told. Nothing here compiles."""

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import quad

import bogolon
from bogolon import InputError, Model
from bogolon.codegen.render import render
from bogolon.runtime import loader
from bogolon.runtime.spec import KernelSpec
from bogolon.verification import stated

CONSTANTS = {"D": 1.7, "w": 0.8, "k": 1.3}


@pytest.fixture(autouse=True)
def no_compiler(monkeypatch):
    monkeypatch.setattr(loader, "_build", lambda spec, _: pytest.fail(f"it built {spec.name}"))


def model(potential=None, **others):
    words = f"{potential} {others}"
    used = {name: x for name, x in CONSTANTS.items() if name in words}
    return Model(trap=1, potential=potential, constants=used, **others)


@pytest.mark.parametrize(
    "potential",
    [
        "-D*exp(-2*r**2/w**2)",
        "D*(1 - exp(-(r/w)**2))**2",
        "(x**2 + y**2 + z**2 - D)**3 + rho**2 + z**2",
        "r**k/exp(r**2 - D) - 1/sqrt(r)/D",
        "sqrt(D*r*exp(-r**2)) + abs(-D*r) + 2**(-r**2)",
        "(r + 1)*(r - 1) - r**2 + cos(t + D)/r",
    ],
)
def test_the_pieces_sum_to_the_potential(potential):
    found, r = model(potential), np.linspace(0.1, 3, 30)
    g = found.expansion.strengths(found.constants)
    pieces = range(len(found.expansion.pieces))
    total = sum(
        g[f"potential_{i}"] * r ** g[f"k_{i}"] * np.exp(-g[f"b_{i}"] * r**2) for i in pieces
    )
    assert total == pytest.approx(found.external([0.6 * r, 0, 0.8 * r]), rel=1e-12, abs=1e-13)


@pytest.mark.parametrize(
    ("given", "named"),
    [
        ({"potential": "r**4 + D*tanh(r/w)"}, r"tanh\(r/w\)"),
        ({"potential": "exp(-r)"}, r"exp\(-r\)"),
        ({"potential": "exp(-(r - 1)**2)"}, r"exp\(-\(\(r-1\)\*\*2\)\)"),
        ({"potential": "1/(1 + r**2)"}, r"1/\(1\+"),
        ({"potential": "1/r**2"}, r"r\*\*-2 "),
        ({"potential": "r**(-2*k)"}, r"r\*\*-2.6 "),
        ({"potential": "r**40"}, r"r\*\*40 "),
        ({"potential": "exp(w*r**2)"}, r"exp\(0.8\*"),
        ({"potential": "r**r"}, r"r\*\*r "),
        ({"potential": "(1 + r)**12"}, "limit is 12 pieces"),
        ({"potential": "(1 + r)**1000000"}, "limit is 12 pieces"),
        ({"potential": "((D + w*r + r**k)**30)**30"}, "limit is 12 pieces"),
        ({"potential": "r**2 + t*x"}, "in r alone"),
        ({"potential": lambda r: r**4}, "not a function"),
        ({"energy_density": "n**3 + n**2.5"}, r"n\*\*2.5 "),
        ({"energy_density": "n**2*log(1 + n)"}, r"log\(1\+n\)"),
    ],
)
@pytest.mark.parametrize("how", [{"gaussians": 3}, {"method": "variational"}])
def test_a_refusal_names_the_piece_and_the_grid(given, named, how):
    with pytest.raises(InputError, match=f"{named}.*--method fd"):
        bogolon.spectrum(model(**given), **how)


def test_the_flow_refuses_three_bodies():
    with pytest.raises(InputError, match=r"n\*\*3"):
        bogolon.Flow(model(energy_density="n**3"), 2)


def test_the_default_method_does_not_compile():
    found = bogolon.spectrum(model("r**4"), l_max=0, modes=2, tol=1e-4)
    assert found.settings.method == "fd" and found.info.get("gaussians") is None


def test_one_kernel_serves_any_constants_and_holds_none_of_the_users_words():
    first = Model(potential="depth*exp(-r**2/7.25) + r**nu", constants={"depth": 1, "nu": 2})
    second = Model(potential="r**0.3 - 4*exp(-r**2)")
    assert first.expansion.form == second.expansion.form
    source = render(KernelSpec("radial", form=first.expansion.form))
    assert "inverse_power" in source and not any(x in source for x in ("depth", "7.25", " nu "))


@pytest.mark.parametrize("how", [{"gaussians": 3}, {"method": "variational"}])
def test_n_squared_is_a_contact_term(how):
    given = Model(trap=1, a=0.5, energy_density="-4*pi*n**2")
    for branch in "ground", "excited":
        got = bogolon.spectrum(given, branch=branch, l_max=1, **how)
        want = bogolon.spectrum(Model(trap=1, a=-0.5), branch=branch, l_max=1, **how)
        assert [x.omega for x in got.modes] == pytest.approx([x.omega for x in want.modes], 1e-6)
        assert got.state.parts["energy_density"] == pytest.approx(2 * want.state.parts["contact"])
        assert got.state.virial == pytest.approx(0, abs=1e-6)
    shifted = bogolon.critical(Model(trap=1), **how).a_crit + 1
    assert bogolon.critical(given, **how).a_crit == pytest.approx(shifted, abs=1e-7)
    with pytest.raises(bogolon.NoStateError, match=f"a_crit = {shifted:.3f}"[:-1]):
        bogolon.spectrum(given.changed(a=0.3), **how)


def test_the_shown_integrals_against_quadrature():
    given = model("-D*exp(-r**2/w**2) + r**k/2", energy_density="D*n**3 - n**2")

    def value(formula, **values):
        return float(formula.subs({x: (CONSTANTS | values)[x.name] for x in formula.free_symbols}))

    want = quad(lambda r: r**4 * np.exp(-1.1 * r * r) * given.external([r, 0, 0]), 0, 12)[0]
    assert value(bogolon.integral("potential", model=given, l=1), A_kl=1.1) == pytest.approx(want)
    want = quad(lambda r: 4 * np.pi * r * r * given.local(np.exp(-r * r)), 0, 12)[0]
    found = bogolon.integral("energy_density", model=given)
    assert value(found, A_4=2, A_6=3) == pytest.approx(want)
    assert bogolon.integral("potential").has(sp.gamma)


def test_verify_holds_the_pieces_against_quadrature(monkeypatch):
    given = model("-D*exp(-r**2/w**2)/r", energy_density="D*n**3 - n**2")
    assert {row.verdict for row in stated.check(given, 1)} == {"holds"}
    right = stated.elements.between_orbitals
    monkeypatch.setattr(stated.elements, "between_orbitals", lambda x, l, q, p: right(x, l, 0, p))
    assert "fails" in {row.verdict for row in stated.check(given, 1)}
