"""The same input gives the same run, and a run on the grid still gives Gaussians."""

import itertools
import pickle
import time

import numpy as np
import pytest

import bogolon
from bogolon import EvolutionError, InputError, Model, evolve
from bogolon.drivers.evolution import budget
from bogolon.results.on_demand import OnDemand

MODEL = Model(a=1, trap=1)
LARGE = Model(a=100, trap=1)


@pytest.mark.parametrize("options, pause", [({}, 1e6), ({"time_limit": 1e4}, 600)])
def test_a_pause_changes_nothing(options, pause, monkeypatch):
    usual, clock = evolve(MODEL, 2, a=1.1), itertools.count(time.monotonic(), pause)
    monkeypatch.setattr(time, "monotonic", lambda: next(clock))
    paused = evolve(MODEL, 2, a=1.1, **options)
    assert paused.settings.method == "variational" and np.array_equal(paused.r2, usual.r2)
    with pytest.raises(EvolutionError, match="time is up"):
        evolve(MODEL, 2, a=1.1, time_limit=100)


def test_the_budget_ends_a_run_at_the_same_step(monkeypatch):
    monkeypatch.setattr(budget, "WORK", 2e4)
    ends = set()
    for _ in range(2):
        with pytest.raises(EvolutionError, match="budget of evaluations.*--time-limit") as failure:
            evolve(MODEL, 20, a=1.1, method="fd")
        ends.add((str(failure.value), failure.value.trajectory.info["evaluations"]))
    assert len(ends) == 1
    assert evolve(MODEL, 20, a=1.1, method="fd", time_limit=600).converged


def test_gaussians_give_way_to_the_grid_after_their_share(monkeypatch):
    monkeypatch.setattr(budget, "TRIAL", 1e3)
    run = evolve(MODEL, 2, a=1.1)
    assert run.converged and run.settings.method == "fd"


def test_a_free_flight_may_be_of_any_length():
    assert evolve(Model(trap=1), 1e7, trap=0, samples=2).r2[-1] == pytest.approx(6e14, rel=1e-4)


def test_z_is_that_of_the_variational_run(caplog):
    options = {"a": lambda t: 100 + 5 * t, "samples": 3}
    run, named = (evolve(LARGE, 0.2, method=x, **options) for x in ("auto", "variational"))
    assert run.settings.method == "fd" and not caplog.text
    assert np.array_equal(run.z, named.z) and np.array_equal(run.widths, named.widths)
    for key in "gaussians", "ridge", "largest_condition", "drift_removed":
        assert run.info[key] == named.info[key]
    assert len(caplog.records) == 1 and "this run is by fd" in caplog.text
    with pytest.raises(KeyError):
        run.info["nothing"]


@pytest.mark.parametrize("way", ["direct", "pickle", "nc"])
def test_z_is_psi_in_the_trajectorys_channels(way, tmp_path):
    run = evolve(Model(a=10, trap=1), 0.1, imprint=(2, 0, 0.01), samples=2)
    assert run.settings.method == "fd"
    if way == "pickle":
        run = pickle.loads(pickle.dumps(run))
    elif way == "nc":
        bogolon.save(run, tmp_path / "x.nc")
        run = bogolon.load(tmp_path / "x.nc")
    ansatz = {"gaussians": run.info["gaussians"], "channels": run.channels}
    onwards, points = evolve(run.model, 1e-3, z=run.z[-1], **ansatz), [[0, 0, 0], [1, 0, 1.5]]
    assert onwards.psi(points, 0) == pytest.approx(run.psi(points), abs=2e-4)


def test_nothing_else_repeats_the_run(monkeypatch, tmp_path):
    monkeypatch.setattr(OnDemand, "repeater", None)
    run = evolve(LARGE, 0.2, a=lambda t: 100 + t, samples=3)
    for name in "x.nc", "x.json", "x.csv":
        bogolon.save(run, tmp_path / name)
    assert "Method: fd" in str(pickle.loads(pickle.dumps(run))) and run.psi([0, 0, 0])
    assert "widths" not in bogolon.to_xarray(run)
    assert evolve(LARGE, 0.2, method="fd", samples=2).widths is None


def test_a_schedule_that_is_lost_or_has_changed_gives_no_z():
    rate = [5]
    run = evolve(LARGE, 0.2, a=lambda t: 100 + rate[0] * t, samples=3)
    with pytest.raises(InputError, match="functions of time"):
        _ = pickle.loads(pickle.dumps(run)).z
    rate[0] = 300
    with pytest.raises(InputError, match="changed since"):
        _ = run.z
