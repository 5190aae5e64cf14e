"""Time evolution: the variational flow against the radial grid and pygpe, at equal accuracy.

pygpe is used if this Python has it, or the one that PYGPE_PYTHON names.
"""

import json
from collections.abc import Iterator
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

import bogolon
from benchmarks.harness import (
    Table,
    best_times,
    deviation,
    pygpe,
    ratio,
    require,
    seconds,
    timed,
    verdict,
)
from bogolon.drivers.evolution import request, signals, starts
from bogolon.fd.radial.propagation.ladder import ladder
from bogolon.problems.experiment import Experiment
from bogolon.stepping.run import integrate
from bogolon.variational.dynamics.fitting import best_fit
from bogolon.variational.dynamics.system import RidgedFlow

MODEL, UNTIL = bogolon.Model(a=-0.4, trap=1), 6
REFERENCE = Path(__file__).parents[1] / "tests" / "dynamics" / "reference.json"
CASES = {"quench": {"a": -0.3}, "kick": {"a": MODEL.a, "imprint": (2, 0, 0.1j)}}
METHODS, TOLERANCES = ("variational", "fd"), (1e-4, 1e-5)
OVER_FD, OVER_PYGPE = {("quench", 1e-5): 3}, {("quench", 1e-5): 200}  # the targets
# The cheapest that a search found to meet each tolerance: points an axis, spacing, steps per t = 1.
SPLIT_STEP = {
    ("quench", 1e-4): (20, 0.415, 60),
    ("quench", 1e-5): (26, 0.388, 200),
    ("kick", 1e-4): (18, 0.444, 80),
    ("kick", 1e-5): (24, 0.388, 200),
}


def error(case: str, r2, quadrupole) -> float:
    want = json.loads(REFERENCE.read_text())[case]
    return deviation([r2, quadrupole], [want["r2"], want["multipole"]])


def call(case: str, method: str, tol: float):
    return bogolon.evolve(MODEL, UNTIL, samples=UNTIL + 1, method=method, tol=tol, **CASES[case])


def gaussians(experiment: Experiment, l_max: int) -> Iterator[partial]:
    channels = tuple((l, 0) for l in range(2, l_max + 1, 2))
    for N, ridge in product((3, 4, 5, 6), (1e-6, 1e-7, 1e-8, 1e-9)):
        A, D, *_ = best_fit(experiment.start, N, 0.3 * ridge**0.5)
        for accuracy in (1e-5, 3e-6, 1e-6):
            yield partial(RidgedFlow, experiment, channels, A, D, ridge, accuracy)


def grids(experiment: Experiment, l_max: int) -> Iterator[partial]:
    """Rungs below 0 are coarser than any that `evolve` takes."""
    build = ladder(experiment, request.settings(UNTIL, UNTIL + 1, "fd", None, l_max, 1e-4)).build
    for spacing, box, accuracy in product((-2, -1), (-1, 0), (1e-4, 1e-5, 1e-6)):
        yield partial(with_accuracy, partial(build, spacing=spacing, box=box, l_max=0), accuracy)


def with_accuracy(build: partial, accuracy: float):
    system = build()
    system.accuracy = accuracy
    return system


def single_runs(case: str, method: str) -> Iterator[tuple[float, float, partial, dict]]:
    """The seconds, the error, the work and the size of each of the method's cheap settings."""
    options = CASES[case]
    start = starts.of_state(bogolon.spectrum(MODEL, l_max=0, modes=1))
    if "imprint" in options:
        start = starts.imprinted(start, *options["imprint"])
    after = vars(bogolon.Model(a=options["a"], trap=1))
    experiment = Experiment(after, np.arange(UNTIL + 1.0), start=start)
    for l_max in (2, 4) if "imprint" in options else (0,):
        for build in (grids if method == "fd" else gaussians)(experiment, l_max):
            time, run = timed(work := partial(one_run, build, experiment))
            if run.status == "completed":
                found = signals.observables(run.samples, run.channels, (2, 0))
                yield time, error(case, found["r2"], found["multipole"]), work, run.info


def one_run(build: partial, experiment: Experiment):
    return integrate(build(), experiment, np.inf)


def judged(factor: float, target: float | None) -> str:
    return ratio(factor) + (f", target {target}× {verdict(factor >= target)}" if target else "")


def split_step(case: str, points: int, spacing: float, steps: int) -> tuple[float, float] | None:
    """pygpe's seconds and error. It is handed the exact start."""
    axis = spacing * np.arange(-points // 2, points // 2)
    mesh = np.stack(np.meshgrid(axis, axis, axis, indexing="ij"), axis=-1)
    start = bogolon.evolve(MODEL, 1e-3, samples=2, method="fd", **CASES[case])
    task = {"spacing": spacing, "a": CASES[case]["a"], "steps": steps, "intervals": UNTIL}
    if not (found := pygpe("pygpe_evolve.py", task, lambda: start.psi(mesh, 0))):
        return None
    return found["seconds"], error(case, *np.transpose(found["rows"]))


def run() -> list[Table]:
    singles, calls = [], []
    for case in CASES:
        tried = {method: list(single_runs(case, method)) for method in METHODS}
        for tol in TOLERANCES:
            best = [min((r for r in tried[m] if r[1] <= tol), key=lambda r: r[0]) for m in METHODS]
            whole = [partial(call, case, method, tol) for method in METHODS]
            misses = [require(case, error(case, (t := w()).r2, t.multipole), tol) for w in whole]
            ours, grid = best_times(*(work for _, _, work, _ in best), span=1)
            times = best_times(*whole, rounds=2 if (case, tol) in OVER_FD else 0, span=1)
            peer = split_step(case, *SPLIT_STEP[case, tol])

            sizes = f"N = {best[0][3]['gaussians']}", f"{best[1][3]['points']} points"
            row = [case, f"{tol:.0e}"]
            for time, size, (_, miss, _, info) in zip((ours, grid), sizes, best, strict=True):
                row.append(f"{seconds(time)} ({size}, l ≤ {info['l_max']}, {miss:.1e})")
            row.append(ratio(grid / ours))
            if peer:
                miss, points = require("pygpe", peer[1], tol), SPLIT_STEP[case, tol][0]
                row.append(f"{seconds(peer[0])} ({points}³ points, {miss})")
                row.append(judged(peer[0] / ours, OVER_PYGPE.get((case, tol))))
            singles.append(row if peer else [*row, "not installed", ""])

            cells = [f"{seconds(time)} ({miss})" for time, miss in zip(times, misses, strict=True)]
            over_fd = judged(times[1] / times[0], OVER_FD.get((case, tol)))
            calls.append([case, f"{tol:.0e}", *cells, over_fd])

    columns = "Variational", "fd", "fd over variational"
    return [
        Table(
            "A whole `evolve` call to t = 6, with the stationary state and the error estimate",
            ("Case", "tol", *columns),
            calls,
            "Trap 1 and a = -0.4; the quench is to a = -0.3, and the kick is 1 + 0.1i r² Y₂₀. Last "
            "in the brackets is the error of ⟨r²⟩ and ⟨r² Y₂₀⟩, against an independent spectral "
            "computation. The Gaussians run in compiled code, and the grid in NumPy.",
        ),
        Table(
            "One such run, in the cheapest settings found that meet the accuracy",
            ("Case", "Accuracy", *columns, "pygpe", "pygpe over variational"),
            singles,
            "Each solver is handed its start, and none estimates its error. pygpe works on a "
            "three-dimensional grid, while both of bogolon's methods use the symmetry.",
        ),
    ]
