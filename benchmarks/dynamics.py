"""Time evolution: the variational flow against the radial grid and pygpe, at equal accuracy.

pygpe is used if this Python has it, or the one that PYGPE_PYTHON names.
"""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import bogolon
from benchmarks.harness import Table, best_times, deviation, ratio, require, seconds, timed, verdict
from bogolon.drivers.evolution import request, starts
from bogolon.drivers.evolution.refinement import multipole
from bogolon.fd.radial import propagation
from bogolon.problems.experiment import Experiment
from bogolon.stepping.run import integrate
from bogolon.variational.dynamics import ladder as dynamics

MODEL, UNTIL, TARGET = bogolon.Model(a=-0.4, trap=1), 6, 100
REFERENCE = Path(__file__).parents[1] / "tests" / "dynamics" / "reference.json"
CASES = {"quench": {"a": -0.3}, "kick": {"a": MODEL.a, "imprint": (2, 0, 0.1j)}}
RUNGS = {  # below 0 they are coarser than any that `evolve` takes
    "variational": [{"gaussians": rung} for rung in (-3, -2, -1, 0)],
    "fd": [{"spacing": spacing, "box": box} for spacing in (-2, -1, 0) for box in (-1, 0)],
}
# The cheapest that a search found to meet each tolerance: points an axis, spacing, steps per t = 1.
SPLIT_STEP = {
    ("quench", 1e-4): (20, 0.415, 60),
    ("quench", 1e-5): (26, 0.388, 200),
    ("quench", 1e-6): (36, 0.333, 650),
    ("kick", 1e-4): (18, 0.444, 80),
    ("kick", 1e-5): (24, 0.388, 200),
    ("kick", 1e-6): (32, 0.341, 650),
}


def error(case: str, r2, quadrupole) -> float:
    want = json.loads(REFERENCE.read_text())[case]
    return deviation([r2, quadrupole], [want["r2"], want["multipole"]])


def call(case: str, method: str, tol: float):
    return bogolon.evolve(MODEL, UNTIL, samples=UNTIL + 1, method=method, tol=tol, **CASES[case])


def single_runs(case: str, method: str) -> Iterator[tuple[float, float, partial, dict]]:
    """The seconds, the error, the work and the size of each of the method's cheap rungs."""
    options, times = CASES[case], np.arange(UNTIL + 1.0)
    for tol, N in product((1e-3, 1e-5), (None,) if method == "fd" else (3, 4, 5, 6)):
        start = starts.stationary(MODEL, N, method=method, l_max=0, modes=1)[0]
        if "imprint" in options:
            start = starts.imprinted(start, *options["imprint"])
        experiment = Experiment(vars(bogolon.Model(a=options["a"], trap=1)), times, start=start)
        for l_max in (2, 4, 6) if "imprint" in options else (0,):
            settings = request.settings(UNTIL, len(times), method, N, l_max, tol)
            ladder = (propagation if method == "fd" else dynamics).ladder(experiment, settings)
            lowest = dict.fromkeys(ladder.rungs, 0)
            for rung in RUNGS[method]:
                work = partial(one_run, ladder, lowest | rung, experiment)
                time, run = timed(work)
                yield time, error(case, run.samples.r2, multipole(run, (2, 0))), work, run.info


def one_run(ladder, levels, experiment):
    return integrate(ladder.build(**levels), experiment, np.inf)


def split_step(case: str, points: int, spacing: float, steps: int) -> tuple[float, float] | None:
    """pygpe's seconds and error. It is handed the exact start."""
    if not (python := os.environ.get("PYGPE_PYTHON") or find_spec("pygpe") and sys.executable):
        return None
    axis = spacing * np.arange(-points // 2, points // 2)
    mesh = np.stack(np.meshgrid(axis, axis, axis, indexing="ij"), axis=-1)
    psi = bogolon.evolve(MODEL, 1e-3, samples=2, method="fd", **CASES[case]).psi(mesh, 0)
    with TemporaryDirectory() as folder:
        np.save(path := Path(folder, "psi.npy"), psi)
        task = {"psi": str(path), "spacing": spacing, "a": CASES[case]["a"], "steps": steps}
        script = Path(__file__).parent / "peers" / "pygpe_evolve.py"
        command = [python, script, json.dumps(task | {"intervals": UNTIL})]
        found = json.loads(subprocess.check_output(command))
    return found["seconds"], error(case, *np.transpose(found["rows"]))


def run() -> list[Table]:
    methods, singles, calls = ("variational", "fd"), [], []
    for case in CASES:
        tried = {method: list(single_runs(case, method)) for method in methods}
        for tol in (1e-4, 1e-5, 1e-6):
            best = [min((r for r in tried[m] if r[1] <= tol), key=lambda r: r[0]) for m in methods]
            ours, grid = best_times(*(work for _, _, work, _ in best), span=3)
            sizes = f"N = {best[0][3]['gaussians']}", f"{best[1][3]['points']} points"
            row = [case, f"{tol:.0e}"]
            for time, size, (_, miss, _, info) in zip((ours, grid), sizes, best, strict=True):
                row.append(f"{seconds(time)} ({size}, l ≤ {info['l_max']}, {miss:.1e})")
            row.append(ratio(grid / ours))
            if found := split_step(case, *SPLIT_STEP[case, tol]):
                miss, points = require("pygpe", found[1], tol), SPLIT_STEP[case, tol][0]
                row.append(f"{seconds(found[0])} ({points}³ points, {miss})")
                row.append(f"{ratio(found[0] / ours)}, {verdict(found[0] >= TARGET * ours)}")
            singles.append(row if found else [*row, "not installed", ""])

        works = [partial(call, case, method, 1e-4) for method in methods]
        misses = [require(case, error(case, (t := work()).r2, t.multipole), 1e-4) for work in works]
        times = best_times(*works, span=3)
        cells = [f"{seconds(time)} ({miss})" for time, miss in zip(times, misses, strict=True)]
        calls.append([case, *cells, ratio(times[1] / times[0])])

    columns = "Variational", "fd", "fd over variational"
    return [
        Table(
            "One run to t = 6, in the cheapest settings found that meet the accuracy",
            ("Case", "Accuracy", *columns, "pygpe", f"pygpe over variational (target: {TARGET}×)"),
            singles,
            "Trap 1 and a = -0.4; the quench is to a = -0.3, and the kick is 1 + 0.1i r² Y₂₀. Each "
            "solver is handed its start. Last in the brackets is the error of ⟨r²⟩ and ⟨r² Y₂₀⟩, "
            "against an independent spectral computation.",
        ),
        Table(
            "A whole `evolve` call at tol 1e-4, with the stationary state and the error estimate",
            ("Case", *columns),
            calls,
        ),
    ]
