"""Ever larger bases for an experiment. Each grows most along the axes that the last one filled."""

from collections.abc import Callable, Iterator, Sequence
from itertools import count, product
from math import ceil, log, pi, prod
from typing import Any

import numpy as np

from bogolon.errors import InputError
from bogolon.fd.general import terms
from bogolon.fd.general.basis import Orders
from bogolon.fd.general.propagation import split
from bogolon.fd.general.propagation.box import Box, mesh
from bogolon.fd.general.propagation.coupled import Coupled
from bogolon.fd.general.propagation.expanding import Expanding
from bogolon.fd.general.propagation.fixed import Fixed
from bogolon.fd.general.propagation.grid import RIM, Grid, swift
from bogolon.fd.general.propagation.space import Harmonic
from bogolon.fd.general.propagation.start import extents, fitted
from bogolon.fd.general.propagation.system import EXTERNAL, Projected, Propagation
from bogolon.fd.general.uniform import Uniform
from bogolon.model import FEATURES
from bogolon.problems.experiment import MOST_VALUES, Array, Experiment, Ladder
from bogolon.problems.starts import Cloud
from bogolon.results.trajectory import EvolveSettings

TERMS = (*terms.NAMES, *FEATURES, "loss")
LONGEST = 480  # oscillator functions along one axis
LARGEST = 600_000  # the product of those numbers, times that of the parities
LONGEST_BOX, LARGEST_BOX = 2400, 2_000_000  # the same for the polynomials of a box
SLOWEST, FASTEST = 1.3, 1.6  # growth of an axis from one rung to the next
WIDER = (1.08, 1.7)  # and of a box: towards any wall, and towards one that ψ has reached
FURTHER = (1.04, 1.1)  # and of a grid at the start: its walls, and its highest k
# Times tol: the `Care` for the shortest waves and for the steps. An attraction magnifies errors.
STURDY, BRITTLE = np.array([0.3, 5]), np.array([0.003, 0.15])
STRAINED = 1e-4  # so crowded under an attraction, a frame would converge more slowly than a grid
ROUGH = 3e-3  # the least tolerance that single precision serves
FIRST_CUTOFF = 12  # over the square of the cloud's size; a Gaussian needs about twice that


def ladder(experiment: Experiment[Cloud], settings: EvolveSettings) -> Ladder:
    """A rung also halves the errors of the time step and of the long-range terms."""
    tol = settings.tol
    step_error = min(0.03 * tol, 10 * tol / len(experiment.times), 1e-6)

    def care(rung: int) -> tuple[float, float]:
        return max(step_error * 0.5**rung, 1e-13), max(log(20 / tol) / 2, 5) + 0.35 * rung

    systems = _systems(experiment, tol, care)
    built: list[Any] = [next(systems)]  # which refuses what is too large

    def build(functions: int) -> Any:
        while len(built) <= functions:
            built[-1:] = None, next(systems, None)
        return built[functions]

    return Ladder({"functions": 20}, build)


def parities(experiment: Experiment[Cloud]) -> list[Orders]:
    """Those that ψ can come to have, along the axes."""
    start, geometry = experiment.start, experiment.geometry
    radial, axes = geometry.radial, geometry.leading
    own = [(1,) if i in start.odd else (0,) if start.even[i] else (0, 1) for i in axes]
    found = {*product(*[[abs(start.charge)]] * bool(radial), *own[bool(radial) :])}
    if experiment.tilt:  # its xz changes both parities at once
        found |= {(x ^ 1, y, z ^ 1) for x, y, z in found}
    return sorted(found)


Care = Callable[[int], tuple[float, float]]  # a rung's accuracy of a step, and its depth


def _systems(experiment: Experiment[Cloud], tol: float, care: Care) -> Iterator[Propagation]:
    """A frame while it holds the cloud; a grid for what is violent or free; a box for the rest."""
    features, start = {*experiment.features}, experiment.start
    gridded = not (start.charge and features & {*terms.KERNELS})  # a density needs other nodes
    if {"potential", *EXTERNAL, "dipole_angle", "mixture"} & features or any(start.displacement):
        yield from (_grids if gridded and _flies_on_grid(experiment) else _boxes)(
            experiment, tol, care
        )
        return
    # Oscillator functions are poor for the core and the halo of a cloud that binds itself.
    spherical_waves = experiment.monopolar and experiment.geometry.radial == 3
    framed = experiment.ordinary or (all(experiment.model.axes) and not spherical_waves)
    # The frame neither turns nor shifts, and each parity costs it as much again.
    sways = len(parities(experiment)) > 1 and all(experiment.axes(experiment.times[-1]))
    if framed and not (sways and gridded):
        for system in _frames(experiment, tol, care):
            yield system
            strained = experiment.attracts and system.crowding.sum() > STRAINED
            if gridded and (strained or "stalled_because" in system.info):
                break
        else:
            return
    yield from (_grids if gridded else _boxes)(experiment, tol, care)


def _flies_on_grid(experiment: Experiment[Cloud]) -> bool:
    """Whether a release from a potential suits the grid, which expands where a box must be vast.

    Its nodes could miss a narrow feature of U, unless the start already bears its mark. Along a
    single axis a box is cheap, and serves steep walls better.
    """
    start, U = experiment.start, experiment.model.external
    if {"dipole_angle", "mixture"} & {*experiment.features} or any(start.displacement):
        return False
    marked = start.spectrum and not (experiment.constants or (U and U.moves))
    wide = len(experiment.geometry.leading) > 1
    return not experiment.release or bool(experiment.release < np.inf and marked and wide)


def _frames(experiment: Experiment[Cloud], tol: float, care: Care) -> Iterator[Projected]:
    geometry, sectors = experiment.geometry, parities(experiment)
    fit = fitted(experiment.start, geometry.leading, min(0.03 * tol, 1e-4))
    sizes, limits = 1.3 * fit.sizes + 3, (LONGEST, LARGEST // len(sectors))  # with room to move
    second = np.maximum(SLOWEST * sizes, sizes + 3)  # a result needs two runs
    _require(experiment, second, len(sectors), limits, "functions", "a few --gaussians")
    for rung in count():
        if not _fits(experiment, sizes, len(sectors), limits):
            return
        space = Harmonic(sizes, sectors, geometry.dimensions)
        yield (latest := Expanding(experiment, space, fit, *care(rung)))
        sizes = np.maximum(_growth(latest, tol, rung) * sizes, sizes + 3)


def _grids(experiment: Experiment[Cloud], tol: float, care: Care) -> Iterator[split.Split]:
    """Each grows by itself in the course of its run."""
    geometry = experiment.geometry
    fit = fitted(experiment.start, geometry.leading, min(0.1 * tol, 1e-4))
    root, whole = np.sqrt(4 * fit.sizes) / RIM, [not geometry.even[i] for i in geometry.leading]
    lengths, orders = root * fit.lengths, np.abs(experiment.orders).tolist()
    sizes = (root / fit.lengths + abs(fit.chirps) * lengths) * lengths / pi
    sizes = np.maximum(sizes, 1.3 / (1 - RIM)) * np.add(whole, 1)  # or a rim would hold no node
    _require(
        experiment, SLOWEST * sizes, 1, (split.LONGEST, split.LARGEST), "points", "a plainer start"
    )
    axes = [*map(Uniform, geometry.dimensions, map(swift, sizes), lengths.tolist(), orders, whole)]
    for rung in count():
        aim = tol * 0.25**rung
        waves, steps = (aim * (BRITTLE if experiment.attracts else STURDY)).tolist()
        wanted = split.Care(aim, waves, steps, care(rung)[1])
        latest = split.Split(experiment, Grid(axes, tol >= ROUGH), wanted)
        latest.info["omitted"] = _inherited(experiment, tol)
        yield latest
        axes = latest.first.grown(*np.outer(FURTHER, np.ones(len(axes))))
        if "stalled_because" in latest.info or not split.fits(axes):  # nor would a finer one fit
            return


def _boxes(experiment: Experiment[Cloud], tol: float, care: Care) -> Iterator[Projected]:
    geometry, limits = experiment.geometry, (LONGEST_BOX, LARGEST_BOX)
    gases = experiment.components or (experiment,)
    rims, own = zip(
        *(extents(x.start, geometry, min(1e-3 * tol, 1e-6)) for x in gases), strict=True
    )
    ends, sizes = np.c_[np.min(rims, axis=0)[:, 0], np.max(rims, axis=0)[:, 1]], np.min(own, axis=0)
    sides = np.array([(-(not geometry.even[i]), 1) for i in geometry.leading])
    # Each function costs more in more dimensions, and so the waves shorten more slowly there.
    cutoffs, power, rung = FIRST_CUTOFF / sizes**2, (2, 1.7, 1.4)[len(ends) - 1], 0
    cutoffs *= geometry.dimensions
    wider, unconfirmed, finer = np.full(ends.shape, WIDER[0] ** 2), 0.0, 0
    while True:
        ends = ends + sides * (wider - 1) * np.diff(ends) / abs(sides).sum(axis=1, keepdims=True)
        axes = mesh(experiment, ends, cutoffs, finer)
        shape = np.array([axis.size for axis in axes])
        if not rung:
            _require(
                experiment, 1.25 * shape, len(gases), limits, "polynomials", "broader features"
            )
        if not _fits(experiment, shape, len(gases), limits):
            return
        each = [Fixed(gas, Box(gas, axes, cutoffs), *care(finer)) for gas in gases]
        latest: Fixed | Coupled = Coupled(experiment, each) if each[1:] else each[0]
        crowded = latest.crowding + latest.missed / len(axes) > 0.03 * min(tol, 1e-3)
        if crowded.any():  # by the start alone
            cutoffs, wider = cutoffs * SLOWEST ** (power * crowded), np.ones(ends.shape)
            continue
        latest.info["omitted"] = max(unconfirmed, _inherited(experiment, tol))
        yield latest
        # While the walls are far too near, only they move. That confirms nothing of the cutoffs.
        walls, rung = latest.walls, rung + 1
        unconfirmed = walls.max() * (walls.max() > 100 * max(tol, latest.crowding.max()))
        if not unconfirmed:
            cutoffs, finer = cutoffs * _growth(latest, tol, finer) ** power, finer + 1
        reached = walls > 0.03 * max(tol, walls.max())
        wider = np.clip(reached * (30 * walls / tol) ** 0.06, *WIDER)


def _inherited(experiment: Experiment[Cloud], tol: float) -> float:
    """The error of a stationary state to start from. All runs share it, and so none shows it."""
    return 0.05 * tol * (experiment.start.spectrum is not None)


def _growth(latest: Projected, tol: float, rung: int) -> Array:
    """Crowding falls about as an axis's size to the eighth power: aim for the same along each."""
    factors = np.full(len(latest.crowding), SLOWEST)
    if latest.collapsed:  # a collapse always crowds, and needs only confirming
        return factors
    wanted = (30 * latest.crowding / tol + 1e-30) ** (1 / 8)
    most = np.clip(wanted.max(), min(SLOWEST + 0.1 * rung, FASTEST), FASTEST)
    return np.maximum(factors, most * wanted / wanted.max())


def _fits(experiment: Experiment[Cloud], sizes: Array, copies: int, limits: Sequence[int]) -> bool:
    values, samples = prod(map(ceil, sizes)), len(experiment.times[:: experiment.stride])
    return sizes.max() <= limits[0] and values <= min(limits[1], MOST_VALUES / samples / copies)


def _require(
    experiment: Experiment[Cloud], sizes: Array, copies: int, limits: Sequence[int], *words: str
) -> None:
    if sizes.max() > limits[0] or (values := prod(map(ceil, sizes))) > limits[1]:
        raise InputError(
            f"this cloud needs more than {' × '.join(f'{n:.0f}' for n in sizes)} {words[0]}, and "
            f"the limits are {limits[0]} along an axis and {limits[1]:,} in all: "
            f"choose a larger --tol, or {words[1]}"
        )
    experiment.require_room(copies * values)
