"""The verdicts on the appendix, and the command that reports them."""

import json
import runpy
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path

import pytest

import bogolon
from bogolon.cli.frame import main
from bogolon.generated.terms import TERMS
from bogolon.verification import appendix, kernels, proof
from bogolon.verification.derived import INTEGRALS
from bogolon.verification.evaluation import Evaluator

BRAS = ("d", "A", "gamma")
MISPRINTS = {"ansatz", "four_harmonics_definition"} | {
    f"{term}_{bra}" for term in ("scattering", "monopolar") for bra in BRAS
}


@pytest.fixture(scope="module")
def report():
    with redirect_stdout(StringIO()) as out, pytest.MonkeyPatch.context() as patch:
        patch.setattr(kernels, "covered", lambda l_max: [])  # they have their own tests
        status = main(["verify", "--l-max", "1", "--json"])
    return status, json.loads(out.getvalue())


def test_the_command_finds_the_misprints_and_nothing_else(report):
    status, document = report
    verdicts = {formula["name"]: formula["verdict"] for formula in document["formulas"]}
    assert status == 0
    assert verdicts == {name: "misprint" if name in MISPRINTS else "holds" for name in INTEGRALS}


def test_a_verdict_names_its_proof(report):
    formulas = {formula["name"]: formula for formula in report[1]["formulas"]}
    for name, formula in formulas.items():
        one_body = name.split("_")[0] in ("radial", "K", "kinetic", "trap")
        assert formula["proof"] == ("symbolic" if one_body else "exact")
    assert formulas["scattering_A"]["cases"] == 4**4  # four channels, each of four


def test_a_misprint_shows_both_forms_and_a_counterexample(report):
    for formula in report[1]["formulas"]:
        if formula["name"] in MISPRINTS:
            example = formula["counterexample"]
            assert formula["corrected"] not in (None, formula["printed"])
            assert example["claimed"] != example["derived"]


def test_quadrature_confirms_25_digits(report):
    checks = report[1]["checks"]
    assert {check["verdict"] for check in checks} == {"holds"}
    digits = [check["digits"] for check in checks if check["against"] == "mpmath quadrature"]
    assert min(digits) >= 25
    for term in TERMS:
        assert any(check["name"].startswith(term.name + " ") for check in checks)


@pytest.mark.parametrize(
    "name", ["scattering_d", pytest.param("monopolar_A", marks=pytest.mark.slow)]
)
def test_the_corrections_hold_with_quadrupoles(name):
    verdict = proof.judge(appendix.FORMULAS[name], Evaluator(appendix.FORMULAS, 2), 2)
    assert (verdict.verdict, verdict.cases) == ("misprint", 9**4)


@pytest.mark.slow
def test_up_to_octupoles():
    result = bogolon.verify(3)
    assert result.passed
    assert {formula.name for formula in result.formulas if not formula} == MISPRINTS


@pytest.mark.parametrize("l_max", ["0", "7", "-1", "two"])
def test_a_bad_l_max_is_refused(l_max):
    assert main(["verify", "--l-max", l_max]) == 2


def test_the_page_of_formulas_is_current():
    script = runpy.run_path(str(Path(__file__).parents[2] / "docs/scripts/formulas.py"))
    written = script["PAGE"].read_text(encoding="utf-8")
    assert written == script["page"](), "run docs/scripts/formulas.py"
