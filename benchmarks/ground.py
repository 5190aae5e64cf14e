"""The ground state, against preconditioned conjugate gradients on a Fourier grid."""

import sys
import time
from functools import partial

import numpy as np

from benchmarks.harness import Table, best_times, deviation, ratio, require, seconds, verdict
from benchmarks.peers.gradients import Grid, Octant, Periodic, solve
from bogolon import Model, spectrum
from bogolon.fd.general import oscillators, waves

GAS = {"trap": (0.5, 1, 1.5), "a": 26.46}
SUPERSOLID = {"trap": (1, 3, 3.6666667), "a": 102.3533, "a_dd": 143.9549, "lhy": 2235.172}
# The model, the tolerance, the target, and the cheapest grid that meets the known answer.
CASES = {
    "contact": (GAS, 1e-6, 2, Grid((10, 11, 9), (8.5, 5.2, 4.3), 9e-6, shift=0.7)),
    "dipolar": (
        GAS | {"a_dd": 20},
        *(1e-6, 5, Grid((10, 8, 11), (9.1, 5.5, 4.5), 5e-6, 12.0, (13, 13, 21), 0.4)),
    ),
    "supersolid": (
        SUPERSOLID,
        *(1e-4, 2, Grid((38, 10, 10), (10.0, 2.5, 3.6), 6e-5, 12.3, (43, 29, 25), 0.8)),
    ),
}
PEERS = {"peer, FFTs of the whole box": Periodic, "peer, cosine matrices on an octant": Octant}
# Like the peer's cosine matrices and the plans of its FFTs, these depend on no model.
CONSTANT = {oscillators.gauss, oscillators._unit, waves._gauss_rule, waves._unit_waves}


def state(model: dict, tol: float) -> list[float]:
    found = spectrum(Model(**model), modes=0, tol=tol).state
    return [found.mu, found.energy, *found.rms]


def crystal(x: np.ndarray, y: np.ndarray, z: np.ndarray) -> np.ndarray:
    """The start that leads to the lowest minimum."""
    cloud = np.exp(-((x / 3.5) ** 2 + (y / 0.6) ** 2 + (z / 1.6) ** 2) / 2)
    return cloud * (1 + 0.9 * np.cos(2.2 * x))


def rows(case: str) -> list[list[object]]:
    model, tol, target, grid = CASES[case]
    exact = state(model, tol / 100)
    modules = [x for name, x in sys.modules.items() if name.startswith("bogolon.fd.")]
    tables = {x for module in modules for x in vars(module).values() if hasattr(x, "cache_clear")}

    def ours() -> list[float]:
        for table in tables - CONSTANT:
            table.cache_clear()
        return state(model, tol)

    def peer(space: type[Periodic]) -> list[float]:
        return solve(grid=grid, space=space, start=crystal if "lhy" in model else None, **model)[0]

    works = {"`spectrum`": ours} | {name: partial(peer, space) for name, space in PEERS.items()}
    times, found = best_times(*works.values(), span=3, clock=time.process_time), []
    for (name, work), spent in zip(works.items(), times, strict=True):
        gain, miss = spent / times[0], require(name, deviation(work(), exact), tol)
        gained = (
            "" if work is ours else f"{ratio(gain)} (target {target}×: {verdict(gain >= target)})"
        )
        found.append([f"{case}, {tol:.0e}" * (work is ours), name, seconds(spent), miss, gained])
    return found


def run() -> list[Table]:
    return [
        Table(
            "The ground state",
            ("State", "Solver", "Time", "Error", "Peer over `spectrum`"),
            [row for case in CASES for row in rows(case)],
            "The gas has the trap (0.5, 1, 1.5), a = 26.46 and a_dd = 0 or 20; the supersolid is "
            "that of [droplets](droplets.md). The error is the worst of μ, E and the rms sizes. "
            "Between calls both sides keep only what depends on no model, such as Gauss rules and "
            "FFT plans. The peer is handed its grid, box, cutoff, stopping rule and the crystal's "
            "start.",
        )
    ]
