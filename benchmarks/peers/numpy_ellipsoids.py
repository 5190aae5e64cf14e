"""The flow of ellipsoidal Gaussians with contact and dipolar interactions, in vectorised NumPy.

It has the kernel's tricks: each two pairs are integrated once, with Gauss's rule in 1/√(1 + t).
"""

import numpy as np
from scipy.linalg import cho_factor, cho_solve


class NumpyEllipsoids:
    def __init__(self, a: float, trap: tuple, a_dd: float, N: int, nodes: int) -> None:
        self.N, self.trap = N, np.square(trap)[:, None, None]
        self.local, self.distant = 8 * np.pi * (a - a_dd), 24 * np.pi * a_dd
        u, weights = (x[nodes:] for x in np.polynomial.legendre.leggauss(2 * nodes))
        self.t, self.weights = (1 / u**2 - 1)[:, None], weights / u**3
        # An integral is the same with its pairs swapped, and conjugate with both mirrored.
        first, second = np.indices((N * N, N * N)).reshape(2, -1)
        mirror = np.arange(N * N).reshape(N, N).T.ravel()
        direct = np.minimum(first, second) * N * N + np.maximum(first, second)
        first, second = mirror[first], mirror[second]
        mirrored = np.minimum(first, second) * N * N + np.maximum(first, second)
        kept, self.place = np.unique(np.minimum(direct, mirrored), return_inverse=True)
        self.pairs, self.sign = np.divmod(kept, N * N), np.where(mirrored < direct, -1.0, 1.0)

    def equations(self, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """K and h, by tangent (γ, xx, yy, zz) and then Gaussian."""
        N, D, A = self.N, np.exp(-z[: self.N]), z[self.N :].reshape(-1, 3).T
        S = 0.5 / (A.conj()[:, :, None] + A[:, None])  # ⟨x²⟩ of each pair
        mass = (2 * np.pi) ** 1.5 * np.sqrt(S).prod(axis=0) * D.conj()[:, None] * D
        first = np.concatenate([np.ones((1, N, N)), S])
        second = first[:, None] * first
        second[[1, 2, 3], [1, 2, 3]] *= 3
        square = self.trap - 4 * A[:, None] ** 2
        applied = first * 2 * A.sum(axis=0) + (second[:, 1:] * square).sum(axis=1)
        F = self._potential(S.reshape(3, -1), mass.ravel()).reshape(4, N, N)
        applied += first * F[0]
        applied[1:] += S * S * F[1:]
        K = (second * mass).transpose(0, 2, 1, 3).reshape(4 * N, 4 * N)
        return K, -(applied * mass).sum(axis=2).ravel()

    def _potential(self, S: np.ndarray, mass: np.ndarray) -> np.ndarray:
        """The mean field in each pair, and its second derivatives by that pair's centre."""
        Q = S[:, self.pairs[0]] + S[:, self.pairs[1]]
        unit, P = np.sqrt(abs(Q).min(axis=0) * abs(Q).max(axis=0)), 1 / Q
        G = self.local * np.sqrt(P[0] * P[1]) * np.sqrt(P[2])
        table = np.concatenate([G[None], -P * G])
        if self.distant:
            P = 1 / (Q[:, None] + self.t * unit)
            G = np.sqrt(P[0] * P[1]) * np.sqrt(P[2]) * P[2]
            unit *= self.distant
            table[0] += unit * (self.weights @ G)
            table[1:] -= unit * (self.weights @ (P * G)) * [[1], [1], [3]]
        table = table[:, self.place]
        table.imag *= self.sign
        return table.reshape(4, len(mass), -1) @ mass / (2 * np.pi) ** 1.5

    def velocity(self, z: np.ndarray) -> np.ndarray:
        K, h = self.equations(z)
        rates = cho_solve(cho_factor(K, check_finite=False), -1j * h, check_finite=False)
        return np.append(rates[: self.N], rates[self.N :].reshape(3, -1).T)
