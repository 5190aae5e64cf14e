import json
import shlex
from dataclasses import fields, is_dataclass
from types import SimpleNamespace

import matplotlib
import numpy as np
import pytest

import bogolon
from bogolon.cli.frame import main

matplotlib.use("agg")

KINDS = ("spectrum", "unstable", "physical", "critical", "defects", "scan", "comparison")
KINDS += ("gaussians in time", "grid in time")


def _refuse(constant):
    raise AssertionError(f"{constant} is not JSON")


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command line in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        status = main(shlex.split(line))
        out, err = capsys.readouterr()
        document = json.loads(out, parse_constant=_refuse) if "--json" in line and out else None
        return SimpleNamespace(status=status, out=out, err=err, json=document)

    return run


@pytest.fixture(autouse=True)
def close_figures():
    yield
    from matplotlib import pyplot

    pyplot.close("all")


@pytest.fixture(scope="session")
def results():
    """One small result of each kind, with the awkward cases among them."""
    monopolar = bogolon.Model(a=-0.4, monopolar=True)
    lithium = bogolon.physical_model(
        mass="7 u", atoms=500, scattering_length="-27 bohr", trap_frequency="150 Hz"
    )
    small = {"method": "fd", "l_max": 1, "modes": 3}
    kick = {"imprint": (2, 0, 0.01j), "samples": 3, "tol": 1e-2}
    spectrum = bogolon.spectrum(monopolar, **small)
    return {
        "spectrum": spectrum,
        "unstable": bogolon.spectrum(monopolar, branch="excited", **small),
        "physical": bogolon.spectrum(lithium, **small),
        "critical": bogolon.critical(lithium, method="fd"),
        "comparison": bogolon.compare(monopolar, branch="excited", gaussians=2, l_max=1, modes=3),
        "gaussians in time": bogolon.evolve(lithium, 0.2, gaussians=2, l_max=2, **kick),
        "grid in time": bogolon.evolve(lithium, 0.2, method="fd", l_max=2, **kick),
        "defects": bogolon.quantum_defects(spectrum),
        "scan": bogolon.scan(lithium, a=[-0.3, -0.5, -0.7], round_fold=True, **small),
    }


def _assert_same(found, wanted):
    if is_dataclass(wanted):
        assert type(found) is type(wanted)
        for field in fields(wanted):
            _assert_same(getattr(found, field.name), getattr(wanted, field.name))
    elif isinstance(wanted, dict):
        assert found.keys() == wanted.keys()
        _assert_same([found[key] for key in wanted], list(wanted.values()))
    elif isinstance(wanted, list | tuple):
        for pair in zip(found, wanted, strict=True):
            _assert_same(*pair)
    elif isinstance(wanted, np.ndarray) and wanted.dtype.names:
        _assert_same(*([table[name] for name in wanted.dtype.names] for table in (found, wanted)))
    else:
        np.testing.assert_array_equal(found, wanted, strict=True)


@pytest.fixture
def assert_same():
    """Holds two results against each other, to the last bit."""
    return _assert_same


def pytest_generate_tests(metafunc):
    if "kind" in metafunc.fixturenames:
        metafunc.parametrize("kind", KINDS)
