"""Damped sinusoids in evenly spaced samples, each with its error. The record lasts from 0 to 1.

The matrix pencil method proposes exponents, and least squares refines them. A line that the
residual could feign, or that it leaves unresolved from a stronger one, is dropped.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bogolon.problems.starts import Array

WIDEST_PENCIL = 200
MOST_SAMPLES = 4000  # in the least squares
FAINTEST = 1e-4  # of the strongest component; fainter ones count as noise
ROUNDING = 1e-14  # of the largest sample
BIN = 2 * np.pi  # what a Fourier transform resolves
NEARBY = 3  # bins on either side of a line, in which the residual counts as its noise
SIGMAS = 5  # of that noise: a line's error
RESOLVED = 30  # times their errors: how far apart two lines within a bin must be
SPARE = 15  # lines that are fitted but not listed, since they would pull at the others
MOST_STEPS = 30


class Record:
    """The samples to fit."""

    def __init__(self, y: Array) -> None:
        self.length = len(y)
        self.taken = _some(len(y), MOST_SAMPLES)
        self.t, self.y = self.taken[:, None] / (len(y) - 1), y[self.taken]


class Fit(NamedTuple):
    """y ≈ offset + Σ Re(weights exp(exponents t)), the strongest first."""

    exponents: Array  # growth + i omega
    offset: float
    weights: Array
    parts: Array  # [t, line]
    rest: Array
    slopes: Array  # [t, parameter]: by each growth, each omega, and then the linear parameters


def sinusoids(y: Array, count: int, uncertainty: float) -> tuple[Fit, Array]:
    """With the error of each exponent, if each sample may be off by `uncertainty`.

    A growth that is within its error is 0.
    """
    record = Record(y)
    fit = _refined(record, _telling(record, _pencil(y), count + SPARE))
    finest = fit.exponents
    while True:
        s, gain = fit.exponents, np.linalg.norm(_inverse(fit), axis=1)
        errors = SIGMAS * _noise(record, fit) * gain
        total = errors + gain * uncertainty * np.sqrt(len(record.y))
        vague = np.flatnonzero(errors > np.maximum(BIN, abs(s.real) / 2))
        if len(s) == 1 and fit.rest.std() < y.std() / 2:
            break  # however vague, as a drift is, this is most of the signal
        dropped = vague[len(vague) * 2 // 3 :]  # without the weakest, the others may be clear
        if not dropped.size:
            dropped = np.flatnonzero(_blended(s, np.fmax(RESOLVED * errors, total)))
        if not dropped.size:
            break
        fit = _refined(record, np.delete(s, dropped))
    # A line that has taken in its neighbours has moved.
    total += abs(s[:, None] - finest).min(axis=1, initial=np.inf)
    growth = s.real
    level = (abs(growth) < np.fmin(np.fmax(total, errors), 1)) & (s.imag > 0)
    exponents = fit.exponents - level * growth
    final = _fit(record, exponents)
    order = [exponents.tolist().index(s) for s in final.exponents.tolist()]
    return final, (total + level * abs(growth))[order]


def _some(count: int, most: int) -> Array:
    """Indices of all, or of so many: uneven, lest the choice alias two lines."""
    return np.sort(np.random.default_rng(0).permutation(count)[:most])


def _pencil(y: Array) -> Array:
    windows = sliding_window_view(y, len(y) // 3 + 1)
    windows = windows[_some(len(windows), WIDEST_PENCIL)]
    _, s, Vh = np.linalg.svd(windows - windows.mean(axis=0), full_matrices=False)  # no offset
    floor = max(FAINTEST * s[0], ROUNDING * abs(y).max() * np.sqrt(windows.size))
    if len(s) > 2 * SPARE:  # then the last quarter is noise
        floor = max(floor, SIGMAS * s[-len(s) // 4])
    V = Vh[s > floor][: len(s) - 1].T
    if not V.size:
        return np.zeros(0, complex)
    poles = np.linalg.eigvals(np.linalg.lstsq(V[:-1], V[1:], rcond=None)[0]).astype(complex)
    return np.log(poles[(poles.imag >= 0) & (poles != 0)]) * (len(y) - 1)


def _telling(record: Record, exponents: Array, count: int) -> Array:
    """One by one, those that explain most of what is left."""
    terms = np.exp((record.t - (exponents.real > 0)) * exponents)
    terms -= terms.mean(axis=0)
    terms /= np.linalg.norm(terms, axis=0) + 1e-300
    chosen: list[int] = []
    while len(chosen) < min(count, len(exponents)):
        shares = abs(_fit(record, exponents[chosen]).rest @ terms)
        shares[chosen] = -1
        chosen.append(int(shares.argmax()))
    return exponents[chosen]


def _fit(record: Record, exponents: Array) -> Fit:
    t, y = record.t, record.y
    # Each term is taken relative to its largest value, at either end.
    peaks = exponents.real > 0
    terms = np.exp((t - peaks) * exponents)
    basis = np.c_[np.ones(len(y)), terms.real, terms.imag]
    solution = np.linalg.lstsq(basis, y, rcond=None)[0]
    cosines, sines = np.split(solution[1:], 2)
    weights = cosines - 1j * sines
    order = np.argsort(-(terms * weights).real.std(axis=0))
    parts = (terms * weights)[:, order]
    change = parts * (t - peaks[order])
    return Fit(
        exponents[order],
        float(solution[0]),
        (weights * np.exp(-1.0 * peaks * exponents))[order],
        parts.real,
        y - basis @ solution,
        np.c_[change.real, -change.imag, basis],
    )


def _inverse(fit: Fit) -> Array:
    """[line, t]: how each exponent answers a change of each sample."""
    sizes, count = np.linalg.norm(fit.slopes, axis=0), len(fit.exponents)
    sizes[sizes == 0] = np.inf  # a line that does not oscillate has no sine
    rows = np.linalg.pinv(fit.slopes / sizes, 1e-15) / sizes[:, None]
    return rows[:count] + 1j * rows[count : 2 * count]


def _refined(record: Record, exponents: Array) -> Fit:
    """By Gauss and Newton, in steps of less than a bin."""
    fit = _fit(record, exponents)
    for _ in range(MOST_STEPS):
        step, before = _inverse(fit) @ fit.rest, np.linalg.norm(fit.rest)
        step *= 1 / np.maximum(1, abs(step))
        for share in 1, 0.3, 0.03:
            moved = fit.exponents + share * step
            trial = _fit(record, moved.real + 1j * abs(moved.imag))
            if np.linalg.norm(trial.rest) < before:
                fit = trial
                break
        if np.linalg.norm(fit.rest) >= (1 - 0.1 / len(record.y)) * before:
            break
    return fit


def _noise(record: Record, fit: Fit) -> Array:
    """For each line, the size of a white noise that is as strong as the residual near it."""
    y, rest = record.y, np.zeros(record.length)
    rest[record.taken] = fit.rest
    spectrum = abs(np.fft.rfft(rest)) / np.sqrt(len(y))
    omega = BIN * np.arange(len(spectrum))
    s = fit.exponents[:, None]
    # The fit has taken some of the noise for signal, two bins' worth for each line.
    taken = 2 * (abs(s.imag - s.imag.T) <= NEARBY * BIN).sum(axis=1)
    near = abs(omega - s.imag) <= (NEARBY + taken[:, None]) * BIN + abs(s.real)
    free = max(1 - (4 * len(s) + 1) / len(y), 1 / len(y))
    found = (spectrum * near).max(axis=1, initial=0) * np.sqrt((1 + taken / NEARBY) / free)
    return np.maximum(found, ROUNDING * abs(y).max())


def _blended(s: Array, errors: Array) -> Array:
    """Which lines are within a bin of a stronger one, and within their errors of it."""
    gaps = s[:, None] - s
    close = (abs(gaps.imag) < BIN) & (abs(gaps) < errors[:, None] + errors)
    return np.tril(close, -1).sum(axis=1) > 0
