"""Exact integrals of three spherical harmonics, from Wigner's 3j symbols."""

from collections.abc import Iterator
from functools import cache
from itertools import product

import sympy as sp
from sympy.physics.wigner import wigner_3j

Channel = tuple[int, int]  # (l, m)

_wigner_3j = cache(wigner_3j)


@cache
def gaunt(first: Channel, second: Channel, third: Channel) -> sp.Expr:
    """∫ Y_first Y_second Y_third dΩ."""
    (l1, m1), (l2, m2), (l3, m3) = first, second, third
    size = sp.sqrt((2 * l1 + 1) * (2 * l2 + 1) * (2 * l3 + 1) / (4 * sp.pi))
    return size * _wigner_3j(l1, l2, l3, 0, 0, 0) * _wigner_3j(l1, l2, l3, m1, m2, m3)


def conjugate(channel: Channel) -> tuple[int, Channel]:
    """(sign, other) such that Y*_channel = sign × Y_other, with Condon-Shortley phases."""
    l, m = channel
    return (-1) ** abs(m), (l, -m)


@cache
def real_harmonic(channel: Channel) -> dict[Channel, sp.Expr]:
    """The real harmonic (cos mφ for m > 0, sin |m|φ for m < 0) as weights of complex ones.

    In this basis a real density has real multipoles, which halves the kernels' work.
    """
    l, m = channel
    if m == 0:
        return {channel: sp.S.One}
    weight = (1 if m > 0 else -sp.I) / sp.sqrt(2)
    sign, mirror = conjugate((l, abs(m)))
    return {(l, abs(m)): weight, mirror: sign * sp.conjugate(weight)}


def real_product(first: Channel, second: Channel) -> Iterator[tuple[Channel, sp.Expr]]:
    """The product of two real harmonics as a sum of real harmonics: each, with its weight."""
    (l1, m1), (l2, m2) = first, second
    sign = -1 if (m1 < 0) != (m2 < 0) else 1  # a sine times a cosine gives sines
    orders = sorted({sign * (abs(m1) + abs(m2)), sign * abs(abs(m1) - abs(m2))})
    for L, M in product(range(abs(l1 - l2), l1 + l2 + 1, 2), orders):
        if abs(M) > L:
            continue
        triples = product(*(real_harmonic(c).items() for c in (first, second, (L, M))))
        weight = sp.Add(
            *(
                u * v * w * gaunt(c1, c2, c3)
                for (c1, u), (c2, v), (c3, w) in triples
                if c1[1] + c2[1] + c3[1] == 0
            )
        )
        if weight != 0:
            yield (L, M), weight
