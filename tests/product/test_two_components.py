"""Mixtures in model files, physical units, tables, files and plots."""

from math import pi, sqrt
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.constants import hbar

import bogolon
from bogolon import InputError, Mixture
from bogolon.drivers.scanning import driver
from bogolon.output.plots.overview import overview

PAIR = """a12 = 3
dimensions = 1

[[component]]
a = 5
fraction = 0.6
trap = 1

[[component]]
a = 4
trap = 1
"""
QUICK = "--modes 3 --tol 1e-4"
RUBIDIUM = {"mass": "87Rb", "scattering_length": "100 bohr", "trap_frequency": "100 Hz"}
POTASSIUM = {"mass": "41K", "scattering_length": "60 bohr", "trap_frequency": "140 Hz"}
BOHR = 5.29177210544e-11


def pair(a12=3, a1=5, a2=4, dimensions=1, potential=None, **more):
    first, second = {"a": a1, "fraction": 0.6, "trap": 1}, {"a": a2, "trap": 1}
    components = [first, second | {"potential": potential}]
    return Mixture(components=components, a12=a12, dimensions=dimensions, **more)


def run(cli, line, text=PAIR):
    Path("m.toml").write_text(text)
    return cli(f"{line} --model m.toml")


def lab(first=RUBIDIUM, second=POTASSIUM, **more):
    components = [first | {"atoms": 600}, second | {"atoms": 400}]
    return bogolon.physical_model(components=components, **more)


def in_si(result, name):
    return bogolon.physical(result)[name].to_base_units().m


def test_options_override_the_file(cli):
    done = run(cli, f"spectrum {QUICK} --a12 -1 --a2 2 --out s.json")
    result = bogolon.load("s.json")
    assert result.model == pair(a12=-1, a2=2)
    assert "whose a12, a2 the command overrides" in done.out
    assert "Component 2: a2 = 2, fraction = 0.4, trap = 1" in done.out
    assert f"{result.state.components[1].mu:.6f}"[:-1] in done.out
    assert f"{result.modes[2].in_phase:+.3f}" in done.out


@pytest.mark.parametrize(
    ("line", "text", "cause"),
    [
        ("spectrum -a 1", PAIR, "--a1, --a2 or --a12"),
        ("spectrum --trap 2", PAIR, "write trap in each [[component]]"),
        ("spectrum --a-dd 2", PAIR, "no dipoles"),
        ("spectrum --monopolar", PAIR, "no 1/r"),
        ("spectrum --quantum-fluctuations", PAIR, "need physical units"),
        ("spectrum --gaussians 2", PAIR, "mixtures"),
        ("spectrum --nodes 1", PAIR, "mixtures"),
        ("spectrum --defects", PAIR, "mixtures"),
        ("spectrum --compare", PAIR, "mixtures"),
        ("spectrum --a12 1", "trap = 1", "--a12 belongs to a mixture"),
        ("critical --vary a1", "trap = 1", "--vary belongs to a mixture"),
        ("scan --trap-range 1 2 2", PAIR, "a12, a1, a2"),
        ("scan --range a1 1 2 2 --a1 3", PAIR, "twice"),
        ("spectrum", PAIR + "fractoin = 0.4", "line 12: 'fractoin' is no key of a component. Did"),
        ("spectrum", PAIR + "a_dd = 1", "line 12: a mixture has no dipoles"),
        ("spectrum", PAIR + "a12 = 1", "line 12: a12 belongs to the whole mixture"),
        ("spectrum", "trap = 1\n" + PAIR, "line 1: trap describes one component"),
        ("spectrum", PAIR.replace("component", "componnet"), "Did you mean component?"),
        ("spectrum", PAIR.replace("[[", "[").replace("]]", "]"), "as [[component]]"),
        ("spectrum", PAIR + "[[component]]", "two tables"),
        ("spectrum", PAIR + 'mass = "87Rb"', "in physical units component 1 takes"),
    ],
)
def test_refusals(cli, line, text, cause):
    done = run(cli, line, text)
    assert done.status == 2 and cause in done.err


@pytest.mark.parametrize("name", ["a12", "a1", "a2", "V"])
def test_a_scan_gives_each_points_spectrum(cli, name):
    text = "constants = { V = 1 }\n" + PAIR + 'potential = "V*exp(-x**2)"'
    run(cli, f"scan --range {name} 2 2.5 2 {QUICK} --out s.nc", text)
    scan, values = bogolon.load("s.nc"), {"V": 1, name: 2.5}
    model = pair(potential="V*exp(-x**2)", constants={"V": values.pop("V")}, **values)
    alone, dataset = bogolon.spectrum(model, modes=3, tol=1e-4), bogolon.to_xarray(scan)
    assert dataset[name].values.tolist() == [2, 2.5]
    assert dataset.mu2[1] == pytest.approx(alone.state.components[1].mu, rel=2e-4)
    assert scan.in_phase[1, 1, 0] == pytest.approx(alone.band("-")[0].in_phase, abs=1e-2)


@pytest.mark.slow
def test_a_scan_and_a_diagram_find_where_it_separates(cli):
    a_crit = run(cli, "critical --tol 1e-4 --json").json["a_crit"]
    scan = bogolon.scan(pair(), range={"a12": [3, a_crit + 0.1]}, modes=2, tol=1e-4)
    assert scan.fold.a_crit == pytest.approx(a_crit, rel=2e-4)
    assert len(overview(scan).axes) > 2
    back = run(cli, f"critical --vary a2 --a12 {a_crit} --a2 5 --tol 1e-4 --json")
    # a2 = 4 is the lower edge of a window of instability, and a ramp from above meets the upper.
    sides = (4 - 0.01, 4 + 0.01, back.json["a_crit"] - 0.01, back.json["a_crit"] + 0.01, 9)
    found = (bogolon.spectrum(pair().changed(a12=a_crit, a2=a2), modes=1) for a2 in sides)
    assert [x.stability.stable for x in found] == [True, False, False, True, True]
    assert "a12 is below a_crit" in run(cli, "critical --range a2 4 4 1 --tol 1e-4").out


def test_only_a_net_attraction_has_an_excited_branch():
    with pytest.raises(bogolon.NoStateError, match="repulsion outweighs"):
        bogolon.spectrum(pair(a12=-4.4, dimensions=3), branch="excited")


def test_a_scan_resumes(tmp_path, monkeypatch):
    def scan():
        return bogolon.scan(pair(), range={"a1": [5, 6]}, modes=0, tol=1e-4, out=tmp_path / "s.nc")

    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(driver, "save", lambda *_: 1 / 0)
        scan()
    with monkeypatch.context() as patch:
        patch.setattr("bogolon.drivers.methods.follow", None)
        resumed = scan()
    assert [x.state.components for x in resumed] == [x.state.components for x in scan()]


@pytest.mark.parametrize("dimensions", [1, 3])
def test_files_and_plots_hold_both_components(tmp_path, dimensions):
    limit = {"l_max": 1} if dimensions == 3 else {}
    result = bogolon.spectrum(pair(dimensions=dimensions), modes=3, tol=1e-4, **limit)
    x, second = np.array([0.3, 1.1]), result.state.components[1]
    for ending in ("nc", "json"):
        bogolon.save(result, path := tmp_path / f"s.{ending}")
        again = bogolon.load(path)
        assert (again.model, again.state, again.modes) == (result.model, result.state, result.modes)
        assert (again.state.components[1].psi(x) == second.psi(x)).all()
        assert (again.modes[2].v2(x) == result.modes[2].v2(x)).all()
    bogolon.save(result, tmp_path / "s.csv")
    assert all(x in (tmp_path / "s.csv").read_text() for x in ("mode_in_phase", "mu2", "# a2: 4"))
    dataset = bogolon.to_xarray(result)
    r = dataset["r" if dimensions == 3 else "x"].values
    weight = 4 * pi * r**2 if dimensions == 3 else 2
    assert np.trapezoid(weight * dataset.psi2.values**2, r) == pytest.approx(0.4, rel=2e-3)
    assert {"u2", "v2"} <= {*dataset}
    curves = bogolon.plot(result, "density", ax=Figure().add_subplot()).lines
    assert curves[1].get_ydata() == pytest.approx(second.psi(curves[1].get_xdata()) ** 2)
    assert len(overview(result).axes) >= 3


def test_a_function_is_left_out_of_a_file(tmp_path):
    result = bogolon.spectrum(pair(potential=lambda x: 0.1 * x**4), modes=0, tol=1e-3)
    bogolon.save(result, tmp_path / "s.nc")
    assert "Python function" in str(bogolon.load(tmp_path / "s.nc"))


@pytest.mark.parametrize(
    ("more", "alone"),
    [
        ({}, {}),
        ({"quantum_fluctuations": True},) * 2,
        (
            {"energy_density": "C*(n1 + n2)**3", "constants": {"C": "1e-4 nK um^6"}},
            {"energy_density": "C*n**3", "constants": {"C": "1e-4 nK um^6"}},
        ),
        ({"dimensions": 1},) * 2,
    ],
)
def test_identical_species_are_one_gas(more, alone):
    gas = RUBIDIUM | ({"trap_frequency": "10 2000 Hz"} if "dimensions" in more else {})
    model = lab(gas, gas, scattering_length_12="100 bohr", **more)
    single = bogolon.physical_model(**gas, atoms=1000, **alone)
    ours, theirs = (bogolon.spectrum(x, modes=0, tol=1e-6) for x in (model, single))
    for name in ("chemical_potential", "rms_radius"):
        assert in_si(ours, f"{name}_2") == pytest.approx(in_si(theirs, name), rel=1e-5, abs=0)


def test_without_a12_each_species_has_its_own_mass():
    own = {"potential": "m*K*r**2", "atoms": 400}
    constants = {"K": "1e5 s^-2"}
    ours = bogolon.spectrum(lab(second=POTASSIUM | own, constants=constants), modes=0, tol=1e-6)
    theirs = bogolon.spectrum(bogolon.physical_model(**POTASSIUM | own, constants=constants))
    for name in ("chemical_potential", "rms_radius"):
        assert in_si(ours, f"{name}_2") == pytest.approx(in_si(theirs, name), rel=1e-5, abs=0)
    assert "400 atoms, mass 40.96" in str(ours) and "140 Hz" in str(ours)
    rubidium = 600 * bogolon.physical_model(**RUBIDIUM, atoms=1).units.mass
    total = rubidium + in_si(theirs, "total_mass")
    assert in_si(ours, "total_mass") == pytest.approx(total, 1e-9, 0)


def test_petrovs_term_follows_the_lengths_and_the_atoms():
    model = lab(RUBIDIUM, RUBIDIUM | {"scattering_length": "40 bohr"}, quantum_fluctuations=True)
    model = model.changed(a1=model.a1 / 2).with_particles(3000)
    units, n = model.units, np.array([0.2, 0.5])
    density = 3000 / units.length**3
    expected = 256 * sqrt(pi) * hbar**2 / (15 * units.mass) * (BOHR * density * n @ [50, 40]) ** 2.5
    assert model.local(n) * density * hbar / units.time == pytest.approx(expected, 1e-9, 0)
    scan = bogolon.scan(model, range={"a2": ["60 bohr", "80 bohr"]}, modes=0, tol=1e-6)
    for point in scan:
        alone = bogolon.spectrum(point.model, modes=0, tol=1e-6)
        assert point.state.mu == pytest.approx(alone.state.mu, rel=2e-6)
    assert in_si(scan, "scattering_length_2") / BOHR == pytest.approx([60, 80])
    with pytest.raises(InputError, match="finds only a12"):
        model.changed(vary="a1")


def test_physical_refusals():
    with pytest.raises(InputError, match="only for equal masses"):
        lab(quantum_fluctuations=True)
    with pytest.raises(InputError, match="no dipolar_length"):
        lab(dipolar_length="5 bohr")
    with pytest.raises(InputError, match="equally wide"):
        lab(*(x | {"trap_frequency": "10 900 Hz"} for x in (RUBIDIUM, POTASSIUM)), dimensions=1)
    with pytest.raises(InputError, match="either mass"):
        lab(energy_density="hbar**2/m*n1**(5/3)")
