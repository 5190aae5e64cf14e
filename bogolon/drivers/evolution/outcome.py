"""The `Trajectory` of a refined run, and the verdict on it."""

import logging
from dataclasses import replace
from typing import Any

import numpy as np

from bogolon.drivers.evolution import centre, signals
from bogolon.drivers.evolution.budget import Budget
from bogolon.drivers.evolution.refinement import Refined
from bogolon.errors import ConvergenceError
from bogolon.generated.terms import PARAMETERS
from bogolon.mixture import LENGTHS
from bogolon.model import Model
from bogolon.problems.experiment import Array, Experiment, Snapshot
from bogolon.problems.sectors import Channel
from bogolon.results.functions import measured
from bogolon.results.trajectory import ComponentMotion, EvolveSettings, Signals, Trajectory
from bogolon.results.waves import PartialWaves
from bogolon.units import validity
from bogolon.units.scales import units_of
from bogolon.units.words import moment

log = logging.getLogger("bogolon")


class EvolutionError(ConvergenceError):
    """The tolerance was not reached. `trajectory` is the best run, with its error estimates."""

    trajectory: Trajectory


def trajectory(
    model: Model,
    settings: EvolveSettings,
    experiment: Experiment[Any],
    found: Refined,
    lm: Channel,
    path: Array | None,
) -> Trajectory:
    """`path` is that of a centre of mass which the solver did not see."""
    run, fine = found.run, found.observables
    if path is not None:
        samples = centre.carried(signals.completed(run.samples, run.channels), experiment, path)
        fine = signals.observables(samples, run.channels, lm)
    fine, d = fine | {"t": experiment.times[: len(fine["r2"])]}, model.dimensions
    fine = {name: x[:, :d] if x.ndim > 1 else x for name, x in fine.items()}
    each = [
        {name: fine.pop(f"{name}{j + 1}") for name in ("norm", "rms", "centre")}
        for j in range(len(experiment.components))
    ]
    kept = slice(0, len(fine["t"]), experiment.stride)
    t, collapsed = fine["t"][kept].tolist(), run.status == "collapsed"
    info = run.info | {"runs": found.runs, "central_density_error": found.error.central_density}
    if given := [name for name in ("gaussians", "l_max") if getattr(settings, name) is not None]:
        info["error_excludes"] = given
    if "trap 1" in experiment.schedules:
        info["own_traps"] = True
    if collapsed:
        extrapolated = run.end - info["followed_until"]
        info["collapse_time_error"] = found.error.collapse_time + extrapolated / 3
    others = {term.parameter for term in experiment.terms} - {"a", "trap"}
    numbers = [name for name, x in PARAMETERS.items() if name in others and x.takes == "number"]
    stored: dict[str, Any] = {name: x[kept] for name, x in fine.items()}
    if each:
        numbers, fields = [*LENGTHS], zip(*run.samples.psi[kept], strict=True)
        stored["components"] = tuple(
            ComponentMotion(
                **{name: x[kept] for name, x in own.items()},
                fields=tuple(measured(f, model) for f in psi),
            )
            for own, psi in zip(each, fields, strict=True)
        )
    else:
        stored |= _wave_function(model, run.samples, kept)
    components = tuple(ComponentMotion(**own) for own in each)  # type: ignore[arg-type]

    def schedule(name: str, times: list[float]) -> Array:
        if name != "trap":
            return np.array([experiment.value(name, when) for when in times])
        return np.array([experiment.axes(when) for when in times])[
            :, 0 if run.channels else slice(d)
        ]

    names, every = (
        (*numbers, *experiment.constants),
        {**experiment.schedules, **experiment.constants},
    )
    closer = None
    if experiment.stride > 1:
        driven = (name for name in ("a", "trap", *names) if callable(every[name]))
        closer = Signals(
            **fine,
            components=components,
            error=found.error.samples[: len(fine["t"])],
            driven={name: schedule(name, fine["t"].tolist()) for name in driven},
        )
    return Trajectory(
        model=model,
        settings=settings,
        status=run.status,
        collapse_time=run.end if collapsed else None,
        collapse_sizes=_sizes(run.last, run.channels)[:d] if collapsed and run.last else None,
        error=found.error.samples[kept],
        a=schedule("a", t),
        trap=schedule("trap", t),
        parameters={name: schedule(name, t) for name in names},
        multipole_lm=lm,
        channels=run.channels,
        info=info,
        fine=closer,
        path=None if path is None else path[kept],
        **stored,
    )


def _sizes(last: Snapshot, channels: tuple[Channel, ...]) -> tuple[float, ...]:
    one: list[Any] = [None if x is None else np.array([x]) for x in last._replace(psi=None)]
    found = signals.observables(Snapshot(*one), channels, (0, 0))
    return tuple(np.sqrt(found["rms"] ** 2 - found["centre"] ** 2)[0].tolist())


def _wave_function(model: Model, samples: Snapshot, kept: slice) -> dict[str, Any]:
    """The fields of a `Trajectory` that hold ψ."""
    arrays = {name: getattr(samples, name) for name in ("moments", "amplitudes")}
    arrays["own_widths"] = samples.widths
    found = {name: x[kept].copy() for name, x in arrays.items() if x is not None}
    if samples.psi is None:
        return found
    fields = tuple(measured(psi, model) for psi in samples.psi[kept])
    if not isinstance(fields[0], PartialWaves):
        return found | {"fields": fields}
    r = max((psi.r for psi in fields), key=lambda r: r[-1])
    if all(psi.r[-1] == r[-1] and not psi.chirp for psi in fields):
        return found | {"r": r, "amplitudes": np.array([psi.values for psi in fields])}
    return found | {"r": r, "amplitudes": np.array([f.radial(r) for f in fields]), "fields": fields}


def judge(result: Trajectory, found: Refined, budget: Budget) -> None:
    """Raise unless the tolerance is met, or is missed for a reason that belongs to the result."""
    tol, run = result.settings.tol, found.run
    units = units_of(result.model)
    if result.lost is not None and result.lost[-1] > 1e-3 * tol:
        log.warning(
            "%.2g of the norm has left the cloud, and r2 and the other means leave it out: "
            "--edge closed (absorb=False) keeps it, in a far larger box",
            result.lost[-1],
        )
    if result.converged and found.error.size <= tol:
        return
    times = result.signals.t
    held = times[found.error.samples[: len(times)] <= tol]
    so_far = f"up to t = {moment(units, held[-1])}" if len(held) else "at no sample"
    if run.status == "collapsed" and found.error.size <= tol:
        log.warning("tol is met %s, not in the collapse itself", so_far)
        return
    late = budget.spent
    measured = np.isfinite(found.error.size) and not late
    if measured and result.settings.gaussians and found.worst == "gaussians":
        log.warning(
            "tol is met %s. Later, runs with these Gaussians scatter by up to %.1e, so the "
            "ansatz errs by about that at least: use more --gaussians, or leave it out",
            so_far,
            np.nanmax(result.error),
        )
        return
    if run.status == "stalled":
        reason = run.info.get("stalled_because")
        cause = f"the calculation stalled at t = {moment(units, run.end)}, "
        cause += f"since {reason}" if reason else "without a sign of collapse"
    elif np.isfinite(found.error.size):
        cause = f"the error estimate is {found.error.size:.1e}, mostly from {found.worst}"
    else:
        cause = "no second run confirms this one"
    remedies = ["a shorter --until", "a larger --tol"]
    if late and budget.timed:
        cause, remedies = f"time is up, and {cause}", ["a larger --time-limit", *remedies]
    elif late:
        cause = f"the budget of evaluations is spent, and {cause}"
        remedies.insert(0, "a --time-limit of an hour or more, which replaces that budget")
    if result.settings.method != "fd":
        remedies.append("--method fd")
    elif result.channels and found.worst == "box" and not result.settings.absorb:
        remedies.append("--edge absorbing")
    error = EvolutionError(
        f"{cause}; tol = {tol:g} is met {so_far}. Try {', '.join(remedies[:-1])} or {remedies[-1]}"
    )
    error.trajectory = result
    raise error


def warn_if_dense(result: Trajectory, experiment: Experiment[Any]) -> None:
    """Of the largest n|a|³ in the run, unless it is that of a state, which has had its warning."""
    model, density = result.model, result.signals.central_density
    if units_of(model) is None or density is None:
        return
    times = result.signals.t.tolist()
    names = LENGTHS if result.components else ("a", "a_dd")
    lengths = np.array([max(abs(experiment.value(x, t)) for x in names) for t in times])
    gas = density * lengths**3
    stationary = not result.settings.start.startswith("given")
    before = stationary * density[0] * max(abs(getattr(model, x)) for x in names) ** 3
    if gas[worst := gas.argmax()] > 1.01 * before:
        if result.components:
            then = model.changed(**dict.fromkeys(names, lengths[worst]))
        else:
            then = replace(model, a=lengths[worst], a_dd=0.0)
        validity.warn_extremes([(then, density[worst], 0.0, np.inf)])
