"""A given number of ellipsoidal or general Gaussians, against closed forms and the Jacobian."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import root

import bogolon
from bogolon import Flow, Model, evolve


def anisotropy(kappa):
    """f of the dipolar energy of a Gaussian with σρ/σz = κ."""
    e = np.sqrt(1 - kappa**2 + 0j)
    return ((1 + 2 * kappa**2) / e**2 - 3 * kappa**2 * np.arctanh(e * (1 - 1e-16)) / e**3).real


def acceleration(sigma, gammas, a, a_dd):
    """The equations of Pérez-García et al., and with dipoles (σx = σy) of Yi and You.

    One Gaussian with rms sizes σ has the Lagrangian Σ σ'²/4 - U, where
    U = Σ (1/4σ² + γ²σ²) + (a - a_dd f(κ)) / (2√π σx σy σz), with κ = √(σx σy)/σz.
    """
    kappa, h = np.sqrt(sigma[0] * sigma[1]) / sigma[2], 1e-5
    f, up, down = (a_dd and a_dd * anisotropy(kappa * np.exp(x)) for x in (0, h, -h))
    push = a - f + (up - down) / (2 * h) * np.array([0.5, 0.5, -1])
    return 1 / sigma**3 - 4 * np.square(gammas) * sigma + push / (np.pi**0.5 * sigma.prod() * sigma)


def one_gaussian(model, until, later):
    """The sizes from the equilibrium on, and the last time. `later(t)` gives γ, a and a_dd."""
    guess = 0.7 / np.sqrt(model.axes)
    rest = root(acceleration, guess, (model.axes, model.a, model.a_dd), tol=1e-13).x

    def velocity(t, y):
        return [*y[3:], *acceleration(y[:3], *later(t))]

    def vanished(_, y):
        return min(y[:3]) - 0.01

    vanished.terminal = True
    options = {"events": vanished, "dense_output": True, "rtol": 1e-11, "atol": 1e-11}
    found = solve_ivp(velocity, (0, until), [*rest, 0, 0, 0], "DOP853", **options)
    return lambda t: found.sol(t)[:3].T, found.t[-1]


@pytest.mark.parametrize("ansatz", ["ellipsoidal", "general"])
@pytest.mark.parametrize(
    ("model", "changes", "later"),
    [
        (Model(trap=(1, 1.4, 2), a=2), {"a": 0.5}, lambda t: ((1, 1.4, 2), 0.5, 0)),
        (Model(trap=(1, 0.2), a=5), {"trap": 0}, lambda t: ((0, 0, 0), 5, 0)),
        (
            Model(trap=1, a=-0.2),
            {"trap": (1, lambda t: 1 + 0.2 * np.sin(3 * t), 0.7)},
            lambda t: ((1, 1 + 0.2 * np.sin(3 * t), 0.7), -0.2, 0),
        ),
        (Model(trap=(1, 3), a=1, a_dd=0.8), {"trap": 0}, lambda t: ((0, 0, 0), 1, 0.8)),
        (
            Model(trap=(1, 0.4), a=1, a_dd=0.2),
            {"a_dd": 0.7, "ramp": 3},
            lambda t: ((1, 1, 0.4), 1, 0.2 + t / 6),
        ),
    ],
)
def test_one_gaussian_obeys_the_known_equations_of_its_sizes(model, changes, later, ansatz):
    run = evolve(model, 3, gaussians=1, ansatz=ansatz, samples=7, tol=1e-7, **changes)
    assert run.rms == pytest.approx(one_gaussian(model, 3, later)[0](run.t), rel=2e-7)


def test_one_gaussian_collapses_when_and_as_its_equations_say():
    model = Model(trap=(1, 2), a=-0.2)
    run = evolve(model, 1, a=-1.5, gaussians=1)
    assert run.status == "collapsed"
    sizes, end = one_gaussian(model, 1, lambda t: (model.axes, -1.5, 0))
    assert run.collapse_sizes == pytest.approx(sizes(run.info["followed_until"]), rel=1e-3)
    assert abs(run.collapse_time - end) < run.info["collapse_time_error"] < 0.01 * end


def test_large_clouds_approach_the_scaling_of_castin_and_dum():
    gammas, misses = np.array([1, 1, 0.1]), []

    def scaling(_, y):
        return [*y[3:], *(4 * gammas**2 / (y[:3] * y[:3].prod()))]

    limit = solve_ivp(scaling, (0, 10), [1, 1, 1, 0, 0, 0], rtol=1e-10, atol=1e-10).y[:3, -1]
    for a in 1e3, 1e5, 1e7:  # the kinetic energy's share falls as a^(-4/5), by 40 each time
        rms = evolve(Model(trap=(1, 0.1), a=a), 10, trap=0, gaussians=1, tol=1e-7, samples=2).rms
        misses.append(abs(rms[1] / rms[0] / limit - 1).max())
    assert np.divide(misses[:-1], misses[1:]) == pytest.approx(100**0.8, rel=0.05)
    assert misses[-1] < 1e-5


DIPOLAR = Model(trap=(1, 2), a=-0.2, a_dd=0.3)


@pytest.mark.parametrize("model", [DIPOLAR, Model(trap=(1, 1.4, 2), a=2), Model(trap=1, a=-0.3)])
def test_the_fixed_point_stands_still_and_turns_with_mu(model):
    state = bogolon.spectrum(model, gaussians=2, ansatz="ellipsoidal").state
    run = evolve(model, 2, gaussians=2, ansatz="ellipsoidal", samples=3)
    assert run.rms == pytest.approx(np.tile(state.rms, (3, 1)), rel=1e-7)
    turned = run.psi([0.1, 0.2, 0.3]) / run.psi([0.1, 0.2, 0.3], 0)
    assert turned == pytest.approx(np.exp(-2j * state.mu), abs=1e-6)


def frequencies_of_the_jacobian(model, ansatz):
    z = evolve(model, 1e-3, gaussians=2, ansatz=ansatz, samples=2).z[0]
    return abs(np.linalg.eigvals(Flow(model, gaussians=2, ansatz=ansatz).jacobian(z)).imag)


@pytest.mark.parametrize(
    ("kick", "ansatz", "signal"),
    [
        ({"imprint": (2, 0, 1e-3j)}, "ellipsoidal", "rms_z"),
        ({"imprint": (2, 2, 1e-3j)}, "general", "multipole"),
        ({"tilt": 1e-3}, "general", "xz"),
    ],
)
def test_a_small_kick_oscillates_at_a_frequency_of_the_jacobian(kick, ansatz, signal):
    run = evolve(DIPOLAR, 12, gaussians=2, ansatz=ansatz, tol=1e-6, **kick)
    omega = bogolon.frequencies(run, signal).lines[0].omega
    assert omega > 3 and abs(frequencies_of_the_jacobian(DIPOLAR, ansatz) / omega - 1).min() < 1e-4


def test_a_large_cloud_has_the_hydrodynamic_scissors_mode():
    """ω² = ωx² + ωz², with ω = 2γ; the long axis swings between 0 and twice the tilt."""
    run = evolve(Model(trap=(1, 2, 3), a=1e6), 2, tilt=1e-3, gaussians=1, tol=1e-7)
    angle = run.xz / (run.rms[:, 2] ** 2 - run.rms[:, 0] ** 2)
    assert angle == pytest.approx(1e-3 * (1 - np.cos(2 * np.sqrt(10) * run.t)), abs=2e-6)


@pytest.mark.parametrize("N", [1, 2])
def test_a_displaced_cloud_swings_rigidly_as_kohn_says(N):
    model, shift = Model(trap=(1, 1.4, 2), a=0.5, a_dd=0.3, monopolar=True), np.array([1, -0.5, 2])
    run = evolve(model, 2, displacement=shift, gaussians=N, ansatz="general", tol=1e-6, samples=9)
    assert run.path is None  # the Gaussians themselves move
    assert run.centre == pytest.approx(shift * np.cos(2 * np.outer(run.t, model.axes)), abs=1e-6)
    assert np.ptp(run.sizes, axis=0).max() < 2e-6
    assert run.central_density == pytest.approx(run.central_density[0], rel=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_any_z_follows_flow_and_keeps_norm_and_energy_by_itself(seed):
    random, ansatz = np.random.default_rng(seed), ("ellipsoidal", "general")[seed % 2]
    widths = [[0.4, 0.5, 0.9], [1.0, 1.3, 1.9]]
    if ansatz == "general":
        widths = np.append(np.hstack([widths, np.zeros((2, 3))]), np.zeros(6))
    z = np.append([1.3, 1.5], widths)
    z = z + 0.05 * random.normal(size=2 * len(z)).view(complex)
    model = Model(trap=(1, 1.3, 2), a=0.4, a_dd=0.2, monopolar=seed > 1)
    run = evolve(model, 0.3, z=z, gaussians=2, ansatz=ansatz, tol=1e-8, samples=3)
    flow = Flow(model, gaussians=2, ansatz=ansatz)
    plain = solve_ivp(lambda _, z: flow.velocity(z), (0, 0.3), z, "DOP853", rtol=1e-9, atol=1e-9)
    assert run.z[0] == pytest.approx(z, abs=1e-10)
    assert np.exp(run.z[-1] - plain.y[:, -1]) == pytest.approx(1, abs=1e-6)  # γ is modulo 2πi
    assert np.ptp(run.norm) < 1e-10 and np.ptp(run.energy) < 1e-9
    assert run.info["drift_removed"] < 1e-8  # so it is not the projection that keeps them


@pytest.mark.parametrize(
    "model", [Model(trap=(1, 2), a=-0.2), Model(trap=1, a=-0.3)], ids=["cylinder", "sphere"]
)
def test_a_kick_that_the_ansatz_cannot_hold_is_not_dropped_silently(model, caplog):
    evolve(model, 0.1, imprint=(2, 1, 1e-3), gaussians=2, ansatz="general")
    assert "of the kick" not in caplog.text
    evolve(model, 0.1, imprint=(3, 3, 1e-3), gaussians=2, ansatz="general")
    assert "of the kick" in caplog.text


def test_nor_is_such_a_mode_of_a_sphere(caplog):
    evolve(Model(trap=1, a=-0.3), 0.1, mode=(3, 0, 0, 1e-3), gaussians=2, ansatz="general")
    assert "of the kick" in caplog.text


def test_a_displacement_that_would_overflow_is_refused():
    with pytest.raises(bogolon.InputError, match="leave --ansatz out"):
        evolve(Model(trap=(1, 2)), 1, displacement=(40, 0, 0), gaussians=1, ansatz="general")
