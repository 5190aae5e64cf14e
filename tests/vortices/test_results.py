"""Tables, units, files, scans and plots of states with a node."""

import json
from math import pi

import numpy as np
import pytest
from matplotlib.figure import Figure

import bogolon
from bogolon import Model
from bogolon.cli.frame import main
from bogolon.output.plots.overview import overview

DOUBLE = Model(a=1.5, trap=1, dimensions=2, charge=-2)
MODELS = DOUBLE, Model(a=1, trap=1, charge=2, odd="z"), Model(a=3, trap=1, dimensions=1, odd="x")


@pytest.fixture(scope="module", params=MODELS, ids=repr)
def result(request):
    listed = {"m_max": 2} if request.param.charge else {}
    return bogolon.spectrum(request.param, modes=2, tol=1e-4, **listed)


@pytest.fixture(scope="module")
def windows():
    return bogolon.scan(DOUBLE, a=[1, 2, 4, 10, 13, 17], m_max=2, modes=1, tol=1e-4)


@pytest.mark.parametrize("suffix", ["nc", "json"])
def test_a_file_holds_all(result, suffix, tmp_path):
    bogolon.save(result, path := tmp_path / f"state.{suffix}")
    loaded = bogolon.load(path)
    assert loaded == result
    points = np.random.default_rng(0).normal(size=(5, result.model.dimensions))
    assert loaded.state.psi(points) == pytest.approx(result.state.psi(points))
    for ours, theirs in zip(result.modes, loaded.modes, strict=True):
        assert theirs.u(points) == pytest.approx(ours.u(points))
        assert theirs.v(points) == pytest.approx(ours.v(points))


def test_a_dataset_and_a_csv_file_have_signed_labels(result, tmp_path):
    data, model = bogolon.to_xarray(result), result.model
    assert data.attrs.get("odd", "") == "".join(model.odd) and data.stability_anomalous
    for mode in result.modes:
        assert data.omega.sel(sector=mode.sector.key, n=mode.n) == mode.omega
    if model.charge:
        assert data.attrs["charge"] == data.angular_momentum == model.charge
    if model == DOUBLE:
        row, x = data.sel(sector="2", n=0), data.x.values
        v = result.band(2)[0].v(np.outer(x, [1, 0]))
        assert v.imag.any() and (row.v_real + 1j * row.v_imag).values == pytest.approx(v)
    bogolon.save(result, path := tmp_path / "modes.csv")
    rows = [line for line in path.read_text("utf-8").splitlines() if not line.startswith("#")]
    assert len(rows) == 1 + len(result.modes)
    assert any(",-2," in row for row in rows) == bool(model.charge)


def test_tables_and_figures_name_the_state_and_show_its_phase(result):
    assert str(result).startswith("Vortex:" if result.model.charge else "Odd state:")
    assert ("lowers the energy" in str(result)) == result.stability.stable
    labels = [ax.get_ylabel() for panel in overview(result).axes for ax in panel.child_axes]
    assert (r"phase of $\psi$" in labels) == (result.model.dimensions > 1)


def test_the_drawn_phase_winds_with_the_charge():
    ax = bogolon.plot(bogolon.spectrum(DOUBLE, modes=0), "phase", ax=Figure().add_subplot())
    phase, turn = ax.images[0].get_array(), np.linspace(0, 2 * pi, 60)
    rows, columns = (np.rint(80 + 30 * f(turn)).astype(int) for f in (np.sin, np.cos))
    along = np.unwrap(phase[rows, columns])
    assert (along[-1] - along[0]) / (2 * pi) == pytest.approx(-2)


def test_a_scan_shows_the_windows(windows, tmp_path):
    assert (windows.fastest_growth > 0).tolist() == [True, True, False, False, True, False]
    assert windows.fold is None and "ground" not in str(windows)
    alone = bogolon.spectrum(windows[3].model, m_max=2, modes=1, tol=1e-4)
    assert windows[3].band(2)[0].omega == pytest.approx(alone.band(2)[0].omega, abs=1e-3)
    assert windows[3].stabilising_rotation == pytest.approx(alone.stabilising_rotation, abs=1e-3)
    ax = bogolon.plot(windows, "growth", ax=Figure().add_subplot())
    spans = [(x.get_x(), x.get_x() + x.get_width()) for x in ax.patches]
    assert spans == [(1, 3), (11.5, 15)]
    assert len(overview(windows).axes) == 4
    for suffix in ("nc", "json"):
        bogolon.save(windows, path := tmp_path / f"scan.{suffix}")
        assert list(bogolon.load(path)) == list(windows)


def test_the_rates_of_an_ideal_gas_are_the_traps_frequency(capsys):
    gas = "--mass 87Rb --atoms 1000 --scattering-length 0 bohr --trap-frequency 50 100 Hz"
    command = f"spectrum {gas} --charge -1 --m-max 1 --modes 1".split()
    assert main(command) == 0
    rows = [x for x in capsys.readouterr().out.splitlines() if "_rotation" in x]
    assert [row.split()[-2:] for row in rows] == [["-50", "Hz"]] * 2
    assert main([*command, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["angular_momentum"] == -1
    model = bogolon.physical_model(
        mass="87Rb", atoms=1000, scattering_length="0 bohr", trap_frequency="50 100 Hz", charge=1
    )
    found = bogolon.physical(bogolon.spectrum(model, m_max=1, modes=1))
    for name in ("critical", "stabilising"):
        assert found[f"{name}_rotation_frequency"].m_as("Hz") == pytest.approx(50)


def test_the_command_takes_a_negative_m_and_saves_the_run(tmp_path):
    command = "evolve --dimensions 2 --trap 1 -a 1 --charge 1 --mode -1 0 0.1 --until 1 --tol 1e-3"
    assert main([*command.split(), "--out", str(tmp_path / "run.nc")]) == 0
    run = bogolon.load(tmp_path / "run.nc")
    assert run.settings.start.startswith("vortex") and "m = -1" in run.settings.start
    ring = np.exp(1j * np.linspace(0, 2 * pi, 40))
    phase = np.unwrap(np.angle(run.psi(np.c_[ring.real, ring.imag])))
    assert phase[-1] - phase[0] == pytest.approx(2 * pi)
