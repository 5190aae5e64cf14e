"""Real traps: time and memory, their growth with the atoms, and the state against pygpe.

pygpe is used if this Python has it, or the one that PYGPE_PYTHON names.
"""

import json
import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from benchmarks.harness import Table, deviation, ratio, require, seconds, size, timed, verdict
from bogolon import Model
from bogolon.fd.anisotropic import axis, driver
from bogolon.problems.settings import Settings

TARGET = 100
# A process of its own, so that no table is cached and the peak is that of this work alone.
WORK = """
import json, resource, sys, time, bogolon, bogolon.fd.anisotropic.driver
command, model, options = json.loads(sys.argv[1])
work, model = getattr(bogolon, command), bogolon.Model(**model)
start = time.perf_counter()
result = work(model, **options)
seconds = time.perf_counter() - start
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
peak *= 1 if sys.platform == "darwin" else 1024
state = result.state
values = [result.model.a, state.mu, state.energy, *state.rms]
print(json.dumps([seconds, peak, result.info["functions"], values]))
"""


class Case(NamedTuple):
    command: str
    model: dict
    options: dict
    other: float  # the factor on the atoms in the second row
    seconds: float | None = None
    bytes: float = float("inf")
    known: tuple[float, ...] = ()  # the first values that WORK prints, by another code
    known_to: float = 1e-7


CASES = {
    "State and 24 modes to 1e-7": Case(
        *("spectrum", {"trap": (1, 2), "a": 1, "a_dd": 1}, {"modes": 3}, 10, 0.3),
        known=(1, 5.8922251556, 5.0606413073),
    ),
    "Threshold to 1e-7": Case(
        "critical", {"trap": (1, 7), "a_dd": 10}, {}, 10, 5, known=(-0.060368465,)
    ),
    # DBEC-GP's example. With ten times the atoms it collapses, so it is compared with a tenth.
    "State and 16 modes to 1e-4": Case(
        "spectrum",
        {"trap": (0.5, 1, 1.5), "a": 26.45886, "a_dd": 35.11091},
        *({"modes": 2, "tol": 1e-4}, 0.1, 10, 1e9),
        known=(26.45886, 2 * 5.81621, 2 * 4.33909, 2.06698, 0.87081, 1.20261),
        known_to=1e-3,
    ),
    "State and 32 modes to 1e-7": Case("spectrum", {"trap": (1, 2), "a": 500}, {}, 10),
    "State and 16 modes to 1e-5": Case(
        "spectrum", {"trap": (1, 1.4, 2), "a": 50}, {"modes": 2, "tol": 1e-5}, 10
    ),
}

# For each accuracy, about the cheapest settings that reach it: bogolon's tol; and pygpe's points,
# half widths of the box, first dt, its steps, and the number of stages, each with half the dt.
STATES = {
    Model(trap=(1, 8**0.5), a=43.3): {
        1e-4: (1e-3, (20, 20, 16), (5.7, 5.7, 2.7), 0.04, 40, 3),
        1e-6: (1e-5, (32, 32, 24), (6.4, 6.4, 3.0), 0.04, 63, 4),
    },
    Model(trap=(0.5, 1, 1.5), a=26.45886): {
        1e-4: (1e-3, (24, 18, 16), (8.8, 5.0, 3.7), 0.06, 50, 3),
        1e-6: (1e-5, (32, 24, 20), (9.3, 5.4, 4.1), 0.05, 100, 4),
    },
}


def describe(trap: tuple[float, ...], **lengths: float) -> str:
    values = (f", {name} = {value:.4g}" for name, value in lengths.items())
    return f"trap {' '.join(f'{x:.3g}' for x in trap)}{''.join(values)}"


def rows(name: str, case: Case) -> list[list[object]]:
    found: list[list[object]] = []
    for atoms in (1, case.other):
        model = {key: x if key == "trap" else atoms * x for key, x in case.model.items()}
        command = [sys.executable, "-c", WORK, json.dumps([case.command, model, case.options])]
        rounds = 3 if atoms == 1 and case.seconds and case.seconds < 1 else 1
        runs = (json.loads(subprocess.check_output(command)) for _ in range(rounds))
        time, peak, functions, values = min(runs)
        target = ""
        if atoms == 1 and case.seconds:
            require(name, deviation(values[: len(case.known)], case.known), case.known_to)
            target = seconds(case.seconds) + (f", {size(case.bytes)}" if case.bytes < 1e99 else "")
            target += f": {verdict(time < case.seconds and peak < case.bytes)}"
        shape = " × ".join(map(str, functions))
        first = name if atoms == 1 else f"… with {atoms:g} times the atoms"
        found.append([first, describe(**model), shape, seconds(time), size(peak), target])
    return found


def state(model: Model, tol: float) -> list[float]:
    for table in (axis.gauss, axis._shared):
        table.cache_clear()
    found = driver.state(model, Settings(method="fd", tol=tol)).state
    return [found.mu, found.energy, *found.rms]


def split_step(model: Model, rms: list[float], settings: tuple) -> dict | None:
    if not (python := os.environ.get("PYGPE_PYTHON") or (find_spec("pygpe") and sys.executable)):
        return None
    points, box, dt, steps, count = settings
    # The later stages start near their states, and need less time.
    stages = [[dt / 2**k, round(steps * 2**k * (0.7 if k else 1))] for k in range(count)]
    task = {"trap": model.axes, "a": model.a, "rms": [round(x, 1) for x in rms]}
    task |= {"points": points, "box": box, "stages": stages}
    script = Path(__file__).parent / "peers" / "pygpe_state.py"
    runs = (subprocess.check_output([python, script, json.dumps(task)]) for _ in range(2))
    return min(map(json.loads, runs), key=lambda run: run["seconds"])


def race(model: Model, accuracy: float) -> list[object]:
    tol, *settings = STATES[model][accuracy]
    exact = state(model, 1e-10)
    time, values = min(timed(lambda: state(model, tol)) for _ in range(10))
    ours = seconds(time), require("bogolon", deviation(values, exact), accuracy)
    theirs = "not installed", "", ""
    if peer := split_step(model, exact[2:], tuple(settings)):
        gain, miss = peer["seconds"] / time, deviation(peer["values"], exact)
        gained = f"{ratio(gain)}, {verdict(gain >= TARGET)}"
        theirs = seconds(peer["seconds"]), require("pygpe", miss, accuracy), gained
    return [describe(model.trap, a=model.a), f"{accuracy:.0e}", *ours, *theirs]


def run() -> list[Table]:
    return [
        Table(
            "Cylindrical and triaxial traps",
            ("Task", "Model", "Functions", "Time", "Peak memory", "Target"),
            [row for name, case in CASES.items() for row in rows(name, case)],
            "The first call in a new process, without the imports; the memory is the whole "
            "process's. Every spectrum includes the verdict on stability.",
        ),
        Table(
            "The ground state alone, against pygpe's 3D split-step method",
            (
                "Model",
                "Accuracy",
                "bogolon",
                "Error",
                "pygpe",
                "Error",
                f"Ratio (target: {TARGET}×)",
            ),
            [race(model, accuracy) for model in STATES for accuracy in STATES[model]],
            "The error is the worst of μ, E and the rms sizes. pygpe is given a tuned grid and "
            "steps, a Gaussian of the right size to start from, and extrapolation to dt = 0; only "
            "its steps are timed. bogolon's time includes choosing a basis and estimating errors.",
        ),
    ]
