"""Scans over the dipoles, the aspect ratio and the size, and the threshold along a line."""

import json
from concurrent.futures import CancelledError, Executor, Future

import numpy as np
import pytest

import bogolon
from bogolon import BogolonError, InputError, Model
from bogolon.cli.frame import main

SMALL = {"modes": 2, "tol": 1e-5}
LITHIUM = {"mass": "7.016 u", "scattering_length": "-27.3 a0", "trap_frequency": "144.6 Hz"}


def close(value, tol=2e-5):
    return pytest.approx(value, rel=tol, abs=tol)


def test_an_aspect_scan_of_the_ideal_gas_has_the_oscillators_levels():
    aspect = np.array([0.5, 1, 3])
    scan = bogolon.scan(Model(trap=2), aspect=aspect, m_max=1, **SMALL)
    assert [sector.key for sector in scan.sectors] == ["0+", "0-", "1+", "1-"]
    assert scan.mu == close(4 + 2 * aspect) and scan.omega[:, 1, 0] == close(4 * aspect)
    assert scan.rms[:, 2] == close((4 * aspect) ** -0.5) and (scan.fastest_growth == 0).all()
    assert bogolon.to_xarray(scan).omega.sel(sector="1+", n=0).values == close(4)


def test_a_scan_takes_the_lowest_symmetry_on_its_way():
    scan = bogolon.scan(Model(a=1, trap=1), a_dd=[0, 0.5], m_max=0, **SMALL)
    assert scan[0].band("0-")[0].omega == close(2) and scan[0].state.parts["dipolar"] == 0
    assert scan.mu[0] == close(bogolon.spectrum(Model(a=1, trap=1), l_max=0).state.mu)
    with pytest.raises(InputError, match="use --m-max"):
        bogolon.scan(Model(trap=1), a_dd=[0, 1], l_max=2)


def test_a_trap_keeps_its_shape():
    scan = bogolon.scan(Model(trap=(1, 3)), trap=[2, 4], m_max=0, **SMALL)
    assert scan[1].model.trap == (4, 12) and scan.mu == close([10, 20])


@pytest.mark.parametrize("ending", [".nc", ".json"])
def test_a_dipolar_scan_finds_its_collapse_and_loads_back(ending, tmp_path):
    """a_crit is that of an independent Galerkin computation."""
    model, out = Model(trap=(1, 3), a_dd=1), tmp_path / f"x{ending}"
    scan = bogolon.scan(model, a=[0.5, 0, -0.3], m_max=0, out=out, jobs=2, **SMALL)
    assert list(scan.status) == ["ok", "ok", "no-state"]
    assert scan.fold.a_crit == close(-0.145840085)
    assert list(bogolon.load(out)) == list(scan)


def test_values_with_units_are_converted_or_refused():
    from pint import Quantity

    model = bogolon.physical_model(atoms=100, **LITHIUM)
    scan = bogolon.scan(model, a=Quantity([10, 20], "bohr"), l_max=0, modes=1)
    assert bogolon.physical(scan)["scattering_length"].m_as("bohr") == close([10, 20], 1e-9)
    with pytest.raises(InputError, match="no units"):
        bogolon.scan(Model(trap=1), a=Quantity([10, 20], "bohr"))
    with pytest.raises(InputError, match="without a unit"):
        bogolon.scan(model, aspect=Quantity([1, 2], "bohr"))


def test_a_scan_of_the_atom_number_names_the_most_atoms():
    model = bogolon.physical_model(atoms=100, **LITHIUM)
    scan = bogolon.scan(model, atoms=[1500, 500, 1000], l_max=1, **SMALL)
    assert list(scan.status) == ["no-state", "ok", "ok"]
    assert "at most 1256 atoms" in scan[0].message and "at most 1256 atoms" in str(scan)
    alone = bogolon.spectrum(bogolon.physical_model(atoms=500, **LITHIUM), l_max=1, **SMALL)
    assert scan.mu[1] == close(alone.state.mu)


def test_a_solitons_core_shrinks_as_one_over_its_mass(tmp_path):
    words = ["scan", "--mass", "1e-22 eV", "--monopolar", "--l-max", "0", "--modes", "2"]
    out = tmp_path / "x.nc"
    assert main([*words, "--total-mass-range", "1e9 Msun", "4e9 Msun", "4", "--out", str(out)]) == 0
    found, masses = bogolon.physical(bogolon.load(out)), np.arange(1, 5)
    assert found["half_density_radius"].m_as("kpc") * masses == close(0.2290, 1e-4)
    periods = found["period"].m_as("s")[:, 0, 1] * masses**2
    assert periods / periods[0] == close(1)


def test_a_scan_changes_its_method_and_says_so():
    scan = bogolon.scan(Model(trap=1), a=[1, 1e5, 1e20], l_max=1, modes=2)
    assert [point.settings.method for point in scan] == ["variational", "fd", "thomas-fermi"]
    assert scan.omega[:, 1, 0] == close(2) and "fd for 1 points" in str(scan)


def test_the_table_says_when_points_are_interpolated():
    long, short = (bogolon.scan(Model(trap=1), a=np.linspace(0, 1, n), **SMALL) for n in (30, 3))
    assert "30 of 30 points are interpolated" in str(long) and "interpolated" not in str(short)


def test_slices_are_scans():
    scan = bogolon.scan(Model(trap=1), a=[0, 1, 2, 3], l_max=0, modes=np.array(2))
    assert list(scan[1:3]) == [scan[1], scan[2]] and scan[1:3].model.a == 1
    assert len(scan[4:]) == 0 and max(len(repr(scan)), len(repr(scan[0]))) < 120


def test_the_threshold_against_the_aspect_ratio(capsys, tmp_path):
    """N|a| over the mean oscillator length, from an independent Galerkin computation."""
    out = tmp_path / "x.nc"
    words = "critical --trap 1 --aspect-range 1 2 2 --tol 1e-5 --jobs 2 --json --out".split()  # noqa: SIM905
    assert main([*words, str(out)]) == 0
    points = json.loads(capsys.readouterr().out)["points"]
    assert [point["soft_mode"] for point in points] == 2 * [{"m": 0, "parity": "+"}]
    diagram = bogolon.load(out)
    assert list(diagram.a_crit) == [point["a_crit"] for point in points]
    assert -diagram.a_crit * diagram.values ** (1 / 6) == close([0.5750, 0.5603], 6e-5)
    assert "m = 0" in str(diagram) and not diagram.biconcave.any()


def test_an_interrupted_diagram_resumes(monkeypatch, tmp_path):
    from bogolon.drivers import solvers

    thresholds, solved = solvers.thresholds, []

    def watched(models, settings):
        for model, found in zip(models, thresholds(models, settings), strict=True):
            solved.append(model.a_dd)
            if solved == [0, 0.5]:
                raise KeyboardInterrupt
            yield found

    monkeypatch.setattr(solvers, "thresholds", watched)
    request = {"a_dd": [0, 0.5], "tol": 1e-4, "out": tmp_path / "x.json"}
    with pytest.raises(KeyboardInterrupt):
        bogolon.stability_diagram(Model(trap=(1, 2)), **request)
    diagram = bogolon.stability_diagram(Model(trap=(1, 2)), **request)
    assert solved == [0, 0.5, 0.5] and diagram.a_crit[0] == close(-0.499145657, 1e-4)


@pytest.mark.parametrize("name", ["KilledWorker", "CancelledError"])
def test_a_lost_cluster_says_what_was_kept(name, tmp_path):
    distributed = pytest.importorskip("distributed")

    class Failing(Executor):
        """The first task ends well, and the others as dask ends them."""

        begun = False

        def submit(self, work, *arguments):
            future = Future()
            if not self.begun:
                future.set_result(work(*arguments))
            elif name == "KilledWorker":
                future.set_exception(distributed.KilledWorker("task", "worker", 3))
            else:
                future.set_exception(CancelledError())
            self.begun = True
            return future

    request = {"a": [0, 1], "l_max": 0, "jobs": 2, "method": "fd"}
    with pytest.raises(BogolonError, match="No point was kept: with out="):
        bogolon.scan(Model(trap=1), executor=Failing(), **request)
    with pytest.raises(BogolonError, match="finished points are in .*x.nc.partial: repeat"):
        bogolon.scan(Model(trap=1), executor=Failing(), out=tmp_path / "x.nc", **request)


def test_a_scan_without_any_state_still_names_the_limit(caplog):
    model = bogolon.physical_model(atoms=100, **LITHIUM)
    with caplog.at_level("INFO", "bogolon"):
        scan = bogolon.scan(model, atoms=[3000, 2000], l_max=0, **SMALL)
    assert all("at most 1256 atoms" in point.message for point in scan)
    assert "The first, at 3000 atoms" in caplog.text


def test_a_table_names_the_ansatz_whose_answer_it_is():
    model, ansatz = Model(trap=(1, 2), a=0.5), {"gaussians": 1, "ansatz": "ellipsoidal"}
    assert "the answer of 1 ellipsoidal Gaussian" in str(bogolon.scan(model, a=[0, 1], **ansatz))
    assert "no mode of 1 ellipsoidal Gaussian grows" in str(bogolon.spectrum(model, **ansatz))


def test_a_central_density_is_that_of_the_first_point(tmp_path):
    words = "scan --mass 87Rb --central-density 1e14cm^-3 --trap-frequency 100Hz --l-max 0"
    words += f" --a-range 50bohr 100bohr 2 --out {tmp_path / 'x.json'}"
    assert main(words.split()) == 0
    density = bogolon.physical(bogolon.load(tmp_path / "x.json"))["central_number_density"]
    assert density[0].m_as("cm**-3") == pytest.approx(1e14, rel=1e-4)


def test_a_displaced_cloud_has_its_centre_and_size_in_si():
    model = bogolon.physical_model(atoms=100, **LITHIUM)
    run = bogolon.evolve(model, "0.1 ms", displacement=["2 um", "0 um", "0 um"], samples=2)
    found = {
        name: x[0].m_as("um") for name, x in bogolon.physical(run).items() if name[-2:] == "_x"
    }
    assert found["centre_of_mass_x"] == close(2)
    assert found["rms_size_x"] ** 2 == close(found["cloud_size_x"] ** 2 + 4)
