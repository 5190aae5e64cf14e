"""How a step of the derivation refuses a term, and what all steps ask of a formula."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import sympy as sp

from bogolon.codegen.hamiltonian import Term
from bogolon.errors import InputError

FEW_L = range(7)  # those that `verify` reaches


@contextmanager
def deriving(term: Term) -> Iterator[None]:
    """A step raises ValueError with its reason, and this names the term."""
    try:
        yield
    except InputError:
        raise
    except (ValueError, TypeError) as reason:  # a TypeError is SymPy's answer to `if l > 0`
        raise InputError(
            f"the {term.name} term of codegen/hamiltonian.py cannot be derived: {reason}"
        ) from reason


def require_plain(formula: sp.Expr, *variables: sp.Symbol) -> None:
    """Exact, real, and in these variables alone."""
    if strangers := sorted(map(str, formula.free_symbols - set(variables))):
        raise ValueError(f"it holds the symbol {strangers[0]}, and only a coupling may hold one")
    if floats := formula.atoms(sp.Float):
        raise ValueError(f"it holds the float {float(min(floats))}: write that as an sp.Rational")
    if formula.has(sp.I):
        raise ValueError("it is complex, and the kernels take every term as real")


def require_one_formula(formula: Callable[[sp.Expr], sp.Expr], l: sp.Symbol) -> None:
    """The derivation sees a symbol, and would pass over a case such as `if l == 0`."""
    general = formula(l)
    for n in map(sp.Integer, FEW_L):
        if sp.expand(formula(n) - general.subs(l, n)) != 0:
            raise ValueError(f"it treats {l} = {n} apart, and must be one formula for every {l}")
