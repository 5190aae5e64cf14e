"""The subspace of Davidson's method, which grows by corrections and shrinks to a few vectors."""

from collections.abc import Callable

import numpy as np

from bogolon.results.oscillators import Array

ITERATIONS = 200


class Subspace:
    """Orthonormal `rows`, their `images` under a symmetric operator, and its `matrix` among them.

    They are orthogonal to the `excluded` rows, which are orthonormal too.
    """

    def __init__(self, operator: Callable[[Array], Array], excluded: Array) -> None:
        self.operator, self.excluded = operator, excluded
        self.rows, self.images = self._stored = np.empty((2, 0, excluded.shape[1]))
        self.matrix = self._last = np.empty((0, 0))

    def extend(self, new: Array) -> int:
        """By what these rows add, which is so many dimensions."""
        new, old = orthonormal(new, self.excluded, self.rows), len(self.rows)
        if (used := old + len(new)) > self._stored.shape[1]:  # room for many steps saves copying
            self._stored = np.empty((2, 4 * used, new.shape[1]))
            self._stored[0, :old], self._stored[1, :old] = self.rows, self.images
        self.rows, self.images = self._stored[:, :used]
        self.rows[old:], self.images[old:] = new, self.operator(new)
        border, matrix = self.images[old:] @ self.rows.T, np.empty((used, used))
        matrix[:old, :old], matrix[old:], matrix[:, old:] = self.matrix, border, border.T
        self.matrix = matrix
        return len(new)

    def restart(self, wanted: Array, most: int) -> None:
        """Past so many rows, keep only this step's `wanted` combinations and the last step's."""
        if len(self.rows) > most:
            last = np.pad(self._last, ((0, 0), (0, len(self.rows) - self._last.shape[1])))
            kept = np.linalg.qr(np.concatenate([wanted, last]).T)[0].T
            self._stored[:, : len(kept)] = kept @ self._stored[:, : len(self.rows)]
            self.rows, self.images = self._stored[:, : len(kept)]
            self.matrix, wanted = kept @ self.matrix @ kept.T, wanted @ kept.T
        self._last = wanted


def orthonormal(rows: Array, *others: Array) -> Array:
    """Orthonormal rows for what these add to the others."""
    rows = rows / (np.sqrt(dots(rows, rows))[:, None] + 1e-300)
    for least in (1e-13, 0.1):
        for other in filter(len, others):
            rows -= (rows @ other.T) @ other
        sizes, vectors = np.linalg.eigh(rows @ rows.T)
        rows = (vectors[:, sizes > least] / np.sqrt(sizes[sizes > least])).T @ rows
        if sizes.min(initial=1) > 0.01:  # no digits were lost
            break
    return rows


def dots(a: Array, b: Array) -> Array:
    return np.einsum("ij,ij->i", a, b)
