"""Gaussians with a user's terms, against the grid, closed forms and quadrature.

The default run compiles one kernel. The slow tests share a few more through their constants.
"""

from math import pi, sqrt

import numpy as np
import pytest
from scipy.integrate import quad

import bogolon
from bogolon import ConvergenceError, Model, NoStateError
from bogolon.runtime import loader
from bogolon.verification import kernels, stated

slow = pytest.mark.slow
FEW = {"l_max": 2, "modes": 3}


def well(c=0.0, k=0.0, b=1.0, d=0.0, j=2.0, **others):
    constants = {"c": c, "k": k, "b": b, "d": d, "j": j}
    return Model(potential="c*r**k*exp(-b*r**2) + d*r**j", constants=constants, **others)


def cube(c, **others):
    return Model(energy_density="c*n**3", constants={"c": c}, **others)


def assert_within_errors(got, want):
    assert [(x.l, x.n, x.kind) for x in got.modes] == [(x.l, x.n, x.kind) for x in want.modes]
    for x, y in zip(got.modes, want.modes, strict=True):
        assert abs(x.omega - y.omega) <= x.error + y.error
    assert got.state.errors.keys() == want.state.errors.keys()
    for name, error in got.state.errors.items():
        miss = abs(getattr(got.state, name) - getattr(want.state, name))
        assert miss <= error + want.state.errors[name], name
    tol = got.settings.tol
    assert got.state.parts == pytest.approx(want.state.parts, abs=10 * tol, rel=10 * tol)
    assert got.state.virial == pytest.approx(0, abs=100 * tol)
    assert got.emission_threshold == pytest.approx(want.emission_threshold, abs=10 * tol)


def test_one_gaussian_in_a_coulomb_field_has_its_closed_form():
    state = bogolon.spectrum(well(d=-1, j=-1, monopolar=True), gaussians=1, modes=0).state
    pull = 2 * sqrt(2 / pi) + 2 / sqrt(pi)  # E = 3A - pull √A
    assert state.energy == pytest.approx(-(pull**2) / 12, rel=1e-13)


def test_one_gaussian_is_stationary_by_quadrature():
    model = well(-4, 0.7, 1.3, 0.2, 3, trap=0.5, a=0.4)
    found = bogolon.spectrum(model, gaussians=1, modes=0)

    def energy(A):
        def shell(r):
            n = (2 * A / pi) ** 1.5 * np.exp(-2 * A * r * r)
            return 4 * pi * r * r * n * (r * r / 4 + model.external([r, 0, 0]) + 1.6 * pi * n)

        return 3 * A + quad(shell, 0, 12, epsabs=1e-13, epsrel=1e-13)[0]

    (A,) = found.info["widths"]
    assert found.state.energy == pytest.approx(energy(A), rel=1e-11)
    assert energy(A * 1.0001) == pytest.approx(energy(A * 0.9999), abs=1e-10)
    assert found.state.virial == pytest.approx(0, abs=1e-12)


def test_a_scan_over_a_width_compiles_nothing_more_and_agrees_with_the_grid(monkeypatch):
    model, how = well(-5, trap=1, a=1), {"l_max": 1, "modes": 2}
    gaussians = {"method": "variational", "precision": "float64", "tol": 1e-4, **how}
    bogolon.spectrum(model, **gaussians)
    monkeypatch.setattr(loader, "_build", lambda spec, _: pytest.fail(f"it built {spec.name}"))
    points = list(bogolon.scan(model, range={"b": np.linspace(0.8, 1.6, 12)}, jobs=1, **gaussians))
    assert "interpolation_nodes" in points[4].info
    assert_within_errors(points[4], bogolon.spectrum(points[4].model, **how))


def test_what_holds_no_state_is_refused():
    with pytest.raises(NoStateError, match="falls without bound"):
        bogolon.spectrum(well(d=-1, j=4, trap=1), gaussians=1)
    with pytest.raises(NoStateError, match="no ground state"):
        bogolon.spectrum(well(-10, a=30), gaussians=1)


@slow
@pytest.mark.parametrize(
    "model",
    [
        well(-30, 0, 40, trap=1, a=1),  # far narrower than the cloud
        well(5, 0, 2, trap=1, a=30),  # in a Thomas-Fermi cloud
        well(-10, a=0.2),  # with a continuum
        well(d=-2, j=-1, a=0.3),  # with a cusp and a Rydberg series
        well(d=1, j=0.5, a=1),
        well(d=1, j=3, a=-0.2),
        well(-6, 2, 0, 1, 4, a=1),  # a shell
        cube(4, trap=1, a=-0.8),
        cube(4, a=-1.2),  # a droplet
    ],
    ids=repr,
)
def test_converged_spectra_lie_within_their_errors_of_the_grid(model):
    got = bogolon.spectrum(model, method="variational", tol=1e-5, **FEW)
    assert_within_errors(got, bogolon.spectrum(model, method="fd", tol=1e-8, **FEW))


@slow
def test_what_converges_too_slowly_says_why():
    with pytest.raises(ConvergenceError, match=r"cusp that r\*\*-1.5 makes"):
        bogolon.spectrum(well(d=-0.5, j=-1.5, trap=1), method="variational", tol=1e-9, modes=0)
    with pytest.raises(ConvergenceError, match="another well"):
        bogolon.spectrum(
            well(-5e-14, 30, 0.6, trap=1, a=0.1), method="variational", tol=1e-4, l_max=1, modes=3
        )
    with pytest.raises(NoStateError, match="continuum"):
        bogolon.spectrum(well(-10, a=30), gaussians=4)


@slow
def test_folds():
    model = well(-5, trap=1)
    want = bogolon.critical(model, method="fd", tol=1e-8).a_crit
    assert bogolon.critical(model, method="variational").a_crit == pytest.approx(want, abs=1e-7)
    assert bogolon.critical(model, gaussians=6).a_crit == pytest.approx(want, abs=1e-6)
    # A cubic-quintic soliton in three dimensions needs the norm 189.46, here (8πa)² / √(3c).
    a = bogolon.critical(cube(4), method="variational", tol=1e-6).a_crit
    assert (8 * pi * a) ** 2 / sqrt(12) == pytest.approx(189.46, abs=0.01)


@slow
def test_of_two_minima_spectrum_and_scan_take_the_lower():
    how = {"gaussians": 4, "l_max": 0, "modes": 2, "tol": 1e-6}
    points = list(bogolon.scan(cube(0.2, trap=1), a=np.linspace(-0.45, -0.62, 18), jobs=1, **how))
    alone = [bogolon.spectrum(point.model, **how).state.energy for point in points]
    assert [point.state.energy for point in points] == pytest.approx(alone, abs=1e-5)
    assert points[0].state.r_rms > 3 * points[-1].state.r_rms


@slow
@pytest.mark.parametrize(
    "model", [well(-5, 0.5, 1, -0.3, -1, trap=1, a=1), cube(4, trap=1, a=-0.8)]
)
def test_mpmath_repeats_the_spectrum_and_the_kernels(model):
    assert bogolon.check(bogolon.spectrum(model, gaussians=3, l_max=2), 30).digits >= 9
    rows = [row for spec in stated.kernels(model) for row in kernels.check(spec)]
    assert {row.verdict for row in rows} == {"holds"}


@slow
def test_the_flow_has_the_exact_jacobian():
    model = well(-5, 0.5, 1, 0.3, 3, trap=1, a=-0.1, energy_density="n**2")
    got, want = (
        [x.omega for x in bogolon.spectrum(model, gaussians=2, l_max=1, jacobian=how).modes]
        for how in ("finite-difference", "exact")
    )
    assert got == pytest.approx(want, rel=1e-6)


@slow
def test_a_breathing_dimple_in_time_agrees_with_the_grid():
    model = Model(trap=1, a=0.3, potential="-(2 + sin(3*t))*exp(-r**2*(1 + t/4))")
    got, want = (
        bogolon.evolve(model, until=2, samples=9, method=method, tol=1e-4)
        for method in ("variational", "fd")
    )
    assert np.ptp(want.r2) > 0.05
    assert got.r2 == pytest.approx(want.r2, abs=2e-4)
    assert got.energy == pytest.approx(want.energy, abs=5e-4)
