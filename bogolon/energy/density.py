"""A local energy density e(n), with its derivatives from SymPy."""

from collections.abc import Mapping
from functools import lru_cache, reduce
from operator import add, mul, sub, truediv
from typing import Any

import numpy as np

from bogolon.energy.expressions import Tree, bound, evaluate, names, parse, substituted, walk
from bogolon.errors import InputError

WHAT = "the energy density"
MOST_OPERATIONS = 40  # SymPy's second derivative grows as their cube
VACUUM = 1e-100  # stands for n = 0, where a logarithm or a quotient has only a limit
ARITHMETIC = {"+": add, "-": sub, "*": mul, "/": truediv}
ROUGH = ("abs", "sign", "heaviside", "min", "max", "j0", "j1")


class EnergyDensity:
    """Call it with n and k for e, e' or n e'', as k is 0, 1 or 2.

    Of two densities, n leads with their index. Then so does e', and e'' is the plain matrix.
    """

    def __init__(
        self, text: str, constants: Mapping[str, float], variables: tuple[str, ...] = ("n",)
    ) -> None:
        self.variables = variables
        self.trees = [[bound(text, variables, constants, WHAT)]]
        for trees in _derivatives(text, variables):
            self.trees.append([substituted(x, constants, WHAT) for x in trees])
        n = np.squeeze([np.geomspace(1e-12, 1, 25)] * len(variables))
        if not all(np.isfinite(self(n, k)).all() for k in range(3)):
            raise InputError(f"{WHAT} and its two derivatives must be finite for 0 < n ≤ 1")
        if not abs(self(0 * n)[0]) <= 1e-12 * np.abs(self(n)).max():
            raise InputError(f"{WHAT} must vanish at n = 0, or empty space would hold energy")

    def __call__(self, n: Any, k: int = 0) -> Any:
        n = np.maximum(n, VACUUM)
        if len(self.variables) == 1:
            return evaluate(self.trees[k][0], {"n": n}, WHAT) + np.zeros_like(n)
        values, zero = dict(zip(self.variables, n, strict=True)), np.zeros_like(n[0])
        found = [evaluate(tree, values, WHAT) + zero for tree in self.trees[k]]
        return np.reshape(found, (len(n),) * k + zero.shape)


@lru_cache(64)
def _derivatives(text: str, variables: tuple[str, ...]) -> list[list[Tree]]:
    """The first and the second ones, with the constants as names."""
    tree = parse(text, WHAT)
    if (count := sum(isinstance(x, tuple) for x in walk(tree))) > MOST_OPERATIONS:
        raise InputError(f"{WHAT} has {count} operations, and the limit is {MOST_OPERATIONS}")
    import sympy as sp

    n = [sp.Symbol(name, positive=True) for name in variables]
    first = [symbolic(tree, variables).diff(x) for x in n]
    second = [f.diff(x) * (1 if n[1:] else x) for f in first for x in n]
    return [[*map(_numeric, each)] for each in (first, second)]


def symbolic(tree: Tree, variables: tuple[str, ...] = ("n",)) -> Any:
    """Powers and functions stay as written: SymPy could take for ever to work them out."""
    import sympy as sp

    if isinstance(tree, str):
        return sp.Symbol(tree, positive=True) if tree in variables else sp.Symbol(tree, real=True)
    if isinstance(tree, float):
        return sp.Float(tree)
    name, operands = tree[0], [symbolic(x, variables) for x in tree[1:]]
    if name in ARITHMETIC:
        return ARITHMETIC[name](*operands)
    if name != "**" and names(tree).isdisjoint(variables):
        return sp.Function(name)(*operands)
    if name in ROUGH:
        raise InputError(f"{WHAT} is differentiated twice, so it may not take {name} of n")
    return (sp.Pow if name == "**" else getattr(sp, name))(*operands, evaluate=False)


def _numeric(expression: Any) -> Tree:
    if expression.is_Symbol:
        return str(expression.name)
    if expression.is_Atom:
        if not expression.is_real:
            raise InputError(f"the derivatives of {WHAT} are not finite and real")
        return float(expression)
    operands = [_numeric(x) for x in expression.args]
    if expression.is_Add or expression.is_Mul:
        return reduce(lambda x, y: ("+" if expression.is_Add else "*", x, y), operands)
    return ("**" if expression.is_Pow else type(expression).__name__.lower(), *operands)
