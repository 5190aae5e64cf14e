"""The Jacobian at a fixed point, as the pair L₋, L₊ for each l.

In the frame that rotates with μ, and in orthonormal components y of δψ,
d(Re y)/dt = L₋ Im y and d(Im y)/dt = -L₊ Re y. The block is the same for every m.
"""

from math import pi, sin

import numpy as np

from bogolon.runtime.flow import Flow
from bogolon.runtime.spec import axial_channels, suited
from bogolon.runtime.twofold import Array, cast, concatenate, log, rounded
from bogolon.variational.basis import Basis, Matrix
from bogolon.variational.energy import Point, operators

Operators = tuple[Matrix, Matrix]


def bases(point: Point, l_max: int) -> list[Basis]:
    """What the parameters can add to ψ: γ and A for l = 0, then d for each l."""
    return [point.basis, *(Basis(l, point.psi.widths) for l in range(1, l_max + 1))]


def exact(point: Point, bases: list[Basis]) -> list[Operators]:
    """K⁻¹ times the Hessian of E - μ·norm."""
    others = (operators(basis, point.psi, point.g, point.mu) for basis in bases[1:])
    return [point.operators, *others]


def finite_difference(point: Point, bases: list[Basis]) -> list[Operators]:
    """By differences of the compiled flow, along the orthonormal functions with m = 0.

    Whatever is left of ż at the point is magnified by cond K, so it must have been `sharpened`.
    """
    precision, N = point.basis.precision, len(point.psi.widths)
    l_max = suited(axial_channels(len(bases) - 1), precision).l_max
    flow = Flow(point.model, N, l_max, channels=axial_channels(l_max), precision=precision)
    c = cast(point.psi.coefficients, precision, True)
    four_pi = (cast(np.array(pi), precision) + sin(pi)) * 4.0  # sin: what rounding took from π
    z = concatenate([log(four_pi) * 0.5 - log(c), point.psi.widths, np.zeros(N * l_max)])
    blocks = []
    for l, basis in enumerate(bases):
        if l == 0:
            places, weights = np.arange(2 * N), -concatenate([c, c * (1 / basis.unit)])
        else:
            places, weights = 2 * N + l_max * np.arange(N) + l - 1, c
        # δψ = Σ_j δz[places[j]] weights[j] orbital[j], up to a factor that the block cancels.
        directions: Array = (basis.X / weights) @ np.eye(flow.size)[places]
        both = concatenate([directions, directions * 1j])
        slopes = flow.differentiate(z, both, precision)[:, places]
        rates = rounded((slopes * weights) @ basis.overlap @ basis.X.T)
        minus, plus = rates[len(places) :].real, -rates[: len(places)].imag
        blocks.append(((minus + minus.T) / 2, (plus + plus.T) / 2))
    return blocks
