"""The compiled loop, the fit and the Gaussians' integrals, each against something independent."""

import os
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import bogolon
from bogolon import Model, evolve, progress
from bogolon.codegen.tableau import render_tableau
from bogolon.drivers.evolution import starts
from bogolon.generated import tableau
from bogolon.problems.experiment import Experiment, Snapshot
from bogolon.stepping.run import integrate
from bogolon.variational.dynamics.fitting import best_fit
from bogolon.variational.dynamics.system import RidgedFlow

GAUSSIAN = starts.from_function(lambda r: np.exp(-(r**2) / 2))


def experiment(until, samples=11, a=0.3):
    return Experiment(
        vars(Model(trap=1)) | {"a": a}, np.linspace(0, until, samples), start=GAUSSIAN
    )


class Plain:
    """Any differential equation, whose samples hold y as their amplitudes."""

    channels = ()

    def __init__(self, velocity, y0, accuracy=1e-10):
        self.velocity, self.y0, self.accuracy, self.info = velocity, np.array(y0), accuracy, {}

    def squared_sizes(self, y, changes):
        return (abs(changes) ** 2).sum(axis=1)

    def tended(self, t, y):
        return y

    def peak_density(self, t, y):
        return abs(y[0]) ** 2

    def observe(self, t, y):
        return Snapshot(1.0, 0.0, t, amplitudes=y, psi=None if t else "first")


def gaussians(trial, N=4):
    return RidgedFlow(trial, (), *best_fit(trial.start, N, 1e-4)[:2], ridge=1e-7, accuracy=1e-7)


def test_the_tableau_is_scipys():
    assert Path(tableau.__file__).read_text("utf-8") == render_tableau()


def test_steps_and_samples_between_them_are_of_high_order():
    def run(accuracy):
        system = Plain(lambda t, y: 1j * (abs(y) ** 2 + np.cos(t)) * y, [1, 2j], accuracy)
        found = integrate(system, experiment(10, 1001), np.inf)
        t = found.samples.r2[:, None]
        exact = np.exp(1j * (np.array([1, 4]) * t + np.sin(t))) * [1, 2j]
        assert (found.status, found.end, len(t)) == ("completed", 10, 1001)
        assert found.samples.psi.tolist() == ["first"] + [None] * 1000
        return abs(found.samples.amplitudes - exact).max(), found.info["evaluations"]

    (coarse, few), (fine, many) = run(1e-7), run(1e-11)
    assert coarse < 1e-4 and fine < 1e-8 and many < 1e4 ** (1 / 7) * few


@pytest.mark.parametrize("seed", range(3))
def test_a_random_system_agrees_with_scipy(seed):
    rng = np.random.default_rng(seed)
    H, y0 = rng.normal(size=(5, 5)), rng.normal(size=5) + 0j

    def velocity(t, y):
        return -1j * ((H + H.T) @ y + np.sin(t) * abs(y) ** 2 * y)

    found = integrate(Plain(velocity, y0), trial := experiment(2), np.inf)
    want = solve_ivp(velocity, (0, 2), y0, t_eval=trial.times, rtol=1e-11, atol=1e-11).y.T
    assert found.samples.amplitudes == pytest.approx(want, abs=1e-7)


def test_the_systems_own_norm_sets_the_steps():
    system = Plain(lambda t, y: np.array([1j * y[0], np.cos(1e4 * t)]), [1, 0])
    system.squared_sizes = lambda y, changes: abs(changes[:, 0]) ** 2
    found = integrate(system, experiment(3), np.inf)
    assert found.info["evaluations"] < 400
    assert found.samples.amplitudes[-1, 0] == pytest.approx(np.exp(3j), abs=1e-9)


def test_a_wall_of_nan_stalls_the_run_there():
    system = Plain(lambda t, y: y * (1j if t < 0.55 else np.nan), [1])
    found = integrate(system, experiment(1), np.inf)
    assert (found.status, len(found.samples.r2)) == ("stalled", 6)
    assert found.end == pytest.approx(0.55, abs=1e-12)


def test_a_density_that_diverges_is_a_collapse_at_its_pole():
    """|y|² = 1 / (1 - t)."""
    found = integrate(Plain(lambda t, y: y**3 / 2, [1]), experiment(2, a=-0.1), np.inf)
    assert found.status == "collapsed" and found.end == pytest.approx(1, abs=1e-7)
    assert found.last.r2 == found.info["followed_until"] < 1


def test_a_velocity_of_the_wrong_length_is_refused():
    with pytest.raises(ValueError, match="bytes"):
        integrate(Plain(lambda t, y: y[:1], [1, 2]), experiment(1), np.inf)


@pytest.mark.parametrize("method", ["variational", "fd"])
def test_an_exception_in_a_schedule_reaches_the_caller(method, monkeypatch):
    running = []
    monkeypatch.setattr(progress, "report", lambda text, *_: running.append(text.startswith("run")))

    def a(t):
        if any(running) and t > 0.5:
            raise ZeroDivisionError("mine")
        return 0.1 * t

    with pytest.raises(ZeroDivisionError, match="mine"):
        evolve(Model(trap=1), 1, a=a, method=method)


def test_ctrl_c_stops_compiled_code_that_lets_other_threads_run():
    trial = experiment(1e7)
    system, deadline = gaussians(trial), time.monotonic() + 60
    timer = threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT))
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            integrate(system, trial, deadline)
    finally:
        timer.join()
        signal.signal(signal.SIGINT, usual)
    assert time.monotonic() < deadline


def test_progress_is_reported_until_the_time_is_up(monkeypatch):
    reports, trial = [], experiment(1e7)
    monkeypatch.setattr(progress, "report", lambda text, done, total: reports.append((done, total)))
    found = integrate(gaussians(trial), trial, time.monotonic() + 0.5)
    assert found.status == "stalled" and reports == sorted(reports)
    assert 0 < reports[-1][0] <= found.end < reports[-1][1] == 1e7


def test_runs_in_threads_do_not_disturb_each_other():
    def r2(a):
        trial = experiment(3, a=a)
        return integrate(gaussians(trial), trial, np.inf).samples.r2.tolist()

    values = [0.1, 0.2, 0.3, 0.4]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(r2, values)) == list(map(r2, values))


@pytest.mark.parametrize("chirp", [0, 3, -20])
def test_the_fit_finds_a_sum_of_gaussians(chirp):
    widths = np.array([0.4, 1.1 + 0.2j, 3]) + 1j * chirp
    start = starts.from_function(lambda r: np.exp(-np.outer(r**2, widths)) @ [1, 0.7, -0.3])
    found = best_fit(start, 3, 1e-9)
    order = np.argsort(found.shapes.real)
    assert found.shapes[order] == pytest.approx(widths, abs=1e-5)
    amplitudes = found.amplitudes[0, order]
    assert amplitudes / amplitudes[0] == pytest.approx([1, 0.7, -0.3], abs=1e-5)


def test_a_fit_to_a_sharp_edge_puts_nothing_beyond_it():
    spectrum = bogolon.spectrum(Model(a=1000, trap=1), method="fd", l_max=0, modes=1)
    found, r = best_fit(starts.of_state(spectrum), 10, 6e-6), np.linspace(0, 200, 20001)
    density = abs(np.exp(-np.outer(r**2, found.shapes)) @ found.amplitudes[0]) ** 2
    assert density @ r**4 * r[1] == pytest.approx(spectrum.state.r_rms**2, rel=1e-4)


def test_gaussians_converge_from_a_z_of_one():
    options = {"z": [1, 0.5 + 0.2j], "samples": 5}
    ours, grid = (evolve(Model(a=1, trap=1), 1, method=m, **options) for m in ("variational", "fd"))
    assert ours.info["gaussians"] > 1
    assert ours.r2 == pytest.approx(grid.r2, abs=ours.error.max() + grid.error.max())
