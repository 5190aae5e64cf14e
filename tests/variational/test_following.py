"""A scan with N Gaussians against a fresh search at each point."""

import numpy as np
import pytest

from bogolon import Model, NoStateError, scan, spectrum
from bogolon.results.stationary import SHAPE
from bogolon.variational.gaussians import continuation, fixed_point

MONOPOLAR, TRAP = Model(monopolar=True), Model(trap=1)


def assert_agrees(results, indices):
    for point in (results[index] for index in indices):
        options = {"gaussians": point.settings.gaussians, "branch": point.settings.branch}
        alone = spectrum(point.model, **options)
        for ours, theirs in zip(point.modes, alone.modes, strict=True):
            gap = abs(complex(ours.omega - theirs.omega, ours.growth - theirs.growth))
            assert ours.kind == theirs.kind and gap <= ours.error + theirs.error
        for name in ("mu", "energy", "r_rms", *SHAPE):
            gap = abs(getattr(point.state, name) - getattr(alone.state, name))
            assert gap <= point.state.errors[name] + alone.state.errors[name]
        assert point.stability.stable == alone.stability.stable
        assert point.info.keys() == alone.info.keys()
        for key in ("widths", "amplitudes", "cond_K"):
            assert point.info[key] == pytest.approx(alone.info[key], rel=1e-5)


@pytest.fixture
def searches(monkeypatch):
    models, solve = [], fixed_point.solve
    monkeypatch.setattr(fixed_point, "solve", lambda m, s: models.append(m) or solve(m, s))
    return models


@pytest.mark.parametrize(
    "model, line, N, branch",
    [
        (MONOPOLAR, {"a": np.linspace(-0.1, -1.025, 60)}, 6, "ground"),
        (MONOPOLAR, {"a": np.linspace(-0.2, -1.025, 60)}, 4, "excited"),
        (MONOPOLAR, {"a": np.linspace(-0.1, -1.17, 60)}, 1, "excited"),
        (TRAP, {"a": -np.geomspace(0.01, 0.57, 60)}, 3, "ground"),
        (Model(a=-0.3, monopolar=True), {"trap": np.linspace(0, 1, 60)}, 3, "ground"),
    ],
)
def test_attraction_is_followed_from_few_searches(model, line, N, branch, searches):
    results = scan(model, **line, gaussians=N, branch=branch)
    assert len(searches) <= 3
    assert_agrees(results, (1, 17, 40, 58, 59))


@pytest.mark.parametrize(
    "model, a, N",
    [
        (MONOPOLAR, np.linspace(0.1, 0.95, 60), 6),  # two minima change places
        (MONOPOLAR, np.linspace(-0.5, 20, 60), 4),  # two widths meet, and go on as a pair
        (TRAP, np.linspace(-0.5, 30, 60), 3),
        (TRAP, np.geomspace(1, 200, 60), 2),  # the ansatz turns unstable
    ],
)
def test_repulsion_gives_the_minimum_that_spectrum_gives(model, a, N, searches):
    results = scan(model, a=a, gaussians=N)
    assert len(searches) < 25
    assert_agrees(results, range(0, 60, 4))


def test_batches_join_up(monkeypatch, searches):
    a = np.linspace(-0.1, -1.2, 100)
    whole = scan(MONOPOLAR, a=a, gaussians=3)
    searches.clear()
    monkeypatch.setattr(continuation, "WORK", 1)
    pieces = scan(MONOPOLAR, a=a, gaussians=3)
    assert len(searches) <= 4 and list(pieces.status) == list(whole.status)
    assert pieces.omega == pytest.approx(whole.omega, rel=1e-7, nan_ok=True)
    with pytest.raises(NoStateError):
        spectrum(pieces[np.argmax(pieces.status != "ok")].model, gaussians=3)


def test_the_differenced_jacobian_can_be_scanned():
    a = [-0.3, -0.4]
    exact, differenced = (
        scan(TRAP, a=a, gaussians=2, l_max=1, jacobian=kind).omega[:, :, :2]
        for kind in ("exact", "finite-difference")
    )
    assert differenced == pytest.approx(exact, rel=1e-7) and (differenced != exact).any()


def test_the_verdict_does_not_depend_on_what_is_listed():
    model = Model(a=100, trap=1)
    every = spectrum(model, gaussians=2, l_max=12)
    assert every.stability.growth == max(mode.growth for mode in every.modes) > 0
    assert spectrum(model, gaussians=2, l_max=0, modes=1).stability == every.stability


def test_the_shape_of_one_gaussian():
    result = spectrum(Model(a=3, trap=1), gaussians=1)
    state, (A,) = result.state, result.info["widths"]
    assert (
        state.central_density
        == state.peak_density
        == pytest.approx((2 * A / np.pi) ** 1.5, rel=1e-14)
    )
    assert state.core_radius == pytest.approx(np.sqrt(np.log(2) / (2 * A)), rel=1e-14)


def test_a_peak_off_the_centre_is_found():
    state = spectrum(Model(a=100, trap=1), gaussians=2).state
    density = state.psi(np.linspace(0, 4, 4001)) ** 2
    assert state.peak_density == pytest.approx(density.max(), rel=1e-6)
    assert state.peak_density > 1.001 * state.central_density
    assert state.psi(state.core_radius) ** 2 == pytest.approx(density[0] / 2, rel=1e-7)
