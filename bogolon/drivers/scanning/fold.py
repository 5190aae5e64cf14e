"""Where a scan meets the collapse, and its way back along the other branch."""

import logging
from dataclasses import replace
from functools import cache
from math import exp
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bogolon.drivers import methods
from bogolon.drivers.sizes import droplets
from bogolon.drivers.sizes.collapse import at_root, moved
from bogolon.drivers.sizes.root import LevelsOff
from bogolon.drivers.sizes.search import ASIDE, Search, Trial
from bogolon.errors import ConvergenceError, InputError, NoStateError
from bogolon.mixture import Mixture
from bogolon.problems.line import Line, Values
from bogolon.results.rows import STATUSES
from bogolon.results.stationary import Critical

log = logging.getLogger("bogolon")


def way_back(line: Line, table: NDArray[np.void]) -> tuple[Line, Values]:
    """The other branch, and the values of `table` at which it exists, from the fold outwards."""
    branch = "excited" if line.settings.branch == "ground" else "ground"
    exists = ~past_fold(line, table) & (_attractive(line, table) | (branch == "ground"))
    values = table["value"][exists]
    return _on_branch(line, branch), values[line.towards_fold(values)[::-1]]


def collapsed(line: Line, table: NDArray[np.void]) -> NDArray[np.bool_]:
    """The points beyond the critical one: past the fold, or past an angular roton's softening."""
    round_and_harmonic = line.model.symmetry == "spherical" and line.model.harmonic
    round_and_harmonic &= not line.model.mixed  # two components may slide apart
    angular = not round_and_harmonic and line.settings.branch == "ground"
    return past_fold(line, table) | (angular & (table["fastest_growth"] > 0))


def locate(line: Line, table: NDArray[np.void]) -> Critical | None:
    """The critical point. Unless a is what varies, it has to lie between two of the points."""
    if line.model.nodal:  # its windows of instability have many edges
        return None
    beyond, line = collapsed(line, table), _on_branch(line, "ground")
    tol = line.settings.tol

    @cache
    def critical(value: float, tol: float) -> Critical:
        return methods.critical(line.at(value), replace(line.settings, tol=tol))

    def margin(value: float) -> float:
        return line.at(value).a - critical(value, tol).a_crit

    def on_line(value: float) -> Critical:
        """From a value at which the margin is about 0, to the tolerance in that value."""

        def solve(x: float, tol: float) -> Trial:
            at = value * exp(x)
            fold, model = critical(at, tol), line.at(at)
            return Trial(at, model.a - fold.a_crit, fold.error, moved(fold, model))

        key = "particles_error" if line.parameter == "atoms" else f"{line.parameter}_error"
        if not value:  # an end of the range, with nothing to be relative to
            return moved(critical(value, tol), line.at(value))
        slope = value * (margin(ends[1]) - margin(ends[0])) / (ends[1] - ends[0])
        try:
            found = Search(solve, tol).settled(0.0, slope, reach=ASIDE)
        except LevelsOff:
            raise ConvergenceError("the line only grazes it") from None
        if found.excess > 1:
            log.warning("the fold misses the tolerance: it holds to %.1e", found.excess * tol)
        return at_root(found, tol, key)

    try:
        if isinstance(line.model, Mixture):
            return _of_mixture(line, table["value"], beyond)
        if line.parameter == "a":
            return droplets.critical(line.at(0.0), line.settings)
        from scipy.optimize import brentq

        known = np.flatnonzero(beyond | (table["status"] == STATUSES.index("ok")))
        known = known[line.towards_fold(table["value"][known])]
        if not len(changes := np.flatnonzero(np.diff(beyond[known]))):
            return None
        ends = table["value"][known[changes[0] : changes[0] + 2]].tolist()
        if margin(ends[0]) * margin(ends[1]) > 0:
            # Either one end is the fold, within its error, or a state is missing for another cause.
            near = min(ends, key=lambda value: abs(margin(value)))
            return on_line(near) if abs(margin(near)) <= tol else None
        return on_line(brentq(margin, *ends, xtol=1e-300, rtol=tol / 100))
    except (ConvergenceError, NoStateError) as error:
        log.warning("the scan is complete, but its fold was not located: %s", error)
    except InputError as error:  # `critical` does not serve this model, so nothing is amiss
        log.debug("the scan has no critical point: %s", error)
    return None


def _of_mixture(line: Line, values: Values, beyond: NDArray[np.bool_]) -> Critical | None:
    """The sign of a12 tells `critical` whether it separates or collapses."""
    if line.parameter != getattr(line.model, "vary", None) or beyond.all() or not beyond.any():
        return None
    found = methods.critical(line.at(values[beyond][0].item()), line.settings)
    return found if values.min() <= found.a_crit <= values.max() else None


def past_fold(line: Line, table: NDArray[np.void]) -> NDArray[np.bool_]:
    return (table["status"] == STATUSES.index("no-state")) & _attractive(line, table)


def _attractive(line: Line, table: NDArray[np.void]) -> NDArray[np.bool_]:
    """Whether the contact and dipolar terms together attract in some direction, or e(n) may."""
    if isinstance(line.model, Mixture):
        models: Any = map(line.at, table["value"].tolist())
        return np.array([model.attracts for model in models], bool)
    values: dict[str, Any] = {
        "a": line.model.a,
        "a_dd": line.model.a_dd,
        line.parameter: table["value"],
    }
    dipolar = np.maximum(values["a_dd"], -2 * values["a_dd"])
    return np.broadcast_to((values["a"] < dipolar) | bool(line.model.local), len(table))


def _on_branch(line: Line, branch: str) -> Line:
    return replace(line, settings=replace(line.settings, branch=branch))
