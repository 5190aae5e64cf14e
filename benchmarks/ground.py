"""The ground state, against preconditioned conjugate gradients on a Fourier grid."""

import sys
import time
from functools import partial

from benchmarks.harness import Table, best_times, deviation, ratio, require, seconds, verdict
from benchmarks.peers.gradients import Grid, Octant, Periodic, solve
from bogolon import Model, spectrum
from bogolon.fd.general import oscillators, waves

TRAP, A, TOL = (0.5, 1, 1.5), 26.46, 1e-6
# For each a_dd: the target, and the cheapest settings that a search against the known answer found.
CASES = {
    0: (2, Grid((10, 11, 9), (8.5, 5.2, 4.3), 9e-6, shift=0.7)),
    20: (5, Grid((10, 8, 11), (9.1, 5.5, 4.5), 5e-6, 12.0, (13, 13, 21), 0.4)),
}
PEERS = {"peer, FFTs of the whole box": Periodic, "peer, cosine matrices on an octant": Octant}
# Like the peer's cosine matrices and the plans of its FFTs, these depend on no model.
CONSTANT = {oscillators.gauss, oscillators._unit, waves._gauss_rule, waves._unit_waves}


def state(a_dd: float, tol: float = TOL) -> list[float]:
    found = spectrum(Model(trap=TRAP, a=A, a_dd=a_dd), modes=0, tol=tol).state
    return [found.mu, found.energy, *found.rms]


def rows(a_dd: float) -> list[list[object]]:
    (target, grid), exact = CASES[a_dd], state(a_dd, 1e-10)
    modules = [x for name, x in sys.modules.items() if name.startswith("bogolon.fd.")]
    tables = {x for module in modules for x in vars(module).values() if hasattr(x, "cache_clear")}

    def ours(cleared: set) -> list[float]:
        for table in cleared:
            table.cache_clear()
        return state(a_dd)

    def peer(space: type[Periodic]) -> list[float]:
        return solve(TRAP, A, grid, a_dd, space=space)[0]

    works = {
        "`spectrum`": partial(ours, tables - CONSTANT),
        "`spectrum`, building every table": partial(ours, tables),
    } | {name: partial(peer, space) for name, space in PEERS.items()}
    times, found = best_times(*works.values(), span=3, clock=time.process_time), []
    for (name, work), spent in zip(works.items(), times, strict=True):
        gain, miss = spent / times[0], require(name, deviation(work(), exact), TOL)
        gained = f"{ratio(gain)} (target {target}×: {verdict(gain >= target)})" * (name in PEERS)
        found.append([a_dd, name, seconds(spent), miss, gained])
    return found


def run() -> list[Table]:
    return [
        Table(
            f"The ground state to {TOL:.0e}, in the trap {TRAP} with a = {A}",
            ("a_dd", "Solver", "Time", "Error", "Peer over `spectrum`"),
            [row for a_dd in CASES for row in rows(a_dd)],
            "The error is the worst of μ, E and the rms sizes. Between calls both sides keep only "
            "what depends on no model: Gauss rules, functions at their nodes, cosine matrices and "
            "FFT plans. The peer is handed its grid, box, cutoff and stopping rule.",
        )
    ]
