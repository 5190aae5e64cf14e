"""Calls of a flow kernel with their right results, for its self-test."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy as sp
from mpmath import mp

from bogolon.multiprecision import functions, linear
from bogolon.multiprecision.flow import Equations
from bogolon.multiprecision.functions import Array
from bogolon.problems.sectors import Channel

Call = tuple[str, tuple[Any, ...]]  # a kernel's function and its arguments: see runtime/selftest.py

WIDTHS = (0.8, 4, 17)  # far apart, so that ż keeps its digits. Their pairs fill two blocks of lanes
DIGITS = 45


def flow_point(
    channels: tuple[Channel, ...], terms: Sequence[str], N: int
) -> tuple[Any, Any, tuple[Array, Array, Array]]:
    """A random complex z, random couplings of the terms, and `Equations.parts` there."""
    random = np.random.default_rng(1)
    z = random.uniform(-0.3, 0.3, (N * (2 + len(channels)), 2)) @ [1, 1j]
    z[N : 2 * N] += WIDTHS[:N]
    l = np.array([l for l, _ in channels])
    z[2 * N :] *= ((z[N : 2 * N, None].real / np.sqrt(l)) ** (l / 2)).ravel()  # for like norms
    strengths = random.uniform(0.5, 1.5, len(terms))
    couplings = tuple(zip(terms, map(sp.Rational, strengths.tolist()), strict=True))
    return z, strengths, Equations(couplings, N, channels).parts(z.tolist())


def flow_calls(z: Any, couplings: Any, K: Array, h: Array, rate: Array) -> list[Call]:
    given = len(WIDTHS), couplings.tolist()
    return [("assemble", (*given, z, K, h)), ("velocity", (*given, 1, z, rate))]


@mp.workdps(DIGITS)
def flow_sample(channels: tuple[Channel, ...]) -> list[Call]:
    """Two channels are filled, since mpmath's work grows as their cube. They take the same loops.

    K does not tie an empty channel to the others, so those can be solved for alone.
    """
    N, count, (one_body, two_body) = len(WIDTHS), len(channels), functions.spherical_terms()
    filled = np.unique([count // 3, count - 1][:count]).astype(int)
    point = flow_point(tuple(channels[c] for c in filled), one_body + two_body, N)
    z, strengths, (K, interaction, free) = point
    rate = -1j * linear.solve(K, interaction + free, linear.unit_diagonal(K))
    places = np.append(range(2 * N), 2 * N + np.add.outer(count * np.arange(N), filled))

    def spread(values: Any) -> Any:
        whole = np.zeros((N * (2 + count),) * values.ndim, values.dtype)
        whole[np.ix_(*[places] * values.ndim)] = values
        return whole

    return flow_calls(spread(z), strengths, *map(spread, (K, interaction + free, rate)))
