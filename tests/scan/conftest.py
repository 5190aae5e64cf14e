import numpy as np
import pytest

from bogolon.fd.radial import driver
from bogolon.results.rows import Missing, tabulate


@pytest.fixture
def agree():
    """Holds two scans against each other. Each may be off by its tolerance."""

    def check(got, want, order=slice(None)):
        assert list(got.status) == list(want.status[order])
        assert (got.kind == want.kind[order]).all()
        tol = got.settings.tol + want.settings.tol
        for name in ("values", "mu", "energy", "r_rms", "omega", "growth"):
            expected = pytest.approx(getattr(want, name)[order], rel=tol, abs=tol, nan_ok=True)
            assert np.array(getattr(got, name)) == expected, name

    return check


@pytest.fixture
def same():
    def check(got, want):
        assert got.table.tobytes() == want.table.tobytes()
        assert (got.settings, got.notes) == (want.settings, want.notes)

    return check


@pytest.fixture
def watch(monkeypatch):
    """Calls a function with each model before `fd` solves it. What it returns takes its place."""
    follow = driver.follow

    def install(visit):
        def watched(line, values):
            for value in values:
                error = visit(model := line.at(float(value)))
                if error:
                    yield tabulate(line, [value], [Missing.because(model, line.settings, error)])
                else:
                    yield from follow(line, np.array([value]))

        monkeypatch.setattr(driver, "follow", watched)

    return install
