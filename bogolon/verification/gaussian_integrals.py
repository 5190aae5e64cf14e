"""K and h of the Gaussians exp(-rᵀA r - pᵀr - γ), by quadrature in mpmath.

Nothing here comes from the derivation. A product of two Gaussians is a normal distribution with
complex moments, under which three Gauss-Hermite points an axis integrate every polynomial that
occurs. The long-range terms use 1/k² = ∫ exp(-t k²) dt.
"""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from mpmath import mp

from bogolon.multiprecision import linear
from bogolon.multiprecision.functions import Array, Number
from bogolon.verification.quadrature import rule

TERMS = ("kinetic", "trap", "contact", "monopolar", "dipolar")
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

    def quadrature(self) -> tuple[Array, Array]:
        """Points [point, axis] and weights."""
        (a, b, c), (_, d, e), (_, _, f) = self.covariance
        x, y = mp.sqrt(a), mp.sqrt(d - b * b / a)
        yz = (e - b * c / a) / y
        root = np.array([[x, b / x, c / x], [0, y, yz], [0, 0, mp.sqrt(f - c * c / a - yz * yz)]])
        signs = np.array(list(product((-1, 0, 1), repeat=3)), dtype=object)
        weights = np.prod(4 - 3 * abs(signs), axis=1) * (self.weight / 216)
        return self.mean + signs @ root * mp.sqrt(3), weights


def density(bra: Gaussian, ket: Gaussian) -> Density:
    inverse, root = _inverted(bra.A.conj() + ket.A)
    p, gamma = bra.p.conj() + ket.p, mp.conj(bra.gamma) + ket.gamma
    weight = mp.sqrt(mp.pi**3) / root * mp.exp(p @ inverse @ p / 4 - gamma)
    return Density(weight, -inverse @ p / 2, inverse / 2)


def equations(
    gaussians: Sequence[Gaussian], strengths: Mapping[str, Number], trap: Array
) -> tuple[Array, Array, Array]:
    """K [k, parameter, k, parameter], and the two-body and one-body parts of h [k, parameter].

    The parameters are γ, the ELEMENTS of A, and p. The trap's potential is rᵀ trap r.
    """
    N = len(gaussians)
    K, (interaction, free) = np.zeros((N, 10, N, 10), object), np.zeros((2, N, 10), object)
    pairs = {(l, k): density(gaussians[l], gaussians[k]) for l, k in product(range(N), repeat=2)}
    for (l, k), pair in pairs.items():
        (r, weights), (_, A, p) = pair.quadrature(), gaussians[k]
        squares = [r[:, i] * r[:, j] * (1 + (i != j)) for i, j in ELEMENTS]
        tangents = -np.array([[mp.one] * len(r), *squares, *r.T])
        K[l, :, k] = linear.product(tangents * weights, tangents.T)
        kinetic = -((2 * r @ A + p) ** 2).sum(axis=1) + 2 * A.trace()
        free[l] += tangents * weights @ (kinetic * strengths["kinetic"] + _quadratic(trap, r))
        # Of the mean field, a quadratic tangent sees only the Hermite terms up to second order.
        fields = [_mean_field(pair, source, strengths) for source in pairs.values()]
        value, gradient, hessian = _total(fields)
        offset = r - pair.mean
        curved = (_quadratic(hessian, offset) - np.sum(hessian * pair.covariance)) / 2
        interaction[l] += tangents * weights @ (curved + offset @ gradient + value)
    return K, interaction, free


def _mean_field(pair: Density, source: Density, strengths: Mapping[str, Number]) -> Taylor:
    """The source's potential, averaged over `pair`, as the mean of `pair` moves."""
    distance, covariance = pair.mean - source.mean, pair.covariance + source.covariance
    contact, monopolar, dipolar = (strengths[name] * source.weight for name in TERMS[2:])
    terms = [_normal(distance, covariance, contact - dipolar, 0)]
    unit = abs(covariance.trace()) / 6
    for s, weight in rule(5, 0, 1):  # t = unit (1/s² - 1)
        dt, widened = 2 * unit * weight / s**3, covariance + IDENTITY * (2 * unit * (s**-2 - 1))
        terms.append(_normal(distance, widened, 4 * mp.pi * monopolar * dt, -3 * dipolar * dt))
    return _total(terms)


def _total(terms: list[Taylor]) -> Taylor:
    value, gradient, hessian = (np.sum(parts, axis=0) for parts in zip(*terms, strict=True))
    return value, gradient, hessian


def _normal(x: Array, covariance: Array, plain: Number, along_z: Number) -> Taylor:
    """(plain + along_z ∂²/∂z²) of the normal distribution, at x."""
    P, root = _inverted(covariance)
    u = P @ x
    height = mp.exp(-(u @ x) / 2) / (mp.sqrt((2 * mp.pi) ** 3) * root)
    value, bend = (plain + along_z * (u[2] ** 2 - P[2, 2])) * height, P[2] * (2 * along_z * height)
    slope = bend * u[2]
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
