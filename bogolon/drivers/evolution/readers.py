"""The values that a schedule returns, in the model's units, quickly enough for every step.

Reading a unit is slow. So each way of writing a value is read once, as a factor on its numbers.
"""

import re
from collections.abc import Callable
from functools import lru_cache
from operator import mul
from typing import Any

import numpy as np

from bogolon.errors import InputError

# Not the digits of a0, s^-1 or 2π.
NUMBER = re.compile(
    r"(?<![\w.^+-])(-?(?:0|[1-9]\d*)(?:\.\d*)?(?:e[-+]?\d+)?)(?![\d.]|[ *]*[πp]i?\b)"
)
PROBES = np.array([[3.0, 5.0, 7.0], [13.0, 11.0, 17.0]])


def reader(scaled: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """Gives a float or a tuple of floats; or what it was given, if that needs a closer look."""

    @lru_cache(64)
    def factors(*words: str) -> list[float] | None:
        """Of the numbers between these words, if the values are proportional to them."""
        probes = PROBES[:, : len(words) - 1]
        try:
            texts = ["".join(map("{}{}".format, words, [*row, ""])) for row in probes.tolist()]
            one, other = np.reshape([scaled(x) for x in texts], probes.shape) / probes
        except (InputError, ValueError):
            return None
        return one.tolist() if len(words) <= 4 and np.allclose(one, other, 1e-14, 0) else None

    @lru_cache(64)
    def written(text: str) -> Any:
        parts = NUMBER.split(text)
        if not (sizes := factors(*parts[::2])):
            return text
        if len(sizes) == 1:
            return float(parts[1]) * sizes[0]
        return tuple(map(mul, map(float, parts[1::2]), sizes))

    @lru_cache(64)
    def size(unit: Any) -> float | None:
        try:
            return scaled(1.0 * unit)
        except InputError:
            return None

    def read(value: Any) -> Any:
        if isinstance(value, str):
            return written(value)
        if isinstance(value, list | tuple):
            each = tuple(map(read, value))
            converted = all(type(x) is float and x is not y for x, y in zip(each, value))  # noqa: B905
            return each if converted else value
        if hasattr(value, "m_as") and isinstance(value.magnitude, float | int):
            return float(value.magnitude) * factor if (factor := size(value.units)) else value
        return value

    return read
