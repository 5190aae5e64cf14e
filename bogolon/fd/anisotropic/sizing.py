"""Choosing the basis: how far each axis reaches, how it is stretched, and how many functions.

A basis of depth D holds every function down to amplitudes of exp(-D), in space and in its
coefficients. Energies and frequencies are then wrong by about exp(-2D).
"""

from collections.abc import Iterable, Sequence
from math import asinh, ceil, log, pi, prod, sinh, sqrt

import numpy as np

from bogolon.errors import ConvergenceError, InputError
from bogolon.fd.anisotropic.axis import Axis
from bogolon.fd.anisotropic.basis import Basis, dimensions, outer, traps
from bogolon.fd.anisotropic.bdg import Band
from bogolon.fd.anisotropic.extent import OUTSIDE
from bogolon.fd.anisotropic.solution import CONTACT, Equation, Solution
from bogolon.model import Model
from bogolon.problems.settings import Settings
from bogolon.results.oscillators import Array

ROUGH = 5.5  # the depth of a first guess, and the least of any result
RAMP = 6.5  # that at which a branch is followed
LONGEST = 600  # functions along one axis
LARGEST = {2: 40_000, 3: 200_000}  # functions in all, by the number of axes
MOST_COEFFICIENTS = 1_200_000  # functions times the modes of one sector
STEPS = np.linspace(0, 1, 60) ** 2  # of an integral outwards from the rim


class TooLarge(ConvergenceError):
    """The basis that is needed is beyond the limits."""


def first_depth(tol: float) -> float:
    return max(ROUGH, log(1 / tol) / 2 + 0.5)


def first_guess(model: Model, a: float) -> Solution:
    """The best Gaussian without dipoles, in a rough basis."""
    widths = _gaussian(model, a)
    basis = _checked(_estimated(model, widths, ROUGH))
    pairs = zip(basis.axes, widths, strict=True)
    c = outer(axis.projector @ np.exp(-((axis.nodes / width) ** 2) / 4) for axis, width in pairs)
    return Solution(Equation(model, basis, ROUGH), c / np.linalg.norm(c), a, 0.0)


def require_size(model: Model, a: float, settings: Settings, modes: int) -> None:
    """Refuse a cloud that is clearly too large, from an estimate that allocates nothing."""
    try:
        _checked(_estimated(model, _gaussian(model, a), first_depth(settings.tol)), modes)
    except TooLarge as error:
        raise InputError(
            f"this cloud is too large for --tol {settings.tol:g}: {error}. Choose a larger --tol, "
            "fewer --modes or weaker interactions"
        ) from None


def depths(state: Solution, bands: Iterable[Band] = ()) -> Array:
    """For each axis, -log of the largest amplitude left in its last functions."""
    return np.array([state.extent.depths, *(band.extent.depths for band in bands)]).min(axis=0)


def fitted(
    state: Solution,
    depth: float,
    bands: Sequence[Band] = (),
    expected: Settings | None = None,
    finer: bool = False,
) -> Basis:
    """A basis of this depth for the state and its bands, or for the modes that are `expected`.

    If `finer`, every axis gains functions, so that a comparison shows the error of each.
    """
    model, axes = state.equation.model, []
    rims = np.array([state.extent.rims, *(band.extent.rims for band in bands)]).max(axis=0).tolist()
    # No mode with a higher wave number can be soft, but a roton may have nearly this one.
    roton = 1.2 * sqrt(2 * state.attraction) if model.a_dd else 0.0
    found = zip(state.basis.axes, traps(model), rims, depths(state, bands), strict=True)
    for (old, gamma, rim, reached), square in zip(found, state.squares, strict=True):
        core = _core(sqrt(square / old.dimension), gamma)
        growth = min(max((depth / max(reached, 1)) ** 1.4, 0.7), 2.2 if expected else 1.6)
        size = old.size * growth
        if expected:
            quanta = expected.modes + (expected.m_max / 2 if old.dimension == 2 else 0.5)
            rim, size = _orbit(rim, gamma, model.monopolar, quanta), size + quanta
        if finer:
            size = max(size, 1.08 * old.size + 1)
        reach = _reach(rim, gamma, model.monopolar, depth)
        if finer:
            reach = max(reach, min(1.02 * old.reach, 1.15 * reach))
        size = max(size, roton * min(reach, core) / 4)
        axes.append(_axis(old.dimension, size, reach, core))
    return _checked(Basis(tuple(axes)), max((len(band.f) for band in bands), default=1))


def refitted(state: Solution, depth: float) -> Equation:
    """A state's equation in a basis with a little to spare, so that it lasts for some steps."""
    return Equation(state.equation.model, fitted(state, depth + 0.5), depth)


def resolves(state: Solution) -> bool:
    return bool(depths(state).min() > state.equation.depth - 0.7)


def fits(state: Solution) -> bool:
    """Whether a state's basis is neither too poor for its depth, nor wasteful."""
    depth = state.equation.depth
    pairs = zip(state.basis.axes, fitted(state, depth).axes, strict=True)
    similar = all(0.8 < n.reach / o.reach < 1.1 and 0.7 < n.size / o.size < 1.2 for o, n in pairs)
    return similar and resolves(state)


def _core(width: float, gamma: float) -> float:
    """An axis that must reach further is stretched. A self-bound cloud has the sharper core."""
    return width * min(max(3.5 + 25 * gamma * width**2, 6), 11)


def _axis(dimension: int, size: float, reach: float, core: float) -> Axis:
    count, spare = max(ceil(size), 6), 4 * (dimension - 1)
    edge, excess, bend = sqrt(4 * count + spare), reach / core, 0.0
    if excess > 1.2:
        bend = 1.0
        for _ in range(30):  # sinh(bend) / bend = excess
            bend = asinh(excess * bend)
        reach *= bend / sinh(bend)
    return Axis(dimension, count, float(reach / edge), bend / edge, spare=spare)


def _checked(basis: Basis, modes: int = 1) -> Basis:
    most = min(LARGEST[len(basis.axes)], MOST_COEFFICIENTS // modes)
    if max(basis.shape) > LONGEST or basis.size > most:
        raise TooLarge(
            f"it needs about {' × '.join(f'{n:.6g}' for n in basis.shape)} functions, and the "
            f"limits are {LONGEST} along an axis and {most:,} in all"
        )
    return basis


def _reach(rim: float, gamma: float, monopolar: bool, depth: float) -> float:
    """Where a function has decayed to this depth: by WKB, and at worst exponentially."""
    at_rim = -log(OUTSIDE) / 2
    x = rim + rim * ((depth + 1) / at_rim - 1) * STEPS
    decay = np.sqrt((x - rim) * (gamma**2 * (x + rim) + 2 * monopolar / rim / x))
    exponent = np.zeros(len(x))
    exponent[1:] = ((x[1:] - x[:-1]) * (decay[1:] + decay[:-1])).cumsum() / 2
    # A large cloud has its highest wave numbers at the rim, and a basis has none at its reach.
    return max(float(np.interp(depth - at_rim, exponent, x)), 1.35 * rim)


def _orbit(rim: float, gamma: float, monopolar: bool, quanta: float) -> float:
    """The rim of a mode with so many nodes along an axis, in the trap or in a Rydberg series."""
    trapped = sqrt(rim**2 + 4 * (quanta - 1) / gamma) if gamma else np.inf
    return max(rim, min(trapped, rim + 1.5 * (2 * quanta) ** 2 if monopolar else np.inf))


def _gaussian(model: Model, a: float) -> list[float]:
    """Its rms size along each axis, from the virial theorem for that axis."""
    gammas = model.axes
    widths = [1 / sqrt(2 * gamma + 0.3 * model.monopolar) for gamma in gammas]
    for _ in range(60):
        contact = CONTACT * a / (2 * (4 * pi) ** 1.5 * prod(widths))
        gravity = model.monopolar * sqrt(3 / pi) / sum(w**2 for w in widths) ** 1.5
        before, widths = (
            widths,
            [
                w * ((1 / (2 * w**2) + contact) / ((2 * gamma**2 + gravity) * w**2)) ** 0.18
                for w, gamma in zip(widths, gammas, strict=True)
            ],
        )
        if all(abs(w / old - 1) < 1e-3 for w, old in zip(widths, before, strict=True)):
            break
    return widths[-len(dimensions(model)) :]


def _estimated(model: Model, widths: Sequence[float], depth: float) -> Basis:
    axes = []
    for dimension, gamma, width in zip(dimensions(model), traps(model), widths, strict=True):
        rim = 3.2 * width
        reach = _reach(rim, gamma, model.monopolar, depth)
        surface = (2 * gamma**2 * rim + 2 * model.monopolar / rim**2) ** (1 / 3)  # 1 / its depth
        k = max(1.2 * sqrt(depth) / width, 0.5 * depth * surface)
        core = _core(width, gamma)
        axes.append(_axis(dimension, k * min(reach, core) / 4, reach, core))
    return Basis(tuple(axes))
