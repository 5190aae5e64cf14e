"""What the parts share: timing, memory, accuracy checks and tables."""

import json
import os
import shlex
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

Clock = Callable[[], float]


@dataclass(frozen=True)
class Table:
    """Measured figures, already formatted."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]
    note: str = ""

    def markdown(self) -> str:
        lines = [self.columns, ["---"] * len(self.columns), *self.rows]
        cells = [[str(cell).replace("|", r"\|") for cell in line] for line in lines]
        body = "\n".join(f"| {' | '.join(line)} |" for line in cells)
        return f"**{self.title}**\n\n{body}\n" + (f"\n{self.note}\n" if self.note else "")


def timed(work: Callable[[], Any], clock: Clock = time.perf_counter) -> tuple[float, Any]:
    """The seconds of one call, by default on the wall clock, and its result."""
    start = clock()
    result = work()
    return clock() - start, result


def best_times(
    *works: Callable[[], Any], rounds: int = 3, span: float = 8.0, clock: Clock = time.perf_counter
) -> list[float]:
    """The seconds of one call of each, at best. They take turns, so that noise hits all alike.

    The turns go on for `span` seconds at least: a shared machine is slow for seconds at a time.
    """
    end, best = time.perf_counter() + span, [timed(work, clock)[0] for work in works]
    while rounds > 0 or time.perf_counter() < end:
        rounds -= 1
        for index, work in enumerate(works):
            calls = max(1, int(0.01 / best[index]))
            start = clock()
            for _ in range(calls):
                work()
            best[index] = min(best[index], (clock() - start) / calls)
    return best


class Run(NamedTuple):
    seconds: float  # of the CPU
    peak: int  # bytes
    output: str
    messages: str


def command(python: str, words: str, model: str = "") -> Run:
    """`bogolon … --json` in a new process, outside any checkout. `model` is a file's text."""
    with TemporaryDirectory() as folder:
        file, output, messages = (Path(folder, x) for x in ("model.toml", "output", "messages"))
        file.write_text(model)
        arguments = [*shlex.split(words), "--json", *["--model", file.name] * bool(model)]
        with output.open("w") as out, messages.open("w") as err:
            process = subprocess.Popen(
                [python, "-m", "bogolon", *arguments], cwd=folder, stdout=out, stderr=err
            )
            _, process.returncode, used = os.wait4(process.pid, 0)
        peak = used.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        texts = (x.read_text("utf-8") for x in (output, messages))
        return Run(used.ru_utime + used.ru_stime, peak, *texts)


def pygpe(script: str, task: dict, psi: Callable[[], ArrayLike]) -> dict | None:
    """What a script in peers/ prints in the quickest of five runs; None without pygpe.

    It runs in the Python that PYGPE_PYTHON names, or else in this one. `psi` gives its start.
    """
    if not (python := os.environ.get("PYGPE_PYTHON") or (find_spec("pygpe") and sys.executable)):
        return None
    with TemporaryDirectory() as folder:
        task = task | {"psi": str(Path(folder, "psi.npy"))}
        np.save(task["psi"], psi())
        command = [python, Path(__file__).parent / "peers" / script, json.dumps(task)]
        runs = (json.loads(subprocess.check_output(command)) for _ in range(5))
        return min(runs, key=lambda run: run["seconds"])


def deviation(got: ArrayLike, want: ArrayLike) -> float:
    """The largest |got - want| / max(1, |want|), the measure that `tol` bounds."""
    got, want = np.asarray(got), np.asarray(want)
    return float(np.max(np.abs(got - want) / np.maximum(1, np.abs(want))))


def require(what: str, error: float, tol: float) -> str:
    """The error, formatted. A time at the wrong accuracy is no result, so a miss ends the part."""
    if not error <= tol:
        raise SystemExit(f"{what}: the error {error:.1e} is above {tol:.1e}")
    return f"{error:.1e}"


def seconds(value: float) -> str:
    unit, scale = ("s", 1) if value >= 1 else ("ms", 1e3) if value >= 1e-3 else ("µs", 1e6)
    return f"{_three_digits(value * scale)} {unit}"


def size(count: float) -> str:
    unit, scale = ("MB", 1e6) if count >= 1e6 else ("kB", 1e3) if count >= 1e3 else ("B", 1)
    return f"{_three_digits(count / scale)} {unit}"


def ratio(value: float) -> str:
    return f"{_three_digits(value)}×"


def verdict(met: bool) -> str:
    return "met" if met else "**missed**"


def _three_digits(value: float) -> str:
    return f"{float(f'{value:.3g}'):,g}"
