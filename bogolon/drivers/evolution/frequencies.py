"""Frequencies and growth rates of a signal, by the matrix pencil method.

It fits damped sinusoids, so a few periods give many digits, where a Fourier transform would
resolve only 2π/T.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from bogolon.errors import InputError
from bogolon.results.lines import Line, Lines
from bogolon.results.trajectory import Trajectory
from bogolon.validation import choice, integer

FEWEST_SAMPLES = 12
WIDEST_PENCIL = 200
FAINTEST = 1e-4  # of the strongest component; fainter ones count as noise


def require_samples(count: int) -> None:
    if count < FEWEST_SAMPLES:
        raise InputError(f"frequencies need at least {FEWEST_SAMPLES} samples, not {count}")


def frequencies(trajectory: Trajectory, signal: str | ArrayLike = "r2", count: int = 5) -> Lines:
    """The `count` strongest lines in r2, multipole, energy, or any real values at its times.

    Frequencies above π over the spacing of the samples are aliased.
    """
    if not isinstance(trajectory, Trajectory):
        raise InputError(f"frequencies takes a Trajectory, not {type(trajectory).__name__}")
    t, count = trajectory.t, integer("count", count, 1, WIDEST_PENCIL)
    require_samples(len(t))
    if isinstance(signal, str):
        signal = getattr(trajectory, choice("signal", signal, ("r2", "multipole", "energy")))
    y = np.asarray(signal)
    if y.shape != t.shape or y.dtype.kind not in "iuf" or not np.isfinite(y).all():
        raise InputError(f"the signal must be {len(t)} finite real numbers, one for each time")

    exponents = _exponents(y.astype(float)) / (t[1] - t[0])
    # Each term is taken relative to its largest value, at either end.
    peaks = np.where(exponents.real > 0, t[-1], 0)
    terms = np.exp((t[:, None] - peaks) * exponents)
    solution = np.linalg.lstsq(np.c_[np.ones(len(t)), terms.real, terms.imag], y, rcond=None)[0]
    cosines, sines = np.split(solution[1:], 2)
    weights = cosines - 1j * sines
    parts = (terms * weights).real
    strongest = np.argsort(-parts.std(axis=0))[:count]
    initial = weights * np.exp(-peaks * exponents)
    lines = tuple(
        Line(s.imag, s.real, abs(c), -float(np.angle(c)))
        for s, c in zip(exponents[strongest].tolist(), initial[strongest].tolist(), strict=True)
    )
    rest = y - solution[0] - parts[:, strongest].sum(axis=1)
    return Lines(trajectory.model, float(solution[0]), lines, float(np.sqrt(np.mean(rest**2))))


def _exponents(y: np.ndarray) -> np.ndarray:
    """growth + i omega for each line, per sample. Differencing removes the offset."""
    windows = sliding_window_view(np.diff(y), len(y) // 3 + 1)
    # A long signal gives a sample of its windows: uneven, lest the choice alias two lines.
    rows = np.random.default_rng(0).permutation(len(windows))[:WIDEST_PENCIL]
    _, s, Vh = np.linalg.svd(windows[rows], full_matrices=False)
    rounding = 1e-14 * abs(y).max() * np.sqrt(len(rows) * Vh.shape[1])
    V = Vh[s > max(FAINTEST * s[0], rounding)][: len(s) - 1].T
    if not V.size:
        return np.zeros(0, complex)
    poles = np.linalg.eigvals(np.linalg.lstsq(V[:-1], V[1:], rcond=None)[0]).astype(complex)
    return np.log(poles[(poles.imag >= 0) & (poles != 0)])
