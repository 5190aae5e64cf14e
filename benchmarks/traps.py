"""Real traps: time and memory, their growth with the atoms, and the state against pygpe.

pygpe is used if this Python has it, or the one that PYGPE_PYTHON names.
"""

import json
import subprocess
import sys
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from benchmarks.harness import (
    Table,
    best_times,
    deviation,
    pygpe,
    ratio,
    require,
    seconds,
    size,
    verdict,
)
from bogolon import Model, spectrum
from bogolon.fd.general import axis, guess, oscillators, sizing
from bogolon.fd.general.basis import outer
from bogolon.fd.general.ground import minimum
from bogolon.fd.general.observables import NAMES, observables
from bogolon.fd.general.solution import Equation, Solution
from bogolon.fd.general.stationary import descend

TARGET = 100
# A process of its own, so that no table is cached and the peak is that of this work alone.
WORK = """
import json, resource, sys, time, bogolon, bogolon.fd.general.driver
command, model, options = json.loads(sys.argv[1])
work, model = getattr(bogolon, command), bogolon.Model(**model)
start = time.process_time()
result = work(model, **options)
seconds = time.process_time() - start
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
    other: float | None  # the factor on the atoms in a second row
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
    # 30,000 atoms of 162Dy at 93 bohr, in a trap of 30, 90 and 110 Hz.
    "A supersolid's search and 24 modes to 1e-3": Case(
        "spectrum",
        {"trap": (1, 3, 3.6666667), "a": 102.3533, "a_dd": 143.9549, "lhy": 2235.172},
        *({"modes": 3, "tol": 1e-3}, None, 30, 2e9),
        known=(102.3533, 55.3274, 40.4266),
        known_to=2e-4,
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
    for atoms in filter(None, (1, case.other)):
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
    for table in (oscillators.gauss, axis.shared, guess.gaussians):
        table.cache_clear()
    found = spectrum(model, modes=0, tol=tol).state
    return [found.mu, found.energy, *found.rms]


def split_step(model: Model, rms: list[float], settings: tuple) -> dict | None:
    points, box, dt, steps, count = settings
    # The later stages start near their states, and need less time.
    stages = [[dt / 2**k, round(steps * 2**k * (0.7 if k else 1))] for k in range(count)]
    task = {"trap": model.axes, "a": model.a, "rms": [round(x, 1) for x in rms]}
    task |= {"points": points, "box": box, "stages": stages}
    return pygpe("pygpe_state.py", task)


def one_solve(model: Model, exact: list[float], accuracy: float) -> Callable[[], Solution]:
    """The iterations alone, from a Gaussian of the right size, in the least basis that will do."""
    rough, widths = minimum(model, model.a), exact[2:][-len(model.geometry.leading) :]
    for depth in np.arange(3.5, 12, 0.25):
        basis = sizing.fitted(rough, depth)
        pairs = zip(basis.axes, widths, strict=True)
        c = outer(a.projector @ np.exp(-((a.nodes / round(w, 1)) ** 2) / 4) for a, w in pairs)
        start = Solution(Equation(model, basis, depth), c / np.linalg.norm(c), model.a, 0.0)
        for goal in accuracy * np.array([3, 1, 0.3, 0.1]):
            if deviation(values_of(descend(start, goal)[0]), exact) <= accuracy:
                return lambda: descend(replace(start), goal)[0]  # noqa: B023
    raise SystemExit(f"no basis reaches {accuracy:.0e}")


def values_of(found: Solution) -> list[float]:
    named = dict(zip(NAMES, observables(found), strict=True))
    return [named[name] for name in ("mu", "energy", "x", "y", "z")]


def race(model: Model, accuracy: float) -> list[list[object]]:
    tol, *settings = STATES[model][accuracy]
    exact = state(model, 1e-10)
    works = one_solve(model, exact, accuracy), lambda: state(model, tol)
    solved, found = works[0](), []
    names = f"one solve, {' × '.join(map(str, solved.basis.shape))} functions", "the whole call"
    case = describe(model.trap, a=model.a), f"{accuracy:.0e}"
    if peer := split_step(model, exact[2:], tuple(settings)):
        miss = require("pygpe", deviation(peer["values"], exact), accuracy)
        grid = f"pygpe, {' × '.join(map(str, settings[0]))} points"
        found.append([*case, grid, seconds(peer["seconds"]), miss, ""])
    results, times = (values_of(solved), works[1]()), best_times(*works, span=1)
    for name, values, time in zip(names, results, times, strict=True):
        gain = peer["seconds"] / time if peer else None
        gained = f"{ratio(gain)}, {verdict(gain >= TARGET)}" if gain else "pygpe is not installed"
        miss = require(name, deviation(values, exact), accuracy)
        found.append([*case, name, seconds(time), miss, gained])
    return found


def run() -> list[Table]:
    return [
        Table(
            "Cylindrical and triaxial traps",
            ("Task", "Model", "Functions", "Time", "Peak memory", "Target"),
            [row for name, case in CASES.items() for row in rows(name, case)],
            "The CPU time of the first call in a new process, without the imports; the memory is "
            "the whole process's. Every spectrum includes the verdict on stability.",
        ),
        Table(
            "The ground state alone, against pygpe's 3D split-step method",
            (
                "Model",
                "Accuracy",
                "Solver",
                "Time",
                "Error",
                f"pygpe over this (target: {TARGET}×)",
            ),
            [row for model in STATES for goal in STATES[model] for row in race(model, goal)],
            "The error is the worst of μ, E and the rms sizes. pygpe and the one solve are handed "
            "a tuned grid or basis and a Gaussian of the right size, and only their iterations are "
            "timed. pygpe's values are extrapolated to dt = 0. The whole call is given nothing: it "
            "chooses a basis, builds its tables, and solves again to estimate its errors.",
        ),
    ]
