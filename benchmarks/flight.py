"""Time of flight: the expanding basis against pygpe's fixed 3D grid, at equal accuracy.

pygpe is used if this Python has it, or the one that PYGPE_PYTHON names.
"""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

import bogolon
from benchmarks.harness import Table, best_times, deviation, pygpe, ratio, require, seconds, verdict
from bogolon.drivers.evolution import clouds, request
from bogolon.fd.general import driver
from bogolon.fd.general.propagation.ladder import ladder
from bogolon.problems.experiment import Experiment
from bogolon.problems.settings import Settings
from bogolon.stepping.run import Run, integrate

A, SAMPLES, TOL, TARGET = 100, 4, 1e-4, 100
METHODS = "fd", "auto"


class Flight(NamedTuple):
    """With the cheapest split-step settings that a search found to meet the tolerance."""

    trap: tuple[float, ...]
    until: float
    points: tuple[int, int, int]
    reach: tuple[float, float, float]  # half the box
    steps: int
    pace: float  # they are even in log(1 + pace t), so they lengthen as the cloud thins

    @property
    def model(self) -> bogolon.Model:
        return bogolon.Model(trap=self.trap, a=A)


FLIGHTS = (
    Flight((1, 0.3), 3, (70, 70, 28), (24, 24, 19.2), 37, 6),
    Flight((1, 0.7, 0.3), 3, (70, 54, 28), (23.7, 21, 18.7), 37, 6),
    Flight((1, 0.3), 6, (140, 140, 48), (49, 49, 30.7), 48, 3),
)


def call(flight: Flight, method: str, tol: float = TOL) -> bogolon.Trajectory:
    return bogolon.evolve(
        flight.model, flight.until, samples=SAMPLES, trap=0, method=method, tol=tol
    )


def one_run(flight: Flight, exact: bogolon.Trajectory) -> Callable[[], Run]:
    """The steps alone, in the least basis and with the loosest step control that will do."""
    start = clouds.of_state(driver.spectrum(flight.model, Settings(method="fd", tol=TOL, modes=0)))
    times = np.linspace(0, flight.until, SAMPLES)
    experiment = Experiment(vars(flight.model) | {"trap": (0.0, 0.0)}, times, start=start)
    for tol in TOL * 2.0 ** np.arange(4, -12, -1):
        settings = request.settings(flight.until, SAMPLES, "fd", None, None, tol)
        system = ladder(experiment, settings).build(functions=0)
        work = partial(integrate, system, experiment, np.inf)
        for system.accuracy in TOL * np.array([3, 1, 0.3, 0.1, 0.01]):
            done = work()
            if done.status == "completed" and deviation(sizes_of(done), exact.rms) <= TOL:
                return work
    raise SystemExit(f"no basis reaches {TOL:.0e}")


def sizes_of(done: Run) -> np.ndarray:
    return np.sqrt(done.samples.second.diagonal(axis1=1, axis2=2))


def split_step(flight: Flight, psi) -> dict | None:
    """pygpe's seconds and sizes. It is handed the exact start."""
    spacings = 2 * np.divide(flight.reach, flight.points)
    axes = [dx * np.arange(-n // 2, n // 2) for dx, n in zip(spacings, flight.points, strict=True)]
    marks, steps = np.log1p(flight.pace * np.linspace(0, flight.until, SAMPLES)), []
    for first, last in pairwise(marks):
        count = round(flight.steps * (last - first) / marks[-1])
        steps.append((np.diff(np.exp(np.linspace(first, last, count + 1))) / flight.pace).tolist())
    mesh = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    task = {"spacings": spacings.tolist(), "a": A, "steps": steps}
    return pygpe("pygpe_flight.py", task, lambda: psi(mesh))


def rows(flight: Flight) -> list[list[str]]:
    exact = call(flight, "fd", TOL / 100)
    works = [one_run(flight, exact), *(partial(call, flight, method) for method in METHODS)]
    done, named, chosen = (work() for work in works)
    rms, functions = sizes_of(done), done.info["functions"]
    names = (
        f"one run, {' × '.join(map(str, functions))} functions",
        "`evolve`, `--method fd`",
        f"`evolve`, default method ({chosen.settings.method})",
    )
    case = f"trap {flight.trap}, t = {flight.until}"
    peer, found = split_step(flight, exact.fields[0]), []
    if peer:
        miss = require("pygpe", deviation(peer["rms"], exact.rms[1:]), TOL)
        grid = f"pygpe, {' × '.join(map(str, flight.points))} points"
        found.append([case, grid, seconds(peer["seconds"]), miss, ""])
    times = best_times(*works, rounds=1, span=2)
    for name, sizes, time in zip(names, (rms, named.rms, chosen.rms), times, strict=True):
        gain = peer["seconds"] / time if peer else None
        gained = f"{ratio(gain)}, {verdict(gain >= TARGET)}" if gain else "pygpe is not installed"
        found.append(
            [case, name, seconds(time), require(name, deviation(sizes, exact.rms), TOL), gained]
        )
    return found


def run() -> list[Table]:
    return [
        Table(
            "A time of flight, with the rms sizes to 1e-4",
            ("Case", "Solver", "Time", "Error", f"pygpe over this (target: {TARGET}×)"),
            [row for flight in FLIGHTS for row in rows(flight)],
            f"A Thomas-Fermi cloud with a = {A}; a radial trap period is t = π. pygpe and the one "
            "run are handed their start and the cheapest settings found that meet the accuracy, "
            "and only their steps are timed. `evolve` also finds the stationary state, chooses a "
            "basis, and repeats the run to estimate its error. "
            "Errors are against `--method fd` at a hundredth of the tolerance.",
        )
    ]
