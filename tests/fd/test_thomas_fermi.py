"""The Thomas-Fermi limit against closed forms, and against finite differences."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import simpson

from bogolon import ConvergenceError, InputError, Model, critical, scan, spectrum
from bogolon.fd.thomas_fermi.validity import suffices
from bogolon.problems.settings import Settings

LIMIT = {"method": "thomas-fermi"}


def close(value, rel):
    return approx(value, rel=rel, abs=0)


@pytest.mark.parametrize("a", [1e40, 1e100])
def test_the_polytrope(a):
    result = spectrum(Model(a=a, monopolar=True), tol=1e-12, **LIMIT)
    state, R = result.state, np.pi * np.sqrt(a)
    central = np.pi / (4 * R**3)
    assert result.info["radius"] == close(R, 1e-14)
    assert [state.mu, state.energy] == close([-2 / R, -1 / R], 1e-13)
    assert state.r_rms == close(R * np.sqrt(1 - 6 / np.pi**2), 1e-13)
    assert state.central_density == close(central, 1e-13)
    assert np.sinc(state.core_radius / R) == approx(0.5, abs=1e-13)
    assert abs(state.virial) < 1e-13 / R
    s = np.array([0, 0.3, 0.9, 0.99999])
    assert state.psi(R * s) ** 2 == close(central * np.sinc(s), 1e-8)
    assert state.phi(R * s) == close(-2 / R * (1 + np.sinc(s)), 1e-8)
    assert (state.psi(2 * R), state.phi(2 * R)) == close((0, -1 / R), 1e-9)
    assert [mode.kind for mode in result.modes if not mode.omega] == ["gauge", "translation"]
    assert result.stability.stable


@pytest.mark.parametrize("monopolar", [False, True])
def test_stringaris_modes(monopolar):
    result = spectrum(Model(a=1e60, trap=3, monopolar=monopolar), l_max=6, modes=12, **LIMIT)
    assert result.state.mu == close(9 * (15e60 / 9) ** 0.4, 1e-13)
    for m in result.modes:
        assert m.omega == close(6 * np.sqrt(2 * m.n**2 + 2 * m.n * m.l + 3 * m.n + m.l), 1e-12)
        assert (m.theorem_defect is not None) == ((m.l, m.n) in [(0, 0), (1, 0)])


@pytest.mark.parametrize(
    "model",
    [
        *(Model(a=a, trap=1) for a in (1e6, 1e12)),
        *(Model(a=a, monopolar=True) for a in (1e12, 1e22)),
        *(Model(a=1e12, trap=trap, monopolar=True) for trap in (1e-10, 5e-10, 1e-8)),
    ],
)
def test_its_errors_hold_and_are_not_idle(model):
    limit, full = spectrum(model, tol=0.1, **LIMIT), spectrum(model, method="fd")
    for name, error in limit.state.errors.items():
        assert abs(getattr(limit.state, name) - getattr(full.state, name)) < error
    pairs = [(x, y) for x, y in zip(limit.modes, full.modes, strict=True) if x.error]
    assert 0.2 < max(abs(x.omega - y.omega) / x.error for x, y in pairs) < 1


def test_its_functions_are_those_of_finite_differences():
    model = Model(a=1e15, trap=1e-12, monopolar=True)
    limit, full = spectrum(model, tol=1e-2, **LIMIT), spectrum(model, method="fd")
    r = limit.info["radius"] * np.linspace(0, 0.8, 9)
    assert limit.state.psi(r) == close(full.state.psi(r), 1e-5)
    assert limit.state.phi(r) == close(full.state.phi(r), 1e-5)
    for x, y in zip(limit.modes, full.modes, strict=True):
        for sign in 1, -1:
            got, want = (mode.u(r) + sign * mode.v(r) for mode in (x, y))
            assert abs(got - want).max() <= 1e-2 * abs(want).max()
    mode = limit.band(0)[1]
    r, u, v = mode.u.r, mode.u.values, mode.v.values
    assert simpson((u**2 - v**2) * r**2, x=r) == approx(1, abs=0.05)  # the rest is in the layer


@pytest.mark.parametrize("binding", [{"trap": 1}, {"monopolar": True}])
def test_one_method_or_the_other_reaches_every_a(binding):
    chosen = []
    for a in 10.0 ** np.array([3, 5, 7, 9, 11, 13, 17, 21, 23, 25, 40, 80]):
        model = Model(a=a, **binding)
        chosen.append("thomas-fermi" if suffices(model, Settings()) else "fd")
        result = spectrum(model, method=chosen[-1])
        assert all(mode.error <= 1e-7 * mode.omega for mode in result.modes)
        assert max(result.info.get("points", [0])) < 150
    assert chosen == sorted(chosen) and chosen[0] != chosen[-1]


def test_tiny_values_do_not_excuse_it():
    model = Model(a=1e16, monopolar=True)  # every frequency is below 1e-11
    assert not suffices(model, Settings())
    with pytest.raises(ConvergenceError, match="good only to a relative"):
        spectrum(model, **LIMIT)


def test_refusals():
    for a in -0.1, 0, 1e-300, 1:
        with pytest.raises(ConvergenceError, match="strong repulsion"):
            spectrum(Model(a=a, trap=1), **LIMIT)
    with pytest.raises(InputError, match="--method fd"):
        critical(Model(trap=1), **LIMIT)
    with pytest.raises(InputError, match="--method fd"):
        spectrum(Model(a=-0.1, trap=1), branch="excited", **LIMIT)
    assert not suffices(Model(a=1e50, trap=(1, 2)), Settings())
    assert not suffices(Model(a=1e50, trap=1), Settings(nodes=1))


def test_a_scan():
    result = scan(Model(monopolar=True), a=[1, 1e40, 1e60], **LIMIT)
    assert list(result.status) == ["not-converged", "ok", "ok"]
    assert result.mu[1:] == close(-2 / np.pi / np.array([1e20, 1e30]), 1e-13)
