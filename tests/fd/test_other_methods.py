"""The paper's scheme, shooting and imaginary time, against the default."""

import numpy as np
import pytest
from pytest import approx

from bogolon import ConvergenceError, InputError, Model, spectrum
from bogolon.fd.imaginary_time import relax
from bogolon.fd.radial.bdg import band
from bogolon.fd.radial.branches import rough_state
from bogolon.fd.radial.piecewise import PiecewiseGrid, powell
from bogolon.fd.shooting import shoot

MODEL = Model(a=-0.4, monopolar=True)


def test_the_papers_scheme_is_of_second_order():
    exact = spectrum(MODEL, method="fd", l_max=2, modes=2)
    want = [exact.state.mu, *(exact.band(l)[1].omega for l in range(3))]
    rough, errors = rough_state(MODEL, "ground", 0), []
    for steps in 30, 60, 120:
        state = powell(rough.on(PiecewiseGrid(np.array([0, 8, 30, 120.0]), steps)), "mu")
        errors.append(
            np.subtract([state.mu, *(band(state, l, 2).omega[1] for l in range(3))], want)
        )
    assert np.log2(np.abs(np.divide(errors[:-1], errors[1:]))) == approx(2, abs=0.05)


@pytest.mark.parametrize(
    ("model", "options"),
    [(MODEL, {}), (Model(a=-0.4, trap=1), {"branch": "excited"}), (MODEL, {"nodes": 1})],
)
def test_the_papers_scheme_meets_its_tolerance(model, options):
    options = {"method": "fd", "l_max": 2, "modes": 3, "tol": 1e-6} | options
    paper, exact = spectrum(model, scheme="paper", **options), spectrum(model, **options)
    assert abs(paper.state.mu - exact.state.mu) <= paper.state.errors["mu"]
    for got, want in zip(paper.modes, exact.modes, strict=True):
        assert got.kind == want.kind
        assert [got.omega, got.growth] == approx([want.omega, want.growth], rel=1e-6, abs=1e-6)
    assert paper.state.psi([0, 1, 3]) == approx(exact.state.psi([0, 1, 3]), rel=1e-2, abs=1e-4)


def test_the_papers_scheme_says_when_it_cannot():
    with pytest.raises(ConvergenceError, match="--scheme high-order"):
        spectrum(Model(a=-1.025148, monopolar=True), method="fd", scheme="paper", l_max=0, modes=1)


@pytest.mark.parametrize(
    ("unscaled", "nodes", "branch"),
    [
        (Model(a=-0.5, monopolar=True), 0, "excited"),
        (Model(a=0.3, trap=1), 1, "ground"),
        (Model(a=-0.02, trap=0.1, monopolar=True), 3, "ground"),
    ],
)
def test_shooting(unscaled, nodes, branch):
    model, mu = shoot(unscaled, nodes)
    result = spectrum(model, method="fd", nodes=nodes, branch=branch, l_max=0, modes=1)
    assert result.state.mu == approx(mu, rel=1e-8)


@pytest.mark.parametrize(("model", "r_max"), [(MODEL, 50), (Model(a=100, trap=1), 9)])
def test_imaginary_time(model, r_max):
    state = spectrum(model, method="fd", l_max=0, modes=1).state
    assert relax(model, r_max).mu == approx(state.mu, abs=1e-9)


def test_imaginary_time_reports_collapse():
    with pytest.raises(ConvergenceError, match="collapsed"):
        relax(Model(a=-1, trap=1), 9)


@pytest.mark.parametrize("solve", [shoot, lambda model: relax(model, 9)])
def test_other_models_are_refused(solve):
    with pytest.raises(InputError, match="dipolar"):
        solve(Model(trap=1, a_dd=0.1))
    with pytest.raises(InputError, match="spherical"):
        solve(Model(trap=(1, 2)))
