"""K, h and ż in mpmath."""

import numpy as np
import pytest
from mpmath import mp

import bogolon
from bogolon.multiprecision import Flow

MODEL = bogolon.Model(a=-0.3, trap=0.7, monopolar=True)


def floats(matrix):
    return np.array(matrix.tolist(), dtype=complex).squeeze()


@pytest.mark.parametrize(("gaussians", "l_max"), [(3, 0), (2, 1), (1, 2)])
def test_it_agrees_with_the_kernels(gaussians, l_max):
    compiled, precise = bogolon.Flow(MODEL, gaussians, l_max), Flow(MODEL, gaussians, l_max)
    z = np.random.default_rng(l_max).uniform(-0.3, 0.3, (compiled.size, 2)) @ [1, 1j]
    z[gaussians : 2 * gaussians] += 2.0 ** np.arange(gaussians)
    for ours, theirs in zip(precise.assemble(z), compiled.assemble(z), strict=True):
        np.testing.assert_allclose(floats(ours), theirs, rtol=1e-12, atol=1e-13)
    np.testing.assert_allclose(floats(precise.velocity(z)), compiled.velocity(z), rtol=1e-8)


def test_the_oscillator_to_200_digits():
    """A Gaussian is exact there: i Ȧ = 4A² - trap² and i γ̇ = -6A."""
    before = mp.dps
    velocity = Flow(bogolon.Model(trap=2.0), 1, digits=200).velocity([0, "0.3"])
    assert mp.dps == before
    with mp.workdps(210):
        A = mp.mpf("0.3")
        assert mp.norm(velocity - mp.matrix([6j * A, -1j * (4 * A**2 - 4)])) < mp.mpf("1e-200")


def test_it_confirms_double_double_where_float64_gives_up():
    z = np.concatenate([np.ones(6), 1.3 ** np.arange(6)])
    with pytest.raises(bogolon.ConvergenceError):
        bogolon.Flow(MODEL, 6, precision="float64").velocity(z)
    compiled = bogolon.Flow(MODEL, 6, precision="double-double").velocity(z)
    np.testing.assert_allclose(compiled, floats(Flow(MODEL, 6).velocity(z)), rtol=1e-12)


@pytest.mark.parametrize("z", [[0], [0, -1], [0, float("nan")], [0, "x"], None, [0, [1]]])
def test_a_bad_z_is_refused(z):
    with pytest.raises(bogolon.InputError):
        Flow(MODEL, 1).assemble(z)


def test_equal_widths_are_singular():
    with pytest.raises(bogolon.ConvergenceError, match="singular"):
        Flow(MODEL, 2).velocity([0, 0, 1, 1])


@pytest.mark.parametrize("model", [{"trap": (1, 2)}, {"trap": 1, "a_dd": 0.1}])
def test_a_model_that_it_lacks_is_refused(model):
    with pytest.raises(bogolon.InputError, match="only spherical"):
        Flow(bogolon.Model(**model), 1)


def test_it_refuses_what_it_lacks():
    pair = bogolon.Mixture(components=[{"a": 1, "trap": 1}] * 2, a12=0.5)
    for model, what in (pair, "mixtures"), (bogolon.Model(trap=(1, 1), lhy=5), "the lhy term"):
        with pytest.raises(bogolon.InputError, match=f"lacks {what}"):
            Flow(model, 1)
