"""How time and memory grow with the size of a problem."""

import re
import resource
import tracemalloc
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.harness import Table, best_times, seconds, size, timed

POINTS = 200, 2000, 20_000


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
    return [f"{points:,}", seconds(time), seconds(saved), size(kept), size(peak)]


def run() -> list[Table]:
    columns = "Points", "Time", "Time with `out`", "Result", "Peak memory"
    return [Table("A spherical scan", columns, [scan_row(points) for points in POINTS])]
