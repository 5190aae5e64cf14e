"""Ever larger bases for an experiment. Each grows most along the axes that the last one filled."""

from itertools import product
from math import ceil, log, prod

import numpy as np

from bogolon.errors import InputError
from bogolon.fd.general.basis import Orders
from bogolon.fd.general.propagation.space import Space
from bogolon.fd.general.propagation.start import fitted
from bogolon.fd.general.propagation.system import Propagation
from bogolon.problems.experiment import MOST_VALUES, Array, Experiment, Ladder
from bogolon.problems.starts import Cloud
from bogolon.results.trajectory import EvolveSettings

TERMS = ("kinetic", "trap", "contact", "monopolar", "dipolar")
LONGEST = 480  # functions along one axis
LARGEST = 600_000  # the product of those numbers, times that of the parities
SLOWEST, FASTEST = 1.3, 1.6  # growth of an axis from one rung to the next


def ladder(experiment: Experiment[Cloud], settings: EvolveSettings) -> Ladder:
    """A rung also halves the errors of the time step and of the long-range terms."""
    tol, sectors = settings.tol, parities(experiment)
    fit = fitted(experiment.start, len(sectors[0]), min(0.03 * tol, 1e-4))
    rungs = [1.3 * fit.sizes + 3]  # with room to move
    second = _grown(rungs[0], None, tol, 0)  # a result needs two runs
    if not _allowed(second, sectors):
        raise InputError(
            f"this cloud needs more than {' × '.join(f'{n:.0f}' for n in second)} "
            f"functions, and the limits are {LONGEST} along an axis and "
            f"{LARGEST // len(sectors):,} in all: choose a larger --tol, or a few --gaussians"
        )
    experiment.require_room(_values(second, sectors))
    samples = len(experiment.times[:: experiment.stride])
    step_error = min(0.03 * tol, 10 * tol / len(experiment.times), 1e-6)
    latest: Propagation | None = None

    def build(functions: int) -> Propagation | None:
        nonlocal latest
        while len(rungs) <= functions:
            rungs.append(_grown(rungs[-1], latest, tol, len(rungs) - 1))
        sizes = rungs[functions]
        if not _allowed(sizes, sectors) or samples * _values(sizes, sectors) > MOST_VALUES:
            return None
        accuracy = max(step_error * 0.5**functions, 1e-13)
        depth = max(log(20 / tol) / 2, 5) + 0.35 * functions
        latest = Propagation(experiment, Space(sizes, sectors), fit, accuracy, depth)
        return latest

    return Ladder({"functions": 20}, build)


def parities(experiment: Experiment[Cloud]) -> list[Orders]:
    """Those that ψ can come to have, along (ρ, z) or (x, y, z)."""
    if experiment.axial:
        return [(0, 0)] if experiment.even[2] else [(0, 0), (0, 1)]
    own = product(*((0,) if even else (0, 1) for even in experiment.start.even))
    turns = (0, 1) if experiment.tilt else (0,)  # the tilt's xz changes both parities at once
    return sorted({(x ^ turn, y, z ^ turn) for x, y, z in own for turn in turns})


def _grown(sizes: Array, latest: Propagation | None, tol: float, rung: int) -> Array:
    """Crowding falls about as an axis's size to the eighth power: aim for the same along each."""
    factors = np.full(len(sizes), SLOWEST)
    if latest and not latest.collapsed:  # a collapse always crowds, and needs only confirming
        wanted = (30 * latest.crowding / tol + 1e-30) ** (1 / 8)
        most = np.clip(wanted.max(), min(SLOWEST + 0.1 * rung, FASTEST), FASTEST)
        factors = np.maximum(factors, most * wanted / wanted.max())
    return np.maximum(factors * sizes, sizes + 3)


def _values(sizes: Array, sectors: list[Orders]) -> int:
    return len(sectors) * prod(map(ceil, sizes))


def _allowed(sizes: Array, sectors: list[Orders]) -> bool:
    return bool(sizes.max() <= LONGEST and _values(sizes, sectors) <= LARGEST)
