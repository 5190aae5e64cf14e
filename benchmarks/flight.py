"""Time of flight: the expanding basis against pygpe's fixed 3D grid, at equal accuracy.

pygpe is used if this Python has it, or the one that PYGPE_PYTHON names.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

import bogolon
from benchmarks.harness import Table, best_times, deviation, pygpe, ratio, require, seconds

A, SAMPLES, TOL = 100, 4, 1e-4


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


def call(flight: Flight, tol: float = TOL) -> bogolon.Trajectory:
    return bogolon.evolve(flight.model, flight.until, samples=SAMPLES, trap=0, tol=tol)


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


def row(flight: Flight) -> list[str]:
    exact = call(flight, TOL / 100)
    require("evolve", deviation(call(flight).rms, exact.rms), TOL)
    (time,) = best_times(lambda: call(flight), rounds=1, span=2)
    ours = [f"trap {flight.trap}, t = {flight.until}", seconds(time)]
    if not (peer := split_step(flight, exact.fields[0])):
        return [*ours, "not installed", "", ""]
    require("pygpe", deviation(peer["rms"], exact.rms[1:]), TOL)
    grid = " × ".join(map(str, flight.points))
    return [*ours, seconds(peer["seconds"]), grid, ratio(peer["seconds"] / time)]


def run() -> list[Table]:
    title = f"A Thomas-Fermi cloud with a = {A} in flight, with the rms sizes to 1e-4"
    columns = "Case", "`evolve`", "pygpe", "Its grid", "Ratio"
    return [Table(title, columns, [row(flight) for flight in FLIGHTS])]
