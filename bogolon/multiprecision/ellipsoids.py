"""The integrals between P exp(-Σ A r²), whose axes fall into groups that share a width.

P is a harmonic polynomial in each group, and the mean of P² under exp(-r²) is 1. Only the terms'
definitions come from the derivation: two densities meet in k-space, in closed form.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import cache
from itertools import product
from math import comb, prod

import numpy as np
import sympy as sp
from mpmath import mp

from bogolon.codegen.ellipsoidal import operators
from bogolon.codegen.hamiltonian import k_z
from bogolon.errors import InputError
from bogolon.multiprecision import functions, linear
from bogolon.multiprecision.carlson import Carlson, Powers, raised
from bogolon.multiprecision.functions import Array, Number
from bogolon.multiprecision.gaussians import Gaussians

DIMENSIONS = {"spherical": (3,), "cylindrical": (2, 1), "triaxial": (1, 1, 1)}  # of the groups

Factors = tuple[int, ...]  # the groups whose r² multiplies a function
Polynomial = dict[Powers, Number]  # in each group's r² or k²


class Hamiltonian:
    """`strength(name, axis)` is a term's coupling. One that is 0 is absent."""

    def __init__(self, dimensions: Powers, strength: Callable[[str, int], sp.Expr]) -> None:
        self.dimensions, squares = dimensions, sp.symbols(f"s:{len(dimensions)}")
        self.first_axes = [sum(dimensions[:g]) for g in range(len(dimensions))]
        for name, reason in operators.left_out().items():
            if strength(name, 0) != 0:
                raise InputError(f"anisotropic Gaussians lack the {name} term: {reason}")
        laplacian = potential = local = distant = sp.S.Zero
        for one in operators.operators():
            laplacian += strength(one.name, 0) * one.laplacian
            if one.by_axis:
                for axis, square in zip(self.first_axes, squares, strict=True):
                    potential += strength(one.name, axis) * one.potential.subs(operators.r2, square)
            else:
                potential += strength(one.name, 0) * one.potential.subs(operators.r2, sum(squares))
        for two in operators.interactions():
            local += strength(two.name, 0) * two.local
            distant += strength(two.name, 0) * two.integrand
        self.laplacian = functions.constant(laplacian)
        self.potential = _polynomial(potential, *squares)
        # v(k) = local(k_z) + ∫ distant(k_z, t) exp(-t k²) dt
        self.local, self.distant = _polynomial(local, k_z), _polynomial(distant, k_z, operators.t)


class Ellipsoids(Gaussians[Factors]):
    """`widths` are [k, group]. No sector may have a degree above `degree`, over all groups."""

    def __init__(self, hamiltonian: Hamiltonian, widths: Array, degree: int = 2) -> None:
        super().__init__(widths, [(), *((g,) for g in range(widths.shape[1]))])
        self.hamiltonian, self.degree, self.dimensions = hamiltonian, degree, hamiltonian.dimensions
        self.zero = (0,) * len(self.dimensions)
        self._spectral, self._transform = cache(self._new_spectral), cache(self._new_transform)

    def moved(self, widths: Array) -> "Ellipsoids":
        return Ellipsoids(self.hamiltonian, widths, self.degree)

    def overlap(self, q: Factors, p: Factors, bras: Array | None = None) -> Array:
        return self._between(self.zero, lambda A: {self._powers(q + p): 1}, bras)

    def one_body(self, q: Factors, p: Factors) -> Array:
        bra, ket = self._powers(q), self._powers(p)
        return self._between(self.zero, lambda A: self._applied(A, self.zero, ket, bra))

    def interaction(self, first: int, second: int, q: Factors, p: Factors) -> Number:
        return self._meeting(first, second, self.zero, self._powers(q), self._powers(p))

    def sector_overlap(self, degrees: Powers) -> Array:
        return self._between(degrees, lambda A: {self.zero: 1})

    def sector_one_body(self, degrees: Powers, ket: Powers) -> Array:
        """⟨P g|T|P g⟩ if `ket` is `degrees`, and ⟨P² g|T|g⟩ if it is zero."""
        return self._between(degrees, lambda A: self._applied(A, ket, self.zero, self.zero))

    def direct(self, degrees: Powers) -> Array:
        """[pair, pair], with P² in the first, where it acts as its mean over the angles."""
        size, mean = len(self.sums), self._angular_mean(degrees)
        pairs = product(range(size), repeat=2)
        found = [self._meeting(i, k, self.zero, degrees, self.zero) * mean for i, k in pairs]
        return np.array(found).reshape(size, size)

    def exchange(self, degrees: Powers) -> Array:
        """[pair, pair], with P in both."""
        size, none = len(self.sums), self.zero
        found = linear.symmetric(size, lambda i, k: self._meeting(i, k, degrees, none, none))
        return found * self._angular_mean(degrees)

    def _powers(self, factors: Factors) -> Powers:
        return tuple(map(factors.count, range(len(self.zero))))

    def _angular_mean(self, degrees: Powers) -> Number:
        """Of P², over Π r^(2l)."""
        return 1 / mp.fprod(map(_rising, self.dimensions, degrees))

    def _between(
        self, degrees: Powers, factor: Callable[[Array], Polynomial], bras: Array | None = None
    ) -> Array:
        """∫ P² g[bra] g[ket] × a polynomial, which depends on the ket's widths."""
        bras, pairs = self.widths if bras is None else bras, [(A, factor(A)) for A in self.widths]
        orders = [d + 2 * l for d, l in zip(self.dimensions, degrees, strict=True)]
        mass = mp.pi**1.5

        def integral(u: Array, polynomial: Polynomial) -> Number:
            mean = mp.fdot((c, _mean(orders, n, u)) for n, c in polynomial.items())
            return mean * mass * _root(orders, u)

        return np.array([[integral(1 / (B + A), terms) for A, terms in pairs] for B in bras])

    def _applied(self, A: Array, degrees: Powers, powers: Powers, bra: Powers) -> Polynomial:
        """r^(2 bra) T(P r^(2 powers) g) / (P g), for the sum T of the one-body terms."""
        found: Polynomial = defaultdict(int)
        start, weight = _added(bra, powers), self.hamiltonian.laplacian
        for n, c in self.hamiltonian.potential.items():
            found[_added(start, n)] += c
        for g, (d, l, p) in enumerate(zip(self.dimensions, degrees, powers, strict=True)):
            found[raised(start, g)] += weight * 4 * A[g] ** 2
            found[start] -= weight * 2 * A[g] * (4 * p + 2 * l + d)
            if p:
                found[raised(start, g, -1)] += weight * 2 * p * (2 * p + 2 * l + d - 2)
        return found

    def _meeting(self, i: int, k: int, degrees: Powers, q: Powers, p: Powers) -> Number:
        """Of the densities P r^(2q) g[pair i] and P r^(2p) g[pair k], with Π k^(2l) for P(k)²."""
        moment = self._spectral(min(i, k), max(i, k))
        terms = product(self._transform(i, degrees, q), self._transform(k, degrees, p))
        return mp.fdot((a * b, moment(_added(degrees, m, n))) for (m, a), (n, b) in terms)

    def _new_transform(self, pair: int, degrees: Powers, q: Powers) -> list[tuple[Powers, Number]]:
        """Over P(-ik) exp(-Σ k²/4B), a Laguerre polynomial in each group. It needs q or l = 0."""
        u, d = 1 / self.sums[pair], self.dimensions
        mass = mp.pi**1.5 * _root(d, u) * _mean(d, q, u) * prod((u / 2) ** np.array(degrees, "O"))

        def coefficient(g: int, n: int) -> Number:
            return comb(q[g], n) * (-u[g] / 4) ** n / _rising(d[g], n)

        terms = product(*(range(n + 1) for n in q))
        return [(n, mass * mp.fprod(map(coefficient, range(len(n)), n))) for n in terms]

    def _new_spectral(self, i: int, k: int) -> Callable[[Powers], Number]:
        """∫ d³k/(2π)³ v(k) Π k^(2n) exp(-s k²) as a function of n, for two pairs."""
        H, d, s = self.hamiltonian, self.dimensions, (1 / self.sums[i] + 1 / self.sums[k]) / 4
        u, z, volume = 1 / s, len(d) - 1, (4 * mp.pi) ** -1.5
        root = _root(d, u)
        J = Carlson(s, d, self.degree + max((m // 2 for m, _ in H.distant), default=0))

        @cache
        def moment(n: Powers) -> Number:
            total = root * mp.fdot(
                (c, _mean(d, raised(n, z, m // 2), u)) for (m,), c in H.local.items()
            )
            for (m, j), c in H.distant.items():
                powers = raised(n, z, m // 2)
                total += c * mp.fprod(map(_rising, d, powers)) * J(powers, j)
            return total * volume

        return moment


def _polynomial(expression: sp.Expr, *symbols: sp.Symbol) -> Mapping[Powers, Number]:
    return {n: functions.constant(c) for n, c in sp.Poly(expression, *symbols).terms() if c}


def _added(*powers: Powers) -> Powers:
    return tuple(map(sum, zip(*powers, strict=True)))


def _rising(d: int, n: int) -> Number:
    """(d/2)(d/2 + 1)…, with n factors."""
    return mp.ldexp(prod(range(d, d + 2 * n, 2)), -n)


def _root(d: Powers | list[int], u: Array) -> Number:
    """Π u^(d/2)."""
    return mp.fprod(mp.sqrt(x) ** n for n, x in zip(d, u, strict=True))


def _mean(d: Powers | list[int], powers: Powers, u: Array) -> Number:
    """Of Π r^(2n) under exp(-Σ r²/u), in groups of d dimensions."""
    return prod(_rising(d[g], n) * u[g] ** n for g, n in enumerate(powers) if n)
