"""Fixed walls, and between them the eigenfunctions of each axis below a cutoff in energy.

Spectral elements alone would be stiff: their highest levels are many times those that they resolve.
An axis's Hamiltonian holds as much of the potential as is separable and lasts, such as a wall or a
cusp. The rest multiplies on the grid.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from math import ceil, pi

import numpy as np

from bogolon.fd.general import terms
from bogolon.fd.general.basis import Basis, outer, transform
from bogolon.fd.general.elements import Elements
from bogolon.fd.general.landscape import HIGHEST, on_grid
from bogolon.fd.general.meshing import graded
from bogolon.fd.general.propagation.space import Space
from bogolon.problems.experiment import Array, Experiment
from bogolon.problems.starts import Cloud
from bogolon.results.products import ProductField

Features = list[tuple[float, float]]  # along an axis: where U changes abruptly, within what width

DEGREE = 24  # of a full element
USABLE = 0.6  # of its polynomials: the levels of so many are those of the continuous axis
CROSSED = 8  # widths of a moving feature to an element, whose nodes are then 0.4 widths apart
HARD = 1e8  # times the cutoff: a higher wall would drown the levels in rounding
SAMPLES = 2**14  # along an axis, of a potential that is a Python function


def external(experiment: Experiment[Cloud], t: float, lines: Sequence[Array]) -> Array:
    """U, times the mass, at every combination of these coordinates along the axes."""
    xyz, model = [np.zeros(1)] * experiment.model.dimensions, experiment.stated(t)
    for i, x in zip(experiment.geometry.leading, np.ix_(*lines), strict=True):
        xyz[i] = x
    total = np.zeros(tuple(map(len, lines)))
    for strength, potential in terms.potentials(model, experiment.strengths(t)).values():
        total += model.mass * strength * potential(xyz, t)
    return np.minimum(total, HIGHEST, out=total)


def features(experiment: Experiment[Cloud], ends: Array) -> list[tuple[Features, float]]:
    """For each axis, those that stay in their place, and the least width of those that do not."""
    if experiment.components:
        both = zip(*(features(gas, ends) for gas in experiment.components), strict=True)
        return [(sorted({*one, *other}), min(v, w)) for (one, v), (other, w) in both]
    axes, seen = experiment.geometry.leading, []
    for t in experiment.probes:
        each = terms.potentials(experiment.stated(t), experiment.strengths(t)).values()
        marks = [mark for _, U in each for mark in U.landmarks(axes, t)]
        found = [{(x[i], w[i]) for x, w in marks if w[i] < np.inf} for i in range(len(axes))]
        for i in range(len(axes) * any(U.opaque for _, U in each)):
            found[i] |= _sharpest(experiment, t, ends, i)
        seen.append(found)
    return [
        (sorted(kept), min((w for _, w in set.union(*sets) - kept if w), default=np.inf))
        for sets in zip(*seen, strict=True)
        for kept in [set.intersection(*sets)]
    ]


def _sharpest(
    experiment: Experiment[Cloud], t: float, ends: Array, i: int
) -> set[tuple[float, float]]:
    """A function shows no landmarks, but its fourth difference peaks on its narrowest feature."""
    lines = [np.linspace(x[0], x[1], SAMPLES if j == i else 9) for j, x in enumerate(ends)]
    U = np.nan_to_num(external(experiment, t, lines), neginf=0)
    U, x = np.moveaxis(U, i, 0).reshape(SAMPLES, -1), lines[i][3:-3]
    fourth, size = abs(np.diff(U, 4, axis=0)), abs(U[3:-3]) + np.median(abs(U)) + 1
    peaks = fourth[1:-1] * (fourth[1:-1] >= np.maximum(fourth[:-2], fourth[2:]))
    row, column = divmod(int(np.argmax(peaks / size)), U.shape[1])
    if peaks[row, column] < 1e-11 * size[row, column]:  # rounding
        return set()
    # This is a Gaussian's width. It comes to a few steps for a kink or a jump.
    steps = np.sqrt(6 * abs(np.diff(U[:, column], 2)).max() / peaks[row, column])
    return {(float(x[row]), float(steps * (x[1] - x[0]) * (steps > 4)))}


def mesh(
    experiment: Experiment[Cloud], ends: Array, cutoffs: Array, rung: int
) -> tuple[Elements, ...]:
    """Elements that resolve waves up to the cutoffs, and whose nodes see every feature."""
    geometry, axes = experiment.geometry, []
    each = zip(ends.tolist(), np.sqrt(cutoffs).tolist(), features(experiment, ends), strict=True)
    for i, ((low, high), k, (staying, width)) in enumerate(each):
        density = max(k / (pi * USABLE), DEGREE / (CROSSED * width))  # of polynomials
        count = min(ceil((high - low) * density / DEGREE), 10_000)
        if len(ends) == 1:  # ψ need not be smooth beside a kink, and here that costs little
            staying = staying + [(x, 0.05 / k / 2**rung) for x, w in staying if not w]
        pieces = [
            part
            for a, b in pairwise(np.linspace(low, high, count + 1).tolist())
            for part in graded((a, b, DEGREE), staying, high - low)
        ]
        spare = (6 + rung) * (len(pieces) > count)
        degrees = tuple(min(ceil((b - a) * density) + spare, DEGREE) for a, b, _ in pieces)
        breaks, whole = (*(a for a, _, _ in pieces), high), not geometry.even[geometry.leading[i]]
        axes.append(Elements(geometry.dimensions[i], breaks, degrees, whole))
    return tuple(axes)


class Box(Space):
    """A height is a level's distance from the lowest, over the axis's cutoff."""

    def __init__(
        self, experiment: Experiment[Cloud], axes: tuple[Elements, ...], cutoffs: Array
    ) -> None:
        axes = tuple(replace(x, order=abs(n)) for x, n in zip(axes, experiment.orders, strict=True))
        self.elements, self.cutoffs, self.lines = axes, cutoffs, [axis.nodes for axis in axes]
        self.turns = experiment.orders[0]  # with the sign of a charge
        traps = np.min([experiment.trap_matrix(t).diagonal() for t in experiment.glimpses], axis=0)
        each = zip(experiment.geometry.leading, self.lines, self._lasting(experiment), strict=True)
        cuts = [traps[i] * x**2 + cut for i, x, cut in each]
        self.separable, self.rotations, levels = outer(cuts, np.add), [], []
        for axis, cut, cutoff in zip(axes, cuts, cutoffs, strict=True):
            # Shifted, since `levels` keeps the digits of those near 0.
            matrix = (axis.projector * (cut - (shift := np.quantile(cut, 0.1)))) @ axis.values
            found, vectors = axis.levels(axis.kinetic + matrix)
            kept = np.flatnonzero(found - found[0] < cutoff)
            levels.append(found[kept] + shift)
            self.rotations.append(vectors[:, kept])
        super().__init__(
            Basis(axes).of_orders((0,) * len(axes)),
            [Basis(axes).orders],
            [(x - x[0]) / cutoff for x, cutoff in zip(levels, cutoffs, strict=True)],
            lambda i, _, x: axes[i].at(x) @ self.rotations[i],
        )
        self.levels = sum(x[n] for x, n in zip(levels, self.n, strict=True))

    def field(self, c: Array) -> ProductField:
        functions, matrices = zip(*(axis.stored() for axis in self.elements), strict=True)
        functions = replace(functions[0], order=self.turns), *functions[1:]
        pairs = zip(matrices, self.rotations, strict=True)
        return ProductField(transform([a @ b for a, b in pairs], self.unpacked(c)[0]), functions)

    def _lasting(self, experiment: Experiment[Cloud]) -> list[Array]:
        """For each axis, a term of U in that coordinate alone, which U never falls far below."""
        cuts, cutoff = [np.zeros(len(x)) for x in self.lines], self.cutoffs.max()
        times = [*experiment.probes, *[experiment.times[-1]] * (experiment.release < np.inf)]
        every = [on_grid(external(experiment, t, self.lines)) for t in times]
        for i in range(len(cuts)):
            along = [np.moveaxis(U, i, 0).reshape(len(cuts[i]), -1) for U in every]
            for U in along[-1], along[0]:
                row, column = np.unravel_index(np.argmin(U), U.shape)
                cut = U[:, column] - U[row, column]
                rest = U - cut[:, None] - U[row]
                alone = (abs(rest) <= 1e-9 * (abs(U) + cutoff)) | (HARD * cutoff < U)
                cut = np.minimum(cut, HARD * cutoff)
                fallen = max(np.max(np.minimum(U, HARD * cutoff) - V) for V in along)
                if alone.all() and fallen < cutoff:
                    cuts[i] = cut
                    break
        return cuts
