"""Formulas as straight-line code, with each common part computed once."""

from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp

from bogolon.codegen.printing import literal, polynomial

_REAL = {"g": "real", "l": "real", "t": "real_lanes", "w": "real_lanes"}  # by a symbol's name


@dataclass(frozen=True)
class Statements:
    temporaries: list[tuple[str, str, str]]  # type, name, value
    results: list[tuple[str, str]]  # target, value


class Weights:
    """The combinations of couplings and constants in the formulas, which a call computes once."""

    def __init__(self, couplings: list[sp.Symbol], twofold: bool) -> None:
        self.couplings, self.twofold = couplings, twofold
        self.found: dict[sp.Expr, sp.Symbol] = {}

    def of(self, expression: sp.Expr) -> sp.Expr:
        """The polynomial, with each coefficient that is linear in the couplings named."""
        expression = sp.expand(expression)
        variables = sorted(expression.free_symbols - set(self.couplings), key=str) or [sp.Dummy()]
        total = sp.S.Zero
        for powers, coefficient in sp.Poly(expression, *variables).terms():
            if coefficient == 0:
                continue
            if sp.expand(sum(x * coefficient.diff(x) for x in self.couplings) - coefficient) != 0:
                raise ValueError(f"the weight {coefficient} is not linear in the couplings")
            # Multiples of one weight share it, if the factor is exact in a double.
            factor, weight = coefficient.as_content_primitive()
            if factor.q & (factor.q - 1):
                factor, weight = sp.S.One, coefficient
            if weight.could_extract_minus_sign():
                factor, weight = -factor, -weight
            name = self.found.setdefault(weight, sp.Symbol(f"g[{len(self.found)}]", real=True))
            total += factor * name * sp.Mul(*(x**n for x, n in zip(variables, powers, strict=True)))
        return total

    @staticmethod
    def used(expressions: list[sp.Expr]) -> list[str]:
        """The names of the weights in these expressions."""
        return sorted({s.name for x in expressions for s in x.free_symbols if s.name[:2] == "g["})

    def table(self) -> list[tuple[int, int, str]]:
        """(weight, coupling, factor): each weight is the sum of its factors times couplings."""
        return [
            (n, c, literal(factor, self.twofold))
            for n, weight in enumerate(self.found)
            for c, symbol in enumerate(self.couplings)
            if (factor := weight.diff(symbol)) != 0
        ]


def statements(results: Mapping[str, sp.Expr], kind: str = "lanes") -> Statements:
    """A temporary has the type `kind`, unless it is made of real symbols alone."""
    names = sp.numbered_symbols("x")
    common, reduced = sp.cse(list(results.values()), names, order="canonical")
    types, temporaries = dict(_REAL), []
    for name, value in common:
        found = {types.get(x.name.split("[")[0], kind) for x in value.free_symbols}
        types[name.name] = next(x for x in (kind, "real_lanes", "real") if x in found | {"real"})
        temporaries.append((types[name.name], name.name, polynomial(value)))
    return Statements(temporaries, list(zip(results, map(polynomial, reduced), strict=True)))


def into(array: str, values: list[sp.Expr]) -> dict[str, sp.Expr]:
    return {f"{array}[{n}]": value for n, value in enumerate(values)}
