"""The integrals about a stationary state that no amplitude enters, and those of spheres."""

from abc import ABC, abstractmethod
from collections import Counter
from itertools import combinations_with_replacement
from math import factorial, prod
from typing import Any, Generic, TypeVar

import numpy as np
from mpmath import mp

from bogolon.codegen.spherical import elements
from bogolon.energy.pieces import THREE_BODY
from bogolon.multiprecision import functions, linear
from bogolon.multiprecision.functions import Array, Couplings, Function, Number

Order = TypeVar("Order", int, tuple[int, ...])  # the factors r² of an orbital; they add


class Gaussians(ABC, Generic[Order]):
    """`orders` are that of a Gaussian itself, then those of its derivatives by minus each width."""

    def __init__(self, widths: Array, orders: list[Order]) -> None:
        self.widths = widths
        self.orders: list[Order] = orders
        self.pairs = i, k = np.triu_indices(len(widths))
        self.sums = widths[i] + widths[k]
        self.index = np.empty((len(widths), len(widths)), dtype=int)
        self.index[i, k] = self.index[k, i] = np.arange(len(i))
        self._tables: dict[tuple[Order, Order], Array] = {}

    @abstractmethod
    def moved(self, widths: Array) -> "Gaussians[Order]": ...

    @abstractmethod
    def overlap(self, q: Order, p: Order, bras: Array | None = None) -> Array:
        """`bras` are the widths on the left, if they are other than these."""

    @abstractmethod
    def one_body(self, q: Order, p: Order) -> Array: ...

    @abstractmethod
    def interaction(self, first: int, second: int, q: Order, p: Order) -> Number:
        """Between two of `pairs`."""

    def three_body(self, c: Array, q: Order) -> Any:
        """The mean field of n³ between these Gaussians, which only spheres have."""
        return 0

    def two_body(self, q: Order, p: Order) -> Array:
        """Between the products of two Gaussians, each pair once."""
        if q < p:
            return self.two_body(p, q).T
        if (q, p) not in self._tables:
            pairs = range(len(self.sums))
            self._tables[q, p] = (
                linear.symmetric(len(pairs), lambda i, k: self.interaction(i, k, q, p))
                if q == p
                else np.array([[self.interaction(i, k, q, p) for k in pairs] for i in pairs])
            )
        return self._tables[q, p]


class Spheres(Gaussians[int]):
    """The orbitals Y_00 r^(2q) exp(-A_k r²)."""

    def __init__(self, couplings: Couplings, widths: Array) -> None:
        super().__init__(widths, [0, 1])
        self.couplings, self._weight = couplings, monopole_weight()
        self._integrals: dict[tuple[int, int], Function] = {}
        self._fields: dict[tuple[Number, ...], Array] = {}

    def moved(self, widths: Array) -> "Spheres":
        return Spheres(self.couplings, widths)

    def overlap(self, q: int, p: int, bras: Array | None = None) -> Array:
        return between(functions.overlap(0, q, p), self.widths, bras)

    def one_body(self, q: int, p: int) -> Array:
        return between(functions.one_body(self.couplings, 0, q, p), self.widths)

    def interaction(self, first: int, second: int, q: int, p: int) -> Number:
        if (q, p) not in self._integrals:
            self._integrals[q, p] = functions.two_body(self.couplings, 0, q, p)
        return self._integrals[q, p](self.sums[first], self.sums[second]) * self._weight

    def three_body(self, c: Array, q: int, widths: Array | None = None) -> Any:
        """Between these Gaussians or those of other `widths`, times r^(2q)."""
        if THREE_BODY not in dict(self.couplings):
            return 0
        B = self.widths if widths is None else widths
        if (key := (q, *c, *B)) not in self._fields:
            integral = functions.two_body(self.couplings, 0, q, 0, 3)
            fours = list(map(list, combinations_with_replacement(range(len(c)), 4)))
            counts = (24 // prod(map(factorial, Counter(four).values())) for four in fours)
            weights = [count * c[four].prod() for count, four in zip(counts, fours, strict=True)]
            sums = [self.widths[four].sum() for four in fours]
            self._fields[key] = linear.symmetric(
                len(B), lambda i, k: mp.fdot(weights, [integral(B[i] + B[k], y) for y in sums])
            ) * monopole_weight(3)
        return self._fields[key]


def between(integral: Function, kets: Array, bras: Array | None = None) -> Array:
    return linear.each(integral, (kets if bras is None else bras)[:, None] + kets, kets)


def monopole_weight(bodies: int = 2) -> Number:
    """The angular factor of an interaction's integral about a spherical state: 1/4π for a pair."""
    return functions.constant(elements.spherical_weight(bodies))
