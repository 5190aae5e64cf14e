"""The same scan on one worker and on two."""

from benchmarks.harness import Table, best_times, ratio, seconds, verdict
from benchmarks.scans import checked, scan
from bogolon.drivers.scanning.workers import cores

POINTS, TARGET = 2000, 1.7


def row(points: int, rounds: int, every: int = 1, method: str = "variational") -> list[str]:
    results = {}

    def work(jobs: int) -> None:
        results[jobs] = scan(points, jobs=jobs, method=method)

    one, two = best_times(lambda: work(1), lambda: work(2), rounds=rounds)
    error = max((checked(result, every) for result in results.values()), key=float)
    goal = verdict(one / two >= TARGET) if points == POINTS else ""
    return [method, f"{points:,}", seconds(one), seconds(two), error, ratio(one / two), goal]


def run() -> list[Table]:
    columns = "Method", "Points", "1 worker", "2 workers", "Error", "Ratio", f"Target {TARGET}×"
    cases = (POINTS, 5), (20_001, 2, 50), (400, 4, 1, "fd")
    rows = [row(*case) for case in cases] if cores() > 1 else []
    return [Table("Two workers", columns, rows, "" if rows else "This machine has one core.")]
