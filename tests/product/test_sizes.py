"""The size of a condensate: from its core radius or density, and at its collapse."""

import pickle
import re
from math import exp, log, pi, sqrt

import pytest
from scipy import constants

import bogolon
from bogolon import InputError, NoStateError, physical, physical_model
from bogolon.drivers.sizes.root import find_root
from bogolon.units.scales import PARSEC, SOLAR_MASS

AXION = {"mass": "1e-22 eV", "monopolar": True}
LITHIUM = {"mass": "7.016 u", "scattering_length": "-27.3 a0", "trap_frequency": "144.6 Hz"}
RUBIDIUM = {"mass": "87Rb", "scattering_length": "100 bohr", "trap_frequency": "100 Hz"}
MIXED = LITHIUM | {"monopolar": True, "coupling": "2e-12 eV*nm"}
HALO = {"mass": "1 meV", "scattering_length": "1e-7 fm", "monopolar": True}
DYSPROSIUM = {"mass": "164Dy", "dipolar_length": "130.8 bohr", "trap_frequency": "50 50 Hz"}


def solar_masses(model):
    return model.units.mass * model.units.particles / SOLAR_MASS


def test_a_boson_star_by_its_core_or_its_density():
    assert solar_masses(physical_model(**AXION, core_radius="0.2290 kpc")) == pytest.approx(
        1e9, rel=3e-4
    )
    # The soliton's |ψ(0)|² is 0.0043998255, in units of ħ²/GMm².
    mass = 1e-22 * constants.eV / constants.c**2
    length = constants.hbar**2 / (constants.G * 1e9 * SOLAR_MASS * mass**2) / PARSEC
    model = physical_model(**AXION, central_density=f"{0.0043998255 * 1e9 / length**3} Msun/pc^3")
    assert solar_masses(model) == pytest.approx(1e9, rel=1e-6)


@pytest.mark.parametrize(
    ("gas", "atoms", "state"),
    [
        (RUBIDIUM, 3e4, {}),
        (LITHIUM, 300, {}),
        (LITHIUM, 1255, {}),
        (LITHIUM, 1000, {"branch": "excited"}),
        (MIXED, 500, {}),
        (AXION | {"scattering_length": "1e-62 fm"}, 1e97, {}),
        (AXION, 1e97, {"nodes": 1}),
    ],
)
def test_the_size_is_found_again_from_the_state(gas, atoms, state):
    model = physical_model(**gas, atoms=atoms)
    found = physical(bogolon.spectrum(model, method="fd", l_max=0, modes=1, **state))
    for given in (
        {"core_radius": found["half_density_radius"]},
        {"central_density": found["central_number_density"]},
    ):
        again = physical_model(**gas, **given, **state)
        assert again.units.particles == pytest.approx(atoms, rel=2e-5)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (LITHIUM | {"core_radius": "1 um"}, r"nearest found is 1\.350\d* µm, with 1256"),
        (LITHIUM | {"central_density": "1e14 cm^-3"}, r"nearest found is 3\.37\d*e\+13"),
        (
            RUBIDIUM | {"core_radius": "0.5 um"},
            r"nearest found is 0\.89",
        ),  # √(ln 2) oscillator lengths
        (HALO | {"core_radius": "0.1 kpc"}, r"nearest found is 0\.1032"),  # the bottom of the dip
    ],
)
def test_a_state_that_no_size_gives(given, cause):
    with pytest.raises(NoStateError, match=cause):
        physical_model(**given)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (DYSPROSIUM | {"core_radius": "1 um"}, "only a spherical"),
        (RUBIDIUM | {"core_radius": "1 um", "scattering_length": 0}, "ideal gas"),
        (RUBIDIUM | {"core_radius": "1 um", "atoms": 5}, "size once"),
        (RUBIDIUM | {"central_density": "-1 cm^-3"}, "positive"),
        (RUBIDIUM | {"central_density": "1e13 cm^-3", "charge": 1}, "empty at the origin"),
        (RUBIDIUM | {"central_density": "1e13 cm^-3", "odd": "z"}, "empty at the origin"),
        (RUBIDIUM | {"central_density": "1e13 cm^-3", "potential": "m*g*z"}, "empty at the origin"),
        (RUBIDIUM | {"atom": 5}, "no option 'atom'"),
    ],
)
def test_refusals(given, cause):
    with pytest.raises(InputError, match=cause):
        physical_model(**given)


def test_a_thomas_fermi_halo(cli):
    mass = 1e-3 * constants.eV / constants.c**2
    radius = pi * sqrt(constants.hbar**2 * 1e-22 / (constants.G * mass**3))
    line = "spectrum --mass 1 meV --scattering-length 1e-7 fm --total-mass 1e10 Msun --monopolar"
    shown = re.search(r"Thomas-Fermi radius .* (\S+) kpc", cli(line).out)
    assert float(shown[1]) == pytest.approx(radius / PARSEC / 1e3, rel=1e-5)
    density = pi * 1e10 * SOLAR_MASS / (4 * radius**3)
    model = physical_model(**HALO, central_density=f"{density} kg/m^3")
    assert solar_masses(model) == pytest.approx(1e10, rel=1e-6)


def refusal(**given):
    with pytest.raises(NoStateError) as caught:
        bogolon.spectrum(physical_model(**given), l_max=0, modes=1)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)
    return str(caught.value)


def test_too_many_atoms():
    assert re.search(r"at most 1256 atoms.* -22\.86\d* bohr", refusal(**LITHIUM, atoms=1500))


def test_a_refusal_in_a_real_trap_gives_its_limits_roughly():
    model = physical_model(**LITHIUM | {"trap_frequency": "144.6 144.6 Hz"}, atoms=1500)
    with pytest.raises(NoStateError) as caught:
        bogolon.spectrum(model)
    message = str(pickle.loads(pickle.dumps(caught.value)))
    found = re.search(r"about (\d+) atoms.* exceed (\S+) ± (\S+) bohr", message)
    assert int(found[1]) == pytest.approx(1256.24, rel=0.05)
    assert float(found[2]) == pytest.approx(-22.8636, abs=float(found[3]))


def test_too_heavy_a_star():
    message = refusal(**AXION, scattering_length="-1e-60 fm", total_mass="1e12 Msun")
    mass = 1e-22 * constants.eV / constants.c**2
    wanted = 1.0125 * constants.hbar / sqrt(constants.G * mass * 1e-75) / SOLAR_MASS
    assert float(re.search(r"at most .*? (\S+) solar", message)[1]) == pytest.approx(wanted, 1e-4)


def test_too_many_under_both_forces():
    most = int(re.search(r"at most (\d+) atoms", refusal(**MIXED, atoms=3000))[1])
    assert bogolon.spectrum(physical_model(**MIXED, atoms=most), method="fd").stability.stable
    assert f"at most {most} atoms" in refusal(**MIXED, atoms=most + 1)


def test_a_sphere_with_cylindrical_labels_holds_as_many():
    fold = bogolon.largest_condensate(**LITHIUM | {"trap_frequency": "144.6 144.6 Hz"}, tol=1e-5)
    assert fold.model.units.particles == pytest.approx(1256.241, rel=1e-4)


def test_dipoles_collapse_at_a_positive_scattering_length():
    gas = DYSPROSIUM | {"scattering_length": "40 bohr"}
    atoms = bogolon.largest_condensate(**gas, tol=1e-4).model.units.particles
    model = physical_model(**gas, atoms=atoms)
    assert 0 < model.a == pytest.approx(bogolon.critical(model, tol=1e-5).a_crit, abs=3e-4)
    with pytest.raises(NoStateError, match="any number"):
        bogolon.largest_condensate(**gas | {"scattering_length": "131 bohr"})


@pytest.mark.parametrize("gas", [LITHIUM, MIXED, MIXED | DYSPROSIUM])
def test_another_number_of_the_same_particles(gas):
    ours, wanted = (physical_model(**gas, atoms=atoms) for atoms in (100, 700))
    ours = ours.with_particles(700)
    for name in ("a", "a_dd", "trap"):
        assert getattr(ours, name) == pytest.approx(getattr(wanted, name))
    assert ours.units.length / wanted.units.length == pytest.approx(1)


def test_a_core_radius_in_the_dip_is_found_and_flagged(caplog):
    model = physical_model(**HALO, core_radius="0.10325 kpc")
    found = physical(bogolon.spectrum(model, method="fd", l_max=0, modes=1))
    assert found["half_density_radius"].m_as("kpc") == pytest.approx(0.10325)
    assert "another size" in caplog.text


def test_a_root_behind_a_turn():
    tried = []

    def dip(x):
        tried.append(x)
        return 1 - 1.001 * exp(-(x**2))

    find_root(dip, -1.2, slope=-0.4, tol=1e-9, reach=4)
    assert abs(tried[-1]) == pytest.approx(sqrt(log(1.001)))


def within_its_errors(state, exact):
    for name, error in state.errors.items():
        assert abs(getattr(state, name) - getattr(exact, name)) <= error + exact.errors[name], name


def test_the_critical_number_of_chromium_meets_the_tolerance():
    """There a_crit hardly depends on it. The values are of a search at a tolerance of 1e-7."""
    gas = {"mass": "52Cr", "dipole_moment": "6 muB", "trap_frequency": "100 700 Hz"}
    fold = bogolon.largest_condensate(**gas, scattering_length=0, tol=1e-3)
    assert abs(fold.model.units.particles - 17994.61) <= fold.info["particles_error"] <= 18
    assert abs(fold.state.mu - 20.9767628) <= fold.state.errors["mu"] <= 0.021


@pytest.mark.parametrize("gas", [LITHIUM, MIXED, AXION | {"scattering_length": "-1e-60 fm"}])
def test_the_largest_size_and_its_state_keep_their_errors(gas):
    exact = bogolon.largest_condensate(**gas, method="fd", tol=1e-10)
    atoms = exact.model.units.particles
    line = {"atoms": [atoms / 2, atoms * 2], "l_max": 0, "modes": 1, "tol": 1e-3}
    scan = bogolon.scan(exact.model, **line)
    for fold in bogolon.largest_condensate(**gas, tol=1e-3), scan.fold:
        error = fold.info["particles_error"]
        assert abs(fold.model.units.particles - atoms) <= error <= 1e-3 * atoms
        within_its_errors(fold.state, exact.state)
        assert fold.settings.tol == 1e-3


@pytest.mark.parametrize("tol", [1e-3, 1e-7])
@pytest.mark.parametrize("atoms", [3, 3e4])
def test_a_size_from_the_core_radius_meets_the_tolerance(atoms, tol, caplog):
    """With few atoms the radius hardly depends on their number."""
    small = {"method": "fd", "l_max": 0, "modes": 1}
    exact = bogolon.spectrum(physical_model(**RUBIDIUM, atoms=atoms), tol=1e-11, **small)
    model = physical_model(**RUBIDIUM, core_radius=physical(exact)["half_density_radius"], tol=tol)
    assert model.units.particles == pytest.approx(atoms, rel=tol) and not caplog.text
    within_its_errors(bogolon.spectrum(model, tol=1e-12, **small).state, exact.state)
    assert "error of its size" in caplog.text


@pytest.mark.parametrize("tol", [1e-2, 1e-5])
def test_a_size_from_the_central_density_of_a_cigar_meets_the_tolerance(tol, caplog):
    """That density is far less exact than μ, so the trials must be finer than tol."""
    gas = RUBIDIUM | {"trap_frequency": "100 50 Hz"}
    exact = bogolon.spectrum(physical_model(**gas, atoms=25_000), modes=0, tol=1e-11)
    density = physical(exact)["central_number_density"]
    model = physical_model(**gas, central_density=density, tol=tol)
    assert model.units.particles == pytest.approx(25_000, rel=tol) and not caplog.text


def test_a_size_that_misses_the_tolerance_says_so(caplog):
    """So near the ideal gas's 0.898 µm, rounding in the radius is magnified in the size."""
    physical_model(**RUBIDIUM, core_radius="0.9 um", tol=1e-13)
    assert "misses the tolerance" in caplog.text


def test_a_repulsive_vortex_is_not_called_stable_at_any_size():
    """A doubly charged one splits in windows of the size."""
    with pytest.raises(InputError, match="node may be unstable"):
        bogolon.largest_condensate(**RUBIDIUM, charge=2)
