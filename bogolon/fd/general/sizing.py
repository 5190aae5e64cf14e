"""Choosing the basis: the kind of each axis, which `spacing` or `meshing` then lays out.

A basis of depth D holds every function down to amplitudes of exp(-D), in space and in its
coefficients. Energies and frequencies are then wrong by about exp(-2D).
"""

from collections.abc import Sequence
from itertools import compress
from math import exp, log, sqrt

import numpy as np

from bogolon.errors import InputError
from bogolon.fd.general import meshing, spacing
from bogolon.fd.general.axis import Axis
from bogolon.fd.general.basis import Basis, holding, outer
from bogolon.fd.general.bdg import Band
from bogolon.fd.general.elements import Elements
from bogolon.fd.general.equation import Equation, TooLarge
from bogolon.fd.general.extent import Extent, worst
from bogolon.fd.general.guess import Gaussian, gaussians
from bogolon.fd.general.landscape import landscape_of
from bogolon.fd.general.solution import Solution
from bogolon.fd.general.whole import Whole
from bogolon.model import Model
from bogolon.problems.settings import Settings
from bogolon.results.oscillators import Array

ROUGH = 5.5  # the depth of a first guess, and the least of any result
RAMP = 6.5  # that at which a branch is followed
LONGEST = {1: 2000, 2: 600, 3: 600}  # functions along one axis, by the number of axes
LARGEST = {1: 2000, 2: 40_000, 3: 200_000}  # functions in all
MOST_COEFFICIENTS = 1_200_000  # functions times the modes of one sector
FIRST_MISS = 1e-5  # the relative error that an element of a first guess may make with U
ELSEWHERE = 0.2  # of the cloud's amplitude: enough for a descent to grow from


def first_depth(tol: float) -> float:
    return log(1 / tol) / 2 + 0.5


def harmonic_axes(model: Model) -> list[bool]:
    """Those that take oscillator functions, of which fewest are needed. Others take elements.

    A single axis is cheap either way, and elements adapt better.
    """
    landscapes, count = [landscape_of(x) for x in model.species], len(model.geometry.leading)
    rydberg = model.monopolar and not landscapes[0].potentials and not model.local
    return [
        count > 1 and all((V.gammas[i] or rydberg) and not V.varies[i] for V in landscapes)
        for i in range(count)
    ]


def first_guess(model: Model, a: float, gaussian: Gaussian, depth: float = ROUGH) -> Solution:
    """The Gaussian, in a basis that should hold the state to this depth."""

    def within(basis: Basis) -> Solution:
        parts = [
            outer(
                a.projector @ _bell(a, *x)
                for a, *x in zip(f.axes, g.centres, g.widths, strict=True)
            )
            for f, g in zip(_checked(basis).fields, each, strict=True)
        ]
        mu = np.array([g.mu for g in each]) if each[1:] else gaussian.mu
        return Solution(Equation(model, basis, depth), basis.normalised(basis.joined(parts)), a, mu)

    each = gaussian, *gaussian.others
    state = within(_estimated(model, gaussian, depth))
    if state.equation.external is None:
        return state
    # A descent would settle in the false wells that nodes make of a lattice too fine for them.
    axes = (
        meshing.integrating(state, (), i, axis, FIRST_MISS, axis.reach / FIRST_MISS)
        if isinstance(axis, Elements)
        else axis
        for i, axis in enumerate(state.basis.axes)
    )
    return sown(within(holding(model, axes)))


def _bell(axis: Axis, centre: float, width: float) -> Array:
    """A Gaussian of this rms width on the nodes, with the zero that the axis's order asks for."""
    if not centre:
        width /= sqrt(1 + 2 * axis.order / axis.dimension)
    x = axis.nodes / (centre + width)
    return x**axis.order * np.exp(-(((axis.nodes - centre) / width) ** 2) / 4)


def sown(state: Solution) -> Solution:
    """|ψ|, and a little of it in every well below μ. A descent cannot fill a well that is empty."""
    basis, parts = state.basis, []
    for field in state.fields:
        V, size = field.equation.landscape, abs(field.psi)
        allowed = V.total(np.ix_(*(axis.nodes for axis in basis.axes))) < field.mu
        level = min(size.max(), np.sum(basis.weights * allowed + 1e-300) ** -0.5)
        parts.append(field.basis.project(np.maximum(size, ELSEWHERE * level * allowed)))
    return Solution(state.equation, basis.normalised(basis.joined(parts)), state.a, state.mu)


def require_size(model: Model, a: float, settings: Settings, modes: int) -> None:
    """Refuse a cloud that is clearly too large, from an estimate that allocates nothing."""
    try:
        _checked(_estimated(model, gaussians(model, a)[0], first_depth(settings.tol)), modes)
    except TooLarge as error:
        raise InputError(
            f"this cloud is too large for --tol {settings.tol:g}: {error}. Choose a larger --tol, "
            "fewer --modes or weaker interactions"
        ) from None


def depths(state: Solution, bands: Sequence[Band] = ()) -> Array:
    """For each axis, -log of the largest amplitude that it leaves out."""
    found = np.array([tails.depth for tails in _extent(state, bands)])
    varies = zip(*(x.landscape.varies for x in state.equation.fields), strict=True)
    for i in compress(range(len(found)), map(any, varies)):
        found[i] = -log(exp(-2 * found[i]) + meshing.missed(state, tuple(bands), i)) / 2
    return found


def fitted(
    state: Solution,
    depth: float,
    bands: Sequence[Band] = (),
    expected: Settings | None = None,
    finer: bool = False,
    far: float = 0.0,
) -> Basis:
    """A basis of this depth for the state and its bands, or for the modes that are `expected`.

    If `finer`, every axis gains functions, so that a comparison shows the error of each. An axis
    along which a particle can escape reaches at least so `far`.
    """
    axes: list[Axis] = []
    modes = max((len(band.noise) for band in bands), default=expected.modes + 2 if expected else 1)
    for i, (old, tails) in enumerate(zip(state.basis.axes, _extent(state, bands), strict=True)):
        quanta = 0.0
        if expected:
            turns = (1, expected.m_max, expected.l_max)[old.dimension - 1]
            quanta = expected.modes + turns / 2
        if isinstance(old, Elements):
            axis = meshing.fitted(state, tuple(bands), i, tails, depth, finer, far, quanta)
            while axis.size ** len(state.basis.axes) < 2 * modes + 12:  # room to iterate them
                axis = meshing.with_room(axis, tails, 1)
            axes.append(axis)
        else:
            half = spacing.fitted(state, i, tails, depth, finer, quanta / (1 + old.whole))
            axes.append(Whole(half) if old.whole else half)
    return _checked(holding(state.equation.model, axes), modes if bands else 1)


def refitted(state: Solution, depth: float) -> Equation:
    """A state's equation in a basis with a little to spare, so that it lasts for some steps."""
    return Equation(state.equation.model, fitted(state, depth + 0.5), depth)


def resolves(state: Solution) -> bool:
    return bool(depths(state).min() > state.equation.depth - 0.7)


def fits(state: Solution) -> bool:
    """Whether a state's basis is neither too poor for its depth, nor wasteful."""
    if not resolves(state):
        return False
    pairs = zip(state.basis.axes, fitted(state, state.equation.depth).axes, strict=True)
    return all(0.8 < n.reach / o.reach < 1.1 and 0.7 < n.size / o.size < 1.2 for o, n in pairs)


def _extent(state: Solution, bands: Sequence[Band]) -> Extent:
    others = [band.extent for band in bands if band.bound.any()]
    return worst([state.extent, *others]) if others else state.extent


def _checked(basis: Basis, modes: int = 1) -> Basis:
    longest = LONGEST[len(basis.axes)]
    most = min(LARGEST[len(basis.axes)], MOST_COEFFICIENTS // modes)
    if max(shape := basis.fields[0].shape) > longest or basis.size > most:
        raise TooLarge(
            f"it needs about {' × '.join(f'{n:.6g}' for n in shape)} functions, and the "
            f"limits are {longest} along an axis and {most:,} in all"
        )
    return basis


def _estimated(model: Model, gaussian: Gaussian, depth: float) -> Basis:
    each, axes = (gaussian, *gaussian.others), list[Axis]()
    clouds = [*zip(map(landscape_of, model.species), each, strict=True)]
    for i, harmonic in enumerate(harmonic_axes(model)):
        width, dimension = max(x.widths[i] for x in each), model.geometry.dimensions[i]
        if harmonic:
            gamma = spacing.stiffness(model, i)
            axis = spacing.first(dimension, gamma, model.monopolar, width, depth)
            axes.append(Whole(axis) if clouds[0][0].whole[i] else axis)
        else:
            axes.append(meshing.first(clouds, i, depth))
    return holding(model, axes)
