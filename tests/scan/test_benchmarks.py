"""The peers compute the right thing, and the frame can write its page. Nothing is timed."""

from importlib import import_module
from pathlib import Path

import numpy as np
import pytest


@pytest.fixture
def part(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2])
    return lambda name: import_module(f"benchmarks.{name}")


def test_the_spectral_peer_meets_an_independent_reference(part):
    spectral = part("peers.spectral")
    want = [-0.26747662677, -0.09571748319, 5.50450287237, 0, 0.11213498622, 0, 0.17402023855]
    for grid, tol in ((spectral.TUNED, 1e-6), (spectral.CONVERGED, 1e-10)):
        assert spectral.scan(np.ones(1), 1, 2, grid, tol)[0] == pytest.approx(want, tol, tol)


@pytest.mark.parametrize("case", ["contact", "dipolar"])
def test_the_gradient_peer_finds_our_ground_state(part, case):
    ground = part("ground")
    model, *_, tuned = ground.CASES[case]
    exact = ground.state(model, 1e-9)
    fine = ground.Grid((28, 22, 22), (10.5, 6.4, 5.6), 1e-10, 18, (56, 60, 62))
    runs = (tuned, ground.Periodic, 1e-6), (tuned, ground.Octant, 1e-6), (fine, ground.Octant, 2e-9)
    for grid, space, tol in runs:
        found = ground.solve(grid=grid, space=space, **model)[0]
        assert found == pytest.approx(exact, tol, tol)


def test_every_part_has_its_place_on_the_page(part):
    frame = part("__main__")
    page = frame.PAGE.read_text("utf-8")
    for name in (parts := frame.PARTS + frame.ON_REQUEST):
        assert callable(part(name).run)
        page = frame.with_tables(frame.with_tables(page, name, "stale"), name, rf"\1 {name}")
    assert "stale" not in page and page.count(r"\1") == len(parts)


def test_an_inaccurate_result_is_no_result(part):
    harness = part("harness")
    for got in (1.1, np.nan):
        with pytest.raises(SystemExit, match="above"):
            harness.require("a solver", harness.deviation([1, got], [1, 1]), 1e-6)
