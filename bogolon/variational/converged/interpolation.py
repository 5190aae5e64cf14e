"""A polynomial through rows of numbers, which takes its nodes one at a time."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from bogolon.variational.amplitudes import Lost

GRID = np.cos(np.linspace(np.pi, 0, 200))


class Interpolant:
    """The first two nodes are the ends of its interval, which it maps to [-1, 1]."""

    def __init__(self, nodes: Sequence[float], rows: Sequence[NDArray]) -> None:
        self._middle, self._half = (nodes[0] + nodes[1]) / 2, (nodes[1] - nodes[0]) / 2
        if self._half == 0:
            raise Lost
        self._nodes, self._rows = [-1.0, 1.0], list(rows[:2])
        for node, row in zip(nodes[2:], rows[2:], strict=True):
            self.add(node, row)

    def __len__(self) -> int:
        return len(self._nodes)

    def add(self, node: float, row: NDArray) -> None:
        t = (node - self._middle) / self._half
        if not abs(t) < 1 or np.abs(np.subtract(self._nodes, t)).min() < 1e-4:
            raise Lost  # off the branch, or nothing new
        if not np.isfinite(row).all():
            raise Lost
        self._nodes.append(t)
        self._rows.append(row)
        self._coefficients = np.linalg.solve(self._chebyshev(np.array(self._nodes)), self._rows)

    def next_row(self) -> NDArray[np.float64]:
        """The polynomial at Leja's point, the farthest from the nodes so far."""
        distances = np.abs((GRID[:, None] - self._nodes).prod(axis=1))
        return self._chebyshev(GRID[distances.argmax()]) @ self._coefficients

    def where_first_is(self, targets: NDArray) -> NDArray[np.float64]:
        """The rows whose first entry, which must be monotonic, has these values; else NaN."""
        first = self._coefficients[:, 0]
        sampled = self._chebyshev(GRID) @ first
        t, slopes = np.interp(targets, sampled, GRID), np.diff(sampled) / np.diff(GRID)
        slope = np.interp(t, (GRID[1:] + GRID[:-1]) / 2, slopes)
        rounding = 1e-14 * np.abs(sampled).max()
        for _ in range(12):
            polynomials = self._chebyshev(t)
            miss = polynomials @ first - targets
            if np.abs(miss).max() < rounding:
                break
            t = np.clip(t - miss / slope, -1, 1)
        found = (np.abs(miss) < rounding) & (slopes > 0).all()
        return np.where(found[:, None], polynomials @ self._coefficients, np.nan)

    def _chebyshev(self, t: NDArray) -> NDArray[np.float64]:
        return np.cos(np.multiply.outer(np.arccos(t), np.arange(len(self))))
