"""Scans, like against like: solvers that solve every point, and solvers that interpolate."""

import json
import os
import subprocess
import sys
from functools import cache, partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np

import bogolon
from benchmarks.harness import Table, best_times, deviation, ratio, require, seconds, timed, verdict
from benchmarks.peers import spectral
from bogolon.problems.settings import Settings
from bogolon.results.scan import Scan

POINTS, L_MAX, MODES, TOL = 200, 3, 3, 1e-6
WHOLE, ATTRACTIVE, REPULSIVE, IN_TRAP = (1, -1), (-0.1, -0.95), (0.1, 0.95), (1, 100)  # ranges of a
MONOPOLAR, TRAP = bogolon.Model(monopolar=True), bogolon.Model(trap=1)
OPTIONS = {"l_max": L_MAX, "modes": MODES, "tol": TOL, "method": "variational"}
Range = tuple[float, float]


def scan(
    points: int, ends: Range = WHOLE, model: bogolon.Model = MONOPOLAR, **options: object
) -> Scan:
    return bogolon.scan(model, a=np.linspace(*ends, points), **OPTIONS | options)


def peer(grid: spectral.Grid, ends: Range = WHOLE, points: int = POINTS) -> np.ndarray:
    return spectral.scan(np.linspace(*ends, points), L_MAX, MODES, grid, TOL)


def interpolating_peer(points: int) -> tuple[np.ndarray, int]:
    return spectral.interpolated(np.linspace(*WHOLE, points), L_MAX, MODES, spectral.TUNED, TOL)


@cache
def reference(ends: Range = WHOLE) -> np.ndarray:
    return spectral.scan(np.linspace(*ends, POINTS), L_MAX, MODES, spectral.CONVERGED, 1e-10)


def numbers(result: Scan) -> np.ndarray:
    return np.column_stack([result.mu, result.energy, result.r_rms, *result.omega.swapaxes(0, 1)])


def against_own_ansatz(result: Scan) -> str:
    """The largest error at eight points, each searched for afresh in double-double."""
    chosen = np.linspace(0, len(result) - 1, 8).astype(int)
    options = {"gaussians": result.settings.gaussians, "precision": "double-double", "tol": 1e-9}
    want = [numbers(scan(1, (a, a), **options))[0] for a in result.values[chosen]]
    return require("bogolon's scan", deviation(numbers(result)[chosen], want), TOL)


def dedalus() -> tuple[float, str] | None:
    """Seconds a point and error, on stretches at both ends of the scan and in its middle."""
    if not (python := os.environ.get("DEDALUS_PYTHON") or find_spec("dedalus") and sys.executable):
        return None
    a = np.linspace(*WHOLE, POINTS).tolist()
    task = {"runs": [a[:8], a[96:104], a[-8:]], "l_max": L_MAX, "modes": MODES}
    command = [python, Path(__file__).parent / "peers" / "dedalus_scan.py", json.dumps(task)]
    alone = {"OMPI_MCA_btl": "self", "OMPI_MCA_ess_singleton_isolated": "1"}  # MPI needs no network
    done = subprocess.run(command, env=os.environ | alone, stdout=subprocess.PIPE, check=True)
    points = json.loads(done.stdout.splitlines()[-1])
    want = reference()[[a.index(point["a"]) for point in points]]
    error = require("Dedalus", deviation([point["row"] for point in points], want), TOL)
    return float(np.median([point["seconds"] for point in points])), error


def goal(found: float, target: float) -> list[str]:
    return [ratio(found), f"{target:g}×: {verdict(found >= target)}"]


def run() -> list[Table]:
    return [every_point(), repulsion(), converged(), interpolation(), in_the_trap()]


def every_point() -> Table:
    theirs = partial(peer, spectral.TUNED_ATTRACTIVE, ATTRACTIVE)
    targets, want = {3: 2, 6: 0.5}, reference(ATTRACTIVE)
    ours = [partial(scan, POINTS, ATTRACTIVE, gaussians=N) for N in targets]
    baseline, *times = best_times(theirs, *ours, span=5)
    error = require("the spectral peer", deviation(theirs(), want), TOL)
    name = f"dense spectral, {spectral.TUNED_ATTRACTIVE.points} points (its best)"
    rows = [[name, seconds(baseline / POINTS), "", error, "", ""]]
    for (N, target), work, time in zip(targets.items(), ours, times, strict=True):
        errors = against_own_ansatz(result := work()), f"{deviation(numbers(result), want):.1e}"
        cells = seconds(time / POINTS), *errors, *goal(baseline / time, target)
        rows.append([f"bogolon, `--gaussians {N}`", *cells])
    columns = (
        "Solver",
        "A point",
        "Error in its ansatz",
        "Error",
        "The peer's time over it",
        "Target",
    )
    note = (
        "N Gaussians are not converged, so this compares the cost of a point, not of an accuracy."
    )
    return Table(
        "Solver against solver: every point solved, a from -0.1 to -0.95", columns, rows, note
    )


def repulsion() -> Table:
    works = [partial(scan, POINTS, ends, gaussians=6) for ends in (ATTRACTIVE, REPULSIVE)]
    attractive, repulsive = best_times(*works, span=3)
    slower = repulsive / attractive
    times = seconds(attractive / POINTS), seconds(repulsive / POINTS)
    row = (
        *times,
        against_own_ansatz(works[1]()),
        ratio(slower),
        f"at most 3×: {verdict(slower <= 3)}",
    )
    columns = "a from -0.1 to -0.95", "a from 0.1 to 0.95", "Error in its ansatz", "Ratio", "Target"
    return Table("A point of `--gaussians 6` under repulsion", columns, [row])


def converged() -> Table:
    """Each point costs the converged method a whole refinement, unless it may interpolate."""
    values, want = np.linspace(*WHOLE, POINTS)[::10], reference()

    def alone() -> np.ndarray:
        return np.vstack([numbers(scan(1, (a, a))) for a in values])

    baseline, ours = best_times(partial(peer, spectral.TUNED), alone, span=2)
    scan(2, method="fd")  # imports it
    grid, result = timed(partial(scan, POINTS, method="fd"))
    found = [
        (
            f"dense spectral, {spectral.TUNED.points} points (its best)",
            baseline / POINTS,
            deviation(peer(spectral.TUNED), want),
        ),
        (
            "bogolon, converged, each point alone",
            ours / len(values),
            deviation(alone(), want[::10]),
        ),
        ("bogolon, `--method fd`", grid / POINTS, deviation(numbers(result), want)),
    ]
    rows = [
        [name, seconds(time), require(name, error, TOL), ratio(time * POINTS / baseline)]
        for name, time, error in found
    ]
    if other := dedalus():
        rows.append(["Dedalus 3", seconds(other[0]), other[1], ratio(other[0] * POINTS / baseline)])
    else:
        rows.append(["Dedalus 3", "not installed", "", ""])
    columns = "Solver", "A point", "Error", "Time over the first"
    return Table("Solver against solver: every point converged, a from 1 to -1", columns, rows)


def interpolation() -> Table:
    rows = []
    for every in (1, 10):
        points = 1 + every * (POINTS - 1)
        works = partial(scan, points), partial(interpolating_peer, points)
        ours, like, unlike = best_times(
            *works, partial(peer, spectral.TUNED, WHOLE, points), span=5 / every
        )
        result, (theirs, nodes) = (work() for work in works)
        notes = {id(note): note for note in result.notes}.values()
        found = [
            ("bogolon", sum(note["interpolation_nodes"] for note in notes), ours, numbers(result)),
            ("dense spectral, the same interpolation", nodes, like, theirs),
            (
                "dense spectral, every point solved",
                points,
                unlike,
                peer(spectral.TUNED, WHOLE, points),
            ),
        ]
        for name, states, time, got in found:
            error = require(name, deviation(got[::every], reference()), TOL)
            judged = goal(time / ours, 5) if states == POINTS else [ratio(time / ours), ""]
            rows.append([f"{points:,}", name, states, seconds(time), error, *judged])
    columns = "Points", "Solver", "States solved", "Scan", "Error", "Time over bogolon's", "Target"
    note = (
        "Only the rows with the same interpolation are like for like. bogolon's time includes the "
        "choice of its basis and the error of each value; the peer is given its grid."
    )
    return Table("Interpolation against interpolation: a from 1 to -1", columns, rows, note)


def in_the_trap() -> Table:
    work = partial(scan, POINTS, IN_TRAP, TRAP, modes=Settings.modes, tol=Settings.tol)
    (ours,) = best_times(work, span=2)
    grid, want = timed(partial(work, method="fd"))
    error = require("the scan in the trap", deviation(numbers(work()), numbers(want)), Settings.tol)
    columns = (
        "Converged, interpolating",
        "`--method fd`, every point",
        "Difference",
        "Ratio",
        "Target",
    )
    row = seconds(ours), seconds(grid), error, *goal(grid / ours, 30)
    return Table(
        f"bogolon's two methods in the trap: {POINTS} values of a from 1 to 100, default options",
        columns,
        [row],
    )
