"""A kernel must repeat a few results of mpmath's before it is used, since compilers have faults.

It runs at every load, because a binary holds other code for other processors. A sample keeps each
result as one sum, to which every element adds about ±1, so that none hides behind a larger one.
"""

import json
from collections.abc import Iterable
from math import fsum, inf
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bogolon.runtime.spec import KernelSpec

# Rounding leaves about a millionth of this, and a lost half of a double-double far more.
TOLERANCE = {"float64": 1e-8, "double-double": 1e-22}
GOLDEN = 0.6180339887498949  # its multiples give signs without a period


def fault(kernel: ModuleType, spec: KernelSpec, sample: str) -> str | None:
    """What the kernel gets wrong, if anything."""
    words = 1 if spec.precision == "float64" else 2  # in a real number
    for name, *stored in json.loads(sample):
        arguments = [_argument(x, words) for x in stored]
        getattr(kernel, name)(*arguments)
        for result, got in zip(stored, arguments, strict=True):
            if (
                isinstance(result, dict)
                and not (x := _error(result, got)) < TOLERANCE[spec.precision]
            ):
                return f"`{name}` is off by {x:.1e}"
    return None


def written(spec: KernelSpec, calls: Iterable[tuple[str, tuple[Any, ...]]]) -> str:
    """The sample of these calls, for either precision.

    Among the arguments a list is of doubles, and an array is of the kernel's numbers. An array of
    mpmath numbers is the result to expect in that place, but for the elements that are 0.
    """
    parts = ("real",) if spec.kind == "radial" else ("real", "imag")
    rows = ([name, *(_stored(x, parts) for x in arguments)] for name, arguments in calls)
    return "[\n" + ",\n".join(json.dumps(row, separators=(",", ":")) for row in rows) + "\n]\n"


def _stored(argument: Any, parts: tuple[str, ...]) -> Any:
    if not isinstance(argument, np.ndarray):
        return argument
    if argument.dtype != object:
        return [[getattr(x, part) for part in parts] for x in argument.ravel().tolist()]
    places = np.flatnonzero(argument)
    values = argument.ravel()[places]
    result = {"shape": [argument.size, len(parts)], "places": places.tolist()}
    result["exponents"] = np.frexp(abs(values).astype(float))[1].tolist()
    exact = np.array([[getattr(x, part) for part in parts] for x in values])
    hi = exact.astype(float)
    terms = _weighted(result, np.dstack([hi, (exact - hi).astype(float)]))
    return result | {"sum": [total := fsum(terms), fsum([*terms, -total])]}


def _argument(stored: Any, words: int) -> Any:
    if isinstance(stored, dict):
        return np.full((*stored["shape"], words), np.nan)
    if not isinstance(stored, list):
        return stored
    values = np.array(stored, float)
    return values if values.ndim == 1 else values[..., None] * np.array([1.0, 0.0][:words])


def _weighted(result: dict[str, Any], values: NDArray[np.float64]) -> list[float]:
    """The terms of the sum, from values [place, part, word]. They are exact."""
    signs = np.where(np.arange(values[..., 0].size) * GOLDEN % 1 < 0.5, 1.0, -1.0)
    scaled = np.ldexp(values, -np.array(result["exponents"])[:, None, None])
    return (scaled * signs.reshape(len(values), -1, 1)).ravel().tolist()


def _error(result: dict[str, Any], got: NDArray[np.float64]) -> float:
    try:
        return abs(fsum([*_weighted(result, got[result["places"]]), *(-x for x in result["sum"])]))
    except (ValueError, OverflowError):  # the terms are not finite
        return inf
