"""Reference values are from an independent spectral computation."""

import logging

import numpy as np
import pytest

import bogolon
from bogolon import ConvergenceError, InputError, Model
from bogolon.drivers.scanning import runs
from bogolon.problems.line import Line
from bogolon.results.rows import Missing, tabulate
from bogolon.results.scan import Scan

MONOPOLAR, TRAP = Model(monopolar=True), Model(trap=1)
SMALL = {"l_max": 1, "modes": 2}
A_CRIT_TRAP = -0.574966007
both_methods = pytest.mark.parametrize("method", ["variational", "fd"])


def scan_of(points):
    model, settings = points[0].model, points[0].settings
    line = Line(model, "a", settings)
    return Scan(model, settings, "a", *tabulate(line, [p.model.a for p in points], points))


def close(value, tol=1e-7):
    return pytest.approx(value, rel=tol, abs=tol)


@both_methods
def test_a_scan_goes_up_to_the_fold_and_round_it(method):
    a = [1, 0, -0.6, -1.02, -1.03, -2]
    scan = bogolon.scan(MONOPOLAR, a=a, round_fold=True, method=method, **SMALL)
    assert list(scan.values) == [*a, -1.02, -0.6]
    assert list(scan.status) == 4 * ["ok"] + 2 * ["no-state"] + 2 * ["ok"]
    assert list(scan.branch) == 6 * ["ground"] + 2 * ["excited"]
    assert scan.mu[[0, 3, 6]] == close([-0.26747662677, -0.65064008622, -0.76749111283])
    assert scan.mu[1] == close(2 * -0.162769208)  # the Schrödinger-Newton ground level
    assert scan.omega[[0, 3, 6], 0, 1] == close([0.11213498622, 0.1303762771, 0])
    assert scan.growth[[0, 3, 6], 0, 1] == close([0, 0, 0.17565115145])
    assert -1.03 < scan.fold.a_crit < -1.02
    assert np.isnan(scan.mu[4:6]).all() and np.isnan(scan.omega[4:6]).all()
    assert isinstance(scan[4], Missing) and "a_crit = -1.025" in scan[4].message
    assert scan[-1].settings.branch == "excited" and scan[-1].model.a == -0.6


@both_methods
def test_a_scan_of_the_trap_obeys_the_scaling_law(method):
    """With lengths in units of the oscillator's, only a √trap is left."""
    traps = np.array([0.25, 1, 2, 2.1, 4])
    scan = bogolon.scan(Model(a=-0.4, trap=1), trap=traps, method=method, **SMALL)
    unit = bogolon.scan(TRAP, a=-0.4 * np.sqrt(traps), method=method, **SMALL)
    assert list(scan.status) == list(unit.status) == 3 * ["ok"] + 2 * ["no-state"]
    assert (scan.mu / traps)[:3] == close(unit.mu[:3], 5e-7)
    assert scan.omega[:3, 1, 0] == close(2 * traps[:3])  # Kohn's mode
    assert unit.fold.a_crit == close(A_CRIT_TRAP)
    assert scan.fold.model.trap == close((A_CRIT_TRAP / 0.4) ** 2, 1e-6)


@both_methods
def test_the_trap_can_be_scanned_down_to_none(method):
    scan = bogolon.scan(MONOPOLAR, trap=[0.1, 0], method=method, **SMALL)
    assert list(scan.kind[:, 1, 0]) == ["stable", "translation"]
    assert scan.omega[:, 1, 0] == close([0.2, 0])


@both_methods
def test_the_excited_branch_leads_back_to_the_ground_state(method):
    options = {"branch": "excited", "round_fold": True, "method": method, **SMALL}
    scan = bogolon.scan(TRAP, a=[0, -0.57, -0.6], **options)
    assert list(scan.values) == [0, -0.57, -0.6, -0.57, 0]
    assert list(scan.status) == ["no-state", "ok", "no-state", "ok", "ok"]
    assert "no excited branch" in scan[0].message
    assert scan.mu[3:] == close([1.00948603758, 3])


@both_methods
@pytest.mark.parametrize("seed", range(3))
def test_a_point_depends_on_neither_order_nor_step(method, seed, agree):
    random = np.random.default_rng(seed)
    model, options = (TRAP, MONOPOLAR, Model(trap=0.1, monopolar=True))[seed], SMALL
    options = options | {"method": method, "branch": "excited" if seed == 1 else "ground"}
    a = random.uniform(-1.1, -0.3 if seed == 1 else 1, 12)
    scan = bogolon.scan(model, a=a, **options)
    agree(bogolon.scan(model, a=a[::-3], **options), scan, slice(None, None, -3))
    solved = np.flatnonzero(scan.status == "ok")[:2]
    cold = [bogolon.spectrum(scan[index].model, **options) for index in solved]
    agree(scan_of(cold), scan, solved)


def test_a_fixed_ansatz_has_its_own_fold():
    """One Gaussian under 1/r collapses at a = -3π/8, and has one mode for each l ≥ 1."""
    scan = bogolon.scan(MONOPOLAR, a=[0, -1.17, -1.18], gaussians=1, l_max=2, modes=3)
    assert list(scan.status) == ["ok", "ok", "no-state"]
    assert scan.fold.a_crit == close(-3 * np.pi / 8)
    assert scan.energy[0] == close(-1 / (3 * np.pi))
    assert len(scan[0].band(2)) == 1 and np.isnan(scan.omega[0, 2, 1:]).all()


def test_the_table_gives_back_each_spectrum_whole():
    points = [bogolon.spectrum(Model(a=a, trap=1), method="fd", **SMALL) for a in (0.5, -0.5)]
    assert list(scan_of(points)) == points


def test_a_failed_point_is_marked_and_the_rest_are_kept(watch, caplog):
    watch(lambda model: ConvergenceError("too hard") if model.a == 1 else None)
    scan = bogolon.scan(TRAP, a=[0, 1, 2], method="fd", **SMALL)
    assert list(scan.status) == ["ok", "not-converged", "ok"] and scan.fold is None
    assert [(r.levelname, "too hard" in r.message) for r in caplog.records] == [("WARNING", True)]


def test_a_long_scan_is_solved_in_runs_and_shows_progress(monkeypatch, caplog):
    monkeypatch.setattr(runs, "LONGEST_RUN", 2)
    with caplog.at_level(logging.DEBUG, "bogolon"):
        scan = bogolon.scan(TRAP, trap=[3, 1, 2, 2, 5], method="fd", **SMALL)
    assert scan.mu == close([9, 3, 6, 6, 15])
    assert "1 of 5 points" in caplog.text


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({}, "exactly one"),
        ({"a": [0], "trap": [1]}, "exactly one"),
        ({"a": []}, "from 1 to"),
        ({"a": range(10**12)}, "from 1 to"),
        ({"a": range(10**5), "l_max": 40, "modes": 60}, "from 1 to"),
        ({"a": 0.5}, "list of real numbers"),
        ({"a": "0.5"}, "list of real numbers"),
        ({"a": [[0, 1]]}, "list of real numbers"),
        ({"a": [0, [1]]}, "list of real numbers"),
        ({"a": [1j]}, "list of real numbers"),
        ({"a": [0, np.nan, 1]}, "not nan"),
        ({"trap": [1, -1]}, "trap must be"),
        ({"trap": [1, 0]}, "nothing binds"),
        ({"a": [0], "jobs": 0}, "jobs must be"),
        ({"a": [0], "executor": 4}, "get_executor"),
        ({"a": [0], "out": "scan.txt"}, "must end in"),
        ({"a": [0], "out": "no/such/folder/scan.nc"}, "no folder"),
    ],
)
def test_bad_input_is_refused_before_any_work(arguments, cause, watch):
    watch(lambda model: pytest.fail("a point was computed"))
    with pytest.raises(InputError, match=cause):
        bogolon.scan(TRAP, method="fd", **arguments)
