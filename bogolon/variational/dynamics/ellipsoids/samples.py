"""ψ at the points of a quadrature rule, which leaves out those that its symmetry repeats."""

from functools import reduce

import numpy as np

from bogolon.problems.starts import Array, Cloud
from bogolon.results.gaussians import COLUMNS, ROWS, GaussianField
from bogolon.runtime.ellipsoids import symmetric

POINTS = {2: 28, 3: 12}  # along half an axis, by the number of dimensions
CORE = 1.5  # rms sizes, beyond which the points spread out
FAINT, MARGIN = 1e-4, 1.5  # they reach so many times as far as ψ is above that share of its peak
WIDEST = 0.02  # a smaller Re A could hold norm beyond the samples
DECAY = 0.15  # a smaller Re A / |A| would oscillate between them

# The monomials of the exponent rᵀA r + pᵀr, for the elements of A and then of p.
POWERS = np.vstack([np.eye(3)[ROWS, :] + np.eye(3)[COLUMNS, :], np.eye(3)]).astype(int)


class Samples:
    """In units of the rms sizes, without ψ's mean chirp, and with the weights' roots multiplied in.

    A Gaussian with ψ's symmetry is exp(-shape · monomials). The first `axes` shapes are widths.
    It is a `Problem` for the least-squares fit.
    """

    stiffness, gain, most_steps = 0.2, 1.03, 40

    def __init__(self, start: Cloud) -> None:
        self.axial, self.even = start.axial, all(start.even)
        self.rms = np.array(start.rms)[[0, 0 if self.axial else 1, 2]]
        self.axes = 2 if self.axial else 3
        mirrored = np.array(start.even) | [self.axial, self.axial, False]
        points, weights = self._rule(start, mirrored)
        values = start.psi(points * self.rms)
        kept = ~(POWERS[:, mirrored] % 2).any(axis=1)
        kept[1] = not self.axial
        if not mirrored.all() and np.allclose(start.psi(-points * self.rms), values, 1e-11, 0):
            kept[6:], half = False, points[:, np.argmin(mirrored)] > 0  # ψ(-r) = ψ(r)
            points, weights, values = points[half], weights[half], values[half]

        self.points, self.kept = points * self.rms, kept
        self.powers = POWERS[kept]
        x, y, z = points.T
        self.monomials = np.array([x * x, y * y, z * z, 2 * x * y, 2 * x * z, 2 * y * z, x, y, z])[
            kept
        ]
        self.tables = [np.unique(row, return_inverse=True) for row in self.monomials]
        self.chirp = np.zeros(3)
        if np.iscomplexobj(values):
            for axis in np.flatnonzero(kept[:3]):
                stretched = start.psi(self.points * (1 + 1e-6 * np.eye(3)[axis]))
                current = weights @ (values.conj() * stretched).imag / 1e-6
                self.chirp[axis] = -current / (2 * weights @ abs(values * points[:, axis]) ** 2)
        self.root = np.sqrt(weights)
        self.targets = self.normalised(values)[None]

    def _rule(self, start: Cloud, mirrored: Array) -> tuple[Array, Array]:
        """In arcsinh(x / CORE): midpoints along an axis, and Gauss's points along ρ."""
        r, rays = np.geomspace(0.2, 100, 64), np.vstack([np.eye(3), -np.eye(3)]) + 0.01
        along = abs(start.psi(r[:, None, None] * rays * self.rms)).reshape(-1, 2, 3).max(axis=1)
        extents = MARGIN * np.array([max(4, r[f >= FAINT * f.max()][-1]) for f in along.T])
        n, nodes, weights = POINTS[self.axes], [], []
        for axis, top in enumerate(np.arcsinh(extents / CORE)):
            u = (np.arange(0 if mirrored[axis] else -n, n) + 0.5) / n
            weight = np.ones(len(u))
            if self.axial and axis == 0:
                u, weight = np.polynomial.legendre.leggauss(n)
                u = (u + 1) / 2
                weight *= np.sinh(top * u)
            elif self.axial and axis == 1:
                u, weight = np.zeros(1), np.ones(1)
            nodes.append(CORE * np.sinh(top * u))
            weights.append(weight * np.cosh(top * u))
        points = np.stack(np.meshgrid(*nodes, indexing="ij"), axis=-1).reshape(-1, 3)
        inside = ((points / extents) ** 2).sum(axis=1) < 1
        return points[inside], reduce(np.multiply.outer, weights).ravel()[inside]

    def normalised(self, values: Array) -> Array:
        """Any function at `points`, as the target is held."""
        held = values * self.root * np.exp(1j * (self.points / self.rms) ** 2 @ self.chirp)
        return held / np.linalg.norm(held)

    def terms(self, shapes: Array) -> Array:
        """A monomial takes few different values, so few exponentials are needed."""
        found = np.tile(self.root + 0j, (len(shapes), 1))
        for shape, (values, places) in zip(shapes.T, self.tables, strict=True):
            found *= np.exp(np.multiply.outer(-shape, values)).take(places, axis=1)
        return found[None]

    def units(self, shapes: Array) -> Array:
        roots = np.sqrt(abs(shapes[:, [0, self.axes - 2, self.axes - 1]]))
        return (roots[:, None] ** self.powers).prod(axis=2)

    def resolved(self, shapes: Array, origin: Array) -> bool:
        A, first = shapes[:, : self.axes], origin[:, : self.axes]
        least = np.minimum(np.maximum(WIDEST, DECAY * abs(A)), first.real / 2)
        if not (A.real > least).all():
            return False
        if not self.kept[3:6].any():  # A is diagonal
            return True
        matrices = self.field(shapes[:, 0], shapes).widths.real * np.outer(self.rms, self.rms)
        return bool((np.linalg.eigvalsh(matrices)[:, 0] > least.min(axis=1)).all())

    def shapes(self, widths: Array) -> Array:
        """Those of ellipsoidal Gaussians with these A[k, 3, 3]."""
        diagonal = np.diagonal(widths, axis1=1, axis2=2) * self.rms**2 - 1j * self.chirp
        return np.hstack([diagonal, np.zeros((len(widths), 6))])[:, self.kept]

    def field(self, amplitudes: Array, shapes: Array) -> GaussianField:
        """In the model's units, with the chirp. It is not normalised."""
        full = np.zeros((len(shapes), 9), complex)
        full[:, self.kept] = shapes
        full[:, :3] += 1j * self.chirp
        if self.axial:
            full[:, 1] = full[:, 0]
        full /= (self.rms**POWERS).prod(axis=1)
        return GaussianField(
            amplitudes.ravel(), symmetric(full[:, :6]), None if self.even else full[:, 6:]
        )
