"""The spectrum of a vortex, against that of the ground state in the same trap."""

from dataclasses import replace
from time import process_time

import bogolon
from benchmarks.harness import Table, best_times, deviation, ratio, require, seconds, verdict

TOL, TARGET = 1e-6, 3.0
MODELS = {
    "trap (1, 0.5), a = 8": bogolon.Model(a=8, trap=(1, 0.5)),
    "trap (1, 0.2), a = 30": bogolon.Model(a=30, trap=(1, 0.2)),
    "trap (1, 2), a = 35": bogolon.Model(a=35, trap=(1, 2)),
    "trap (1, 4), a = 5, a_dd = 4": bogolon.Model(a=5, trap=(1, 4), a_dd=4),
}


def values(model: bogolon.Model, tol: float = TOL) -> list[float]:
    """Ten sectors either way, since a vortex has those of negative m too."""
    result = bogolon.spectrum(model, m_max=2 if model.charge else 4, modes=4, tol=tol)
    return [result.state.mu, *(mode.omega for mode in result.modes)]


def row(name: str, ground: bogolon.Model) -> list[object]:
    vortex = replace(ground, charge=1)
    error = max(deviation(values(x), values(x, TOL / 100)) for x in (ground, vortex))
    times = best_times(lambda: values(ground), lambda: values(vortex), span=3, clock=process_time)
    slower = times[1] / times[0]
    cells = *map(seconds, times), require(name, error, TOL)
    return [name, *cells, f"{ratio(slower)}, {verdict(slower <= TARGET)}"]


def run() -> list[Table]:
    columns = "Model", "Ground state", "Vortex", "Error", f"Target: at most {ratio(TARGET)}"
    note = (
        "CPU time of whole calls. The vortex's includes its verdict on stability, and the ground "
        "state that `critical_rotation` needs. Errors are against a hundredth of the tolerance."
    )
    rows = [row(*item) for item in MODELS.items()]
    return [Table("A state and 40 modes to 1e-6, with and without charge 1", columns, rows, note)]
