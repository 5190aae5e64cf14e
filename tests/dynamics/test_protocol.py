"""Drive, hold and release, against scaling solutions and the same run written otherwise."""

import json

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

import bogolon
from bogolon import InputError, Mixture, Model
from bogolon.cli.frame import main

STAGES = {"drive_frequency": 3.0, "drive_for": 0.9, "release_for": 1.5, "samples": 6}


def scalings(omega, shares, t, pressure, until=1.5):
    """λ'' = ω² pressure(λ) - ω(t)² λ along each axis, through the STAGES."""
    omega, count = np.array(omega, float), len(omega)

    def velocity(t, y):
        now = omega * (1 + np.multiply(shares, np.sin(3 * t) * (t < 0.9))) * (t < until)
        return np.append(y[count:], omega**2 * pressure(y[:count]) - now**2 * y[:count])

    start = np.repeat([1.0, 0.0], count)
    return solve_ivp(velocity, (0, t[-1]), start, t_eval=t, rtol=1e-10, atol=1e-12).y[:count].T


def ideal(scales):
    return scales**-3


@pytest.mark.parametrize(
    ("model", "drive", "shares", "options"),
    [
        (Model(trap=1), {"trap": "10%"}, [0.1] * 3, {"method": "fd"}),
        (Model(trap=1), {"trap": 0.1}, [0.1] * 3, {"method": "variational"}),
        (Model(trap=1), {"trap_x": 0.1, "trap_y": "-10 %"}, [0.1, -0.1, 0], {"gaussians": 1}),
        (Model(trap=(1, 0.5)), {"trap_z": 0.1}, [0, 0, 0.2], {"method": "fd"}),
        (Model(trap=(1, 0.5), dimensions=2), {"trap_y": 0.1}, [0, 0.2], {}),
        (Model(trap=1, a=3, dimensions=2, charge=1), {"trap": 0.1}, [0.1] * 2, {}),  # exact too
        (
            Mixture(components=[{"trap": 1}, {"trap": 1, "mass_ratio": 2}]),
            {"trap": "5%"},
            [0.05] * 3,
            {},
        ),
    ],
)
def test_exact_scaling(model, drive, shares, options):
    run = bogolon.evolve(model, 1.5, drive=drive, **STAGES, **options)
    expected = run.sizes[0] * scalings(2 * np.array(model.axes), shares, run.t, ideal)
    assert run.sizes == approx(expected, rel=1e-4)
    assert (run.release_time, run.settings.until, run.t[-1]) == (1.5, 1.5, 3.0)


def test_a_large_cloud_follows_castin_and_dum():
    model = Model(trap=(1, 0.5), a=3000)
    run = bogolon.evolve(model, 1.5, drive={"trap_rho": "5%"}, tol=1e-3, **STAGES)
    scales = scalings([2, 2, 1], [0.05, 0.05, 0], run.t, lambda x: 1 / (x * x.prod()))
    radii = (15 * 3000 * 0.5) ** 0.2 / np.array([1, 1, 0.5])
    assert run.thomas_fermi_radii == approx(radii * scales, rel=0.01)
    assert "tf_radius_z" in str(run)


@pytest.mark.parametrize("until", [0, 0.7])
@pytest.mark.parametrize("model", [Model(trap=1, a=2), Model(trap=(1, 2), a=1, a_dd=0.5)])
def test_a_release_is_a_quench_of_the_trap_to_0(model, until):
    run = bogolon.evolve(model, until, release_for=1, samples=2)
    quenched = bogolon.evolve(model, 1, trap=0, samples=2)
    assert run.sizes[-1] == approx(quenched.sizes[-1], rel=1e-4)
    assert run.energy[-1] == approx(quenched.energy[-1], rel=1e-4)


@pytest.mark.parametrize("until", [0, 0.4])
def test_the_potential_goes_too(until):
    """The ground state of this well is sech x, with ⟨x²⟩ = π²/12 and ⟨p²⟩ = 1/3."""
    model = Model(dimensions=1, potential="-2*sech(x)**2")
    run = bogolon.evolve(model, until, release_for=0.5, samples=2)
    assert (run.r2[-1], run.energy[-1]) == approx((np.pi**2 / 12 + 1 / 3, 1 / 3), rel=1e-4)


def test_a_displaced_cloud_keeps_its_speed():
    run = bogolon.evolve(Model(trap=1, a=1), 0.5, release_for=2, displacement=(0, 0, 1), samples=2)
    assert run.centre[-1, 2] == approx(np.cos(1) - 4 * np.sin(1), rel=1e-8)


@pytest.mark.parametrize(
    "U", ["(1 + 0.1*sin(3*t))**2*x**2", lambda x, t: (x + 0.1 * x * np.sin(3 * t)) ** 2]
)
def test_in_a_hold_the_potential_stands_still(U):
    held = bogolon.evolve(Model(dimensions=1, a=0.3, potential=U), 2, drive_for=0.6, samples=3)
    model = Model(dimensions=1, a=0.3, trap=1)
    same = bogolon.evolve(model, 2, trap=lambda t: 1 + 0.1 * np.sin(3 * min(t, 0.6)), samples=3)
    assert held.r2 == approx(same.r2, rel=2e-4)


def test_a_constant_is_driven_in_its_unit():
    gas = {"mass": "87Rb", "atoms": 1, "trap_frequency": "50 1000 Hz", "dimensions": 1}
    model = bogolon.physical_model(**gas, potential="-m*A*x", constants={"A": "0 m/s^2"})
    stages = {"drive_frequency": "50 Hz", "drive_for": "20 ms", "samples": 2}
    run = bogolon.evolve(model, "40 ms", drive={"A": "0.02 m/s^2"}, **stages)
    resonant = -0.02 * 0.02 / (2 * 2 * np.pi * 50)  # -A t cos(ωt) / 2ω, which a whole period keeps
    assert bogolon.physical(run)["centre_of_mass_x"].m_as("m")[-1] == approx(resonant, rel=1e-3)


def test_one_command_in_laboratory_units(capsys, tmp_path):
    gas = "--mass 87Rb --atoms 1000 --scattering-length 100 bohr --trap-frequency 100 Hz"
    stages = "--drive a=20 bohr --drive-frequency 210 Hz --drive-for 5 ms --until 10 ms"
    words = f"evolve {gas} {stages} --release-for 5 ms --samples 4".split()
    assert main([*words, "--out", str(path := tmp_path / "run.nc")]) == 0
    table = capsys.readouterr().out
    assert "Drive: a by 20 bohr at 210 Hz, until t = 5 ms.\nReleased at t = 10 ms" in table
    stage = [x.split()[-1] for x in table.splitlines() if x.endswith(("drive", "hold", "flight"))]
    assert stage == ["drive", "drive", "hold", "flight"]
    run = bogolon.load(path)
    ms = bogolon.dimensionless(run.model, "time", "1 ms")
    same = bogolon.evolve(
        run.model,
        "15 ms",
        a=lambda t: f"{100 + 20 * np.sin(0.42 * np.pi * t / ms) * (t < 5 * ms)} bohr",
        trap=lambda t: f"{100 * (t < 10 * ms)} Hz",
        samples=4,
    )
    assert run.r2 == approx(same.r2, rel=2e-4)
    assert bogolon.to_xarray(run).attrs["release_time"] == approx(10 * ms)
    main([*words, "--json"])
    assert json.loads(capsys.readouterr().out)["release_time"] == approx(10 * ms)


def test_frequencies_are_those_of_the_hold():
    run = bogolon.evolve(Model(trap=1), 9, drive={"trap": 0.02}, **STAGES)
    assert bogolon.frequencies(run).lines[0].omega == approx(4, abs=1e-4)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"drive": {"a": 0.1}}, "needs both"),
        ({"drive_frequency": 2}, "needs both"),
        ({"drive_for": 0.5}, "there is neither"),
        ({"drive": {"a": 0.1}, "drive_frequency": 2, "drive_for": 2}, "cannot be longer"),
        ({"drive": {"b": 0.1}, "drive_frequency": 2}, "name of a drive"),
        ({"drive": {"a": "5%"}, "drive_frequency": 2}, "drives nothing"),
        ({"drive": {"a": "x%"}, "drive_frequency": 2}, "a number before"),
        ({"drive": {"a": "5 bohr"}, "drive_frequency": 2}, "no units"),
        ({"drive": {"trap": 1.5}, "drive_frequency": 2}, "negative"),
        ({"drive": {"trap": 0.1, "trap_x": 0.1}, "drive_frequency": 2}, "twice"),
        ({"drive": {"a": 0.1}, "drive_frequency": 1e6}, "cycles"),
        ({"drive": {"a": 0.1}, "drive_frequency": -1}, "drive_frequency"),
        ({"drive": "a"}, "must be a dict"),
        ({"release_for": -1}, "release_for"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(InputError, match=words):
        bogolon.evolve(Model(trap=1), 1, **options)


def test_a_share_of_the_trap_leaves_a_free_axis_free():
    model = Model(trap=(1, 0), dimensions=2, potential="y**2")
    run = bogolon.evolve(model, 0.2, drive={"trap": "10%"}, drive_frequency=3, samples=2, tol=1e-2)
    assert run.trap[-1] == approx([1 + 0.1 * np.sin(0.6), 0])


def test_a_long_flight_from_a_potential():
    model = Model(trap=(1, 0), dimensions=2, potential="-2*sech(y)**2")
    run = bogolon.evolve(model, 0.3, release_for=10, samples=2, tol=1e-3)
    squares = np.array([1 / 2, np.pi**2 / 12]) + 400 * np.array([1 / 2, 1 / 3])  # ⟨x²⟩ + 4t²⟨p²⟩
    assert run.sizes[-1] ** 2 == approx(squares, rel=1e-3)
    total = bogolon.column_density(run, "x").integrate("y")
    assert float(total) == approx(1, abs=1e-3)
