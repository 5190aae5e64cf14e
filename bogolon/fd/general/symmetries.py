"""The modes that a symmetry fixes: the centre of mass's, and that which turns a broken state."""

import numpy as np

from bogolon.fd.general.basis import Basis, Orders, transform
from bogolon.fd.general.landscape import landscape_of
from bogolon.fd.general.solution import Solution
from bogolon.model import Model
from bogolon.results.oscillators import Array

UNBROKEN = 1e-3  # a state that changes less in a turn by one radian is symmetric


def fixed_modes(state: Solution, basis: Basis, sector: Orders) -> dict[str, Array]:
    """Those of this basis's sector, as vectors of norm 1 to recognise u + v by.

    The kinds are "centre", Kohn's oscillation in a trap; "translation" without one; and "rotation".
    """
    if sum(sector) != 1:
        return {}
    i, landscape, model = sector.index(1), state.equation.landscape, state.equation.model

    def applied(times: int | None, slope: int | None = None) -> Array:
        """ψ times one coordinate, and differentiated along another."""
        matrices = [
            (new.projector * new.nodes ** (j == times)) @ old.slopes
            if j == slope
            else new.overlap(old, int(j == times))
            for j, (new, old) in enumerate(zip(basis.axes, state.basis.axes, strict=True))
        ]
        return transform(matrices, state.c).ravel()

    found = {}
    if not landscape.varies[i]:  # by Kohn's theorem no other mode has a dipole moment
        found["centre" if landscape.gammas[i] else "translation"] = applied(i)
    turning = [x < model.invariance.radial for x in model.geometry.leading]
    for j, axis in enumerate(basis.axes):
        if axis.whole and turning[i] and turning[j]:
            turned = applied(j, i) - applied(i, j)
            found |= {"rotation": turned} if np.linalg.norm(turned) > UNBROKEN else {}
    return {kind: vector / np.linalg.norm(vector) for kind, vector in found.items()}


def zero_modes(model: Model, sector: Orders) -> list[tuple[str, bool]]:
    """Those that move or turn a state's node: the kind, and whether ω = 0 is a double root.

    It is simple only where a vortex precesses, as a top does.
    """
    landscape, leading = landscape_of(model), model.geometry.leading
    moved = [i for i, k in enumerate(sector) if k]
    if sum(sector) != len(moved):
        return []
    if len(moved) == 1 and not (landscape.gammas[moved[0]] or landscape.varies[moved[0]]):
        return [("translation", True)]
    turning = len(moved) == 2 and all(leading[i] < model.invariance.radial for i in moved)
    unlike = len({"xyz"[leading[i]] in model.odd for i in moved}) == 2
    distinct = model.charge or unlike or (len(model.odd) > 1)
    return [("rotation", not model.charge)] if turning and distinct else []
