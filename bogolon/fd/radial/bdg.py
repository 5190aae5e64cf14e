"""The Bogoliubov-de Gennes equations for one angular momentum.

With f± = u ± v and the mean-field Hamiltonian H they read

    (H - μ) f₋ = ω f₊,    (H - μ + 2X) f₊ = ω f₋.

In the eigenbasis of H, where H - μ is a diagonal d, ω² is an eigenvalue of the matrix
d² + 2 sign(d) √|d| X √|d|. That is half the size, and symmetric unless the state has nodes.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eig, eigh

from bogolon.fd.radial.stationary import ROUNDING, Solution
from bogolon.fd.radial.stretch import Array


@dataclass(frozen=True, eq=False)
class Band:
    """The lowest modes of one l on one grid, in order of n."""

    l: int
    omega: Array  # complex
    exact: Array  # true where a symmetry fixes ω
    plus: Array  # f₊ in columns, unnormalised
    minus: Array
    energy: float  # of a particle that reaches as far out as these modes do
    symmetry_defect: float  # ω² of the centre-of-mass mode on the grid, minus 4 trap²
    unlisted_growth: float  # the fastest growth among the grid's higher modes


def band(state: Solution, l: int, count: int) -> Band:
    X = state.exchange(l)
    # Working with ω² - μ² keeps the Rydberg levels apart even when |μ| dwarfs their spacing.
    limit = max(-state.mu, 0)
    values, plus, minus = _eigenpairs(state, l, X, limit)
    kept, defect = np.argsort(values.real), 0.0
    if l == 1:  # the grid breaks translation symmetry, and ω = √ω² would magnify that
        defects = values + limit**2 - 4 * state.trap**2
        dipole = np.argmin(np.abs(defects))
        kept, defect = kept[kept != dipole], float(defects[dipole].real)
        values = np.where(values == values[dipole].conjugate(), values.real, values)
    kept = kept[values[kept].imag >= 0]  # ω² and its conjugate are one mode
    roots = np.sqrt(values[kept] + limit**2 + 0j)
    kept = kept[:count]

    plus, minus = plus[:, kept], minus[:, kept]
    omega = _frequencies(state, l, X, plus, minus)
    minus = minus * omega
    if l == 0:  # the part of f₋ along ψ, which H - μ does not see
        minus += np.outer(state.y, 2 * state.y @ X @ plus / omega)
    reach = _reach(values[kept] / (omega + limit) + max(state.mu, 0), state.trap)

    exact = np.zeros(count, dtype=bool)
    if l < 2:
        frequency, f_plus, f_minus = _symmetry_mode(state, l)
        n = int(np.sum((omega**2).real < frequency**2)) if frequency else 0
        arrays = omega, exact, reach, plus, minus
        entries = map(np.asarray, (frequency, True, state.mu, f_plus, f_minus))
        omega, exact, reach, plus, minus = (
            np.insert(array, n, entry, axis=-1)[..., :count]
            for array, entry in zip(arrays, entries, strict=True)
        )
    unlisted = roots[count - exact.sum() :].imag.max(initial=0)
    return Band(l, omega, exact, plus, minus, float(reach.max()), defect, float(unlisted))


def _eigenpairs(state: Solution, l: int, X: Array, limit: float) -> tuple[Array, Array, Array]:
    """All ω² - limit² of the grid, with f₊ and f₋/ω."""
    _, basis = _graded_eig(state.grid.kinetic(l) + np.diag(state.potential), symmetric=True)
    if l == 0:  # ψ is itself a level, with d = 0. Leaving it out removes the gauge mode exactly.
        basis = np.delete(basis, np.argmax(np.abs(state.y @ basis)), axis=1)
        basis -= np.outer(state.y, state.y @ basis)
    above = _expectation(state, l, basis) - max(state.mu, 0)  # d - limit
    d = above + limit
    d[d == 0] = ROUNDING * state.energy_scale
    scaled = basis * np.sqrt(np.abs(d))
    matrix = np.diag(above * (d + limit)) + 2 * np.sign(d)[:, None] * (scaled.T @ X @ scaled)
    values, vectors = _graded_eig(matrix, symmetric=bool(np.all(d > 0)))
    return values, scaled @ vectors, (scaled / d) @ vectors


def _graded_eig(matrix: Array, symmetric: bool) -> tuple[Array, Array]:
    """The QR algorithm keeps small eigenvalues accurate if the large entries come first."""
    order = np.argsort(-np.abs(np.diag(matrix)))
    matrix = matrix[np.ix_(order, order)]
    values, vectors = eigh(matrix, driver="ev") if symmetric else eig(matrix)
    return values, vectors[np.argsort(order)]


def _expectation(state: Solution, l: int, f: Array) -> Array:
    """f H f for each column, through the gradient: it loses fewer digits than the matrix H."""
    diagonal = state.potential + l * (l + 1) / state.grid.r**2
    return np.sum((state.grid.gradient(l) @ f) ** 2, axis=0) + diagonal @ f**2


def _frequencies(state: Solution, l: int, X: Array, plus: Array, minus: Array) -> Array:
    """ω as a Rayleigh quotient, in which the diagonalisations' rounding enters only squared."""
    stiffness, inertia = (
        _expectation(state, l, f) - state.mu * np.sum(f**2, axis=0) for f in (plus, minus)
    )
    stiffness += 2 * np.sum(plus * (X @ plus), axis=0)
    square = stiffness * inertia / np.sum(plus * minus, axis=0) ** 2
    omega = np.sqrt(square.real + 1j * np.abs(square.imag))
    noise = ROUNDING * state.energy_scale
    return np.where(omega.imag > noise, omega, np.maximum(np.abs(omega), 1e-3 * noise))


def _reach(energy: Array, trap: float) -> Array:
    """The real energy of a particle that extends as far as u does, at these ω + μ."""
    # u falls as exp(-Im k r): growth can confine a mode long before the trap turns it back.
    decay = np.sqrt(energy).imag
    confined = decay * np.sqrt(np.maximum(energy.real, 0)) >= 40 * trap
    return np.where(confined, -(decay**2), energy.real)


def _symmetry_mode(state: Solution, l: int) -> tuple[float, Array, Array]:
    """ω, f₊ and f₋ of a change of phase (l = 0) or of the centre of mass's motion (l = 1)."""
    if l == 0:
        return 0.0, 0 * state.y, state.y
    grid = state.grid
    dipole = grid.r * state.y
    G = grid.gradient(1)
    # -2ψ' = (H - μ) rψ
    slope = G.T @ (G @ dipole) + (2 / grid.r**2 + state.potential - state.mu) * dipole
    return 2 * state.trap, slope / 2, state.trap * dipole
