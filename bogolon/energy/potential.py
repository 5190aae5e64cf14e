"""A user's potential U, and the places where it may change abruptly."""

import inspect
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bogolon.energy.expressions import NotReal, Tree, bound, evaluate, names, parse, walk
from bogolon.errors import InputError

Array = NDArray[Any]

WHAT = "the potential"
VARIABLES = {1: ("x", "r", "t"), 2: ("x", "y", "r", "rho", "t"), 3: (*"xyzr", "rho", "t")}
# These change over a unit of their argument. The others have a kink or a pole at its zero.
SATURATING = ("exp", "sinh", "cosh", "tanh", "sech", "erf", "erfc", "atan", "asinh", "j0", "j1")
POINTED = ("log", "sqrt", "abs", "sign", "heaviside")
HALF_LINE = np.geomspace(1e-7, 1e7, 560)  # 6% apart
LINE = np.concatenate([-HALF_LINE[::-1], [0], HALF_LINE])
MOST_LANDMARKS = 200  # of one function along one axis; more would need more than any basis holds


class Landmark(NamedTuple):
    """A point at which U changes within these widths along the axes; 0 is a kink or a pole."""

    point: tuple[float, ...]
    widths: tuple[float, ...]


class Potential:
    """Call it with Cartesian coordinates that broadcast. It may be infinite or NaN at a point."""

    what = WHAT  # in messages

    def __init__(
        self, given: str | Callable[..., Any], constants: Mapping[str, float], dimensions: int
    ) -> None:
        self.dimensions, self.constants, self.function = dimensions, constants, given
        self.tree: Tree | None = None
        if callable(given):
            self.arguments, self.by_name = _arguments(given, constants, dimensions)
        else:
            self.arguments = sorted(names(parse(given, self.what)))
        for name in set(self.arguments) & {*VARIABLES[3]} - {*VARIABLES[dimensions]}:
            raise InputError(
                f"{self.what} holds {name}, and with --dimensions {dimensions} its variables are "
                f"{', '.join(VARIABLES[dimensions])}"
            )
        if isinstance(given, str):
            self.tree = bound(given, VARIABLES[dimensions], constants, self.what)
        self._landmarks: dict[tuple[tuple[int, ...], float], list[Landmark]] = {}

    @property
    def moves(self) -> bool:
        """Whether it depends on t."""
        return "t" in self.arguments

    @property
    def opaque(self) -> bool:
        """Whether it shows no landmarks, so that only sampling can find what is narrow in it."""
        return self.tree is None and getattr(self.function, "opaque", True)

    def __call__(self, coordinates: Sequence[Any], t: float = 0.0) -> Array:
        values, shape = self.variables(coordinates, t), np.broadcast(*coordinates, 0).shape
        if self.tree is not None:
            return np.broadcast_to(evaluate(self.tree, values, self.what), shape)
        given = {x: np.broadcast_to(v, shape) for x, v in values.items()} | {"t": t}
        given = {name: (given | dict(self.constants))[name] for name in self.arguments}
        function: Any = self.function
        try:
            with np.errstate(all="ignore"):
                found = function(**given) if self.by_name else function(*given.values())
            found = np.broadcast_to(found, shape)
        except (TypeError, ValueError) as error:
            if isinstance(error, InputError):
                raise
            raise InputError(
                f"{self.what} must take NumPy arrays and return one of their shape: {error}"
            ) from error
        if found.dtype.kind not in "biuf":
            raise NotReal(f"{self.what} is not real: the function returns {found.dtype}")
        return found.astype(float)

    def landmarks(self, axes: tuple[int, ...], t: float = 0.0) -> list[Landmark]:
        """Along these Cartesian axes, with the others at 0. A function has none that can be seen.

        A feature may be narrower than any sampling. But it is made by a function whose argument
        is tame, and lies where that argument is smallest.
        """
        if (axes, t) not in self._landmarks:
            found = set(getattr(self.function, "landmarks", lambda _: ())(axes))
            for argument, saturating in set(sharpened(self.tree)):

                def g(point: Sequence[Any], argument: Tree = argument) -> Array:
                    xyz = [point[axes.index(i)] if i in axes else 0.0 for i in range(3)]
                    values = evaluate(
                        argument, self.variables(xyz[: self.dimensions], t), self.what
                    )
                    return np.broadcast_to(values, np.broadcast(*point, 0).shape)

                found |= set(_landmarks(g, len(axes), saturating))
            self._landmarks[axes, t] = sorted(found)
        return self._landmarks[axes, t]

    def variables(self, coordinates: Sequence[Any], t: Any) -> dict[str, Any]:
        values: dict[str, Any] = dict(zip("xyz", coordinates, strict=False), t=t)
        for name, count in (("rho", 2), ("r", 3)):
            if name in self.arguments:
                values[name] = reduce(np.hypot, coordinates[:count], 0.0)
        return values


def _arguments(
    function: Callable[..., Any], constants: Mapping[str, float], dimensions: int
) -> tuple[list[str], bool]:
    """What a function is given, and whether by name: if it knows ours. Otherwise x, y and z."""
    known, cartesian = {*VARIABLES[3], *constants}, [*"xyz"[:dimensions]]
    try:
        parameters = inspect.signature(function).parameters
    except (TypeError, ValueError):
        return cartesian, False
    needed = [x for x, p in parameters.items() if x in known or p.default is p.empty]
    if known.issuperset(needed):
        return needed, all(parameters[x].kind != parameters[x].POSITIONAL_ONLY for x in needed)
    return cartesian, False


def sharpened(tree: "Tree | None") -> Iterator[tuple[Tree, bool]]:
    """The arguments of all that is no polynomial or wave, and whether their function saturates."""
    for node in walk(tree) if tree is not None else ():
        match node:
            case "r" | "rho":
                yield node, False
            case ("**", base, float(power)):
                if power < 0 or not power.is_integer():
                    yield base, False
            case ("**", base, power):
                yield ("*", power, ("log", ("abs", base))), True
            case ("/", _, argument):
                yield argument, False
            case ("min" | "max", first, second):
                yield ("-", first, second), False
            case (name, argument) if name in SATURATING + POINTED:
                yield argument, name in SATURATING


def _landmarks(g: Callable[..., Array], count: int, saturating: bool) -> Iterator[Landmark]:
    """The minima of |g| on the lines through its lowest point."""

    def line(point: list[float], i: int) -> Callable[[Array], Array]:
        return lambda x: np.nan_to_num(g([*point[:i], x, *point[i + 1 :]]), nan=np.inf)

    point = [0.37 * (i + 1) for i in range(count)]  # off the planes on which a product vanishes
    for i in [*range(count)] * count:
        if len(places := _minima(line(point, i))):
            point[i] = float(places[np.argmin(abs(line(point, i)(places)))])
    for i in range(count):
        for x in _minima(line(point, i)).tolist():
            here = [*point[:i], x, *point[i + 1 :]]
            widths = (_width(line(here, j), here[j], saturating) for j in range(count))
            yield Landmark(tuple(here), tuple(widths))


def _minima(g: Callable[[Array], Array]) -> Array:
    """Of |g| along a line, to the last digit."""
    size = abs(g(LINE))
    centre, slope = len(HALF_LINE), np.sign(np.diff(size))
    turns = np.flatnonzero(slope)  # a flat bottom counts once
    low = (slope[turns[:-1]] < 0) & (slope[turns[1:]] > 0)
    first, last = turns[:-1][low], turns[1:][low] + 1
    kept = np.argsort(abs(first - centre), kind="stable")[:MOST_LANDMARKS]
    left, right = LINE[first[kept]], LINE[last[kept]]
    at_origin, rows = (left < 0) & (right > 0), np.arange(len(kept))
    for _ in range(12 * bool(len(kept))):
        x = np.linspace(left, right, 41, axis=1)
        best = np.argmin(abs(g(x)), axis=1).clip(1, 39)
        left, right = x[rows, best - 1], x[rows, best + 1]
    found = (left + right) / 2
    return np.where(at_origin & (size[centre] <= abs(g(found))), 0.0, found)


def _width(g: Callable[[Array], Array], x: float, saturating: bool) -> float:
    """The distance over which g changes by 1 or, for a power, by its own size."""
    steps, here = np.geomspace(1e-12, 1e7, 96) * max(abs(x), 1), g(np.array(x))
    with np.errstate(all="ignore"):
        change = np.maximum(abs(g(x + steps) - here), abs(g(x - steps) - here))
    changed = change > (1.0 if saturating else abs(here))
    return 0.0 if changed[0] else float(steps[np.argmax(changed)]) if changed.any() else np.inf
