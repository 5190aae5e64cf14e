"""Climb a method's `Ladder` until one more rung, in any direction, changes too little to matter."""

import logging
import time
from dataclasses import dataclass
from functools import cache

import numpy as np

from bogolon.errors import InputError
from bogolon.problems.experiment import Array, Experiment, Ladder
from bogolon.problems.sectors import Channel
from bogolon.stepping.run import Run, integrate

SAFETY = 2  # the error estimate, over the sum of the changes
LATE = 0.9  # samples after this fraction of the collapse time need not meet the tolerance
COLLAPSE_TIME = 0.01  # the relative tolerance of that time


@dataclass(frozen=True, eq=False)
class Change:
    """Between two runs; NaN where either has no sample."""

    samples: Array  # the largest so far, as |difference| / max(1, |value|)
    collapse_time: float
    size: float  # the one number to hold against the tolerance


@dataclass(frozen=True, eq=False)
class Refined:
    run: Run
    error: Change
    worst: str  # the direction that contributes most to it
    runs: int


def multipole(run: Run, lm: Channel) -> Array:
    """Re⟨r^L Y_LM⟩; symmetry forbids it outside the channels."""
    moments = run.samples.moments.real
    return moments[:, run.channels.index(lm)] if lm in run.channels else np.zeros(len(moments))


def change(coarse: Run, fine: Run, times: Array, lm: Channel, tol: float) -> Change:
    one, other = (
        np.array([run.samples.r2, run.samples.norm, run.samples.energy, multipole(run, lm)])
        for run in (coarse, fine)
    )
    both = min(one.shape[1], other.shape[1])
    one, other, samples = one[:, :both], other[:, :both], np.full(len(times), np.nan)
    samples[:both] = np.maximum.accumulate((abs(one - other) / np.maximum(1, abs(other))).max(0))
    shift = abs(coarse.end - fine.end)
    if coarse.status == fine.status == "completed":
        size = samples[-1]
    elif coarse.status == fine.status == "collapsed":
        early = samples[:both][times[:both] <= LATE * fine.end]
        size = max(early[-1], tol * shift / fine.end / COLLAPSE_TIME)
    else:
        size = np.inf
    return Change(samples, shift, float(np.nan_to_num(size, nan=np.inf, posinf=np.inf)))


def refine(
    ladder: Ladder, experiment: Experiment, lm: Channel, tol: float, deadline: float
) -> Refined:
    """The best run that the ladder and the deadline allow, whether or not it meets `tol`."""

    @cache
    def run(**levels: int) -> Run | None:
        if (system := ladder.build(**levels)) is None:
            return None
        size = {key: system.info.get(key) for key in ("gaussians", "points", "l_max")}
        words = ", ".join(f"{key} {value}" for key, value in size.items() if value is not None)
        logging.getLogger("bogolon").info("evolving with %s", words)
        return integrate(system, experiment, deadline)

    levels = dict.fromkeys(ladder.rungs, 0)
    if (base := run(**levels)) is None:
        raise InputError(
            "the start needs too large a grid: lower l_max, or the range of its scales"
        )
    unknown = Change(np.full(len(experiment.times), np.nan), np.nan, np.inf)
    changes = {name: unknown for name, count in ladder.rungs.items() if count > 1}
    finer: dict[str, Run] = {}  # one rung above `base`; the other changes date from lower down
    exhausted: set[str] = set()
    while time.monotonic() < deadline:
        ranked = sorted(changes, key=lambda name: -changes[name].size)
        stale = [name for name in ranked if name not in finer and name not in exhausted]
        worst, met = ranked[0], SAFETY * sum(c.size for c in changes.values()) <= tol
        unmeasured = [name for name in stale if changes[name] is unknown]
        if stale and (met or unmeasured or worst in stale):
            name = (unmeasured or stale)[0]
            trial = run(**levels | {name: levels[name] + 1})
            if trial is None or (trial.status == "stalled" and time.monotonic() > deadline):
                exhausted.add(name)
            else:
                finer[name], changes[name] = trial, change(base, trial, experiment.times, lm, tol)
        elif met or worst in exhausted or levels[worst] + 2 == ladder.rungs[worst]:
            break
        else:
            levels[worst], base, finer = levels[worst] + 1, finer[worst], {}

    worst = max(changes, key=lambda name: changes[name].size)
    sound = [name for name in finer if finer[name].status != "stalled"]
    best = finer[max(sound, key=lambda name: changes[name].size)] if sound else base
    error = Change(
        SAFETY * np.sum([c.samples for c in changes.values()], axis=0),
        SAFETY * sum(c.collapse_time for c in changes.values()),
        SAFETY * sum(c.size for c in changes.values()),
    )
    return Refined(best, error, worst, run.cache_info().currsize)
