"""`evolve`: a condensate in time, by either method."""

import logging
import time
from collections.abc import Iterable
from dataclasses import replace
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bogolon.drivers.evolution import request, starts
from bogolon.drivers.evolution.refinement import Refined, multipole, refine
from bogolon.errors import ConvergenceError, InputError
from bogolon.model import LARGEST_PARAMETER, Model, require_model
from bogolon.problems.experiment import Experiment, Start
from bogolon.problems.sectors import Channel
from bogolon.results.trajectory import EvolveSettings, Trajectory
from bogolon.runtime.spec import HIGHEST_L, flow_spec
from bogolon.validation import number

METHODS = {
    "variational": "bogolon.variational.dynamics.ladder",
    "fd": "bogolon.fd.radial.propagation",
}
FEWEST_INTERVALS = 32  # at which runs are compared, however few samples are asked for
TIME_LIMIT = 300.0


class EvolutionError(ConvergenceError):
    """The tolerance was not reached. `trajectory` is the best run, with its error estimates."""

    trajectory: Trajectory


def evolve(
    model: Model,
    until: float,
    *,
    samples: int = 101,
    a: request.Schedule | None = None,
    trap: request.Schedule | None = None,
    imprint: tuple[int, int, complex] | None = None,
    mode: tuple[int, int, int, complex] | None = None,
    z: ArrayLike | None = None,
    channels: Iterable[Channel] | None = None,
    branch: str = "ground",
    method: str = "variational",
    gaussians: int | None = None,
    l_max: int | None = None,
    tol: float | None = None,
    time_limit: float = TIME_LIMIT,
) -> Trajectory:
    """Follow the model's stationary state, or `z`, from t = 0 to `until` or to its collapse.

    `a` and `trap` replace the model's from t = 0 on: numbers, or functions of time.
    `imprint` = (L, M, eps) multiplies ψ by 1 + eps r^L Y_LM, and `mode` = (l, m, n, eps) adds a
    Bogoliubov mode; both normalise. `z` is laid out as for Flow(model, gaussians, l_max, channels).

    `tol` bounds the error of the observables, apart from that of a given `gaussians` or `l_max`.
    If it is not met within `time_limit` seconds, an EvolutionError holds the best trajectory.
    """
    require_model(model)
    settings = request.settings(until, samples, method, gaussians, l_max, tol)
    deadline = time.monotonic() + number("time_limit", time_limit, 1e-3, 1e9)
    a_at = request.schedule("a", model.a if a is None else a, -LARGEST_PARAMETER)
    trap_at = request.schedule("trap", model.trap if trap is None else trap, 0)
    if sum(given is not None for given in (imprint, mode, z)) > 1:
        raise InputError("give only one of imprint, mode and z")
    if z is None and channels is not None:
        raise InputError("channels describes the layout of z: give z too, or leave it out")
    if z is None:
        start, lm, settings = _kicked_state(model, settings, branch, imprint, mode)
    else:
        start, lm, settings = _given_state(settings, z, channels)

    stride = -(-FEWEST_INTERVALS // (settings.samples - 1))
    times = np.linspace(0, settings.until, stride * (settings.samples - 1) + 1)
    times[::stride] = np.linspace(0, settings.until, settings.samples)
    schedules = vars(model) | {"a": a_at if callable(a) else a_at(0)}
    schedules["trap"] = trap_at if callable(trap) else trap_at(0)
    experiment = Experiment(schedules, times, start=start, stride=stride)
    ladder = import_module(METHODS[settings.method]).ladder(experiment, settings)
    found = refine(ladder, experiment, lm, settings.tol, deadline)
    trajectory = _trajectory(model, settings, experiment, found, lm, stride)
    _judge(trajectory, found, late=time.monotonic() > deadline)
    return trajectory


def _kicked_state(
    model: Model, settings: EvolveSettings, branch: str, imprint: Any, mode: Any
) -> tuple[Start, Channel, EvolveSettings]:
    """The start, the multipole to watch, and the settings with the start in words."""
    if settings.method == "fd" and settings.gaussians:
        raise InputError("--gaussians needs --method variational")
    imprint = None if imprint is None else request.kick("imprint", imprint, settings)
    mode = None if mode is None else request.kick("mode", mode, settings)
    l, m, n, eps = mode or (0, 0, 0, 0)
    tol = float(np.clip(1e-3 * settings.tol, 1e-10, 1e-7))
    options = {"method": settings.method, "branch": branch, "l_max": l, "modes": n + 1, "tol": tol}
    try:
        start, spectrum = starts.stationary(model, settings.gaussians, **options)
    except ConvergenceError as error:
        raise ConvergenceError(
            f"the stationary state to start from needs tol / 1000, and {error}"
        ) from None
    words, lm = f"{spectrum.settings.branch} state", (2, 0)
    if imprint:
        start, lm = starts.imprinted(start, *imprint), imprint[:2]
        words += " times (1 + ({2:g}) r^{0} Y_{0},{1})".format(*imprint)
    if mode:
        start, lm = starts.excited(start, spectrum, l, m, n, eps), (l, m)
        words += f" plus ({eps:g}) times the mode l = {l}, m = {m}, n = {n}"
    return start, lm, replace(settings, start=words)


def _given_state(
    settings: EvolveSettings, z: ArrayLike, channels: Iterable[Channel] | None
) -> tuple[Start, Channel, EvolveSettings]:
    if settings.gaussians is None:
        raise InputError("z needs the ansatz that it is for: give gaussians, and l_max if it has d")
    highest = settings.l_max if settings.l_max is not None else HIGHEST_L * (channels is not None)
    spec = flow_spec(highest, channels)
    start = starts.from_parameters(z, settings.gaussians, spec.channels)
    R = start.samples[2]
    kept = [0, *(c for c in range(1, len(R)) if R[c].any())]
    occupied = tuple(start.channels[c] for c in kept)
    lm, settings = (*occupied, (2, 0))[1], replace(settings, start="given z", l_max=spec.l_max)
    if settings.method == "variational":
        return start, lm, settings
    if any(m for _, m in occupied):
        raise InputError("method='fd' holds only m = 0, and this z has a d with m ≠ 0")
    axial = Start(occupied, lambda r: start.radial(r)[kept], start.core, start.extent)
    return axial, lm, replace(settings, gaussians=None, l_max=None)


def _trajectory(
    model: Model,
    settings: EvolveSettings,
    experiment: Experiment,
    found: Refined,
    lm: Channel,
    stride: int,
) -> Trajectory:
    run = found.run
    kept = slice(0, len(run.samples.moments), stride)
    samples: dict[str, Any] = run.samples._asdict()
    samples = {name: x if x is None else x[kept] for name, x in list(samples.items())[:6]}
    t, collapsed = experiment.times[kept], run.status == "collapsed"
    info = run.info | {"runs": found.runs}
    if given := [name for name in ("gaussians", "l_max") if getattr(settings, name) is not None]:
        info["error_excludes"] = given
    if collapsed:
        extrapolated = run.end - info["followed_until"]
        info["collapse_time_error"] = found.error.collapse_time + extrapolated / 3
    return Trajectory(
        model=model,
        settings=settings,
        status=run.status,
        collapse_time=run.end if collapsed else None,
        t=t,
        multipole=multipole(run, lm)[kept],
        error=found.error.samples[kept],
        a=np.array([experiment.a(when) for when in t.tolist()]),
        trap=np.array([experiment.trap(when) for when in t.tolist()]),
        multipole_lm=lm,
        channels=run.channels,
        info=info,
        r=run.r,
        **samples,
    )


def _judge(trajectory: Trajectory, found: Refined, late: bool) -> None:
    """Raise unless the tolerance is met, or is missed for a reason that belongs to the result."""
    if trajectory.converged and found.error.size <= trajectory.settings.tol:
        return
    tol, run = trajectory.settings.tol, found.run
    held = trajectory.t[trajectory.error <= tol]
    so_far = f"up to t = {held[-1]:.4g}" if len(held) else "at no sample"
    if run.status == "collapsed" and found.error.size <= tol:
        logging.getLogger("bogolon").warning("tol is met %s, not in the collapse itself", so_far)
        return
    measured = np.isfinite(found.error.size) and not late
    if measured and trajectory.settings.gaussians and found.worst == "gaussians":
        logging.getLogger("bogolon").warning(
            "tol is met %s. Later, runs with these Gaussians scatter by up to %.1e, so the "
            "ansatz errs by about that at least: use more --gaussians, or leave it out",
            so_far,
            np.nanmax(trajectory.error),
        )
        return
    if run.status == "stalled":
        cause = f"the calculation stalled at t = {run.end:.4g}, without a sign of collapse"
    elif np.isfinite(found.error.size):
        cause = f"the error estimate is {found.error.size:.1e}, mostly from {found.worst}"
    else:
        cause = "no second run confirms this one"
    remedies = ["a larger --time-limit"] * late + ["a shorter --until", "a larger --tol"]
    remedies += ["--method fd"] * (trajectory.settings.method != "fd")
    error = EvolutionError(
        f"{'time is up, and ' * late}{cause}; tol = {tol:g} is met {so_far}. "
        f"Try {', '.join(remedies[:-1])} or {remedies[-1]}"
    )
    error.trajectory = trajectory
    raise error
