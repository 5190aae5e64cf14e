"""Real traps: time and memory, and their growth with the atoms."""

import json
import subprocess
import sys
from typing import NamedTuple

from benchmarks.harness import (
    Table,
    deviation,
    require,
    seconds,
    size,
    verdict,
)

# A process of its own, so that no table is cached and the peak is that of this work alone.
WORK = """
import json, resource, sys, time, scipy.special, threadpoolctl, bogolon, bogolon.fd.general.driver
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


def run() -> list[Table]:
    return [
        Table(
            "Cylindrical and triaxial traps",
            ("Task", "Model", "Functions", "Time", "Peak memory", "Target"),
            [row for name, case in CASES.items() for row in rows(name, case)],
            "The CPU time of the first call in a new process, without the imports; the memory is "
            "the whole process's. Every spectrum includes the verdict on stability.",
        ),
    ]
