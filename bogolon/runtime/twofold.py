"""Arrays of double-double numbers (32 digits) that behave like NumPy's, real or complex.

The functions here also take plain arrays, so that an algorithm is written once for both.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bogolon.runtime import _twofold  # type: ignore[attr-defined]

Array = Any  # a Twofold, or a NumPy array of float64 or complex128

EPSILON = {"float64": 2.0**-53, "double-double": 2.0**-104}
_REAL, _COMPLEX = np.dtype("V16"), np.dtype("V32")  # (hi, lo), and two of those
_ADD, _SUBTRACT, _MULTIPLY, _DIVIDE, _TIMES_EXP = range(5)  # as in linalg.hpp


class Twofold:
    """`data` holds each number as one opaque item, so NumPy can index and reshape it."""

    __slots__ = ("data",)
    __array_ufunc__ = None  # NumPy's operators defer to these

    def __init__(self, data: NDArray[Any]) -> None:
        self.data = data

    @property
    def shape(self) -> tuple[int, ...]:
        return self.data.shape

    @property
    def T(self) -> "Twofold":
        return Twofold(self.data.T)

    @property
    def real(self) -> "Twofold":
        return Twofold(_parts(self, _REAL)[..., 0])

    def reshape(self, *shape: int) -> "Twofold":
        return Twofold(self.data.reshape(*shape))

    def transpose(self, *axes: int) -> "Twofold":
        return Twofold(self.data.transpose(*axes))

    def __len__(self) -> int:
        return len(self.data)

    def __getitem__(self, index: Any) -> "Twofold":
        return Twofold(np.asarray(self.data[index]))

    def __add__(self, other: Array) -> "Twofold":
        return _elementwise(_ADD, self, other)

    def __sub__(self, other: Array) -> "Twofold":
        return _elementwise(_SUBTRACT, self, other)

    def __mul__(self, other: Array) -> "Twofold":
        return _elementwise(_MULTIPLY, self, other)

    def __truediv__(self, other: Array) -> "Twofold":
        return _elementwise(_DIVIDE, self, other)

    def __rtruediv__(self, other: Array) -> "Twofold":
        return _elementwise(_DIVIDE, other, self)

    def __neg__(self) -> "Twofold":
        return self * -1.0

    def __matmul__(self, other: Array) -> "Twofold":
        return _matmul(self, other)

    def __rmatmul__(self, other: Array) -> "Twofold":
        return _matmul(other, self)

    __radd__, __rmul__ = __add__, __mul__


def is_complex(x: Array) -> bool:
    if isinstance(x, Twofold):
        return x.data.itemsize == _COMPLEX.itemsize
    return np.asarray(x).dtype.kind == "c"


def precision_of(x: Array) -> str:
    return "double-double" if isinstance(x, Twofold) else "float64"


def widened(x: Array, as_complex: bool = False) -> Twofold:
    """Exactly the same numbers, in double-double."""
    if isinstance(x, Twofold):
        if not as_complex or is_complex(x):
            return x
        parts = np.zeros((*x.shape, 2), _REAL)
        parts[..., 0] = x.data
        return Twofold(parts.view(_COMPLEX)[..., 0])
    x = np.asarray(x)
    as_complex = as_complex or x.dtype.kind == "c"
    words = np.zeros((*x.shape, 4 if as_complex else 2))
    words[..., 0] = x.real
    if as_complex:
        words[..., 2] = x.imag
    return Twofold(words.view(_COMPLEX if as_complex else _REAL)[..., 0])


def from_words(words: NDArray[np.float64]) -> Twofold:
    """From a last axis of (hi, lo), or of those of the real and then the imaginary part."""
    dtype = _REAL if words.shape[-1] == 2 else _COMPLEX
    return Twofold(np.ascontiguousarray(words).view(dtype)[..., 0])


def rounded(x: Array) -> NDArray[Any]:
    """The nearest plain array."""
    if not isinstance(x, Twofold):
        return x
    leading = _parts(x, np.dtype(float))[..., ::2].copy()
    return (leading.view(complex) if is_complex(x) else leading)[..., 0]


def cast(x: Array, precision: str, as_complex: bool = False) -> Array:
    if precision == "double-double":
        return widened(x, as_complex)
    return np.asarray(rounded(x), complex) if as_complex else rounded(x)


def buffer(x: Array) -> NDArray[Any]:
    """The contiguous memory that a kernel reads or fills."""
    return np.ascontiguousarray(x.data if isinstance(x, Twofold) else x)


def empty(shape: tuple[int, ...], precision: str, as_complex: bool) -> Array:
    if precision == "double-double":
        return Twofold(np.empty(shape, _COMPLEX if as_complex else _REAL))
    return np.empty(shape, complex if as_complex else float)


def concatenate(arrays: Sequence[Array]) -> Array:
    if any(isinstance(x, Twofold) for x in arrays):
        return Twofold(np.concatenate(_alike(*arrays)))
    return np.concatenate(arrays)


def exp(x: Array) -> Array:
    return _elementwise(_TIMES_EXP, 1.0, x) if isinstance(x, Twofold) else np.exp(x)


def log(x: Array) -> Array:
    guess = np.log(rounded(x))
    return x * exp(widened(-guess)) - 1.0 + guess if isinstance(x, Twofold) else guess


def _parts(x: Twofold, dtype: np.dtype) -> NDArray[Any]:
    return x.data[..., None].view(dtype)


def _alike(*arrays: Array) -> list[NDArray[Any]]:
    as_complex = any(map(is_complex, arrays))
    return [widened(x, as_complex).data for x in arrays]


def _elementwise(operation: int, x: Array, y: Array) -> Twofold:
    left, right = _alike(x, y)
    operands = np.empty((3, *np.broadcast(left, right).shape), left.dtype)
    operands[0], operands[1] = left, right
    _twofold.elementwise(operation, operands[:1], operands[1:2], operands[2:])
    return Twofold(operands[2, ...])


def _matmul(x: Array, y: Array) -> Twofold:
    """The last axis of x with the first of y."""
    left, right = map(np.ascontiguousarray, _alike(x, y))
    out, inner = np.empty(left.shape[:-1] + right.shape[1:], left.dtype), len(right)
    if left.shape[-1] != inner:
        raise ValueError(f"cannot multiply shapes {left.shape} and {right.shape}")
    _twofold.matmul(left.size // inner, inner, right.size // inner, left, right, out)
    return Twofold(out)
