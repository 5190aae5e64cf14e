"""Quenches, ramps, kicks and collapse in the expanding basis."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.optimize import curve_fit

import bogolon
from bogolon import Model
from bogolon.drivers.evolution import clouds, request
from bogolon.errors import InputError
from bogolon.fd.general.propagation import ladder
from bogolon.problems.experiment import Experiment
from bogolon.problems.starts import Cloud
from bogolon.stepping.run import integrate


def evolve(model, until, samples=5, **options):
    return bogolon.evolve(model, until, samples=samples, method="fd", **options)


def frequency(t, signal, guess):
    def wave(t, omega, mean, cos, sin):
        return mean + cos * np.cos(omega * t) + sin * np.sin(omega * t)

    return curve_fit(
        wave, t, signal / np.ptp(signal), [guess, signal.mean() / np.ptp(signal), 0.5, 0.1]
    )[0][0]


def gaussian(trap, until, rms=(0.5**0.5,) * 3, psi=None, **parameters):
    """An experiment that needs no stationary state."""
    rms = np.array(rms)
    psi = psi or (lambda xyz: np.exp(-np.sum((xyz / rms) ** 2, axis=-1) / 4))
    peak = (2 * np.pi) ** -1.5 / rms.prod()
    start = Cloud(psi=psi, rms=tuple(rms), p2=np.sum(0.25 / rms**2), peak_density=peak)
    schedules = vars(Model(trap=trap, **parameters))
    return Experiment(schedules, np.linspace(0, until, 9), start=start)


def settings(tol=1e-5):
    return request.settings(1, 9, "fd", None, None, tol, None)


@pytest.mark.parametrize(
    ("parameters", "change"),
    [
        ({"a": 1}, {"a": 3}),
        ({"a": 0.2, "monopolar": True}, {"a": -0.2, "ramp": 0.7}),
        ({"a": 2}, {"imprint": (2, 0, 0.2j)}),
        ({"a": 0.5, "monopolar": True}, {"imprint": (1, 0, 0.3)}),
    ],
)
def test_a_sphere_moves_as_on_the_radial_grid(parameters, change):
    radial, run = (evolve(Model(trap=trap, **parameters), 1.5, **change) for trap in (1, (1, 1)))
    assert "points" in radial.info and "functions" in run.info
    for name in "rms", "centre", "energy", "r2":
        assert getattr(run, name) == pytest.approx(getattr(radial, name), rel=1e-5, abs=1e-5)
    assert run.central_density == pytest.approx(radial.central_density, rel=3e-3)
    points = np.random.default_rng(2).normal(size=(20, 3))
    assert run.psi(points, -1) == pytest.approx(radial.psi(points, -1), abs=5e-4)


def test_a_dipolar_quench_agrees_with_an_independent_computation():
    run = evolve(Model(trap=(1, 2), a=1, a_dd=0.5), 3, a=1.5)
    miss = abs(run.rms[-1] - [0.85577783, 0.85577783, 0.58952261]).max()
    assert miss <= run.error[-1] <= 1e-5
    assert np.ptp(run.energy) < 1e-6 and abs(run.norm - 1).max() < 1e-7


def test_a_triaxial_quench_agrees_with_an_independent_computation():
    run = evolve(Model(trap=(1, 1.4, 2), a=0.5), 2, trap=(1.2, 1.3, 2))
    assert run.rms[-1] == pytest.approx([0.65443765, 0.7142496, 0.53348699], abs=1e-6)


def test_three_axes_repeat_two_through_ramps_of_everything():
    model, change = Model(trap=(1, 2), a=1, a_dd=0.3), {"a": 0.8, "a_dd": 0.6, "ramp": 0.5}
    two = evolve(model, 1, trap=(1.3, 1.5), tol=1e-4, **change)
    three = evolve(model, 1, trap=(1.3, 1.3 + 1e-9, 1.5), tol=1e-4, **change)
    assert [len(run.info["functions"]) for run in (two, three)] == [2, 3]
    assert three.rms == pytest.approx(two.rms, abs=1e-5)
    assert three.energy == pytest.approx(two.energy, rel=1e-5)


def test_a_small_quench_oscillates_at_the_bogoliubov_frequency():
    model = Model(trap=(1, 0.3), a=3, a_dd=1)
    omega = min(mode.omega for mode in bogolon.spectrum(model, m_max=0).band("0+") if mode.omega)
    run = evolve(model, 20, 201, trap=(1, 0.3003), tol=1e-4)
    assert frequency(run.t, run.rms[:, 2], omega) == pytest.approx(omega, rel=2e-3)


def test_a_tilt_starts_the_scissors_mode():
    model = Model(trap=(1, 2), a=2, a_dd=1)
    omega = bogolon.spectrum(model, m_max=1, modes=1).band("1-")[0].omega
    run = evolve(model, 4, 81, tilt=0.01, tol=1e-4)
    assert frequency(run.t, run.xz, omega) == pytest.approx(omega, rel=1e-3)
    assert np.ptp(run.energy) < 1e-5


def test_a_tilted_ideal_gas_follows_its_classical_moments():
    gammas, tilt = np.array([1, 1.5, 2]), 0.3
    run = evolve(Model(trap=gammas), 1, tilt=tilt)
    turn = expm(tilt * np.array([[0, 0, 1], [0, 0, 0], [-1, 0, 0]]))
    motion = np.block([[0 * turn, 2 * np.eye(3)], [-2 * turn * gammas**2 @ turn.T, 0 * turn]])
    flow = expm(motion)[:3]
    second = flow * np.append(0.5 / gammas, gammas / 2) @ flow.T
    assert run.rms[-1] ** 2 == pytest.approx(second.diagonal(), abs=1e-5)
    assert run.xz[-1] == pytest.approx(second[0, 2], abs=1e-5)


@pytest.mark.parametrize(("systems", "tol"), [(ladder._frames, 1e-4), (ladder._grids, 1e-5)])
def test_a_start_without_symmetry_moves_as_its_turned_copy(systems, tol, monkeypatch):
    """A skew kick needs three axes and all eight parities; one along z is the same, turned."""
    model = Model(trap=(1, 1), a=0.5, monopolar=True)
    monkeypatch.setattr(ladder, "_systems", systems)

    def kicked(direction):
        def psi(xyz):
            return np.exp(-np.sum(xyz**2, axis=-1) / 2) * (1 + (0.2 + 0.1j) * xyz @ direction)

        start = clouds.from_function(psi)
        experiment = Experiment(vars(model), np.linspace(0, 0.4, 3), start=start)
        system = ladder.ladder(experiment, settings(tol)).build(functions=0)
        return integrate(system, experiment, np.inf).samples

    skew = np.array([0.48, 0.6, 0.64])
    upright, turned = kicked(np.array([0, 0, 1.0])), kicked(skew)
    across, along = upright.second[-1].diagonal()[1:]
    assert abs(upright.first[-1, 2]) > 0.05
    assert turned.first[-1] == pytest.approx(upright.first[-1, 2] * skew, abs=1e-5)
    expected = across * np.eye(3) + (along - across) * np.outer(skew, skew)
    assert turned.second[-1] == pytest.approx(expected, abs=1e-5)
    assert turned.energy == pytest.approx(upright.energy, abs=1e-5)


def test_collapse_comes_when_the_radial_grid_says():
    radial, run = (evolve(Model(trap=trap, a=0.1), 2, 21, a=-1) for trap in (1, (1, 1)))
    assert run.status == "collapsed"
    assert abs(run.collapse_time - radial.collapse_time) <= run.info["collapse_time_error"]
    assert run.collapse_time == pytest.approx(radial.collapse_time, rel=0.01)
    assert run.collapse_sizes == pytest.approx(radial.collapse_sizes, rel=0.03)


@pytest.mark.parametrize("rung", range(4))
@pytest.mark.parametrize(("a", "rms"), [(-1.5, (0.7, 0.7, 0.7)), (-30, (1.5, 1.5, 6))])
def test_no_basis_carries_a_run_through_a_collapse(rung, a, rms):
    experiment = gaussian((1, 0.3), 2, rms, a=a)
    system = ladder.ladder(experiment, settings()).build(functions=rung)
    assert integrate(system, experiment, np.inf).status != "completed"


def test_nor_through_that_of_a_cloud_which_has_thinned_first():
    experiment = gaussian((1, 1), 40)
    schedules = experiment.schedules | {"trap": (0.0, 0.0), "a": lambda t: -300.0 * (t > 2)}
    experiment = replace(experiment, schedules=schedules)
    run = integrate(ladder.ladder(experiment, settings()).build(functions=1), experiment, np.inf)
    assert run.status == "stalled"
    assert "may collapse" in run.info["stalled_because"]


def test_a_run_goes_on_from_a_chirped_psi_in_as_few_functions():
    model = Model(trap=(1, 0.5), a=2)
    whole = evolve(model, 20, 3, trap=0)
    rest = evolve(model, 10, 2, trap=0, psi=whole.fields[1])
    assert rest.rms[-1] == pytest.approx(whole.rms[-1], rel=1e-5)
    assert max(rest.info["functions"]) < 2 * max(whole.info["functions"])


def test_psi_survives_a_file(tmp_path):
    run = evolve(Model(trap=(1, 2), a=1), 0.5, trap=0)
    bogolon.save(run, tmp_path / "run.json")
    points = np.random.default_rng(3).normal(size=(5, 3))
    assert bogolon.load(tmp_path / "run.json").psi(points, -1) == pytest.approx(run.psi(points, -1))


def test_a_start_beyond_the_limits_is_refused():
    def rippled(xyz):
        return np.exp(-np.sum(xyz**2, axis=-1) / 2) * np.cos(600 * xyz[..., 2])

    with pytest.raises(InputError, match="limits are"):
        ladder.ladder(gaussian((1, 2), 1, psi=rippled), settings())
