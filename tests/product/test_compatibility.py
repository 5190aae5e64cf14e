"""Files that a release wrote must load for ever. Add samples; never write these again."""

import dataclasses
import pickle
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest

import bogolon
from bogolon import load, physical, to_xarray

SAMPLES = Path(__file__).with_name("format_1")
both = pytest.mark.parametrize("ending", ["nc", "json"])


@both
def test_spectrum(ending):
    """The values are from an independent spectral computation."""
    result = load(SAMPLES / f"spectrum.{ending}")
    assert (result.model.a, result.settings.branch) == (-0.4, "excited")
    assert result.state.mu == pytest.approx(-2.65885424658)
    assert result.modes[1].growth == pytest.approx(16.66207300251)
    r = np.linspace(0, 7, 3000)
    u, v = result.modes[1].u(r), result.modes[1].v(r)
    assert u.imag.any()
    assert np.sum((abs(u) ** 2 + abs(v) ** 2) * r**2) * r[1] == pytest.approx(1, rel=1e-4)


@both
def test_scan(ending):
    result = load(SAMPLES / f"scan.{ending}")
    assert list(result.status) == ["ok", "no-state"]
    assert result.omega[0] == pytest.approx(np.array([[0, 4], [2, 6]]))
    assert result.fold.a_crit == pytest.approx(-0.574966007)


@both
def test_trajectory(ending):
    """A Gaussian released from the trap."""
    result = load(SAMPLES / f"trajectory.{ending}")
    assert result.r2 == pytest.approx(1.5 * (1 + 4 * result.t**2))
    assert result.widths[:, 0] == pytest.approx(0.5 / (1 + 2j * result.t))


def test_critical_in_physical_units():
    result = load(SAMPLES / "critical.json")
    assert result.state.energy == pytest.approx(5**0.5)  # of one Gaussian
    assert physical(result)["trap_frequency"].m_as("Hz") == pytest.approx(150)


def test_defects_and_comparison():
    defects = load(SAMPLES / "defects.json")
    assert defects.band(0).levels[-1].defect == pytest.approx(-0.36181, abs=5e-6)
    comparison = to_xarray(load(SAMPLES / "comparison.json")).sel(l=0, n=1)
    assert [comparison.omega, comparison.omega_fd] == pytest.approx([4, 4])


def test_every_released_name_is_still_public():
    names = """BogolonError BuildError ConvergenceError EvolutionError Flow InputError Model
    NoStateError check compare critical dimensionless evolve frequencies generate integral
    largest_condensate load physical physical_model plot quantum_defects reproduce_paper save scan
    spectrum to_xarray verify verify_formula"""
    assert set(names.split()) <= set(bogolon.__all__)


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: text.encode(),
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    ],
    ids=["as written", "CRLF and BOM", "UTF-16"],
)
def test_an_unfinished_scan_resumes(resave, tmp_path, caplog):
    """The sample has a = 1 and 0 of `scan --trap 1 --l-max 1 --modes 2`."""
    text = (SAMPLES / "scan.json.partial").read_text()
    (tmp_path / "x.json.partial").write_bytes(resave(text))
    with caplog.at_level("INFO", "bogolon"):
        model = bogolon.Model(trap=1)
        result = bogolon.scan(model, a=[1, 0, -0.4], l_max=1, modes=2, out=tmp_path / "x.json")
    assert "resuming with 2 of 3" in caplog.text
    assert result.mu[1] == pytest.approx(3) and result.omega[:, 1, 0] == pytest.approx(2)
    assert result[1].stability is None and result[2].stability.stable


def test_the_gaussians_are_computed_on_demand_where_the_grid_was_chosen(tmp_path, caplog):
    model, small = bogolon.Model(trap=1, a=160), {"l_max": 0, "modes": 2, "tol": 1e-4}
    result = bogolon.spectrum(model, **small)
    bogolon.save(result, tmp_path / "x.json")
    point = bogolon.scan(model, a=[160], **small)[0]
    assert "widths" not in str(result) + str(asdict(result)["info"]) and not caplog.text
    for each in (result, point, load(tmp_path / "x.json"), pickle.loads(pickle.dumps(result))):
        assert each.settings.method == "fd" and each.info.get("cond_K") > 1
        c, A = (
            np.add(each.info[x], np.multiply(1j, each.info[f"{x}_imag"]))
            for x in ("amplitudes", "widths")
        )
        assert c @ np.exp(-A) == pytest.approx(result.state.psi(1.0), rel=1e-2)
    assert caplog.text.count("those of the variational one") == 4  # once for each
    named = bogolon.spectrum(model, method="fd", **small)
    halo = bogolon.spectrum(bogolon.Model(trap=1, a=1e20), **small)
    assert named.info.get("widths") is halo.info.get("widths") is result.info.get("other") is None


def test_a_critical_point_by_the_grid_has_its_gaussians_too(monkeypatch):
    from bogolon.drivers import methods

    wanted = bogolon.critical(bogolon.Model(trap=1), tol=1e-4).info["widths"]
    with monkeypatch.context() as patch:
        patch.setattr(methods, "ranked", lambda *request: ("fd",))
        fold = bogolon.critical(bogolon.Model(trap=1), tol=1e-4)
    assert fold.settings.method == "fd" and fold.info["widths"] == wanted


@pytest.mark.parametrize(("trap", "a"), [(1, 1), (1, 160), ((1, 2), 1), ((1, 1.2, 2), 0)])
def test_a_results_settings_repeat_it(trap, a):
    model = bogolon.Model(trap=trap, a=a)
    result = bogolon.spectrum(model, modes=1, tol=1e-3)
    settings = asdict(result.settings)
    assert bogolon.spectrum(model, **settings).modes == result.modes
    assert bogolon.scan(model, a=[a], **settings).mu == pytest.approx(result.state.mu, 1e-3)
    if trap == 1:
        assert bogolon.critical(model, **settings).a_crit == pytest.approx(-0.575, abs=1e-3)
        assert bogolon.compare(model, **settings).fd.settings.modes == 1
        with pytest.raises(bogolon.InputError, match="does not label"):
            bogolon.spectrum(model, **settings | {"m_max": 5})


SECOND = Path(__file__).with_name("format_2")
GROUND = (np.sqrt(2) / np.pi**1.5) ** 0.5  # ψ(0) of the ideal gas in the trap (1, 2)


@both
@pytest.mark.parametrize("name", ["cylinder", "gaussians"])
def test_a_spectrum_of_format_2(name, ending):
    """The ideal gas in the trap (1, 2)."""
    result = load(SECOND / f"{name}.{ending}")
    assert result.model.trap == (1, 2) and result.stability.stable
    assert result.state.rms == pytest.approx([0.5**0.5, 0.5**0.5, 0.5], rel=1e-4)
    axial = result.band("0-")[0]
    assert axial.omega == pytest.approx(4, rel=1e-4)
    at = [0, 0, 0.5]
    assert result.state.psi(at) == pytest.approx(GROUND * np.exp(-0.25), rel=1e-3)
    assert abs(axial.u(at)) == pytest.approx(GROUND * np.exp(-0.25), rel=1e-3)


@pytest.mark.parametrize("name", ["coulomb", "coulomb_gaussians"])
def test_a_potential_of_format_2(name):
    assert load(SECOND / f"{name}.json").state.phi([0, 0, 12]) == pytest.approx(-2 / 12, rel=1e-2)


@both
def test_a_scan_and_a_diagram_of_format_2(ending):
    scan = load(SECOND / f"scan.{ending}")
    assert list(scan.values) == [1, 3] and scan.mu == pytest.approx([3, 5], rel=1e-4)
    assert scan[1].band("0-")[0].omega == pytest.approx(6, rel=1e-4) and scan[1].stability.stable
    diagram = load(SECOND / f"diagram.{ending}")
    assert diagram.a_crit == pytest.approx([-0.574966, -0.499146], abs=1e-3)


@pytest.mark.parametrize("name", ["flight.nc", "flight_gaussians.json"])
def test_a_flight_of_format_2(name):
    """The ideal gas, released from the trap (1, 2)."""
    result = load(SECOND / name)
    growth = np.sqrt(1 + np.outer(result.t, [2, 2, 4]) ** 2)
    assert result.rms == pytest.approx(growth * [0.5**0.5, 0.5**0.5, 0.5], rel=1e-3)
    assert abs(result.psi([0, 0, 0])) == pytest.approx(GROUND / growth[-1].prod() ** 0.5, rel=1e-3)


def test_an_unfinished_scan_of_format_2(tmp_path, caplog):
    (tmp_path / "x.json.partial").write_bytes((SECOND / "scan.json.partial").read_bytes())
    request = {"m_max": 0, "modes": 1, "tol": 1e-4, "out": tmp_path / "x.json"}
    with caplog.at_level("INFO", "bogolon"):
        result = bogolon.scan(bogolon.Model(trap=1), aspect=[1, 3], **request)
    assert "resuming with 2 of 2" in caplog.text and result.mu == pytest.approx([3, 5], rel=1e-4)


THIRD = Path(__file__).with_name("format_3")


@both
def test_a_well_of_format_3(ending):
    """Pöschl and Teller's well s(s + 1) sech², with ψ ∝ sech^s and the levels -(s - n)²."""
    result, scan = (load(THIRD / f"{name}.{ending}") for name in ("well", "scan"))
    assert list(scan.status) == ["no-state", "ok"] and scan[1].model.constants == {"s": 1.6}
    for each in (result, scan[1]):
        assert each.emission_threshold == pytest.approx(1.6**2, rel=1e-4)
        assert [mode.omega for mode in each.modes] == pytest.approx([0, 2.2], rel=1e-4)
        assert each.state.virial == pytest.approx(0, abs=1e-4)
    psi, u = result.state.psi, result.band("-")[0].u
    assert psi(1.0) / psi(0.0) == pytest.approx(np.cosh(1) ** -1.6, rel=1e-3)
    assert u(-1.0) / u(2.0) == pytest.approx(
        -np.sinh(1) / np.sinh(2) * (np.cosh(2) / np.cosh(1)) ** 1.6, rel=1e-3
    )


def test_other_models_of_format_3():
    """Shifted oscillators, and one whose energy a uniform potential raises."""
    assert load(THIRD / "shifted.json").state.psi([-1, 0]) == pytest.approx(np.pi**-0.5, rel=1e-3)
    function = load(THIRD / "function.json")
    assert function.state.psi(1.0) == pytest.approx(np.pi**-0.25, rel=1e-3)
    assert function.model.geometry.even == (False,)
    mu = physical(load(THIRD / "units.json"))["chemical_potential_frequency"]
    assert mu.m_as("Hz") == pytest.approx([150, 200], rel=1e-4)


def test_an_unfinished_scan_of_format_3(tmp_path, caplog):
    (tmp_path / "x.json.partial").write_bytes((THIRD / "scan.json.partial").read_bytes())
    request = {"range": {"s": [-0.5, 1.6]}, "modes": 2, "tol": 1e-4, "out": tmp_path / "x.json"}
    with caplog.at_level("INFO", "bogolon"):
        result = bogolon.scan(load(THIRD / "well.json").model, **request)
    assert "resuming with 2 of 2" in caplog.text
    assert result.emission_threshold[1] == pytest.approx(2.56, rel=1e-4)


def test_a_trajectory_still_takes_its_widths_by_that_name():
    run = bogolon.evolve(bogolon.Model(trap=1), 0.1, gaussians=1, samples=2)
    assert (dataclasses.replace(run, widths=2 * run.widths).widths == 2 * run.widths).all()
