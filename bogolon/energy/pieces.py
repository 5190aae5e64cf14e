"""A stated energy as the pieces that spherical Gaussians integrate: c r^k exp(-b r²), n² and n³.

The split does not depend on the constants' values, so one kernel serves them all. It needs no
SymPy, so a cached kernel loads as quickly as a shipped one.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache, reduce
from itertools import islice, product
from typing import Any, NamedTuple, NoReturn

import numpy as np

from bogolon.energy.expressions import Tree, evaluate, names, parse, substituted, walk
from bogolon.errors import InputError

MOST_PIECES = 12  # each adds to the time of compiling
MOST_PRODUCTS, MOST_NODES = 400, 2000  # in one step of multiplying out, and in one coefficient
HIGHEST_POWER = 32  # of r; its moments must fit a double
POTENTIAL, DENSITY = "the potential", "the energy density"
CLOSED = {
    POTENTIAL: f"a sum of c*r**k*exp(-b*r**2) with -2 < k <= {HIGHEST_POWER} and b >= 0",
    DENSITY: "a sum of c*n**2 and c*n**3, with the powers as numbers (or for --gaussians 1, "
    "with no potential, of any c*n**p with p > 1)",
}
REMEDY = "use --method fd, without --gaussians"
THREE_BODY = "three_body"
# A spherical potential is known from its values along the x axis.
ON_AXIS: dict[str, Tree] = {"x": "r", "rho": "r", "y": 0.0, "z": 0.0}

Sum = dict[tuple[Tree, Tree], Tree]  # c by (k, b)
PLAIN = (0.0, 0.0)


class Shape(NamedTuple):
    """What a kernel fixes of a piece."""

    power: int | None  # None: k is an argument
    damped: bool  # whether b is one


class Form(NamedTuple):
    """What a kernel holds beside the built-in terms."""

    shapes: tuple[Shape, ...] = ()
    three_body: bool = False

    @property
    def one_body(self) -> list[str]:
        return [f"potential_{i}" for i in range(len(self.shapes))]

    @property
    def arguments(self) -> list[str]:
        """They follow the couplings, whether or not the kernel reads them."""
        return [f"{name}_{i}" for i in range(len(self.shapes)) for name in "kb"]


BUILT_IN = Form()


def moving(form: Form) -> Form:
    """This form, if a flow kernel can hold it."""
    if form.three_body:
        raise InputError(
            "the flow of Gaussians lacks the energy density n**3: use --method fd in time, and "
            "--jacobian exact for a spectrum"
        )
    return form


class Piece(NamedTuple):
    c: Tree
    k: Tree
    b: Tree

    @property
    def shape(self) -> Shape:
        whole = isinstance(self.k, float) and self.k.is_integer()
        return Shape(int(self.k) if whole else None, self.b != 0)  # type: ignore[arg-type]


@dataclass(frozen=True)
class Expansion:
    """`pieces` are those of U, then for each damped one the same times r², without a coupling.

    The virial needs those, since r U' holds them.
    """

    pieces: tuple[Piece, ...]
    stated: int  # how many are of U
    densities: tuple[Tree, Tree]  # the coefficients of n² and n³

    @cached_property
    def form(self) -> Form:
        return Form(tuple(piece.shape for piece in self.pieces), self.densities[1] != 0)

    def strengths(self, constants: Mapping[str, Any], t: float = 0.0) -> dict[str, Any]:
        """The couplings and arguments of the form, by name, and what n² adds to `contact`."""
        values = {"t": t, **constants}  # in a hold, t is a constant
        found: dict[str, Any] = {}
        for i, piece in enumerate(self.pieces):
            c, k, b = (evaluate(x, values, POTENTIAL) for x in piece)
            if i < self.stated and not np.all((k > -2) & (k <= HIGHEST_POWER) & (b >= 0)):
                _refuse(POTENTIAL, _shown(piece, "r", values))
            found |= {f"potential_{i}": c, f"k_{i}": k, f"b_{i}": b}
        for bodies, name in enumerate(("contact", THREE_BODY), 2):  # H holds de/dn
            found[name] = bodies * evaluate(self.densities[bodies - 2], values, DENSITY)
        if not all(np.isfinite(x).all() for x in found.values()):
            raise InputError(f"a coefficient of {POTENTIAL} or {DENSITY} is not finite")
        return found


@lru_cache(64)
def expansion(potential: Any, energy_density: str | None) -> Expansion:
    """Of a spherical model's expressions. It refuses what has no closed form."""
    if callable(potential):
        raise InputError(f"Gaussians need {POTENTIAL} as an expression, not a function: {REMEDY}")
    tree = parse(potential or "0", POTENTIAL)
    if "t" in names(tree) and names(tree) & {*ON_AXIS}:  # it might not stay spherical
        raise InputError(f"spherical Gaussians need a potential with t to be in r alone: {REMEDY}")
    pieces = _pieces(substituted(tree, ON_AXIS, POTENTIAL), "r", POTENTIAL)
    if len(pieces) > MOST_PIECES:
        _refuse_size(POTENTIAL)
    pieces.sort(key=lambda piece: repr(piece.shape))  # so that their order needs no other kernel
    moments = [Piece(0.0, _apply("+", k, 2.0), b) for _, k, b in pieces if b != 0]
    densities: dict[Tree, Tree] = {2.0: 0.0, 3.0: 0.0}
    for piece in _pieces(parse(energy_density or "0", DENSITY), "n", DENSITY):
        if piece.k not in densities or piece.b != 0:
            _refuse(DENSITY, _shown(piece, "n", {}))
        densities[piece.k] = piece.c
    return Expansion((*pieces, *moments), len(pieces), (densities[2.0], densities[3.0]))


@lru_cache(64)
def powers(energy_density: str | None) -> tuple[Piece, ...]:
    """As a sum of c n^k, which one Gaussian integrates whatever the k."""
    found = _pieces(parse(energy_density or "0", DENSITY), "n", DENSITY)
    for piece in found:
        if piece.b != 0 or (isinstance(piece.k, float) and piece.k <= 1):
            _refuse(DENSITY, _shown(piece, "n", {}))
    return tuple(found)


def _pieces(whole: Tree, variable: str, what: str) -> list[Piece]:
    def gathered(terms: list[tuple[tuple[Tree, Tree], Tree]]) -> Sum:
        found: Sum = {}
        for key, c in terms:
            found[key] = _apply("+", found.get(key, 0.0), c)
            if any(any(True for _ in islice(walk(x), MOST_NODES, None)) for x in (*key, c)):
                _refuse_size(what)
        return {key: c for key, c in found.items() if c != 0}

    def times(left: Sum, right: Sum) -> Sum:
        if len(left) * len(right) > MOST_PRODUCTS:
            _refuse_size(what)
        return gathered(
            [
                ((_apply("+", k, j), _apply("+", b, a)), _apply("*", c, d))
                for ((k, b), c), ((j, a), d) in product(left.items(), right.items())
            ]
        )

    def power(base: Sum, exponent: Tree, node: Tree) -> Sum:
        if len(base) == 1:
            (((k, b), c),) = base.items()
            key = _apply("*", k, exponent), _apply("*", b, exponent)
            return gathered([(key, _apply("**", c, exponent))])
        if not (isinstance(exponent, float) and exponent.is_integer() and exponent >= 0):
            _refuse(what, _text(node))
        if exponent > HIGHEST_POWER:
            _refuse_size(what)
        return reduce(times, [base] * int(exponent), {PLAIN: 1.0})

    def split(node: Tree) -> Sum:
        match node:
            case _ if variable not in names(node):
                return gathered([(PLAIN, node)])
            case str():
                return {(1.0, 0.0): 1.0}
            case ("+" | "-" as sign, x, y):
                right = times(split(y), {PLAIN: 1.0 if sign == "+" else -1.0})
                return gathered([*split(x).items(), *right.items()])
            case ("*", x, y):
                return times(split(x), split(y))
            case ("/", x, y):
                return times(split(x), power(split(y), -1.0, node))
            case ("**", x, y) if variable not in names(y):
                return power(split(x), y, node)
            case ("**", x, y) if variable not in names(x):
                return exponential(times(split(y), {PLAIN: _apply("log", x)}), node)
            case ("sqrt", x):
                return power(split(x), 0.5, node)
            case ("abs", x) if len(inner := split(x)) == 1:
                return {key: _apply("abs", c) for key, c in inner.items()}
            case ("exp", x):
                return exponential(split(x), node)
        _refuse(what, _text(node))

    def exponential(exponent: Sum, node: Tree) -> Sum:
        c, b = exponent.pop(PLAIN, 0.0), exponent.pop((2.0, 0.0), 0.0)
        if exponent:
            _refuse(what, _text(node))
        return {(0.0, _apply("*", -1.0, b)): _apply("exp", c)}

    return [Piece(c, k, b) for (k, b), c in split(whole).items()]


def _apply(name: str, *operands: Tree) -> Tree:
    """The node, with numbers worked out and without a factor 1 or a term 0."""
    x, y = operands[0], operands[-1]
    if name == "*" and 0 in operands:
        return 0.0
    if (name, x) in (("+", 0), ("*", 1)):
        return y
    if (name, y) in (("+", 0), ("*", 1), ("**", 1)) or (name, x) == ("**", 1):
        return x
    return substituted((name, *operands), {}, "an expression")


def _text(node: Tree, inside: bool = False) -> str:
    if not isinstance(node, tuple):
        return node if isinstance(node, str) else f"{node:g}"
    if node[0].isalnum():
        return f"{node[0]}({', '.join(map(_text, node[1:]))})"
    if node[:2] == ("*", -1):
        text = "-" + _text(node[2], True)
    else:
        text = node[0].join(_text(x, True) for x in node[1:])
    return f"({text})" if inside else text


def _shown(piece: Piece, variable: str, values: Mapping[str, Any]) -> str:
    scalars: dict[str, Tree] = {x: float(v) for x, v in values.items() if not np.ndim(v)}
    k, b = (substituted(x, scalars, POTENTIAL) for x in piece[1:])
    gaussian = _apply("exp", _apply("*", _apply("*", -1.0, b), ("**", variable, 2.0)))
    return _text(_apply("*", _apply("**", variable, k) if k != 0 else 1.0, gaussian))


def _refuse(what: str, piece: str) -> NoReturn:
    raise InputError(
        f"Gaussians have no closed form for {piece:.80} in {what}. They take {CLOSED[what]}: "
        + REMEDY
    )


def _refuse_size(what: str) -> NoReturn:
    raise InputError(
        f"{what} is too long for Gaussians once it is multiplied out: the limit is {MOST_PIECES} "
        f"pieces, with {MOST_NODES} operations in a coefficient. Simplify it, or {REMEDY}"
    )
