"""Ever more ellipsoidal or general Gaussians, against the full equation."""

import numpy as np
import pytest

import bogolon
from bogolon import Model, evolve
from bogolon.drivers.evolution import clouds
from bogolon.results.gaussians import GaussianField
from bogolon.variational.dynamics.ellipsoids.fitting import best_fit
from bogolon.variational.dynamics.ellipsoids.samples import Samples

PANCAKE = Model(trap=(1, 2), a=0.5)
Z = [0.8, 1.1, 0.5, 0.6, 1.2, 0.6 + 0.3j, 0.9, 0.4]


def distance(run, exact):
    """At each sample, in the measure of `tol`."""
    size = np.maximum(1, exact.r2)
    misses = [
        abs(run.rms - exact.rms).T / np.maximum(1, exact.rms).T,
        abs(run.centre - exact.centre).T / np.maximum(1, exact.rms).T,
        abs(run.energy - exact.energy) / np.maximum(1, abs(exact.energy)),
        *(abs(getattr(run, name) - getattr(exact, name)) / size for name in ("r2", "xz")),
    ]
    return np.vstack(misses).max(axis=0)


@pytest.mark.parametrize(
    ("model", "until", "options"),
    [
        (Model(trap=(1, 2), a=0.5, a_dd=0.3), 0.7, {"a": 0.8}),
        (Model(trap=(1, 1.4, 2), a=0.5), 1, {"trap": (1.2, 1.3, 2), "a": 0.7, "ramp": 0.5}),
        (Model(trap=(1, 0.3), a=2), 30, {"trap": 0}),
        (Model(trap=(1, 3), a=10), 0.3, {"trap": 0}),  # a flat top
        (Model(trap=(1, 3), a=9), 0.05, {"trap": 0}),  # two fits of it miss alike
        (Model(trap=(0.3, 0.6), a=0.2, monopolar=True), 1.5, {"a": 0}),
        (Model(trap=1), 1, {"a": 0.3, "trap": (1, 1.5)}),  # from a single Gaussian
        (PANCAKE, 1, {"tilt": 0.1}),
        (PANCAKE, 0.5, {"imprint": (3, 0, 0.05)}),
        (PANCAKE, 0.5, {"z": Z, "ansatz": "ellipsoidal"}),
        (PANCAKE, 0.5, {"displacement": (0.5, 0, 1), "a": 0.7}),
    ],
)
def test_the_error_estimate_covers_the_distance_to_the_full_equation(model, until, options):
    run = evolve(model, until, method="variational", samples=5, **options)
    exact = evolve(model, until, method="fd", tol=2e-6, samples=5, **options)
    assert run.converged and run.settings.method == "variational"
    assert distance(run, exact).max() <= run.error[-1] + exact.error[-1]
    points = np.random.default_rng(0).normal(size=(40, 3)) * exact.sizes[2] + exact.centre[2]
    mine, theirs = abs(run.psi(points, 2)), abs(exact.psi(points, 2))
    assert abs(mine - theirs).max() < 0.02 * theirs.max()


def test_a_tighter_tolerance_is_met_too():
    model = Model(trap=(1, 2), a=-0.2)
    run = evolve(model, 1, a=-0.1, method="variational", tol=1e-6, samples=5)
    exact = evolve(model, 1, a=-0.1, method="fd", tol=1e-7, samples=5)
    assert distance(run, exact).max() <= run.error[-1] + exact.error[-1] < 1.1e-6


def test_a_collapse_has_the_time_and_shape_of_the_full_equation():
    model = Model(trap=(1, 2), a=-0.2)
    run, exact = (evolve(model, 1, a=-0.8, method=x, tol=1e-3) for x in ("variational", "fd"))
    assert run.status == exact.status == "collapsed"
    allowed = run.info["collapse_time_error"] + exact.info["collapse_time_error"]
    assert abs(run.collapse_time - exact.collapse_time) < allowed < 0.02 * exact.collapse_time
    assert run.collapse_sizes == pytest.approx(exact.collapse_sizes, rel=0.02)


@pytest.mark.parametrize("method", ["fd", "variational"])
def test_a_run_goes_on_from_the_chirped_end_of_another(method):
    half = evolve(PANCAKE, 1, trap=0, method=method, samples=2)
    rest = evolve(PANCAKE, 1, trap=0, psi=half.fields[-1], method="variational", samples=2)
    whole = evolve(PANCAKE, 2, trap=0, method="fd", samples=2)
    assert rest.rms[-1] == pytest.approx(whole.rms[-1], rel=1e-4)


def test_a_hopeless_ladder_is_left_early():
    with pytest.raises(bogolon.EvolutionError, match="--method fd") as caught:
        evolve(Model(trap=(1, 2)), 3, a=30, method="variational", tol=1e-5)
    run = caught.value.trajectory
    assert run.info["gaussians"] <= 10 and not run.converged


def test_a_start_that_no_fit_holds_is_refused():
    with pytest.raises(bogolon.InputError, match=r"miss .* of ψ at the start.*--method fd"):
        evolve(Model(trap=(1, 3), a=2000), 1, trap=0, method="variational", tol=1e-6)


@pytest.mark.parametrize(
    ("off_diagonal", "shift", "axial"),
    [(0, 0, True), (0, 0, False), (0, 1, True), (1, 0, False), (1, 1, False)],
    ids=["cylinder", "ellipsoid", "cylinder shifted", "tilted", "no symmetry"],
)
def test_the_fit_finds_gaussians_again_from_their_values(off_diagonal, shift, axial):
    A = np.array([np.diag([0.4, 0.4 if axial else 0.7, 2]), np.eye(3) * (1.2 + 0.5j)])
    A[0] += off_diagonal * 0.1 * (1 - np.eye(3))
    psi = GaussianField(np.array([1, 0.4j]), A, shift * np.array([[0, 0, 0.3], [0, 0, -0.4j]]))
    samples = Samples(clouds.from_function(psi))
    found = best_fit(samples, 2, 1e-6)
    points = np.random.default_rng(0).normal(size=(30, 3))
    fitted, wanted = samples.field(found.amplitudes, found.shapes)(points), psi(points)
    assert found.misfit < 1e-5
    assert fitted * np.vdot(fitted, wanted) / np.vdot(fitted, fitted) == pytest.approx(
        wanted, abs=1e-5
    )


@pytest.mark.parametrize("options", [{"a": 0.7}, {"tilt": 0.1}])
def test_a_saved_run_comes_back_with_its_gaussians(options, tmp_path):
    run = evolve(PANCAKE, 0.5, method="variational", samples=3, **options)
    bogolon.save(run, tmp_path / "run.json")
    back = bogolon.load(tmp_path / "run.json")
    assert back.settings == run.settings and back.info == run.info
    assert np.array_equal(back.z, run.z) and np.array_equal(back.signals.rms, run.signals.rms)
    assert back.psi([0.1, 0.2, 0.3]) == run.psi([0.1, 0.2, 0.3])


@pytest.mark.parametrize(
    ("model", "options", "method"),
    [
        (PANCAKE, {"tilt": 0.05}, "variational"),
        (PANCAKE, {"trap": 0}, "fd"),
        (Model(trap=(1, 1.4, 2), a=10), {"a": 11}, "fd"),
    ],
)
def test_the_automatic_choice_takes_gaussians_where_few_suffice(model, options, method):
    assert evolve(model, 0.5, **options).settings.method == method
