"""Column densities and Thomas-Fermi radii, against closed forms."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import bogolon
from bogolon import InputError, Mixture, Model, column_density
from bogolon.cli.frame import main

FEW = np.linspace(-2, 2, 5)


def gaussian(image, sizes, centre=(0, 0, 0)):
    found = 1.0
    for name in image.dims:
        i = "xyz".index(name)
        bell = np.exp(-(((image[name] - centre[i]) / sizes[i]) ** 2) / 2)
        found = found * bell / (sizes[i] * (2 * np.pi) ** 0.5)
    return found.values


@pytest.mark.parametrize(
    ("trap", "options"),
    [
        (1, {"method": "variational"}),
        (1, {"method": "fd"}),
        ((1, 0.2), {}),
        ((1, 2, 3), {}),
        ((1, 2, 3), {"gaussians": 1}),
    ],
)
def test_an_ideal_gas_looks_gaussian(trap, options):
    result = bogolon.spectrum(model := Model(trap=trap), modes=0, **options)
    for along in "xyz":
        image = column_density(result, along, **{x: FEW for x in "xyz" if x != along})
        assert image.values == approx(gaussian(image, (2 * np.array(model.axes)) ** -0.5), abs=1e-5)
    assert result.thomas_fermi_radii is None


@pytest.mark.parametrize(
    ("trap", "options"), [(1, {"method": "fd"}), (1, {}), ((1, 2), {}), ((1, 2), {"gaussians": 1})]
)
def test_and_stays_so_in_flight(trap, options, tmp_path):
    model, start = Model(trap=trap), np.array([0, 0, 3])
    run = bogolon.evolve(model, 0.2, release_for=1, displacement=start, samples=2, **options)
    bogolon.save(run, path := tmp_path / "run.json")
    gamma = np.array(model.axes)
    sizes = np.sqrt((1 + 4 * gamma**2) / (2 * gamma))
    centre = start * (np.cos(0.4 * gamma) - 2 * gamma * np.sin(0.4 * gamma))
    for along, across in ("y", "x"), ("z", "y"):
        image = column_density(bogolon.load(path), along, **{across: FEW})
        assert image.values == approx(gaussian(image, sizes, centre), abs=1e-5)


def test_a_vortex_has_a_hole_only_from_above():
    result = bogolon.spectrum(Model(trap=1, charge=1), modes=0)
    above, aside = column_density(result, x=FEW, y=0), column_density(result, "x", y=FEW, z=0)
    assert above.values[:, 0] == approx(FEW**2 * np.exp(-(FEW**2)) / np.pi, abs=1e-5)
    assert aside.values[:, 0] == approx((FEW**2 + 0.5) * np.exp(-(FEW**2)) / np.pi, abs=1e-5)


def test_components_and_fewer_dimensions():
    gases = [{"trap": 1, "fraction": 0.3}, {"trap": 1, "mass_ratio": 4}]
    result = bogolon.spectrum(Mixture(components=gases, dimensions=2), modes=0)
    for along, dims in ("z", ("x", "y")), ("y", ("x",)):
        first, second, both = (column_density(result, along, component=j) for j in (1, 2, None))
        assert both.dims == dims
        assert first.values == approx(0.3 * gaussian(first, [2**-0.5] * 2), abs=1e-4)
        assert (both - first).values == approx(0.7 * gaussian(second, [8**-0.5] * 2), abs=1e-4)


def test_a_large_cloud_in_physical_units():
    gas = {"mass": "23Na", "atoms": 1e7, "scattering_length": "2.75 nm"}
    model = bogolon.physical_model(**gas, trap_frequency="100 Hz")
    length = model.units.length
    R = length * (15e7 * 2.75e-9 / length) ** 0.2
    for method, close in ("thomas-fermi", 1e-4), ("fd", 3e-3):
        result = bogolon.spectrum(model, modes=0, method=method, tol=0.1 if close < 1e-3 else 1e-6)
        assert bogolon.physical(result)["thomas_fermi_radius_z"].m_as("m") == approx(R, rel=close)
        image = column_density(result, x="0 10 um", y="0 um")
        peak = 5e7 / (2 * np.pi * R**2)
        assert image.values[:, 0] == approx(
            peak * (1 - (image.x.values / R) ** 2) ** 1.5, rel=close
        )
        assert (image.units, image.x.units) == ("1/m**2", "m")
    assert "tf_radius" in str(result)


@pytest.mark.parametrize("d", [1, 2])
def test_radii_in_fewer_dimensions(d):
    result = bogolon.spectrum(Model(trap=1, a=2000, dimensions=d), modes=0, tol=1e-4)
    assert result.thomas_fermi_radii == approx([result.state.mu**0.5] * d, rel=2e-3)


@pytest.mark.parametrize("more", [{"lhy": 100}, {"charge": 1}, {"potential": "r**4"}, {"a": 1}])
def test_other_clouds_have_no_radii(more):
    result = bogolon.spectrum(Model(**{"trap": 1, "a": 1000} | more), modes=0, tol=1e-3)
    assert result.thomas_fermi_radii is None
    assert "tf_radius" not in str(result)


@pytest.mark.parametrize(
    "name", ["1/spectrum.nc", "1/trajectory.nc", "2/cylinder.nc", "2/flight.nc"]
)
def test_old_files_hold_all_their_atoms(name):
    result = bogolon.load(Path(__file__).parent / f"format_{name}")
    units = getattr(result.model, "units", None)
    total = column_density(result, "x").integrate(["y", "z"])
    assert float(total) == approx(units.particles if units else 1, rel=2e-3)


def test_the_plot_is_in_atoms_per_square_micrometre(tmp_path):
    model = bogolon.physical_model(mass="87Rb", atoms=1000, trap_frequency="100 25 Hz")
    ax = bogolon.plot(bogolon.spectrum(model, modes=0), "column", along="x")
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("$z$ (µm)", "$y$ (µm)")
    area = 2 * np.pi * (1e6 * model.units.length) ** 2
    assert ax.images[0].get_array().max() == approx(1000 / area, rel=1e-4)
    words = ["spectrum", "--trap", "1", "--dimensions", "1", "--modes", "0", "--along", "y"]
    assert main(words) == 2
    assert main([*words, "--plot", str(tmp_path / "line.png")]) == 0


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"along": "w"}, "along"),
        ({"z": [0]}, "no coordinate z"),
        ({"x": "1 um"}, "no units"),
        ({"x": [[0, 1]]}, "a list"),
        ({"x": np.zeros(3000), "y": np.zeros(3000)}, "at most"),
        ({"sample": 0}, "only a trajectory"),
        ({"component": 1}, "only a mixture"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(InputError, match=words):
        column_density(bogolon.spectrum(Model(trap=1), modes=0), **options)
