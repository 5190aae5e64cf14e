"""The ground state, against preconditioned conjugate gradients on a Fourier grid."""

import sys
import time
from functools import partial

from benchmarks.harness import Table, best_times, deviation, ratio, require, seconds, verdict
from benchmarks.peers.gradients import Grid, Octant, Periodic, solve
from bogolon import Model, spectrum

TRAP, A, TOL = (0.5, 1, 1.5), 26.46, 1e-6
# For each a_dd: the target, and the cheapest settings that a search against the known answer found.
CASES = {
    0: (2, Grid((10, 11, 9), (8.5, 5.2, 4.3), 9e-6, shift=0.7)),
    20: (5, Grid((10, 8, 11), (9.1, 5.5, 4.5), 5e-6, 12.0, (13, 13, 21), 0.4)),
}
PEERS = {"peer, FFTs of the whole box": Periodic, "peer, cosine matrices on an octant": Octant}


def state(a_dd: float, tol: float = TOL) -> list[float]:
    found = spectrum(Model(trap=TRAP, a=A, a_dd=a_dd), modes=0, tol=tol).state
    return [found.mu, found.energy, *found.rms]


def rows(a_dd: float) -> list[list[object]]:
    (target, grid), exact = CASES[a_dd], state(a_dd, 1e-10)
    modules = [x for name, x in sys.modules.items() if name.startswith("bogolon.fd.")]
    tables = {x for module in modules for x in vars(module).values() if hasattr(x, "cache_clear")}

    def ours() -> list[float]:
        for table in tables:
            table.cache_clear()
        return state(a_dd)

    def peer(space: type[Periodic]) -> list[float]:
        return solve(TRAP, A, grid, a_dd, space=space)[0]

    works = {"`spectrum`": ours} | {name: partial(peer, space) for name, space in PEERS.items()}
    times, found = best_times(*works.values(), span=3, clock=time.process_time), []
    for (name, work), spent in zip(works.items(), times, strict=True):
        gain, miss = spent / times[0], require(name, deviation(work(), exact), TOL)
        gained = (
            "" if work is ours else f"{ratio(gain)} (target {target}×: {verdict(gain >= target)})"
        )
        found.append([a_dd, name, seconds(spent), miss, gained])
    return found


def run() -> list[Table]:
    return [
        Table(
            f"The ground state to {TOL:.0e}, in the trap {TRAP} with a = {A}",
            ("a_dd", "Solver", "Time", "Error", "Peer over `spectrum`"),
            [row for a_dd in CASES for row in rows(a_dd)],
            "The error is the worst of μ, E and the rms sizes. Both sides build all their tables "
            "in every call. The peer is handed its grid, box, cutoff and stopping rule, and "
            "estimates no error. `spectrum` is handed the model and the tolerance.",
        )
    ]
