"""One run of a system, to the end, to collapse, or to a standstill."""

import time
from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np

from bogolon import progress
from bogolon.problems.experiment import CompiledSystem, Experiment, Snapshot, System
from bogolon.problems.sectors import Channel
from bogolon.stepping.loop import Equation, Loop


@dataclass(frozen=True, eq=False)
class Run:
    """Samples at the first of the experiment's times, and why there are no more."""

    status: str  # completed, collapsed or stalled
    end: float  # the time of that
    samples: Snapshot  # each field with time as its first axis
    channels: tuple[Channel, ...]
    info: dict[str, Any]
    work: float  # its evaluations times their `price`
    last: Snapshot | None = None  # of a collapse, at info["followed_until"]


def price(system: System | CompiledSystem, steady: bool) -> float:
    """Of one evaluation. It is about its microseconds, but the same on every machine."""
    size = len(system.y0)
    if isinstance(system, CompiledSystem):  # it solves dense equations, and calls any schedule
        return 1 + size**2 / 20 + 5 * (not steady)
    return getattr(system, "price", 50 + size)


@np.errstate(all="ignore")  # a trial step may leave the ansatz; its NaN gets it rejected
def integrate(
    system: System | CompiledSystem, experiment: Experiment, deadline: float, work: float = inf
) -> Run:
    """`deadline` is a value of time.monotonic(), or inf. `work` bounds that of the `Run`."""
    times, end = experiment.times, float(experiment.times[-1])

    def danger(t: float) -> tuple[float, float]:
        a = experiment.softest(t)
        return -8 * np.pi * a, experiment.collapse_attraction(a)

    def report(t: float) -> None:
        progress.report(f"at t = {experiment.when(t)} of {experiment.when(end)}", t, end)

    equation = system.equation if isinstance(system, CompiledSystem) else Equation(system)
    y0 = np.ascontiguousarray(system.y0, complex)
    watch = getattr(system, "danger", danger), report  # other terms make other collapses
    steady = experiment.steady and not experiment.components  # their danger follows their mix
    loop = Loop(equation, y0, times.tolist(), experiment.rate, steady, *watch, experiment.stops)
    seconds = deadline - time.monotonic() if deadline < inf else inf
    each = price(system, experiment.steady)
    reached, evaluations, rejections, effort = loop.run(seconds, work / each)
    count, collapsed = loop.samples, loop.collapse_time < np.inf

    if isinstance(system, CompiledSystem):
        samples = system.snapshots(slice(count))
        last = system.snapshots(count) if collapsed else None
    else:
        samples = Snapshot(*map(_stacked, zip(*equation.snapshots[:count], strict=True)))
        last = equation.snapshots[count] if collapsed else None
    info = {"evaluations": evaluations, "rejected_steps": rejections}
    info = system.info | info | system.info  # one that takes its own steps has counted them
    if collapsed:
        status, reached, info["followed_until"] = "collapsed", loop.collapse_time, reached
    else:
        status = "completed" if count == len(times) else "stalled"
    return Run(status, reached, samples, system.channels, info, each * effort, last)


def _stacked(values: tuple[Any, ...]) -> Any:
    """Numbers and arrays as one array; anything else, or a series with gaps, as objects."""
    if all(value is None for value in values):
        return None
    if all(isinstance(value, np.ndarray | np.number | float | int) for value in values):
        return np.array(values)
    return np.fromiter(values, object, len(values))
