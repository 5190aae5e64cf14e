"""The modes that a symmetry fixes: the centre of mass's, and that which turns a broken state."""

from itertools import product
from math import prod

import numpy as np

from bogolon.fd.general.basis import Basis, Orders, transform
from bogolon.fd.general.landscape import landscape_of
from bogolon.fd.general.solution import Solution
from bogolon.model import Model
from bogolon.results.oscillators import Array

UNBROKEN = 1e-3  # a state that changes less in a turn by one radian is symmetric
POWER = 4  # of the coordinates, in the displacements that a crystal's modes start from


def fixed_modes(state: Solution, basis: Basis, sector: Orders) -> dict[str, Array]:
    """Those of this basis's sector, as vectors of norm 1 to recognise u + v by.

    The kinds are "centre", Kohn's oscillation in a trap; "translation" without one; and "rotation".
    """
    if sum(sector) != 1:
        return {}
    i, model = sector.index(1), state.equation.model

    def applied(times: int | None, slope: int | None = None, weighted: bool = False) -> Array:
        """ψ times one coordinate, and differentiated along another; or `weighted` by the masses."""
        found = []
        for field, ours in zip(state.fields, basis.fields, strict=True):
            matrices = [
                (new.projector * new.nodes ** (j == times)) @ old.slopes
                if j == slope
                else new.overlap(old, int(j == times))
                for j, (new, old) in enumerate(zip(ours.axes, field.basis.axes, strict=True))
            ]
            found.append(transform(matrices, field.c) * field.equation.model.mass**weighted)
        return basis.joined(found).ravel()

    found = {}
    if (gamma := _kohn(model, i)) is not None:  # then no other mode has a dipole moment
        found["centre" if gamma else "translation"] = applied(i, weighted=True)
    turning = [x < model.invariance.radial for x in model.geometry.leading]
    for j, axis in enumerate(basis.axes):
        if axis.whole and turning[i] and turning[j]:
            turned = applied(j, i) - applied(i, j)
            found |= {"rotation": turned} if np.linalg.norm(turned) > UNBROKEN else {}
    return {kind: vector / np.linalg.norm(vector) for kind, vector in found.items()}


def phonons(state: Solution, basis: Basis) -> Array:
    """Rows that move a crystal's droplets, or atoms among them: ∇ψ and ψ, times low powers.

    A sketch misses how soft these are. And a hexagon has more symmetry than its basis, so that
    an iteration never finds a mode of a kind that it did not start with.
    """
    axes, rows = state.basis.axes, []
    grid = np.ix_(*(axis.nodes for axis in axes))
    for slope in range(-1, len(axes)):
        field = transform(
            [x.slopes if i == slope else x.values for i, x in enumerate(axes)], state.c
        )
        for powers in product(range(POWER + 1), repeat=len(axes)):
            odd = (k + (i == slope) + basis.orders[i] for i, k in enumerate(powers))
            if sum(powers) <= POWER and all(
                x.whole or k % 2 == 0 for x, k in zip(axes, odd, strict=True)
            ):
                rows.append(basis.project(prod(map(pow, grid, powers), start=field)).ravel())
    return np.array(rows)


def zero_modes(model: Model, sector: Orders) -> list[tuple[str, bool]]:
    """Those that move or turn a state's node: the kind, and whether ω = 0 is a double root.

    It is simple only where a vortex precesses, as a top does.
    """
    leading = model.geometry.leading
    moved = [i for i, k in enumerate(sector) if k]
    if sum(sector) != len(moved):
        return []
    if len(moved) == 1 and _kohn(model, moved[0]) == 0:
        return [("translation", True)]
    turning = len(moved) == 2 and all(leading[i] < model.invariance.radial for i in moved)
    unlike = len({"xyz"[leading[i]] in model.odd for i in moved}) == 2
    distinct = model.charge or unlike or (len(model.odd) > 1)
    return [("rotation", not model.charge)] if turning and distinct else []


def _kohn(model: Model, i: int) -> float | None:
    """The γ of an axis along which every field feels the same harmonic trap, and nothing else."""
    landscapes = [(landscape_of(x), x.mass) for x in model.species]
    gammas = [V.gammas[i] / mass**0.5 for V, mass in landscapes]
    alike = np.ptp(gammas) <= 1e-12 * gammas[0] and not any(V.varies[i] for V, _ in landscapes)
    return gammas[0] if alike else None
