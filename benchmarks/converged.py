"""The Rydberg series of the 1/r condensate, from Gaussians alone."""

import bogolon
from benchmarks.harness import Table, best_times, deviation, require, seconds, verdict

TOL, TARGET = 1e-7, 1.0


def values(**options: object) -> list[float]:
    options = {"l_max": 6, "modes": 20, "method": "variational"} | options
    result = bogolon.spectrum(bogolon.Model(a=-0.4, monopolar=True), **options)
    state = result.state
    return [state.mu, state.energy, state.r_rms, *(mode.omega for mode in result.modes)]


def run() -> list[Table]:
    error = deviation(values(tol=TOL), values(method="fd", tol=TOL / 100))
    (time,) = best_times(lambda: values(tol=TOL), rounds=3)
    row = "1/r, a = -0.4, l = 0 to 6, 20 modes each", seconds(time), require("modes", error, TOL)
    columns = "Spectrum", "Time", "Error", f"Target: under {seconds(TARGET)}"
    return [Table("The converged variational spectrum", columns, [[*row, verdict(time < TARGET)]])]
