"""Both methods against reference values, closed forms, linear response and each other."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import bogolon
from bogolon import Model, evolve, frequencies

REFERENCE = json.loads(Path(__file__).with_name("reference.json").read_text())
TRAP, GRAVITY = Model(a=-0.4, trap=1), Model(a=-0.4, monopolar=True)
BOTH, IDEAL = Model(a=-0.2, trap=1, monopolar=True), Model(trap=1)
KICK = (2, 0, 0.1j)
methods = pytest.mark.parametrize("method", ["variational", "fd"])


def miss(run, other):
    """The largest error so far, in the measure of tol."""
    pairs = [(getattr(run, name), getattr(other, name)) for name in ("r2", "multipole", "energy")]
    return np.max([abs(x - y) / np.maximum(1, abs(y)) for x, y in pairs], axis=0)


@pytest.mark.parametrize(
    "case, model, options, accuracy",
    [
        ("quench", TRAP, {"a": -0.3, "gaussians": 5}, 2e-6),
        ("kick", TRAP, {"imprint": KICK, "gaussians": 5, "l_max": 4}, 2e-6),  # two widths meet
        ("both", BOTH, {"a": 0, "imprint": KICK, "method": "variational"}, 1e-5),
        ("both", BOTH, {"a": 0, "imprint": KICK, "method": "fd"}, 1e-7),
    ],
)
def test_reference_values(case, model, options, accuracy):
    run = evolve(model, 6, samples=7, **options)
    assert run.converged and run.t.tolist() == list(range(7))
    for name, values in REFERENCE[case].items():
        assert getattr(run, name) == pytest.approx(values, abs=accuracy)


def test_norm_and_energy_over_50_breathing_periods(caplog):
    run = evolve(TRAP, 50 * 2 * np.pi / 3.8, a=-0.35, gaussians=3)
    assert np.ptp(run.r2) > 0.1
    assert np.ptp(run.norm) < 1e-11 and np.ptp(run.energy) < 1e-11
    assert 0 < run.info["drift_removed"] < 1e-4
    # So few Gaussians are chaotic in the long run, and the result says so.
    assert not run.converged and "scatter" in caplog.text


def test_the_ridge_conserves_the_energy_by_itself():
    """A function of time turns the projection of the energy off."""
    run = evolve(TRAP, 3, a=lambda t: -0.3, gaussians=3, tol=1e-7, samples=7)
    assert np.ptp(run.r2) > 0.1 and np.ptp(run.energy) < 1e-9


@pytest.mark.parametrize("N, l, n", [(1, 0, 1), (3, 0, 1), (3, 0, 2), (3, 2, 0), (None, 0, 1)])
def test_a_small_kick_oscillates_at_the_jacobians_frequency(N, l, n):
    omega = bogolon.spectrum(TRAP, gaussians=N, l_max=l).band(l)[n].omega
    run = evolve(TRAP, 4, mode=(l, 0, n, 1e-3), gaussians=N, l_max=l, tol=1e-6 if N else None)
    line = frequencies(run, "multipole" if l else "r2").lines[0]
    assert line.omega == pytest.approx(omega, abs=1e-4 if N else 1e-3)
    assert abs(line.growth) < 1e-3 and line.amplitude > 1e-5


@pytest.mark.parametrize("options", [{"gaussians": 4}, {"method": "fd"}])
def test_the_excited_state_departs_at_its_growth_rate(options):
    model = Model(a=-0.9, monopolar=True)
    found = bogolon.spectrum(model, branch="excited", l_max=0, **options)
    rate = found.band(0)[1].growth
    run = evolve(model, 3 / rate, branch="excited", mode=(0, 0, 1, 1e-5), samples=4, **options)
    departure = run.r2 - found.state.r_rms**2
    assert departure[1:] / departure[:-1] == pytest.approx(np.e, rel=2e-3)


@methods
def test_the_centre_of_mass_oscillates_at_twice_the_trap(method):
    options = {"l_max": 3} if method == "fd" else {"l_max": 3, "gaussians": 4}
    model = Model(a=0.3, trap=1.5, monopolar=True)
    run = evolve(model, 4, imprint=(1, 0, 0.1j), method=method, **options)
    assert frequencies(run, "multipole").lines[0].omega == pytest.approx(3, abs=1e-5)


def test_rotated_kicks_give_the_same_radius():
    model = Model(a=-0.6, trap=0.2, monopolar=True)

    def r2(*imprint):
        return evolve(model, 1.5, imprint=imprint, gaussians=3, l_max=2, samples=7, tol=1e-6).r2

    assert r2(2, 2, 0.3) == pytest.approx(r2(2, -2, 0.3j), abs=1e-6)
    assert r2(1, 1, 0.3) == pytest.approx(r2(1, -1, 0.3j), abs=1e-6)
    # A real m = ±1 mode is the m = 0 mode on its side, and only z can hold it.
    start = evolve(model, 1e-9, imprint=(1, 0, 0.3j), gaussians=3, l_max=1, samples=2).z[0]
    d = np.zeros((2, 3, 8), complex)
    d[0, :, 1], d[1, :, 0], d[1, :, 2] = start[6:], start[6:] / 2**0.5, -start[6:] / 2**0.5
    upright, sideways = (
        evolve(model, 1.5, z=np.append(start[:6], x), gaussians=3, l_max=2, tol=1e-6) for x in d
    )
    assert np.ptp(upright.r2) > 1e-3
    assert sideways.r2 == pytest.approx(upright.r2, abs=1e-6)


@methods
def test_an_ideal_gas_follows_ermakovs_equation_in_a_driven_trap(method):
    def trap(t):
        return 1 + 0.3 * np.sin(4 * t)

    run = evolve(IDEAL, 3, trap=trap, method=method, samples=7)
    rhs = lambda t, b: [b[1], 4 / b[0] ** 3 - 4 * trap(t) ** 2 * b[0]]  # noqa: E731
    b = solve_ivp(rhs, (0, 3), [1, 0], t_eval=run.t, rtol=1e-10, atol=1e-12).y[0]
    assert run.r2 == pytest.approx(1.5 * b**2, rel=run.settings.tol)
    assert run.trap == pytest.approx(trap(run.t))


@methods
def test_free_expansion(method):
    run = evolve(IDEAL, 1, trap=0, method=method, samples=5)
    assert run.r2 == pytest.approx(1.5 + 6 * run.t**2, rel=run.settings.tol)
    points = np.array([[0, 0, 0], [0.3, -0.4, 1.2]])
    exact = (np.pi**0.5 * (1 + 2j)) ** -1.5 * np.exp(-(points**2).sum(axis=1) / (2 + 4j))
    assert run.psi(points) == pytest.approx(exact, abs=1e-4)


@methods
def test_a_step_in_a_of_t_is_a_late_quench(method):
    late = evolve(TRAP, 2, a=lambda t: np.where(t < 1, -0.4, -0.3), samples=3, method=method)
    assert late.r2[1:] == pytest.approx(REFERENCE["quench"]["r2"][:2], abs=1e-5)


def test_collapse_is_a_result():
    ours, grid = (evolve(TRAP, 2, a=-0.8, method=method) for method in ("variational", "fd"))
    assert ours.status == grid.status == "collapsed"
    assert ours.t[-1] < ours.collapse_time < ours.t[-1] + 0.02
    assert abs(ours.collapse_time - grid.collapse_time) < ours.info["collapse_time_error"] < 5e-3
    assert miss(ours, grid).max() < 1e-4


def test_one_gaussian_collapses_when_its_width_equation_says():
    """σ'' = 4/σ³ - 4σ + 8a/(√(2π) σ⁴) for ψ ∝ exp(-r²/2σ²)."""
    force = lambda t, s: [s[1], 4 / s[0] ** 3 - 4 * s[0] - 8 / (2 * np.pi) ** 0.5 / s[0] ** 4]  # noqa: E731
    exact = solve_ivp(force, (0, 2), [1, 0], rtol=1e-10, atol=1e-12).t[-1]
    run = evolve(IDEAL, 2, a=-1, gaussians=1)
    assert run.collapse_time == pytest.approx(exact, abs=run.info["collapse_time_error"])
    assert run.info["collapse_time_error"] < 2e-3


def test_a_deep_bounce_is_no_collapse():
    run = evolve(Model(a=-0.02, trap=1), 0.3, trap=10, gaussians=3)
    assert run.status == "completed" and run.r2.min() < 0.02


def sweep(seed):
    rng = np.random.default_rng(seed)
    trap, monopolar = [(1.0, False), (rng.uniform(0.5, 2), True), (0.0, True)][seed % 3]
    a = rng.uniform(-0.25, 0.5) if rng.random() < 0.6 else rng.uniform(0.5, 20 if trap else 2)
    options = {"a": a + rng.uniform(-0.05, 0.3) * max(1, a), "samples": 9}
    model, until = Model(a=a, trap=trap, monopolar=monopolar), 3 / trap if trap else 15
    ours, grid = (evolve(model, until, method=m, **options) for m in ("variational", "fd"))
    assert miss(ours, grid).max() <= ours.error.max() + grid.error.max() < 1.1e-4


@pytest.mark.parametrize("seed", range(3))
def test_error_estimates_are_honest(seed):
    sweep(seed)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3, 60))
def test_error_estimates_are_honest_throughout(seed):
    sweep(seed)
