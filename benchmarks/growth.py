"""How time and memory grow with N, with l_max and with the points of a scan."""

import re
import resource
import tracemalloc
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import bogolon
from benchmarks.harness import Table, best_times, seconds, size, timed

GAUSSIANS, L_MAX, POINTS = (2, 4, 8, 16), (0, 1, 2, 3, 6), (200, 2000, 20_000)
MODEL = bogolon.Model(a=-0.4, monopolar=True)


def alone(make: Callable[..., Callable[[], object]], *arguments: object) -> str:
    """The time of one call of `make(*arguments)`, and the peak memory of a process that does it."""
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(_measure, make, *arguments).result()


def _measure(make: Callable[..., Callable[[], object]], *arguments: object) -> str:
    (time,) = best_times(make(*arguments), span=1.5)
    if (status := Path("/proc/self/status")).exists():  # Linux's ru_maxrss includes the parent's
        peak = 1024 * int(re.findall(r"VmHWM:\s*(\d+)", status.read_text())[0])
    else:
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return f"{seconds(time)}, {size(peak)}"


def velocity(N: int, l_max: int, z: object) -> Callable[[], object]:
    model = bogolon.Model(a=-0.4, trap=0.1, monopolar=True)
    return partial(bogolon.Flow(model, N, l_max, precision="float64").velocity, z)


def spectrum(N: int | None, l_max: int) -> Callable[[], object]:
    return partial(bogolon.spectrum, MODEL, gaussians=N, l_max=l_max, method="variational")


def scan_row(points: int) -> list[str]:
    from benchmarks.scans import scan

    (time,) = best_times(lambda: scan(points), span=3)
    with TemporaryDirectory() as folder:
        scan(2, out=Path(folder, "imports.nc"))
        saved = timed(lambda: scan(points, out=Path(folder, "scan.nc")))[0]
    tracemalloc.start()
    result = scan(points)
    kept, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    if set(result.status) != {"ok"}:
        raise SystemExit(f"the scan of {points} points is incomplete")
    times = map(seconds, (time, time / points, saved / points))
    return [f"{points:,}", *times, *map(size, (result.table.nbytes, kept, peak))]


def run() -> list[Table]:
    from benchmarks.flow import sample  # here, so that the measured processes load no SciPy

    for l_max in L_MAX:  # compiles what is not shipped
        bogolon.Flow(MODEL, 1, l_max)
    flows = [[N, *(alone(velocity, N, l, sample(N, l)[0]) for l in L_MAX)] for N in GAUSSIANS]
    wide = 3, 6, 12, 24
    spectra = [[N or "converged", *(alone(spectrum, N, l) for l in wide)] for N in (3, 6, 10, None)]
    scans = "Points", "Time", "A point", "A point, with `out`", "Numbers", "Result", "Peak memory"
    both = "time, and peak memory of the process"
    return [
        Table(f"One `velocity` call: {both}", ["N", *(f"l_max = {l}" for l in L_MAX)], flows),
        Table(f"One spectrum: {both}", ["N", *(f"l_max = {l}" for l in wide)], spectra),
        Table("Ten times the points", scans, [scan_row(points) for points in POINTS]),
    ]
