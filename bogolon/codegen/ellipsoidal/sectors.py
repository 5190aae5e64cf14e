"""The integrals between P(r) exp(-Σ A r²), for a harmonic polynomial P, about a symmetric state.

The axes fall into groups that share a width: (x, y, z), (x, y) and z, or each by itself. In a
group of d dimensions P has degree l, and the mean of P² under exp(-r²) is 1. At a given t, every
integral is a product over the groups. A further factor r² is a derivative by minus a width.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement, product

import sympy as sp

from bogolon.codegen.ellipsoidal import operators
from bogolon.codegen.ellipsoidal.operators import coupling, r2, t

Insertions = tuple[int, ...]  # the groups whose r² multiplies a function

# Two densities exp(-B1 r²) and exp(-B2 r²) meet through exp(-t k²). With their transforms that is
# ∫ exp(-SPREAD k²) d^d k / (2π)^d times both masses, or (π/DELTA)^(d/2).
B1, B2, u = sp.symbols("B1 B2 u")  # u = 1/DELTA
SPREAD = 1 / (4 * B1) + 1 / (4 * B2) + t
DELTA = sp.expand(4 * B1 * B2 * SPREAD)
# Each degree of P multiplies that by a ratio. Direct: P² is in the first density, where it acts as
# a power of r². Exchange: P is in both, and P(r) exp(-B r²) transforms as P(k / 2B).
DIRECT = DELTA.diff(B1) * u
EXCHANGE = sp.cancel(DELTA / (2 * B1 * 2 * B2 * SPREAD)) * u


def indexed(name: str, n: int) -> sp.Symbol:
    return sp.Symbol(f"{name}[{n}]")


@dataclass(frozen=True)
class Geometry:
    dimensions: tuple[int, ...]  # of each group

    @cached_property
    def groups(self) -> range:
        return range(len(self.dimensions))

    @cached_property
    def axes(self) -> list[int]:
        """The group of x, y and z."""
        return [g for g in self.groups for _ in range(self.dimensions[g])]

    @cached_property
    def entries(self) -> list[tuple[Insertions, Insertions]]:
        """(bra, ket) in the state's own sector: its tangents, then their second derivatives."""
        tangents = [(), *((g,) for g in self.groups)]
        second = combinations_with_replacement(self.groups, 2)
        return [*product(tangents, tangents), *((pair, ()) for pair in second)]

    @cached_property
    def parities(self) -> list[tuple[int, ...]]:
        """The degrees in all groups but the first, whose own degree has no limit."""
        return list(product((0, 1), repeat=len(self.dimensions) - 1))

    def mean(self, polynomial: sp.Expr, degrees: list[sp.Expr]) -> sp.Expr:
        """Of a polynomial in the groups' s = r², with the weight P² exp(-Σ s/u)."""
        squares = [indexed("s", g) for g in self.groups]
        orders = [l + sp.Rational(d, 2) for l, d in zip(degrees, self.dimensions, strict=True)]
        total = sp.S.Zero
        for powers, factor in sp.Poly(polynomial, *squares).terms():
            for g, n in enumerate(powers):
                factor *= sp.expand_func(sp.rf(orders[g], n)) * indexed("u", g) ** n
            total += factor
        return total

    def applied(self, degrees: list[sp.Expr]) -> sp.Expr:
        """(T f)/f for the sum T of the one-body terms, where f = P exp(-Σ A s)."""
        r, laplacian = sp.Symbol("r", positive=True), sp.S.Zero
        for g, (l, d) in enumerate(zip(degrees, self.dimensions, strict=True)):
            f = r**l * sp.exp(-indexed("A", g) * r**2)
            radial = f.diff(r, 2) + (d - 1) / r * f.diff(r) - l * (l + d - 2) / r**2 * f
            laplacian += sp.powsimp(sp.expand(radial / f)).subs(r, sp.sqrt(indexed("s", g)))
        total = sp.S.Zero
        for term in operators.operators():
            if term.by_axis:
                own = [coupling(term.name, 2 * "xyz"[self.axes.index(g)]) for g in self.groups]
                total += term.potential.subs(
                    r2, sum(c * indexed("s", g) for g, c in enumerate(own))
                )
            else:
                potential = term.potential.subs(r2, sum(indexed("s", g) for g in self.groups))
                total += coupling(term.name) * (term.laplacian * laplacian + potential)
        return total

    def own_one_body(self) -> list[sp.Expr]:
        """T for each of `entries`, their overlaps, and those of second derivatives with r²."""
        plain = [sp.S.Zero] * len(self.dimensions)

        def element(ratio: sp.Expr, bra: Insertions, ket: Insertions) -> sp.Expr:
            for g in ket:
                ratio = indexed("s", g) * ratio - ratio.diff(indexed("A", g))
            return self.mean(ratio * sp.Mul(*(indexed("s", g) for g in bra)), plain)

        T = self.applied(plain)
        third = [(bra, (g,)) for bra, _ in self.entries if len(bra) == 2 for g in self.groups]
        return [
            *(element(T, *entry) for entry in self.entries),
            *(element(sp.S.One, *entry) for entry in (*self.entries, *third)),
        ]

    def sector_one_body(self) -> list[sp.Expr]:
        """⟨P g|T|P g⟩ and ⟨P² g|T|g⟩ over the overlap, for the degrees l[group]."""
        degrees: list[sp.Expr] = [indexed("l", g) for g in self.groups]
        kets = degrees, [sp.S.Zero] * len(degrees)
        return [self.mean(self.applied(ket), degrees) for ket in kets]

    def two_body(self, factors: list[sp.Expr], powers: list[int]) -> sp.Expr:
        """The product of the groups' factors, with Σ w[n] k_z^powers[n] in the integrand."""
        factors, last = list(factors), self.groups[-1]
        weighted = sp.S.Zero
        for n, power in enumerate(powers):
            if power == 0 or self.dimensions[last] == 1:  # a sphere has no term with k_z
                weighted += indexed("w", n) * self.lowered(factors[last], last, [t] * (power // 2))
        factors[last] = weighted
        return sp.Mul(*(self.in_group(factor, g) for g, factor in enumerate(factors)))

    def own_two_body(self, powers: list[int]) -> list[sp.Expr]:
        """For each of `entries`, with the bra's factors in the first density."""
        found = []
        for bra, ket in self.entries:
            by = [[B1] * bra.count(g) + [B2] * ket.count(g) for g in self.groups]
            found.append(self.two_body([self.lowered(1, g, by[g]) for g in self.groups], powers))
        return found

    def sector_two_body(self, powers: list[int]) -> list[sp.Expr]:
        """Direct and exchange for each of `parities`, at degree 0 in the first group."""
        return [
            self.two_body([ratio**l for l in (0, *parity)], powers)
            for parity in self.parities
            for ratio in (DIRECT, EXCHANGE)
        ]

    def lowered(self, factor: sp.Expr, group: int, variables: list[sp.Symbol]) -> sp.Expr:
        """Minus the derivative of factor × DELTA^(-d/2) by each variable, over that power."""
        factor, order = sp.sympify(factor), sp.Rational(self.dimensions[group], 2)
        for x in variables:
            factor = sp.factor(
                DELTA.diff(x) * u * (order * factor + u * factor.diff(u))
            ) - factor.diff(x)
        return factor

    def in_group(self, factor: sp.Expr, group: int) -> sp.Expr:
        return factor.xreplace({x: indexed(x.name, group) for x in (B1, B2, u)})


GEOMETRIES = (Geometry((3,)), Geometry((2, 1)), Geometry((1, 1, 1)))
