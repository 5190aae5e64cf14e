"""A ground state by pygpe's 3D split-step method in imaginary time, run by a Python that has it.

Its argument is {"trap": [γx, γy, γz], "a": a, "rms": the start's sizes, "points": [3], "box": the
half widths, "stages": [[dt, steps], …]}. The state errs in first order of dt, so the stages' values
are extrapolated to dt = 0. It prints the seconds of the steps, and μ, E and the rms sizes.
pygpe's Hamiltonian is half of bogolon's.
"""

import json
import sys
import time

import numpy as np
from pygpe import scalar


def solve(task: dict) -> dict:
    spacing = tuple(2 * half / n for half, n in zip(task["box"], task["points"], strict=True))
    grid = scalar.Grid(tuple(task["points"]), spacing)
    squares = np.array([grid.x_mesh, grid.y_mesh, grid.z_mesh]) ** 2
    trap, g = np.tensordot(np.square(task["trap"]), squares, 1) / 2, 4 * np.pi * task["a"]
    start, cell = np.exp(-np.tensordot(0.25 / np.square(task["rms"]), squares, 1)), np.prod(spacing)
    psi = scalar.ScalarWavefunction(grid)
    psi.set_wavefunction(start / np.sqrt(cell * np.sum(start**2)) + 0j)
    psi.fft()
    rows, seconds = [], 0.0
    for dt, steps in task["stages"]:
        begin = time.perf_counter()
        for _ in range(steps):
            scalar.step_wavefunction(psi, {"trap": trap, "g": g, "dt": -1j * dt})
        seconds += time.perf_counter() - begin
        psi.ifft()
        share, power = psi.density() * cell, np.abs(psi.fourier_component) ** 2
        one_body = np.sum(power * grid.wave_number) / power.sum() + 2 * np.sum(share * trap)
        contact = g * np.sum(share**2) / cell
        rms = np.sqrt(np.tensordot(squares, share, 3))
        rows.append([one_body + 2 * contact, one_body + contact, *rms])
    limit = np.polyfit([dt for dt, _ in task["stages"]], rows, len(rows) - 1)[-1]
    return {"seconds": seconds, "values": limit.tolist()}


if __name__ == "__main__":
    print(json.dumps(solve(json.loads(sys.argv[1]))))
