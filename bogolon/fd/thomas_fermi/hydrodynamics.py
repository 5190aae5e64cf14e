"""The modes: ω² δn = -2 ∇·(n ∇δμ), with δμ = 8πa δn + δφ and Δδφ = 8π δn.

Galerkin's method in the Zernike polynomials of the ball, s^l P_i^(0, l+½)(2s² - 1) with s = r/R.
They are the trap's own modes, and converge faster than any power with the 1/r attraction.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import eval_jacobi, roots_legendre

from bogolon.fd.thomas_fermi.cloud import Cloud

Array = NDArray[Any]


@dataclass(frozen=True, eq=False)
class Sound:
    """The modes of one l by rising ω², without the gauge mode. Columns hold coefficients."""

    squares: Array  # ω²
    density: Array  # δn
    potential: Array  # δμ/ω², scaled so that its product with δn integrates to 1 over s² ds


def sound(cloud: Cloud, l: int, size: int) -> Sound:
    s, weight = roots_legendre(2 * (l + 2 * size + 20))
    s, weight = s[s > 0], weight[s > 0]  # the integrands are even
    centre = cloud.density(0)
    root = np.sqrt(weight * cloud.density(s**2) / centre)[:, None]
    radial, angular = root * _slopes(l, size, s), root * zernike(l, size, s)
    transport = radial.T @ radial + l * (l + 1) * angular.T @ angular
    response = np.eye(size) - cloud.x**2 * _green(l, size)

    first = int(l == 0)  # a constant δn would change the norm
    factor = np.linalg.cholesky(transport[first:, first:])
    _, vectors = np.linalg.eigh(factor.T @ response[first:, first:] @ factor)
    density, potential = np.zeros((2, size, size - first))
    density[first:], potential[first:] = factor @ vectors, np.linalg.solve(factor.T, vectors)
    squares = np.sum(density * (response @ density), axis=0)
    if first:
        potential[0] = response[0] @ density / squares
    unit = 2 * centre / cloud.radius**2  # of the transport, as 8πa is of the response
    squares *= 8 * np.pi * cloud.model.a * unit
    return Sound(squares, density * np.sqrt(unit), potential / np.sqrt(unit))


def zernike(l: int, size: int, s: Array) -> Array:
    """[point, i], orthonormal with the weight s²."""
    i, s = np.arange(size), s[:, None]
    return np.sqrt(4 * i + 2 * l + 3) * s**l * eval_jacobi(i, 0, l + 0.5, 2 * s**2 - 1)


def _slopes(l: int, size: int, s: Array) -> Array:
    """s d/ds of `zernike`."""
    i, column = np.arange(size), s[:, None]
    inner = eval_jacobi(np.maximum(i - 1, 0), 1, l + 1.5, 2 * column**2 - 1) * (i > 0)
    factor = np.sqrt(4 * i + 2 * l + 3) * (2 * i + 2 * l + 3)
    return l * zernike(l, size, s) + factor * column ** (l + 2) * inner


def _green(l: int, size: int) -> Array:
    """The inverse of -Δ in free space, from the polynomials' transforms J_ν(k)/k^(3/2)."""
    nu = l + 1.5 + 2 * np.arange(size)
    beside = (-0.25 / ((nu + 1) * np.sqrt(nu * (nu + 2))))[:-1]
    return np.diag(0.5 / (nu**2 - 1)) + np.diag(beside, 1) + np.diag(beside, -1)
