"""Ever larger bases for an experiment. Each grows most along the axes that the last one filled."""

from itertools import product
from math import log, prod

import numpy as np

from bogolon.errors import InputError
from bogolon.fd.anisotropic.basis import Orders
from bogolon.fd.anisotropic.propagation.space import Space
from bogolon.fd.anisotropic.propagation.start import fitted
from bogolon.fd.anisotropic.propagation.system import Propagation
from bogolon.problems.experiment import MOST_VALUES, Array, Experiment, Ladder
from bogolon.problems.starts import Cloud
from bogolon.results.trajectory import EvolveSettings

TERMS = ("kinetic", "trap", "contact", "monopolar", "dipolar")
LONGEST = 480  # functions along one axis
LARGEST = 600_000  # the product of those numbers, times that of the parities
SLOWEST, FASTEST = 1.25, 1.6  # growth of an axis from one rung to the next


def ladder(experiment: Experiment[Cloud], settings: EvolveSettings) -> Ladder:
    tol, sectors = settings.tol, parities(experiment)
    fit = fitted(experiment.start, len(sectors[0]), min(0.03 * tol, 1e-5))
    first = fit.sizes + 4
    if not _allowed(_grown(first, np.zeros(len(first))), sectors):
        raise InputError(
            f"this cloud needs more than {' × '.join(f'{n:.0f}' for n in first)} functions, and "
            f"the limits are {LONGEST} along an axis and {LARGEST // len(sectors):,} in all: "
            "choose a larger --tol, or a few --gaussians"
        )
    experiment.require_room(len(sectors) * round(prod(first + 1)))
    share = min(0.03, 10 / len(experiment.times))  # of the tolerance, for one step
    rungs: list[tuple[Array, Propagation]] = []

    def build(functions: int) -> Propagation | None:
        del rungs[functions:]
        sizes, crowding = (rungs[-1][0], rungs[-1][1].crowding) if rungs else (first, 0 * first)
        for _ in range(functions - max(len(rungs) - 1, 0)):
            sizes = _grown(sizes, crowding)
        stored = len(experiment.times[:: experiment.stride]) * len(sectors) * prod(sizes)
        if not _allowed(sizes, sectors) or stored > MOST_VALUES:
            return None
        accuracy = float(np.clip(share * tol * 0.5**functions, 1e-13, 1e-6))
        depth = max(log(20 / tol) / 2, 5) + 0.35 * functions  # the long-range error halves too
        rungs.append((sizes, Propagation(experiment, Space(sizes, sectors), fit, accuracy, depth)))
        return rungs[-1][1]

    return Ladder({"functions": 20}, build)


def parities(experiment: Experiment[Cloud]) -> list[Orders]:
    """Those that ψ can come to have, along (ρ, z) or (x, y, z)."""
    if experiment.axial:
        return [(0, 0)] if experiment.even[2] else [(0, 0), (0, 1)]
    own = product(*((0,) if even else (0, 1) for even in experiment.start.even))
    turns = (0, 1) if experiment.tilt else (0,)  # the tilt's xz changes both parities at once
    return sorted({(x ^ turn, y, z ^ turn) for x, y, z in own for turn in turns})


def _grown(sizes: Array, crowding: Array) -> Array:
    full = crowding > 0.2 * crowding.max()
    return np.where(full, FASTEST, SLOWEST) * sizes


def _allowed(sizes: Array, sectors: list[Orders]) -> bool:
    return bool(sizes.max() <= LONGEST and len(sectors) * prod(sizes) <= LARGEST)
