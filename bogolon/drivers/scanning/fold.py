"""Where a scan meets the fold, and its way back along the other branch."""

import logging
from dataclasses import replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from bogolon.drivers import solvers
from bogolon.errors import ConvergenceError, NoStateError
from bogolon.problems.line import Line, Values
from bogolon.results.scan import STATUSES
from bogolon.results.stationary import Critical

log = logging.getLogger("bogolon")


def way_back(line: Line, table: NDArray[np.void]) -> tuple[Line, Values]:
    """The other branch, and the values of `table` at which it exists, from the fold outwards."""
    branch = "excited" if line.settings.branch == "ground" else "ground"
    exists = ~past_fold(line, table) & (_attractive(line, table) | (branch == "ground"))
    values = table["value"][exists]
    return _on_branch(line, branch), values[line.towards_fold(values)[::-1]]


def past_fold(line: Line, table: NDArray[np.void]) -> NDArray[np.bool_]:
    return (table["status"] == STATUSES.index("no-state")) & _attractive(line, table)


def locate(line: Line, table: NDArray[np.void]) -> Critical | None:
    """The fold. In a scan of the trap it has to lie between two of the points."""
    line = _on_branch(line, "ground")

    @cache
    def critical(value: float) -> Critical:
        return solvers.critical(line.at(value), line.settings)

    try:
        if line.parameter == "a":
            return critical(0.0)
        from scipy.optimize import brentq

        weak = table["value"][table["status"] == STATUSES.index("ok")]
        strong = table["value"][past_fold(line, table)]
        if not (len(weak) and len(strong)):
            return None
        ends = float(weak.max()), float(strong.min())

        def margin(trap: float) -> float:
            return line.model.a - critical(trap).a_crit

        if margin(ends[0]) * margin(ends[1]) > 0:
            # Either one end is the fold, within its error, or a state is missing for another cause.
            near = critical(min(ends, key=lambda trap: abs(margin(trap))))
            return near if abs(near.a_crit - line.model.a) <= line.settings.tol else None
        return critical(brentq(margin, *ends, xtol=1e-300, rtol=line.settings.tol / 100))
    except (ConvergenceError, NoStateError) as error:
        log.warning("the scan is complete, but its fold was not located: %s", error)
        return None


def _attractive(line: Line, table: NDArray[np.void]) -> NDArray[np.bool_]:
    return (table["value"] if line.parameter == "a" else np.full(len(table), line.model.a)) < 0


def _on_branch(line: Line, branch: str) -> Line:
    return replace(line, settings=replace(line.settings, branch=branch))
