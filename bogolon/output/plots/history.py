"""The density along one line, against time."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize

from bogolon.errors import InputError
from bogolon.output.plots import labels
from bogolon.output.plots.clouds import Array, Cloud, colour_bar, cut
from bogolon.output.plots.motion import mark_end, time_axis
from bogolon.results.trajectory import Trajectory
from bogolon.validation import choice

POINTS = 241
MOST_TIMES = 600  # about the pixels of a panel
FEWEST_TIMES = 12
COARSEST = 4  # fine times to a sample, so that a period of the motion has about four samples
LINEAR = 10  # the ratio of peak densities that linear colours can show


def resolved(result: Trajectory) -> bool:
    """Whether the samples, which alone have ψ, show the motion without aliasing it."""
    gas = (result.components or [result])[0]
    stored = bool(gas.fields) or result.amplitudes is not None
    count = min(len(result.t), MOST_TIMES)
    return stored and count >= max(FEWEST_TIMES, len(result.signals.t) / COARSEST)


def _line(clouds: list[Cloud], axis: int) -> Array:
    """Along an axis, as far as any of these clouds reaches."""
    reached = np.concatenate([cut(x, x.density, axis, 0.01)[[0, -1], axis] for x in clouds])
    return np.linspace(reached.min(), reached.max(), POINTS)


def _density(cloud: Cloud, axis: int, x: Array) -> Array:
    points = np.tile(cloud.through(axis), (len(x), 1))
    points[:, axis] = x
    return cloud.density(points)


def _liveliest(result: Trajectory, cloud: Cloud) -> int:
    """The axis along which the cloud moves most, but not a node or the hole of a ring."""
    if result.centre is None:
        return 0
    gases: Any = result.components or [result]
    moves: Any = sum(np.ptp(x.centre, axis=0) + np.ptp(x.sizes, axis=0) for x in gases)
    axes = range(result.model.dimensions)
    peaks = np.array([cloud.density(cut(cloud, cloud.density, i)).max() for i in axes])
    moves = np.where(peaks > 0.3 * peaks.max(), moves, -1)
    return int(np.argmax(moves >= 0.999 * moves.max()))


def history(
    ax: Axes, result: Trajectory, axis: str | None = None, component: int | None = None
) -> None:
    """Along a line through the centre of mass, at each sample."""
    if len(result.t) < 2:
        raise InputError("this trajectory has ψ at t = 0 alone: compute it with more samples")
    model, kept = result.model, range(0, len(result.t), -(-len(result.t) // MOST_TIMES))
    clouds = [Cloud.of(result, sample) for sample in kept]
    if axis is None:
        along = _liveliest(result, clouds[0])
    else:
        along = "xyz".index(choice("axis", axis, list("xyz"[: model.dimensions])))
    centres, sizes = np.array([(x.centre[along], x.sizes[along]) for x in clouds]).T
    widest = {0, *(int(np.argmax(2 * sizes + side * centres)) for side in (-1, 1))}
    x = _line([clouds[i] for i in widest], along)
    x = x if x[0] or clouds[0].geometry.radial else np.linspace(-x[-1], x[-1], POINTS)
    values = np.column_stack([_density(one.component(component), along, x) for one in clouds])
    t = (unit := time_axis(ax, result)) * result.t[kept]
    x = x * labels.scale(ax.yaxis, model, "radius", f"${clouds[0].name(along)}$")
    mesh = ax.pcolormesh(t, x, values, cmap="Blues", shading="nearest", rasterized=True)
    bar = colour_bar(ax, mesh)
    values = values * labels.density(bar.ax.yaxis, model, values[:, 0])
    words, peaks = bar.ax.get_ylabel(), values.max(axis=0)
    steep = peaks.max() > LINEAR * peaks.min() > 0
    norm = LogNorm(peaks.min() / 30, peaks.max(), True) if steep else Normalize(0, peaks.max())
    mesh.set(array=np.maximum(values, norm.vmin or 0), norm=norm)
    bar.set_label(words)
    mark_end(ax, result)
    ax.set_xlim(0, 1.03 * unit * result.collapse_time if result.collapse_time else t[-1])
    if component:
        ax.set_title(f"component {component}", fontsize="small")
