"""A grid of `Uniform` axes: the ways between its nodes and its waves, and how it grows.

u is ψ at the nodes times √weight, and c its coefficients. Both are complex, and have ψ's norm.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from math import ceil, log2, prod, sqrt
from typing import Any

import numpy as np
from scipy import fft

from bogolon.fd.general.basis import Basis, along, outer
from bogolon.fd.general.long_range import LongRange
from bogolon.fd.general.terms import KERNELS
from bogolon.fd.general.uniform import Uniform
from bogolon.results.oscillators import Array

DENSE = 64  # up to so many nodes, a matrix is quicker than a fast transform
SINGLE = 100_000  # from so many points on, single precision is used if the tolerance allows
RIM = 0.85  # of the way to the wall, and to the highest k: what is beyond shows if they suffice
SCREEN = 0.1  # of the shortest axis: the range at which a kernel is split


class Grid:
    """Only the waves within the ellipsoid of the axes' highest k are kept: the corners beyond
    would stay empty, and their energies force shorter steps."""

    def __init__(self, axes: Sequence[Uniform], rough: bool) -> None:
        self.axes, self.rough = tuple(axes), rough
        self.shape = tuple(axis.size for axis in axes)
        self.size = prod(self.shape)
        self.real = np.dtype("f4" if rough and self.size >= SINGLE else "f8")
        self.complex = np.result_type(self.real, 1j * np.ones(1, "f4"))
        self.highest = np.array([axis.highest for axis in axes])
        self.lengths = np.array([axis.length for axis in axes])
        self.k2 = [axis.functions.k**2 for axis in axes]
        heights = outer(((k2 / k2[-1]).astype("f4") for k2 in self.k2), np.add)
        self.kept, self._shell = heights < 1, np.flatnonzero((heights > RIM**2) & (heights < 1))
        each = zip(self.k2, np.unravel_index(self._shell, self.shape), strict=True)
        self._slants = np.array([k2[n] / k2[-1] for k2, n in each], self.real)
        self._slants /= self._slants.sum(axis=0)
        # Only a radius has weights that vary, and it comes first.
        first, *others = (axis.weights for axis in axes)
        first = first if axes[0].dimension > 1 else first[:1]
        self.weights = outer([first, *(w[:1] for w in others)]).astype(self.real)
        self._matrices: dict[tuple[Uniform, int, bool, bool], Array] = {}
        self._kernels: dict[str, tuple[Array, LongRange, Array]] = {}

    def transformed(self, array: Array, back: bool = False, even: bool = False) -> Array:
        """From u to c, or back; it may overwrite the array. A density is real and `even`."""
        for i, axis in enumerate(self._even if even else self.axes):
            if axis.size > DENSE and axis.dimension != 2:
                cosine = axis.dimension == 1 and not (axis.order or axis.whole)
                way: Any = (fft.dct, fft.dct) if cosine else (fft.dst, fft.idst)
                kind = {"type": 4 if cosine else 2, "axis": i, "norm": "ortho", "overwrite_x": True}
                parts = array.view(self.real).reshape(*self.shape, -1)
                array = way[back](parts, **kind).view(array.dtype).reshape(self.shape)
                continue
            if (key := (axis, i, back, even)) not in self._matrices:
                matrix = axis.rotation.T if back else axis.rotation
                paired = i == len(self.axes) - 1 and i and not even  # Re and Im take turns
                matrix = np.kron(matrix, np.eye(2)) if paired else matrix
                self._matrices[key] = np.asarray(matrix, self.real, "F" if paired else "C")
            parts = array.view(self.real)
            parts = parts if self.shape[1:] else parts.reshape(self.size, -1)
            parts = along(self._matrices[key], parts, i - parts.ndim)
            array = parts.view(array.dtype).reshape(self.shape)
        return array

    def distant(self, name: str, n: Array, depth: float) -> Array:
        """The potential of a long-range term of strength 1, without images, by Ewald's split.

        The short waves of V have a short range, and do not feel the walls. The long ones are few.
        """
        if name not in self._kernels:
            s = SCREEN * self.lengths.min()
            axes = tuple(replace(axis, band=sqrt(2 * depth) / s) for axis in self._even)
            far = LongRange(Basis(axes), {name: 1.0}, depth)
            far.kernel = far.kernel * np.exp(-(s**2) * outer((w.k**2 for w in far.waves), np.add))
            squares = [axis.functions.k**2 for axis in axes]
            k2 = outer(squares, np.add)
            near = KERNELS[name](k2, squares[-1]) * -np.expm1(-(s**2) * k2)
            self._kernels[name] = near.astype(self.real), far, np.sqrt(self.weights)
        near, far, root = self._kernels[name]
        waves = self.transformed(n * root, even=True)
        waves *= near
        potential = self.transformed(waves, back=True, even=True)
        potential /= root
        potential += far(n)
        return potential

    def kinetic(self, c: Array) -> float:
        return float(sum(map(np.dot, marginals(abs(c) ** 2), self.k2)))

    def peak(self, share: Array) -> float:
        """The largest density on the nodes, from |u|²."""
        return float(np.max(share.reshape(self.weights.size, -1).max(axis=1) / self.weights.flat))

    def central(self, c: Array) -> float:
        for axis in reversed(self.axes):
            c = c @ axis.at(np.zeros(1))[0].astype(c.dtype)
        return float(abs(c) ** 2)

    def moments(self, share: Array) -> tuple[Array, Array]:
        """⟨x_i⟩ and ⟨x_i x_j⟩, from |u|²."""
        first, second, axes = np.zeros(3), np.zeros((3, 3)), self.axes
        radial = axes[0].dimension - 1  # the further coordinates that the first axis holds
        for i, (axis, line) in enumerate(zip(axes, marginals(share), strict=True)):
            own, x = range(i + radial * (i > 0), i + radial + 1), axis.nodes
            first[own], second[own, own] = axis.whole * line @ x, line @ x**2 / len(own)
            for j in (j for j in range(i) if axis.whole and axes[j].whole):
                plane = share.sum(axis=tuple({*range(len(axes))} - {i, j}))
                second[i, j] = second[j, i] = axes[j].nodes @ plane @ x
        return first, second

    def shell(self, c: Array) -> Array:
        """The norm in the shortest waves, by the axis along which they run."""
        return self._slants @ abs(c.reshape(-1)[self._shell]) ** 2

    def beyond(self, c: Array, share: float) -> Array:
        """For each axis, the norm in the waves beyond this share of its highest k."""
        pairs = zip(marginals(abs(c) ** 2), self.k2, strict=True)
        return np.array([norms[k2 > share**2 * k2[-1]].sum() for norms, k2 in pairs])

    def beside_walls(self, shares: Sequence[Array]) -> Array:
        """The norm beside each axis's walls, from the `marginals` of |u|²."""
        pairs = zip(self.axes, shares, strict=True)
        return np.array([share[abs(axis.nodes) > RIM * axis.length].sum() for axis, share in pairs])

    def grown(self, wider: Array, finer: Array) -> list[Uniform]:
        """The axes, with their lengths and their highest k times these factors or a little more."""
        found = []
        for axis, x, k in zip(self.axes, wider.tolist(), finer.tolist(), strict=True):
            size = axis.size if x == k == 1 else swift(x * k * axis.size)
            x = x if k != 1 else size / axis.size
            found.append(replace(axis, size=size, length=axis.length * x))
        return found

    def taken_from(self, other: "Grid", c: Array) -> Array:
        for i, (new, old) in enumerate(zip(self.axes, other.axes, strict=True)):
            if new != old:
                c = along(new.overlap(old).astype(self.real), c, i - c.ndim)
        return (c * self.kept).astype(self.complex)

    @cached_property
    def r2(self) -> Array:
        return outer(((axis.nodes**2).astype(self.real) for axis in self.axes), np.add)

    @cached_property
    def _even(self) -> tuple[Uniform, ...]:
        return tuple(axis.of_order(0) if axis.order else axis for axis in self.axes)


def swift(size: float) -> int:
    """The next number of nodes for which the transform is quick."""
    return ceil(size) if size <= DENSE else 2 * fft.next_fast_len(ceil(size / 2), real=True)


def marginals(array: Array) -> list[Array]:
    """For each index, the sum over all the others."""
    if array.ndim == 1:
        return [array.astype(float)]
    return [array.reshape(len(array), -1).sum(axis=1).astype(float), *marginals(array.sum(axis=0))]


def power(name: str) -> float:
    """The potential of a long-range term falls as this power of a cloud's size."""
    return 3 + log2(KERNELS[name](4.0, 4.0) / KERNELS[name](1.0, 1.0))
