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
SCATTER = 0.15  # of the first shapes: along one line they would miss most anisotropic changes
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


def best_fit(samples: Samples, N: int, slack: float) -> Fit:
    """The better of two: real widths suit a peak and a tail, complex ones a flat top."""
    k, count = np.arange(N), len(samples.monomials)
    w = min(0.6, 0.25 + 0.025 * N) * np.exp(2j * np.pi * k / N)
    line, ring = min(1.6, 50 ** (1 / N)) ** (k - 0.25 * (N - 1)), 1.5 * (1 + w) / (1 - w)
    scatter = SCATTER * np.random.default_rng(N).uniform(-1.7, 1.7, (N, 2 * count)).view(complex)
    fits: list[Fit] = []
    for widths in (line, ring):
        shapes = np.zeros((N, count), complex)
        shapes[:, : samples.axes] = WIDTH * widths[:, None]
        fits.append(fit(samples, shapes + (N > 1) * scatter * samples.units(shapes.real), slack))
        if fits[-1].misfit < slack:
            break
    return min(fits, key=lambda found: found.cost)


def fit(samples: Samples, origin: Array, slack: float) -> Fit:
    """The local optimum that these shapes lead to."""
    stiffness = slack / samples.units(origin)

    def at(shapes: Array) -> Fit:
        terms = np.exp(-shapes @ samples.monomials) * samples.root
        sizes = np.linalg.norm(terms, axis=1)
        terms /= sizes[:, None]
        bras = terms.conj()
        gram = bras @ terms.T + (slack / 3) ** 2 * np.eye(len(terms))
        weights = np.linalg.solve(gram, bras @ samples.target)
        residual = samples.target - weights @ terms
        parts = residual, slack / 3 * weights, stiffness * (shapes - origin)
        squares = [np.vdot(part, part).real for part in parts]
        misfit, cost = np.sqrt([squares[0], sum(squares)])
        return Fit(shapes, weights / sizes, misfit, cost, terms, weights, residual)

    best, N, system = at(origin), len(origin), None
    damping, costs = best.cost, [np.inf] * 5
    while len(costs) < MOST_STEPS + 5 and 1.03 * best.cost < costs[-5]:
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
    if samples.even or not (A.real > least).all():
        return bool((A.real > least).all())
    matrices = samples.field(shapes[:, 0], shapes).widths.real
    return bool(
        (
            np.linalg.eigvalsh(matrices * np.outer(samples.rms, samples.rms))[:, 0]
            > least.min(axis=1)
        ).all()
    )
