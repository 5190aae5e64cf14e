"""The Bogoliubov-de Gennes equations for one angular momentum.

With f± = u ± v and the mean-field Hamiltonian H they read

    (H - μ) f₋ = ω f₊,    (H - μ + 2X) f₊ = ω f₋.

In the eigenbasis of H, where H - μ is a diagonal d, ω² is an eigenvalue of the matrix
d² + 2 sign(d) √|d| X √|d|. That is half the size, and symmetric unless the state has nodes.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eig, eigh, eigvals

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
    scale: float  # the lowest |ω| that no symmetry fixes
    growth: float  # the fastest of any of the grid's modes
    growth_energy: float  # as `energy`, for that mode
    unlisted_growth: float  # the fastest growth among the grid's higher modes


def band(state: Solution, l: int, count: int) -> Band:
    X, limit = state.exchange(l), state.well[0]
    d, scaled, matrix = _reduced(state, l, X)
    values, vectors = _graded_eig(matrix, symmetric=bool(np.all(d > 0)))
    values, kept, defect = _ordered(state, l, values)
    growths = np.sqrt(values[kept] + limit**2 + 0j).imag
    kept = np.append(kept[:count], kept[np.argmax(growths)])  # the last is the fastest to grow

    plus, minus = scaled @ vectors[:, kept], (scaled / d) @ vectors[:, kept]
    omega = _frequencies(state, l, X, plus, minus)
    minus = minus * omega
    if l == 0:  # the part of f₋ along ψ, which H - μ does not see
        minus += np.outer(state.y, 2 * state.y @ X @ plus / omega)
    reach = _reach(values[kept] / (omega + limit) + (state.mu + limit), state.trap)
    scale, growth = float(np.abs(omega[0])), float(omega[-1].imag)
    fastest = growth, float(reach[-1]) if growth else state.mu

    exact = np.zeros(len(kept), dtype=bool)
    arrays = [omega, exact, reach, plus, minus]
    if l < 2:
        frequency, f_plus, f_minus = _symmetry_mode(state, l)
        n = int(np.sum((omega[:-1] ** 2).real < frequency**2)) if frequency else 0
        entries = map(np.asarray, (frequency, True, state.mu, f_plus, f_minus))
        arrays = [np.insert(x, n, new, axis=-1) for x, new in zip(arrays, entries, strict=True)]
    omega, exact, reach, plus, minus = (array[..., :count] for array in arrays)
    unlisted = float(growths[count - exact.sum() :].max(initial=0))
    return Band(l, omega, exact, plus, minus, float(reach.max()), defect, scale, *fastest, unlisted)


def squares(state: Solution, l: int) -> tuple[float, Array]:
    """The lowest level of H, and every ω² that no symmetry fixes. Quicker than `band`."""
    d, _, matrix = _reduced(state, l, state.exchange(l))
    order = np.argsort(-np.abs(np.diag(matrix)))
    values, kept, _ = _ordered(state, l, eigvals(matrix[np.ix_(order, order)]))
    return float(state.mu + d.min()), values[kept] + state.well[0] ** 2


def _reduced(state: Solution, l: int, X: Array) -> tuple[Array, Array, Array]:
    """d, the eigenbasis of H times √|d|, and the matrix of ω² less the well's constant squared."""
    limit, rest = state.well
    _, basis = _graded_eig(state.grid.kinetic(l) + np.diag(rest), symmetric=True)
    if l == 0:  # ψ is itself a level, with d = 0. Leaving it out removes the gauge mode exactly.
        basis = np.delete(basis, np.argmax(np.abs(state.y @ basis)), axis=1)
        basis -= np.outer(state.y, state.y @ basis)
    above = _expectation(state, l, basis)
    d = above + limit
    d[d == 0] = ROUNDING * state.energy_scale
    scaled = basis * np.sqrt(np.abs(d))
    matrix = np.diag(above * (d + limit)) + 2 * np.sign(d)[:, None] * (scaled.T @ X @ scaled)
    return d, scaled, matrix


def _ordered(state: Solution, l: int, values: Array) -> tuple[Array, Array, float]:
    """The eigenvalues, the places of the modes in order of n, and the symmetry defect."""
    kept, defect = np.argsort(values.real), 0.0
    if l == 1:  # the grid breaks translation symmetry, and ω = √ω² would magnify that
        defects = values + state.well[0] ** 2 - 4 * state.trap**2
        dipole = np.argmin(np.abs(defects))
        kept, defect = kept[kept != dipole], float(defects[dipole].real)
        values = np.where(values == values[dipole].conjugate(), values.real, values)
    return values, kept[values[kept].imag >= 0], defect  # ω² and its conjugate are one mode


def _graded_eig(matrix: Array, symmetric: bool) -> tuple[Array, Array]:
    """The QR algorithm keeps small eigenvalues accurate if the large entries come first."""
    order = np.argsort(-np.abs(np.diag(matrix)))
    matrix = matrix[np.ix_(order, order)]
    values, vectors = eigh(matrix, driver="ev") if symmetric else eig(matrix)
    return values, vectors[np.argsort(order)]


def _expectation(state: Solution, l: int, f: Array) -> Array:
    """Of H - μ less the well's constant, through the gradient, which loses the fewest digits."""
    diagonal = state.well[1] + l * (l + 1) / state.grid.r**2
    return np.sum((state.grid.gradient(l) @ f) ** 2, axis=0) + diagonal @ f**2


def _frequencies(state: Solution, l: int, X: Array, plus: Array, minus: Array) -> Array:
    """ω as a Rayleigh quotient, in which the diagonalisations' rounding enters only squared."""
    stiffness, inertia = (
        _expectation(state, l, f) + state.well[0] * np.sum(f**2, axis=0) for f in (plus, minus)
    )
    stiffness += 2 * np.sum(plus * (X @ plus), axis=0)
    square = stiffness * inertia / np.sum(plus * minus, axis=0) ** 2
    omega = np.sqrt(square.real + 1j * np.abs(square.imag))
    noise = ROUNDING * (np.abs(omega) if state.layered else state.energy_scale)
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
    slope = G.T @ (G @ dipole) + (2 / grid.r**2 + state.well[1] + state.well[0]) * dipole
    return 2 * state.trap, slope / 2, state.trap * dipole
