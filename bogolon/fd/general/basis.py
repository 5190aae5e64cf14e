"""Products of functions along the axes, and the grid on which they are multiplied.

Arrays end in one index for each axis. They are real, and may have leading indices.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from math import prod
from typing import Any

import numpy as np

from bogolon.energy.geometry import Geometry
from bogolon.fd.general.axis import Axis
from bogolon.fd.general.products import Product
from bogolon.model import Model
from bogolon.problems.sectors import Sector
from bogolon.results.functions import Field
from bogolon.results.oscillators import Array, OscillatorField
from bogolon.results.products import Harmonics, ProductField

Orders = tuple[int, ...]  # a symmetry sector: each axis's order; a whole line has only 0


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

    @property
    def own(self) -> Orders:
        """The sector of a change of density that keeps all of a state's symmetry."""
        return (0,) * len(self.axes)

    def of_orders(self, orders: Orders) -> "Basis":
        return Basis(tuple(a.of_order(abs(k)) for a, k in zip(self.axes, orders, strict=True)))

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

    def one_body(self, gammas: Sequence[float], mass: float = 1.0) -> list[Array]:
        """The kinetic energy and the trap, as a matrix for each axis."""
        pairs = zip(self.axes, gammas, strict=True)
        return [axis.kinetic / mass + gamma**2 * axis.square for axis, gamma in pairs]

    @property
    def fields(self) -> Sequence["Basis"]:
        """The basis of each field. A `Stack` has several."""
        return (self,)

    def split(self, c: Array) -> Sequence[Array]:
        """Each field's coefficients."""
        return (c,)

    def joined(self, parts: Sequence[Array]) -> Array:
        return parts[0]

    def dots(self, first: Array, second: Array) -> Any:
        """For each field the scalar product, over its norm: a number, or else an array of them."""
        return float(np.vdot(first, second))

    def scaled(self, c: Array, factors: Any) -> Array:
        """With a factor for each field."""
        return np.multiply(factors, c)

    def normalised(self, c: Array) -> Array:
        return self.scaled(c, self.dots(c, c) ** -0.5)

    def marginal(self, density: Array, index: int) -> Array:
        """A density on the grid, integrated over all axes but one."""
        rows = [axis.weights[None] for axis in self.axes]
        for other in reversed(range(len(rows))):
            if other != index:
                density = along(rows[other], density, other - len(rows))
        return density.reshape(*density.shape[: -len(rows)], -1)

    def field(self, coefficients: Array, backwards: bool = False) -> Field:
        """The function with these coefficients, at Cartesian points. It may wind `backwards`."""
        functions, matrices = zip(*(axis.stored() for axis in self.axes), strict=True)
        if backwards:
            functions = (replace(functions[0], order=-self.orders[0]), *functions[1:])
        harmonic = all(isinstance(f, Harmonics) and not f.whole for f in functions)
        if harmonic and sum(axis.dimension for axis in self.axes) == 3:
            lengths, stretches = zip(*((f.length, f.stretch) for f in functions), strict=True)
            return OscillatorField(
                coefficients, tuple(f.order for f in functions), lengths, stretches
            )
        return ProductField(transform(matrices, coefficients), functions)


@dataclass(frozen=True)
class Stack(Basis):
    """Several fields on one grid, each in its own sector and with its own norm.

    Their coefficients follow each other in one index. On the grid the field's index leads.
    """

    bases: tuple[Basis, ...]
    norms: tuple[float, ...]

    @classmethod
    def of(cls, bases: Sequence[Basis], norms: Sequence[float] = ()) -> Basis:
        return cls(bases[0].axes, tuple(bases), tuple(norms)) if bases[1:] else bases[0]

    @cached_property
    def shape(self) -> tuple[int, ...]:
        return (sum(basis.size for basis in self.bases),)

    @property
    def fields(self) -> Sequence[Basis]:
        return self.bases

    def values(self, c: Array) -> Array:  # type: ignore[override]
        each = [basis.values(x) for basis, x in zip(self.bases, self.split(c), strict=True)]
        return np.stack(each, axis=-1 - len(self.axes))

    def project(self, f: Array) -> Array:  # type: ignore[override]
        each = zip(self.bases, np.moveaxis(f, -1 - len(self.axes), 0), strict=True)
        return self.joined([basis.project(x) for basis, x in each])

    def taken_from(self, other: Basis, coefficients: Array) -> Array:
        each = zip(self.bases, other.fields, other.split(coefficients), strict=True)
        return self.joined([new.taken_from(old, c) for new, old, c in each])

    def split(self, c: Array) -> Sequence[Array]:
        parts = np.split(c, np.cumsum([basis.size for basis in self.bases[:-1]]), axis=-1)
        return [x.reshape(*c.shape[:-1], *b.shape) for x, b in zip(parts, self.bases, strict=True)]

    def joined(self, parts: Sequence[Array]) -> Array:
        each = zip(parts, self.bases, strict=True)
        return np.concatenate(
            [x.reshape(*x.shape[: -len(b.axes)], b.size) for x, b in each], axis=-1
        )

    def dots(self, first: Array, second: Array) -> Any:
        return np.array([x.sum() for x in self.split(first * second)]) / self.norms

    def scaled(self, c: Array, factors: Any) -> Array:
        return np.repeat(factors, [basis.size for basis in self.bases]) * c


def holding(model: Model, axes: Iterable[Axis], sector: Orders = ()) -> Basis:
    """The basis of the model's state, on nodes that also serve the modes of this sector."""
    basis, species = Basis(tuple(axes)), model.species
    if not (model.nodal or model.mixed or any(sector)):
        return basis
    orders = [particle_orders(x, sector, sign) for x in species for sign in (1, -1)]
    basis = basis.of_orders(tuple(np.abs([sector or basis.own, *orders]).max(axis=0).tolist()))
    bases = [basis.of_orders(particle_orders(x)) for x in species]
    return Stack.of(bases, [x.fraction for x in species])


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


def particle_orders(model: Model, sector: Orders = (), sign: int = 1) -> Orders:
    """Those of ψ; or of a mode's u, and with the sign -1 of its v*. A radius's may be negative."""
    geometry = model.geometry
    found = []
    for i, k in zip(geometry.leading, sector or [0] * len(geometry.leading), strict=True):
        turning = i < geometry.radial
        found.append(model.charge + sign * k if turning else ("xyz"[i] in model.odd) ^ k)
    return tuple(found)


def orders_of(sector: Sector) -> Orders:
    turns = [x for x in (sector.l, sector.m) if x is not None]
    return (*turns, *(int(sign == "-") for sign in sector.parity or ""))


def unsigned(orders: Orders) -> Orders:
    """With |m|, since one band serves m and -m."""
    return (abs(orders[0]), *orders[1:])


def sector_of(geometry: Geometry, orders: Orders) -> Sector:
    if geometry.radial == 3:
        return Sector(l=orders[0])
    pairs = zip(orders[bool(geometry.radial) :], geometry.even[geometry.radial :], strict=True)
    parity = "".join("+-"[order] if even else "." for order, even in pairs)
    return Sector(m=orders[0] if geometry.radial else None, parity=parity or None)
