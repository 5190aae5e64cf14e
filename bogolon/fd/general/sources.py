"""Fψ of a probe F, taken apart into the symmetry sectors that it excites."""

from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import pairwise, product
from math import ceil, pi, sqrt
from typing import NamedTuple

import numpy as np

from bogolon.errors import InputError
from bogolon.fd.general.axis import Axis
from bogolon.fd.general.basis import Basis, Orders, outer, transform
from bogolon.fd.general.elements import Elements
from bogolon.fd.general.meshing import graded
from bogolon.fd.general.solution import Solution
from bogolon.problems.probe import Probe
from bogolon.results.oscillators import Array
from bogolon.results.waves import harmonic

TURNS = (7, 16, 27, 40)  # the highest l or m, tried in turn. They share no factor, lest they alias
SAME = 1e-9  # of the sum rule: two of those that differ by less have resolved F
BLURRED = 0.01  # and if the last two differ by more, none does
KNOTS, DEGREE = 12, 14  # of an axis to an element of the quadrature, and that element's degree
STEP = 3e-5  # of a difference quotient, over the distance of the nodes
FLAT = 1e-5  # of F: the slope of one that changes less across the cloud drowns in rounding
LARGEST = 1e100  # of F, whose square must stay finite
ROUNDING = 1e-8  # the relative error that difference quotients leave in the sum rule


class Angles(NamedTuple):
    """Orthonormal harmonics over the directions that an axis stands for."""

    directions: Array  # [coordinate, direction]
    means: Array  # [harmonic, direction]: from values to the mean of their product with each
    orders: Array


ALONE = Angles(np.ones((1, 1)), np.ones((1, 1)), np.zeros(1, int))


@cache
def angles(dimension: int, highest: int) -> Angles:
    if not highest:
        return ALONE._replace(directions=np.eye(dimension, 1))
    if dimension == 1:
        return Angles(np.array([[1.0, -1]]), np.array([[1, 1], [1, -1]]) / 2, np.arange(2))
    phi = 2 * pi * (np.arange(2 * highest + 2) + 0.5) / (2 * highest + 2)
    m = np.arange(-highest, highest + 1)[:, None]
    waves = np.where(m < 0, np.sin(m * phi), np.cos(m * phi)) * np.where(m, sqrt(2), 1) / len(phi)
    circle = np.array([np.cos(phi), np.sin(phi)])
    if dimension == 2:
        return Angles(circle, waves, abs(m.ravel()))
    z, weights = np.polynomial.legendre.leggauss(highest + 1)
    lm = [(l, k) for l in range(highest + 1) for k in range(-l, l + 1)]
    polar = sqrt(pi) * weights * [harmonic(l, k, np.arccos(z), 0).real for l, k in lm]
    means = [np.kron(x, waves[highest + k]) for x, (_, k) in zip(polar, lm, strict=True)]
    directions = np.vstack([np.kron(np.sqrt(1 - z * z), circle), np.repeat(z, len(phi))])
    return Angles(directions, np.array(means), np.array(lm)[:, 0])


class Source:
    """On a quadrature of its own, which sees the kinks and the narrow features of F.

    `sums` has each sector's part of the f-sum rule ∫ |∇F|² n / mass, which needs no mode.
    """

    def __init__(self, state: Solution, probe: Probe, turns: int) -> None:
        self.state, self.F, self.turns, self.blur = state, probe.F, turns, 0.0
        axes, marks = state.basis.axes, probe.F.landmarks(state.equation.model.geometry.leading)
        self.rules = [_rule(x, [(p[i], w[i]) for p, w in marks]) for i, x in enumerate(axes)]
        self.nodes = [rule.nodes for rule in self.rules]
        self.psi, density = [], np.zeros(())
        for j, field in enumerate(state.fields, 1):
            tables = [x.at(r) for x, r in zip(field.basis.axes, self.nodes, strict=True)]
            self.psi.append(transform(tables, field.c) * (probe.component in (None, j)))
            density = density + self.psi[-1] ** 2 / field.equation.model.mass
        self.orders, self.values = self._harmonics(self.nodes)
        self.sums = self._sums(density := density * outer(rule.weights for rule in self.rules))
        self.total = sum(self.sums.values())
        mean = np.sum(self.values[(0,) * len(axes)] ** 2 * density)
        require_slope(self.total * sum(state.squares) > FLAT**2 * mean)
        self.overlaps = lru_cache(2)(self._overlaps)

    @classmethod
    def resolved(cls, state: Solution, probe: Probe) -> "Source":
        """With the fewest angles that serve. `blur` is the relative error that they leave."""
        radial = state.equation.model.geometry.radial
        if not radial or not {*probe.F.arguments} & {*("x", "y", "z", "rho")[: 2 * radial - 2]}:
            return cls(state, probe, 0)
        coarse = cls(state, probe, TURNS[0])
        for turns in TURNS[1:]:
            fine = cls(state, probe, turns)
            change = sum(abs(x - coarse.sums.get(k, 0)) for k, x in fine.sums.items())
            coarse.blur = fine.blur = change / fine.total
            if coarse.blur <= SAME:
                return coarse
            coarse = fine
        if fine.blur > BLURRED:
            raise InputError(
                f"the probe varies too quickly round the cloud: it needs {'ml'[radial - 2]} up to "
                f"{TURNS[-1]} or more, which is the limit. Choose a smoother one"
                + ", or let it vary along z"
                * (radial == 2 < state.equation.model.dimensions)
            )
        return fine

    def _overlaps(self, sector: Orders, basis: Basis) -> Array:
        """Of Fψ with the functions, as [each harmonic of the sector, function]."""
        chosen = np.ix_(*(x == k for x, k in zip(self.orders, sector, strict=True)))
        F, found = self.values[chosen].reshape(-1, *self.values.shape[len(sector) :]), []
        for own, psi in zip(basis.fields, self.psi, strict=True):
            pairs = zip(own.axes, self.rules, strict=True)
            found.append(transform([x.at(r.nodes).T * r.weights for x, r in pairs], F * psi))
        return basis.joined(found).reshape(len(F), -1)

    def _harmonics(self, lines: Sequence[Array]) -> tuple[list[Array], Array]:
        """Each axis's orders, and F as [a harmonic of each axis, a node of each].

        Along an axis on which F does not depend, both have the length 1.
        """
        count, xyz = len(lines), []
        each = [
            ALONE if x.whole else angles(x.dimension, self.turns if x.dimension > 1 else 1)
            for x in self.rules
        ]
        for i, (x, own) in enumerate(zip(lines, each, strict=True)):
            others = [j for j in range(2 * count) if j % count != i]
            xyz += [np.expand_dims(np.outer(way, x), others) for way in own.directions]
        F = self.F(xyz)
        F = F[tuple(slice(None if step else 1) for step in F.strides)]  # as before it was broadcast
        if not (abs(F) < LARGEST).all():
            raise InputError(f"the probe must be finite on the cloud, and below {LARGEST:g}")
        each = [own if size > 1 else ALONE for own, size in zip(each, F.shape, strict=False)]
        for own in reversed(each):
            F = np.tensordot(own.means, F, (1, count - 1))
        return [own.orders for own in each], F

    def _sums(self, density: Array) -> dict[Orders, float]:
        count, squares = density.ndim, np.zeros(self.values.shape)
        for i, rule in enumerate(self.rules):
            x, others = rule.nodes, [j for j in range(2 * count) if j != count + i]
            if self.values.shape[count + i] == 1:
                continue
            step = STEP * rule.weights / rule.measure(x)
            lines = ([*self.nodes[:i], x + way, *self.nodes[i + 1 :]] for way in (step, -step))
            after, before = (self._harmonics(each)[1] for each in lines)
            squares += ((after - before) / np.expand_dims(2 * step, others)) ** 2
            if rule.dimension > 1:
                k = np.expand_dims(self.orders[0], [*range(1, 2 * count)])
                squares += (
                    k * (k + rule.dimension - 2) * (self.values / np.expand_dims(x, others)) ** 2
                )
        flat = tuple(i for i in range(count) if squares.shape[count + i] == 1)
        parts = np.tensordot(squares, density.sum(axis=flat, keepdims=True), count)
        found: dict[Orders, float] = {}
        sectors = product(*(x.tolist() for x in self.orders))
        for sector, part in zip(sectors, parts.ravel().tolist(), strict=True):
            found[sector] = found.get(sector, 0.0) + part
        return found


def require_slope(holds: bool) -> None:
    if not holds:
        raise InputError(
            "the probe must vary over the cloud, and without a jump: leave out a large constant, "
            "which excites nothing, and smooth a step with tanh, as its sum rule is infinite"
        )


def _rule(axis: Axis, features: Sequence[tuple[float, float]]) -> Elements:
    """Elements for their nodes and weights alone."""
    if isinstance(axis, Elements):
        pieces = [(low, high, p + 2) for low, high, p in axis.pieces]
    else:
        places = np.linspace(0, len(knots := axis.knots) - 1, ceil(len(knots) / KNOTS) + 1)
        ends = np.interp(places, np.arange(len(knots)), knots).tolist()
        pieces = [(low, high, DEGREE) for low, high in pairwise(ends)]
    features = sorted({(x if axis.whole else abs(x), w) for x, w in features if w < np.inf})
    parts = (x for piece in pieces for x in graded(piece, features, axis.reach))
    lows, highs, degrees = zip(*parts, strict=True)
    return Elements(
        axis.dimension, (*lows, highs[-1]), tuple(max(p, DEGREE) for p in degrees), axis.whole
    )
