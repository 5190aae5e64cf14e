"""Where the fits of ellipsoidal Gaussians start."""

import numpy as np

from bogolon.variational.dynamics.ellipsoids.samples import Samples
from bogolon.variational.dynamics.marquardt import Fit, fit

SCATTER = 0.25  # of the first shapes: along one line they would miss most anisotropic changes
WIDTH = 0.25  # A of the one Gaussian whose rms size is 1


def best_fit(samples: Samples, N: int, slack: float, before: float | None = None) -> Fit:
    """Real widths suit a peak and a tail, complex ones a flat top: try them in turn.

    `before` is the misfit of fewer Gaussians. Starting from those would be quicker, but would
    keep their error, and so hide it from a comparison of the two runs.
    """
    k, count, random = np.arange(N), len(samples.monomials), np.random.default_rng(N)
    w = min(0.6, 0.25 + 0.025 * N) * np.exp(2j * np.pi * k / N)
    line, ring = min(1.6, 50 ** (1 / N)) ** (k - 0.25 * (N - 1)), 1.5 * (1 + w) / (1 - w)
    fits: list[Fit] = []
    goals = (0, np.inf) if before is None else (before / 4, before, before, before)
    for widths, enough in zip((line, ring, line, ring), goals, strict=False):
        shapes = np.zeros((N, count), complex)
        shapes[:, : samples.axes] = WIDTH * widths[:, None]
        scatter = SCATTER * (N > 1) * random.uniform(-1, 1, (N, 2 * count)).view(complex)
        fits.append(fit(samples, shapes + scatter * samples.units(shapes.real), slack))
        if min(found.misfit for found in fits) < max(enough, 4 * slack):
            break
    return min(fits, key=lambda found: found.cost)
