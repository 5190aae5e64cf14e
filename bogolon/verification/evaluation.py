"""A formula's exact value for whole-number indices.

Nearly all of the (l_max + 1)⁸ combinations vanish, and the rest share their factors. So a
formula becomes a tree of functions, each remembering its values by the indices it depends on.
A value is a list of terms, (number, expression), and zero is the empty list.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import product

import sympy as sp
from sympy.physics.wigner import wigner_3j

from bogolon.codegen.spherical.elements import Terms, times
from bogolon.verification import appendix, direct
from bogolon.verification.derived import Indices, channels, substituted
from bogolon.verification.notation import L_INDICES, M_INDICES, Formula, Sphere, ThreeJ, Y, plain

INDICES = {*L_INDICES, *M_INDICES}
ORDERS = {index.name for index in M_INDICES}
MOST_REMEMBERED = 6  # indices. Values that depend on more are many, and are asked for once
PRIMITIVES: dict[type, Callable[..., sp.Expr]] = {
    Y: direct.harmonic,
    ThreeJ: wigner_3j,
    Sphere: lambda *indices: direct.sphere(channels(*indices), []),
}
NAMED = (*PRIMITIVES, *appendix.DEFINITIONS)


@dataclass(frozen=True)
class Node:
    names: frozenset[str]  # the indices that it depends on
    value: Callable[[Indices], Terms]


class Evaluator:
    """Named quantities take their printed definitions from `formulas`."""

    def __init__(self, formulas: Mapping[str, Formula], l_max: int) -> None:
        self.formulas = formulas
        # The triangle rule ends every infinite sum at 2 l_max; go one further, to see that it does.
        self.multipoles = [(l, m) for l in range(2 * l_max + 2) for m in range(-l, l + 1)]
        self._nodes: dict[sp.Expr, Node] = {}

    def node(self, expression: sp.Expr) -> Node:
        if expression not in self._nodes:
            self._nodes[expression] = _remembering(self._build(plain(expression)))
        return self._nodes[expression]

    def _build(self, expression: sp.Expr) -> Node:
        if isinstance(expression, NAMED):
            return self._named(expression)
        if expression.is_Mul and expression.has(*NAMED):
            return _product(self._factors(expression))
        if isinstance(expression, sp.Sum) and expression.limits == appendix.LM:
            return self._multipole_sum(self._factors(expression.function))
        if expression.is_Add and expression.has(*NAMED):
            parts = [self.node(part) for part in expression.args]
            return Node(_names(parts), lambda at: [t for part in parts for t in part.value(at)])
        names = frozenset(symbol.name for symbol in expression.free_symbols & INDICES)
        return Node(names, lambda at: _term(substituted(expression, {n: at[n] for n in names})))

    def _factors(self, expression: sp.Expr) -> list[Node]:
        """The angular factors first: where they vanish, the radial ones may not be defined."""
        factors = sp.Mul.make_args(expression)
        named = [self.node(factor) for factor in factors if factor.has(*NAMED)]
        rest, signs = sp.Mul(*(f for f in factors if not f.has(*NAMED))).as_independent(
            *M_INDICES, as_Add=False
        )
        named.sort(key=lambda node: not node.names & ORDERS)
        return named + [self.node(factor) for factor in (signs, rest) if factor != 1]

    def _named(self, call: sp.Function) -> Node:
        free = sorted(call.free_symbols, key=str)
        names = [symbol.name for symbol in free]
        arguments = sp.lambdify(free, list(call.args), "math")
        if primitive := PRIMITIVES.get(call.func):
            return Node(
                frozenset(names), lambda at: _term(primitive(*arguments(*map(at.get, names))))
            )
        name, parameters = appendix.DEFINITIONS[call.func]
        body, bound = self.node(self.formulas[name].printed), [index.name for index in parameters]

        def value(at: Indices) -> Terms:
            return body.value(at | dict(zip(bound, arguments(*map(at.get, names)), strict=True)))

        return Node(body.names.difference(bound).union(names), value)

    def _multipole_sum(self, factors: list[Node]) -> Node:
        """Over l and m, skipping those where the first factor vanishes."""
        first, summand = factors[0], _product(factors)

        def support(at: Indices) -> list:
            pairs = ({"l": l, "m": m} for l, m in self.multipoles)
            return [pair for pair in pairs if first.value(at | pair)]

        pairs = _remembering(Node(first.names - {"l", "m"}, support))
        return Node(
            summand.names - {"l", "m"},
            lambda at: [term for pair in pairs.value(at) for term in summand.value(at | pair)],  # type: ignore[operator]
        )


def _term(value: sp.Expr) -> Terms:
    if value == 0:
        return []
    return [(value, sp.S.One) if value.is_number else (sp.S.One, value)]


def _names(nodes: list[Node]) -> frozenset[str]:
    return frozenset().union(*(node.names for node in nodes))


def _product(factors: list[Node]) -> Node:
    def value(at: Indices) -> Terms:
        values = []
        for factor in factors:
            values.append(factor.value(at))
            if not values[-1]:
                return []
        terms = values[0]
        for other in values[1:]:
            terms = [(times(x, y), times(f, g)) for (x, f), (y, g) in product(terms, other)]
        return terms

    return Node(_names(factors), value)


def _remembering(node: Node) -> Node:
    if len(node.names) > MOST_REMEMBERED:
        return node
    names, known = sorted(node.names), {}

    def value(at: Indices) -> Terms:
        key = tuple(map(at.get, names))
        if key not in known:
            known[key] = node.value(at)
        return known[key]

    return Node(node.names, value)
