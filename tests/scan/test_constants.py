"""Scans over a constant of the expressions, or over any other parameter."""

import json
import shlex
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import bogolon
from bogolon import InputError, Model
from bogolon.cli.frame import main
from bogolon.drivers.scanning.checkpoint import Checkpoint

TILTED = Model(dimensions=1, trap=1, potential="F*x", constants={"F": 0})
FORCES = np.array([2, 0, 1, -1.0])
SMALL = {"modes": 2, "tol": 1e-5}
A_CRIT = -0.574966  # of the trap 1; it goes as the oscillator length


def tilt(x, F):
    return F * x


def command(line, capsys):
    status = main([*shlex.split(line), "--json"])
    out, err = capsys.readouterr()
    return status, json.loads(out) if out else None, err


@pytest.fixture(scope="module")
def tilted():
    return bogolon.scan(TILTED, range={"F": FORCES}, **SMALL)


def test_a_special_value_lends_no_symmetry(tilted):
    """A force shifts the oscillator by F/2, and lowers it by F²/4."""
    assert tilted.mu == pytest.approx(1 - FORCES**2 / 4, abs=1e-5)
    assert tilted.rms == pytest.approx(np.sqrt(0.5 + FORCES[:, None] ** 2 / 4), rel=1e-5)
    assert [point.model.constants["F"] for point in tilted] == list(FORCES)
    assert [point.band(".")[1].omega for point in tilted] == pytest.approx([2] * 4, rel=1e-5)
    assert [point.state.virial for point in tilted] == pytest.approx([0] * 4, abs=1e-5)
    assert tilted[0].state.stated_virial == pytest.approx(2, rel=1e-4)  # -⟨x U'⟩
    assert tilted[1:].values[0] == tilted[1:].model.constants["F"] == 0


def test_workers_and_the_order_change_no_digit(tilted, same):
    same(bogolon.scan(TILTED, range=("F", FORCES), jobs=2, **SMALL), tilted)
    with ThreadPoolExecutor(2) as pool:
        backwards = bogolon.scan(TILTED, range={"F": FORCES[::-1]}, executor=pool, **SMALL)
    assert backwards.table[::-1].tobytes() == tilted.table.tobytes()


def test_a_well_binds_nothing_then_ever_more_modes():
    """Pöschl and Teller's well s(s + 1) sech² has the levels -(s - n)², for n < s."""
    well = Model(dimensions=1, potential="-s*(s + 1)*sech(x)**2", constants={"s": 1})
    scan = bogolon.scan(well, range={"s": [-0.5, 0.8, 1.6, 2.5]}, **SMALL)
    assert list(scan.status) == ["no-state", "ok", "ok", "ok"] and "binds" in scan[0].message
    assert scan.emission_threshold[1:] == pytest.approx([0.64, 2.56, 6.25], rel=1e-5)
    assert [len(point.modes) for point in scan[1:]] == [1, 2, 3]
    assert scan[2].band("-")[0].omega == pytest.approx(1.6**2 - 0.6**2, rel=1e-5)
    assert scan[3].emission_threshold == scan.emission_threshold[3] and not scan[1].band("-")
    assert "emission_threshold" in str(scan)


@pytest.mark.parametrize("method", ["auto", "fd"])
def test_a_term_that_vanishes_at_one_end_counts_at_the_other(method):
    small = {"l_max": 0, "method": method, **SMALL}
    scan = bogolon.scan(Model(trap=1, a=1), range={"lhy": np.linspace(0, 15, 16)}, **small)
    for point in scan[:2]:  # they share a run
        alone = bogolon.spectrum(Model(trap=1, a=1, lhy=point.model.lhy), **small)
        assert point.state.mu == pytest.approx(alone.state.mu, rel=2e-5)
    assert scan.mu[1] > scan.mu[0] + 1e-3 and scan[1].state.parts["lhy"] > 0


def test_the_aspect_of_a_plane_passes_through_a_circle():
    scan = bogolon.scan(Model(dimensions=2, trap=1), aspect=[1, 2], modes=1, tol=1e-4)
    assert scan.mu == pytest.approx([2, 3], rel=1e-4) and scan.rms.shape == (2, 2)
    assert [point.band("+-")[0].omega for point in scan] == pytest.approx([2, 4], rel=1e-4)


def test_broken_and_the_state_alone():
    """The values are from an independent spectral computation."""
    wells = Model(dimensions=1, trap=1, potential="6*exp(-x**2)")
    scan = bogolon.scan(wells, a=[-0.1], broken="x", modes=0, tol=1e-5)
    assert scan.energy == pytest.approx([3.784177083], rel=1e-5) and scan.omega.size == 0
    assert scan[0].modes == () and scan[0].stability is None and "x broken" in str(scan)
    alone = bogolon.spectrum(scan[0].model.changed(broken=()), broken=["x"], modes=0, tol=1e-5)
    assert alone.state.energy == pytest.approx(3.784177083, rel=1e-5)


def test_the_collapse_along_a_constant():
    model = Model(a=A_CRIT / 2, potential="k*r**2", constants={"k": 1})
    diagram = bogolon.stability_diagram(model, range={"k": [1, 81]}, tol=1e-4)
    assert diagram.a_crit == pytest.approx([A_CRIT, A_CRIT / 3], abs=1e-4)
    assert list(diagram.values) == list(bogolon.to_xarray(diagram).k) == [1, 81]
    scan = bogolon.scan(model, range={"k": [12, 20]}, l_max=0, modes=1, tol=1e-3)
    assert list(scan.status) == ["ok", "no-state"]
    assert scan.fold.model.constants["k"] == pytest.approx(16, rel=1e-3)


@pytest.fixture
def interrupted(tmp_path, monkeypatch):
    """The output file of a scan of TILTED that stopped after two points."""
    add, out = Checkpoint.add, tmp_path / "x.json"

    def stop(self, batch):
        add(self, batch)
        if len(list(self)) == 2:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Checkpoint, "add", stop)
        bogolon.scan(TILTED, range={"F": FORCES}, out=out, **SMALL)
    return out


def test_only_the_same_potential_resumes(interrupted, tilted, same, caplog):
    request = {"range": {"F": FORCES}, "out": interrupted, **SMALL}
    for other in ({"potential": "-F*x"}, {"energy_density": "n**3"}):
        with pytest.raises(InputError, match=f"another scan, with {next(iter(other))}"):
            bogolon.scan(TILTED.changed(**other), **request)
    with caplog.at_level("INFO", "bogolon"):
        function = TILTED.changed(potential=lambda x, F: 2 * F * x)
        finished = request | {"range": {"F": [-1]}, "modes": 0, "tol": 1e-3}
        assert bogolon.scan(function, **finished).mu == pytest.approx([0], abs=1e-3)
        assert "will not resume" in caplog.text and "resuming" not in caplog.text
        same(bogolon.scan(TILTED.changed(constants={"F": 7}), **request), tilted)
    assert "resuming with 2 of 4" in caplog.text


@pytest.mark.slow
def test_a_function_reaches_other_processes_if_it_has_a_name(monkeypatch):
    monkeypatch.setattr("bogolon.drivers.scanning.workers.cores", lambda: 2)
    request = {"range": {"F": [0, 2]}, "jobs": 2, "modes": 0, "tol": 1e-4}
    assert bogolon.scan(TILTED.changed(potential=tilt), **request).mu == pytest.approx(
        [1, 0], abs=1e-4
    )
    with pytest.raises(bogolon.BogolonError, match="top level of a module"):
        bogolon.scan(TILTED.changed(potential=lambda x, F: F * x), **request)


@pytest.mark.parametrize("name", ["mu", "omega", "state", "m", "λ"])
def test_a_constant_may_share_its_name_with_a_result(name, tmp_path):
    model = TILTED.changed(potential=f"{name}*x", constants={name: 0})
    scan = bogolon.scan(model, range={name: [2]}, out=tmp_path / "x.json", **SMALL)
    dataset = bogolon.to_xarray(again := bogolon.load(tmp_path / "x.json"))
    assert again.table.tobytes() == scan.table.tobytes()
    assert dataset.coords[name if name == "λ" else f"constant_{name}"] == 2
    assert [dataset.mu.item(), dataset.omega.max()] == pytest.approx([0, 2], abs=1e-4)


def test_a_geometric_range_on_the_command_line(capsys):
    line = "scan --dimensions 1 --potential k*x**2 --range k 16 1 3 --log --modes 0 --tol 1e-5"
    status, document, _ = command(line, capsys)
    assert status == 0 and [point["k"] for point in document["points"]] == pytest.approx([16, 4, 1])
    assert [x["state"]["mu"] for x in document["points"]] == pytest.approx([4, 2, 1], rel=1e-5)
    document = command("scan --trap 1 --a-range -0.4 -0.1 3 --log --modes 0", capsys)[1]
    assert [point["a"] for point in document["points"]] == pytest.approx([-0.4, -0.2, -0.1])


def test_a_constant_with_a_unit(capsys, caplog):
    """A uniform potential of h × 50 Hz raises μ by that."""
    gas = "--mass 87Rb --atoms 10 --trap-frequency 100 Hz --potential U --modes 0 --tol 1e-5"
    physical = command(f"scan {gas} --range U 0 50 Hz 2", capsys)[1]["physical"]
    assert physical["chemical_potential_frequency"]["value"] == pytest.approx([150, 200], rel=1e-5)
    assert physical["U_si"]["value"] == pytest.approx([0, 50])
    model = bogolon.physical_model(
        mass="87Rb", atoms=10, trap_frequency="100 Hz", potential="U", constants={"U": "1 Hz"}
    )
    scan = bogolon.scan(model, range={"U": ["0.05 kHz"]}, modes=0, tol=1e-5)
    assert scan.mu == pytest.approx([4], rel=1e-5) and "U [Hz]" in str(scan)
    bogolon.scan(model, range={"U": [1]}, modes=0, tol=1e-3)
    assert "have no unit" in caplog.text


def test_tilted_dipoles(capsys):
    """In a round trap their direction changes no energy."""
    gas = "scan --trap 1 -a 1 --modes 0 --tol 1e-3"
    turned = command(f"{gas} --a-dd 0.5 --range dipole-angle 0 90 deg 2", capsys)[1]["points"]
    grown = command(f"{gas} --dipole-angle 30 deg --a-dd-range 0 0.5 2", capsys)[1]["points"]
    assert [point["dipole_angle"] for point in turned] == pytest.approx([0, np.pi / 2])
    upright, flat, _, tilted = (point["state"] for point in turned + grown)
    assert [flat["mu"], tilted["mu"]] == pytest.approx([upright["mu"]] * 2, rel=2e-3)
    assert flat["rms"] == pytest.approx(upright["rms"][::-1], rel=2e-3)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("scan --trap 1 --range D 0 1 3", "one of a, a_dd, lhy"),
        ("scan --trap 1 --range 0 1 3", "NAME FIRST LAST COUNT"),
        ("scan --trap 1 --range lhy 0 1", "FIRST LAST COUNT"),
        ("scan --trap 1 --lhy 2 --range lhy 0 1 3", "twice"),
        ("scan --trap 1 --range lhy 0 1 3 --log", "neither 0"),
        ("scan --trap 1 --a-range -1 1 3 --log", "one sign"),
        ("scan --trap 1 --potential a*r --range a 0 1 3", "rename"),
        ("scan --trap 1 --potential r --range r 0 1 3", "cannot name a constant"),
        ("scan --trap 1 --potential max(F,0)*x --range F -1 1 3", "split the range"),
        ("scan --trap 1 --dimensions 1 --aspect-range 1 2 3", "no aspect"),
        ("scan --trap 1 --dimensions 2 --range a_dd 0 1 3", "three dimensions"),
        ("scan --trap 1 --break z --a-range 0 1 3 --round-fold", "drop one"),
        ("critical --trap 1 --range a 0 1 3", "cannot vary a"),
        ("critical --trap 1 --log", "add --range"),
    ],
)
def test_refusals(line, cause, capsys):
    status, _, err = command(line, capsys)
    assert status == 2 and cause in err


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"F": [1]}, "write range={'F'"),
        ({"range": "F"}, "exactly one"),
        ({"range": {"F": [1]}, "a": [1]}, "exactly one"),
        ({"range": {"G": [1]}}, "F, and not 'G'"),
        ({"range": {"F": [np.nan]}}, "must be a number"),
        ({"range": {"F": ["1 nK"]}}, "plain numbers"),
    ],
)
def test_refusals_in_python(keywords, cause):
    with pytest.raises(InputError, match=cause):
        bogolon.scan(TILTED, **keywords)


@pytest.mark.parametrize(
    "line",
    [
        "scan --mass 87Rb --atoms 100 --trap-frequency 100 Hz --a-range 1 100 bohr 3 --modes 0",
        "scan --mass 87Rb --atoms 100 --trap-range 10 Hz 1 kHz 3 --modes 0",
        "critical --trap 1 --aspect-range 0.5 2 3",
    ],
)
def test_physical_ranges_and_diagrams_are_geometric_too(line, capsys):
    status, document, _ = command(f"{line} --log --tol 1e-2", capsys)
    name = document["parameter"]
    low, middle, high = (x.get(name) or x["model"]["trap"][1] for x in document["points"])
    assert status == 0 and high > 3 * low and middle**2 == pytest.approx(low * high)
