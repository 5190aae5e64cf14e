"""The Gaussians nearest to a given ψ, by least squares with variable projection.

Two penalties of size `slack` keep K as regular as the fit allows: one on the amplitudes, against
cancellation, and one on moving a width from where it began.
"""

from math import gamma
from typing import NamedTuple

import numpy as np

from bogolon.problems.experiment import Array, Start


class Fit(NamedTuple):
    widths: Array
    amplitudes: Array  # [channel, k]
    residual: Array  # with the penalties
    slope: Array  # of the fitted function, by log A

    @property
    def misfit(self) -> float:
        return float(np.linalg.norm(self.residual))


def best_fit(start: Start, N: int, slack: float) -> Fit:
    """The better of two: real widths suit a peak and a tail, complex ones a flat top."""
    centre, k = np.sqrt(start.p2 / start.r2) / 2, np.arange(N)
    line = centre * 1.8 ** (k - 0.3 * (N - 1)) + 0j
    w = min(0.7, 0.3 + 0.025 * N) * np.exp(2j * np.pi * k / N)
    ring = 1.5 * centre * (1 + w) / (1 - w)
    return min((fit(start, widths, slack) for widths in (line, ring)), key=lambda f: f.misfit)


def fit(start: Start, widths: Array, slack: float) -> Fit:
    """Levenberg-Marquardt steps from these widths."""
    best = _at(start, widths, widths, slack)
    damping = best.misfit
    for _ in range(60):
        U, s, Vh = np.linalg.svd(best.slope, full_matrices=False)
        reachable = U.conj().T @ best.residual
        if np.linalg.norm(reachable) < 0.02 * best.misfit or damping > 1e3 * best.misfit:
            break
        step = Vh.conj().T @ (s / (s**2 + damping**2) * reachable)
        moved = best.widths * np.exp(step / max(1, 3 * abs(step).max()))
        damping *= 3
        if (moved.real > 0.1 * abs(moved)).all():
            trial = _at(start, moved, widths, slack)
            if trial.misfit < best.misfit:
                best, damping = trial, damping / 9
    return best


def _at(start: Start, widths: Array, origin: Array, slack: float) -> Fit:
    """The best amplitudes at these widths."""
    r, weight, R = start.samples
    N, root = len(widths), np.sqrt(weight)
    gaussians = np.exp(-np.outer(r**2, widths))
    found, residuals, slopes = [], [slack * np.log(origin / widths)], [slack * np.eye(N)]
    for (l, _), values in zip(start.channels, R, strict=True):
        natural = np.sqrt(2 * (2 * widths.real) ** (l + 1.5) / gamma(l + 1.5))
        orbitals = (root * r**l)[:, None] * gaussians * natural
        Q, T = np.linalg.qr(np.vstack([orbitals, slack / 3 * np.eye(N)]))
        target = np.append(root * values, np.zeros(N))
        inside = Q.conj().T @ target
        x = np.linalg.solve(T, inside)
        slope = np.vstack([np.outer(-(r**2), widths * x) * orbitals, np.zeros((N, N))])
        found.append(x * natural)
        residuals.append(target - Q @ inside)
        slopes.append(slope - Q @ (Q.conj().T @ slope))
    return Fit(widths, np.array(found), np.concatenate(residuals), np.vstack(slopes))
