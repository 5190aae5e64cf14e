"""The response to a probe, against closed forms, sum rules and a weak drive in time."""

import json
from math import exp, factorial

import numpy as np
import pytest
from pytest import approx

import bogolon
from bogolon import InputError, Mixture, Model
from bogolon.cli.frame import main

RUBIDIUM = {"mass": "87Rb", "atoms": 5e4, "scattering_length": "100 bohr"}


def probed(model, probe, **options):
    return bogolon.spectrum(model, probe=probe, **{"modes": 0} | options)


def honest(line, omega, strength):
    assert abs(line.omega - omega) <= line.error <= 1e-7 * max(1, omega)
    assert abs(line.strength - strength) <= line.strength_error < 1e-5


@pytest.mark.parametrize(
    ("model", "probe", "gamma"),
    [
        (Model(trap=0.7, a=5), "y", 0.7),
        (Model(trap=(1, 2), a=1, a_dd=1.5), "z", 2),
        (Model(trap=(1, 1.5), a=3, dimensions=2), "x", 1),
        (Model(trap=1, a=3, dimensions=2, potential="x"), "x", 1),
        (Model(trap=1, a=3, dimensions=1, odd="x"), lambda x: x, 1),
    ],
)
def test_a_force_excites_kohns_mode_alone(model, probe, gamma):
    result = probed(model, probe)
    (line,) = result.response
    honest(line, 2 * gamma, 1 / (2 * gamma))
    assert abs(result.sum_rule.total - 1) <= result.sum_rule.error < 1e-5


def test_about_a_vortex_kohns_modes_share_the_strength():
    result = probed(Model(trap=1, a=2, dimensions=2, charge=1), "x")
    assert sorted(line.m for line in result.response) == [-1, 1]
    for line in result.response:
        honest(line, 2, 1 / 4)


def test_a_mixture_moves_with_its_mean_mass():
    model = Mixture(components=[{"a": 5, "trap": 1}, {"a": 4, "trap": 1, "mass_ratio": 2}], a12=3)
    for component, force, total in (None, 1, 0.75), (2, 0.5, 0.25):
        result = probed(model, "z", component=component)
        honest(next(x for x in result.response if abs(x.omega - 2) < 1e-3), 2, force**2 / 3)
        assert result.sum_rule.total == approx(total, rel=1e-7)


@pytest.mark.parametrize(
    "model",
    [Model(trap=1, dimensions=1), Model(trap=1, dimensions=2), Model(trap=1), Model(trap=(1, 0.5))],
)
def test_the_ideal_gas_has_poissons_distribution(model):
    q, mean = 2.0, 2.0  # of the quanta: the recoil energy over ω
    result = probed(model, "cos(q*x) + sin(q*x)", constants={"q": q})
    assert 0.99 <= result.sum_rule.listed < 1
    assert result.sum_rule.total == approx(q * q, rel=1e-7)
    for quanta in range(1, 5):
        lines = [x for x in result.response if abs(x.omega - 2 * quanta) < 1e-6]
        error = sum(x.strength for x in lines) - exp(-mean) * mean**quanta / factorial(quanta)
        assert abs(error) <= sum(x.strength_error for x in lines) < 1e-6
    if model.geometry.radial:
        assert max(x.l or x.m or 0 for x in result.response) > 3


def test_a_kink_keeps_its_digits():
    first = probed(Model(trap=1, dimensions=1), "abs(x)**3").response[0]
    honest(first, 4, 9 / (2 * np.pi))


@pytest.fixture(scope="module")
def cigar():
    model = bogolon.physical_model(**RUBIDIUM, trap_frequency="150 20 Hz")
    return probed(model, "rho**2", modes=15, m_max=0, tol=1e-5)


def test_it_finds_the_radial_breathing_of_a_cigar(cigar):
    (line,) = cigar.response
    assert (line.sector.key, line.n) == ("0+", 13)
    assert line.omega == approx(cigar.band("0+")[13].omega, rel=1e-5)
    assert cigar.sum_rule.total == approx(8 * cigar.state.rms[0] ** 2, rel=1e-5)
    physical = bogolon.physical(cigar)
    assert physical["response_frequency"].m_as("Hz") == approx([300], rel=2e-3)
    # Its ω is 2ω_ρ, and ħω strength = (ħ²/2m) ⟨|∇ρ²|²⟩.
    hbar_over_m, square = 7.30737e-10, 2 * physical["rms_size_x"].m_as("m") ** 2
    strength = 2 * hbar_over_m * square / (2 * np.pi * 300)
    assert physical["response_strength_si"].m_as("m**4") == approx([strength], rel=0.01, abs=0)
    assert "strength [µm^4]" in str(cigar)


@pytest.mark.parametrize("ending", ["nc", "json"])
def test_files_keep_it(cigar, tmp_path, ending):
    bogolon.save(cigar, path := tmp_path / f"cigar.{ending}")
    loaded = bogolon.load(path)
    assert (loaded.response, loaded.sum_rule) == (cigar.response, cigar.sum_rule)
    assert bogolon.to_xarray(loaded)["response_n"].values.tolist() == [13]
    stick = bogolon.plot(loaded, "response").lines[1]
    assert stick.get_xdata() == approx([300.3], abs=0.1)


def test_a_weak_drive_in_time_deposits_what_the_strengths_say():
    """A pulse g(t) F leaves the energy Σ ω strength |∫ g exp(iωt) dt|²."""
    gas = {"trap": 1, "a": 2, "dimensions": 1}
    lines = probed(Model(**gas), "cos(x)").response
    driven = Model(**gas, potential="0.01*exp(-(t - 3)**2/0.36)*sin(4*(t - 3))*cos(x)")
    run = bogolon.evolve(driven, 6, samples=2, tol=1e-7)

    def pulse(omega):
        return 0.003 * np.pi**0.5 * (exp(-0.09 * (omega - 4) ** 2) - exp(-0.09 * (omega + 4) ** 2))

    expected = sum(x.omega * x.strength * pulse(x.omega) ** 2 for x in lines)
    assert run.energy[-1] - run.energy[0] == approx(expected, rel=2e-3)


def test_a_droplet_has_a_continuum_and_moves_freely():
    result = probed(Model(a=-24, lhy=5000), "z + r**2")
    (line,), rule = result.response, result.sum_rule
    assert (line.l, line.omega, line.strength) == (1, 0, np.inf)
    breathing = 4 * result.state.r_rms**2  # and it has no bound mode with l = 0
    assert line.share == approx(1 / (1 + breathing), rel=1e-6)
    assert rule.continuum == approx(breathing / (1 + breathing), rel=1e-6)


def test_the_command_gives_each_constant_to_its_owner(capsys):
    words = "spectrum --mass 87Rb --atoms 1 --trap-frequency 100 Hz --modes 0 --json --probe"
    more = "q*z --potential m*A*z --set q=2/um A=0m/s^2"
    assert main([*words.split(), *more.split()]) == 0
    document = json.loads(capsys.readouterr().out)
    (line,) = document["response"]
    assert line["strength"] == approx(4 * 7.30737e2 / (4 * np.pi * 100), rel=1e-5)  # q² ħ/2mω
    assert document["physical"]["response_frequency"]["value"] == approx([100])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"probe": "x", "gaussians": 2}, "cannot be served with --gaussians"),
        ({"probe": "x", "method": "thomas-fermi"}, "cannot be served with --method"),
        ({"probe": "x", "nodes": 1}, "cannot be served with --nodes"),
        ({"probe": "cos(q*x)"}, "the probe holds the unknown name 'q'"),
        ({"probe": "x", "constants": {"q": 1}}, "not in the probe"),
        ({"constants": {"q": 1}}, "belongs to a probe"),
        ({"probe": "x", "component": 1}, "mixture"),
        ({"probe": "x*sin(t)"}, "holds no t"),
        ({"probe": "__import__('os')"}, "the probe calls"),
        ({"probe": "2"}, "must vary"),
        ({"probe": "1e9 + x"}, "large constant"),
        ({"probe": "1e200*x"}, "must be finite"),
        ({"probe": "heaviside(r - 1)"}, "without a jump"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(InputError, match=words):
        bogolon.spectrum(Model(trap=1, a=1), modes=0, **options)


def test_an_unstable_sector_is_refused():
    with pytest.raises(InputError, match="m = 2, and one of those grows"):
        probed(Model(trap=1, a=2, dimensions=2, charge=2), "x*y")


def test_a_rydberg_series_ends():
    result = probed(Model(monopolar=True), "x*y", tol=1e-5)
    rule = result.sum_rule
    assert rule.total == approx(2 * result.state.rms[0] ** 2, rel=1e-5)
    assert [x.n for x in result.response] == [*range(len(result.response))]
    assert 0 < rule.continuum < 0.5
    assert all(x.l == 2 and x.omega < -result.state.mu for x in result.response)
