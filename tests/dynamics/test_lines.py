"""Signals whose lines are known: none is invented, and each is within its error."""

import numpy as np
import pytest

import bogolon
from bogolon.drivers.evolution.sinusoids import BIN, sinusoids


def signal(exponents, weights, samples=300):
    t = np.linspace(0, 1, samples)
    return 3 + (np.exp(np.outer(t, exponents)) @ weights).real


@pytest.mark.parametrize("seed", range(40))
def test_noisy_lines_are_found_within_their_errors(seed):
    rng = np.random.default_rng(seed)
    samples, count = rng.choice([101, 300, 900]), rng.integers(1, 4)
    omegas = rng.choice(np.arange(20, samples, 3 * BIN), count, replace=False) + rng.random(count)
    exact = 1j * omegas + rng.uniform(-2, 1, count) * rng.integers(0, 2, count)
    weights = rng.uniform(0.2, 1, count) * np.exp(2j * np.pi * rng.random(count))
    size = 10 ** rng.uniform(-9, -2)
    fit, errors = sinusoids(signal(exact, weights, samples) + rng.normal(0, size, samples), 5, 0)
    assert len(errors) == count and (errors < 300 * size).all()
    assert (abs(fit.exponents[:, None] - exact).min(axis=1) < errors).all()


def test_a_long_record_is_fitted_at_some_of_its_samples():
    exact = np.array([7000j, 2100j - 0.5])
    y = signal(exact, [1, 0.1], 12_000) + np.random.default_rng(0).normal(0, 1e-3, 12_000)
    fit, errors = sinusoids(y, 5, 0)
    assert (abs(fit.exponents - exact) < errors).all() and errors.max() < 0.02


def test_noise_alone_has_no_lines():
    for seed in range(20):
        assert not sinusoids(np.random.default_rng(seed).normal(size=200), 5, 0)[1].size


def test_close_lines_are_split_only_if_the_record_tells_them_apart():
    exact = np.array([100j, 100j + 0.4j * BIN])
    clean, noise = signal(exact, [1, 0.5]), np.random.default_rng(0).normal(0, 0.03, 300)
    assert sinusoids(clean, 5, 0)[0].exponents == pytest.approx(exact, abs=1e-8)
    for fit, errors in sinusoids(clean + noise, 5, 0), sinusoids(clean, 5, 0.1):
        assert len(errors) == 1 and abs(fit.exponents[0] - exact[0]) < errors[0]


@pytest.mark.parametrize("drift", [0.3, 1, 2])
def test_a_frequency_that_drifts_is_one_line_that_does_not_grow(drift):
    t = np.linspace(0, 1, 900)
    fit, errors = sinusoids(np.cos(180 * t + drift * (t - 0.5) ** 2), 5, 0)
    assert len(errors) == 1 and fit.exponents.real == 0
    assert abs(fit.exponents.imag - 180) < errors


def test_the_error_covers_that_of_the_run():
    """An ideal gas breathes at twice the trap's frequency, at any amplitude."""
    run = bogolon.evolve(bogolon.Model(trap=1), 6, trap=1.2, tol=1e-3)
    found = bogolon.frequencies(run)
    assert abs(found.lines[0].omega - 4.8) < found.lines[0].error < 0.01 * BIN / 6
    assert found.lines[0].error > bogolon.frequencies(run, run.signals.r2).lines[0].error
    assert f"{found.lines[0].error:.1e}" in str(found)
