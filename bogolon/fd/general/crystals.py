"""The search among the minima of a cloud that rotons can crystallise, and following one of them."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from math import pi, prod, sqrt
from typing import Any

import numpy as np

from bogolon import progress
from bogolon.errors import Unbound
from bogolon.fd.general import sizing
from bogolon.fd.general.equation import Equation
from bogolon.fd.general.ground import relaxed
from bogolon.fd.general.guess import gaussians
from bogolon.fd.general.linearisation import Linearisation
from bogolon.fd.general.solution import Solution
from bogolon.fd.general.stationary import SLIDING, descend
from bogolon.model import Model
from bogolon.results.oscillators import Array

SPACINGS = (1.0, 0.8, 0.6, 1.2)  # times the roton's k: well below the transition droplets lie wider
ROOM = 1.2  # k times the rms size, from which on a cloud has room for a wave
ROWS = 1.4  # the same across it: two rows of droplets then lie within 3/4 of the cloud's radius
CONTRAST = 0.9  # of a start's ψ
HEAT, FINALISTS = 150, 4  # so many steps from every start; so many of the best go on
SAME = 0.03  # the distance between two ψ that are one state in rough bases
ALIKE = 1e-5  # relative: energies that a rough basis cannot tell apart at all
CLOSE = 1e-3  # relative: so near the lowest energy, a rough basis cannot tell which is lower
DECIDING = 7.5  # the depth at which such rivals are compared


def minima(model: Model, edge: Any) -> list[Solution]:
    """The distinct states that the starts lead to, from the lowest energy."""
    found, failure = list[Solution](), None
    for start in _distinct(list(_starts(model)))[:FINALISTS]:
        progress.report(f"searching the minima: {len(found)} so far")
        try:
            found.append(relaxed(start, edge, soft=True))
        except Unbound as error:
            failure = error
    if failure and not found:
        raise failure
    found = _distinct(found)
    lowest = min(state.energy for state in found)
    close = [state.energy < lowest + CLOSE * state.motion for state in found]
    found = [
        _deeper(x) if near and sum(close) > 1 else x for x, near in zip(found, close, strict=True)
    ]
    return _distinct(found)


def followed(model: Model, neighbour: Solution, edge: Any) -> tuple[Solution, bool]:
    """Where a neighbour's state slides to, and whether it jumped: then there is no way back."""

    def slid(state: Solution, to: Model) -> Solution:
        moved = replace(state.on(Equation(to, state.basis, sizing.ROUGH)), a=to.a)
        return relaxed(moved, edge, soft=True)

    state, jumped = slid(neighbour, model), False
    if distance(state, neighbour) > SAME:
        with suppress(Unbound):
            jumped = distance(slid(state, neighbour.model), neighbour) > SAME
    return state, jumped


def distance(first: Solution, second: Solution) -> float:
    """Between two ψ, or one and the other's mirror image along a whole line."""
    basis = first.basis
    other, images = basis.values(second.on(first.equation).c), [first.psi]
    for i, axis in enumerate(basis.axes):
        if axis.whole and np.allclose(axis.nodes, -axis.nodes[::-1]):
            images += [np.flip(image, i - len(basis.axes)) for image in images]
    return min(sqrt(np.sum(basis.weights * (abs(x) - abs(other)) ** 2)) for x in images)


def _starts(model: Model) -> Iterator[Solution]:
    """Each smooth cloud, and patterns on the widest, after a descent that tells a poor start."""
    widest = max(clouds := gaussians(model, model.a), key=lambda cloud: prod(cloud.widths))
    for gaussian in clouds:
        smooth = sizing.first_guess(model, model.a, gaussian)
        for _ in range(3):  # too few steps for a roton to grow
            smooth = descend(smooth, steps=10)[0]
            smooth = smooth.on(sizing.refitted(smooth, sizing.ROUGH))
        patterns = _separations if smooth.equation.mixed else _patterns
        for count, pattern in enumerate(patterns(smooth) if gaussian is widest else [0.0], 1):
            progress.report(f"searching the minima: start {count}")
            # Components that have begun to part are mixed again, so that either may go inside.
            psi = np.sqrt(smooth.density) if smooth.equation.mixed and count > 1 else smooth.psi
            c = smooth.basis.project(psi * (1 + CONTRAST * pattern))
            yield descend(replace(smooth, c=smooth.basis.normalised(c)), steps=HEAT)[0]


def _distinct(states: Sequence[Solution]) -> list[Solution]:
    found: list[Solution] = []
    for state in sorted(states, key=lambda state: state.energy):
        found += [state] * all(distance(state, other) > SAME for other in found)
    return found


def _deeper(state: Solution) -> Solution:
    for _ in range(3):
        state = descend(state.on(sizing.refitted(state, DECIDING)), *SLIDING)[0]
        if sizing.resolves(state):
            break
    return state


def _patterns(state: Solution) -> Iterator[Array | float]:
    """None; stripes along the longest axis; and lattices, if there is room along a second one."""
    yield 0.0
    axes, grid = state.basis.axes, np.ix_(*(axis.nodes for axis in state.basis.axes))
    crossing = grid if state.equation.model.dipole_angle else grid[:-1]  # along them, dipoles repel
    rotons = [(_roton(state, x), i) for i, x in enumerate(crossing) if state.attraction]
    sizes = [
        sqrt(square / axis.dimension) for square, axis in zip(state.squares, axes, strict=True)
    ]
    wide = sorted(((k * sizes[i], k, i) for k, i in rotons if k * sizes[i] > ROOM), reverse=True)
    for spacing in SPACINGS if wide else ():
        k, i = spacing * wide[0][1], wide[0][2]
        for phase in (0, pi, pi / 2)[: 2 + axes[i].whole]:
            yield np.cos(k * grid[i] + phase)
        for j in [j for _, _, j in wide[1:2] if k * sizes[j] > ROWS]:
            for along, across in (i, j), (j, i):
                x, y = k * grid[along], k * grid[across]
                # The centre is a droplet, the middle between two, or that among three.
                for dx in (0, pi, 4 * pi / 3)[: 2 + axes[along].whole]:
                    rows = np.cos((x + dx) / 2) * np.cos(sqrt(0.75) * y)
                    yield (np.cos(x + dx) + 2 * rows) / 1.5


def _separations(state: Solution) -> Iterator[Array | float]:
    """Either component inside the other, all round or along one axis; and the two side by side."""
    yield 0.0
    axes, grid = state.basis.axes, np.ix_(*(axis.nodes for axis in state.basis.axes))
    scaled = [
        x / sqrt(square) + 0 * state.density for x, square in zip(grid, state.squares, strict=True)
    ]
    shapes = [x**2 - 1 for x in scaled] + [x for x, a in zip(scaled, axes, strict=True) if a.whole]
    for shape in [*shapes, *[np.mean(shapes[: len(axes)], axis=0)] * (len(axes) > 1)]:
        for sign in (1, -1):
            yield np.multiply.outer([sign, -sign], np.tanh(2 * shape))


def _roton(state: Solution, x: Array) -> float:
    """The wave number along this coordinate at which a ripple of the density costs least."""
    k = np.linspace(0, sqrt(2 * state.attraction), 17)[1:]
    ripples = np.array([state.basis.project(state.psi * np.cos(each * x)).ravel() for each in k])
    costs = np.sum(ripples * Linearisation(state).plus(ripples), axis=1) / np.sum(
        ripples**2, axis=1
    )
    return float(k[np.argmin(costs)])
