"""The widths of least energy, by variable projection: the amplitudes follow each step."""

import numpy as np
from numpy.typing import NDArray

from bogolon.model import Model
from bogolon.runtime.twofold import EPSILON, Array, cast, rounded
from bogolon.variational.amplitudes import (
    Lost,
    bordered,
    constraints,
    descent,
    fitted,
    relax_amplitudes,
)
from bogolon.variational.basis import Basis, Expansion, IllConditioned, Matrix, real_parts
from bogolon.variational.energy import Point

SMALL_STEP = 1e-7  # relative; float64 could not resolve the square of a smaller one


def with_widths(model: Model, psi: Expansion, widths: Array, compactness: float | None) -> Point:
    basis = Basis(0, widths)
    accuracy = max(1e-24, EPSILON[basis.precision])
    return relax_amplitudes(model, basis, fitted(psi, basis), compactness, accuracy)


def tangent(point: Point) -> Point:
    """The same ψ, with the changes of its widths in the basis too."""
    basis = Basis(0, point.psi.widths, orders=2)
    return Point(point.model, basis, point.psi.coefficients, point.mu)


def projected(point: Point, compactness: float | None) -> tuple[Matrix, Matrix]:
    """Hessian and gradient along the widths' directions, with the amplitudes eliminated."""
    N, hessian = len(point.psi.widths), point.operators[1]
    C, miss = constraints(point, compactness)
    coupling = np.vstack([hessian[:N, N:], C[N:].T])
    response = np.linalg.solve(bordered(hessian[:N, :N], C[:N]), coupling)
    gradient = point.residual[N:] - np.append(point.residual[:N], -miss) @ response
    return hessian[N:, N:] - coupling.T @ response, gradient


def moved(widths: Array, shifts: NDArray, precision: str) -> Array:
    """The widths after a step that is straight in the polynomial whose roots they are.

    On such a path two real widths can meet and go on as a complex-conjugate pair.
    """
    A = rounded(widths)
    U = real_parts(A)
    if np.abs(shifts / A).max() < SMALL_STEP:
        return widths + np.linalg.solve(U, (U @ shifts).real)
    companion = U @ (np.diag(A) + shifts[:, None]) @ np.linalg.inv(U)
    return cast(ordered(np.linalg.eigvals(companion.real)), precision)


def ordered(widths: NDArray) -> NDArray:
    """Ascending, with each conjugate pair side by side; real if they all are."""
    widths = widths[np.lexsort((-widths.imag, np.abs(widths)))]
    return widths if widths.imag.any() else widths.real


def relax_widths(point: Point, compactness: float | None, accuracy: float) -> tuple[Point, float]:
    """Damped Newton steps from relaxed amplitudes, until one is below `accuracy` or in the noise.

    Returns the point with its tangent basis, and the relative size of the step not taken.
    """
    previous, reach = np.inf, 0.5
    for _ in range(80):
        full = tangent(point)
        hessian, gradient = projected(full, compactness)
        if not np.isfinite(hessian).all():
            raise Lost
        step = descent(hessian, gradient)
        shifts = full.width_shifts[:, len(step) :] @ step
        size = _relative(rounded(point.psi.widths), shifts)
        # A faint Gaussian may only be making up for a strong one's width. Its amplitude then
        # changes much, however little the widths move.
        change = step @ rounded(full.basis.X)[len(step) :, : len(step)]
        miss = max(size, 0.03 * np.abs(change / rounded(point.psi.coefficients)).max())
        noise = 30 * point.noise * point.energy_scale
        only_noise = np.linalg.norm(gradient) < noise * np.sqrt(full.basis.condition)
        if miss < accuracy or (only_noise and previous / 2 < miss < 1e-2):
            return full, miss
        fraction = reach / max(size, reach)
        point, taken = _line_search(point, compactness, fraction * shifts, noise)
        reach = min(1.0, 2 * reach) if taken == 1 else taken * fraction * size
        previous = miss
    raise Lost


def sharpened(point: Point) -> Point:
    """A fixed point made stationary to the last digit, by plain Newton steps at its own a."""
    N = len(point.psi.widths)
    for _ in range(3):
        newton = bordered(point.operators[1], point.x[:, None])
        step = np.linalg.solve(newton, np.append(-point.residual, 0))
        change, c = step[:-1] @ point.basis.X, point.psi.coefficients
        basis = Basis(0, point.psi.widths - change[N:] * point.basis.unit / c, orders=2)
        point = Point(point.model, basis, c + change[:N], point.mu - step[-1])
    return point


def _relative(A: NDArray, shifts: NDArray) -> float:
    """The size of a step: how much it changes the polynomial, where the widths' mirrors lie."""
    return float(np.abs((shifts / (A + A[:, None].conj())).sum(axis=1)).max() * 2)


def _line_search(
    point: Point, compactness: float | None, shifts: NDArray, noise: float
) -> tuple[Point, float]:
    before = point.lagrangian(compactness)
    for fraction in 0.4 ** np.arange(10):
        widths = moved(point.psi.widths, fraction * shifts, point.basis.precision)
        if (rounded(widths).real <= 0).any():
            continue
        try:
            trial = with_widths(point.model, point.psi, widths, compactness)
        except (Lost, IllConditioned):
            continue
        if rounded(trial.lagrangian(compactness) - before) < noise:
            return trial, fraction
    raise Lost
