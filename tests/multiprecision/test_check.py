"""`bogolon.check`: the polished state and its spectrum."""

import ast
from dataclasses import replace
from pathlib import Path

import pytest
from mpmath import mp

import bogolon
from bogolon import Model, multiprecision
from bogolon.drivers import methods

SELF_TRAPPED, TRAPPED = Model(a=-0.4, monopolar=True), Model(a=-0.4, trap=1.0)


def test_one_gaussian_has_its_closed_form_to_every_digit():
    result = bogolon.check(bogolon.spectrum(Model(monopolar=True), gaussians=1), digits=80)
    references = {value.name: value.reference for value in result.state}
    with mp.workdps(90):  # E = 3A - 2 √(A/π) is least at A = 1/9π
        exact = {"mu": -1 / mp.pi, "energy": -1 / (3 * mp.pi), "r_rms": mp.sqrt(27 * mp.pi) / 2}
        assert all(abs(mp.mpf(references[name]) / exact[name] - 1) < 1e-79 for name in exact)


def test_the_kohn_mode_is_exact_to_every_digit():
    spectrum = bogolon.spectrum(TRAPPED, gaussians=3, l_max=1, modes=1)
    gauge, kohn = spectrum.modes
    spectrum = replace(spectrum, modes=(gauge, replace(kohn, theorem_defect=None)))
    result = bogolon.check(spectrum, digits=60)
    assert [(mode.l, mode.omega) for mode in result.modes] == [(1, "2.0")]


def test_a_theorems_value_is_no_test():
    spectrum = bogolon.spectrum(SELF_TRAPPED, gaussians=2, l_max=1, modes=2)
    result = bogolon.check(spectrum, digits=20)
    assert [(mode.l, mode.n) for mode in result.untested] == [(0, 0), (1, 0)]
    assert [(mode.l, mode.n) for mode in result.modes] == [(0, 1), (1, 1)]
    assert str(result).count("no test") == 2


def test_it_catches_what_float64_gets_wrong():
    options = {"gaussians": 6, "l_max": 0, "modes": 8}
    rough = bogolon.spectrum(TRAPPED, precision="float64", tol=0.1, **options)
    fine = bogolon.spectrum(TRAPPED, precision="double-double", tol=1e-10, **options)
    result = bogolon.check(rough, digits=20)
    assert result.scaled_cond_K > 1e11 and result.digits <= 8  # half of its digits are lost
    for mode in result.modes:  # it is the compiled value that is off, and not the reference
        assert mode.error == pytest.approx(abs(rough.modes[mode.n].omega - float(mode.omega)), 1e-2)
        assert fine.modes[mode.n].omega == pytest.approx(float(mode.omega), rel=1e-9)


def test_a_missed_tolerance_is_flagged(caplog):
    spectrum = bogolon.spectrum(SELF_TRAPPED, gaussians=2, l_max=0, modes=2)
    gauge, breathing = spectrum.modes
    wrong = replace(spectrum, modes=(gauge, replace(breathing, omega=breathing.omega * 1.00005)))
    result = bogolon.check(wrong)
    assert (result.within_tol, result.digits) == (False, 4)
    assert "NOT met" in str(result) and "beyond its tolerance" in caplog.text


def test_rough_widths_are_polished_to_the_same_fixed_point():
    spectrum = bogolon.spectrum(SELF_TRAPPED, gaussians=3, l_max=0)
    widths = [width * 1.01 for width in spectrum.info["widths"]]
    rough = replace(spectrum, info=spectrum.info | {"widths": widths})
    assert bogolon.check(rough).state == bogolon.check(spectrum).state


@pytest.mark.parametrize(
    ("model", "options"),
    [
        (SELF_TRAPPED, {"gaussians": 3, "branch": "excited", "l_max": 7}),
        (Model(a=10.0, trap=1.0), {"gaussians": 4}),  # complex-conjugate widths
        (TRAPPED, {"method": "variational", "l_max": 1, "modes": 2, "tol": 1e-3}),  # converged
    ],
)
def test_it_confirms_a_sound_result(model, options):
    spectrum = bogolon.spectrum(model, **options)
    result = bogolon.check(spectrum, digits=20)
    assert result.within_tol and result.digits >= 6 and result.modes
    if "gaussians" in options:
        assert result.cond_K == pytest.approx(spectrum.info["cond_K"], rel=1e-3)


def test_a_spectrum_for_which_the_program_chose_the_grid(monkeypatch, caplog):
    """Version 0.1 had no such choice, so its scripts name no method."""
    options = {"l_max": 0, "modes": 2, "tol": 1e-3}
    want = bogolon.check(bogolon.spectrum(TRAPPED, method="variational", **options), 20)
    monkeypatch.setitem(methods.IN_TRAP, "spectrum", -1e9)  # a truly dense cloud takes a minute
    grid = bogolon.spectrum(TRAPPED, **options)
    assert grid.settings.method == "fd" and not caplog.text
    assert bogolon.check(grid, 20) == want
    assert "the check is of the variational one" in caplog.text


def test_refusals():
    spectrum = bogolon.spectrum(TRAPPED, method="variational", l_max=0, modes=2, tol=1e-3)
    wide = {"response_widths_0": [1.0] * 2000, "response_widths_0_imag": [0.0] * 2000}
    for arguments, message in [
        ((spectrum, 5), "digits"),
        (("spectrum",), "variational"),
        ((bogolon.spectrum(TRAPPED, method="fd", l_max=0),), "this one is by fd"),
        ((bogolon.spectrum(Model(a=1e50, trap=1), method="thomas-fermi"),), "by thomas-fermi"),
        ((bogolon.spectrum(Model(a=5000, trap=1), l_max=0),), "Gaussians do not converge"),
        ((replace(spectrum, info=spectrum.info | wide),), "the limit is"),
    ]:
        with pytest.raises(bogolon.InputError, match=message):
            bogolon.check(*arguments)


def test_it_imports_none_of_the_code_that_it_judges():
    for path in Path(multiprecision.__file__).parent.glob("*.py"):
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        imports = " ".join(
            ast.unparse(n) for n in nodes if isinstance(n, ast.Import | ast.ImportFrom)
        )
        imports = imports.replace("runtime.spec", "")  # which only names the channels
        assert not any(part in imports for part in ("runtime", "variational", "generated"))
