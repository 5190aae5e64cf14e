"""The uniform grid in time: against closed forms, the oscillator functions and a plain FFT code."""

import logging
from math import pi

import numpy as np
import pytest
from scipy.fft import fft2, fftfreq, ifft2
from scipy.special import erf

import bogolon
from bogolon import Model, evolve
from bogolon.fd.general.basis import outer
from bogolon.fd.general.propagation import grid, ladder, split
from bogolon.fd.general.uniform import Uniform

KINDS = [(1, 0, False), (1, 1, False), (1, 0, True), (2, 0, False), (2, 3, False), (3, 0, False)]


def gridded(run):
    return run.converged and "uniform grid" in run.info["stepper"]


def miss(got, exact):
    return np.max(abs(got - exact) / np.maximum(1, abs(exact)))


@pytest.mark.parametrize(("dimension", "order", "whole"), KINDS)
def test_the_axis_has_the_oscillators_levels(dimension, order, whole):
    axis = Uniform(dimension, 70, 8.0, order, whole)
    levels, states = axis.levels(axis.kinetic + axis.square)
    assert levels[:3] == pytest.approx((4 - 2 * whole) * np.arange(3) + 2 * order + dimension)
    tails = axis.tails(states[None, :, :1], 1.0)
    assert tails.depth > 20 and 2 < tails.rims[1] < 4


@pytest.mark.parametrize(("dimension", "order", "whole"), KINDS)
@pytest.mark.parametrize("size", [20, 72])
def test_the_transforms_give_the_coefficients(dimension, order, whole, size):
    axes = Uniform(dimension, size, 3.0, order, whole), Uniform(1, 92 - size, 2.0)
    mesh, rng = grid.Grid(axes, False), np.random.default_rng(0)
    c = (rng.normal(size=mesh.shape) + 1j * rng.normal(size=mesh.shape)) * mesh.kept
    u = axes[0].values @ c @ axes[1].values.T * np.sqrt(mesh.weights)
    assert mesh.transformed(c.copy(), back=True) == pytest.approx(u, abs=1e-4)
    assert mesh.transformed(mesh.transformed(c.copy(), back=True)) == pytest.approx(c, abs=1e-12)


@pytest.mark.parametrize(
    "axes",
    [
        [(3, 30, 6.0)],
        [(2, 30, 6.0), (1, 72, 9.0, 1)],
        [(1, 24, 6.0), (1, 26, 7.0), (1, 48, 6.0, 0, True)],
    ],
)
def test_the_long_range_terms_have_no_images(axes):
    """A Gaussian's 1/r potential is erf(r)/r, and the dipoles' is a second derivative of that."""
    mesh = grid.Grid([Uniform(*axis) for axis in axes], False)
    r = np.sqrt(mesh.r2)
    n, inside = np.exp(-(r**2)) / pi**1.5, r < 4
    assert mesh.distant("monopolar", n, 8)[inside] == pytest.approx((erf(r) / r)[inside], abs=1e-6)
    if axes[1:]:
        z = outer([*(np.ones(k) for k in mesh.shape[:-1]), mesh.axes[-1].nodes])
        mean = 3 * (erf(r) - 2 * pi * r * n) / (4 * pi * r**3)  # of the density within r
        exact = (3 * (z / r) ** 2 - 1) * (n - mean)
        assert mesh.distant("dipolar", n, 8)[inside] == pytest.approx(exact[inside], abs=1e-6)


@pytest.mark.parametrize(
    ("given", "change"),
    [
        ({"trap": (1, 1.3, 1.6), "a": 1, "a_dd": 0.6}, {"a": 0.6, "ramp": 0.3}),
        ({"trap": (1, 2), "a": 0.5, "monopolar": True}, {"trap": 0}),
        ({"trap": (1, 2), "a": 1, "a_dd": 0.5, "odd": "z"}, {"trap": (1.3, 1), "loss": 3}),
        ({"trap": 1, "a": 1, "dimensions": 2, "charge": -1}, {"trap": 0}),
        ({"trap": (1, 2), "a": 1}, {"a": lambda t: 1 + (t > 0.3217)}),
    ],
)
def test_the_grid_and_the_frame_agree(given, change, monkeypatch):
    runs = []
    for systems, tol in (ladder._frames, 1e-5), (ladder._grids, 1e-4):
        monkeypatch.setattr(ladder, "_systems", systems)
        runs.append(evolve(Model(**given), 1, samples=3, method="fd", tol=tol, **change))
    frame, run = runs
    assert gridded(run) and "stepper" not in frame.info
    for name in "rms", "r2", "energy", "norm":
        assert miss(getattr(run, name), getattr(frame, name)) < run.error[-1] + frame.error[-1]
    point = [0.5, -0.4, 0.6][: run.model.dimensions]
    assert run.psi(point) == pytest.approx(frame.psi(point), abs=2e-3)


def plain_steps(psi, x, until, steps, trap, a, loss):
    """Strang's, on a periodic plane. Returns the norm, ⟨x²⟩ and ⟨y²⟩."""
    dx, h = x[1] - x[0], until / steps
    k2 = (2 * pi * fftfreq(len(x), dx)) ** 2
    half = np.exp(-0.5j * h * np.add.outer(k2, k2))
    V, c = np.add.outer((trap[0] * x) ** 2, (trap[1] * x) ** 2), fft2(psi)
    for _ in range(steps):
        psi = ifft2(half * c)
        n = abs(psi) ** 2
        n *= np.exp(-loss * h * n**2)  # half way
        c = half * fft2(psi * np.exp(-1j * h * (V + 8 * pi * a * n) - loss * h * n**2))
    n = abs(ifft2(c)) ** 2 * dx**2
    return np.array([n.sum(), n.sum(axis=1) @ x**2, n.sum(axis=0) @ x**2])


def test_a_collapse_that_loss_arrests_against_plain_split_steps():
    def psi(x, y):
        return np.exp(-(x * x + 1.5 * y * y) / 2) * (1.5 / pi**2) ** 0.25

    model = Model(dimensions=2, trap=(1, 1.5))
    run = evolve(model, 0.5, psi=psi, a=-0.8, loss=2, samples=2, tol=1e-3)
    x = np.linspace(-6, 6, 96, endpoint=False)
    norm, *squares = plain_steps(psi(*np.ix_(x, x)), x, 0.5, 500, (1, 1.5), -0.8, 2)
    assert gridded(run) and norm < 0.7
    exact = np.append(norm, np.sqrt(np.divide(squares, norm)))
    assert miss(np.append(run.norm[-1], run.rms[-1]), exact) <= run.error[-1]


def test_a_long_flight_after_a_collapse_is_ballistic_on_a_small_grid(tmp_path):
    """In a plane ⟨r²⟩ is a parabola in time, whose curvature is the energy."""
    run = evolve(
        Model(dimensions=2, trap=1), 0.5, a=-0.9, loss=1, release_for=9.5, samples=6, tol=1e-3
    )
    assert gridded(run) and run.info["functions"][0] < 300 and run.rms[-1, 0] > 30
    assert np.diff(run.r2[1:], 2) == pytest.approx(32 * run.energy[2:-1], rel=2e-3)
    r = np.linspace(0, 400, 2001)
    bogolon.save(run, tmp_path / "run.nc")
    n = abs(bogolon.load(tmp_path / "run.nc").psi(np.c_[r, 0 * r])) ** 2
    assert 2 * pi * r[1] * n @ r**3 == pytest.approx(run.r2[-1], rel=3e-3)


def test_a_dipolar_collapse_with_three_axes_comes_when_the_cylinder_says(caplog):
    """The cylinder's is from 37 × 89 oscillator functions, and errs by 0.008 at most."""
    caplog.set_level(logging.ERROR)
    run = evolve(Model(trap=(1, 1.00001, 0.8), a=2, a_dd=2), 1, a=0, method="fd", tol=1e-3)
    assert run.status == "collapsed" and len(run.info["functions"]) == 3
    assert run.collapse_time == pytest.approx(0.5724, abs=run.info["collapse_time_error"])
    assert run.collapse_sizes == pytest.approx([0.4395, 0.4395, 0.8826], rel=0.02)
    assert np.ptp(run.energy[:50]) < 1e-3


@pytest.mark.parametrize(
    ("limit", "value", "words"), [("LARGEST", 20, "largest grid"), ("MOST_VALUES", 900, "samples")]
)
def test_a_run_that_outgrows_its_room_says_so(limit, value, words, monkeypatch):
    monkeypatch.setattr(split, limit, value)
    with pytest.raises(bogolon.ConvergenceError, match=words):
        evolve(Model(dimensions=2, trap=1), 1, a=-0.9, loss=1, tol=1e-3)
