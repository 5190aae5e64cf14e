"""The defining integrals of K and h, by Gauss-Legendre quadrature in mpmath.

Nothing here comes from the derivation: no Gamma function, no 3j symbol and no SymPy.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from random import Random
from typing import Any

from mpmath import mp
from mpmath.calculus.quadrature import GaussLegendre

from bogolon.problems.sectors import Channel

Number = Any  # mpf or mpc

DIGITS = 40  # callers work at this precision
REACH = 10  # exp(-1.6 r²) r³⁰ is below 1e-39 there
AZIMUTHS = 32  # the trapezoidal rule is exact for exp(imφ) with |m| below this
# ∂/∂parameter of d r^l exp(-A r² - γ): its factor, from d, and its further power of r.
DERIVATIVES: dict[str, tuple[Callable[[Number], Number], int]] = {
    "": (lambda d: d, 0),
    "d": (lambda d: 1, 0),
    "A": (lambda d: -d, 2),
    "gamma": (lambda d: -d, 0),
}


@dataclass(frozen=True)
class Term:
    """A term of ψ, or with `parameter` its derivative."""

    A: Number
    gamma: Number
    d: Number
    channel: Channel
    parameter: str = ""

    @property
    def weight(self) -> Number:
        return DERIVATIVES[self.parameter][0](self.d) * mp.exp(-self.gamma)

    @property
    def power(self) -> int:
        return self.channel[0] + DERIVATIVES[self.parameter][1]

    def __call__(self, r: Number) -> Number:
        return self.weight * r**self.power * mp.exp(-self.A * r**2)


def near(centre: float, random: Random) -> Number:
    return mp.mpc(centre + random.uniform(-0.2, 0.2), random.uniform(-0.3, 0.3))


@cache
def rule(degree: int, start: int, end: int) -> list[tuple[Number, Number]]:
    """3 × 2^(degree - 1) nodes, each with its weight."""
    return GaussLegendre(mp).get_nodes(start, end, degree, mp.prec)


def radial(integrand: Callable[[Number], Number]) -> Number:
    return mp.fdot((integrand(r), weight) for r, weight in rule(6, 0, REACH))


@cache
def _polar(l: int, m: int) -> list[Number]:
    return [mp.spherharm(l, m, mp.acos(x), 0).real for x, _ in rule(4, -1, 1)]


@cache
def _azimuthal(m: int) -> Number:
    return (
        2
        * mp.pi
        / AZIMUTHS
        * mp.fsum(mp.expjpi(mp.mpf(2 * m * k) / AZIMUTHS) for k in range(AZIMUTHS))
    )


def sphere(plain: list[Channel], conjugated: list[Channel]) -> Number:
    m = sum(m for _, m in plain) - sum(m for _, m in conjugated)
    weights = [weight for _, weight in rule(4, -1, 1)]
    factors = zip(weights, *(_polar(*channel) for channel in plain + conjugated), strict=True)
    return _azimuthal(m) * mp.fsum(map(mp.fprod, factors))


@cache
def _wedge(inner: Number, outer: Number) -> list[list[Number]]:
    """Both Gaussians, at r_< = t r_>, by t and r_>."""
    radii = [r for r, _ in rule(6, 0, REACH)]
    return [[mp.exp(-(inner * t**2 + outer) * r**2) for r in radii] for t, _ in rule(5, 0, 1)]


@cache
def _rays(inner: Number, outer: Number, power: int) -> list[Number]:
    weights = [weight * r**power for r, weight in rule(6, 0, REACH)]
    return [mp.fdot(row, weights) for row in _wedge(inner, outer)]


def double_integral(L: int, first: tuple[int, Number], second: tuple[int, Number]) -> Number:
    """∬ r_<^L / r_>^(L+1) f(r) g(r') r² r'² dr dr', with r^power exp(-width r²) for f and g."""
    total = 0
    for (a, inner), (b, outer) in ((first, second), (second, first)):
        weights = [weight * t ** (a + 2 + L) for t, weight in rule(5, 0, 1)]
        total += mp.fdot(weights, _rays(inner, outer, a + b + 4))
    return total


def one_body(name: str, bra: Term, ket: Term, trap: Number) -> Number:
    l = ket.channel[0]

    def applied(r: Number) -> Number:
        if name != "kinetic":
            return ket(r) * ((trap * r) ** 2 if name == "trap" else 1)
        return l * (l + 1) * ket(r) / r**2 - mp.diff(lambda r: r * ket(r), r, 2) / r

    angular = sphere([ket.channel], [bra.channel])
    return angular * radial(lambda r: r**2 * mp.conj(bra(r)) * applied(r))


def scattering(ket: Term, bra: Term, i: Term, j: Term, a: Number) -> Number:
    angular = sphere([ket.channel, i.channel], [bra.channel, j.channel])
    integral = radial(lambda r: r**2 * mp.conj(bra(r) * j(r)) * i(r) * ket(r))
    return 8 * mp.pi * a * angular * integral


def monopolar(ket: Term, bra: Term, i: Term, j: Term) -> Number:
    densities = [(x.power + y.power, x.A + mp.conj(y.A)) for x, y in ((ket, bra), (i, j))]
    M, total = ket.channel[1] - bra.channel[1], 0
    for L in range(abs(M), ket.channel[0] + bra.channel[0] + 1):
        left = sphere([ket.channel], [bra.channel, (L, M)])
        right = sphere([i.channel, (L, M)], [j.channel])
        total += 4 * mp.pi / (2 * L + 1) * left * right * double_integral(L, *densities)
    return -2 * mp.conj(bra.weight * j.weight) * ket.weight * i.weight * total
