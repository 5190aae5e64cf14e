"""Starts, results, failures and the command."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import bogolon
from bogolon import InputError, Model, evolve, frequencies
from bogolon.cli.frame import main
from bogolon.results.waves import harmonic
from bogolon.variational.dynamics import ladder
from bogolon.variational.dynamics.channels import reachable

MODEL = Model(a=-0.2, trap=1, monopolar=True)


def random_z(channels, seed=0):
    rng = np.random.default_rng(seed)
    noise = rng.normal(size=(2, 4 + 2 * channels)).T @ [0.05, 0.05j]
    return np.r_[1.5, 1.7, 0.5, 1.3, np.zeros(2 * channels)] + noise


@pytest.fixture(scope="module")
def run():
    """Every (l, m) up to l = 2, and a norm that is not 1."""
    return evolve(MODEL, 0.3, z=random_z(8), gaussians=2, l_max=2, samples=21, tol=1e-7)


def test_any_z_follows_the_plain_flow(run):
    flow = bogolon.Flow(MODEL, 2, 2)
    plain = solve_ivp(lambda t, z: flow.velocity(z), (0, 0.3), random_z(8), rtol=1e-10, atol=1e-12)
    assert run.z[0] == pytest.approx(random_z(8), abs=1e-12)
    assert run.z[-1] == pytest.approx(plain.y[:, -1], abs=1e-5)


def test_a_kernel_with_spare_channels_gives_the_same_flow():
    flow = bogolon.Flow(MODEL, 2, 1)
    z = random_z(3)
    z[[4, 6, 7, 9]] = 0
    plain = solve_ivp(lambda t, z: flow.velocity(z), (0, 0.3), z, rtol=1e-10, atol=1e-12)
    kept = [0, 1, 2, 3, 5, 8]  # (1, 0) alone runs on a kernel that also has (2, 0)
    ours = evolve(MODEL, 0.3, z=z[kept], gaussians=2, channels=[(1, 0)], tol=1e-7)
    assert ours.z[-1] == pytest.approx(plain.y[kept, -1], abs=1e-5)


def test_observables_match_a_quadrature_of_psi(run):
    axis = 0.25 * np.arange(-24, 25) + 0.1
    points = np.stack(np.meshgrid(axis, axis, axis), axis=-1).reshape(-1, 3)
    density, (x, y, z) = abs(run.psi(points)) ** 2 * 0.25**3, points.T
    assert abs(run.norm[-1] - 1) > 0.01
    assert density.sum() == pytest.approx(run.norm[-1], abs=1e-7)
    assert density @ (x**2 + y**2 + z**2) == pytest.approx(run.r2[-1], abs=1e-6)
    solid = {
        (1, 1): -np.sqrt(3 / (8 * np.pi)) * (x + 1j * y),
        (2, -1): np.sqrt(15 / (8 * np.pi)) * (x - 1j * y) * z,
        (2, 2): np.sqrt(15 / (32 * np.pi)) * (x + 1j * y) ** 2,
    }
    for channel, values in solid.items():
        moment = run.moments[-1, run.channels.index(channel)]
        assert moment == pytest.approx(density @ values, abs=1e-6)


def test_the_grid_starts_from_z_too():
    options = {"z": random_z(1), "gaussians": 2, "channels": [(2, 0)], "samples": 2}
    ours, grid = (evolve(MODEL, 0.01, method=m, **options) for m in ("variational", "fd"))
    points = [[0.2, 0.1, -0.5], [1, 0, 1]]
    assert grid.psi(points, 0) == pytest.approx(ours.psi(points, 0), abs=1e-7)
    assert grid.energy[0] == pytest.approx(ours.energy[0], abs=1e-7)
    with pytest.raises(InputError, match="variational"):
        _ = grid.z


def test_both_methods_add_the_same_mode():
    options = {"mode": (2, 0, 0, 0.05 + 0.02j), "samples": 3, "l_max": 2}
    ours, grid = (evolve(MODEL, 0.5, method=m, **options) for m in ("variational", "fd"))
    assert abs(ours.multipole).max() > 0.01
    assert ours.multipole == pytest.approx(grid.multipole, abs=1e-5)


def test_a_mode_with_m_turns_without_changing_shape():
    turning = evolve(MODEL, 1, mode=(1, 1, 0, 1e-3), gaussians=3, l_max=1, samples=5)
    dipole = turning.moments[:, turning.channels.index((1, 1))]
    assert dipole / dipole[0] == pytest.approx(np.exp(2j * turning.t), abs=1e-3)


@pytest.mark.parametrize("kick", [(1, 0), (2, 0), (1, 1), (2, 1), (2, -2), (3, 2), (3, 3)])
def test_reachable_channels_are_closed_under_the_cubic_term(kick):
    def sample(channel):
        return harmonic(*channel, *np.meshgrid(np.arccos(nodes), np.arange(24) * np.pi / 12))

    nodes, weights = np.polynomial.legendre.leggauss(12)
    inside = [(0, 0), *reachable(((0, 0), kick), 4, 4)]
    psi = sum(sample(channel) * np.exp(1j * k) for k, channel in enumerate(inside))
    every = [(l, m) for l in range(5) for m in range(-l, l + 1)]
    fed = [c for c in every if abs(np.sum(sample(c).conj() * abs(psi) ** 2 * psi * weights)) > 1e-9]
    assert kick in inside and fed == inside


def test_gaussians_without_a_fixed_point_start_from_a_fit_and_say_so(caplog):
    fitted = evolve(Model(trap=1), 0.2, a=0.5, gaussians=4, samples=2)
    assert "best fit" in caplog.text and fitted.r2[0] == pytest.approx(1.5, abs=1e-7)


def test_widths_that_nearly_coincide_go_through_double_double():
    z = [0.9 + np.log(2), 0.9 + np.log(2), 0.5, 0.5001]
    ours, grid = (
        evolve(MODEL, 0.02, z=z, gaussians=2, method=m, samples=2) for m in ("variational", "fd")
    )
    assert ours.info["double_double_evaluations"] > 0
    assert ours.r2 == pytest.approx(grid.r2, abs=1e-4)


def test_running_out_of_time_is_no_collapse():
    with pytest.raises(bogolon.EvolutionError, match="time is up.*--time-limit") as failure:
        evolve(MODEL, 1e6, a=0, gaussians=2, time_limit=0.3)
    stopped = failure.value.trajectory
    assert (stopped.status, stopped.collapse_time, stopped.converged) == ("stalled", None, False)


@pytest.mark.parametrize(
    "options, words",
    [
        ({"until": 0}, "until"),
        ({"until": np.inf}, "until"),
        ({"samples": 1}, "samples"),
        ({"samples": 10**9}, "samples"),
        ({"a": np.nan}, "a must"),
        ({"trap": lambda t: -1}, r"trap\(0\)"),
        ({"a": lambda t: np.nan if t > 0.5 else 0, "gaussians": 1}, r"a\(0.5"),
        ({"imprint": (2, 3, 0.1)}, "M of"),
        ({"imprint": (2, 0, np.nan)}, "EPS"),
        ({"imprint": (2, 0)}, r"\(L, M, EPS\)"),
        ({"imprint": (3, 0, 0.1), "l_max": 2}, "--l-max"),
        ({"imprint": (30, 0, 1e-9)}, "--l-max"),
        ({"imprint": (2, 1, 0.1), "l_max": 40}, "channels"),
        ({"imprint": (2, 1, 0.1), "method": "fd"}, "M = 0"),
        ({"imprint": (1, 0, 0.1), "mode": (1, 0, 0, 0.1)}, "only one"),
        ({"mode": (2, 0, 5, 0.1), "gaussians": 1}, "modes"),
        ({"method": "fd", "gaussians": 3}, "--gaussians"),
        ({"z": [1, 1, 1]}, "length 2"),
        ({"z": [1, 1, 1], "gaussians": 1}, "length 2"),
        ({"z": [1, -1], "gaussians": 1}, "Re A"),
        ({"z": [-900, 1], "gaussians": 1}, "norm"),
        ({"z": [1, 1, 0.5, 0.5], "gaussians": 2}, "different width"),
    ],
)
def test_bad_input(options, words):
    with pytest.raises(InputError, match=words):
        evolve(MODEL, **{"until": 1} | options)


@pytest.mark.parametrize("samples", [41, 5001])
def test_frequencies_of_a_known_signal(run, samples):
    t = np.linspace(0, 6, samples)
    signal = 2 + 0.5 * np.cos(3.1 * t - 0.4) + 0.1 * np.exp(-0.2 * t) * np.cos(3.9 * t + 1)
    found = frequencies(replace(run, t=t, fine=None), signal + 1e-3 * np.exp(0.7 * t))
    rows = [[x.omega, x.growth, x.amplitude, x.phase] for x in found.lines]
    want = [[3.1, 0, 0.5, 0.4], [3.9, -0.2, 0.1, -1], [0, 0.7, 1e-3, 0]]
    assert np.array(rows) == pytest.approx(np.array(want), abs=1e-6)
    assert found.offset == pytest.approx(2) and found.residual < 1e-8
    assert frequencies(replace(run, t=t, fine=None), np.ones(samples)).lines == ()


def command(capsys, line):
    status = main(["evolve", *line.split(), "--json"])
    out, err = capsys.readouterr()
    return status, json.loads(out) if out else None, err


def test_the_command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    line = "--trap 1 --imprint 1 0 -0.1i --until 3 --gaussians 1 --l-max 1 --samples 31"
    status, document, _ = command(capsys, f"{line} --frequencies multipole --out run.nc")
    assert status == 0 and len(document["r2"]) == 31
    assert document["frequencies"]["lines"][0]["omega"] == pytest.approx(2, abs=1e-2)
    assert bogolon.load("run.nc").multipole.tolist() == document["multipole"]


def test_exit_statuses(capsys):
    status, document, _ = command(capsys, "--trap 1 --quench-to -2 --until 3 --gaussians 1")
    assert (status, document["status"]) == (0, "collapsed")
    status, document, said = command(capsys, "--trap 1 --quench-to 1 --until 1e6 --time-limit 0.2")
    assert (status, document["status"]) == (3, "stalled") and "--time-limit" in said
    status, document, said = command(capsys, "--trap 1 -a -1 --until 1 --gaussians 2")
    assert (status, document) == (3, None) and "a_crit" in said
    assert command(capsys, "--trap 1 --until 1 --imprint 2 0 x")[0] == 2


def test_a_run_that_misses_its_tolerance_shows_its_frequencies(capsys):
    line = "--trap 1 -a 1 --quench-to 1.05 --until 8 --method variational --tol 1e-10"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ladder, "GAUSSIANS", (2, 3, 4))
        status, document, _ = command(capsys, f"{line} --frequencies r2")
    first = document["frequencies"]["lines"][0]
    omega = bogolon.spectrum(Model(a=1.05, trap=1), l_max=0).band(0)[1].omega
    assert status == 3 and abs(first["omega"] - omega) < first["error"] < 0.1


RB = "--mass 87Rb --atoms 1e4 --scattering-length 100 bohr --trap-frequency 150 20 Hz"


@pytest.mark.parametrize(
    "line, words",
    [
        (f"{RB} --until -1 ms", "until must be positive, not -1 ms"),
        (f"{RB} --until 1 ms --ramp 0 ms", "ramp must be positive, not 0 ms"),
        (f"{RB} --until 1 ms --quench-trap-to -5 Hz", "positive or 0, not -5 Hz"),
        (f"{RB} --until 1 ms --quench-to 1e30 bohr", "bohr, not 1e30 bohr"),
        (f"{RB} --until 1e9 s", "limit is 100,000 periods, or 3.333e+05 ms"),
        ("--trap 1 0.2 -a 100 --quench-to 110 --until 1e11", "limit is 100,000 periods"),
        ("--monopolar --until 1e11 --time-limit 5", "limit is 10,000,000 periods"),
    ],
)
def test_a_refusal_speaks_the_users_units(capsys, line, words):
    status, document, said = command(capsys, line)
    assert (status, document) == (2, None) and words in said and "has no unit" not in said


def test_the_thomas_fermi_limit_is_refused_by_name():
    halo = {"mass": "1 meV", "scattering_length": "1e-7 fm", "total_mass": "1e10 Msun"}
    with pytest.raises(InputError, match="Thomas-Fermi limit.*spectrum"):
        evolve(bogolon.physical_model(**halo, monopolar=True), "1 Myr", a="1.1e-7 fm")


@pytest.mark.parametrize("before, y", [((1, 2), [1, 1.5, 2, 2]), ((1, 3, 2), [3, 2.5, 2, 2])])
def test_a_ramp_takes_the_axes_that_are_no_functions(before, y):
    run = evolve(Model(trap=before), 0.3, trap=(2, lambda t: 2 + t), ramp=0.2, samples=4)
    assert run.trap == pytest.approx(np.c_[[1, 1.5, 2, 2], y, 2 + run.t])


def test_a_quench_out_of_the_dilute_gas_is_warned_of(caplog):
    gas = {"mass": "87Rb", "atoms": 1000, "scattering_length": "10 a0"}
    model = bogolon.physical_model(**gas, trap_frequency="5000 Hz")
    evolve(model, "1 us", a="20 a0", gaussians=1)
    assert not caplog.text
    run = evolve(model, "1 us", a="5000 a0", gaussians=1)
    density = bogolon.physical(run)["central_number_density"].m_as("m^-3").max()
    assert f"reaches {density * (5000 * 5.29177e-11) ** 3:.3g}," in caplog.text


def test_a_signal_that_does_not_oscillate_says_so(caplog):
    run = evolve(Model(a=1, trap=(1, 2)), 3, a=1.1, tol=1e-2)
    assert frequencies(run, "r2").lines and not caplog.text
    for signal in "energy", "xz", "centre_x":
        assert frequencies(run, signal).lines == () and f"{signal} is constant" in caplog.text
    frequencies(replace(run, error=run.error + 0.5), "r2")
    assert "may be noise" in caplog.text
    frequencies(evolve(Model(a=1, trap=1), 3, trap=0), "r2")
    assert "less than one period" in caplog.text
