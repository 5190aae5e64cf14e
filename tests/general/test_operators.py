"""The basis, the long-range terms and the eigensolver, each against something simpler."""

from itertools import product

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import eval_hermite, factorial

from bogolon import Model, spectrum
from bogolon.fd.general.basis import Basis, outer
from bogolon.fd.general.bdg import band
from bogolon.fd.general.branch import Branch
from bogolon.fd.general.linearisation import Linearisation
from bogolon.fd.general.long_range import LongRange
from bogolon.fd.general.oscillators import Oscillators as Axis
from bogolon.problems.settings import Settings


@pytest.mark.parametrize(("dimension", "order"), [(1, 0), (1, 1), (2, 0), (2, 3), (2, 40)])
@pytest.mark.parametrize(("size", "stretch"), [(60, 0.0), (90, 0.1), (600, 0.0)])
def test_an_axis_has_the_oscillators_levels(dimension, order, size, stretch):
    axis = Axis(dimension, size, 0.8, stretch).of_order(order)
    levels = np.linalg.eigvalsh(axis.kinetic + axis.square)[:3]
    assert levels == pytest.approx(4 * np.arange(3) + 2 * order + dimension, rel=1e-9)


def test_the_functions_are_hermites():
    x, n = np.linspace(-4, 4, 9)[:, None], 2 * np.arange(5) + 1
    want = eval_hermite(n, x) * np.exp(-(x**2) / 2) / np.sqrt(2.0**n * factorial(n) * np.pi**0.5)
    assert Axis(1, 5, 1.0, order=1).at(x.ravel()) == pytest.approx(want * (-1.0) ** (n // 2))


@pytest.mark.parametrize("stretch", [0.0, 0.3])
@pytest.mark.parametrize("widths", [(1, 0.02), (1, 50), (1, 2, 0.5)])
def test_the_energies_of_a_gaussian_density(widths, stretch):
    dimensions = (2, 1) if len(widths) == 2 else (1, 1, 1)
    basis = Basis(tuple(Axis(d, 24, w, stretch) for d, w in zip(dimensions, widths, strict=True)))
    xyz = np.repeat(widths, dimensions)
    density = outer(np.exp(-((a.nodes / a.length) ** 2) / 2) for a in basis.axes)
    density /= np.prod(np.sqrt(2 * np.pi) * xyz)

    def integral(power):  # 1/k² = ∫ exp(-t k²) dt
        def integrand(log_t):
            spread = np.exp(log_t) + xyz**2
            return np.exp(log_t) * np.prod(4 * np.pi * spread) ** -0.5 / (2 * spread[2]) ** power

        return quad(integrand, -50, 80, points=[-8, 0, 8], epsabs=0, epsrel=1e-12, limit=200)[0]

    quartic = np.prod(4 * np.pi * xyz**2) ** -0.5
    want = {"monopolar": 2 * np.pi * integral(0), "dipolar": (3 * integral(1) - quartic) / 2}
    operator = LongRange(basis, {"monopolar": 1.0, "dipolar": 1.0})
    assert operator.energies(density) == pytest.approx(want, rel=2e-8)
    both = np.sum(basis.weights * density * operator(density)) / 2
    assert both == pytest.approx(sum(want.values()), rel=2e-8)


@pytest.mark.parametrize("orders", [(1, 0), (8, 0), (14, 0), (20, 0), (2, 1)])
def test_no_level_is_missed_where_rotons_cross_phonons(orders):
    state = Branch(Settings()).rough(Model(trap=(1, 30), a=3, a_dd=150))
    operator = Linearisation(state, orders)
    plus, minus = (L(np.eye(operator.basis.size)) for L in (operator.plus, operator.minus))
    dense = np.sort(np.linalg.eigvals(minus @ plus).real)
    for count in (2, 7):
        assert band(state, orders, count).squares == pytest.approx(dense[:count], rel=1e-6)


def test_the_fields_solve_the_equations_at_any_point():
    a, gamma = -0.45, np.array([1, 1, 2])
    found = spectrum(Model(trap=(1, 2), a=a), branch="excited", m_max=1, modes=2, tol=1e-10)
    points, h = np.random.default_rng(1).normal(0, 0.3, (6, 3)), 1e-3

    def shifted(f):  # H - μ
        steps = (f(points + step) - f(points) for step in h * np.vstack([np.eye(3), -np.eye(3)]))
        return -sum(steps) / h**2 + (points**2 @ gamma**2 + field - found.state.mu) * f(points)

    field = 8 * np.pi * a * found.state.psi(points) ** 2
    assert np.abs(shifted(found.state.psi)).max() < 2e-3
    assert {mode.kind for mode in found.modes} == {"gauge", "stable", "unstable"}
    for mode in found.modes:
        omega, u, v = complex(mode.omega, mode.growth), mode.u(points), mode.v(points)
        assert shifted(mode.u) + field * (u + v) == pytest.approx(omega * u, abs=2e-2)
        assert shifted(mode.v) + field * (u + v) == pytest.approx(-omega * v, abs=2e-2)


def test_the_fields_are_normalised_and_have_their_symmetry():
    found = spectrum(Model(trap=(1, 2), a=3, a_dd=2), m_max=2, modes=2, tol=1e-5)
    x = np.arange(-5.25, 5.3, 0.3)
    mesh = np.stack(np.meshgrid(x, x, x / 1.5, indexing="ij"), axis=-1)
    cell, point = 0.3**3 / 1.5, np.array([0.4, 0.3, 0.2])
    assert np.sum(found.state.psi(mesh) ** 2) * cell == pytest.approx(1, abs=1e-6)
    for m, (parity, sign) in product((0, 1, 2), [("+", 1), ("-", -1)]):
        mode = found.band(f"{m}{parity}")[1]
        norm = np.sum(np.abs(mode.u(mesh)) ** 2 - np.abs(mode.v(mesh)) ** 2) * cell
        assert norm == pytest.approx(1, abs=1e-5)
        assert mode.u([-0.3, 0.4, -0.2]) == pytest.approx(1j**m * sign * mode.u(point))
