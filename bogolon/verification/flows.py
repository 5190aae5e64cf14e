"""What the checks of all flow kernels share: K ż = -i h at one point, and the ways in."""

import ctypes
from typing import Any, NamedTuple

import numpy as np

from bogolon.multiprecision import linear
from bogolon.multiprecision.functions import Array, Number
from bogolon.runtime.twofold import buffer, cast, empty
from bogolon.verification.agreement import exactly

N = 2  # Gaussians. z begins with their γ, and their shapes follow
STEPPING_DIGITS = {"float64": 12, "double-double": 14}  # either takes and returns float64


class Reference(NamedTuple):
    z: Any
    couplings: Any
    K: Array
    h: Array
    scales: Array  # that give K a unit diagonal
    energy: Number

    @classmethod
    def of(cls, z: Any, couplings: Any, K: Array, interaction: Array, free: Array) -> "Reference":
        energy = -(free + interaction / 2)[:N].sum()  # the derivatives by γ add up to -ψ
        return cls(z, couplings, K, free + interaction, linear.unit_diagonal(K), energy)

    def velocity(self, ridge: Any = ()) -> Array:
        """ż, with the ridge added to K at the shapes."""
        K, shapes = self.K.copy(), N + np.arange(len(ridge))
        K[shapes, shapes] += ridge
        return -1j * linear.solve(K, self.h, self.scales)


def equations(kernel: Any, precision: str, true: Reference) -> list[Number]:
    """The errors of `assemble` and `velocity`."""
    z, size, scales = buffer(cast(true.z, precision)), len(true.z), true.scales
    K, h, rate = (empty(shape, precision, True) for shape in ((size, size), (size,), (size,)))
    kernel.assemble(N, true.couplings, z, buffer(K), buffer(h))
    kernel.velocity(N, true.couplings, 1, z, buffer(rate))
    return [
        *((exactly(K) - true.K) * np.outer(scales, scales)).flat,
        *relative(exactly(h), true.h, scales),
        *relative(exactly(rate), true.velocity(), 1 / scales),
    ]


def evaluated(flow: Any, couplings: Any, ridge: Any, y: Any) -> tuple[Any, float]:
    """ẏ and the energy, through the `Velocity` of runtime/include/family.hpp."""
    pointer = ctypes.c_void_p
    opened = ctypes.PYFUNCTYPE(ctypes.POINTER(pointer), ctypes.py_object, ctypes.c_char_p)
    table = opened(("PyCapsule_GetPointer", ctypes.pythonapi))(flow.capsule(), b"bogolon.Velocity")
    evaluate, out = ctypes.CFUNCTYPE(ctypes.c_double, *[pointer] * 6)(table[1]), np.empty_like(y)
    return out, evaluate(table[0], *(x.ctypes.data for x in (couplings, ridge, y, out)), None)


def relative(got: Array, want: Array, weights: Any) -> Array:
    """The weighted errors, in units of the largest weighted value."""
    return (got - want) * weights / max(abs(want * weights))
