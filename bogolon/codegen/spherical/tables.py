"""The angular algebra of a set of channels as tables, with the selection rules applied."""

from dataclasses import dataclass
from itertools import combinations_with_replacement, groupby

import sympy as sp

from bogolon.codegen.printing import literal
from bogolon.codegen.spherical.angular import Channel, real_harmonic, real_product


@dataclass(frozen=True)
class Multipole:
    """The rows for r^(L+2q) times the real harmonics of one L: by M, then q = 0 … orders."""

    L: int
    components: int
    orders: int  # of the density; the potential has one more, for ∂ψ/∂A
    row: int


@dataclass(frozen=True)
class Product:
    """Two real harmonics, and the multipole rows that their product feeds."""

    label: str
    first: int
    second: int
    start: int
    terms: list[tuple[int, str]]  # row, weight


@dataclass(frozen=True)
class Tables:
    channels: list[Channel]
    shells: list[tuple[int, int, int]]  # l, and its range of channels
    harmonics: int  # the number of real harmonics
    mixing: list[tuple[int, int, str, str]]  # real harmonic, channel, Re and Im of the weight
    multipoles: list[Multipole]
    rows: int
    products: list[Product]


def tables(extra: tuple[Channel, ...], twofold: bool) -> Tables:
    channels = [(0, 0), *extra]
    harmonics = sorted({(l, sign * m) for l, m in channels for sign in (1, -1)})
    expansions = {
        pair: list(real_product(*pair)) for pair in combinations_with_replacement(harmonics, 2)
    }
    present = sorted({multipole for terms in expansions.values() for multipole, _ in terms})

    multipoles, first_row, rows = [], {}, 0
    for L, group in groupby(present, key=lambda multipole: multipole[0]):
        members, orders = list(group), (2 * channels[-1][0] - L) // 2 + 1
        multipoles.append(Multipole(L, len(members), orders, rows))
        for member in members:
            first_row[member], rows = rows, rows + orders + 1

    products, start = [], 0
    for (first, second), terms in expansions.items():
        power = first[0] + second[0]
        entries = [(first_row[L, M] + (power - L) // 2, literal(w, twofold)) for (L, M), w in terms]
        indices = harmonics.index(first), harmonics.index(second)
        products.append(Product(f"{first} x {second}", *indices, start, entries))
        start += len(entries)

    mixing = [
        (i, channels.index(channel), literal(sp.re(w), twofold), literal(sp.im(w), twofold))
        for i, harmonic in enumerate(harmonics)
        for channel, w in real_harmonic(harmonic).items()
        if channel in channels
    ]
    ls = [l for l, _ in channels]
    shells = [(l, ls.index(l), ls.index(l) + ls.count(l)) for l in sorted(set(ls))]
    return Tables(channels, shells, len(harmonics), mixing, multipoles, rows, products)
