"""`evolve` with stated energies, fewer dimensions and loss, against exact results."""

import json
from math import pi, sqrt

import numpy as np
import pytest
from numpy.fft import fft, ifft

import bogolon
from bogolon import InputError, Model, evolve
from bogolon.cli.frame import main

SOLITON = Model(dimensions=1, a=-1 / (2 * pi))  # ψ = sech(x) / √2, with μ = -1


def within(run, got, exact):
    """The run's own error covers the difference, but for that of the start."""
    assert run.converged
    allowed = run.error.max() + 0.05 * run.settings.tol
    assert np.max(abs(got - exact) / np.maximum(1, abs(exact))) <= allowed


@pytest.mark.parametrize(
    ("stated", "plain", "change"),
    [
        ({"potential": "r**2"}, {"trap": 1}, {"a": 2}),
        ({"potential": "rho**2 + 4*z**2", "a_dd": 0.5}, {"trap": (1, 2), "a_dd": 0.5}, {"a": 1.5}),
        pytest.param(
            {"potential": lambda z: 3 * z**2, "trap": 1},
            {"trap": (1, 2)},
            {"mode": ("2+", 0, 0.1)},
            marks=pytest.mark.slow,
        ),
        ({"potential": "r**2"}, {"trap": 1}, {"displacement": (0, 0, 0.5)}),
        ({"potential": "y**2", "trap": (1, 0, 1.5)}, {"trap": (1, 1.5)}, {"tilt": 0.1}),
    ],
)
def test_a_trap_as_a_potential(stated, plain, change):
    run = evolve(Model(a=1, **stated), 1, samples=4, **change)
    exact = evolve(Model(a=1, **plain), 1, samples=4, method="fd", tol=3e-6, **change)
    for name in ("rms", "centre", "xz", "energy", "multipole"):
        within(run, getattr(run, name), getattr(exact, name))
    assert run.psi([0.3, 0.2, -0.4]) == pytest.approx(exact.psi([0.3, 0.2, -0.4]), abs=1e-3)


@pytest.mark.slow
def test_tilted_dipoles_against_the_opposite_tilt_of_the_trap():
    given = {"a": 1, "a_dd": 0.8, "trap": (1, 1.5)}

    def psi(x, y, z):
        return np.exp(-(x * x + y * y + z * z) / 2)

    run = evolve(Model(**given, dipole_angle=0.5), 0.4, psi=psi, samples=3, tol=1e-3)
    exact = evolve(Model(**given), 0.4, psi=psi, tilt=-0.5, samples=3, method="fd", tol=1e-4)
    within(run, run.r2, exact.r2)
    within(run, run.energy, exact.energy)
    assert abs(run.xz[-1]) > 0.01


def test_a_ramp_of_the_contact_term_as_an_energy_density():
    model = Model(trap=(1, 2), energy_density="4*pi*b*n**2", constants={"b": 1})
    run = evolve(model, 2, parameters={"b": 2}, ramp=1, samples=5)
    exact = evolve(Model(trap=(1, 2), a=1), 2, a=2, ramp=1, samples=5, method="fd")
    within(run, run.rms, exact.rms)
    assert run.parameters["b"] == pytest.approx([1, 1.5, 2, 2, 2])


@pytest.mark.parametrize("d", [1, 2])
def test_a_shaken_trap_moves_the_centre_classically(d):
    """The symmetry at t = 0 is not that of the run."""
    model = Model(dimensions=d, a=1, potential="(x - sin(t)/2)**2" + "+ y**2" * (d - 1))
    run = evolve(model, 3)
    within(run, run.centre[:, 0], (2 * np.sin(run.t) - np.sin(2 * run.t)) / 3)
    within(run, run.sizes, run.sizes[:1])
    assert run.rms.shape == run.trap.shape == (101, d)


@pytest.mark.parametrize(
    "pulse",
    [
        "1e4*x*exp(-(t - 1.2345)**2/1e-10)/sqrt(pi)",
        "1e4*x*step(t - 1.234495)*step(1.234505 - t)",
        "1e4*x*step(5e-6 - abs(t - 1.2345))",
        lambda x, t: 100 * x * np.exp(-((t - 1.2345) ** 2) / 1e-6) / sqrt(pi),
    ],
)
def test_no_step_passes_over_a_pulse(pulse):
    run = evolve(Model(dimensions=1, trap=1, a=1, potential=pulse), 2, samples=2)
    within(run, run.centre[-1, 0], -0.1 * np.sin(2 * (2 - 1.2345)))


def test_a_narrow_feature_that_moves_against_split_steps():
    """It is far narrower than the spacing of the nodes that the cloud alone would need."""
    model = Model(dimensions=1, trap=1, potential="exp(-(x + 4 - 4*t)**2/0.05**2)")
    run = evolve(model, 1.2, samples=2, tol=1e-3)
    x, dx = np.linspace(-10, 10, 1024, endpoint=False, retstep=True)
    dt, psi = 1e-3, np.exp(-(x**2) / 2) / pi**0.25
    half = np.exp(-0.5j * dt * (2 * pi * np.fft.fftfreq(len(x), dx)) ** 2)
    for t in dt * (np.arange(1200) + 0.5):
        V = x**2 + np.exp(-((x + 4 - 4 * t) ** 2) / 0.05**2)
        psi = ifft(half * fft(np.exp(-1j * dt * V) * ifft(half * fft(psi))))
    centre, r2 = (abs(psi) ** 2 @ x**power * dx for power in (1, 2))
    within(run, np.array([run.centre[-1, 0], run.r2[-1]]), np.array([centre, r2]))
    assert abs(centre) > 5 * run.error.max()


def test_a_released_cloud_falls_out_of_its_first_box():
    run = evolve(Model(dimensions=1, trap=1, potential="2*x"), 2, trap=0)
    within(run, run.centre[:, 0], -1 - 2 * run.t**2)
    within(run, run.sizes[:, 0], np.sqrt(0.5 + 2 * run.t**2))


@pytest.mark.parametrize("k", [0, 1])
def test_a_soliton_keeps_its_shape_and_the_box_grows_for_it(k):
    run = evolve(SOLITON, 5, psi=(lambda x: np.exp(1j * k * x) / np.cosh(x)) if k else None)
    within(run, run.centre[:, 0], 2 * k * run.t)
    within(run, run.sizes, pi / sqrt(12))
    x = np.linspace(-3, 3, 7)
    exact = np.exp(1j * (k * (x + 10 * k) + 5 * (1 - k**2))) / np.cosh(x) / sqrt(2)
    assert run.psi(x + 10 * k) == pytest.approx(exact, abs=1e-3)


def test_faint_and_fast_radiation_is_not_lost_at_a_wall():
    """Without interaction, ⟨x²⟩ rises by 4⟨p²⟩t². A box of the cloud's size would miss a part."""
    model = Model(dimensions=1, potential="V*x**2", constants={"V": 1e-4})
    run = evolve(
        model,
        10,
        parameters={"V": 0},
        psi=lambda x: np.exp(-(x**2) / 200) * (1 + 3e-3 * np.cos(2 * x)),
    )
    share = 4.5e-6 / (1 + 4.5e-6)
    within(run, run.r2, 50 + 4 * (0.005 + 4 * share) * run.t**2)


@pytest.mark.parametrize(
    ("given", "change"),
    [
        ({"dimensions": 2, "a": 4, "trap": 1}, {"trap": 1.5}),
        ({"dimensions": 1, "energy_density": "40*n**3", "trap": 1}, {"trap": 1.5}),
        ({"energy_density": "30*n**(5/3)", "trap": 1}, {"trap": 1.5}),
        (
            {"dimensions": 2, "a": 1, "potential": "G**2*r**2", "constants": {"G": 1}},
            {"parameters": {"G": 1.5}},
        ),
    ],
)
def test_a_scale_invariant_gas_breathes_at_twice_the_trap_frequency(given, change):
    run = evolve(Model(**given), 3, **change)
    within(run, run.r2, run.r2[0] * (np.cos(3 * run.t) ** 2 + np.sin(3 * run.t) ** 2 / 1.5**2))
    within(run, run.energy, run.energy[0])
    assert bogolon.frequencies(run).lines[0].omega == pytest.approx(6, abs=1e-4)


def test_a_given_vortex_keeps_its_charge_in_flight():
    model = Model(dimensions=2, trap=1)
    run = evolve(
        model, 2, trap=0, psi=lambda x, y: (x - 1j * y) ** 2 * np.exp(-(x * x + y * y) / 2)
    )
    within(run, run.r2, 3 * (1 + 4 * run.t**2))
    assert len(run.info["functions"]) == 1
    assert run.psi([1, 1]) / run.psi([sqrt(2), 0]) == pytest.approx(-1j)


def test_energy_and_norm_stay_after_a_quench_of_a_ring():
    model = Model(trap=(1, 2), a=5, lhy=3, potential="V*exp(-rho**2)", constants={"V": 10})
    run = evolve(model, 1, parameters={"V": 7, "lhy": 6})
    assert np.ptp(run.r2) > 0.1
    assert np.ptp(run.energy) < 1e-6 * run.energy[0]
    assert run.norm == pytest.approx(1, abs=1e-7)


@pytest.mark.parametrize("potential", [None, "1e-12*r**2"])
def test_a_frozen_cloud_loses_atoms_where_it_is_dense(potential):
    """dn/dt = -2K n³ at each point, in a time too short for any motion."""
    run = evolve(Model(trap=1, potential=potential), 1e-4, loss=2e5, samples=3)
    r = np.linspace(0, 8, 801)
    n = np.exp(-(r**2)) / pi**1.5
    left = n / np.sqrt(1 + 8e5 * run.t[:, None] * n**2)
    within(run, run.norm, left @ (4 * pi * r**2) * r[1])
    assert run.norm[-1] < 0.9


def test_loss_lets_a_collapse_be_followed_through():
    """The reference is from independent spectral elements."""
    run = evolve(Model(trap=1, a=0.5), 3, a=-0.3, loss=8, samples=4)
    within(run, run.norm, np.array([1, 0.834174976, 0.76915302, 0.683729502]))
    run = evolve(Model(trap=1, a=-0.4), 0.8, a=-0.8, loss=3, tol=1e-3)
    assert run.status == "completed" and run.norm[-1] < 0.8


@pytest.mark.parametrize("d", [1, 2, 3])
def test_loss_in_physical_units(d):
    """At first dN/dt = -L₃ ∫n³, which is known for an ideal gas."""
    model = bogolon.physical_model(
        mass="87Rb", atoms=1e4, trap_frequency="100 200 400 Hz", dimensions=d
    )
    run = evolve(model, "1 us", loss="2e-29 cm^6/s", samples=2, tol=1e-7)
    lengths = np.sqrt(1.054571817e-34 / (model.units.mass * 2 * pi * np.array([100, 200, 400])))
    rate = 2e-41 * 1e8 / np.prod(sqrt(3) * pi * lengths**2)
    assert 1 - run.norm[-1] == pytest.approx(1e-6 * rate, rel=2e-3)


def test_a_droplet_breathes_as_its_spectrum_says():
    model = Model(a=-6 * 2000 / (8 * pi), lhy=5 * 2000**1.5)
    mode = bogolon.spectrum(model, l_max=0, modes=2).band(0)[1]
    run = evolve(model, 30, mode=(0, 0, 1, 0.003))
    assert bogolon.frequencies(run).lines[0].omega == pytest.approx(mode.omega, abs=1e-4)


def test_a_collapse_by_a_stated_attraction():
    """The contact term's comes at t = 0.4188."""
    model = Model(trap=1, energy_density="4*pi*b*n**2", constants={"b": -0.4})
    run = evolve(model, 1, parameters={"b": -0.8})
    assert run.collapse_time == pytest.approx(0.4188, abs=2e-3)


def test_a_plane_collapses_only_beyond_townes_s_norm():
    model = Model(dimensions=2, trap=1, a=-0.3)
    run = evolve(model, 1, a=-0.6)
    # Before it, ⟨r²⟩ is a sinusoid about E/2, and the collapse comes before that reaches 0.
    mean = run.energy[0] / 2
    assert 0.2 < run.collapse_time < np.arccos(mean / (mean - run.r2[0])) / 4
    assert evolve(model, 1, a=-0.42).status == "completed"


@pytest.mark.parametrize(
    ("given", "options", "words"),
    [
        ({}, {"loss": 1, "method": "variational"}, "variational lacks the loss"),
        ({}, {"loss": 1, "gaussians": 2}, "variational lacks the loss"),
        ({}, {"loss": -1}, "loss"),
        ({}, {"loss": "1e-40 m^6/s"}, "no units"),
        ({}, {"parameters": {"V0": 1}}, "one of a, trap"),
        ({"dimensions": 2}, {"method": "variational"}, "one or two dimensions"),
        ({"dimensions": 2}, {"tilt": 0.1}, "three dimensions"),
        ({"dimensions": 2}, {"imprint": (2, 0, 0.1)}, "three dimensions"),
        ({"dimensions": 2}, {"a_dd": 1}, "three dimensions"),
        ({"dimensions": 2}, {"displacement": (0, 0, 1)}, "two lengths"),
        ({"dimensions": 2}, {"mode": ("2+", 0, 0.1)}, "circular"),
        ({"dimensions": 1}, {"trap": (1, 2)}, "at most"),
        ({"potential": "z**4"}, {"tilt": 0.1}, "only the trap"),
        ({"potential": "a*r", "constants": {"a": 1}}, {"parameters": {"a": 2}}, "rename"),
        ({"dimensions": 1, "potential": "exp(-(x - t)**2/1e-8)"}, {}, "polynomials"),
    ],
)
def test_refusals(given, options, words):
    with pytest.raises(InputError, match=words):
        evolve(Model(trap=1, **given), 1, **options)


@pytest.mark.parametrize(
    "words",
    [
        "--dimensions 1 --trap 1 --potential energy*x+V --set energy=1 --set V=0 "
        "--quench energy=2 --quench V=1 --ramp 1",
        "--dimensions 2 --trap 1 2 -a 1 --displace 1 0 --loss 1 --quench-trap-to 1 1.5",
    ],
)
def test_tables_files_and_plots(words, tmp_path, capsys):
    start = ["evolve", *words.split(), "--until", "1", "--samples", "3"]
    assert not main([*start, "--out", str(tmp_path / "run.nc"), "--plot", str(tmp_path / "a.png")])
    assert "centre_x" in capsys.readouterr().out
    assert not main([*start, "--json"])
    run = bogolon.load(tmp_path / "run.nc")
    assert run.rms == pytest.approx(np.array(json.loads(capsys.readouterr().out)["rms"]))
    assert bogolon.to_xarray(run)["energy"].values == pytest.approx(run.energy)
    onwards = evolve(run.model, 0.01, psi=run.psi, samples=2)
    assert onwards.rms[0] == pytest.approx(run.rms[-1], rel=1e-4)
    with pytest.raises(InputError, match="has no rms_z"):
        bogolon.frequencies(run, "rms_z")


@pytest.mark.parametrize(
    ("given", "psi"),
    [
        ({"a_dd": 0.5, "trap": (1, 1.3)}, lambda x, y, z: z * np.exp(-(x * x + y * y + z * z) / 2)),
        ({"dimensions": 2, "trap": 1}, lambda x, y: (x - 1j * y) * np.exp(-(x * x + y * y) / 2)),
        ({"dimensions": 2, "trap": (1, 1.3)}, lambda x, y: (x + 1j * y) / np.exp(x * x + y * y)),
        ({"dimensions": 2, "trap": 1}, lambda x, y: x * np.exp(-(x * x + (y - 0.3) ** 2) / 2)),
    ],
)
def test_the_frame_and_the_box_agree_on_starts_with_nodes(given, psi):
    frame, box = (
        evolve(Model(a=0.5, potential=U, **given), 0.5, psi=psi, samples=3, method="fd", tol=1e-4)
        for U in (None, "1e-12*r**2")
    )
    assert "box" in box.info and "box" not in frame.info
    for name in ("rms", "centre", "energy"):
        assert getattr(frame, name) == pytest.approx(getattr(box, name), abs=1e-4)
    point = [0.5, -0.4, 0.6][: frame.model.dimensions]
    assert frame.psi(point) == pytest.approx(box.psi(point), abs=2e-3)
