import json
import shlex

import pytest

import bogolon
from bogolon.cli.frame import main


@pytest.fixture
def run(capsys):
    def command(words):
        status = main(["scan", "--l-max", "1", "--modes", "2", *shlex.split(words), "--json"])
        out, err = capsys.readouterr()
        return status, json.loads(out)["points"] if out else None, err

    return command


def test_either_order_gives_the_same_points_and_marks_those_past_the_fold(run):
    status, down, err = run("--trap 1 --a-range 0.1 -6e-1 8")
    assert status == 0 and "1 of 8 points have no state" in err
    assert down == run("--trap 1 --a-range -0.6 0.1 8")[1][::-1]
    assert [point["a"] for point in down][:2] == [0.1, 0]
    assert down[1]["state"]["mu"] == pytest.approx(3, rel=1e-7)
    assert (down[-1]["a"], down[-1]["status"], down[-1]["state"]) == (-0.6, "no-state", None)


def test_the_status_tells_when_there_is_no_state_at_all(run):
    status, points, err = run("--trap 1 --a-range -2 -1 2 --round-fold --quiet")
    assert (status, len(points)) == (3, 2) and "a_crit = -0.57496" in err


def test_the_status_tells_when_a_point_failed(run, watch):
    watch(lambda model: bogolon.ConvergenceError("too hard") if model.a else None)
    status, points, _ = run("--trap 1 --a-range 0 1 2 --method fd")
    assert (status, [point["status"] for point in points]) == (3, ["ok", "not-converged"])


@pytest.mark.parametrize(
    ("words", "kohn"),
    [
        ("--trap-frequency 100 Hz --a-range '0 nm' '100 bohr' 2", [100, 100]),
        ("--scattering-length 100 bohr --trap-range '400 Hz' '100 Hz' 2", [400, 100]),
    ],
)
def test_ranges_in_physical_units(run, words, kohn, tmp_path):
    out = tmp_path / "scan.nc"
    assert run(f"--mass 86.909 u --atoms 1e4 {words} --method fd --out '{out}'")[0] == 0
    frequency = bogolon.physical(bogolon.load(out))["frequency"].m_as("Hz")
    assert frequency[1, 0, 1] == pytest.approx(221.794, abs=1e-3)
    assert frequency[:, 1, 0] == pytest.approx(kohn, rel=1e-6)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--trap 1", "--a-range"),
        ("--a-range 0 1 3", "nothing binds"),
        ("--trap 1 --a-range 0 1 0", "COUNT"),
        ("--trap 1 --a-range 0 1 1", "both ends"),
        ("--trap 1 --a-range 0 1 0.1", "whole number"),
        ("--trap 1 --a-range 0 1 1e15", "COUNT"),
        ("--trap 1 --a-range 0 inf 3", "each end"),
        ("--trap 1 --a-range 0,5 1 3", "comma"),
        ("--trap 1 --a-range 0 1 3 -a 1", "twice"),
        ("--trap 1 --trap-range 1 2 3", "twice"),
        ("--trap-range 1 2 3 --a-range 0 1 3", "not allowed"),
        ("--trap 1 --a-range 0 1 3 --jobs 0", "jobs"),
    ],
)
def test_bad_input_gets_one_line(run, words, cause):
    status, points, err = run(words)
    assert (status, points, err.count("\n")) == (2, None, 1) and cause in err
