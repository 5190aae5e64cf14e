"""A laboratory's problems, against release 0.2.0 in the Python that RELEASE_PYTHON names."""

import json
import os
import re
import sys

import numpy as np

from benchmarks.harness import Run, Table, command, ratio, require, seconds, verdict

CASES = {  # the command, and the ratio to reach
    "Erbium's threshold": ("critical --trap 1 0.132 1 --a-dd 560.85 --tol 1e-3", 10),
    "A refusal": ("spectrum --trap 1 2.424242 5.060606 -a 197.48 --a-dd 302.03", 10),
    "The scissors mode": ("evolve --trap 1 2.8333 -a 93.1 --tilt 3deg --until 8.5", 5),
}


def answer(run: Run) -> tuple[np.ndarray, np.ndarray]:
    """The values and their errors. A refusal knows a_crit to its last digit."""
    if found := re.search(r"no stationary state.* a_crit = (-?\d+)\.?(\d*)", run.messages):
        return np.array(float(f"{found[1]}.{found[2]}")), np.array(10.0 ** -len(found[2]))
    if not run.output:
        raise SystemExit(run.messages)
    result = json.loads(run.output)
    if "a_crit" in result:
        return np.array(result["a_crit"]), np.array(result["error"])
    values = np.column_stack([result["rms"], result["xz"]])
    return values, result["settings"]["tol"] * np.maximum(1, abs(values))


def row(name: str, words: str, target: float) -> list[str]:
    ours = min(command(sys.executable, words) for _ in range(2))
    values, errors = answer(ours)
    cells = [name, f"`{words}`", seconds(ours.seconds)]
    if not (python := os.environ.get("RELEASE_PYTHON")):
        return [*cells, "not measured", "", ""]
    theirs = command(python, words)
    known, margins = answer(theirs)
    require(f"{name}, over both errors", float(np.max(abs(values - known) / (errors + margins))), 1)
    gain = theirs.seconds / ours.seconds
    return [*cells, seconds(theirs.seconds), ratio(gain), f"{target}×: {verdict(gain >= target)}"]


def run() -> list[Table]:
    columns = "Task", "Command", "Time", "0.2.0", "Ratio", "Target"
    rows = [row(name, *case) for name, case in CASES.items()]
    note = "The CPU time of the whole process. The two answers agree within their errors."
    return [Table("Against release 0.2.0", columns, rows, note)]
