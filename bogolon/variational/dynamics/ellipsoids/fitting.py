"""The Gaussians nearest to a sampled ψ, by Levenberg-Marquardt steps with variable projection.

Two penalties of size `slack` keep K as regular as the fit allows: one on the amplitudes, against
cancellation, and one on moving a shape from where it began. Thousands of points make the normal
equations far cheaper than a factorisation, and the penalties keep those regular too.
"""

from typing import NamedTuple

import numpy as np

from bogolon.problems.starts import Array
from bogolon.variational.dynamics.ellipsoids.samples import Samples

MOST_STEPS = 40
LEAST_SLACK = 1e-6  # its square must stand out from the rounding of the normal equations
SCATTER = 0.25  # of the first shapes: along one line they would miss most anisotropic changes
WIDTH = 0.25  # A of the one Gaussian whose rms size is 1
WIDEST = 0.02  # a smaller Re A could hold norm beyond the samples
DECAY = 0.15  # a smaller Re A / |A| would oscillate between them


class Fit(NamedTuple):
    shapes: Array  # [k, monomial]
    amplitudes: Array
    misfit: float  # ‖δψ‖ / ‖ψ‖
    cost: float  # that, with the penalties
    terms: Array  # [k, point], each normalised
    weights: Array  # the amplitudes of those
    residual: Array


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


def fit(samples: Samples, origin: Array, slack: float) -> Fit:
    """The local optimum that these shapes lead to."""
    stiffness = 0.2 * slack / samples.units(origin)

    def at(shapes: Array) -> Fit:
        terms = samples.gaussians(shapes)
        sizes = np.sqrt(np.einsum("kp,kp->k", *2 * [terms.view(float)]))
        terms *= 1 / sizes[:, None]
        bras = terms.conj()
        gram = bras @ terms.T + (slack / 3) ** 2 * np.eye(len(terms))
        weights = np.linalg.solve(gram, bras @ samples.target)
        residual = samples.target - weights @ terms
        parts = residual, slack / 3 * weights, stiffness * (shapes - origin)
        squares = [np.vdot(part, part).real for part in parts]
        misfit, cost = squares[0] ** 0.5, sum(squares) ** 0.5
        return Fit(shapes, weights / sizes, misfit, cost, terms, weights, residual)

    best, N, system = at(origin), len(origin), None
    damping, costs = best.cost, [np.inf] * 5
    while len(costs) < MOST_STEPS + 5 and 1.03 * best.cost < costs[-5] and best.cost > slack:
        costs.append(best.cost)
        units = samples.units(best.shapes)
        matrix, right = system = system or _normal_equations(samples, best)
        penalties = np.append(np.full(N, (slack / 3) ** 2), stiffness**2)
        pull = penalties * np.append(best.weights, best.shapes - origin)
        diagonal = penalties + np.append(np.zeros(N), (damping / units) ** 2)
        step = np.linalg.solve(matrix + np.diag(diagonal), right - pull)[N:].reshape(N, -1)
        moved = best.shapes + step / max(1, 3 * abs(step / units).max())
        damping *= 3
        if _resolved(samples, moved, origin) and (trial := at(moved)).cost < best.cost:
            best, damping, system = trial, damping / 9, None
    return best


def _normal_equations(samples: Samples, at: Fit) -> tuple[Array, Array]:
    """For changes of the weights, and then of the shapes."""
    slopes = (-at.weights[:, None] * at.terms)[:, None] * samples.monomials
    tangents = np.vstack([at.terms, *slopes])
    bras = tangents.conj()
    return bras @ tangents.T, bras @ at.residual


def _resolved(samples: Samples, shapes: Array, origin: Array) -> bool:
    """Whether the samples tell the truth about these Gaussians, or as well as about the first."""
    A, first = shapes[:, : samples.axes], origin[:, : samples.axes]
    least = np.minimum(np.maximum(WIDEST, DECAY * abs(A)), first.real / 2)
    if not (A.real > least).all():
        return False
    if not samples.kept[3:6].any():  # A is diagonal
        return True
    matrices = samples.field(shapes[:, 0], shapes).widths.real * np.outer(samples.rms, samples.rms)
    return bool((np.linalg.eigvalsh(matrices)[:, 0] > least.min(axis=1)).all())
