"""Ellipsoidal Gaussians: `velocity` against NumPy, and a scan against the converged solver's."""

import numpy as np

import bogolon
from benchmarks.harness import Table, best_times, deviation, ratio, require, seconds, verdict
from benchmarks.peers.numpy_ellipsoids import NumpyEllipsoids

TRAP, ACCURACY = (0.7, 1.0, 1.6), 1e-9


def velocity(N: int, a_dd: float) -> list[str]:
    random, model = np.random.default_rng(1), bogolon.Model(a=0.3, trap=TRAP, a_dd=a_dd)
    widths = np.outer(2.5 ** (np.arange(N) - N / 2), TRAP)
    z = np.append(1 + 0.3 * np.arange(N), widths)
    z = z * (1 + 0.1 * random.normal(size=(4 * N, 2)) @ [1, 1j])
    ours = bogolon.Flow(model, N, ansatz="ellipsoidal", precision="float64")
    h = ours.assemble(z)[1]
    h = np.append(h[:N], h[N:].reshape(N, 3).T)
    for nodes in range(2, 60):  # the peer gets the fewest that give h to the kernel's accuracy
        peer = NumpyEllipsoids(model.a, TRAP, a_dd, N, nodes)
        if abs(peer.equations(z)[1] / h - 1).max() < 1e-14:
            break
    error = deviation(ours.velocity(z), peer.velocity(z))
    fast, slow = best_times(lambda: ours.velocity(z), lambda: peer.velocity(z), span=4)
    work = f"N = {N}, " + ("with dipoles" if a_dd else "contact alone")
    times = seconds(fast), seconds(slow), ratio(slow / fast), verdict(slow / fast >= 10)
    return [work + f" ({nodes} nodes)" * bool(a_dd), *times, require(work, error, ACCURACY)]


def scan() -> list[str]:
    """The converged solver is timed on short runs of the same values, at the same spacing."""
    model, values = bogolon.Model(trap=(1, 2), a_dd=0.3), np.linspace(1, -0.3, 1000)
    runs = [slice(start, start + 20) for start in (100, 500, 900)]

    def quick() -> bogolon.Scan:
        return bogolon.scan(model, a=values, gaussians=2, jobs=1)

    def converged() -> list[bogolon.Scan]:
        return [bogolon.scan(model, a=values[run], method="fd", jobs=1) for run in runs]

    found, exact = quick(), np.concatenate([x.omega for x in converged()])
    lowest = np.concatenate([found.omega[run] for run in runs])
    error = max(
        deviation(lowest[:, 1:, 0], exact[:, 1:, 0]), deviation(lowest[:, 0, 1], exact[:, 0, 1])
    )
    fast, slow = np.divide(best_times(quick, converged, rounds=1), [len(values), len(exact)])
    times = seconds(fast), seconds(slow), ratio(slow / fast), verdict(slow / fast >= 100)
    return ["trap (1, 2), a_dd = 0.3, a from 1 to -0.3", *times, require("the scan", error, 1e-2)]


def run() -> list[Table]:
    return [
        Table(
            "`velocity` of ellipsoidal Gaussians against NumPy",
            ("Gaussians", "bogolon", "NumPy", "Ratio", "Target 10×", "Difference"),
            [velocity(5, 0.4), velocity(5, 0.0)],
        ),
        Table(
            "One point of a dipolar scan, m ≤ 3",
            (
                "Scan",
                "`--gaussians 2`",
                "Converged",
                "Ratio",
                "Target 100×",
                "Error of 2 Gaussians",
            ),
            [scan()],
            "The error is the largest among the lowest modes of the eight sectors.",
        ),
    ]
