"""Time of flight: the expanding basis against pygpe's fixed 3D grid, at equal accuracy.

pygpe is used if this Python has it, or the one that PYGPE_PYTHON names.
"""

import json
import os
import subprocess
import sys
from functools import partial
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

import bogolon
from benchmarks.harness import Table, best_times, deviation, ratio, require, seconds, verdict
from bogolon.drivers.evolution import clouds, request
from bogolon.fd.anisotropic.propagation.ladder import ladder
from bogolon.problems.experiment import Experiment
from bogolon.stepping.run import integrate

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


def one_run(flight: Flight, start, tol: float):
    """The first rung at this tolerance, with the choice of its basis."""
    times = np.linspace(0, flight.until, SAMPLES)
    experiment = Experiment(vars(flight.model) | {"trap": (0.0, 0.0)}, times, start=start)
    settings = request.settings(flight.until, SAMPLES, "fd", None, None, tol)
    done = integrate(ladder(experiment, settings).build(functions=0), experiment, np.inf)
    return np.sqrt(done.samples.second.diagonal(axis1=1, axis2=2)), done.info["functions"]


def split_step(flight: Flight, psi) -> dict | None:
    """pygpe's seconds and sizes. It is handed the exact start."""
    if not (python := os.environ.get("PYGPE_PYTHON") or (find_spec("pygpe") and sys.executable)):
        return None
    spacings = 2 * np.divide(flight.reach, flight.points)
    axes = [dx * np.arange(-n // 2, n // 2) for dx, n in zip(spacings, flight.points, strict=True)]
    marks, steps = np.log1p(flight.pace * np.linspace(0, flight.until, SAMPLES)), []
    for first, last in pairwise(marks):
        count = round(flight.steps * (last - first) / marks[-1])
        steps.append((np.diff(np.exp(np.linspace(first, last, count + 1))) / flight.pace).tolist())
    with TemporaryDirectory() as folder:
        mesh = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
        np.save(path := Path(folder, "psi.npy"), psi(mesh))
        task = {"psi": str(path), "spacings": spacings.tolist(), "a": A, "steps": steps}
        script = Path(__file__).parent / "peers" / "pygpe_flight.py"
        return json.loads(subprocess.check_output([python, script, json.dumps(task)]))


def rows(flight: Flight) -> list[list[str]]:
    exact = call(flight, "fd", TOL / 100)
    start = clouds.of_state(bogolon.spectrum(flight.model, method="fd", modes=1, tol=TOL))
    tols = (tol for tol in TOL * 2.0 ** np.arange(4, -12, -1))
    tol = next(tol for tol in tols if deviation(one_run(flight, start, tol)[0], exact.rms) <= TOL)
    works = [partial(one_run, flight, start, tol), *(partial(call, flight, m) for m in METHODS)]
    (rms, functions), named, chosen = (work() for work in works)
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
    times = best_times(*works, rounds=1, span=1)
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
            "run are handed their start, and the cheapest settings found that meet the accuracy. "
            "`evolve` also finds the stationary state, and repeats the run to estimate its error. "
            "Errors are against `--method fd` at a hundredth of the tolerance.",
        )
    ]
