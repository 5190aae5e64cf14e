"""The manual's recipe for a new term, followed in a copy of the package."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import quartic_peer as peer

ROOT = Path(__file__).parents[2]
KAPPA = 1 / 3
TRAP = f"--trap 1 --kappa {KAPPA!r}"
# The command, then what the file that it saved holds.
RUN = """
import sys, bogolon
from bogolon.cli.frame import main
assert not bogolon.__file__.startswith(sys.argv[1])
status = main(sys.argv[2:])
if "--out" in sys.argv:
    result = bogolon.load(sys.argv[-1])
    bogolon.save(result, "again.json")
    bogolon.to_xarray(result)["energy_quartic"]
sys.exit(status)
"""


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    folder = tmp_path_factory.mktemp("checkout")
    shutil.copytree(ROOT / "bogolon", folder / "bogolon")
    (folder / "MANIFEST.in").touch()  # in a checkout, a changed kernel is compiled on first use
    manual = (ROOT / "docs/architecture.md").read_text("utf-8")
    line = re.search(r"```text\n(OneBody.*)\n```", manual)[1]
    terms = folder / "bogolon/codegen/hamiltonian.py"
    text, count = re.subn(r"(?m)^\)\n(?=TWO_BODY)", f"    {line}\n)\n", terms.read_text("utf-8"))
    assert count == 1
    terms.write_text(text, "utf-8")
    python(folder, "-m", "bogolon.codegen").check_returncode()
    return folder


def python(folder, *words):
    environment = os.environ | {"PYTHONPATH": str(folder)}
    return subprocess.run(
        [sys.executable, *words], cwd=folder, env=environment, capture_output=True, text=True
    )


@pytest.fixture
def run(copy):
    def command(line, status=0):
        name, *words = shlex.split(line)
        done = python(copy, "-c", RUN, str(ROOT), name, "--json", *words)
        assert done.returncode == status, done.stderr
        return done.stderr if status else json.loads(done.stdout)

    return command


def test_spectrum(run, copy):
    found = run(f"spectrum {TRAP} -a 1 --l-max 1 --modes 2 --out state.nc")
    state = found["state"]
    got = state["mu"], state["parts"]["quartic"], found["modes"][1]["omega"]
    assert got == pytest.approx(peer.spectrum(KAPPA, 1), rel=2e-7)
    assert abs(state["virial"]) < 1e-6
    again = json.loads((copy / "again.json").read_text())
    assert again["model"]["kappa"] == KAPPA and again["state"]["parts"] == state["parts"]


def test_kohns_value_is_not_used_in_an_anharmonic_trap(run):
    """The value is from an independent spectral computation; Kohn's would be 0.01."""
    words = (
        f"spectrum --trap 0.005 --monopolar --kappa {0.005 / 3!r} --l-max 1 --modes 1 --tol 1e-6"
    )
    dipole = run(words)["modes"][1]
    assert dipole["omega"] == pytest.approx(0.34717, abs=6e-6) and dipole["theorem_defect"] is None


def test_critical(run):
    assert run(f"critical {TRAP}")["a_crit"] == pytest.approx(peer.critical(KAPPA), abs=2e-7)
    # One Gaussian has E = 3A + 3/4A + 15κ/16A² + 4a √(A³/π).
    assert run(f"critical {TRAP} --gaussians 1")["a_crit"] == pytest.approx(-0.598546, abs=1e-6)


def test_scan(run, copy):
    points = run(f"scan {TRAP} --a-range 1 -0.4 15 --l-max 0 --modes 2 --out scan.nc")["points"]
    for point in points[::7]:
        got = point["state"]["mu"], point["state"]["parts"]["quartic"], point["modes"][1]["omega"]
        assert got == pytest.approx(peer.spectrum(KAPPA, point["a"]), rel=2e-7)
        assert abs(point["state"]["virial"]) < 1e-6
    assert json.loads((copy / "again.json").read_text())["points"] == points


def test_evolve(run):
    found = run(f"evolve {TRAP} -a 0.5 --quench-to 1 --until 0.5 --samples 2 --tol 1e-3")
    assert found["r2"][-1] == pytest.approx(
        peer.quench(KAPPA, 0.5, 1, 0.5), abs=found["error"][-1] + 1e-6
    )


def test_a_quench_of_the_term_changes_the_energy_by_its_part(run):
    state = run(f"spectrum {TRAP} -a 0.5 --l-max 0 --modes 1")["state"]
    found = run(f"evolve {TRAP} -a 0.5 --quench-kappa-to {2 * KAPPA!r} --until 0.2 --samples 2")
    assert found["parameters"] == {"kappa": [2 * KAPPA] * 2} and found["r2"][1] < found["r2"][0]
    assert found["energy"] == pytest.approx([state["energy"] + state["parts"]["quartic"]] * 2, 1e-4)


@pytest.mark.parametrize("command", ["spectrum", "evolve --until 1", "scan --a-range 0 1 2"])
def test_a_solver_that_lacks_the_term_refuses(run, command):
    assert "lacks the quartic term" in run(f"{command} {TRAP} --method fd", status=2)


def test_one_more_line_gives_the_term_to_the_general_solver(run, copy):
    manual = (ROOT / "docs/architecture.md").read_text("utf-8")
    line = re.search(r'```text\n("quartic".*)\n```', manual)[1]
    terms = copy / "bogolon/fd/general/terms.py"
    text = terms.read_text("utf-8")
    terms.write_text(text.replace('    "contact":', f'    {line}\n    "contact":', 1), "utf-8")
    try:
        found = run(f"spectrum {TRAP} -a 1 --l-max 1 --modes 2 --method fd")
    finally:
        terms.write_text(text, "utf-8")
    got = found["state"]["mu"], found["state"]["parts"]["quartic"], found["modes"][1]["omega"]
    assert got == pytest.approx(peer.spectrum(KAPPA, 1), rel=2e-7)
    assert abs(found["state"]["virial"]) < 1e-6


def test_check(run):
    found = run(f"spectrum {TRAP} -a 1 --gaussians 2 --l-max 1 --modes 2 --check")["check"]
    assert found["within_tol"] and len(found["modes"]) == 3  # Kohn's theorem does not hold


@pytest.mark.slow
def test_verify_holds_the_term_and_every_kernel_with_it(run):
    verdicts = {row["name"]: row["verdict"] for row in run("verify --l-max 1")["checks"]}
    assert {"quartic elements", "quartic in Cartesian form"} <= verdicts.keys()
    assert set(verdicts.values()) == {"holds"}
