import pickle
from math import exp, pi, sqrt

import pint
import pytest
from scipy import constants

import bogolon
from bogolon import InputError, physical, physical_model

RUBIDIUM = {"mass": "86.909 u", "atoms": 1e4, "scattering_length": "100 bohr"}
LAB = "--mass 86.909 u --atoms 1e4 --trap-frequency 100Hz --method fd"
AXION = 1e-22 * constants.eV / constants.c**2


def test_laboratory():
    model = physical_model(**RUBIDIUM, trap_frequency="100 Hz")
    assert model.a == pytest.approx(49.0693, abs=5e-5)
    found = physical(bogolon.spectrum(model, method="fd", l_max=2, modes=2))
    hertz = found["frequency"].m_as("Hz")
    assert [hertz[0, 1], hertz[1, 0], hertz[2, 0]] == pytest.approx(
        [221.794, 100, 146.095], abs=5e-4
    )
    assert found["angular_frequency"][1, 0].m_as("rad/s") == pytest.approx(200 * pi)
    assert found["scattering_length"].m_as("bohr") == pytest.approx(100)


def test_ideal_gas_has_the_oscillators_energy_and_radius():
    model = physical_model(mass="7 u", atoms=5, trap_frequency="1 kHz")
    found = physical(bogolon.spectrum(model, method="fd", l_max=0))
    assert found["chemical_potential"].m_as("J") / constants.h == pytest.approx(1500)
    radius = sqrt(1.5 * constants.hbar / (7 * constants.atomic_mass * 2000 * pi))
    assert found["rms_radius"].m_as("m") / radius == pytest.approx(1)


def test_self_gravitating():
    model = physical_model(mass="1e-22 eV", total_mass="1e9 Msun", monopolar=True)
    found = physical(bogolon.spectrum(model, method="fd", l_max=0, modes=2))
    assert found["rms_radius"].m_as("kpc") == pytest.approx(0.3961, abs=5e-5)
    assert found["period"][0, 1].m_as("Myr") == pytest.approx(34.29, abs=5e-3)


def test_the_kohn_mode_is_the_trap_frequency_under_both_forces():
    model = physical_model(
        **RUBIDIUM, trap_frequency="30 Hz", monopolar=True, coupling="1e-13 eV*nm"
    )
    assert 0.01 < model.trap < 100
    found = physical(bogolon.spectrum(model, method="fd", l_max=1, modes=1))
    assert found["frequency"][1, 0].m_as("Hz") == pytest.approx(30)


@pytest.mark.parametrize("method", ["fd", "variational"])
def test_largest_mass(method):
    fold = bogolon.largest_condensate(
        mass="1e-22 eV/c^2", scattering_length="-1e-60 fm", monopolar=True, method=method
    )
    wanted = 1.0125 * constants.hbar / sqrt(constants.G * AXION * 1e-75)
    assert physical(fold)["total_mass"].m_as("kg") == pytest.approx(wanted, rel=1e-5)


def test_largest_atom_number(cli):
    run = cli("critical --mass 7 u --scattering-length -27 bohr --trap-frequency 150 Hz --json")
    length = sqrt(constants.hbar / (7 * constants.atomic_mass * 300 * pi))
    wanted = 0.574966007 * length / (27 * constants.value("Bohr radius"))
    assert run.json["physical"]["atoms"]["value"] == pytest.approx(wanted)


def test_largest_condensate_under_both_forces_sits_on_the_fold():
    system = {"mass": "7 u", "scattering_length": "-27 bohr", "trap_frequency": "150 Hz"}
    system |= {"monopolar": True, "coupling": "2e-12 eV*nm"}
    atoms = physical(bogolon.largest_condensate(**system, method="fd"))["atoms"].magnitude
    model = physical_model(**system, atoms=atoms)
    assert 0.01 < model.trap < 100
    assert model.a == pytest.approx(bogolon.critical(model, method="fd").a_crit)


@pytest.mark.parametrize("method", ["fd", "variational"])
def test_critical_scattering_length_of_a_given_condensate(cli, method):
    run = cli(f"critical {LAB} --method {method} --json")
    bohr = run.json["physical"]["scattering_length"]["value"] / constants.value("Bohr radius")
    assert bohr == pytest.approx(-0.574966007 * 100 / 49.0693, rel=2e-6)


@pytest.mark.parametrize(
    "frequency",
    ["100 Hz", "0.1kHz", "100 hz", f"{200 * pi} rad/s", f"{0.2 * pi} rad / ms", "6000 rpm"]
    + [pint.Quantity(100, "Hz"), pint.Quantity(200 * pi, "rad/s")],
)
def test_hertz_and_radians(frequency):
    assert physical_model(**RUBIDIUM, trap_frequency=frequency).a == pytest.approx(
        49.0693, abs=5e-5
    )


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"trap_frequency": "628 /s"}, "cycles or radians"),
        ({"trap_frequency": "628 1/s"}, "cycles or radians"),
        ({"trap_frequency": "628 s^-1"}, "cycles or radians"),
        ({"trap_frequency": pint.Quantity(628, "1/s")}, "cycles or radians"),
        ({"trap_frequency": 100}, "its unit"),
        ({"trap_frequency": "-100 Hz"}, "between"),
        ({"trap_frequency": None}, "nothing binds"),
        ({"scattering_length": "100 au"}, "atomic or astronomical"),
        ({"scattering_length": "5,3 nm"}, "comma"),
        ({"scattering_length": "5 Hz"}, "100 bohr"),
        ({"scattering_length": "1e999 m"}, "too large"),
        ({"mass": "87 furlongz"}, "unknown unit"),
        ({"mass": "1 kg**9**9**9"}, "one number"),
        ({"total_mass": "1 kg"}, "either"),
        ({"atoms": 0}, "number of particles"),
        ({"coupling": "1 J*m"}, "--monopolar"),
        ({"monopolar": True}, "gravity is negligible"),
    ],
)
def test_unit_slips_are_refused(change, cause):
    with pytest.raises(InputError, match=cause):
        physical_model(**RUBIDIUM | {"trap_frequency": "100 Hz"} | change)


def test_the_table_echoes_the_dimensionless_model(cli):
    run = cli(f"spectrum {LAB} --scattering-length 100 Bohr radii")
    for text in ("a = 49.0693", "trap = 1", "frequency [Hz]", "221.79"):
        assert text in run.out


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"spectrum {LAB} -a 1", "do not mix"),
        ("spectrum --atoms 10 --trap-frequency 1Hz", "--mass"),
        (f"scan {LAB} --a-range 0 100 3", "its unit"),
        ("scan --trap 1 --a-range 0bohr 100bohr 3", "physical model"),
    ],
)
def test_units_and_plain_numbers_do_not_mix(cli, line, cause):
    run = cli(line)
    assert run.status == 2 and cause in run.err


def test_scan(cli):
    line = f"scan {LAB} --a-range 0bohr 100bohr 2 --l-max 0 --modes 2"
    hertz = cli(f"{line} --json").json["physical"]["frequency"]["value"]
    assert [point[0][1] for point in hertz] == pytest.approx([200, 221.794], abs=5e-4)
    assert "221.79" in cli(line).out


def test_time_of_flight(cli):
    """Released, the ideal gas grows as 1 + ω²t²."""
    run = cli(f"evolve {LAB} --quench-trap-to 0 --until 2 ms --samples 3 --json")
    time, r2 = (run.json["physical"][name]["value"] for name in ("time", "mean_square_radius"))
    assert time == pytest.approx([0, 1e-3, 2e-3])
    assert r2[2] / r2[0] == pytest.approx(1 + (200 * pi * 2e-3) ** 2, rel=1e-5)


def test_a_physical_model_reaches_a_worker_whole():
    model = physical_model(**RUBIDIUM, trap_frequency="100 Hz")
    assert pickle.loads(pickle.dumps(model)) == model


def test_a_dimensionless_result_has_no_physical_values():
    with pytest.raises(InputError, match="physical_model"):
        physical(bogolon.critical(bogolon.Model(trap=1), method="fd"))


def test_results_add_to_the_users_quantities_and_functions_take_them(tmp_path):
    result = bogolon.spectrum(physical_model(mass="7 u", atoms=5, trap_frequency="1 kHz"), l_max=0)
    found = physical(result)
    radius = found["rms_radius"] + pint.Quantity(0, "um")
    bogolon.save(result, tmp_path / "ideal.nc")
    for each in (result, bogolon.load(tmp_path / "ideal.nc")):
        assert each.state.psi(radius) == pytest.approx(pi**-0.75 * exp(-0.75), rel=1e-6)
        u = each.modes[1].u
        assert u(f"{radius.m_as('nm') / 2} nm") == pytest.approx(u(1.5**0.5 / 2))
    kelvin = 1500 * constants.h / constants.k
    assert found["chemical_potential_temperature"].m_as("nK") == pytest.approx(1e9 * kelvin)
    assert found["chemical_potential_frequency"].m_as("Hz") == pytest.approx(1500)
    peak = 5 * (1.5 / pi / radius**2) ** 1.5
    assert (found["peak_number_density"] / peak).m_as("") == pytest.approx(1, rel=1e-6)
    with pytest.raises(InputError, match="no units"):
        bogolon.spectrum(bogolon.Model(trap=1), l_max=0).state.psi(radius)


def test_an_anisotropic_ideal_gas():
    model = physical_model(mass="7 u", atoms=5, trap_frequency="100 150 200 Hz")
    assert model.trap == pytest.approx((1, 1.5, 2))
    result = bogolon.spectrum(model, modes=1)
    found = physical(result)
    assert found["chemical_potential_frequency"].m_as("Hz") == pytest.approx(225)
    width = sqrt(constants.hbar / (2 * 7 * constants.atomic_mass * 400 * pi))
    assert found["rms_size_z"].m_as("m") / width == pytest.approx(1)
    centre, beside = result.state.psi(pint.Quantity([[0, 0, 0], [0, 0, width]], "m"))
    assert beside / centre == pytest.approx(exp(-0.25))
    assert all(word in str(result) for word in ("(100, 150, 200) Hz", "parity", "+-+", "rms_z"))


def test_dipoles():
    gas = {"mass": "164Dy", "atoms": 100, "trap_frequency": "50 Hz"}
    magnetic = physical_model(**gas, dipole_moment="9.93 muB")
    assert magnetic.a_dd / physical_model(**gas, dipolar_length="130.8 bohr").a_dd == pytest.approx(
        1, abs=1e-3
    )
    electric = physical_model(**gas, dipole_moment="0.5 debye")
    dipole, units = 0.5e-21 / constants.c, electric.units
    length = dipole**2 * units.mass / (12 * pi * constants.epsilon_0 * constants.hbar**2)
    assert electric.a_dd == pytest.approx(100 * length / units.length)


@pytest.mark.parametrize(
    ("line", "echoes"),
    [
        (
            "--mass Rb-87 --atoms 10^4 --trap-frequency 2π×100 Hz --scattering-length 100.4(1) a₀",
            ["10000 atoms", "86.909181 u", "frequency 100 Hz", "100.4 bohr", "nK", "cm⁻³"],
        ),
        (
            "--mass 1e-22 eV/c2 --total-mass 1e9 Msol --monopolar",
            ["1e-22 eV/c²", "1e+09 solar", "self-gravity", "0.22897", "Msun/pc³"],
        ),
        ("--mass 7 u --atoms 1000 --monopolar --coupling 2e-12 eV nm", ["coupling 2e-12 eV nm"]),
    ],
)
def test_every_input_is_echoed(cli, line, echoes):
    run = cli(f"spectrum {line} --l-max 0 --modes 1 -q")
    assert [text for text in echoes if text not in run.out] == [] and not run.err


@pytest.mark.parametrize(
    ("line", "warning"),
    [
        (
            "--mass 1e-22 eV --total-mass 1e13 Msun --monopolar",
            "Schwarzschild radius is 24.2 times",
        ),
        (f"{LAB} --scattering-length 5000 bohr", "not dilute"),
        ("--mass 1e-13 eV --atoms 10 --trap-frequency 100 Hz", "not Newtonian"),
    ],
)
def test_outside_the_theory(cli, line, warning):
    run = cli(f"spectrum {line} --l-max 0 --modes 1")
    assert run.status == 0 and warning in run.err


def test_plain_numbers_on_a_physical_model_say_what_they_come_to(caplog, cli):
    gas = {"mass": "87Rb", "atoms": 1e4, "trap_frequency": "150 Hz"}
    model, small = bogolon.physical_model(**gas), {"l_max": 0, "modes": 1, "tol": 1e-4}
    bohr = 1 / bogolon.dimensionless(model, "scattering_length", "1 bohr")
    assert bogolon.scan(model, a=[50, 100], **small)[1].model.a == 100
    assert f"comes to ({50 * bohr:.6g}, {100 * bohr:.6g}) bohr" in caplog.text
    bogolon.scan(model, trap=[1, 2, 3, 4], **small)
    assert "trap from 1 to 4 has no unit" in caplog.text and "150 Hz to 600 Hz" in caplog.text
    caplog.clear()
    bogolon.scan(model, a=["50 bohr"], **small)
    bogolon.scan(model, a=[0], **small)
    bogolon.scan(bogolon.Model(trap=1), a=[50], **small)
    cli("scan --mass 87Rb --atoms 1e4 --trap-frequency 150 Hz --a-range 1bohr 2bohr 2 --l-max 0")
    assert not caplog.text
