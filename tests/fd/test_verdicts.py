"""Stability, the state's shape, and the values that a theorem gives."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from bogolon import ConvergenceError, Model, spectrum
from bogolon.fd.radial import refinement

FEW = {"method": "fd", "l_max": 0, "modes": 1}


@pytest.mark.parametrize(("scheme", "error"), [("high-order", 1e-10), ("paper", 1e-7)])
def test_an_instability_in_an_unlisted_l(scheme, error):
    verdict = spectrum(Model(monopolar=True), nodes=1, scheme=scheme, **FEW).stability
    assert (verdict.stable, verdict.l) == (False, 2)
    assert verdict.growth == approx(0.0066667789, abs=error)


@pytest.mark.parametrize(
    ("model", "options"),
    [
        (Model(a=100, trap=1), {"nodes": 1}),
        (Model(a=-0.5, trap=1), {"nodes": 2}),
        (Model(a=-0.7, monopolar=True), {"branch": "excited"}),
        (Model(a=-0.7, monopolar=True), {}),
        (Model(trap=1), {"nodes": 2}),
    ],
)
def test_the_verdict_is_that_of_a_long_list(model, options):
    modes = spectrum(model, method="fd", l_max=12, modes=10, **options).modes
    fastest = max(modes, key=lambda mode: mode.growth)
    verdict = spectrum(model, **FEW, **options).stability
    assert verdict.growth == approx(fastest.growth, abs=1e-8)
    assert (verdict.stable, verdict.l) == ((False, fastest.l) if fastest.growth else (True, None))


def test_the_shape_of_the_oscillator():
    state = spectrum(Model(trap=2), **FEW).state
    exact = {"central_density": (2 / np.pi) ** 1.5, "core_radius": np.sqrt(np.log(2) / 2)}
    for name, value in exact.items():
        assert abs(getattr(state, name) - value) <= state.errors[name] < 1e-7
    assert state.peak_density == state.central_density


@pytest.mark.parametrize("model", [Model(a=3e3, trap=1), Model(a=50, monopolar=True)])
def test_the_shape_is_that_of_the_profile(model):
    state = spectrum(model, nodes=1, **FEW).state
    density = state.psi(np.linspace(0, state.psi.r[-1], 100_000)) ** 2
    assert [state.central_density, state.peak_density] == approx([density[0], density.max()], 1e-6)
    assert state.psi(state.core_radius) ** 2 == approx(density[0] / 2, rel=1e-7)


def test_theorems_are_recorded():
    modes = spectrum(Model(a=3, trap=1), method="fd", l_max=1, modes=2).modes
    gauge, breathing, kohn, other = (mode.theorem_defect for mode in modes)
    assert (gauge, breathing, other) == (0.0, None, None) and 0 < abs(kohn) < 1e-10


def test_kohns_value_does_not_hide_a_grid_that_disagrees(monkeypatch):
    band = refinement.band
    monkeypatch.setattr(refinement, "band", lambda *x: replace(band(*x), symmetry_defect=1e-6))
    with pytest.raises(ConvergenceError, match="centre of mass"):
        spectrum(Model(a=3, trap=1), method="fd", l_max=1, modes=1)
