"""Release from the trap, against closed forms, scaling laws and an independent computation."""

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp

import bogolon
from bogolon import Model
from bogolon.fd.general.basis import outer
from bogolon.fd.general.propagation.dilation import Dilated
from bogolon.fd.general.propagation.space import Harmonic


def evolve(model, until, samples=5, **options):
    return bogolon.evolve(model, until, samples=samples, method="fd", **options)


@pytest.mark.parametrize("trap", [(1, 0.02), (1, 1.4, 3)])
def test_an_ideal_gas_spreads_as_the_exact_gaussian(trap):
    model = Model(trap=trap)
    run, gammas = evolve(model, 200, trap=0, tol=1e-7), np.array(model.axes)
    spread = 1 + 2j * gammas * run.t[:, None]
    assert run.rms == pytest.approx(abs(spread) / np.sqrt(2 * gammas), rel=1e-7)
    assert run.energy == pytest.approx(gammas.sum() / 2, rel=1e-7)
    points = np.random.default_rng(1).normal(size=(20, 3)) * run.rms[-1]
    factors = (gammas / np.pi) ** 0.25 / np.sqrt(spread[-1])
    exact = np.prod(factors * np.exp(-gammas * points**2 / (2 * spread[-1])), axis=1)
    assert abs(run.fields[-1](points) / exact - 1).max() < 1e-5
    assert run.central_density[-1] == pytest.approx(abs(factors.prod()) ** 2, rel=1e-6)


def test_without_interactions_each_square_grows_with_its_kinetic_energy():
    """A Thomas-Fermi cloud turns into its Fourier transform, which no scaling follows."""
    model = Model(trap=(1, 0.5), a=10)
    run, state = evolve(model, 10, trap=0, a=0), bogolon.spectrum(model, modes=1, m_max=0).state
    # The virial theorem for each axis gives its kinetic energy.
    kinetic = np.square(model.axes) * np.square(state.rms) - state.parts["contact"] / 2
    exact = np.sqrt(np.square(state.rms) + 4 * kinetic * run.t[:, None] ** 2)
    assert (abs(run.rms / exact - 1).max(axis=1) <= run.error + 1e-7).all()


def test_large_clouds_approach_the_scaling_of_castin_and_dum():
    gammas, until = np.array([1, 1, 0.1]), 20

    def scaling(_, y):
        return [*y[3:], *(4 * gammas**2 / (y[:3] * y[:3].prod()))]

    limit = solve_ivp(scaling, (0, until), [1, 1, 1, 0, 0, 0], rtol=1e-10, atol=1e-10).y[:3, -1]
    misses = []
    for a in 100, 3200:  # μ grows fourfold, and the corrections fall nearly as its square
        run = evolve(Model(trap=(1, 0.1), a=a), until, trap=0, tol=1e-4)
        misses.append(abs(run.rms[-1] / run.rms[0] / limit - 1).max())
    assert misses[1] < 0.01
    assert misses[1] < misses[0] / 6


def test_a_million_atoms_fly_from_a_long_cigar():
    run = evolve(Model(trap=(1, 0.02), a=5000), 100, trap=0, tol=1e-4)
    assert run.status == "completed"
    assert run.rms[-1, 0] / run.rms[0, 0] == pytest.approx(200, rel=0.01)
    assert np.ptp(run.energy) < 1e-4 * run.energy[0]
    assert run.info["evaluations"] < 2000


def test_a_flight_agrees_with_an_independent_computation():
    run = evolve(Model(trap=(1, 0.3), a=2), 0.6, trap=0, tol=1e-7)
    # From a separate program, as are the other values with eight decimals here.
    assert run.rms[-1] == pytest.approx([1.23688675, 1.23688675, 1.94104598], abs=2e-7)


def test_long_range_terms_keep_the_energy_while_the_aspect_ratio_inverts():
    run = evolve(Model(trap=(2, 0.4), a=4, a_dd=3, monopolar=True), 10, trap=0)
    aspect = run.rms[:, 0] / run.rms[:, 2]
    assert aspect[0] < 0.4 and aspect[-1] > 2
    assert np.ptp(run.energy) < 1e-5 * abs(run.energy[0])
    assert run.norm == pytest.approx(1, abs=1e-7)


@pytest.mark.parametrize("lengths", [(1, 1), (0.3, 40), (50, 0.2), (1, 7, 0.1)])
@pytest.mark.parametrize("term", ["dipolar", "monopolar"])
def test_the_long_range_energy_of_a_gaussian_of_any_shape(lengths, term):
    lengths, even = np.array(lengths, float), (0,) * len(lengths)
    space = Harmonic(np.full(len(lengths), 14), [even], (4 - len(even), 1, 1)[: len(even)])
    chosen_at = 30 * lengths * np.linspace(1, 1.4, len(lengths))
    operator, widths = Dilated(space, chosen_at, 8.0), lengths[[0, -2, -1]]
    share = outer(np.exp(-(axis.nodes**2)) for axis in space.grid.axes) / np.pi**1.5
    strengths = {"dipolar": 0.0, "monopolar": 0.0, term: 1.0}
    potential = operator(share[None] / widths.prod(), lengths, strengths)

    def integrand(log):  # 1/k² = ∫ exp(-t k²) dt
        spreads = np.exp(log) + widths**2 / 2
        factor = 1.5 / spreads[2] if term == "dipolar" else 4 * np.pi
        return np.exp(log) * factor / np.sqrt(4 * np.pi * spreads).prod()

    local = (2 * np.pi) ** -1.5 / widths.prod() * (term == "dipolar")
    whole = quad(integrand, -40, 70, epsabs=0, limit=200)[0]
    found = np.sum(space.weights * share * potential)
    assert found == pytest.approx(whole - local, abs=1e-6 * (whole + local))
