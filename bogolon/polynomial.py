"""The polynomial through a scan's solved points: where to put its nodes, and how far it errs."""

from math import ceil, log

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

GAIN = 30  # the most by which one more node is believed to lower an error
PREFERENCE = 3  # for a node that is solved already, over a better placed one


def spread(t: Array, nodes: list[int], count: int, solved: NDArray[np.bool_] | bool) -> list[int]:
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

        That also shows a kink next to a node. It can be small by chance, so the same of the
        polynomial before the last node counts too.
        """
        w = np.array([self._barycentric, self._barycentric * (self.nodes - self.nodes[-1])])
        least = np.array([[np.abs(w[0]).min()], [GAIN * np.abs(w[1, :-1]).min()]])
        return np.abs(w / least @ self._rows).max(axis=0)
