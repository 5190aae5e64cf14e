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
from benchmarks.harness import Table, best_times, deviation, ratio, require, seconds, timed
from benchmarks.peers import spectral
from bogolon.results.scan import Scan

POINTS, L_MAX, MODES, TOL = 200, 3, 3, 1e-6
WHOLE, ATTRACTIVE = (1, -1), (-0.1, -0.95)  # ranges of a
MONOPOLAR = bogolon.Model(monopolar=True)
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


def run() -> list[Table]:
    return [converged(), interpolation()]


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
    return Table("1/r, a from 1 to -1, with every point solved", columns, rows)


def interpolation() -> Table:
    works = partial(scan, POINTS), partial(interpolating_peer, POINTS)
    ours, like = best_times(*works, span=5)
    result, (theirs, nodes) = (work() for work in works)
    notes = {id(note): note for note in result.notes}.values()
    found = [
        ("bogolon", sum(note["interpolation_nodes"] for note in notes), ours, numbers(result)),
        ("dense spectral, the same interpolation", nodes, like, theirs),
    ]
    rows = [
        [name, states, seconds(time), require(name, deviation(got, reference()), TOL)]
        for name, states, time, got in found
    ]
    columns = "Solver", "States solved", "Whole scan", "Error"
    return Table(f"The same {POINTS} points, interpolated", columns, rows)
