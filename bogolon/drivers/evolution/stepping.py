"""One run of a `System` with SciPy's DOP853, to the end, to collapse, or to a standstill."""

import logging
import time
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.integrate import DOP853

from bogolon.problems.experiment import Array, Experiment, Snapshot, System
from bogolon.problems.sectors import Channel

TEND_EVERY = 6  # steps
PATIENCE = 2000  # steps that together must cover a thousandth of the natural time scale
PROGRESS_SECONDS = 10


@dataclass(frozen=True, eq=False)
class Run:
    """Samples at the first of the experiment's times, and why there are no more."""

    status: str  # completed, collapsed or stalled
    end: float  # the time of that
    samples: Snapshot  # each field with time as its first axis
    channels: tuple[Channel, ...]
    r: Array | None
    info: dict[str, Any]


if not hasattr(
    DOP853, "_estimate_error_norm"
):  # or steps would quietly follow SciPy's default rtol
    raise ImportError("this SciPy has no DOP853._estimate_error_norm: install SciPy 1.17")


class _Stepper(DOP853):
    """Holds the error of ψ in check, not that of parameters on which ψ may barely depend."""

    def __init__(self, system: System, experiment: Experiment) -> None:
        self.system, times = system, experiment.times
        super().__init__(
            system.velocity,
            0.0,
            system.y0,
            times[-1],
            first_step=min(1e-3 / experiment.rate, times[1]),
            max_step=np.inf if experiment.steady else times[1],  # so as not to miss a pulse
        )

    def _estimate_error_norm(self, K: Array, h: float, scale: Array) -> float:
        fifth, third = self.system.squared_sizes(self.y, np.array([self.E5, self.E3]) @ K)
        return abs(h) * fifth / np.sqrt(fifth + 0.01 * third + 1e-300) / self.system.accuracy

    def tend(self) -> None:
        self.y: Array = self.system.tended(self.t, self.y)
        self.f = self.fun(self.t, self.y)


@np.errstate(all="ignore")  # a trial step may leave the ansatz; its NaN gets it rejected
def integrate(system: System, experiment: Experiment, deadline: float) -> Run:
    """`deadline` is a value of time.monotonic()."""
    stepper, times = _Stepper(system, experiment), experiment.times
    samples = [system.observe(0.0, system.y0)]
    density, landmark, steps = system.peak_density(0.0, system.y0), 0.0, 0
    status, end, reported = "completed", float(times[-1]), time.monotonic()
    while stepper.status == "running":
        stepper.step()
        steps, t, now = steps + 1, float(stepper.t), time.monotonic()
        if due := times[len(samples) : np.searchsorted(times, t, "right")].tolist():
            between = stepper.dense_output()
            samples += [system.observe(when, between(when)) for when in due]

        a, before, density = experiment.a(t), density, system.peak_density(t, stepper.y)
        attraction = -8 * np.pi * a * density
        if attraction > experiment.collapse_attraction(a) and density > before:
            # 1/|ψ|² at the peak falls linearly to 0 in the last moments.
            left = min(stepper.step_size * before / (density - before), 10 / attraction)
            if t + left <= times[-1]:
                status, end = "collapsed", float(t + left)
                system.info["followed_until"] = t
                break

        creeping = False
        if steps % PATIENCE == 0:
            creeping, landmark = (t - landmark) * max(experiment.rate, attraction) < 1e-3, t
        if len(samples) < len(times) and (stepper.status == "failed" or creeping or now > deadline):
            status, end = "stalled", t
            break
        if steps % TEND_EVERY == 0:
            stepper.tend()
        if now > reported + PROGRESS_SECONDS:
            logging.getLogger("bogolon").info("at t = %.4g of %.4g", t, times[-1])
            reported = now

    fields: list[Any] = [None if f[0] is None else np.array(f) for f in zip(*samples, strict=True)]
    info = system.info | {"evaluations": stepper.nfev}
    return Run(status, end, Snapshot(*fields), system.channels, system.r, info)
