"""A basis of the core as arrays of its working precision, for sampling and for the flow."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from bogolon.runtime.twofold import Array, cast, from_words, rounded
from bogolon.variational.core.engine import Basis, Point


def to_gaussians(A: NDArray) -> NDArray[np.complex128]:
    """[orbital, k]: each real orbital as a sum of the Gaussians, which may be conjugate pairs."""
    U = np.eye(len(A), dtype=complex)
    for k in np.nonzero(A.imag.reshape(len(A), -1).any(axis=1))[0][::2]:
        U[k : k + 2, k : k + 2] = [[0.5, 0.5], [-0.5j, 0.5j]]
    return U


class Orbitals:
    """(unit r²)^(l/2 + q) exp(-B r²) Y_lm for each q < orders and each width B.

    Complex widths come in conjugate pairs, side by side. The core works with each pair's real and
    imaginary parts; here the orbitals are the Gaussians themselves.
    """

    def __init__(self, basis: Basis) -> None:
        self.basis, self.l, self.precision = basis, basis.l, basis.precision
        words, self.unit, self.norms = basis.words()
        self._paired = bool(words[:, 2].any())
        self.widths = self._working(words if self._paired else words[:, :2])
        self.orders = len(self.norms) // len(words)

    @cached_property
    def X(self) -> Array:
        """Its rows combine the orbitals into real orthonormal functions."""
        X = self._working(self.basis.matrices()[0])
        return X @ self._real_parts if self._paired else X

    @property
    def overlap(self) -> Array:
        S = self._working(self.basis.matrices()[1])
        inverse = np.linalg.inv(self._real_parts).round()
        return inverse @ S @ inverse.T

    def coefficients(self, point: Point) -> Array:
        c = self._working(point.words())
        return c @ self._real_parts[: len(c), : len(c)]

    @property
    def _real_parts(self) -> NDArray:
        U = to_gaussians(np.tile(rounded(self.widths), self.orders))
        return U if self._paired else U.real

    def _working(self, words: NDArray[np.float64]) -> Array:
        return cast(from_words(words), self.precision)
