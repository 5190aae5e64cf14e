"""The d-wave collapse of chromium. It takes minutes, and so runs only when it is named."""

import json
import sys

import numpy as np

from benchmarks.harness import Table, command, require, seconds, verdict

CHROMIUM = (
    "evolve --mass 52Cr --atoms 2e4 --scattering-length 30 a0 --dipole-moment 6 muB "
    "--trap-frequency 660 400 530 Hz --quench-to 5 a0 --ramp 1 ms --until 2 ms"
)
LOSS, TARGET = "--loss 2e-40 m^6/s --tol 1e-2", 120


def row(words: str) -> list[str]:
    done = command(sys.executable, f"{CHROMIUM} {words}")
    if not done.output:
        raise SystemExit(done.messages)
    result = json.loads(done.output)
    t, errors = np.array(result["t"]), np.array(result["error"], float)
    if result["status"] == "collapsed":  # the tolerance leaves out its last tenth
        errors = errors[t <= 0.9 * result["collapse_time"]]
    return [
        f"`{words}`" if words else "no loss",
        f"{result['status']}, with {result['norm'][-1]:.0%} of the atoms",
        " × ".join(map(str, result["info"]["functions"])),
        require("chromium", errors.max(), result["settings"]["tol"]),
        seconds(done.seconds),
        f"{TARGET} s: {verdict(done.seconds <= TARGET)}",
    ]


def run() -> list[Table]:
    columns = "Options", "Outcome", "Last grid, an octant", "Error estimate", "Time", "Target"
    note = f"The CPU time of the whole process, for `{CHROMIUM}`."
    return [Table("The d-wave collapse of chromium", columns, [row(""), row(LOSS)], note)]
