"""The same scan on one worker and on two."""

from benchmarks.harness import Table, best_times, deviation, ratio, require, seconds, verdict
from benchmarks.scans import ATTRACTIVE, numbers, scan
from bogolon.threads import cores

TARGET = 1.7
CASES = (  # what is shown, the points, the options, and whether the target applies
    ("`--gaussians 6`", 5000, {"gaussians": 6}, True),
    ("`--method fd`", 200, {"method": "fd"}, False),
    ("converged", 20_000, {}, False),
)


def row(name: str, points: int, options: dict[str, object], judged: bool) -> list[str]:
    results = {}

    def work(jobs: int) -> None:
        results[jobs] = numbers(scan(points, ATTRACTIVE, jobs=jobs, **options))

    one, two = best_times(lambda: work(1), lambda: work(2), rounds=1, span=10 * judged)
    require("two workers", deviation(results[2], results[1]), 0)  # they change no digit
    goal = f"{TARGET}×: {verdict(one / two >= TARGET)}" if judged else ""
    return [name, f"{points:,}", seconds(one), seconds(two), ratio(one / two), goal]


def run() -> list[Table]:
    columns = "Scan", "Points", "1 worker", "2 workers", "Ratio", "Target"
    rows = [row(*case) for case in CASES] if cores() > 1 else []
    return [Table("Two workers", columns, rows, "" if rows else "This machine has one core.")]
