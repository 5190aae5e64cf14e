"""The Gaussians nearest to a given ψ. `slack` is the misfit that is traded for a regular K."""

from typing import NamedTuple

import numpy as np

from bogolon.problems.experiment import Array, Start
from bogolon.variational.dynamics.least_squares import Problem

FEW = 8  # Gaussians, which a fifth of the samples pins down


class Fit(NamedTuple):
    widths: Array
    amplitudes: Array  # [channel, k]
    misfit: float  # with the penalties


def best_fit(start: Start, N: int, slack: float) -> Fit:
    """The better of two: real widths suit a peak and a tail, complex ones a flat top."""
    centre, k = np.sqrt(start.p2 / start.r2) / 2, np.arange(N)
    line = centre * 1.8 ** (k - 0.3 * (N - 1)) + 0j
    w = min(0.7, 0.3 + 0.025 * N) * np.exp(2j * np.pi * k / N)
    ring = 1.5 * centre * (1 + w) / (1 - w)
    return min((fit(start, widths, slack) for widths in (line, ring)), key=lambda f: f.misfit)


def fit(start: Start, widths: Array, slack: float) -> Fit:
    """The local optimum that these widths lead to."""
    r, weight, R = start.samples
    thinned = r[2::5], 5 * weight[2::5], R[:, 2::5]  # again a midpoint rule
    norm = (abs(thinned[2]) ** 2 @ thinned[1]).sum()
    if len(widths) <= FEW and abs(norm / start.norm - 1) < 1e-9:
        r, weight, R = thinned
    l, root = np.array(start.channels)[:, 0], np.sqrt(weight)
    size = np.sqrt(start.norm)
    problem = Problem(l, r**2, root * r ** l[:, None], root * R / size, widths, slack)
    widths, amplitudes, misfit = problem.solve()
    return Fit(widths, size * amplitudes, misfit)
