"""The polynomial through a scan's solved points: where to put its nodes, and how far it errs."""

from math import ceil, log

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

ROUGH = 6  # where errors do not decline, as at a kink, they may be so many times what nodes show
PREFERENCE = 3  # for a node that is solved already, over a better placed one


def spread(t: Array, nodes: list[int], count: int, solved: NDArray[np.bool_]) -> list[int]:
    """These places in t and more, each where the polynomial is least certain (Leja's points)."""
    nodes = nodes.copy()
    doubt = np.where(solved, PREFERENCE, 1) * np.abs(t[:, None] - t[nodes]).prod(axis=1)
    while len(nodes) < count and doubt.any():
        nodes.append(int(doubt.argmax()))
        doubt *= np.abs(t - t[nodes[-1]])
    return nodes


def needed(count: int, excess: float, tol: float) -> float:
    """The nodes that meet `tol`, if so many miss it by this factor. Errors fall geometrically."""
    if not excess * tol < 0.1:
        return np.inf
    return max(count + 1, ceil(count * log(tol) / log(excess * tol) + 0.5))


class Polynomial:
    """Through a row of numbers at each node, in the order in which the nodes were chosen."""

    def __init__(self, nodes: Array, rows: Array) -> None:
        self.nodes, self._first, self._rows = nodes, rows[0], rows - rows[0]  # constants stay exact
        self._barycentric = 1 / (nodes[:, None] - nodes + np.eye(len(nodes))).prod(axis=1)

    def weights(self, t: Array) -> Array:
        """[t, node]: each node's share of the value."""
        distances = t[:, None] - self.nodes
        terms = self._barycentric / np.where(distances, distances, 1e-100)
        return terms / terms.sum(axis=1, keepdims=True)

    def __call__(self, t: Array) -> Array:
        return self._first + self.weights(t) @ self._rows

    def errors(self) -> Array:
        """Of each column: the most by which the other nodes miss one that is left out.

        That also shows a kink next to a node. It can be small by chance, so the same of the last
        polynomials counts too, at the rate at which these errors decline.
        """
        w, misses = self._barycentric, []
        for count in range(len(w), len(w) - 4, -1):
            misses.append(np.abs(w @ self._rows[:count]) / np.abs(w).min())
            w = w[:-1] * (self.nodes[: count - 1] - self.nodes[count - 1])
        rate = np.sqrt(np.minimum(1, np.maximum(*misses[:2]) / (np.maximum(*misses[2:]) + 1e-200)))
        return np.max([misses[k] * rate**k for k in range(3)], axis=0) * (1 + ROUGH * rate**2)
