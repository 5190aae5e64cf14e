"""Products of functions along (ρ, z) or (x, y, z), and the grid on which they are multiplied.

Arrays end in one index for each axis. They are real, and may have leading indices.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from math import prod

import numpy as np

from bogolon.fd.anisotropic.axis import Axis
from bogolon.fd.anisotropic.products import Product
from bogolon.model import Model
from bogolon.problems.sectors import Sector
from bogolon.results.oscillators import Array, OscillatorField

Orders = tuple[int, ...]  # a symmetry sector: (m, parity in z), or three parities; 1 is odd


@dataclass(frozen=True)
class Basis:
    """An orthonormal basis of one symmetry sector."""

    axes: tuple[Axis, ...]

    @cached_property
    def shape(self) -> tuple[int, ...]:
        return tuple(axis.size for axis in self.axes)

    @property
    def size(self) -> int:
        return prod(self.shape)

    @property
    def orders(self) -> Orders:
        return tuple(axis.order for axis in self.axes)

    def of_orders(self, orders: Orders) -> "Basis":
        return Basis(tuple(a.of_order(order) for a, order in zip(self.axes, orders, strict=True)))

    @cached_property
    def weights(self) -> Array:
        """Of the grid, for integrals over all space."""
        return outer(axis.weights for axis in self.axes)

    @cached_property
    def values(self) -> Product:
        """From coefficients to a function on the grid."""
        return Product([axis.values for axis in self.axes])

    @cached_property
    def project(self) -> Product:
        """To the coefficients of a product of three functions, or of a potential and a function."""
        return Product([axis.projector for axis in self.axes])

    def times(self, potential: Array, coefficients: Array) -> Array:
        """The coefficients of a potential on the grid times a function."""
        return self.values.weighted(coefficients, potential, self.project)

    def taken_from(self, other: "Basis", coefficients: Array) -> Array:
        """The coefficients here of a function in another basis."""
        if other == self:
            return coefficients
        pairs = zip(self.axes, other.axes, strict=True)
        return transform([new.overlap(old) for new, old in pairs], coefficients)

    def one_body(self, model: Model) -> list[Array]:
        """The kinetic energy and the trap, as a matrix for each axis."""
        pairs = zip(self.axes, traps(model), strict=True)
        return [axis.kinetic + gamma**2 * axis.square for axis, gamma in pairs]

    def marginal(self, density: Array, index: int) -> Array:
        """A density on the grid, integrated over all axes but one."""
        rows = [axis.weights[None] for axis in self.axes]
        for other in reversed(range(len(rows))):
            if other != index:
                density = along(rows[other], density, other - len(rows))
        return density.reshape(*density.shape[: -len(rows)], -1)

    def field(self, coefficients: Array) -> OscillatorField:
        lengths, stretches = zip(*((a.length, a.stretch) for a in self.axes), strict=True)
        return OscillatorField(coefficients, self.orders, lengths, stretches)


def along(matrix: Array, array: Array, index: int) -> Array:
    """The matrix applied to one index of the array, counted from the end: -1 is the last."""
    shape = array.shape
    if index == -1:
        return (array.reshape(-1, shape[-1]) @ matrix.T).reshape(*shape[:-1], -1)
    after = shape[index + 1 :]
    return (matrix @ array.reshape(-1, shape[index], prod(after))).reshape(
        *shape[:index], -1, *after
    )


def transform(matrices: Sequence[Array], array: Array) -> Array:
    """The product of a matrix for each axis, applied to a real or complex array."""
    product = Product(matrices)
    return (
        product(array.real) + 1j * product(array.imag)
        if array.dtype.kind == "c"
        else product(array)
    )


def outer(vectors: Iterable[Array], operation: np.ufunc = np.multiply) -> Array:
    return reduce(operation.outer, vectors)


def dimensions(model: Model) -> tuple[int, ...]:
    return (1, 1, 1) if model.symmetry == "triaxial" else (2, 1)


def traps(model: Model) -> tuple[float, ...]:
    """γ along each axis of the basis."""
    return model.axes[-len(dimensions(model)) :]


def orders_of(sector: Sector) -> Orders:
    parities = tuple("+-".index(sign) for sign in sector.parity or "")
    return parities if sector.m is None else (sector.m, *parities)


def sector_of(orders: Orders) -> Sector:
    if len(orders) == 2:
        return Sector(m=orders[0], parity="+-"[orders[1]])
    return Sector(parity="".join("+-"[order] for order in orders))
