"""What the solver asks of an axis: functions, nodes, weights, and -Δ for an order."""

from abc import ABC, abstractmethod
from functools import cached_property, lru_cache
from math import log, pi
from typing import NamedTuple, Self

import numpy as np

from bogolon.results.oscillators import Array
from bogolon.results.products import Functions

OUTSIDE = 1e-3  # the share of a function's norm that lies beyond its rim
NEGLIGIBLE = 1e-32  # a share of the norm that is rounding alone


class Tails(NamedTuple):
    """How far some functions of norm 1 reach along an axis. Each number is the worst function's."""

    depth: float  # -log of the amplitude that the axis leaves out
    rims: tuple[float, float]  # towards lower and higher x
    shares: Array | None = None  # whatever else the axis needs to refine itself


class Axis(ABC):
    """A radius in 3 or 2 dimensions, half a line, or a whole line.

    On all but the last, symmetry leaves only x > 0, and the weights count the rest.
    """

    dimension: int
    order: int  # l or m along a radius; 0 for even functions and 1 for odd ones
    size: int
    whole: bool = False

    @abstractmethod
    def of_order(self, order: int) -> Self:
        """The same axis for another symmetry."""

    @abstractmethod
    def at(self, x: Array) -> Array:
        """The orthonormal functions at any points, as [point, n]."""

    @abstractmethod
    def stored(self) -> tuple[Functions, Array]:
        """The functions that a result holds, and the matrix to their coefficients."""

    @abstractmethod
    def tails(self, c: Array, energy: float) -> Tails:
        """Of coefficients [function, n, the other axes], for which this energy is typical."""

    @abstractmethod
    def levels(self, matrix: Array) -> tuple[Array, Array]:
        """The eigenvalues and eigenvectors of a one-body Hamiltonian, from the lowest."""

    @cached_property
    @abstractmethod
    def nodes(self) -> Array: ...

    @cached_property
    @abstractmethod
    def weights(self) -> Array: ...

    @cached_property
    @abstractmethod
    def kinetic(self) -> Array:
        """The matrix of -Δ along this axis."""

    @cached_property
    @abstractmethod
    def reach(self) -> float:
        """From the `middle` to where the functions end."""

    @property
    @abstractmethod
    def graded(self) -> bool:
        """Whether it is much finer in some places than in others."""

    @property
    @abstractmethod
    def knots(self) -> Array:
        """Of splines that resolve a density as the nodes do."""

    @property
    def middle(self) -> float:
        return 0.0

    @cached_property
    def values(self) -> Array:
        """The functions at the nodes, as [node, n]."""
        return self.at(self.nodes)

    @cached_property
    def slopes(self) -> Array:
        """Their derivatives there, to about ten digits."""
        step = 1e-5 * self.nodes[0]
        return (self.at(self.nodes + step) - self.at(self.nodes - step)) / (2 * step)

    @cached_property
    def projector(self) -> Array:
        """From values at the nodes to overlaps with the functions, as [n, node]."""
        return np.ascontiguousarray(self.values.T * self.weights)

    @cached_property
    def square(self) -> Array:
        """The matrix of x², or of the radius squared."""
        return self.overlap(self, 2)

    def overlap(self, other: "Axis", power: int = 0) -> Array:
        """The matrix of x^power, from another axis's functions to these."""
        return (self.projector * self.nodes**power) @ other.at(self.nodes)

    def measure(self, x: Array) -> Array:
        """Space's volume for each unit of x."""
        return (2 - self.whole, 2 * pi, 4 * pi)[self.dimension - 1] * x ** (self.dimension - 1)

    def _rim(self, shares: Array, side: int) -> float:
        """From each function's share of the norm at each node. `side` is -1 or 1."""
        inwards = shares[:, ::-side]
        beyond = (inwards.cumsum(axis=1) - inwards / 2).max(axis=0)
        logs = np.log(np.maximum(beyond, 1e-300))
        return float(np.interp(log(OUTSIDE), logs, self.nodes[::-side]))


@lru_cache(64)
def shared(axis: Axis) -> Axis:
    """One instance for equal axes, so that sectors share its tables."""
    return axis
