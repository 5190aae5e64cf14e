"""A released condensate in pygpe's 3D split-step Fourier method, run by a Python that has pygpe.

Its argument is {"psi": FILE, "spacings": [dx, dy, dz], "a": a, "steps": [[dt, …], …]}. It prints
the seconds, and the rms sizes after each list of steps. Only the steps are timed. pygpe's
Hamiltonian is half of bogolon's, so its time runs twice as far.
"""

import json
import sys
import time

import numpy as np
from pygpe import scalar


def main(task: dict) -> None:
    start = np.load(task["psi"])
    grid = scalar.Grid(start.shape, tuple(task["spacings"]))
    psi = scalar.ScalarWavefunction(grid)
    psi.set_wavefunction(start)
    psi.fft()
    rows, seconds = [], 0.0
    for steps in task["steps"]:
        begin = time.perf_counter()
        for dt in steps:
            scalar.step_wavefunction(psi, {"trap": 0.0, "g": 4 * np.pi * task["a"], "dt": 2 * dt})
        seconds += time.perf_counter() - begin
        psi.ifft()
        share = psi.density() / psi.density().sum()
        meshes = grid.x_mesh, grid.y_mesh, grid.z_mesh
        rows.append([float(np.sum(share * x**2)) ** 0.5 for x in meshes])
    print(json.dumps({"seconds": seconds, "rms": rows}))


if __name__ == "__main__":
    main(json.loads(sys.argv[1]))
