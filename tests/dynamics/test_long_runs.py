"""Fine samples, the choice of method, and the grid in flight and with an absorbing edge."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import erfc

import bogolon
from bogolon import InputError, Model, evolve, frequencies
from bogolon.fd.radial.propagation import ladder

STAR = Model(monopolar=True)


def test_few_samples_alias_nothing():
    run = evolve(Model(a=1, trap=1), 20, a=1.05, samples=13)
    omega = bogolon.spectrum(Model(a=1.05, trap=1), l_max=0).band(0)[1].omega
    assert np.pi / run.t[1] < omega / 2
    assert frequencies(run).lines[0].omega == pytest.approx(omega, abs=1e-3)
    assert frequencies(run, run.signals.r2**0.5).lines[0].omega == pytest.approx(omega, abs=1e-3)
    assert np.isin(run.r2, run.signals.r2).all() and run.signals.t[1] < np.pi / omega / 6
    with pytest.raises(InputError, match=r"too coarse.*trajectory\.signals"):
        frequencies(run, run.r2)
    with pytest.raises(InputError, match="too coarse.*more samples"):
        frequencies(replace(run, fine=None, info={}))  # as from a file of format 1


def test_the_fine_samples_follow_a_fast_drive():
    run = evolve(
        Model(trap=1), 1, trap=lambda t: 1 + 0.01 * np.sin(201 * t), samples=2, method="fd"
    )
    assert frequencies(run, "energy").lines[0].omega == pytest.approx(201, rel=1e-3)


@pytest.mark.parametrize(
    "model, options, method",
    [
        (Model(a=-0.4, trap=1), {"a": -0.3}, "variational"),
        (Model(a=500, trap=1), {"a": 600}, "fd"),
        (Model(a=500, trap=1), {"imprint": (1, 0, 1e-3), "l_max": 1}, "fd"),
        (Model(a=20, trap=1), {"imprint": (1, 1, 1e-3), "l_max": 1}, "variational"),
        (Model(a=200, trap=1), {"method": "variational", "tol": 1e-2}, "variational"),
        (Model(a=-0.4, trap=1), {"method": "fd"}, "fd"),
        (Model(a=0.1, trap=(1, 2)), {}, "fd"),
    ],
)
def test_the_result_names_its_method(model, options, method):
    run = evolve(model, 0.05, samples=2, **options)
    assert run.converged and run.settings.method == method and f"Method: {method}" in str(run)


def test_a_large_cloud_expands_as_castin_and_dum_say():
    run = evolve(Model(a=5000, trap=1), 10, trap=0, samples=6)
    rhs = lambda t, b: [b[1], 4 / b[0] ** 4]  # noqa: E731
    b = solve_ivp(rhs, (0, 10), [1, 0], t_eval=run.t, rtol=1e-9).y[0]
    assert run.rms[:, 0] / run.rms[0, 0] == pytest.approx(b, rel=2e-3)
    assert run.info["points"] < 100 and np.ptp(run.energy) < 1e-4


def test_the_expanding_grid_agrees_with_the_fixed_one(monkeypatch):
    model = Model(a=2, trap=1, monopolar=True)
    options = {"trap": 0.3, "imprint": (2, 0, 0.1j), "l_max": 2, "method": "fd", "samples": 3}
    runs = []
    for flies in True, False:
        monkeypatch.setattr(ladder, "_flies", lambda _, flies=flies: flies)
        runs.append(evolve(model, 1, **options))
    expanding, fixed = runs
    assert expanding.fields and not fixed.fields
    for name in ("rms", "energy", "multipole", "central_density"):
        assert getattr(expanding, name) == pytest.approx(getattr(fixed, name), abs=1e-5)
    points = [[0, 0, 0], [1, 0, 2]]
    assert expanding.psi(points) == pytest.approx(fixed.psi(points), abs=1e-5)
    assert replace(expanding, fields=None).psi(points) == pytest.approx(fixed.psi(points), abs=1e-5)


def test_an_absorbing_edge_takes_a_free_packet_without_an_echo(caplog):
    run = evolve(Model(trap=1), 10, trap=0, absorb=True, samples=6)
    square, window = 1 + 4 * run.t**2, run.info["window"]
    assert run.central_density == pytest.approx((np.pi * square) ** -1.5, abs=2e-5)
    r = np.linspace(0, 2 * window, 400)[:, None]
    shells = 4 * r**2 * np.exp(-(r**2) / square) / np.sqrt(np.pi * square**3) * r[1]
    inside = (shells * erfc(10 * (r / window - 1)) / 2).sum(axis=0)
    assert run.lost == pytest.approx(1 - inside, abs=1e-4) and run.lost[-1] > 0.9
    assert run.norm == pytest.approx(1) and run.energy == pytest.approx(1.5)
    assert "has left the cloud" in caplog.text


@pytest.mark.slow
def test_the_absorbing_edge_agrees_with_a_box_that_holds_everything():
    options = {"mode": (0, 0, 1, 0.05), "samples": 41}
    opened, closed = (evolve(STAR, 150, absorb=x, method="fd", **options) for x in (True, False))
    assert opened.lost[-1] > 1e-6 and not closed.lost.any()
    assert opened.central_density == pytest.approx(closed.central_density, rel=3e-5)


@pytest.mark.slow
def test_a_star_breathes_for_thirty_periods():
    run = evolve(STAR, 1342, mode=(0, 0, 1, 0.05))
    omega = bogolon.spectrum(STAR, l_max=0).band(0)[1].omega
    assert run.converged and run.settings.absorb and "absorbing edge" in str(run)
    first, *others = frequencies(run, "central_density").lines
    assert abs(first.omega - omega) < first.error < 0.01 * omega and first.growth == 0
    assert others and all(line.omega > 1.5 * omega for line in others)
