"""K and h of the Gaussians exp(-rᵀA r - pᵀr - γ), by quadrature in mpmath.

Only the terms' Cartesian forms come from the derivation. A product of two Gaussians is a normal
distribution with complex moments, under which a few Gauss-Hermite points an axis integrate every
polynomial that occurs.
"""

from collections.abc import Sequence
from itertools import product
from math import perm
from typing import Any, NamedTuple

import numpy as np
from mpmath import mp

from bogolon.multiprecision import linear
from bogolon.multiprecision.ellipsoids import Hamiltonian
from bogolon.multiprecision.functions import Array, Number
from bogolon.verification.quadrature import rule

ELEMENTS = ((0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2))  # of A, in the order of z
IDENTITY = np.eye(3, dtype=int).astype(object)

Taylor = tuple[Number, Array, Array]  # a value, its gradient and its Hessian


class Gaussian(NamedTuple):
    gamma: Number
    A: Array
    p: Array


class Density(NamedTuple):
    weight: Number
    mean: Array
    covariance: Array

    def quadrature(self, degree: int = 4) -> tuple[Array, Array]:
        """Points [point, axis] and weights, for polynomials up to this degree."""
        (a, b, c), (_, d, e), (_, _, f) = self.covariance
        x, y = mp.sqrt(a), mp.sqrt(d - b * b / a)
        yz = (e - b * c / a) / y
        root = np.array([[x, b / x, c / x], [0, y, yz], [0, 0, mp.sqrt(f - c * c / a - yz * yz)]])
        line = mp.gauss_quadrature(degree // 2 + 1, "hermite")
        points, weights = (np.array(list(product(x, repeat=3))) for x in line)
        weights = np.prod(weights, axis=1) * (self.weight / mp.sqrt(mp.pi**3))
        return self.mean + points @ root * mp.sqrt(2), weights


def density(bra: Gaussian, ket: Gaussian) -> Density:
    inverse, root = _inverted(bra.A.conj() + ket.A)
    p, gamma = bra.p.conj() + ket.p, mp.conj(bra.gamma) + ket.gamma
    weight = mp.sqrt(mp.pi**3) / root * mp.exp(p @ inverse @ p / 4 - gamma)
    return Density(weight, -inverse @ p / 2, inverse / 2)


def equations(
    gaussians: Sequence[Gaussian], H: Hamiltonian, trap: Array
) -> tuple[Array, Array, Array]:
    """K [k, parameter, k, parameter], and the two-body and one-body parts of h [k, parameter].

    The parameters are γ, the ELEMENTS of A, and p. H is that of a sphere, and rᵀ trap r is added.
    """
    N, degree = len(gaussians), 2 + 2 * max([1, *(n for (n,) in H.potential)])
    K, (interaction, free) = np.zeros((N, 10, N, 10), object), np.zeros((2, N, 10), object)
    pairs = {(l, k): density(gaussians[l], gaussians[k]) for l, k in product(range(N), repeat=2)}
    fields: dict[tuple[int, int], Taylor] = {}
    for (l, k), pair in pairs.items():
        (r, weights), (_, A, p) = pair.quadrature(degree), gaussians[k]
        squares = [r[:, i] * r[:, j] * (1 + (i != j)) for i, j in ELEMENTS]
        tangents = -np.array([[mp.one] * len(r), *squares, *r.T])
        K[l, :, k] = linear.product(tangents * weights, tangents.T)
        laplacian = ((2 * r @ A + p) ** 2).sum(axis=1) - 2 * A.trace()
        potential = sum((r * r).sum(axis=1) ** n * c for (n,), c in H.potential.items())
        free[l] += tangents * weights @ (laplacian * H.laplacian + potential + _quadratic(trap, r))
        # Of the mean field, a quadratic tangent sees only the Hermite terms up to second order.
        if l <= k:
            fields[l, k] = _total([_mean_field(pair, source, H) for source in pairs.values()])
        value, gradient, hessian = fields[l, k] if l <= k else map(_conjugate, fields[k, l])
        offset = r - pair.mean
        curved = (_quadratic(hessian, offset) - np.sum(hessian * pair.covariance)) / 2
        interaction[l] += tangents * weights @ (curved + offset @ gradient + value)
    return K, interaction, free


def _mean_field(pair: Density, source: Density, H: Hamiltonian) -> Taylor:
    """The source's potential, averaged over `pair`, as the mean of `pair` moves."""
    distance, covariance = pair.mean - source.mean, pair.covariance + source.covariance
    terms = [_normal(distance, covariance, [(n, c * source.weight) for (n,), c in H.local.items()])]
    unit = abs(covariance.trace()) / 6
    for s, weight in rule(5, 0, 1):  # t = unit (1/s² - 1)
        t, dt = unit * (s**-2 - 1), 2 * unit * weight / s**3
        v = [(n, c * t**j * dt * source.weight) for (n, j), c in H.distant.items()]
        terms.append(_normal(distance, covariance + IDENTITY * (2 * t), v))
    return _total(terms)


def _conjugate(x: Any) -> Any:
    return linear.each(mp.conj, x)


def _total(terms: list[Taylor]) -> Taylor:
    value, gradient, hessian = (np.sum(parts, axis=0) for parts in zip(*terms, strict=True))
    return value, gradient, hessian


def _normal(x: Array, covariance: Array, v: list[tuple[int, Number]]) -> Taylor:
    """Σ c (i ∂/∂z)^n of the normal distribution at x, for the even n and their c in v."""
    P, root = _inverted(covariance)
    u = P @ x
    height = mp.exp(-(u @ x) / 2) / (mp.sqrt((2 * mp.pi) ** 3) * root)
    hermite = [1, u[2]]  # polynomials in u_z, each with the derivative n × the one before
    for n in range(1, max((n for n, _ in v), default=0)):
        hermite.append(u[2] * hermite[n] - n * P[2, 2] * hermite[n - 1])
    value, first, second = (
        height
        * mp.fdot((c * (-1) ** (n // 2) * perm(n, m), hermite[n - m]) for n, c in v if n >= m)
        for m in range(3)
    )
    slope, bend = P[2] * first, P[2] * second
    gradient = slope - u * value
    hessian = np.outer(bend, P[2]) - np.outer(gradient, u) - np.outer(u, slope) - P * value
    return value, gradient, hessian


def _quadratic(matrix: Array, points: Array) -> Array:
    return (points @ matrix * points).sum(axis=1)


def _inverted(matrix: Array) -> tuple[Array, Number]:
    """The inverse of a symmetric matrix with a positive real part, and √ of its determinant.

    The determinant's phase can pass π, but each pivot stays in the right half plane.
    """
    (a, b, c), (_, d, e), (_, _, f) = matrix
    xx, xy, xz, yz = d * f - e * e, c * e - b * f, b * e - c * d, b * c - a * e
    determinant = a * xx + b * xy + c * xz
    adjugate = np.array([[xx, xy, xz], [xy, a * f - c * c, yz], [xz, yz, a * d - b * b]])
    pivots = a, adjugate[2, 2] / a, determinant / adjugate[2, 2]
    return adjugate * (1 / determinant), mp.fprod(map(mp.sqrt, pivots))
