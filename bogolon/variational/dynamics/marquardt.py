"""The Gaussians nearest to a sampled ψ, by Levenberg-Marquardt steps with variable projection.

Two penalties of size `slack` keep K as regular as the fit allows: one on the amplitudes, against
cancellation, and one on moving a shape from where it began.
"""

from typing import NamedTuple, Protocol

import numpy as np

from bogolon.problems.starts import Array

LEAST_SLACK = 1e-6  # its square stands out from the rounding of normal equations, which are quick
PATIENCE = 5  # steps, within which the cost must fall by the problem's `gain`


class Problem(Protocol):
    """targets[channel] ≈ Σ amplitudes[channel, k] × factor × exp(-shapes[k] · monomials)."""

    monomials: Array  # [monomial, point]
    targets: Array
    stiffness: float  # of the shapes, in slacks
    gain: float
    most_steps: int

    def terms(self, shapes: Array) -> Array:
        """[channel, k, point]."""

    def units(self, shapes: Array) -> Array:
        """For each shape, the change that alters its Gaussian by about itself."""

    def resolved(self, shapes: Array, origin: Array) -> bool:
        """Whether the samples tell the truth about these Gaussians, or as well as of the first."""


class Fit(NamedTuple):
    shapes: Array  # [k, monomial]
    amplitudes: Array  # [channel, k]
    misfit: float  # ‖δψ‖ / ‖ψ‖
    cost: float  # that, with the penalties


def fit(problem: Problem, origin: Array, slack: float) -> Fit:
    """The local optimum that these shapes lead to."""
    N, (channels, points) = len(origin), problem.targets.shape
    stiffness = problem.stiffness * slack / problem.units(origin).ravel()
    # The penalty on the amplitudes is N more points, at each of which one Gaussian is not 0.
    terms = np.zeros((channels, N, points + N), complex)
    targets, monomials = np.zeros_like(terms[:, :1]), np.zeros((origin.shape[1], points + N))
    targets[:, 0, :points], monomials[:, :points] = problem.targets, problem.monomials
    terms[..., points:] = slack / 3 * np.eye(N)

    def at(shapes: Array) -> tuple[Fit, Array, Array, Array, Array]:
        """With a function's nearest weights as G⁻¹ bras times it, and those of the target."""
        plain = problem.terms(shapes)
        sizes = np.sqrt(np.einsum("ckp,ckp->ck", *2 * [plain.view(float)]))
        np.multiply(plain, 1 / sizes[..., None], out=terms[..., :points])
        if slack >= LEAST_SLACK:
            G = (bras := terms.conj()) @ _T(terms)
        else:
            Q, G = np.linalg.qr(_T(terms))
            bras = _T(Q.conj())
        weights = np.linalg.solve(G, bras @ _T(targets))
        residual = targets - _T(weights) @ terms
        parts = residual[..., :points], residual, stiffness * (shapes - origin).ravel()
        missed, penalised, moved = (np.vdot(part, part).real for part in parts)
        found = Fit(shapes, weights[..., 0] / sizes, missed**0.5, (penalised + moved) ** 0.5)
        return found, G, bras, weights, residual

    def normal_equations(G: Array, bras: Array, weights: Array, residual: Array) -> list[Array]:
        """For the shapes. What the amplitudes can do is taken out first, which saves digits."""
        slopes = ((-weights * terms)[:, :, None] * monomials).reshape(channels, origin.size, -1)
        slopes -= _T(np.linalg.solve(G, bras @ _T(slopes))) @ terms
        rest = slopes.conj()
        return [(rest @ _T(kets)).sum(axis=0) for kets in (slopes, residual)]

    best, *parts = at(origin)
    matrix, right = normal_equations(*parts)
    damping, costs = best.cost, [np.inf] * PATIENCE
    for _ in range(problem.most_steps):
        if not slack < best.cost < costs[-PATIENCE] / problem.gain:
            break
        costs.append(best.cost)
        units = problem.units(best.shapes).ravel()
        pull = stiffness**2 * (best.shapes - origin).ravel()
        step = np.linalg.solve(
            matrix + np.diag(stiffness**2 + (damping / units) ** 2), right[:, 0] - pull
        )
        moved = best.shapes + step.reshape(N, -1) / max(1, 3 * abs(step / units).max())
        damping *= 3
        if problem.resolved(moved, origin) and (trial := at(moved))[0].cost < best.cost:
            best, (matrix, right), damping = trial[0], normal_equations(*trial[1:]), damping / 9
    return best


def _T(matrices: Array) -> Array:
    return matrices.swapaxes(1, 2)
