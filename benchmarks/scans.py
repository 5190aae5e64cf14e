"""Scans, like against like: solvers that solve every point, and solvers that interpolate."""

import json
import os
import subprocess
import sys
from functools import cache, partial
from importlib.util import find_spec
from pathlib import Path
from time import process_time
from typing import Any

import numpy as np

import bogolon
from benchmarks.harness import Table, best_times, deviation, ratio, require, seconds, verdict
from benchmarks.peers import spectral
from bogolon.problems.settings import Settings
from bogolon.results.scan import Scan
from bogolon.results.stationary import Spectrum

POINTS, L_MAX, MODES, TOL = 200, 3, 3, 1e-6
WHOLE, ATTRACTIVE = (1, -1), (-0.1, -0.95)  # ranges of a
MONOPOLAR, DIPOLAR = bogolon.Model(monopolar=True), bogolon.Model(trap=(1, 2), a_dd=1)
OPTIONS = {"l_max": L_MAX, "modes": MODES, "tol": TOL, "method": "variational"}
Range = tuple[float, float]


def scan(points: int, ends: Range = WHOLE, **options: object) -> Scan:
    return bogolon.scan(MONOPOLAR, a=np.linspace(*ends, points), **OPTIONS | options)


def peer(grid: spectral.Grid) -> np.ndarray:
    return spectral.scan(np.linspace(*WHOLE, POINTS), L_MAX, MODES, grid, TOL)


def interpolating_peer(points: int) -> tuple[np.ndarray, int]:
    return spectral.interpolated(np.linspace(*WHOLE, points), L_MAX, MODES, spectral.TUNED, TOL)


@cache
def reference() -> np.ndarray:
    return spectral.scan(np.linspace(*WHOLE, POINTS), L_MAX, MODES, spectral.CONVERGED, 1e-10)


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
    return [in_a_trap(), converged(), interpolation()]


def listed(point: Spectrum) -> list[float]:
    state = point.state
    return [state.mu, state.energy, state.r_rms, *(mode.omega for mode in point.modes)]


def goal(found: float, target: float) -> str:
    return f"{ratio(found)} (target {target:g}×: {verdict(found >= target)})"


def in_a_trap() -> Table:
    values, tol = np.linspace(2, 1, 100), Settings.tol
    models = [DIPOLAR.changed(a=a) for a in values.tolist()]

    def alone(tol: float = tol) -> list[Spectrum]:
        return [bogolon.spectrum(model, modes=MODES, tol=tol) for model in models]

    together = partial(bogolon.scan, DIPOLAR, a=values, modes=MODES)
    result, want = together(), [*map(listed, alone(tol / 100))]
    ours, baseline = best_times(together, alone, rounds=1, span=0, clock=process_time)
    solved = sum("interpolation_nodes" not in note for note in result.notes)
    found = [
        ("`spectrum` at each point", len(values), baseline, alone(), ""),
        ("`scan`", solved, ours, result, goal(baseline / ours, 10)),
    ]
    rows = [
        [name, count, seconds(time), require(name, deviation([*map(listed, got)], want), tol), end]
        for name, count, time, got, end in found
    ]
    columns = "Call", "States solved", "Time", "Error", "Ratio"
    return Table(
        "Trap (1, 2), a_dd = 1, 100 values of a from 2 to 1, 24 modes to 1e-7", columns, rows
    )


def converged() -> Table:
    """Each call of `spectrum` is a whole refinement. The peer starts from its last points."""
    values, want = np.linspace(*WHOLE, POINTS)[::10].tolist(), reference()

    def alone(method: str = "auto") -> list[Spectrum]:
        options: Any = OPTIONS | {"method": method}
        return [bogolon.spectrum(MONOPOLAR.changed(a=a), **options) for a in values]

    works = partial(peer, spectral.TUNED), alone, partial(alone, "fd")
    baseline, *times = best_times(*works, span=5, clock=process_time)
    baseline /= POINTS
    name = f"dense spectral, {spectral.TUNED.points} points (its best)"
    rows = [[name, seconds(baseline), require(name, deviation(works[0](), want), TOL), ""]]
    for name, work, time in zip(("`spectrum`", "`spectrum`, fd"), works[1:], times, strict=True):
        error = require(name, deviation([*map(listed, work())], want[::10]), TOL)
        speed = baseline * len(values) / time
        judged = goal(speed, 0.25) if work is alone else ratio(speed)
        rows.append([name, seconds(time / len(values)), error, judged])
    if other := dedalus():
        rows.append(["Dedalus 3", seconds(other[0]), other[1], ratio(baseline / other[0])])
    columns = "Solver", "A point", "Error", "The first over this"
    note = "The peer returns no functions, and `spectrum` samples them only when they are read."
    return Table("1/r, a from 1 to -1, with every point solved", columns, rows, note)


def interpolation() -> Table:
    works = partial(scan, POINTS), partial(interpolating_peer, POINTS)
    ours, like = best_times(*works, span=5, clock=process_time)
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
