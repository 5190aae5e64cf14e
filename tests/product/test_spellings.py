"""Quantities as people write them, and the slips that must not be read as something else."""

import random
import subprocess
import sys
from math import pi

import numpy as np
import pint
import pytest
import xarray
from scipy import constants

import bogolon
from bogolon import InputError, dimensionless, physical_model
from bogolon.units.arguments import scaled
from bogolon.units.reading import in_si, particle_mass

BOHR = constants.value("Bohr radius")
SUN = 1.98841e30
RB = {"mass": "87Rb", "atoms": 1e4, "scattering_length": "100 bohr", "trap_frequency": "100 Hz"}


def close(wanted, rel=1e-8):
    return pytest.approx(wanted, rel=rel, abs=0)


@pytest.mark.parametrize("text", ["87Rb", "Rb-87", "⁸⁷Rb", "87 Rb", "rb87", "rubidium-87"])
def test_isotopes(text):
    assert particle_mass(text) == close(86.90918053 * constants.atomic_mass)  # AME 2020


NA, CS, LI = 22.98976928, 132.90545196, 6.01512289  # AME 2020


@pytest.mark.parametrize(
    ("daltons", "texts"),
    [
        (NA + CS, ["NaCs", "23Na133Cs", "²³Na¹³³Cs", "Na133Cs"]),
        (39.96399817 + 86.90918053, ["40K87Rb"]),
        (2 * LI, ["6Li2", "⁶Li₂"]),
        (2 * CS, ["Cs2"]),
        (NA, ["Na"]),
        (70e3 / constants.value("atomic mass constant energy equivalent in MeV"), ["70GeV"]),
    ],
)
def test_molecules(daltons, texts):
    for text in texts:
        assert particle_mass(text) == close(daltons * constants.atomic_mass), text


@pytest.mark.parametrize(
    ("text", "cause"),
    [("RbCs", "85Rb or 87Rb"), ("Na23Cs", "no isotope 23"), ("NaXx", "for example")],
)
def test_a_molecule_is_never_guessed(text, cause):
    with pytest.raises(InputError, match=cause):
        particle_mass(text)


@pytest.mark.parametrize(
    ("given", "unit", "wanted"),
    [
        ("5 Mm", "m", 5e6),
        ("1 kbohr", "m", 1e3 * BOHR),
        ("1 kBohr", "m", 1e3 * BOHR),
        ("1 ka0", "m", 1e3 * BOHR),
        (pint.Quantity(1, "kbohr"), "m", 1e3 * BOHR),
        ("1 GMsun", "kg", 1e9 * SUN),
        ("5 Ms", "s", 5e6),
        ("2 hHz", "Hz", 200),
    ],
)
def test_an_unusual_prefix_is_taken_with_one_warning(given, unit, wanted, caplog):
    assert in_si("x", given, unit) == close(wanted, 1e-6)
    assert ["unusual" in record.message for record in caplog.records] == [True]


@pytest.mark.parametrize(
    "words", ["-5 bohr 100 bohr", "-5 100 bohr", "-5bohr 1 × 10^2 Bohr radii", "'-5 a0' 100 a0"]
)
def test_a_range_with_its_units_unquoted(cli, words):
    run = cli(f"scan --mass 39K --atoms 10 --trap-frequency 9 Hz --a-range {words} 3 --json")
    found = np.array(run.json["physical"]["scattering_length"]["value"])
    assert found / BOHR == close([-5, 47.5, 100])


def test_roots_and_incomplete_ranges_on_the_command_line(cli):
    model = cli("spectrum --trap 'sqrt(2)' -a '-sqrt(2)/10' --modes 1 --json").json["model"]
    assert (model["trap"], model["a"]) == close((2**0.5, -(0.02**0.5)))
    for words in ("0 1", "0 1 2 3", "0 bohr 100 bohr 200 bohr 3"):
        assert "takes FIRST LAST COUNT" in cli(f"scan --trap 1 --a-range {words}").err


def test_magnesium_is_no_megagram_and_u_no_uranium():
    assert particle_mass("24 Mg") == close(23.9850417 * constants.atomic_mass)
    assert particle_mass("238u") == close(238 * constants.atomic_mass)


@pytest.mark.parametrize(
    ("unit", "wanted", "texts"),
    [
        ("Hz", 100, ["2π×100 Hz", "2*pi*100 Hz", "2π 100 Hz", "2π×100 rad/s", "2pi x 100 /s"]),
        ("Hz", [17.5, 7], ["17.5 7 Hz", "2π×(17.5, 7) Hz", "2π×(17.5 7) rad/s", "17.5Hz 0.007kHz"]),
        ("kg", 1e9 * SUN, ["1×10^9 M☉", "1×10⁹ Msol", "10^9 solar masses", "1x10**9 M_⊙"]),
        ("kg", constants.eV / constants.c**2, ["1 eV/c2", "1 eV/c²", "1eV c^-2", "1000 meV"]),
        ("m", 100.4 * BOHR, ["100.4(1) a0", "100.4 a₀", "100.4a_0", "1.004(1)e2 Bohr radii"]),
        ("J/T", constants.value("Bohr magneton"), ["1 muB", "1 μB", "1 µ_B", "1 Bohr magneton"]),
        ("kg/m**3", SUN / constants.parsec**3, ["1 Msun/pc^3", "1 M☉ pc⁻³", "1e9 Msun/kpc3"]),
        ("Hz", [33, 80, 167], ["2π×(33,80,167) Hz", "33×80×167 Hz", "33 x 80 x 167Hz"]),
        ("Hz", [33, 10, 2e3], ["2π×33×10×2×10³ Hz", "33 Hz × 10 Hz × 2 kHz", "(33,10,2e3) Hz"]),
        ("Hz", 200**0.5, ["sqrt(200) Hz", "√2×10 Hz", "10√2 Hz", "2π×20/sqrt(2) rad/s"]),
        ("Hz", [1, 8**0.5, 2], ["1 sqrt(8) 2 Hz", "2π×(1,√8,2) Hz", "(1, 2*sqrt(2), 2) Hz"]),
        ("s", 1e8 * constants.Julian_year, ["100 Myr", "0.1 Gyr"]),
    ],
)
def test_spellings(unit, wanted, texts):
    for text in texts:
        assert in_si("x", text, unit) == close(wanted, 1e-6), text


@pytest.mark.parametrize(
    ("unit", "cause", "texts"),
    [
        ("kg", "milli-", ["87 mu", "87 mDa", pint.Quantity(87, "mu")]),
        ("s", "hardly meant", ["100 myr"]),
        ("Hz", "hardly meant", ["5 mhz"]),
        ("Hz", "comma", ["(17,5 6,8) Hz", "2π×(17,5, 6,8) Hz", "2π×(1,000) Hz", "33,80 Hz"]),
        ("Hz", "not one number", ["2*100 Hz", "sqrt(-2) Hz", "1/sqrt(0) Hz", "sqrt(4)5 Hz"]),
        ("m", "not one number", ["2×50 bohr", "10^sqrt(4) m", "sqrt(2)^2 m", "sqrt(exit()) m"]),
        ("m", "hardly meant", ["2 mpc"]),
        ("Hz", "cycles or radians", ["100 Hz/rad", "100 Hz rad", "1 Hz dB", "100 Bq", "100 pi/s"]),
        ("Hz", "cycles or radians", [pint.Quantity(100, "Hz/rad"), "100 sr/s", "2π×100 rpm"]),
        ("m", "does not belong", ["5 m pi", "5 m percent", "2π×5 m", "5 m/rad"]),
        ("Hz", "thousands", ["1 000 Hz"]),
        ("Hz", "some values only", ["2π×10 20 rad/s"]),
        ("Hz", "lacks its unit", ["100 Hz 2", ["100 Hz", 2]]),
        ("m", "real number", [pint.Quantity(1j, "m")]),
    ],
)
def test_what_could_be_misread_is_refused(unit, cause, texts):
    for text in texts:
        with pytest.raises(InputError, match=cause):
            in_si("x", text, unit)


def test_any_text_is_read_or_refused():
    pieces = [*"10-e×(),/*^²⁻smkuc_%é∞", "2.5", "e9", "×10^", "2π", "Hz", "rad", "dB", "degC", "a0"]
    pieces += ["√", "sqrt("]
    generator, accepted = random.Random(1), 0
    for _ in range(2000):
        text = "3" + "".join(generator.choices([*pieces, " ", " "], k=generator.randint(1, 5)))
        try:
            accepted += bool(np.isfinite(in_si("x", text, generator.choice(["Hz", "m"]))).all())
        except InputError as error:
            assert "for example" in str(error)
    assert accepted > 5


def test_arguments_in_every_form():
    model = physical_model(**RB)
    own = pint.UnitRegistry(system="cgs")
    own.define("tick = 5 ms")
    times = pi * np.array([0.5, 1])  # the unit of time is 2/ω
    for value in (
        "5 10 ms",
        ["5 ms", pint.Quantity(0.01, "s")],
        np.array(["5 ms", "10 ms"]),
        own.Quantity([1, 2], "tick"),
        xarray.DataArray([0.005, 0.01], attrs={"units": "s"}),
        xarray.DataArray(pint.Quantity([5, 10], "ms")),
    ):
        assert scaled(model, "time", value) == close(times)
        assert dimensionless(model, "time", value) == close(times)
        with pytest.raises(InputError, match="until must be a plain number"):
            scaled(bogolon.Model(trap=1), "time", value, "until")
    assert scaled(model, "time", times) is times


def run(code):
    subprocess.run([sys.executable, "-c", code], check=True, timeout=120)


def test_plain_numbers_need_no_pint():
    run(
        "import sys, bogolon; from bogolon.units.arguments import scaled\n"
        "assert scaled(bogolon.Model(trap=1), 'time', [1.0]) == [1] and 'pint' not in sys.modules"
    )


def test_the_users_own_units_win_before_and_after():
    run(
        "import pint; from bogolon.units.reading import si\n"
        "units = pint.get_application_registry(); units.define('Msol = 2 kg')\n"
        "assert si('x', '1 Msol', 'kg') == 2 and si('x', '1 Msun', 'kg') > 1e30\n"
        "units.define('Msun = 3 kg')\n"
        "assert pint.Quantity(1, 'Msun').m_as('kg') == si('x', '1 Msun', 'kg') == 3"
    )


def test_the_users_registry_keeps_its_names():
    run(
        "import bogolon, pint; units = pint.get_application_registry()\n"
        "star = bogolon.physical_model(mass='1e-22 eV', total_mass='1e9 Msun', monopolar=True,\n"
        "    scattering_length='1e-70 aB')\n"
        "assert 'Msun' not in units and 'nominal_solar_mass' not in units\n"
        "mass = bogolon.physical(bogolon.spectrum(star, l_max=0, modes=1))['total_mass']\n"
        "assert abs((mass + pint.Quantity(1, 'kg')).m_as('Msun') - 1e9) < 1\n"
        "assert str(units.Unit('aB')) == 'attobyte'\n"
        "units.define('Msun = 3 kg'); assert pint.Quantity(1, 'Msun').m_as('kg') == 3"
    )


def test_a_registry_that_cannot_be_built_is_no_unknown_unit(monkeypatch):
    def broken():
        raise TypeError("cannot inherit frozen dataclass from a non-frozen one")

    monkeypatch.setattr(pint, "get_application_registry", broken)
    with pytest.raises(TypeError, match="frozen"):
        particle_mass("87 u")
