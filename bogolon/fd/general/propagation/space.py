"""The functions that hold ψ in time, and the grid on which they multiply.

A cloud fills a ball in phase space, so only the functions whose heights along the axes add up to
less than 1 are kept. The corners beyond would stay empty, and their energies force shorter steps.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import product
from math import ceil, prod, sqrt

import numpy as np

from bogolon.fd.general.basis import Basis, Orders
from bogolon.fd.general.oscillators import Oscillators
from bogolon.fd.general.products import Cubic, Product
from bogolon.results.oscillators import Array, axis_functions

NODES = 1.3  # for each function along an axis; with these, aliasing errs less than truncation


class Space:
    """Coefficients are one complex vector. Values are real, as [image, Re or Im, *grid].

    The grid covers x > 0. If ψ has several parities, there are as many mirror images of the grid.
    """

    def __init__(
        self,
        grid: Basis,
        sectors: Sequence[Orders],
        heights: Sequence[Array],
        functions: Callable[[int, int, Array], Array],
    ) -> None:
        """`functions(axis, order, x)` are [point, n], and their `heights` rise from 0 towards 1."""
        self.grid, self.shape, self.orders = grid, tuple(map(len, heights)), np.array(sectors)
        self.dimensions = np.array([axis.dimension for axis in grid.axes])
        self.parities = self.orders ^ self.orders[0]  # those of the density
        self.mirrors = _mirrors(self.parities)  # [image, axis]: the signs of the coordinates
        self.signs = np.prod(self.mirrors[:, None] ** self.parities, axis=2)  # [image, sector]
        self.weights = self.grid.weights / len(sectors)

        quanta = np.indices((len(sectors), *self.shape)).reshape(1 + len(heights), -1)
        shares = np.array([height[n] for height, n in zip(heights, quanta[1:], strict=True)])
        self.kept = np.flatnonzero(shares.sum(axis=0) < 1)
        self.sector, self.n = quanta[0, self.kept], quanta[1:, self.kept]
        self.shares = shares[:, self.kept]  # [axis, function]
        self.size = len(self.kept)

        values, projectors, centre = [], [], np.ones(self.size)
        for i, (axis, orders, n) in enumerate(zip(grid.axes, self.orders.T, self.n, strict=True)):
            found = {p: functions(i, p, np.append(0, axis.nodes)) for p in set(orders)}
            table = np.array([found[order] for order in orders])
            centre *= table[self.sector, 0, n]
            values.append(table[:, 1:])
            projectors.append(values[-1].swapaxes(1, 2) * axis.weights)
        self.centre = centre.astype(complex)  # the functions at the origin
        self._outwards = [Product(matrices) for matrices in zip(*values, strict=True)]
        self._inwards = [Product(matrices) for matrices in zip(*projectors, strict=True)]
        self._parts = np.zeros((len(sectors), 2, *self.shape))  # Re and Im, with the corners
        real = self.kept + self.sector * prod(self.shape)
        self._places = np.add.outer(real, (0, prod(self.shape))).ravel()

    def values(self, c: Array) -> Array:
        self._parts.reshape(-1)[self._places] = c.view(float)
        pairs = zip(self._outwards, self._parts, strict=True)
        return self.to_images(np.array([outwards(part) for outwards, part in pairs]))

    def project(self, values: Array) -> Array:
        pairs = zip(self._inwards, self.to_sectors(values), strict=True)
        parts = np.array([inwards(part) for inwards, part in pairs])
        return parts.take(self._places).view(complex)

    @cached_property
    def cubed(self) -> Cubic:
        """To the coefficients of |φ|² φ and the largest |φ|² on the grid, if φ has one parity."""
        return Cubic(self._outwards[0], self._inwards[0], self.kept)

    def to_images(self, parts: Array) -> Array:
        return _mixed(self.signs, parts) if len(parts) > 1 else parts

    def to_sectors(self, images: Array) -> Array:
        return _mixed(self.signs.T / len(images), images) if len(images) > 1 else images

    def coordinate(self, index: int) -> Array:
        """Along one axis, broadcastable to [image, *grid]."""
        along = np.ix_(*(axis.nodes for axis in self.grid.axes))[index]
        return np.multiply.outer(self.mirrors[:, index], along)

    def unpacked(self, c: Array) -> Array:
        """[sector, one index for each axis]."""
        dense = np.zeros((len(self.orders), *self.shape), complex)
        dense.reshape(-1)[self.kept] = c
        return dense


class Harmonic(Space):
    """Oscillator functions of the scaled coordinates ξ = x / length. A height is n / size."""

    def __init__(self, sizes: Array, sectors: Sequence[Orders], dimensions: Sequence[int]) -> None:
        shape = tuple(map(ceil, sizes))
        each = zip(dimensions, shape, sectors[0], strict=True)
        super().__init__(
            Basis(tuple(GridAxis.of(d, size + order // 2) for d, size, order in each)),
            sectors,
            [np.arange(count) / size for count, size in zip(shape, sizes, strict=True)],
            lambda i, order, x: axis_functions(dimensions[i], order, shape[i], 1, 0, x),
        )

    def raising(self) -> tuple[Array, Array, Array]:
        """As [axis, function]: the place of the next function, K₊ to that one, and 2K₀."""
        places = np.full((len(self.orders), *(size + 1 for size in self.shape)), -1)
        places[(self.sector, *self.n)] = np.arange(self.size)
        steps = np.eye(len(self.shape), dtype=int)[..., None]
        above = np.array([places[(self.sector, *(self.n + step))] for step in steps])
        lowest = (self.orders + self.dimensions / 2)[self.sector].T
        links = -np.sqrt((self.n + 1) * (self.n + lowest)) * (above >= 0)
        return np.where(above >= 0, above, np.arange(self.size)), links, 2 * self.n + lowest


class GridAxis(Oscillators):
    """Its nodes are Gauss's for products of two functions of ξ, not four: half as many."""

    @classmethod
    def of(cls, dimension: int, size: int) -> "GridAxis":
        return cls(dimension, ceil(NODES * size / 2) + 1, sqrt(2))

    @property
    def points(self) -> int:
        return 2 * self.size + self.spare


def _mirrors(orders: Array) -> Array:
    """One reflection for each way in which the sectors can change their signs."""
    distinct: dict[bytes, Array] = {}
    for flips in np.array(list(product((0, 1), repeat=orders.shape[1]))):
        distinct.setdefault((orders @ flips % 2).tobytes(), 1.0 - 2 * flips)
    return np.array(list(distinct.values()))


def _mixed(matrix: Array, array: Array) -> Array:
    return (matrix @ array.reshape(len(array), -1)).reshape(array.shape)
