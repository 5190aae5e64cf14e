import os
import random
import re
import subprocess
import sys
from dataclasses import fields

import pytest

import bogolon
from bogolon.cli import options
from bogolon.cli.frame import COMMANDS, parse
from bogolon.cli.parsing import complex_number, whole
from bogolon.generated.terms import PARAMETERS, Parameter
from bogolon.problems.settings import Settings

SMALL = "spectrum --trap 1 --method fd --l-max 2 --modes 2"


def process(*arguments, **more):
    return subprocess.run([sys.executable, *arguments], text=True, timeout=120, **more)


@pytest.mark.parametrize(
    "words",
    ["-a -0.4", "-a -4e-1", "-a -4E-1", "-a -.4", "-a=-0.4", "-a-0.4", "-a -4d-1"]
    + ["-a −0.4", "-a –0.4", "-a −4e−1", "–a −0.4", "-a=−0.4", "--a -0.4"],
)
def test_a_negative_number_however_it_is_typed(words):
    assert parse(["spectrum", *words.split()]).a == -0.4


def test_any_float_survives_the_command_line():
    generator = random.Random(1)
    for _ in range(50):
        value = generator.uniform(-1, 1) * 10 ** generator.randint(-12, 12)
        for text in (repr(value), f"{value:.17E}".replace("-", "−")):
            assert parse(["spectrum", "-a", text]).a == value


@pytest.mark.parametrize(
    ("text", "value"),
    [("0.1i", 0.1j), ("0.1J", 0.1j), ("−1e-2i", -0.01j), ("1 - 2*I", 1 - 2j), ("i", 1j), ("3", 3)],
)
def test_complex_numbers(text, value):
    assert complex_number(text) == value


def test_whole_numbers_choices_and_pasted_flags():
    assert whole("1e3") == 1000
    args = parse(["Spectrum", "—method", "FD", "–l−max", "2.0", "--branch=Excited"])
    assert options.settings_from(args) == {"method": "fd", "l_max": 2, "branch": "excited"}


def test_every_setting_is_a_flag():
    assert list(options.SETTINGS) == [field.name for field in fields(Settings)]


def test_json_is_the_oscillator(cli):
    run = cli(f"{SMALL} --json")
    assert (run.status, run.err) == (0, "")
    assert run.json["state"]["mu"] == pytest.approx(3)
    assert run.json["modes"][0].keys() >= {"l", "n", "omega", "growth", "kind", "error"}
    for mode in run.json["modes"]:
        assert mode["omega"] == pytest.approx(4 * mode["n"] + 2 * mode["l"])


def test_table_has_a_row_for_each_mode(cli):
    rows = [line.split() for line in cli(SMALL).out.splitlines() if line.endswith("stable")]
    assert [float(row[2]) for row in rows] == pytest.approx([4, 2, 6, 4, 8])


def test_critical(cli):
    assert cli("critical --trap 1 --method fd --json").json["a_crit"] == pytest.approx(-0.574966007)


def test_compare_and_check(cli):
    run = cli(
        "spectrum --trap 1 -a -0.4 --gaussians 2 --l-max 1 --compare --check --json --out x.nc"
    )
    ours, exact = (run.json[method]["modes"][1]["omega"] for method in ("variational", "fd"))
    assert 1e-5 < run.json["differences"]["modes"][1]["omega"] == ours - exact < 0.1
    assert run.json["check"]["digits"] >= 10


def test_defects(cli):
    run = cli("spectrum --monopolar -a -0.4 --method fd --l-max 0 --modes 20 --defects --json")
    assert run.json["defects"]["series"][0]["levels"][-1]["defect"] == pytest.approx(-0.36181, 1e-4)


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("", 2, "COMMAND"),
        ("spectra", 2, "spectrum"),
        ("spectrum --trap 1 -a -0,4", 2, "comma"),
        ("spectrum --trap 1,000", 2, "comma"),
        ("spectrum --trap 1 -a -inf", 2, "a must be"),
        ("spectrum --trap one", 2, "'one' is not a number"),
        ("spectrum --trap 1 --modes 2.5", 2, "whole"),
        ("spectrum --trap 1 --modes 1e400", 2, "whole"),
        ("spectrum --trap 1 --mono", 2, "--mono"),
        ("spectrum --trap 1 --defects", 2, "self-trapped"),
        ("spectrum -a 1", 2, "--trap"),
        ("spectrum --trap 1 -a -1 --method fd", 3, "-0.57"),
    ],
)
def test_a_refusal_is_one_line(cli, line, status, cause):
    run = cli(line)
    assert (run.status, run.out, run.err.count("\n")) == (status, "", 1)
    assert cause in run.err


@pytest.mark.parametrize(
    ("failure", "status", "cause"),
    [(KeyboardInterrupt, 130, "interrupted"), (MemoryError, 1, "memory"), (KeyError, 1, "fault")],
)
def test_no_traceback(cli, monkeypatch, failure, status, cause):
    def fail(*args, **options):
        raise failure

    monkeypatch.setattr(bogolon, "spectrum", fail)
    run = cli(SMALL)
    assert (run.status, run.err.count("\n")) == (status, 1)
    assert cause in run.err


@pytest.mark.parametrize("command", COMMANDS)
def test_help(cli, command):
    run = cli(f"{command} --help")
    assert run.status == 0 and "--json" in run.out


def test_a_closed_pipe_is_silent_and_the_file_is_still_written(tmp_path):
    read, write = os.pipe()
    os.close(read)
    out = tmp_path / "kept.json"
    run = process(
        "-m", "bogolon", *SMALL.split(), "-q", "--out", out, stdout=write, stderr=subprocess.PIPE
    )
    os.close(write)
    assert (run.returncode, run.stderr) == (1, "")
    assert out.exists()


def test_an_ascii_terminal():
    ascii_only = os.environ | {"PYTHONIOENCODING": "ascii"}
    run = process("-m", "bogolon", "spectrum", "--help", capture_output=True, env=ascii_only)
    assert run.returncode == 0 and "--trap" in run.stdout


def test_a_variational_spectrum_imports_no_heavy_library():
    code = (
        "import sys; from bogolon.cli.frame import main; "
        "assert main('spectrum --monopolar -a -0.4 --json'.split()) == 0; print(*sys.modules)"
    )
    loaded = process("-c", code, capture_output=True, check=True).stdout.splitlines()[-1].split()
    heavy = {"scipy", "sympy", "matplotlib", "xarray", "pint", "Cython", "mpmath", "pandas"}
    assert not heavy.intersection(loaded)


@pytest.mark.parametrize(
    ("words", "dropped"),
    [
        ("--trap 3 4 --trap 1", "'--trap 3 4'"),
        ("--trap 1 -a -5 -a 0", "'-a -5'"),
        ("--trap 1 --method variational --method fd", "'--method variational'"),
        ("--mass 7u --atoms 5 --trap-frequency 9 Hz --trap-frequency 1 Hz", "frequency 9 Hz'"),
    ],
)
def test_a_repeated_option_wins_and_names_what_it_drops(cli, words, dropped):
    run = cli(f"spectrum {words} --l-max 0 --json --quiet")
    assert run.json["state"]["mu"] == pytest.approx(3)
    assert f"{dropped} is dropped" in run.err


def test_a_new_parameter_gets_its_option(monkeypatch):
    monkeypatch.setitem(PARAMETERS, "g_4", Parameter("number", "quartic strength"))
    args = parse(["spectrum", "--g-4", "-2", "--trap", "1", "2", "--a-dd", "3"])
    assert (args.g_4, args.trap, args.a_dd) == (-2, (1, 2), 3)


def test_widths_are_behind_verbose_and_in_the_json(cli):
    line = "spectrum --trap 1 -a -0.4 --gaussians 2 --l-max 0"
    assert "cond" not in cli(line).out and "widths" not in cli(line).out
    assert "widths" in cli(f"{line} --verbose").out
    assert len(cli(f"{line} --json").json["info"]["widths"]) == 2


def test_the_table_tells_of_an_instability_that_it_does_not_list(cli):
    out = cli("spectrum --monopolar --nodes 1 --l-max 0 --modes 2").out
    assert "UNSTABLE" in out and "l = 2" in out and "0.0066667" in out


def test_a_comparison_marks_what_a_theorem_supplied(cli):
    out = cli("spectrum --trap 1 -a -0.4 --l-max 1 --modes 2 --compare").out
    marked = [line.split()[:2] for line in out.splitlines() if "no test" in line]
    assert marked == [["0", "0"], ["1", "0"]]


LITHIUM = "--mass 7Li --trap-frequency 150 150 Hz"


@pytest.mark.parametrize(
    ("line", "best"),
    [
        ("critical --trap 1 1", r"a_crit = -0\.574966\d* ± \S+$"),
        ("spectrum --trap 1 1 --m-max 0 --modes 2", r"mu = (3|2\.9999\d*)\S* ± \S+$"),
        (f"critical {LITHIUM} --atoms 1000", r"a_crit = -33\.67\d* ± \S+ bohr$"),
        (f"critical {LITHIUM} --scattering-length -33.67 bohr", r"1000\.\d* ± \S+ atoms$"),
    ],
)
def test_a_missed_tolerance_shows_the_best_value(cli, monkeypatch, line, best):
    from bogolon.fd.general import driver

    def limited(solve):
        def solve_or_miss(model, settings):
            if settings.tol < 1e-6:
                raise bogolon.ConvergenceError("too fine")
            return solve(model, settings)

        return solve_or_miss

    for name in ("spectrum", "critical"):
        monkeypatch.setattr(driver, name, limited(getattr(driver, name)))
    run = cli(f"{line} --tol 2e-8 -q")
    assert run.status == 3 and re.search(f"too fine. The best result, .* is {best}", run.err)


@pytest.mark.parametrize(
    ("line", "said"),
    [
        (f"spectrum {LITHIUM} --atoms 2000 --scattering-length -20 bohr", r"exceed \S+ ± \S+ bohr"),
        (f"spectrum {LITHIUM} --atoms 9 --scattering-length 8 a0 --branch excited", "= 8 bohr:"),
        (f"scan {LITHIUM} --atoms 9 --a-range 8 9 bohr 2 --branch excited", "a_s = 8 bohr:"),
        ("spectrum --trap 1 1e9", r"aspect ratio of 1e\+09"),
        ("critical --trap 1 1e9", r"aspect ratio of 1e\+09"),
        ("evolve --trap 1 1e12 -a 1 --until 1e-9", r"aspect ratio of 1e\+12"),
        ("scan --trap 1 --aspect-range 1e9 1e9 1", r"aspect ratio of 1e\+09"),
    ],
)
def test_a_failure_is_told_in_the_users_terms(cli, line, said):
    run = cli(f"{line} --tol 1e-5")
    assert run.status == 3 and re.search(said, run.err) and "a_crit =" not in run.err
    assert run.err.count("Try ") <= 1
