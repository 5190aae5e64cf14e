"""Functions of position along the axes and in planes: the state, its modes, a cloud in time."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colorbar import Colorbar
from numpy.typing import NDArray

from bogolon.errors import InputError
from bogolon.model import Model
from bogolon.output.plots import labels
from bogolon.output.plots.style import legend, line
from bogolon.results.functions import Function, Profile
from bogolon.results.stationary import Critical, Spectrum
from bogolon.results.trajectory import Trajectory
from bogolon.validation import choice, integer

Array = NDArray[Any]
InSpace = Callable[[Array], Array]  # takes points of shape (…, 3)

PLANES = ("xz", "zx", "xy", "yx", "yz", "zy")  # the first letter runs to the right
REACH = 6.0  # rms sizes within which the edge of a cloud is sought
FAINT = 2e-3  # of the peak, at that edge
NO_FUNCTIONS = (
    "this result has no radial functions or fields (points of a scan and --json output leave them "
    "out): compute it with spectrum(), or load a file that --out wrote"
)


def in_space(function: Function | None) -> InSpace:
    if function is None:
        raise InputError(NO_FUNCTIONS)
    if isinstance(function, Profile):
        return lambda points: function(np.linalg.norm(points, axis=-1))
    return function


@dataclass(frozen=True)
class Cloud:
    """A wave function, and where to look at it."""

    model: Model
    psi: InSpace
    sizes: Array
    centre: Array
    symmetry: str  # or "none", if it is not even in every coordinate
    when: str = ""

    @classmethod
    def of(cls, result: Spectrum | Critical | Trajectory, sample: int = -1) -> "Cloud":
        model = result.model
        if not isinstance(result, Trajectory):
            state = result.state
            return cls(model, in_space(state.psi), np.array(state.rms), np.zeros(3), model.symmetry)
        if result.amplitudes is None and not result.fields:
            raise InputError(NO_FUNCTIONS.replace("spectrum()", "evolve()"))
        sample = integer("sample", sample, -len(result.t), len(result.t) - 1)
        if result.centre is None:
            sizes, centre = np.full(3, np.sqrt(result.r2[sample] / 3)), np.zeros(3)
        else:
            sizes, centre = result.sizes[sample], result.centre[sample]
        symmetry = "spherical" if len(result.channels) == 1 and not centre.any() else "none"
        when = f"$t$ = {labels.in_unit(model, 'time', result.t[sample])}"
        return cls(model, partial(result.psi, sample=sample), sizes, centre, symmetry, when)

    def density(self, points: Array) -> Array:
        return np.abs(self.psi(points)) ** 2

    def plane(self, plane: str | None) -> tuple[int, int]:
        """By default that of z and x, with the longer one to the right."""
        if plane is None:
            return (2, 0) if self.sizes[2] > 1.01 * self.sizes[0] else (0, 2)
        first, second = map("xyz".index, choice("plane", plane, PLANES))
        return first, second


def _cuts(ax: Axes, cloud: Cloud, function: InSpace, set_scale: Callable[[Array], float]) -> None:
    """Along each axis through the centre that the symmetry does not repeat."""
    names = {"spherical": {0: "r"}, "cylindrical": {0: r"\rho", 2: "z"}}
    axes = names.get(cloud.symmetry, dict(enumerate("xyz")))
    if len(axes) == 3 and np.isclose(*cloud.sizes[:2]) and not cloud.centre[:2].any():
        del axes[1]
    start = -1 if cloud.symmetry == "none" else 0

    def along(axis: int, steps: Array) -> Array:
        return function(cloud.centre + steps[:, None] * np.eye(3)[axis])

    cuts = {}
    for axis in axes:
        steps = REACH * cloud.sizes[axis] * np.linspace(start, 1, 401)
        size = abs(along(axis, steps))
        end = 1.1 * max(abs(steps[size >= FAINT * size.max()]).max(), steps[1] - steps[0])
        steps = end * np.linspace(start, 1, 401)
        cuts[axis] = cloud.centre[axis] + steps, along(axis, steps)
    name = ", ".join(axes.values())
    length = labels.scale(ax.xaxis, cloud.model, "radius", f"${name}$")
    unit = set_scale(np.array([values for _, values in cuts.values()]))
    drawn = len(ax.lines)
    for index, (axis, (x, values)) in enumerate(cuts.items(), drawn):
        words = f"along ${axes[axis]}$" * (len(axes) > 1), cloud.when
        ax.plot(length * x, unit * values, label=", ".join(filter(None, words)), **line(index))
    ax.margins(x=0)
    legend(ax)


def state(ax: Axes, result: Spectrum | Critical) -> None:
    """The wave function, normalised to 1."""
    cloud = Cloud.of(result)
    set_scale = partial(labels.amplitude, ax.yaxis, cloud.model, r"$\psi$")
    _cuts(ax, cloud, lambda points: cloud.psi(points).real, set_scale)


def density(ax: Axes, result: Spectrum | Critical | Trajectory, sample: int = -1) -> None:
    cloud = Cloud.of(result, sample)
    _cuts(ax, cloud, cloud.density, partial(labels.density, ax.yaxis, cloud.model))


def slice_of(
    ax: Axes, cloud: Cloud, function: InSpace, plane: tuple[int, int], origin: Array
) -> tuple[Array, Array, tuple[float, ...]]:
    """Label the axes, and give points that frame a function, its values, and the image's extent."""

    def mesh(halves: Array, count: int) -> Array:
        points = np.tile(origin, (count, count, 1))
        steps = np.linspace(-1, 1, count)
        points[..., plane[0]] += halves[0] * steps
        points[..., plane[1]] += halves[1] * steps[:, None]
        return points

    reach = REACH * cloud.sizes[list(plane)]
    size = abs(function(points := mesh(reach, 61)))
    inside = abs(points - origin)[size >= FAINT * size.max()].max(axis=0)
    halves = inside[list(plane)] + reach / 30
    true_shape = 0.1 < halves[1] / halves[0] < 10  # a thinner cloud would be a stripe
    if true_shape:
        halves = np.maximum(halves, [halves[1] / 0.8, halves[0] * 0.8])
    extent: list[float] = []
    for axis, along, half in zip((ax.xaxis, ax.yaxis), plane, halves, strict=True):
        length = labels.scale(axis, cloud.model, "radius", f"${'xyz'[along]}$")
        extent += [length * (origin[along] - half), length * (origin[along] + half)]
    ax.set_aspect("equal" if true_shape else "auto")
    points = mesh(halves * 160 / 161, 161)  # the centres of the pixels
    return points, function(points), tuple(extent)


def image(ax: Axes, values: Array, extent: Any, **style: Any) -> Colorbar:
    """A map and its colour bar."""
    style |= {"origin": "lower", "aspect": ax.get_aspect(), "interpolation": "bilinear"}
    shown = ax.imshow(values, extent=extent, **style)
    return ax.figure.colorbar(shown, cax=ax.inset_axes((1.03, 0, 0.045, 1)))


def density_map(
    ax: Axes, result: Spectrum | Critical | Trajectory, plane: str | None = None, sample: int = -1
) -> None:
    """In a plane through the centre."""
    cloud = Cloud.of(result, sample)
    _, values, extent = slice_of(ax, cloud, cloud.density, cloud.plane(plane), cloud.centre)
    bar = image(ax, values, extent, cmap="Blues")
    values = values * labels.density(bar.ax.yaxis, cloud.model, values)
    ax.images[-1].set(data=values, clim=(0, values.max()))
    ax.set_title(cloud.when, fontsize="small")
