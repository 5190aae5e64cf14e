"""`bogolon.check` of anisotropic Gaussians, and the integrals behind it."""

import json
from dataclasses import replace

import numpy as np
import pytest
import sympy as sp
from mpmath import mp

import bogolon
from bogolon import Model
from bogolon.cli.frame import main
from bogolon.codegen import hamiltonian
from bogolon.codegen.ansatz import r
from bogolon.multiprecision.carlson import Carlson
from bogolon.multiprecision.ellipsoids import Ellipsoids, Hamiltonian

DIPOLAR = Model(a=-0.2, trap=(1, 2), a_dd=0.3)
TRIAXIAL = Model(a=1, trap=(1, 1.4, 2), a_dd=0.6, monopolar=True)
CHECK = "spectrum --a -0.2 --trap 1 2 --a-dd 0.3 --check"
slow = pytest.mark.slow


@pytest.mark.parametrize(
    ("s", "dimensions", "n", "power_of_t"),
    [
        ((1.5 + 1j,), (3,), (2,), 0),
        ((0.5, 3), (2, 1), (7, 2), 1),
        ((2, 2), (2, 1), (4, 1), 0),
        ((1 + 2j, 0.3 - 1j, 40), (1, 1, 1), (2, 0, 1), 0),
        ((1, 2, 1), (1, 1, 1), (1, 1, 2), 0),
        ((1, 1 + 1e-14, 1), (1, 1, 1), (0, 3, 0), 0),
    ],
)
def test_the_recurrences_agree_with_quadrature(s, dimensions, n, power_of_t):
    def integrand(t):
        factors = zip(s, dimensions, n, strict=True)
        return t**power_of_t / mp.fprod(mp.sqrt(x + t) ** (2 * m + d) for x, d, m in factors)

    with mp.workdps(25):
        found = Carlson(list(map(mp.mpmathify, s)), dimensions, sum(n))(n, power_of_t)
        assert abs(found / mp.quad(integrand, [0, 1, 10, 100, mp.inf]) - 1) < 1e-22


def test_added_terms_have_their_closed_forms(monkeypatch):
    quartic = hamiltonian.OneBody("quartic", sp.S.One, lambda f, l: r**4 * f)
    transform = hamiltonian.k_z**4 / hamiltonian.k2**2  # whose mean over the angles is 1/5
    monkeypatch.setattr(hamiltonian, "ONE_BODY", (quartic,))
    monkeypatch.setattr(
        hamiltonian, "TWO_BODY", (hamiltonian.TwoBody("steep", 1, None, transform),)
    )
    g = Ellipsoids(Hamiltonian((2, 1), lambda name, axis: 1), np.full((1, 2), mp.one))
    assert float(g.one_body((), ()).item()) == pytest.approx(15 / 16 * (np.pi / 2) ** 1.5, 1e-13)
    assert float(g.two_body((), ()).item()) == pytest.approx((np.pi / 4) ** 1.5 / 5, 1e-13)


def test_the_kohn_modes_are_exact_to_every_digit():
    model = replace(TRIAXIAL, trap=(1, 1.5, 2))
    result = bogolon.check(bogolon.spectrum(model, gaussians=1), digits=70)
    references = {mode.parity: mode.omega for mode in result.modes}
    assert [references[parity] for parity in ("-++", "+-+", "++-")] == ["2.0", "3.0", "4.0"]


def test_a_sphere_in_a_cylinders_labels_has_the_spheres_digits():
    """The two share no integral. Equal axes are also the worst case of the recurrences."""
    model = Model(a=-0.6, trap=0.3, monopolar=True)
    sphere, cylinder = (
        bogolon.check(bogolon.spectrum(each, gaussians=2), digits=40)
        for each in (model, replace(model, trap=(0.3, 0.3)))
    )
    assert [x.reference for x in cylinder.state] == [x.reference for x in sphere.state]
    ours = [x.omega for x in cylinder.modes if x.m and x.parity == "+"]
    assert ours == [x.omega for x in sphere.modes if x.l] and len(ours) == 6


@pytest.mark.parametrize(
    ("model", "options"),
    [
        (DIPOLAR, {"gaussians": 2, "m_max": 8}),
        (DIPOLAR, {"gaussians": 2, "ansatz": "general"}),
        (Model(a=-0.4, trap=1), {"gaussians": 2, "ansatz": "ellipsoidal"}),
        (TRIAXIAL, {"gaussians": 1, "ansatz": "general"}),
        (Model(a=1, trap=(1, 1000), a_dd=0.5), {"gaussians": 2}),  # conjugate widths, unstable
        (Model(a=-0.5, trap=(0, 0.5), monopolar=True), {"gaussians": 2, "branch": "excited"}),
        pytest.param(TRIAXIAL, {"gaussians": 3}, marks=slow),
        pytest.param(Model(trap=(1, 7), a_dd=10), {"gaussians": 5}, marks=slow),
    ],
)
def test_it_confirms_every_listed_mode(model, options):
    spectrum = bogolon.spectrum(model, **options)
    result = bogolon.check(spectrum, digits=20)
    assert result.within_tol and result.digits >= 9
    rows = sorted((x.l, x.m, x.parity, x.n) for x in result.modes + result.untested)
    assert rows == sorted((x.l, x.m, x.parity, x.n) for x in spectrum.modes)


@pytest.mark.parametrize(("model", "N", "key"), [(DIPOLAR, 2, "2-"), (TRIAXIAL, 1, "+--")])
def test_a_planted_error_is_caught_in_its_row(model, N, key):
    spectrum = bogolon.spectrum(model, gaussians=N)
    bad = spectrum.band(key)[-1]
    modes = [replace(x, omega=x.omega * 1.000005) if x is bad else x for x in spectrum.modes]
    result = bogolon.check(replace(spectrum, modes=tuple(modes)), digits=20)
    assert (result.within_tol, result.digits) == (False, 5)
    caught = [(x.m, x.parity, x.n) for x in result.modes if x.digits < 10]
    assert caught == [(bad.m, bad.parity, bad.n)]


def test_rough_widths_are_polished_to_the_same_fixed_point():
    spectrum = bogolon.spectrum(DIPOLAR, gaussians=2, m_max=0)
    widths = (np.array(spectrum.info["widths"]) * [1.01, 1.01, 0.99]).tolist()
    rough = replace(spectrum, info=spectrum.info | {"widths": widths})
    assert bogolon.check(rough).state == bogolon.check(spectrum).state


@pytest.mark.parametrize(("N", "digits"), [(9, 50), (5, 101), (3, 301)])
def test_too_many_gaussians_are_refused(N, digits):
    spectrum = bogolon.spectrum(DIPOLAR, gaussians=1)
    info = spectrum.info | {"widths": [[1.0] * 3] * N, "widths_imag": [[0.0] * 3] * N}
    with pytest.raises(bogolon.InputError, match=f"at most {N - 1} anisotropic"):
        bogolon.check(replace(spectrum, info=info), digits)


@pytest.mark.parametrize(
    ("options", "message"), [("", "needs --gaussians N"), ("--gaussians 9", "at most 8")]
)
def test_the_command_refuses_before_it_solves(options, message, monkeypatch, capsys):
    monkeypatch.setattr(bogolon, "spectrum", None)
    assert main(f"{CHECK} {options}".split()) == 2 and message in capsys.readouterr().err


def test_a_theorems_mode_may_be_listed_before_a_lower_one():
    spectrum = bogolon.spectrum(DIPOLAR, gaussians=2, m_max=1)
    lower, upper = spectrum.band("1+")
    modes = replace(upper, n=0, theorem_defect=0.0), replace(lower, n=1)
    result = bogolon.check(replace(spectrum, modes=modes), digits=20)
    assert result.within_tol and [mode.omega for mode in result.modes] == ["2.0"]


def test_the_command_labels_its_rows(capsys):
    command = [*CHECK.split(), "--gaussians", "1"]
    assert main(command) == 0 and "m=3 parity=- n=0" in capsys.readouterr().out
    assert main([*command, "--json"]) == 0
    last = json.loads(capsys.readouterr().out)["check"]["modes"][-1]
    assert (last["m"], last["parity"], "l" in last) == (3, "-", False)
