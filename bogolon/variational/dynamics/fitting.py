"""The Gaussians nearest to a given ψ. `slack` is the misfit that is traded for a regular K."""

from typing import NamedTuple

import numpy as np

from bogolon.problems.experiment import Array, Start
from bogolon.variational.dynamics.least_squares import Problem

FEW = 8  # Gaussians, which a fifth of the samples pins down
OUTSIDE = 0.25 * (np.arange(12) + 0.5)  # log(r / extent) of radii at which ψ must vanish


class Fit(NamedTuple):
    widths: Array
    amplitudes: Array  # [channel, k]
    misfit: float  # with the penalties


def best_fit(start: Start, N: int, slack: float) -> Fit:
    """The better of two: real widths suit a peak and a tail, complex ones a flat top."""
    r, weight, R = start.samples
    # A cloud that expands or contracts has the phase -chirp r², which every Gaussian should share.
    turn = (R[:, :-1].conj() * R[:, 1:]).sum(axis=0)
    chirp = -np.average(np.angle(turn) / np.diff(r**2), weights=abs(turn) * (weight * r**2)[1:])
    centre, k = np.sqrt(max(start.p2 / start.r2 / 4 - chirp**2, 0.5 / start.r2**2)), np.arange(N)
    line = centre * 1.8 ** (k - 0.3 * (N - 1))
    w = min(0.7, 0.3 + 0.025 * N) * np.exp(2j * np.pi * k / N)
    ring = 1.5 * centre * (1 + w) / (1 - w)
    return min((fit(start, A + 1j * chirp, slack) for A in (line, ring)), key=lambda f: f.misfit)


def fit(start: Start, widths: Array, slack: float) -> Fit:
    """The local optimum that these widths lead to."""
    r, weight, R = start.samples
    thinned = r[2::5], 5 * weight[2::5], R[:, 2::5]  # again a midpoint rule
    norm = (abs(thinned[2]) ** 2 @ thinned[1]).sum()
    if len(widths) <= FEW and abs(norm / start.norm - 1) < 1e-9:
        r, weight, R = thinned
    # Or else wide Gaussians could cancel within the samples, and hold most of the norm beyond them.
    far = start.extent * np.exp(OUTSIDE)
    r, root = np.append(r, far), np.sqrt(np.append(weight, (OUTSIDE[1] - OUTSIDE[0]) * far**3))
    l, size = np.array(start.channels)[:, 0], np.sqrt(start.norm)
    targets = root * np.hstack([R / size, np.zeros((len(R), len(far)))])
    problem = Problem(l, r**2, root * r ** l[:, None], targets, widths, slack)
    widths, amplitudes, misfit = problem.solve()
    return Fit(widths, size * amplitudes, misfit)
