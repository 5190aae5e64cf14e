"""SciPy's coefficients of DOP853 as plain data, so that time stepping need not import SciPy."""

from collections.abc import Iterable

import numpy as np
from scipy.integrate import DOP853


def render_tableau() -> str:
    stages = [*DOP853.A, DOP853.B, *DOP853.A_EXTRA]
    tables = {
        "C": ("the time of each stage, as a share of the step", [*DOP853.C, 1, *DOP853.C_EXTRA]),
        "A": ("each stage's weights of the slopes; stage 12 is the step's end", stages),
        "ERRORS": ("those of the estimates of fifth and third order", [DOP853.E5, DOP853.E3]),
        "DENSE": ("those of the interpolant's last four coefficients", DOP853.D),
    }
    lines = ['"""The tableau of DOP853. Generated from scipy.integrate.DOP853: do not edit."""']
    for name, (meaning, rows) in tables.items():
        lines += ["", f"{name} = [  # {meaning}", *(f"    {_row(row)}," for row in rows), "]"]
    return "\n".join(lines) + "\n"


def _row(values: Iterable[float] | float) -> str:
    row = np.asarray(values, float)
    return repr((np.trim_zeros(row, "b") if row.ndim else row).tolist())
