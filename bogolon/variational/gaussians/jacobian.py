"""The Jacobian at a fixed point, as the pair L₋, L₊ for each l, from the flow.

In the frame that rotates with μ, and in orthonormal components y of δψ,
d(Re y)/dt = L₋ Im y and d(Im y)/dt = -L₊ Re y. The block is the same for every m.
"""

from math import pi, sin

import numpy as np

from bogolon.model import Model
from bogolon.runtime.flow import Flow
from bogolon.runtime.spec import axial_channels, suited
from bogolon.runtime.twofold import Array, cast, concatenate, log, rounded
from bogolon.variational.core.engine import Basis, Block, Point
from bogolon.variational.orbitals import Orbitals


def differenced(model: Model, point: Point, own: list[Basis]) -> list[Block]:
    """By differences of the compiled flow, along the orthonormal functions with m = 0.

    Whatever is left of ż at the point is magnified by cond K, so it must have been `sharpened`.
    """
    bases = list(map(Orbitals, own))
    precision, N = bases[0].precision, len(bases[0].widths)
    l_max = suited(axial_channels(len(bases) - 1), precision, model.expansion.form).l_max
    flow = Flow(model, N, l_max, channels=axial_channels(l_max), precision=precision)
    c = cast(bases[0].coefficients(point), precision, True)
    four_pi = (cast(np.array(pi), precision) + sin(pi)) * 4.0  # sin: what rounding took from π
    z = concatenate([log(four_pi) * 0.5 - log(c), bases[0].widths, np.zeros(N * l_max)])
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
        blocks.append(Block((minus + minus.T) / 2, (plus + plus.T) / 2, () if l else point.x))
    return blocks
