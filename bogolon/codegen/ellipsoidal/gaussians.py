"""The integrals of K and h for g = exp(-rᵀA r - pᵀr - γ), with A diagonal and p = 0 or not.

A product g*[i] g[k] is a normal distribution of covariance Σ and centre c, times its mass Z.
Every ∂g/∂z is g times a monomial, so K and h are moments of these distributions.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import sympy as sp

from bogolon.codegen.ellipsoidal import operators
from bogolon.codegen.ellipsoidal.operators import coupling, r2
from bogolon.codegen.hamiltonian import k_z

Powers = tuple[int, ...]  # of x, y and z in a monomial

AXES = "xyz"
POSITION = sp.Matrix(sp.symbols("x y z", real=True))
root, Z = sp.symbols("root Z")  # root is 1/√det Q, for the matrix Q at hand


@dataclass(frozen=True)
class Family:
    elements: tuple[str, ...]  # of A, in the order of z
    displaced: bool  # whether it has p

    def matrix(self, name: str) -> sp.Matrix:
        """A symmetric matrix shaped like A. Its symbols are name[0], name[1], ..."""
        found = sp.zeros(3)
        for n, element in enumerate(self.elements):
            a, b = map(AXES.index, element)
            found[a, b] = found[b, a] = sp.Symbol(f"{name}[{n}]")
        return found

    def vector(self, name: str) -> sp.Matrix:
        return sp.Matrix([sp.Symbol(f"{name}[{a}]") * int(self.displaced) for a in range(3)])

    def flat(self, matrix: sp.Matrix) -> list[sp.Expr]:
        return [matrix[AXES.index(a), AXES.index(b)] for a, b in map(tuple, self.elements)]

    @cached_property
    def exponent(self) -> sp.Expr:
        return -POSITION.dot(self.matrix("A") * POSITION + self.vector("p")) - sp.Symbol("gamma")

    @cached_property
    def tangents(self) -> list[tuple[Powers, sp.Expr]]:
        """(∂g/∂z) / g for γ, the elements of A and those of p: a monomial and its weight."""
        z = [sp.Symbol("gamma"), *self.flat(self.matrix("A")), *filter(None, self.vector("p"))]
        return [sp.Poly(self.exponent.diff(x), *POSITION).terms()[0] for x in z]

    def one_body(self) -> dict[Powers, sp.Expr]:
        """(T g) / g as a polynomial, for the sum T of the one-body terms."""
        laplacian = sum(self.exponent.diff(x) ** 2 + self.exponent.diff(x, 2) for x in POSITION)
        total = sp.S.Zero
        for term in operators.operators():
            if term.by_axis:
                M = self.matrix("M")
                named = [coupling(term.name, element) for element in self.elements]
                M = M.subs(dict(zip(self.flat(M), named, strict=True)))
                total += term.potential.subs(r2, POSITION.dot(M * POSITION))
            else:
                potential = term.potential.subs(r2, POSITION.dot(POSITION))
                total += coupling(term.name) * (term.laplacian * laplacian + potential)
        return dict(sp.Poly(total, *POSITION).terms())

    def moment_steps(self, wanted: set[Powers]) -> dict[Powers, sp.Expr]:
        """∫ monomial × g*[i] g[k], each from lower ones, by parts. They come in that order."""
        covariance, centre, steps = self.matrix("S"), self.vector("c"), {}

        def moment(powers: Powers) -> sp.Expr:
            if not any(powers):
                steps[powers] = Z
            elif powers not in steps:
                a = next(a for a in range(3) if powers[a])
                rest = _lowered(powers, a)
                weights = [(centre[a], rest)]
                weights += [(rest[b] * covariance[a, b], _lowered(rest, b)) for b in range(3)]
                steps[powers] = sp.Add(*(w * moment(lower) for w, lower in weights if w != 0))
            return moment_symbol(powers)

        for powers in sorted(wanted):
            moment(powers)
        return steps

    def potential(self, part: str) -> list[sp.Expr]:
        """∫ d³k/(2π)³ v(k) exp(i k·d - kᵀQ k/2), and its derivatives by d, over that for v = 1.

        Q = Σ₁ + Σ₂ + 2t and d = c₁ - c₂ belong to two densities; P = Q⁻¹ and y = P d. There is
        one derivative for each of `tangents`. With v = 1 the integral is `normal_density`.
        """
        P, y = self.matrix("P"), sp.Matrix(sp.symbols("y[0] y[1] y[2]"))

        def derivative(f: sp.Expr, powers: Powers) -> sp.Expr:
            for a in _axes(powers):
                f = -y[a] * f + sum(f.diff(y[b]) * P[a, b] for b in range(3))
            return f

        v = sp.Poly(operators.transform(part), k_z).terms()
        value = sum(c * (-sp.I) ** n * derivative(sp.S.One, (0, 0, n)) for (n,), c in v)
        at = dict(zip(y, self.vector("y"), strict=True))
        return [derivative(value, powers).subs(at) for powers, _ in self.tangents]

    def mean_field(self) -> list[sp.Expr]:
        """∫ monomial × V g*[i] g[k] / Z, from the derivatives F[n] of ∫ V g*[i] g[k] / Z by c.

        A factor exp(j·r) moves the centre by Σ j, so it gives the generating function below.
        """
        j, nabla = sp.Matrix(sp.symbols("j:3")), sp.Matrix(sp.symbols("nabla:3"))
        generating = sp.exp(j.dot(self.vector("c") + self.matrix("S") * (j / 2 + nabla)))
        F = {powers: sp.Symbol(f"F[{n}]") for n, (powers, _) in enumerate(self.tangents)}
        found = []
        for powers, _ in self.tangents:
            moment = generating
            for a in _axes(powers):
                moment = moment.diff(j[a])
            terms = sp.Poly(moment.subs(dict.fromkeys(j, 0)), *nabla).terms()
            found.append(sp.Add(*(c * F[n] for n, c in terms)))
        return found

    def moments(self) -> set[Powers]:
        """Those that K and the one-body terms take."""
        own = [powers for powers, _ in self.tangents]
        return {added(a, b) for a, b in product(own, [*own, *self.one_body()])}


def _line_integral() -> sp.Expr:
    x = sp.Symbol("x", real=True)
    return sp.integrate(sp.exp(-(x**2) / 2), (x, -sp.oo, sp.oo))


def mass() -> sp.Expr:
    """∫ exp(-rᵀQ r/2 - bᵀr) d³r over root × exp(bᵀQ⁻¹b/2)."""
    return _line_integral() ** 3


def normal_density() -> sp.Expr:
    """∫ d³k/(2π)³ exp(i k·d - kᵀQ k/2) over root × exp(-dᵀQ⁻¹d/2)."""
    return mass() / (2 * sp.pi) ** 3


def moment_symbol(powers: Powers) -> sp.Symbol:
    return sp.Symbol("moment_" + "_".join(map(str, powers)))


def added(first: Powers, second: Powers) -> Powers:
    return tuple(a + b for a, b in zip(first, second, strict=True))


def _lowered(powers: Powers, axis: int) -> Powers:
    return tuple(n - (a == axis) for a, n in enumerate(powers))


def _axes(powers: Powers) -> Iterator[int]:
    return (a for a, n in enumerate(powers) for _ in range(n))


FAMILIES = {
    "ellipsoidal": Family(("xx", "yy", "zz"), displaced=False),
    "general": Family(("xx", "yy", "zz", "xy", "xz", "yz"), displaced=True),
}
