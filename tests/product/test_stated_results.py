"""Tables, files and plots of models with a potential, fewer dimensions or less symmetry."""

import csv
import json
import pickle
from dataclasses import replace
from math import pi

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import bogolon
from bogolon import InputError, Model, load, plot, save, to_xarray
from bogolon.output.plots.overview import overview

TOL = {"tol": 1e-4}
SHIFTED = Model(dimensions=2, potential="(x - 20)**2 + 4*y**2")
WELL = Model(dimensions=1, potential="-s*(s + 1)*sech(x)**2", constants={"s": 0.8})
CASES = {
    "shifted": lambda: bogolon.spectrum(SHIFTED, modes=2, **TOL),
    "well": lambda: bogolon.spectrum(WELL, modes=2, **TOL),
    "disc": lambda: bogolon.spectrum(Model(dimensions=2, trap=1), m_max=1, modes=2, **TOL),
    "ring": lambda: bogolon.spectrum(
        Model(potential="4*(rho - 5)**2 + (z - 3)**2"), m_max=1, modes=1, **TOL
    ),
    "shell": lambda: bogolon.spectrum(Model(potential="4*(r - 4)**2"), l_max=1, modes=1, **TOL),
    "alone": lambda: bogolon.spectrum(
        Model(dimensions=1, trap=1, a=-0.1, potential="6*exp(-x**2)"), broken="x", modes=0, **TOL
    ),
    "townes": lambda: bogolon.critical(Model(dimensions=2, trap=1), tol=1e-3),
    "scan": lambda: bogolon.scan(WELL, range={"s": np.geomspace(0.7, 2.8, 3)}, modes=2, **TOL),
    "states": lambda: bogolon.scan(WELL, range={"s": [-0.5, 1]}, modes=0, **TOL),
    "function": lambda: bogolon.spectrum(
        Model(dimensions=1, potential=lambda x, c: (x - c) ** 2, constants={"c": 1}), **TOL
    ),
}
each_case = pytest.mark.parametrize("name", [name for name in CASES if name != "function"])


@pytest.fixture(scope="module")
def solved():
    found = {}
    return lambda name: found.get(name) or found.setdefault(name, CASES[name]())


@each_case
def test_every_format(solved, name, tmp_path, assert_same):
    result = solved(name)
    for ending in ("json", "nc"):
        save(result, path := tmp_path / f"x.{ending}")
        assert_same(load(path), result)
    xr.testing.assert_identical(xr.load_dataset(path), dataset := to_xarray(result))
    save(result, tmp_path / "x.csv")
    table = pd.read_csv(tmp_path / "x.csv", comment="#")
    assert table["mu"].iloc[-1] == pytest.approx(dataset.mu.values.ravel()[-1])


def test_a_dataset_frames_the_cloud(solved):
    shifted = to_xarray(solved("shifted"))
    assert 10 < shifted.x[0] < 17 and 23 < shifted.x[-1] < 30 and shifted.y[0] == 0
    gaussian = (2**0.5 / pi) ** 0.5 * np.exp(-((shifted.x - 20) ** 2) / 2 - shifted.y**2)
    assert abs(shifted.psi - gaussian).max() < 1e-3
    assert list(shifted.sector) == [".+", ".-"] and "rms_z" not in shifted
    assert shifted.attrs["potential"] == SHIFTED.potential
    disc = to_xarray(solved("disc"))
    u = disc.u.sel(sector="1", n=0)
    assert abs(u - disc.x * np.exp(-(disc.x**2) / 2) / pi**0.5).max() < 1e-3
    well = to_xarray(solved("well"))
    assert well.emission_threshold == pytest.approx(0.64, abs=1e-4)
    assert np.isnan(well.omega.sel(sector="-")).all() and well.attrs["constant_s"] == 0.8


@pytest.mark.parametrize("ending", ["json", "nc"])
def test_a_function_is_not_stored_but_its_result_is(solved, ending, tmp_path):
    result = solved("function")
    save(result, path := tmp_path / f"x.{ending}")
    assert b"cannot be stored" in path.read_bytes()
    save(load(path), path)
    again = pickle.loads(pickle.dumps(load(path)))
    assert again.band(".") == result.modes and "Python function lambda" in str(again)
    assert again.state.psi(1.0) == pytest.approx(pi**-0.25, rel=1e-3)
    overview(again)
    with pytest.raises(InputError, match="no file can hold"):
        bogolon.spectrum(again.model)
    assert replace(again.model, potential=result.model.potential) == result.model


def test_a_scan_of_a_function_loads(solved, tmp_path):
    model = solved("function").model
    bogolon.scan(model, range={"c": [2]}, modes=0, out=tmp_path / "x.json", **TOL)
    assert load(tmp_path / "x.json")[0].state.rms == pytest.approx([4.5**0.5], rel=1e-4)


def test_no_text_in_a_file_is_run(solved, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(solved("function"), path := tmp_path / "x.json")
    document, code = json.loads(path.read_text()), "open('ran', 'w')"
    document["model"]["potential"]["python_function"] = f"$\\frac$ \x1b {code}"
    path.write_text(json.dumps(document))
    assert "function fracopenranw," in str(load(path))
    document["model"]["potential"] = code
    path.write_text(json.dumps(document))
    with pytest.raises(InputError, match="calls 'open'"):
        load(path)
    assert list(tmp_path.iterdir()) == [path]


def test_an_expression_starts_no_formula_in_a_spreadsheet(tmp_path):
    text = "-1 + max(x**2,-1,)\n+0"
    save(bogolon.spectrum(Model(dimensions=1, potential=text), modes=0, **TOL), tmp_path / "x.csv")
    lines = (tmp_path / "x.csv").read_text().splitlines()
    (line,) = (x for x in lines if x.startswith("# potential: "))
    assert len(next(csv.reader([line]))) == 1 and json.loads(line.partition(": ")[2]) == text


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("shifted", ["potential (x - 20)**2 + 4*y**2, in 2 dimensions", "rms_y", "E_potential"]),
        ("well", ["s = 0.8", "emission_threshold", "None is bound with parity = -"]),
        ("alone", ["x broken", "Stability: not examined"]),
        ("townes", ["shrinks to a point"]),
        ("states", ["no-state", "emission_threshold"]),
    ],
)
def test_tables(solved, name, words):
    for text in (str(solved(name)), solved(name)._repr_html_()):
        assert [x for x in words if x not in text] == [] and "rms_z" not in text


def test_a_droplet_lies_below_its_threshold():
    """Petrov's droplet exists above Ñ = 18.650055, where a = -6Ñ/8π and lhy = 5Ñ^1.5."""
    lhy = 5 * 18.650055**1.5 * np.array([1, 32])  # and a_crit goes as lhy^(2/5)
    diagram = bogolon.stability_diagram(Model(lhy=1), range={"lhy": lhy}, tol=1e-3)
    assert diagram.a_crit == pytest.approx(-6 * 18.650055 / (8 * pi) * np.array([1, 4]), rel=1e-3)
    (shade,) = plot(diagram).collections
    assert shade.get_paths()[0].vertices[:, 1].min() == diagram.a_crit.min()
    assert shade.get_label() == "no droplet" and "exists below a_crit" in str(diagram)


def test_bands(solved):
    disc, ring = solved("disc"), solved("ring")
    assert disc.band(1) == disc.band("1") == disc.band(np.int64(1)) and disc.band(5) == ()
    assert disc.band(1)[0].omega == pytest.approx(2, rel=1e-4)
    assert solved("shifted").band(".−")[0].omega == pytest.approx(4, rel=1e-4)
    assert ring.band("1.")[0].m == 1 and solved("alone").band(".") == ()
    for result, label in ((disc, "1+"), (ring, "1+"), (ring, 1), (solved("shifted"), "++")):
        with pytest.raises(InputError, match="labels such as"):
            result.band(label)


@each_case
def test_an_overview_is_drawn(solved, name):
    figure = overview(solved(name))
    figure.draw_without_rendering()
    assert all(ax.has_data() for ax in figure.axes)


def test_cuts_and_maps_find_the_cloud(solved):
    x, n = plot(solved("shifted"), "density").lines[0].get_data()
    assert x[n.argmax()] == pytest.approx(20, abs=0.02)
    assert n.max() == pytest.approx(2**0.5 / pi, rel=1e-3) and np.ptp(x) < 10
    across, along = plot(solved("ring"), "density").lines
    assert along.get_ydata().max() == pytest.approx(across.get_ydata().max(), rel=0.05)
    assert along.get_xdata()[along.get_ydata().argmax()] == pytest.approx(3, abs=0.02)
    ax = plot(solved("ring"), "map", plane="xy")
    picture = ax.images[0].get_array()
    assert "at $z$" in ax.get_title() and picture[80, 80] < 1e-6 * picture.max()
    assert picture.max() == pytest.approx(solved("ring").state.peak_density, rel=0.05)


def test_the_continuum_and_a_geometric_range_are_drawn(solved):
    (edge,) = (x for x in plot(solved("well")).lines if x.get_label() == "continuum begins")
    assert edge.get_ydata()[0] == pytest.approx(0.64, abs=1e-4)
    ax = plot(solved("scan"))
    (edge,) = (x for x in ax.lines if x.get_label() == "continuum begins")
    assert edge.get_ydata() == pytest.approx(edge.get_xdata() ** 2, rel=1e-3)
    assert ax.get_xscale() == "log" and plot(solved("states"), "energy").get_xscale() == "linear"


@pytest.mark.parametrize(
    ("name", "panel", "cause"),
    [
        ("well", "map", "no map"),
        ("well", "mode", "none is bound"),
        ("alone", "levels", "no modes"),
        ("states", "frequencies", "no modes"),
        ("shell", "series", "Rydberg"),
    ],
)
def test_a_panel_with_nothing_to_draw(solved, name, panel, cause):
    with pytest.raises(InputError, match=cause):
        plot(solved(name), panel)


@pytest.mark.parametrize(
    "typed",
    [
        "--potential -A*x+B --set A=2 --set B=-1",
        "--potential=-A*x+B --set A = 2 B = −1",
        "--potential '–A·x + B' --set 'A=2, B=-1'",
        "--potential -x*A+B --set A=5 --set B=-1 --set A=2",
        "--potential -x-x-1",
        "--potential -(2*x+1)",
    ],
)
def test_expressions_and_constants_as_they_are_typed(cli, typed):
    run = cli(f"spectrum --dimensions 1 --trap 1 {typed} --modes 0 --tol 1e-4 --json")
    assert run.json["state"]["mu"] == pytest.approx(-1, abs=1e-4)
    assert ("'5' is dropped for '2'" in run.err) == ("A=5" in typed)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--potential A*r --set A", "NAME=VALUE"),
        ("--potential A*r --set A 1", "NAME=VALUE"),
        ("--potential A*r --set A=", "NAME=VALUE"),
        ("--potential A*r --set =1", "NAME=VALUE"),
        ("--potential A*r --set A=1,5", "--set A: '1,5' has a comma"),
        ("--potential -a 1", "expected one argument"),
        ("--potential 'tanh(r)' --compare", "Leave --compare out"),
        ("--dimensions 2 --check", "Leave --check out"),
        ("--dimensions 1 --defects", "Rydberg"),
    ],
)
def test_refusals(cli, options, cause):
    run = cli(f"spectrum --trap 1 {options}")
    assert run.status == 2 and cause in run.err
