"""Choosing an axis of oscillator functions: its reach, its stretch and its size.

These rules hold for a harmonic trap and for the 1/r attraction, and save solving in poor bases.
"""

from math import asinh, ceil, log, sinh, sqrt
from typing import Any

import numpy as np

from bogolon.fd.general.axis import OUTSIDE, Tails
from bogolon.fd.general.landscape import landscape_of
from bogolon.fd.general.oscillators import Oscillators
from bogolon.fd.general.solution import Solution
from bogolon.model import Model

AT_RIM = -log(OUTSIDE) / 2  # the depth there
STEPS = 24  # of an integral outwards from the rim
RIMS = {1: (2.3, 3.35), 2: (2.4, 3.75)}  # in rms widths: of a Thomas-Fermi cloud, and of a Gaussian
# A large cloud has its highest wave numbers at the rim, and a basis none at its reach.
BEYOND_RIM = 1.35
GROWTH = 1.4  # the size goes as this power of the depth, between a Gaussian's 1 and an edge's 2
SHRINK, GROW, GROW_FIRST = 0.7, 1.6, 2.2  # the most that one measured tail may change the size
FINER = 1.08  # the least growth that shows an axis's error
ROTON = 1.2  # times the highest wave number at which a mode can be soft
HARMONIC = 1.4  # along a crystal, its modes hold one more harmonic of the lattice than ψ does
CORE = (6, 11)  # in rms widths: a self-bound cloud's, which is sharper, and a large trapped one's
FEWEST = 6


def stiffness(model: Model, i: int) -> float:
    """The γ of the slowest tail, exp(-γ x² / 2), that any field has along this axis."""
    return min(landscape_of(x).gammas[i] * sqrt(x.mass) for x in model.species)


def first(dimension: int, gamma: float, monopolar: bool, width: float, depth: float) -> Oscillators:
    """For a cloud of this rms width."""
    sharp, soft = RIMS[dimension]
    rim = width * (sharp + (soft - sharp) / max(2 * gamma * width**2, 1) ** 0.75)
    reach = _reach(rim, gamma, monopolar, depth)
    surface = (2 * gamma**2 * rim + 2 * monopolar / rim**2) ** (1 / 3)  # 1 / its thickness
    k = max(1.2 * sqrt(depth) / width, 0.5 * depth * surface)  # of a Gaussian, and of Airy's tail
    core = _core(width, gamma)
    return _axis(dimension, k * min(reach, core) / 4, reach, core)


def fitted(
    state: Solution, i: int, tails: Tails, depth: float, finer: bool, quanta: float
) -> Oscillators:
    """For functions with these tails, and for modes to come with so many nodes along the axis."""
    old: Any = getattr(state.basis.axes[i], "half", state.basis.axes[i])
    model, gamma, rim = state.equation.model, stiffness(state.equation.model, i), tails.rims[1]
    core = _core(sqrt(state.squares[i] / old.dimension), gamma)
    growth = (depth / max(tails.depth, 1)) ** GROWTH
    size = old.size * min(max(growth, SHRINK), GROW_FIRST if quanta else GROW)
    if quanta:
        rim, size = _orbit(rim, gamma, model.monopolar, quanta), size + quanta
        if model.competing and old.dimension == 1 and state.squares[i] > max(state.squares) / 2:
            size *= HARMONIC
    reach = _reach(rim, gamma, model.monopolar, depth)
    if finer:
        size = max(size, FINER * old.size + 1)
        # More functions within the same reach would repeat the error that the reach makes.
        further = old.reach + max((reach - rim) / (depth - AT_RIM), 0.02 * old.reach)
        reach = max(reach, min(further, 1.2 * reach))
    if model.a_dd:
        size = max(size, ROTON * sqrt(2 * state.attraction) * min(reach, core) / 4)
    return _axis(old.dimension, size, reach, core)


def _core(width: float, gamma: float) -> float:
    """An axis that must reach further is stretched."""
    return width * min(max(3.5 + 25 * gamma * width**2, CORE[0]), CORE[1])


def _axis(dimension: int, size: float, reach: float, core: float) -> Oscillators:
    count, spare = max(ceil(size), FEWEST), 4 * (dimension - 1)
    edge, excess, bend = sqrt(4 * count + spare), reach / core, 0.0
    if excess > 1.2:  # a slighter stretch does not repay its extra nodes
        bend = 1.0
        for _ in range(30):  # sinh(bend) / bend = excess
            bend = asinh(excess * bend)
        reach *= bend / sinh(bend)
    return Oscillators(dimension, count, float(reach / edge), bend / edge, spare=spare)


def _reach(rim: float, gamma: float, monopolar: bool, depth: float) -> float:
    """Where a function has decayed to this depth: by WKB, and at worst exponentially."""
    depth = max(depth, AT_RIM)
    x, lost, step = rim, 0.0, rim * ((depth + 1) / AT_RIM - 1) / STEPS**2
    for n in range(STEPS):  # they lengthen outwards
        dx = (2 * n + 1) * step
        y = x + dx / 2
        decay = sqrt((y - rim) * (gamma**2 * (y + rim) + 2 * monopolar / rim / y))
        if (lost := lost + decay * dx) > depth - AT_RIM:
            return max(x + dx - (lost - depth + AT_RIM) / decay, BEYOND_RIM * rim)
        x += dx
    return x


def _orbit(rim: float, gamma: float, monopolar: bool, quanta: float) -> float:
    """The rim of a mode with so many nodes along an axis, in the trap or in a Rydberg series."""
    trapped = sqrt(rim**2 + 4 * (quanta - 1) / gamma) if gamma else np.inf
    return max(rim, min(trapped, rim + 1.5 * (2 * quanta) ** 2 if monopolar else np.inf))
