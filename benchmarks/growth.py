"""How time and memory grow with the size of a problem."""

import json
import sys
import tracemalloc
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.harness import Table, best_times, command, seconds, size, timed

POINTS = 200, 2000, 20_000
DYSPROSIUM = (
    "--mass 164Dy --scattering-length '80 bohr' --dipolar-length '130.8 bohr' "
    "--quantum-fluctuations exact"
)
COMPONENT = "[[component]]\na = {}\nfraction = 0.5\ntrap = [1, 2]\n"
CLOUDS = {  # for so many times the atoms, the options and a model file
    "A free droplet of 5,000 atoms of 164Dy at 80 bohr": lambda n: (
        f"{DYSPROSIUM} --atoms {5000 * n}",
        "",
    ),
    "A vortex: trap 1 2, a = 50": lambda n: (f"--trap 1 2 --charge 1 -a {50 * n}", ""),
    "A mixture that separates: trap 1 2, a1 = 50, a2 = 35, a12 = 60": lambda n: (
        "",
        f"a12 = {60 * n}\n{COMPONENT.format(50 * n)}{COMPONENT.format(35 * n)}",
    ),
}


def cloud_row(name: str, atoms: int) -> list[str]:
    words, model = CLOUDS[name](atoms)
    run = command(sys.executable, f"spectrum {words} --m-max 1 --modes 3 --tol 1e-4", model)
    if not run.output:
        raise SystemExit(f"{name}: {run.messages}")
    shape = " × ".join(map(str, json.loads(run.output)["info"]["functions"]))
    first = name if atoms == 1 else f"… with {atoms} times the atoms"
    return [first, shape, seconds(run.seconds), size(run.peak)]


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
    clouds = Table(
        "Ten times the atoms",
        ("Cloud", "Functions", "Time", "Peak memory"),
        [cloud_row(name, atoms) for name in CLOUDS for atoms in (1, 10)],
        "`spectrum --m-max 1 --modes 3 --tol 1e-4`, with the CPU time of the whole process.",
    )
    columns = "Points", "Time", "Time with `out`", "Result", "Peak memory"
    return [clouds, Table("A spherical scan", columns, [scan_row(points) for points in POINTS])]
