"""Potentials, energy densities, fewer dimensions and quantum fluctuations in physical units."""

import json
import pickle
import re
from dataclasses import replace
from math import pi, sqrt

import mpmath
import numpy as np
import pint
import pytest
from scipy.constants import g, h, hbar, k, physical_constants

import bogolon
from bogolon.cli import options
from bogolon.cli.frame import main
from bogolon.cli.frame import parse as parse_command
from bogolon.drivers.evolution.protocol import Protocol
from bogolon.drivers.evolution.schedules import schedules
from bogolon.energy.expressions import parse, written
from bogolon.errors import InputError
from bogolon.units.fluctuations import lhy

M, BOHR = 1.4431609e-25, physical_constants["Bohr radius"][0]
A_S, OMEGA = 100 * BOHR, 2 * pi * 100
GAS = {"mass": f"{M} kg", "atoms": 1000, "scattering_length": "100 bohr"}
DYSPROSIUM = {"mass": "164Dy", "dipolar_length": "130.8 bohr", "quantum_fluctuations": True}


def gas(**changes):
    return bogolon.physical_model(**GAS | changes)


def solved(model, **settings):
    """In SI units."""
    result = bogolon.spectrum(model, **{"modes": 0} | settings)
    return {name: x.magnitude for name, x in bogolon.physical(result).items()}


def mu(**changes):
    return solved(gas(**changes))["chemical_potential_frequency"]


@pytest.fixture(scope="module")
def harmonic():
    return mu(trap_frequency="100 Hz")


DEPTH = M * OMEGA**2 * 25e-12 / 2  # at 5 µm
IN_NK, IN_HZ = f"{DEPTH / k * 1e9} nK", f"{DEPTH / h} Hz"


@pytest.mark.parametrize(
    ("potential", "constants"),
    [
        ("V*(r/w)**2", {"V": IN_NK, "w": "5um"}),
        ("V*(r/w)**2", {"V": IN_HZ, "w": pint.UnitRegistry().Quantity(5e3, "nm")}),
        ("V*(x/w)**2 + F*(y/w)**2 + kB*V*(z/w)**2", {"V": IN_NK, "F": IN_HZ, "w": "5 µm"}),
        ("m*omega^2*r^2/2", {"omega": "2π×100 Hz"}),
        ("m*(omega*r)^2/2 + V", {"omega": f"{OMEGA} rad/s", "V": 0}),
        ("m*(2*pi*f*r)^2/2", {"f": "0.1 kHz"}),
        ("muB*b*r**2", {"b": f"{M * OMEGA**2 / 2 / 9.2740100657e-24} G/cm^2"}),
        (lambda r: M * OMEGA**2 * r**2 / 2, {}),
    ],
)
def test_a_harmonic_trap_however_it_is_typed(harmonic, potential, constants, caplog):
    assert mu(potential=potential, constants=constants) == pytest.approx(harmonic, rel=1e-7)
    assert not caplog.records


def test_a_function_may_return_a_quantity():
    def potential(r, w):
        return pint.Quantity((r / w) ** 2 * DEPTH / k, "K")

    model = gas(trap_frequency="100 Hz", potential=potential, constants={"w": "5 um"})
    assert model.external([1.0, 2.0, 0]) == pytest.approx(5)


def test_a_wide_beam_tends_to_its_harmonic_limit():
    """The quartic term lowers each level by 5 ħ²/2mw² times (3/4 in the ground state, 7/4 in p)."""
    V, w = 1e-6 * k, 50e-6
    beam = {"potential": "-V*exp(-2*r**2/w**2)", "constants": {"V": "1 uK", "w": "50 um"}}
    found = solved(gas(scattering_length=0, **beam), modes=1, l_max=1)
    omega = sqrt(4 * V / M) / w
    shift = 5 * hbar / (2 * M * w**2)
    assert omega - found["angular_frequency"][1, 0] == pytest.approx(shift, rel=0.02)


def test_gravity_sags_the_cloud_by_g_over_omega_squared(harmonic):
    found = solved(gas(trap_frequency="100 Hz", potential="m*g*z"))
    sag = g / OMEGA**2
    assert found["chemical_potential_frequency"] + M * g * sag / 2 / h == pytest.approx(
        harmonic, rel=1e-5
    )


def test_the_answer_does_not_depend_on_the_unit_of_length():
    """A trap far too weak to matter changes only the unit."""
    box = {"potential": "V*(r/R)**10", "constants": {"V": "100 nK", "R": "20 um"}}
    own, other = gas(**box), gas(**box, trap_frequency="1e-3 Hz")
    assert other.units.length > 10 * own.units.length
    ours, theirs = (solved(x, modes=2, l_max=0) for x in (own, other))
    for name in ("chemical_potential", "rms_radius", "peak_number_density", "frequency"):
        np.testing.assert_allclose(ours[name], theirs[name], rtol=1e-6)
    assert 0.1 < ours["chemical_potential"] * own.units.time / hbar < 30


@pytest.mark.parametrize(
    ("dimensions", "trap", "coupling", "unit"),
    [
        (3, "100 Hz", 4 * pi * hbar**2 * A_S / M, "J m^3"),
        (2, "100 1e5 Hz", sqrt(8 * pi * hbar**3 * 1e3 * OMEGA / M) * A_S, "J m^2"),
        (1, "100 1e5 Hz", 2 * hbar * 1e3 * OMEGA * A_S, "J m"),
        (1, "100 5e4 2e5 Hz", 2 * hbar * 1e3 * OMEGA * A_S, "J m"),
    ],
)
def test_the_contact_term_is_the_energy_density_of_its_coupling(dimensions, trap, coupling, unit):
    shape = {"dimensions": dimensions, "trap_frequency": trap, "atoms": 50}
    stated = {"energy_density": "c*n**2/2", "constants": {"c": f"{coupling} {unit}"}}
    model = gas(**shape | stated | {"atoms": 7, "scattering_length": 0}).with_particles(50)
    assert solved(model)["chemical_potential_frequency"] == pytest.approx(mu(**shape), rel=1e-7)


def test_a_bright_soliton_has_its_width_and_its_density_per_length(caplog):
    line = {"dimensions": 1, "trap_frequency": "0 1 kHz", "scattering_length": "-0.1 bohr"}
    result = bogolon.spectrum(gas(**line), modes=0)
    width, found = hbar / (M * 10 * OMEGA) / (1000 * 0.1 * BOHR), bogolon.physical(result)
    assert found["peak_number_density"].m_as("1/m") == pytest.approx(500 / width, rel=1e-6)
    assert found["scattering_length"].m_as("bohr") == pytest.approx(-0.1)
    assert 0.1 < -result.state.mu < 10 and not caplog.records
    bogolon.spectrum(gas(**line | {"scattering_length": "-3 bohr"}), modes=0)
    assert "not frozen" in caplog.text


def test_a_disc_collapses_at_townes_norm():
    disc = {"dimensions": 2, "trap_frequency": "10 1000 Hz", "scattering_length": "-1 bohr"}
    fold = bogolon.largest_condensate(mass=GAS["mass"], **disc, tol=1e-5)
    expected = 11.7008965 / 2 * sqrt(hbar / (M * 10 * OMEGA)) / (sqrt(8 * pi) * BOHR)
    assert fold.model.units.particles == pytest.approx(expected, rel=1e-5)


def test_a_central_density_per_area_fixes_the_size():
    disc = {"dimensions": 2, "trap_frequency": "20 5000 Hz", "atoms": None}
    found = solved(gas(**disc, central_density="20 um^-2", tol=1e-5))
    assert found["central_number_density"] == pytest.approx(20e12, rel=1e-5)


@pytest.mark.parametrize("potential", ["-G*M*m/r", lambda r, M: -6.6743e-11 * M * 1e-58 / r])
def test_another_size_rescales_a_black_hole_with_the_unit_of_length(potential):
    halo = {"mass": "1e-58 kg", "monopolar": True, "potential": potential}
    one, two = (
        bogolon.physical_model(**halo, constants={"M": "1e8 Msun"}, total_mass=f"{x} Msun")
        for x in (1e9, 3e9)
    )
    grown = one.with_particles(two.units.particles)
    for model in (grown, two):  # U/(-2/r) is the hole's share of the mass
        assert model.external([2.0, 0, 0]) == pytest.approx(-1 / 30)
    assert not one.scales_freely


def test_time_is_a_time():
    model = gas(trap_frequency="100 Hz", potential="V*sin(2*pi*f*t)*x/w", constants=SHAKEN)
    t = bogolon.dimensionless(model, "time", "5 ms")
    x = bogolon.dimensionless(model, "length", "1 um")
    assert model.external([x, 0, 0], t) == pytest.approx(2.0)  # in units of ħω/2


SHAKEN = {"V": "100 Hz", "f": "50 Hz", "w": "1 um"}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"potential": "x**2"}, "x**2 is in m^2"),
        ({"potential": "V*exp(-x**2/w)"}, "exp takes pure numbers, but -x**2/w is a length"),
        ({"potential": "V*(x - 3)/w"}, "x is a length and 3 is a pure number"),
        ({"potential": "V*sin(t)*x/w"}, "t is a time"),
        ({"potential": "V*(w**1e300)**1e300"}, "raise a ratio"),
        ({"potential": "V*x/d"}, "unknown name 'd'"),
        ({"potential": "V*x/w", "constants": {"V": "2π×1 kHz", "w": "1 um"}}, "write hbar*V"),
        ({"potential": "V*x/w", "constants": {"V": "5 degC", "w": "1 um"}}, "offset"),
        ({"potential": "V*x/w", "constants": {"V": 50, "w": "1 um"}}, "is a pure number"),
        ({"potential": "V*x/w", "constants": {"V": "1 2 nK", "w": "1 um"}}, "one number"),
        ({"energy_density": "V*n**2*w"}, "per volume"),
        ({"potential": lambda x, V, w: pint.Quantity(x, "m")}, "must be an energy"),
        ({"dimensions": 1, "trap_frequency": "700 10 Hz"}, "must exceed the others"),
        ({"dimensions": 2, "trap_frequency": "700 Hz"}, "tight"),
        ({"dimensions": 2, "trap_frequency": "1 70 Hz", "quantum_fluctuations": True}, "three"),
        ({"quantum_fluctuations": True, "scattering_length": "-1 nm"}, "at least 0"),
        ({"lhy": 3}, "no option 'lhy'"),
    ],
)
def test_a_refusal_names_the_piece(changes, words):
    constants = {"V": "5 nK", "w": "1 um"} if {"potential", "energy_density"} & {*changes} else {}
    with pytest.raises(InputError, match=re.escape(words)):
        gas(**{"trap_frequency": "100 Hz", "constants": constants} | changes)


def test_hertz_in_place_of_an_angular_frequency_is_remarked(caplog):
    gas(potential="m*w**2*r**2/2", constants={"w": "100 Hz"})
    assert "counts cycles" in caplog.text


@pytest.mark.parametrize(
    "text", ["a-(b-c)", "a/(b*c)/-2", "(-a)**2", "-a**2", "(a**b)**c", "a**-b**c", "a/(2*pi)*-b"]
)
def test_a_written_tree_reads_back(text):
    assert parse(written(tree := parse(text, "")), "") == tree


def test_the_command_keeps_every_option_and_so_do_files(tmp_path, capsys):
    words = "--mass 87Rb --atoms 100 --scattering-length 100a0 --trap-frequency 50 5000 Hz"
    words += " --dimensions 1 --potential V0*exp(-2*x**2/w**2) --set V0=5nK --set w=5um --break x"
    assert main(["spectrum", *words.split(), "--out", str(tmp_path / "one.json")]) == 0
    text = capsys.readouterr().out
    assert "V0*exp(-2*x**2/w**2)" in text and "V0 = 5 nK, w = 5 um" in text
    model = bogolon.load(tmp_path / "one.json").model
    assert (model.dimensions, model.broken, len(model.units.tight)) == (1, ("x",), 2)
    assert model.constants["V0"] == pytest.approx(5e-9 * k / (25 * h))
    assert pickle.loads(pickle.dumps(model)) == model
    document = json.loads((tmp_path / "one.json").read_text())
    assert document["physical"]["peak_number_density"]["unit"] == "1/m"


@pytest.mark.parametrize("epsilon", [0, 1e-9, 0.5, 1, 1.635, 50, -0.3, -0.5, -2])
def test_q5_against_quadrature(epsilon):
    kink = sqrt(min(1, max(0, (epsilon - 1) / (3 * epsilon)))) if epsilon else 0
    q5 = mpmath.quad(lambda u: mpmath.mpc(1 - epsilon + 3 * epsilon * u**2) ** 2.5, [0, kink, 1])
    expected = 256 / 3 * sqrt(pi) * 2**2.5 * float(q5.real) / 7
    assert lhy("exact", 2, 2 * epsilon, 7) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(("form", "hertz"), [("exact", -560.39338), ("quadratic", -643.44219)])
def test_a_dysprosium_droplet(form, hertz):
    """The values are those of an independent solver with spectral elements and sinc functions."""
    given = DYSPROSIUM | {"quantum_fluctuations": form, "scattering_length": "80 bohr"}
    result = bogolon.spectrum(bogolon.physical_model(**given, atoms=1e4), modes=0, tol=1e-5)
    found = bogolon.physical(result)["chemical_potential_frequency"].magnitude
    assert found == pytest.approx(hertz, rel=1e-5) and 0.3 < -result.state.mu < 10
    assert f"{form} Q₅" in str(result)


@pytest.mark.parametrize(
    ("name", "values"), [("a", ["0 bohr", "300 bohr"]), ("atoms", [10, 1e4])], ids=["a", "atoms"]
)
def test_fluctuations_follow_a_scan(name, values):
    trapped = {"trap_frequency": "100 Hz", "quantum_fluctuations": True}
    key = name if name == "atoms" else "scattering_length"
    scan = bogolon.scan(gas(**trapped | {key: values[0]}), **{name: values}, modes=0)
    found = bogolon.physical(scan)["chemical_potential_frequency"].magnitude
    np.testing.assert_allclose(found, [mu(**trapped | {key: x}) for x in values], rtol=1e-7)


def test_fluctuations_out_of_step_are_remarked(caplog):
    model = gas(trap_frequency="100 Hz", quantum_fluctuations=True)
    bogolon.spectrum(replace(model, a=2 * model.a), modes=0)
    assert "in step" in caplog.text


def test_fluctuations_follow_a_ramp():
    first, half = (
        bogolon.physical_model(**DYSPROSIUM, atoms=1e4, scattering_length=a, trap_frequency="50 Hz")
        for a in ("140 bohr", "110 bohr")
    )
    ramp = schedules(first, {"a": "80 bohr"}, None, 2.0, Protocol(3.0))[0]["lhy"]
    assert (ramp(0), ramp(1)) == pytest.approx((first.lhy, half.lhy))
    assert schedules(first, {"a": "110 bohr"}, None, None, Protocol(3.0))[0][
        "lhy"
    ] == pytest.approx(half.lhy)


def test_a_dipolar_collapse_names_the_remedy(cli):
    gas = "--mass 164Dy --atoms 1e4 --scattering-length 80a0 --dipolar-length 130.8a0"
    physical = cli(f"spectrum {gas} --trap-frequency 50 Hz --tol 1e-2 --gaussians 1")
    assert physical.status == 3 and "add --quantum-fluctuations" in physical.err
    assert "add --lhy" in cli("spectrum --trap 1 --a-dd 5 -a 1 --tol 1e-2").err


def test_a_scan_over_a_constant_with_its_unit(cli):
    words = f"--mass '{M} kg' --atoms 1000 --scattering-length 100a0 --potential V*(r/w)**2"
    found = cli(f"scan {words} --set w=5um --range V 50 nK 0.1 uK 2 --modes 0 --json").json
    expected = mu(potential="V*(r/w)**2", constants={"V": "100 nK", "w": "5 um"})
    assert found["physical"]["chemical_potential_frequency"]["value"][1] == pytest.approx(expected)
    assert "like that" in cli(f"scan {words} --set w=5um --range V 50 nK 1 um 2").err


def droplet(atoms, bohr):
    return bogolon.physical_model(**DYSPROSIUM, atoms=atoms, scattering_length=f"{bohr} bohr")


@pytest.mark.slow
def test_a_droplet_exists_up_to_its_critical_point_and_no_further():
    fold = bogolon.critical(droplet(1e4, 0), tol=1e-4)
    bohr = bogolon.physical(fold)["scattering_length"].m_as("bohr")
    assert "evaporates above" in str(fold)
    assert bogolon.spectrum(droplet(1e4, bohr - 0.1), modes=0, tol=1e-3).state.energy > 0
    with pytest.raises(bogolon.NoStateError, match="atoms evaporates at a scattering length of"):
        bogolon.spectrum(droplet(1e4, bohr + 0.1), modes=0, tol=1e-3)
    fewest = bogolon.largest_condensate(**DYSPROSIUM, scattering_length=f"{bohr} bohr", tol=1e-4)
    assert fewest.model.units.particles == pytest.approx(1e4, rel=1e-3)  # N goes as a^11 here


def test_the_search_for_a_droplet_s_limit_follows_its_own_line(monkeypatch):
    """With Petrov's law in place of the solver, the limit is a root in closed form."""

    def petrov(model, settings):
        a_crit = model.a_dd - model.lhy**0.4
        return replace(fold, model=replace(model, a=a_crit), settings=settings, error=1e-12)

    fold = bogolon.critical(bogolon.Model(trap=1))
    monkeypatch.setattr("bogolon.drivers.methods.critical", petrov)
    found = bogolon.critical(droplet(1e4, 80), tol=1e-6).model
    assert found.lhy == pytest.approx(lhy("exact", found.a, found.a_dd, 1e4), rel=1e-12)
    assert found.a_dd - found.a == pytest.approx(found.lhy**0.4, rel=1e-5)


def test_fields_without_a_unit_pass_through():
    words = "--mass 164Dy --atoms 100 --dipolar-length 130a0 --trap-frequency 50 60 70 Hz"
    model = options.model_from(parse_command(f"spectrum {words} --dipole-angle 0.3".split()))
    assert model.dipole_angle == model.with_particles(5).dipole_angle == 0.3
