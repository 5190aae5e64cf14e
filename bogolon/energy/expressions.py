"""Arithmetic in a user's text, as a tree that NumPy evaluates. No text is ever executed."""

import ast
import re
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np

from bogolon.errors import InputError

# A number, a name, or (an operation, *its operands).
Tree: TypeAlias = "float | str | tuple[Any, ...]"

LONGEST = 2000  # characters
DEEPEST = 60  # operations within each other; each term of a sum counts


def _special(name: str) -> Callable[..., Any]:
    def function(x: Any) -> Any:
        from scipy import special

        return getattr(special, name)(x)

    return function


OPERATORS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "**": np.power}
FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{x: getattr(np, x) for x in "exp log sqrt abs sign sin cos tan sinh cosh tanh".split()},  # noqa: SIM905
    **{f"a{x}": getattr(np, f"arc{x}") for x in ("sin", "cos", "tan", "sinh", "tan2")},
    **{x: _special(x) for x in ("erf", "erfc", "j0", "j1")},
    "sech": lambda x: 1 / np.cosh(x),
    "heaviside": lambda x: np.heaviside(x, 0.0),  # so that heaviside(t) is a quench
    "min": np.minimum,
    "max": np.maximum,
}
BINARY = ("atan2", "min", "max")
PARTIAL = ("**", "log", "sqrt", "asin", "acos")  # these may leave the real numbers
SYNONYMS = {"ln": "log", "step": "heaviside"} | {f"arc{x}": f"a{x}" for x in ("sin", "cos", "tan")}
TYPESET = str.maketrans(
    {"^": "**", "²": "**2", "³": "**3", "⁴": "**4", "π": "pi", "ρ": "rho"}
    | dict.fromkeys("−–", "-")
    | dict.fromkeys("×·⋅", "*")
)
NAME = r"[^\W\d]\w*"
TOKEN = re.compile(
    rf"((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)|({NAME})(\s*\()?|(\*\*|[-+*/(),])|(\S)"
)
NODES = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"}


class NotReal(InputError):
    """A root, power or logarithm of a negative number."""


@lru_cache(256)
def parse(text: str, what: str) -> Tree:
    """The tree of a text, with its numbers worked out. `what` names it in messages."""
    if len(text) > LONGEST:
        raise InputError(f"{what} has {len(text)} characters, and the limit is {LONGEST}")
    words: list[str] = []
    leaves = {}
    for number, name, call, operator, stray in TOKEN.findall(text.translate(TYPESET)):
        if stray:
            raise InputError(f"{what} may hold only arithmetic, and {stray!r} is none")
        if call and (name := SYNONYMS.get(name.lower(), name.lower())) not in FUNCTIONS:
            raise InputError(
                f"{what} calls {name!r:.40}, which is none of {', '.join(FUNCTIONS)}. "
                "For a product, write *"
            )
        # Python's grammar sees only operators and names of ours, so `lambda` may be a constant.
        leaves[key := f"_{len(words)}"] = float(number) if number else name
        words.append(operator or key + "(" * bool(call))
    try:
        return _tree(ast.parse(" ".join(words), mode="eval").body, leaves, what, DEEPEST)
    except (RecursionError, MemoryError):
        raise InputError(f"{what} is nested more than {DEEPEST} deep: simplify it") from None
    except SyntaxError as error:
        if "nested" in error.msg:
            raise InputError(f"{what} is nested more than {DEEPEST} deep: simplify it") from None
        raise InputError(
            f"{what} {text!r:.80} is no expression: check its brackets, and write every *"
        ) from None


def _tree(node: ast.expr, leaves: Mapping[str, Any], what: str, room: int) -> Tree:
    def below(*nodes: ast.expr) -> list[Tree]:
        return [_tree(x, leaves, what, room - 1) for x in nodes]

    found: Tree
    if room < 0:
        raise RecursionError
    match node:
        case ast.Name(key):
            found = np.pi if leaves[key] == "pi" else leaves[key]
        case ast.UnaryOp(sign, operand):
            found = ("*", -1.0 if isinstance(sign, ast.USub) else 1.0, *below(operand))
        case ast.BinOp(left, operator, right) if type(operator) in NODES:
            found = (NODES[type(operator)], *below(left, right))
        case ast.Call(ast.Name(key), operands, []) if leaves[key] in FUNCTIONS:
            if len(operands) != (count := 1 + (leaves[key] in BINARY)):
                raise InputError(f"in {what}, {leaves[key]} takes {count}, not {len(operands)}")
            found = (leaves[key], *below(*operands))
        case _:
            raise SyntaxError("")
    return substituted(found, {}, what)


def substituted(tree: Tree, values: Mapping[str, Tree], what: str) -> Tree:
    """With these in place of their names, and what is then a number worked out."""
    if isinstance(tree, tuple):
        tree = (tree[0], *(substituted(x, values, what) if values else x for x in tree[1:]))
        if all(isinstance(x, float) for x in tree[1:]):
            tree = float(evaluate(tree, {}, what))
    if isinstance(tree, float) and not np.isfinite(tree):
        raise InputError(f"a number in {what} is infinite or too large: the limit is 1e308")
    return values.get(tree, tree) if isinstance(tree, str) else tree


def evaluate(tree: Tree, values: Mapping[str, Any], what: str = "an expression") -> Any:
    """In floating point, so that the time grows only with the tree's size."""

    def value(tree: Tree) -> Any:
        if not isinstance(tree, tuple):
            return values[tree] if isinstance(tree, str) else tree
        name, operands = tree[0], [value(x) for x in tree[1:]]
        if name == "**" and isinstance(tree[2], float) and tree[2].is_integer():
            return np.asarray(operands[0], float) ** tree[2]
        found = (OPERATORS.get(name) or FUNCTIONS[name])(*operands)
        if name in PARTIAL and np.any(np.isnan(found) & ~np.isnan(sum(operands))):
            raise NotReal(
                f"{what} is not real everywhere: {name} gets an argument outside its range. "
                "abs or max can keep it inside"
            )
        return found

    with np.errstate(all="ignore"):
        return value(tree)


def walk(tree: Tree) -> Iterator[Tree]:
    yield tree
    if isinstance(tree, tuple):
        for operand in tree[1:]:
            yield from walk(operand)


def names(tree: Tree) -> set[str]:
    return {x for x in walk(tree) if isinstance(x, str)}


def written(tree: Tree, within: int = 0) -> str:
    """A text that has this tree. `within` is how tightly the operator beside it binds."""
    if not isinstance(tree, tuple):
        named = {np.pi: "pi", 2 * np.pi: "2*pi"}
        text = tree if isinstance(tree, str) else named.get(tree, repr(tree).removesuffix(".0"))
        rank = 2 if text.startswith(("-", "2*")) else 4
    elif tree[:2] == ("*", -1.0):
        text, rank = f"-{written(tree[2], 3)}", 2
    elif rank := {"+": 1, "-": 1, "*": 2, "/": 2, "**": 3}.get(tree[0], 0):
        sign = f" {tree[0]} " if rank == 1 else tree[0]
        text = written(tree[1], rank + (rank == 3)) + sign + written(tree[2], rank + 1)
    else:
        return f"{tree[0]}({', '.join(map(written, tree[1:]))})"
    return f"({text})" if rank < within else text


def text_of(given: Any, what: str) -> str:
    """The text of a string, a number or a SymPy expression."""
    if isinstance(given, str):
        return given.strip()
    if hasattr(given, "free_symbols"):
        from sympy import E, Float, exp

        # In full, since a Float prints only 15 digits.
        exact = {x: Float(x, 17) for x in given.atoms(Float)} | {E: exp(1, evaluate=False)}
        return str(given.xreplace(exact))
    if isinstance(given, int | float) and not isinstance(given, bool):
        return repr(given)
    raise InputError(f"{what} must be an expression such as '2*x**2', not {given!r:.60}")


def bound(text: str, variables: tuple[str, ...], constants: Mapping[str, float], what: str) -> Tree:
    """The tree of a text in these variables alone, with the constants put in."""
    tree = parse(text, what)
    if unknown := sorted(names(tree) - {*variables, *constants}):
        raise InputError(
            f"{what} holds the unknown name {unknown[0]!r:.40}. Its variables are "
            f"{', '.join(variables)}; give a constant as --set {unknown[0]:.40}=VALUE"
        )
    return substituted(tree, constants, what)
