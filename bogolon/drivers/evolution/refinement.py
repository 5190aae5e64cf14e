"""Climb a method's `Ladder` until one more rung, in any direction, changes too little to matter."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from bogolon import progress
from bogolon.drivers.evolution.budget import Budget
from bogolon.drivers.evolution.sampling import require_seen
from bogolon.drivers.evolution.signals import Columns, observables
from bogolon.errors import InputError
from bogolon.problems.experiment import Array, Experiment, Ladder
from bogolon.problems.sectors import Channel
from bogolon.results.trajectory import EvolveSettings
from bogolon.stepping.run import Run, integrate

SAFETY = 2  # the error estimate, over the sum of the changes
LATE = 0.9  # samples after this fraction of the collapse time need not meet the tolerance
COLLAPSE_TIME = 0.01  # the relative tolerance of that time
SIZES = ("gaussians", "points", "functions", "l_max")  # of a system's info, for its progress


@dataclass(frozen=True, eq=False)
class Change:
    """Between two runs; NaN where either has no sample."""

    samples: Array  # the largest so far, as |difference| / max(1, |value|)
    collapse_time: float
    size: float  # the one number to hold against the tolerance
    central_density: float  # the largest, relative to the density at the start or, if more, then


@dataclass(frozen=True, eq=False)
class Refined:
    run: Run
    observables: Columns
    error: Change
    worst: str  # the direction that contributes most to it
    runs: int


class Observed(NamedTuple):
    run: Run
    columns: Columns


def _floors(found: Observed, L: int) -> Columns:
    """What stands for the 1 in |error| / max(1, |value|). A signed moment may pass through 0."""
    rms, density = found.columns["rms"], found.columns["central_density"]
    floors = {x.replace("rms", "centre"): y for x, y in found.columns.items() if "rms" in x}
    floors["xz"] = rms[:, 0] * rms[:, 2]
    if not found.run.channels:
        floors["multipole"] = found.columns["r2"] ** (L / 2)
    floors = {name: np.maximum(1, x) for name, x in floors.items()}
    return floors | {"central_density": np.array(max(density[0], 1e-3 * density.max(), 1e-300))}


def change(
    coarse: Observed, fine: Observed, times: Array, settings: EvolveSettings, L: int
) -> Change:
    both = min(len(coarse.columns["r2"]), len(fine.columns["r2"]))
    changes, floors = {}, _floors(fine, L)
    for name, values in fine.columns.items():
        scale = np.maximum(floors.get(name, 1), abs(values))[:both]
        relative = abs(coarse.columns[name][:both] - values[:both]) / scale
        changes[name] = relative.reshape(both, -1).max(axis=1)
    density = changes["central_density"]
    if not settings.absorb:  # a value at one point converges later than the means do
        del changes["central_density"]
    samples = np.full(len(times), np.nan)
    samples[:both] = np.maximum.accumulate(np.max(list(changes.values()), axis=0))
    one, other = coarse.run, fine.run
    samples += other.info.get("omitted", 0) / SAFETY  # what both runs lack, by its own account
    early = times[:both] <= (LATE * other.end if other.status == "collapsed" else np.inf)
    size, shift = samples[:both][early][-1], abs(one.end - other.end)
    if one.status == other.status == "collapsed":
        size = max(size, settings.tol * shift / other.end / COLLAPSE_TIME)
    elif not one.status == other.status == "completed":
        size = np.inf
    size = np.nan_to_num(size, nan=np.inf, posinf=np.inf)
    return Change(samples, shift, float(size), float(density[early].max()))


def _hopeless(sizes: list[float], left: int, tol: float) -> bool:
    """Whether `left` more rungs of Gaussians, each several times dearer, cannot reach tol."""
    recent = sizes[-3:]
    if not np.isfinite(recent).all():  # too few Gaussians may collapse or stall
        return False
    gains = [x / max(y, 1e-300) for x, y in pairwise(recent)] or [60]
    return SAFETY * sizes[-1] > tol * max(6, *gains) ** left


def refine(
    ladder: Ladder, experiment: Experiment, lm: Channel, settings: EvolveSettings, budget: Budget
) -> Refined:
    """The best run that the ladder and the budget allow, whether or not it meets `tol`."""
    tol, runs = settings.tol, 0

    def run(**levels: int) -> Observed | None:
        nonlocal runs
        if (system := ladder.build(**levels)) is None:
            return None
        runs += 1
        sizes = [f"{key} {system.info[key]}" for key in SIZES if key in system.info]
        progress.report(f"run {runs}: {', '.join(sizes)}")
        done = integrate(system, experiment, budget.deadline, budget.work)
        budget.work -= done.work
        if done.status == "collapsed":  # the first such run is the cheapest to start again from
            require_seen(experiment, done.end)
        return Observed(done, observables(done.samples, done.channels, lm))

    levels = dict.fromkeys(ladder.rungs, 0)
    if (base := run(**levels)) is None:
        raise InputError(
            "the start needs too large a basis: lower l_max, or the range of its scales"
        )
    unknown = Change(np.full(len(experiment.times), np.nan), np.nan, np.inf, np.nan)
    changes = {name: unknown for name, count in ladder.rungs.items() if count > 1}
    finer: dict[str, Observed] = {}  # one rung above `base`; the other changes date from lower down
    exhausted: set[str] = set()
    climbed: list[float] = []  # the change at each number of Gaussians
    while not budget.spent:
        ranked = sorted(changes, key=lambda name: -changes[name].size)
        stale = [name for name in ranked if name not in finer and name not in exhausted]
        worst, met = ranked[0], SAFETY * sum(c.size for c in changes.values()) <= tol
        unmeasured = [name for name in stale if changes[name] is unknown]
        if stale and (met or unmeasured or worst in stale):
            name = (unmeasured or stale)[0]
            trial = run(**levels | {name: levels[name] + 1})
            if trial is None or (trial.run.status == "stalled" and budget.spent):
                exhausted.add(name)
            else:
                finer[name], changes[name] = (
                    trial,
                    change(base, trial, experiment.times, settings, lm[0]),
                )
        elif met or worst in exhausted or levels[worst] + 2 == ladder.rungs[worst]:
            break
        else:
            if worst == "gaussians" and not settings.gaussians:
                climbed.append(changes[worst].size)
                if _hopeless(climbed, ladder.rungs[worst] - 2 - levels[worst], tol):
                    break
            levels[worst], base, finer = levels[worst] + 1, finer[worst], {}

    worst = max(changes, key=lambda name: changes[name].size)
    sound = [name for name in finer if finer[name].run.status != "stalled"]
    best = finer[max(sound, key=lambda name: changes[name].size)] if sound else base
    error = Change(
        SAFETY * np.sum([c.samples for c in changes.values()], axis=0),
        SAFETY * sum(c.collapse_time for c in changes.values()),
        SAFETY * sum(c.size for c in changes.values()),
        SAFETY * sum(c.central_density for c in changes.values()),
    )
    return Refined(*best, error, worst, runs)
