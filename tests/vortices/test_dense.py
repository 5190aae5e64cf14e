"""The vortex of a round trap in two dimensions, against all eigenvalues of a dense matrix."""

from functools import cache

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import jn_zeros, jv, roots_legendre

from bogolon import Model, spectrum

RADIUS, FUNCTIONS = 10.0, 110
NOISE = 2e-9  # of the dense eigenvalues
NODES, WEIGHTS = roots_legendre(330)
R = RADIUS * (NODES + 1) / 2
AREA = np.pi * RADIUS * WEIGHTS * R


@cache
def disc(winding):
    """Bessel functions as [r, n], and the oscillator's Hamiltonian in them."""
    k = jn_zeros(abs(winding), FUNCTIONS) / RADIUS
    f = jv(abs(winding), np.outer(R, k))
    f /= np.sqrt(AREA @ f**2)
    return f, np.diag(k**2) + f.T * (AREA * R**2) @ f


class Dense:
    """At g = 4πa, by Newton's method from the ideal gas."""

    def __init__(self, S, g):
        f, H = disc(S)
        levels, vectors = np.linalg.eigh(H)
        mu, c = levels[0], vectors[:, 0]
        for step in [*g * np.linspace(0, 1, 25) ** 2, *[g] * 6]:
            n = f.T * (AREA * 2 * step * (f @ c) ** 2) @ f
            L = H + n - mu * np.eye(FUNCTIONS)
            jacobian = np.block([[L + 2 * n, -c[:, None]], [c, 0]])
            change = np.linalg.solve(jacobian, np.append(L @ c, (c @ c - 1) / 2))
            c, mu = c - change[:-1], mu - change[-1]
        assert abs(change).max() < 1e-11
        self.S, self.mu, self.field = S, mu, 2 * g * (f @ c) ** 2
        self.energy = mu - c @ n @ c / 2

    def matrix(self, m):
        (f, A), (g, B) = disc(self.S + m), disc(self.S - m)
        A, B = (
            H + x.T * (2 * AREA * self.field) @ x - self.mu * np.eye(FUNCTIONS)
            for x, H in ((f, A), (g, B))
        )
        X = f.T * (AREA * self.field) @ g
        return np.block([[A, X], [-X.T, -B]])

    def omegas(self, m):
        """Those of positive norm and those that grow, ascending."""
        omega, w = np.linalg.eig(self.matrix(m))
        norms = np.repeat([1, -1], FUNCTIONS) @ abs(w) ** 2
        kept = omega[np.where(omega.imag == 0, norms > 0, omega.imag > 0)]
        return kept[np.argsort(kept.real)]

    def growth(self, m):
        return np.linalg.eigvals(self.matrix(m)).imag.max()


def vortex(S, g, **options):
    return spectrum(Model(a=g / (4 * np.pi), trap=1, dimensions=2, charge=S), **options)


def agree(S, g, **options):
    found, dense = vortex(S, g, **options), Dense(S, g)
    assert abs(found.state.mu - dense.mu) <= found.state.errors["mu"] + NOISE
    bands = {m: dense.omegas(m) for m in range(-3 * abs(S) - 3, 3 * abs(S) + 4)}
    for mode in found.modes:
        if mode.kind != "gauge":
            omega, exact = complex(mode.omega, mode.growth), bands[mode.m]
            if mode.m == 0:  # rounding splits the gauge mode at will
                exact = np.append(0, exact[abs(exact) > 1e-3])
            assert abs(omega - exact[mode.n]) <= mode.error + NOISE * max(1, abs(omega)), mode
            assert mode.error <= found.settings.tol * max(1, abs(omega))
    del bands[0]
    growths = {m: band.imag.max() for m, band in bands.items()}
    verdict = found.stability
    assert verdict.stable == (max(growths.values()) == 0)
    assert verdict.growth == pytest.approx(max(growths.values()), abs=10 * found.settings.tol)
    assert verdict.stable or growths[verdict.m] == pytest.approx(max(growths.values()))
    assert verdict.anomalous
    if found.stabilising_rotation is not None:
        rates = [w.real / m for m, band in bands.items() for w in band if w.real < 0]
        assert found.stabilising_rotation == pytest.approx(max(rates, key=abs), abs=1e-5)
    return found


def sweep(seed):
    random = np.random.default_rng(seed)
    S = int(random.choice([-3, -2, 1, 2, 3, 4, 5, 6]))
    g = 10 ** random.uniform(-1, 2.8) if random.random() < 0.8 else random.uniform(-12, 0)
    agree(S, g, m_max=int(random.integers(5)), modes=int(random.integers(1, 6)))


@pytest.mark.parametrize("seed", [1])
def test_no_mode_is_missed_and_each_is_within_its_error(seed):
    sweep(seed)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, *range(2, 60)])
def test_a_longer_sweep(seed):
    sweep(seed)


@pytest.mark.slow
@pytest.mark.parametrize(("S", "g"), [(8, 0.01), (-9, 40), (12, 300), (20, 5)])
def test_high_charges(S, g):
    agree(S, g, m_max=4, modes=3, tol=1e-6)


@pytest.mark.parametrize(("g", "side"), [(36.75, -1), (143.89, 1), (198.05, -1)])
def test_the_double_vortex_splits_in_windows(g, side):
    """No listed sector shows them."""
    assert vortex(2, g - 0.02 * side, m_max=0, modes=1, tol=1e-5).stability.stable
    verdict = vortex(2, g + 0.02 * side, m_max=0, modes=1, tol=1e-5).stability
    assert not verdict.stable and abs(verdict.m) == 2


@pytest.mark.slow
@pytest.mark.parametrize("distance", [1e-1, 1e-3, -1e-3, -1e-1])
@pytest.mark.parametrize("near", [36.75, 143.89])
def test_errors_hold_beside_a_collision(near, distance):
    edge = brentq(lambda g: (Dense(2, g).growth(2) > 0) - 0.5, near - 0.1, near + 0.1, xtol=1e-6)
    agree(2, edge + distance, m_max=2, modes=3, tol=1e-6)


@pytest.mark.parametrize(("S", "g"), [(2, 20), (-1, 50)])
def test_u_and_v_solve_the_equations(S, g):
    found, dense = vortex(S, g, m_max=2, modes=2, tol=1e-9), Dense(S, g)
    ray, angle = np.outer(R, [1, 0]), 0.4
    turned = np.outer(R, [np.cos(angle), np.sin(angle)])
    for mode in found.modes:
        m, u, v = mode.m, mode.u(ray), mode.v(ray)
        assert mode.u(turned) == pytest.approx(u * np.exp(1j * (m + S) * angle))
        assert mode.v(turned) == pytest.approx(v * np.exp(1j * (m - S) * angle))
        w = np.append(AREA * u @ disc(S + m)[0], AREA * v @ disc(S - m)[0])
        assert abs(dense.matrix(m) @ w - complex(mode.omega, mode.growth) * w).max() < 1e-3
        sizes = AREA @ abs(u) ** 2, AREA @ abs(v) ** 2
        stable = mode.kind == "stable"
        assert sizes[0] - sizes[1] == pytest.approx(float(stable), abs=1e-5)
        assert stable or sum(sizes) == pytest.approx(1)


def test_the_rate_above_which_the_vortex_has_less_energy():
    found = vortex(-2, 60, modes=0)
    assert found.angular_momentum == -2
    rate = (Dense(2, 60).energy - Dense(0, 60).energy) / -2
    assert found.critical_rotation == pytest.approx(rate, abs=1e-6)
