"""The same work on one core and on two."""

import os

from benchmarks.harness import Table, best_times, deviation, ratio, require, seconds, verdict
from benchmarks.scans import ATTRACTIVE, numbers, scan
from bogolon import Model, spectrum
from bogolon.threads import cores

TARGET = 1.7


def triaxial(count: int) -> list[float]:
    os.environ["OMP_NUM_THREADS"] = str(count)
    found = spectrum(Model(trap=(0.5, 1, 1.5), a=400, a_dd=300), modes=8)
    return [found.state.mu, *(mode.omega for mode in found.modes)]


CASES = {  # each takes the number of cores
    "64 modes to 1e-7; trap 0.5 1 1.5, a = 400, a_dd = 300": triaxial,
    "a scan of 5,000 points with `--gaussians 6` and `--jobs`": lambda count: numbers(
        scan(5000, ATTRACTIVE, jobs=count, gaussians=6)
    ),
}


def row(name: str) -> list[str]:
    results = {}

    def work(count: int) -> None:
        results[count] = CASES[name](count)

    one, two = best_times(lambda: work(1), lambda: work(2), rounds=1, span=10)
    require("two cores", deviation(results[2], results[1]), 0)  # they change no digit
    return [name, seconds(one), seconds(two), ratio(one / two), verdict(one / two >= TARGET)]


def run() -> list[Table]:
    columns = "Work", "1 core", "2 cores", "Ratio", f"Target: {TARGET}×"
    rows = [row(name) for name in CASES] if cores() > 1 else []
    return [Table("Two cores", columns, rows, "" if rows else "This machine has one core.")]
