"""The compiled core's linear algebra against LAPACK, and its bases against quadrature."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from bogolon.variational.core.engine import Basis, Block, Point

from bogolon import Model, scan
from bogolon.variational import profiles
from bogolon.variational.core.failures import IllConditioned
from bogolon.variational.orbitals import Orbitals
from bogolon.variational.terms import couplings

PAIRS = np.array([0.3, 0.6 + 0.2j, 0.6 - 0.2j, 1.1 + 0.5j, 1.1 - 0.5j])


def symmetric(rng, eigenvalues):
    Q = np.linalg.qr(rng.normal(size=(len(eigenvalues),) * 2))[0]
    return Q * eigenvalues @ Q.T


@pytest.mark.parametrize("definite", [True, False])
@pytest.mark.parametrize("n", [1, 2, 3, 7, 8, 13, 40])
def test_the_modes_of_a_block_are_lapacks(n, definite):
    rng = np.random.default_rng(n)
    minus = symmetric(rng, rng.uniform(0.1 if definite else -1, 3, n))
    plus = symmetric(rng, rng.uniform(-1, 3, n))
    want = np.linalg.eigvals(minus @ plus)
    want = np.sort_complex(want[want.imag >= 0])[:6]
    squares, f = Block(minus, plus, ()).band(6)
    assert squares == pytest.approx(want, abs=1e-11)
    assert minus @ plus @ f == pytest.approx(f * squares, abs=1e-9)


def test_equal_and_scattered_eigenvalues_are_all_found():
    squares, f = Block(np.eye(6), np.diag([5.0, 2, 9, 2, -1, 2]), ()).band(4)
    assert squares.tolist() == [-1, 2, 2, 2] and f.T @ f == pytest.approx(np.eye(4))


@pytest.mark.parametrize("precision", ["float64", "double-double"])
@pytest.mark.parametrize("own", [PAIRS, np.array([0.2, 0.5, 1.3])])
@pytest.mark.parametrize("response", [1.2 * PAIRS, np.array([0.3, 0.7, 1.9, 4])])
def test_a_block_against_quadrature(own, response, precision):
    model, l = Model(a=0.7, trap=1, monopolar=True), 2
    g, home = couplings(model), Basis(0, own, precision)
    point = Point(g, 0.5, precision).relaxed(g, home, None, 1e-20)
    r, step = np.linspace(1e-9, 12, 12001, retstep=True)
    psi = profiles.evaluate(Orbitals(home), point.x[:, None], r)[0] / np.sqrt(4 * np.pi)

    def potential(density, L):
        inside, outside = density * r ** (L + 2), density * r ** (1 - L)
        inside = np.cumsum(inside, axis=-1) - inside / 2
        outside = np.cumsum(outside[..., ::-1], axis=-1)[..., ::-1] - outside / 2
        shells = step * (inside / r ** (L + 1) + outside * r**L) * (r > step / 2)
        return 8 * np.pi * (model.a * density - shells / (2 * L + 1))

    for room in (0, 10**6):  # streamed, and kept
        basis = Basis(l, response, precision, home, room)
        f = profiles.evaluate(Orbitals(basis), np.eye(len(response)), r)
        bra, slope = f * r**2 * step, np.gradient(f, step, axis=1)
        assert bra @ f.T == pytest.approx(np.eye(len(f)), abs=1e-9)
        V = l * (l + 1) / r**2 + r**2 + potential(psi**2, 0) - point.record([], 0)[1]
        want = slope * r**2 * step @ slope.T + bra * V @ f.T
        point.block(basis)
        minus, plus, _ = point.block(basis).arrays()
        assert minus == pytest.approx(want, abs=1e-3)
        assert plus - minus == pytest.approx(2 * bra * psi @ potential(psi * f, l).T, abs=1e-6)


def test_double_double_tells_apart_what_float64_cannot():
    widths = 1.2 ** np.arange(18)
    with pytest.raises(IllConditioned):
        Basis(0, widths, "float64")
    assert 1e17 < Basis(0, widths, "double-double").scaled_condition() < 1e30


@pytest.mark.parametrize("gaussians", [None, 4])
def test_threads_give_the_same_bits(gaussians):
    def work(_):
        a = np.linspace(0.5, -0.5, 40)
        return scan(Model(monopolar=True), a=a, gaussians=gaussians, l_max=1).table.tobytes()

    with ThreadPoolExecutor(3) as pool:
        assert set(pool.map(work, range(3))) == {work(None)}
