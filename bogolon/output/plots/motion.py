"""Panels of trajectories. They draw the fine samples, so that no oscillation is aliased."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from bogolon.errors import InputError
from bogolon.output.plots import labels
from bogolon.output.plots.scales import SPAN, logarithmic
from bogolon.output.plots.style import GUIDE, SHARED, colour, legend_above
from bogolon.results.trajectory import Trajectory
from bogolon.validation import choice

Reals = NDArray[np.float64]


def time_axis(ax: Axes, result: Trajectory) -> float:
    """Label it, and return the factor to its unit."""
    return labels.scale(ax.xaxis, result.model, "time", "$t$", of=result.signals.t)


def mark_end(ax: Axes, result: Trajectory) -> None:
    unit, last = time_axis(ax, result), result.signals.t[-1]
    ax.update_datalim([(0, 1), (unit * last, 1)], updatey=False)  # a curve may have gaps
    settings = result.settings
    held = settings.drive_for != settings.until and settings.drive_for
    for name, when, dashes in ("hold", held, ":"), ("release", result.release_time, "--"):
        if when and when < last:
            words = f"{name} at {labels.reading(ax.xaxis, unit * when)}"
            ax.axvline(unit * when, color="gray", ls=dashes, lw=0.6, label=words, gid=SHARED)
    if (end := result.collapse_time) is not None:
        words = f"collapse at {labels.reading(ax.xaxis, unit * end)}"
        ax.axvline(unit * end, color="gray", linewidth=0.6, label=words, gid=SHARED)
    else:
        ax.margins(x=0)


def _draw(ax: Axes, result: Trajectory, curves: dict[str, Reals], label: str = "") -> None:
    """Curves by name, over the fine samples or the user's."""
    unit = time_axis(ax, result)
    drawn = sum(line.get_gid() == "signal" for line in ax.lines)
    for index, (name, values) in enumerate(curves.items(), drawn):
        t = result.t if len(values) == len(result.t) else result.signals.t
        style: dict[str, Any] = {"color": colour(index), "gid": "signal", "ms": 3}
        style |= {"marker": "." * (len(t) < 30), "lw": 0.5 if len(t) > 1000 else None}
        ax.plot(unit * t, values, label=", ".join(filter(None, [label, name])), **style)
    mark_end(ax, result)
    legend_above(ax)


def _signal(result: Trajectory, name: str) -> Any:
    if (values := getattr(result.signals, name)) is None:
        raise InputError(f"this trajectory comes from a file without {name}: compute it again")
    return values


def _by_axis(values: Reals) -> dict[str, Reals]:
    """Each distinct column once, named for all the axes that share it."""
    found: dict[int, list[str]] = {}
    for axis, column in enumerate(values.T):
        same = (i for i in found if np.allclose(values[:, i], column, 0, 1e-7 * abs(values).max()))
        found.setdefault(next(same, axis), []).append(f"${'xyz'[axis]}$")
    return {", ".join(names) * (len(found) > 1): values[:, i] for i, names in found.items()}


def _each(result: Trajectory, curves: Callable[[Any], dict[str, Reals]]) -> dict[str, Reals]:
    """Those of the gas, or else of each of its components."""
    return {
        ", ".join(filter(None, [f"component {j}", name])): values
        for j, own in enumerate(result.signals.components, 1)
        for name, values in curves(own).items()
    } or curves(result.signals)


def r2(ax: Axes, result: Trajectory, label: str = "") -> None:
    values, symbol = result.signals.r2, r"$\langle r^2 \rangle$"
    unit = labels.scale(ax.yaxis, result.model, "mean_square_radius", symbol, of=values)
    _draw(ax, result, {"": unit * values}, label)


def multipole(ax: Axes, result: Trajectory, label: str = "") -> None:
    values = result.signals.multipole
    unit = labels.multipole(ax.yaxis, result.model, *result.multipole_lm, values)
    _draw(ax, result, {"": unit * values}, label)


def sizes(ax: Axes, result: Trajectory, label: str = "") -> None:
    """About the centre of mass."""
    values = result.signals.sizes
    unit = labels.scale(ax.yaxis, result.model, "radius", "rms size", of=values)
    logarithmic(ax, values.T)
    _draw(ax, result, _each(result, lambda x: _by_axis(unit * x.sizes)), label)


def aspect(ax: Axes, result: Trajectory, label: str = "") -> None:
    values = result.signals.aspect_ratio
    ax.set_ylabel(f"size along $x$ / size along ${'xyz'[result.model.dimensions - 1]}$")
    logarithmic(ax, [values], SPAN)
    if values.min() < 1 < values.max():
        ax.axhline(1, **GUIDE)
    _draw(ax, result, {"": values}, label)


def centre(ax: Axes, result: Trajectory, label: str = "") -> None:
    values = np.vstack([_signal(result, "centre"), *(x.centre for x in result.components)])
    unit = labels.scale(ax.yaxis, result.model, "radius", "centre of mass", of=values)
    moving = np.flatnonzero(abs(values).max(axis=0) >= 1e-9 * abs(values).max())
    curves = _each(result, lambda x: {f"${'xyz'[i]}$": unit * x.centre[:, i] for i in moving})
    _draw(ax, result, curves, label)


def scissors(ax: Axes, result: Trajectory, label: str = "") -> None:
    values, symbol = _signal(result, "xz"), r"$\langle xz \rangle$"
    unit = labels.scale(ax.yaxis, result.model, "mean_square_radius", symbol, of=values)
    _draw(ax, result, {"": unit * values}, label)


def central_density(ax: Axes, result: Trajectory, label: str = "") -> None:
    values = _signal(result, "central_density")
    unit = labels.density(ax.yaxis, result.model, values[:1], "central ")
    logarithmic(ax, [values], SPAN)
    _draw(ax, result, {"": unit * values}, label)


def lost(ax: Axes, result: Trajectory, label: str = "") -> None:
    ax.set_ylabel("fraction that has left")
    _draw(ax, result, {"": _signal(result, "lost")}, label)


def norm(ax: Axes, result: Trajectory, label: str = "") -> None:
    ax.set_ylabel("fraction that remains")
    _draw(ax, result, _each(result, lambda x: {"": x.norm}), label)


def energy(ax: Axes, result: Trajectory, label: str = "") -> None:
    values = result.signals.energy
    unit = labels.scale(ax.yaxis, result.model, "energy_per_particle", "$E$", of=values)
    _draw(ax, result, {"": unit * values}, label)


def schedules(result: Trajectory) -> dict[str, Reals]:
    """At the fine samples, if they change with time."""
    return {name: result.signals.driven.get(name, x) for name, x in result.schedules.items()}


def varying(result: Trajectory) -> list[str]:
    return [name for name, values in schedules(result).items() if (values != values[0]).any()]


def schedule(ax: Axes, result: Trajectory, parameter: str | None = None) -> None:
    """One parameter in time; by default the first that varies."""
    every = schedules(result)
    name = [*varying(result), *every][0] if parameter is None else parameter
    values = every[name := name if name in list(every) else choice("parameter", name, list(every))]
    values = values * labels.parameter(ax.yaxis, result.model, name, values)
    _draw(ax, result, _by_axis(values) if values.ndim > 1 else {"": values})


def errors(result: Trajectory) -> Reals:
    """At the fine samples, unless a file lacks those."""
    return result.error if result.signals.error is None else result.signals.error


def error(ax: Axes, result: Trajectory, label: str = "") -> None:
    """The largest estimate so far. Like the tolerance, it has no unit."""
    ax.set(ylabel="error estimate", yscale="log")
    ax.axhline(result.settings.tol, label="tolerance", **GUIDE)
    values = errors(result)
    floor = 1e-4 * min(np.fmax.reduce(values), result.settings.tol)  # less would stretch the axis
    _draw(ax, result, {"": np.maximum(values, floor or np.nan)}, label)


def drift(ax: Axes, result: Trajectory) -> None:
    """What should be conserved, less its first value, in the model's own units."""
    ax.set_ylabel("change since $t = 0$")
    conserved = {name: _signal(result, name) for name in ("norm", "energy")}
    _draw(ax, result, {name: values - values[0] for name, values in conserved.items()})
