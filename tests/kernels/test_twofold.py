"""Double-double arithmetic against mpmath."""

import mpmath
import numpy as np
import pytest

from bogolon.runtime import twofold
from bogolon.runtime.twofold import rounded, widened


@pytest.fixture(autouse=True)
def digits():
    with mpmath.workdps(60):
        yield


def exactly(x):
    hi = rounded(x)
    return np.vectorize(lambda a, b: mpmath.mpc(a) + mpmath.mpc(b))(hi, rounded(x - hi))


def sample(seed, shape, kind):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=shape) + (1j * rng.normal(size=shape) if kind is complex else 0)
    return widened(values) / 0.3  # fills the low words


def assert_close(got, want, scale=1):
    assert abs((exactly(got) - want) / scale).max() < 2e-30


@pytest.mark.parametrize("kind", [float, complex])
def test_arithmetic(kind):
    x, y = sample(0, (5, 7), kind), sample(1, (7,), float)
    X, Y = exactly(x), exactly(y)
    assert_close(x + y, X + Y)
    assert_close(x - y, X - Y)
    assert_close(x * y, X * Y, X * Y)
    assert_close(y / x, Y / X, Y / X)
    assert_close(x @ x.T, X @ X.T, 100)
    assert_close(x.real, np.vectorize(mpmath.re)(X))


@pytest.mark.parametrize("kind", [float, complex])
def test_exp_and_log(kind):
    x = sample(2, (40,), kind)
    want = np.vectorize(mpmath.exp)(exactly(x))
    assert_close(twofold.exp(x), want, want)
    assert_close(twofold.log(x * x), np.vectorize(mpmath.log)(exactly(x * x)))
    assert rounded(twofold.exp(widened(np.array([-1e4 + 0j])))) == 0
