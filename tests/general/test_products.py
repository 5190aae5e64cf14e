"""The compiled products against einsum, and the oscillator functions against SciPy's."""

import numpy as np
import pytest
from bogolon.fd.general.products import Cubic, Product
from bogolon.results.laguerre import oscillators
from scipy.special import eval_genlaguerre, gamma


def applied(matrices, array):
    rule = {2: "ia,jb,...ab->...ij", 3: "ia,jb,kc,...abc->...ijk"}[len(matrices)]
    return np.einsum(rule, *matrices, array, optimize=True)


@pytest.mark.parametrize("seed", range(20))
def test_products_of_any_shapes(seed):
    rng = np.random.default_rng(seed)
    old, new = rng.integers(1, 9, (2, 2 + seed % 2))
    there = [rng.normal(size=shape) for shape in zip(new, old, strict=True)]
    back = [rng.normal(size=matrix.shape).T for matrix in there]
    pair, weights = rng.normal(size=(*old[::-1], 2)).T, rng.normal(size=new)  # not contiguous
    product, values = Product(there), applied(there, pair)
    assert product(pair) == pytest.approx(values)
    assert product(pair[:0]).shape == (0, *new)
    found = product.weighted(pair, weights, Product(back))
    assert found == pytest.approx(applied(back, weights * values))
    kept = np.sort(rng.choice(old.prod(), (old.prod() + 1) // 2, replace=False))
    c, cubic = np.zeros(old, complex), Cubic(product, Product(back), kept)
    for _ in range(2):  # the first call must leave nothing behind
        c.flat[kept] = rng.normal(size=(len(kept), 2)) @ [1, 1j]
        phi, (cube, peak) = applied(there, c), cubic(c.take(kept))
        assert cube == pytest.approx(applied(back, abs(phi) ** 2 * phi).take(kept))
        assert peak == pytest.approx(abs(phi).max() ** 2)
    squares, units = [rng.normal(size=(n, n)) for n in old], [np.eye(n) for n in old]
    terms = [applied([*units[:i], m, *units[i + 1 :]], pair) for i, m in enumerate(squares)]
    assert Product(squares).summed(pair) == pytest.approx(sum(terms))


def test_arrays_that_do_not_fit_are_refused():
    product = Product([np.ones((3, 2)), np.ones((5, 4))])
    for array in np.ones((4, 2)), np.ones(8), np.ones((2, 4), complex):
        with pytest.raises(ValueError, match="real array"):
            product(array)
    with pytest.raises(ValueError, match="lead back"):
        product.weighted(np.ones((2, 4)), np.ones((3, 5)), product)
    with pytest.raises(ValueError, match="square"):
        product.summed(np.ones((2, 4)))
    with pytest.raises(ValueError, match="indices"):
        Cubic(product, Product([np.ones((2, 3)), np.ones((4, 5))]), np.array([0, 8]))


@pytest.mark.parametrize(("dimension", "order"), [(1, 0), (1, 1), (2, 0), (2, 7)])
def test_oscillator_functions(dimension, order):
    s, n, alpha = np.array([0, -0.3, 2, 19])[:, None], np.arange(120), order + dimension / 2 - 1
    norm = np.sqrt(2 * gamma(n + 1) / gamma(n + alpha + 1))
    want = norm * s**order * eval_genlaguerre(n, alpha, s**2) * np.exp(-(s**2) / 2)
    assert oscillators(dimension, order, 120, s[:, 0]) == pytest.approx(want, abs=1e-12)
