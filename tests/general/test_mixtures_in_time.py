"""`evolve` of a mixture, against single gases, theorems and a split-step integrator."""

from math import pi

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.fft import fft, ifft

import bogolon
from bogolon import InputError, Mixture, Model, evolve
from bogolon.cli.frame import main


def within(run, got, exact):
    """The run's own error covers the difference, but for that of the start."""
    assert run.converged
    allowed = run.error.max() + 0.05 * run.settings.tol
    assert np.max(abs(got - exact) / np.maximum(1, abs(exact))) <= allowed


def gaussian(width, centre=0.0):
    return lambda x: np.exp(-(((x - centre) / width) ** 2) / 2)


def test_everything_at_once_against_split_steps():
    first = {"a": 0.3, "trap": 1, "fraction": 0.7, "potential": "V*exp(-x**2)"}
    second = {"a": 0.2, "trap": 0.7, "mass_ratio": 0.47, "potential": "x*sin(3*t)"}
    stated = {"energy_density": "c*n1**2*n2", "constants": {"V": 1, "c": 4}}
    model = Mixture(components=[first, second], a12=0.1, dimensions=1, **stated)
    starts = gaussian(1.1, 0.3), gaussian(1.6)
    changes = {"a12": 0.25, "a2": lambda t: 0.2 + 0.1 * t, "V": 2, "c": 1}
    run = evolve(model, 1, psi=starts, parameters=changes, ramp=1, samples=3)

    x, dx = np.linspace(-16, 16, 256, endpoint=False, retstep=True)
    k2, M, dt = (2 * pi * np.fft.fftfreq(256, dx)) ** 2, np.array([[1], [0.47]]), 5e-4
    psi = np.array([f(x) for f in starts], complex)
    psi *= np.sqrt([[0.7], [0.3]] / (dx * np.sum(abs(psi) ** 2, axis=1, keepdims=True)))

    def parts(t):
        (n1, n2), c = abs(psi) ** 2, 4 - 3 * t
        g1, g2, g12 = 8 * pi * 0.3, 8 * pi * (0.2 + 0.1 * t) / 0.47, (0.1 + 0.15 * t) * 4 * pi
        g12 *= 1 + 1 / 0.47
        U = np.array([x**2 + (1 + t) * np.exp(-(x**2)), 0.47 * 0.49 * x**2 + x * np.sin(3 * t)])
        fields = [g1 * n1 + g12 * n2 + 2 * c * n1 * n2, g2 * n2 + g12 * n1 + c * n1**2]
        e = (g1 * n1**2 + g2 * n2**2) / 2 + g12 * n1 * n2 + c * n1**2 * n2
        return U + fields, U[0] * n1 + U[1] * n2 + e

    half = np.exp(-0.5j * dt * k2 / M)
    for t in (np.arange(2000) + 0.5) * dt:
        psi = ifft(half * fft(psi))
        psi = ifft(half * fft(psi * np.exp(-1j * dt * parts(t)[0])))
    for own, exact, share in zip(run.components, psi, (0.7, 0.3), strict=True):
        n = abs(exact) ** 2 * dx / share
        within(run, own.centre[-1], n @ x)
        within(run, own.rms[-1], np.sqrt(n @ x**2))
        assert own.norm == pytest.approx(share, abs=1e-7)
        assert own.psi(x[100:156]) == pytest.approx(exact[100:156], abs=3e-4)
    kinetic = np.sum(psi.conj() * ifft(k2 / M * fft(psi))).real
    within(run, run.energy[-1], dx * (kinetic + parts(1)[1].sum()))


@pytest.mark.parametrize("d", [1, 2, 3])
def test_identical_components_against_one(d):
    one = {"a": 0.3, "trap": 1}
    model = Mixture(components=[one | {"fraction": 0.2}, one], a12=0.3, dimensions=d)
    run = evolve(model, 1, psi=[gaussian(1.4)] * 2, trap=1.2, samples=4)
    exact = evolve(Model(**one, dimensions=d), 1, psi=gaussian(1.4), trap=1.2, samples=4, tol=1e-7)
    for got in (run, *run.components):
        within(run, got.rms, exact.rms)
    within(run, run.energy, exact.energy)
    assert run.central_density == pytest.approx(exact.central_density, rel=1e-3)


def test_two_gases_that_do_not_meet_and_one_of_them_turns():
    both = [{"a": 0.4, "trap": 1, "fraction": 0.25}, {"a": 0.2, "trap": 0.8, "mass_ratio": 2}]
    starts = gaussian(1.2), lambda x, y: (x - 1j * y) * np.exp(-0.6 * (x * x + y * y))
    run = evolve(Mixture(components=both, dimensions=2), 1, psi=starts, samples=3)
    # A mass of 2 is that of 1 in twice the trap, at half the pace.
    first = evolve(Model(a=0.1, trap=1, dimensions=2), 1, psi=starts[0], samples=3, tol=1e-7)
    second = evolve(Model(a=0.15, trap=1.6, dimensions=2), 0.5, psi=starts[1], samples=3, tol=1e-7)
    for own, alone, share in zip(run.components, (first, second), (0.25, 0.75), strict=True):
        within(run, own.rms, alone.rms)
        assert own.psi([0.3, 0.7]) == pytest.approx(share**0.5 * alone.psi([0.3, 0.7]), abs=3e-4)
    within(run, run.energy, first.energy / 4 + 0.75 * second.energy / 2)


def test_the_attraction_between_them_makes_them_collapse():
    given = {"psi": [gaussian(1)] * 2, "samples": 3, "tol": 1e-2}
    run = evolve(Mixture(components=[{"a": 1, "trap": 1}] * 2, a12=-3), 1, **given)
    exact = evolve(Model(a=-1, trap=1), 1, **given | {"psi": gaussian(1)}, method="fd")
    assert run.status == "collapsed"
    assert run.collapse_time == pytest.approx(exact.collapse_time, rel=0.01)


LINE = Mixture(
    components=[{"a": 0.3, "trap": 1, "fraction": 0.6}, {"a": 0.4, "trap": 1, "mass_ratio": 1.5}],
    a12=0.15,
    dimensions=1,
)


def test_both_displaced_swing_as_kohn_says_whatever_their_masses():
    run = evolve(LINE, 2, displacement=0.6, samples=9)
    for own in (run, *run.components):
        within(run, own.centre[:, 0], 0.6 * np.cos(2 * run.t))
        within(run, own.sizes, own.sizes[0])


def test_one_displaced_shows_both_dipole_modes_of_the_spectrum():
    run = evolve(LINE, 14, displacement=0.01, component=2, samples=8)
    assert [own.centre[0, 0] for own in run.components] == pytest.approx([0, 0.01], abs=1e-6)
    slow, kohn = bogolon.spectrum(LINE, modes=2).band("-")
    assert slow.in_phase < 0
    lines = bogolon.frequencies(run, "centre_x2").lines[:2]
    assert sorted(x.omega for x in lines) == pytest.approx([slow.omega, kohn.omega], rel=3e-4)
    assert np.ptp(run.energy) < 1e-6
    assert all(np.ptp(own.norm) < 1e-7 for own in run.components)


@pytest.mark.parametrize(
    ("d", "mode"),
    [(1, ("+", 2, 0.003)), pytest.param(3, (0, 0, 2, 0.003), marks=pytest.mark.slow)],
)
def test_a_seeded_mode_rings_alone(d, mode):
    model = LINE.changed(dimensions=d)
    run = evolve(model, 5, mode=mode)
    first, *others = bogolon.frequencies(run, "rms_x2").lines
    assert first.omega == pytest.approx(bogolon.spectrum(model).band(mode[0])[2].omega, rel=1e-3)
    assert all(x.amplitude < 0.02 * first.amplitude for x in others)


def test_a_growing_mode_stays_out_of_phase():
    model = Mixture(components=[{"a": 1, "trap": 1}] * 2, a12=1.3, dimensions=1)
    run = evolve(model, 1, mode=("-", 0, 1e-3), samples=2, tol=1e-5)
    first, second = (own.centre[:, 0] for own in run.components)
    growth = bogolon.spectrum(model).band("-")[0].growth
    assert first == pytest.approx(-second, rel=1e-3)
    assert first[1] / first[0] == pytest.approx(np.exp(growth), rel=1e-2)


@pytest.mark.parametrize(("d", "node"), [(1, {"odd": "x"}), (2, {"charge": -1})])
def test_a_filled_core_stays_at_rest(d, node):
    both = [{"a": 1, "trap": 1, "fraction": 0.8} | node, {"a": 1, "trap": 1, "mass_ratio": 2}]
    model = Mixture(components=both, a12=0.6, dimensions=d)
    run, state = evolve(model, 1, samples=2), bogolon.spectrum(model, modes=0).state
    for own, rest in zip(run.components, state.components, strict=True):
        point = [-0.4, 0.3][:d]
        assert own.psi(point) == pytest.approx(rest.psi(point) * np.exp(-1j * rest.mu), abs=3e-4)


def test_the_command_and_its_files(tmp_path, capsys):
    one = "[[component]]\na = 0.5\ntrap = 1\n"
    (tmp_path / "two.toml").write_text(f"a12 = 0.3\ndimensions = 1\n{one}{one}")
    words = f"evolve --model {tmp_path}/two.toml --quench a12=0.4 --displace 0.2 --component 2"
    assert not main(f"{words} --until 0.5 --samples 3 --out {tmp_path}/run.json".split())
    assert {"centre_x1", "size_x2", "norm2"} <= {*capsys.readouterr().out.split()}
    run = bogolon.load(tmp_path / "run.json")
    assert bogolon.to_xarray(run).centre_x2[0] == pytest.approx(0.2, abs=1e-6)
    assert bogolon.plot(run, "centre", ax=Figure().add_subplot()).lines[1].get_ydata()[0] > 0.19
    assert len(bogolon.plot(run, "density", ax=Figure().add_subplot()).lines) == 2
    on = evolve(run.model, 0.1, psi=run.psi, samples=2)
    within(on, on.components[1].centre[0], run.components[1].centre[-1])
    with pytest.raises(InputError, match="each component"):
        run.psi(0.0)


def potassium(a2="30 bohr", a12="-40 bohr"):
    own = {"mass": "39K", "atoms": 2e4, "trap_frequency": "200 Hz"}
    both = [own | {"scattering_length": a} for a in ("70 bohr", a2)]
    return bogolon.physical_model(
        components=both, scattering_length_12=a12, quantum_fluctuations=True
    )


def test_petrovs_term_follows_a_quench_in_units():
    after = potassium("50 bohr", "-55 bohr")
    state = bogolon.spectrum(after, modes=0).state
    quench = {"a2": "50 bohr", "a12": "-55 bohr"}
    run = evolve(potassium(), "1 ms", psi=[x.psi for x in state.components], parameters=quench)
    within(run, run.energy, state.energy)
    metres = bogolon.to_xarray(run).cloud_size_x_2 / after.units.length
    assert metres.values == pytest.approx(run.components[1].sizes[:, 0])
    for own, at_rest in zip(run.components, state.components, strict=True):
        within(run, own.rms, np.array(at_rest.rms))


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"loss": 1}, "three-body loss in a mixture"),
        ({"gaussians": 3}, "lacks mixtures"),
        ({"a_dd": 1}, "no a_dd"),
        ({"z": [0, 1, 0]}, "pair of psi"),
        ({"psi": gaussian(1)}, "pair of functions"),
        ({"component": 2}, "displace or imprint"),
        ({"component": 0, "displacement": 1}, "component must"),
        ({"a": 1, "parameters": {"a12": 2}}, "stands for a12"),
        ({"parameters": {"a2": "x"}}, "a2 must"),
    ],
)
def test_refusals(given, words):
    with pytest.raises(InputError, match=words):
        evolve(LINE, 1, **given)
