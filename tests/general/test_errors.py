"""A seeded sweep: every value lies within its own error of a much finer run."""

import numpy as np
import pytest

from bogolon import Model, critical, spectrum

KINDS = ("repulsive", "attractive", "dipolar", "metastable", "gravitating", "triaxial")


def drawn(kind, rng):
    def spread(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    aspect, sign = spread(0.02, 50), rng.choice([1, -0.5])
    match kind:
        case "repulsive":
            return Model(trap=(1, aspect), a=spread(0.1, 300))
        case "attractive":
            return Model(trap=(1, aspect), a=-spread(0.02, 0.15))
        case "dipolar":
            return Model(trap=(1, aspect), a=(a := spread(0.1, 50)), a_dd=sign * a * rng.uniform())
        case "metastable":
            return Model(trap=(1, spread(6, 20)), a=spread(0.1, 2), a_dd=spread(2, 6))
        case "gravitating":
            trap = rng.permutation([0, spread(0.01, 1)])
            return Model(trap=trap, a=rng.uniform(0, 3), a_dd=0.2 * sign, monopolar=True)
    return Model(trap=(1, spread(0.3, 3), spread(0.3, 3)), a=spread(0.1, 3))


def seeds(quick, total):
    slow = (pytest.param(seed, marks=pytest.mark.slow) for seed in range(quick, total))
    return [*range(quick), *slow]


def assert_state_within_errors(state, finer):
    for name, error in state.errors.items():
        assert getattr(state, name) == pytest.approx(getattr(finer, name), abs=error), name


@pytest.mark.parametrize("seed", seeds(5, 48))
def test_spectra(seed):
    rng = np.random.default_rng(seed)
    model, tol = drawn(KINDS[seed % len(KINDS)], rng), 10.0 ** -rng.integers(3, 7)
    options = {"modes": 1} if model.symmetry == "triaxial" else {"modes": 3, "m_max": 1}
    found, finer = (spectrum(model, tol=t, **options) for t in (tol, tol / 1000))
    assert_state_within_errors(found.state, finer.state)
    assert (np.abs(np.subtract(found.state.rms, finer.state.rms)) <= found.info["rms_errors"]).all()
    for mode, other in zip(found.modes, finer.modes, strict=True):
        assert abs(mode.omega - other.omega) <= mode.error <= tol * max(1, mode.omega)


def assert_state_alone_within_errors(model, tol):
    found, finer = (spectrum(model, modes=0, tol=t) for t in (tol, max(tol / 1000, 2e-10)))
    assert_state_within_errors(found.state, finer.state)
    assert (np.abs(np.subtract(found.state.rms, finer.state.rms)) <= found.info["rms_errors"]).all()


@pytest.mark.parametrize("seed", seeds(8, 120))
def test_states_in_a_foretold_basis(seed):
    rng = np.random.default_rng(seed)
    trap = (1, *np.exp(rng.uniform(-1, 1, 2) if seed % 3 == 0 else rng.uniform(-3, 3, 1)))
    a = np.exp(rng.uniform(-3, 7 if seed % 3 else 4))
    more = [{}, {"a_dd": a * rng.uniform(-0.5, 1)}, {"lhy": 10 * a}, {"charge": seed % 3}]
    assert_state_alone_within_errors(
        Model(trap=trap, a=a, **more[seed % 4]), 10 ** -rng.uniform(3, 7)
    )


@pytest.mark.parametrize(
    ("model", "tol"),
    [
        (Model(trap=(1, 1.0734), a=596.97, a_dd=550.99), 7.3e-8),
        (Model(trap=(1, 0.35463), a=875.9, a_dd=598.09), 6.5e-6),
        (Model(trap=(1, 8.8966), a=221.59, charge=3), 8.5e-7),
        (Model(trap=(1, 14.256), a=6.9843, a_dd=-0.15478, charge=2), 7.5e-7),
    ],
)
def test_slow_tails_on_which_two_bases_may_agree_by_chance(model, tol):
    assert_state_alone_within_errors(model, tol)


@pytest.mark.parametrize("a", [-0.1, 30])
def test_the_loosest_tolerance(a):
    assert_state_alone_within_errors(Model(trap=(1, 2), a=a), 0.1)


@pytest.mark.parametrize("seed", seeds(0, 8))
def test_thresholds(seed):
    rng = np.random.default_rng(seed)
    model = drawn(KINDS[1 + seed % 4], rng)
    found, finer = (critical(model, tol=tol) for tol in (1e-4, 1e-7))
    assert found.a_crit == pytest.approx(finer.a_crit, abs=found.error)
    assert_state_within_errors(found.state, finer.state)


def test_a_spectrum_is_the_same_on_any_number_of_cores(monkeypatch):
    monkeypatch.setattr("bogolon.threads.cores", lambda: 3)
    monkeypatch.setattr("bogolon.fd.general.bdg.THREADED", 0)
    found = []
    for threads in "1", "3":
        monkeypatch.setenv("OMP_NUM_THREADS", threads)
        result = spectrum(Model(trap=(1, 1.3, 2), a=1, a_dd=1.5), modes=2, tol=1e-4, method="fd")
        found.append([(mode.omega, mode.error) for mode in result.modes])
    assert len(found[0]) == 16
    assert found[0] == found[1]
