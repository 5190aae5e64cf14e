"""A ground state by preconditioned conjugate gradients on a Fourier grid, in NumPy and SciPy.

The method is that of Antoine, Levitt and Tang, J. Comput. Phys. 343, 92 (2017). The dipolar kernel
is cut off at a radius and the density padded, so that there are no images. In bogolon's units,
H = -Δ + Σ γ²x² + 8πa n + lhy n^(3/2) + 8π a_dd (3 kz²/k² - 1) n.
"""

from collections.abc import Callable, Sequence
from functools import cache, reduce
from math import pi, prod, sqrt
from typing import NamedTuple

import numpy as np
from scipy import fft

Array = np.ndarray
Filter = Callable[[Array], Array]

EDGE = 1.5  # the energy over which the edge of the Thomas-Fermi start is rounded
RENEWED = 30  # the steps after which the preconditioner follows the mean field
LONGEST = 0.3  # a step, where the parabola has no minimum or a distant one


class Grid(NamedTuple):
    points: tuple[int, ...]  # along each half axis
    box: tuple[float, ...]  # the half widths
    goal: float = 1e-7  # of the preconditioned gradient
    cutoff: float = 0.0  # of the dipolar kernel
    padded: tuple[int, ...] = ()  # the dipoles' waves along each half axis
    shift: float = 0.8  # of the preconditioner, over μ


class Periodic:
    """The method as published: real FFTs of the whole box."""

    copies = 1

    def __init__(self, grid: Grid) -> None:
        self.steps = [half / n for half, n in zip(grid.box, grid.points, strict=True)]
        self.x = [h * np.arange(0.5 - n, n) for h, n in zip(self.steps, grid.points, strict=True)]

    def squares(self, counts: Sequence[int]) -> list[Array]:
        """k² along each axis, in a box of so many steps from its centre to its end."""
        each = zip((fft.fftfreq, fft.fftfreq, fft.rfftfreq), counts, self.steps, strict=True)
        return [(2 * pi * waves(2 * m, h)) ** 2 for waves, m, h in each]

    def filter(self, factors: Array, counts: Sequence[int]) -> Filter:
        """Multiplication of those waves. The zeros of the padding are never transformed."""
        (l, m, n), (i, j, k) = (2 * count for count in counts), map(len, self.x)
        if (l, m, n) == (i, j, k):
            return lambda f: fft.irfftn(factors * fft.rfftn(f), overwrite_x=True)

        def padded(f: Array) -> Array:
            f = factors * fft.fft(fft.fft(fft.rfft(f, n), m, 1), l, 0)
            f = fft.ifft(fft.ifft(f, axis=0, overwrite_x=True)[:i], axis=1, overwrite_x=True)
            return fft.irfft(f[:, :j])[..., :k]

        return padded

    def kinetic(self, counts: Sequence[int]) -> Filter:
        return self.filter(summed(self.squares(counts)), counts)


class Octant(Periodic):
    """An even state on an eighth of the grid. At these sizes matrices are the quickest DCT."""

    copies = 8

    def __init__(self, grid: Grid) -> None:
        super().__init__(grid)
        self.x = [x[len(x) // 2 :] for x in self.x]

    def squares(self, counts: Sequence[int]) -> list[Array]:
        return [(pi / (m * h) * np.arange(m)) ** 2 for m, h in zip(counts, self.steps, strict=True)]

    def filter(self, factors: Array, counts: Sequence[int]) -> Filter:
        (l, m, _), (i, j, k) = counts, map(len, self.x)
        (A, At), (B, Bt), (C, Ct) = map(cosines, (i, j, k), counts)
        factors = factors.reshape(l * m, -1)

        def apply(f: Array) -> Array:
            f = (B @ (A @ f.reshape(i, -1)).reshape(l, j, k)).reshape(-1, k) @ Ct
            f *= factors
            return (At @ (Bt @ (f @ C).reshape(l, m, k)).reshape(l, -1)).reshape(i, j, k)

        return apply


@cache
def cosines(points: int, waves: int) -> tuple[Array, Array]:
    """The orthonormal DCT of so many points, padded with zeros; and its transpose."""
    table = fft.dct(np.eye(waves, points), axis=0, norm="ortho")
    return np.ascontiguousarray(table), table.T.copy()


def summed(lines: Sequence[Array]) -> Array:
    return reduce(np.add.outer, lines)


def dipolar_kernel(squares: Sequence[Array], cutoff: float) -> Array:
    k2 = summed(squares)
    k2[0, 0, 0] = 1
    s = np.sqrt(k2) * cutoff
    kernel = (3 * squares[2] / k2 - 1) * (1 + 3 * (np.cos(s) - np.sin(s) / s) / (s * s))
    kernel[0, 0, 0] = 0
    return kernel


def solve(
    trap: Sequence[float],
    a: float,
    grid: Grid,
    a_dd: float = 0.0,
    lhy: float = 0.0,
    start: Callable[[Array, Array, Array], Array] | None = None,
    space: type[Periodic] = Octant,
    most: int = 5000,
) -> tuple[list[float], int]:
    """μ, E and the three rms sizes; and the steps taken. `start` gives ψ at (x, y, z)."""
    box, counts = space(grid), grid.points
    cell = box.copies * prod(box.steps)  # ψ is held times its root, so that sums are integrals
    V = summed([(gamma * x) ** 2 for gamma, x in zip(trap, box.x, strict=True)])
    g, q, kinetic = 8 * pi * a / cell, lhy / cell**1.5, box.kinetic(counts)
    dipoles = None
    if a_dd:
        kernel = dipolar_kernel(box.squares(grid.padded), grid.cutoff)
        dipoles = box.filter(8 * pi * a_dd / cell * kernel, grid.padded)

    mu = (15 * a * prod(trap)) ** 0.4  # of the Thomas-Fermi cloud
    psi = start(*np.ix_(*box.x)) + 0 * V if start else np.sqrt(np.logaddexp(0, (mu - V) / EDGE))
    psi /= sqrt(np.vdot(psi, psi))
    n, moved = psi * psi, kinetic(psi)
    pair = g * n + dipoles(n) if dipoles else g * n
    direction, before, product = 0 * psi, 0 * psi, 1.0
    for step in range(most):
        field = V + pair
        if lhy:
            field += (fluctuations := q * n * np.sqrt(n))
        residual = moved + field * psi
        mu = np.vdot(psi, residual)
        residual -= mu * psi
        if step % RENEWED == 0:  # (α + V)^-½ (α - Δ)^-1 (α + V)^-½
            shift = grid.shift * abs(mu)
            root = 1 / np.sqrt(1 + np.maximum(field - mu, 0) / shift)
            if not step:
                smooth = box.filter(1 / (shift + summed(box.squares(counts))), counts)
        pull = root * smooth(root * residual)
        if np.vdot(pull, pull) < grid.goal**2:
            break
        latest = np.vdot(pull, residual)
        direction *= max((latest - np.vdot(pull, before)) / product, 0)
        direction -= pull
        direction -= np.vdot(psi, direction) * psi
        before, product = residual, latest

        # The step is that to the minimum of the energy's parabola.
        change, cross, square = kinetic(direction), psi * direction, direction * direction
        response = g * cross + dipoles(cross) if dipoles else g * cross
        size, slope = square.sum(), np.vdot(direction, residual)
        curvature = np.vdot(direction, change) + np.vdot(field, square) - mu * size
        curvature += 2 * np.vdot(cross, response)
        if lhy:
            curvature += 3 * np.vdot(fluctuations, square)
        length = -slope / max(curvature, abs(slope) * sqrt(size) / LONGEST)
        factor = 1 / sqrt(1 + length**2 * size)
        psi, moved = factor * (psi + length * direction), factor * (moved + length * change)
        n = psi * psi
        pair = g * n + dipoles(n) if dipoles else g * n
    energy = mu - np.vdot(n, pair) / 2 - (0.6 * np.vdot(n, fluctuations) if lhy else 0)
    rms = [sqrt(np.sum(n * x**2)) for x in np.ix_(*box.x)]
    return [float(mu), float(energy), *rms], step
