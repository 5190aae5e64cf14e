"""Functions of position along the axes and in planes: the state, its modes, a cloud in time."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colorbar import Colorbar
from numpy.typing import NDArray

from bogolon.energy.geometry import Geometry
from bogolon.errors import InputError
from bogolon.model import Model
from bogolon.output.frames import frame_of
from bogolon.output.plots import labels
from bogolon.output.plots.scales import stretch
from bogolon.output.plots.style import legend_above, line
from bogolon.results.functions import Function, Profile
from bogolon.results.stationary import Critical, Spectrum, State
from bogolon.results.trajectory import Trajectory
from bogolon.validation import choice, integer

Array = NDArray[Any]
InSpace = Callable[[Array], Array]  # takes points of shape (…, 3)

PLANES = ("xz", "zx", "xy", "yx", "yz", "zy")  # the first letter runs to the right
REACH = 6.0  # rms sizes within which the edge of a cloud is sought
FAINT = 2e-3  # of the peak, at that edge
SPAN = 8.0  # sizes from edge to edge, where a cloud is not about the origin
NO_FUNCTIONS = (
    "this result has no radial functions or fields (points of a scan and --json output leave them "
    "out): compute it with spectrum(), or load a file that --out wrote"
)


def in_space(function: Function | InSpace | None, dimensions: int = 3) -> InSpace:
    if function is None:
        raise InputError(NO_FUNCTIONS)
    if isinstance(function, Profile):
        return lambda points: function(np.linalg.norm(points, axis=-1))
    return lambda points: function(points[..., :dimensions])


@dataclass(frozen=True)
class Cloud:
    """A wave function, and where to look at it."""

    model: Model
    psi: InSpace
    sizes: Array
    centre: Array
    geometry: Geometry
    when: str = ""
    peak: Array | None = None  # where cuts and slices go through, if not through the centre
    parts: tuple["Cloud", ...] = ()  # of a mixture, whose `psi` is the root of its density

    @classmethod
    def of(cls, result: Spectrum | Critical | Trajectory, sample: int = -1) -> "Cloud":
        model = result.model
        if not isinstance(result, Trajectory):
            return cls._at_rest(model, result.state)
        gases: Any = result.components or [result]
        if result.amplitudes is None and not gases[0].fields:
            raise InputError(NO_FUNCTIONS.replace("spectrum()", "evolve()"))
        sample = integer("sample", sample, -len(result.t), len(result.t) - 1)
        if result.centre is None:
            sizes, centre = np.full(3, np.sqrt(result.r2[sample] / 3)), np.zeros(3)
        else:
            sizes, centre = result.sizes[sample], result.centre[sample]
        round_ = len(result.channels) == 1 and not centre.any()
        geometry = Geometry(3 * round_, (round_,) * model.dimensions)
        when = f"$t$ = {labels.in_unit(model, 'time', result.t[sample])}"
        psi = [in_space(partial(x.psi, sample=sample), model.dimensions) for x in gases]
        each = [cls(model, f, _padded(sizes), _padded(centre), geometry, when) for f in psi]
        return cls.mixed(each) if result.components else each[0]

    @classmethod
    def _at_rest(cls, model: Model, state: State) -> "Cloud":
        if state.components:
            each = (replace(state, psi=x.psi, rms=x.rms, components=None) for x in state.components)
            return cls.mixed([cls._at_rest(model, one) for one in each])
        psi = in_space(state.psi, model.dimensions)
        if not model.additions or model.symmetry == "spherical":
            return cls(model, psi, np.array(state.rms), np.zeros(3), model.geometry)
        low, high, peak = map(_padded, frame_of(state.psi, state.rms, FAINT))
        # A plane through the origin is preferred, if it has much of the cloud.
        for axis in range(3):
            moved = peak * (np.arange(3) != axis)
            peak = moved if abs(psi(moved[None])) > 0.8 * abs(psi(peak[None])) else peak
        return cls(model, psi, (high - low) / SPAN, (high + low) / 2, model.geometry, peak=peak)

    @classmethod
    def mixed(cls, clouds: list["Cloud"]) -> "Cloud":
        """Both components in one frame."""
        low = np.min([x.centre - SPAN / 2 * x.sizes for x in clouds], axis=0)
        high = np.max([x.centre + SPAN / 2 * x.sizes for x in clouds], axis=0)
        return replace(
            clouds[0],
            psi=lambda points: np.sqrt(sum(x.density(points) for x in clouds)),
            sizes=(high - low) / SPAN,
            centre=(high + low) / 2,
            parts=tuple(clouds),
        )

    def component(self, j: int | None) -> "Cloud":
        """One of a mixture's, in the frame of both; or the whole cloud."""
        if j is None:
            return self
        if not self.parts:
            raise InputError("only a mixture has components: leave component out")
        own, words = self.parts[integer("component", j, 1, 2) - 1], (f"component {j}", self.when)
        return replace(self, psi=own.psi, peak=own.peak, when=", ".join(filter(None, words)))

    def each(self, j: int | None) -> list["Cloud"]:
        return [self.component(k) for k in ((1, 2) if self.parts and j is None else [j])]

    def through(self, *axes: int) -> Array:
        """The middle of a cut or slice along these axes."""
        point = (self.centre if self.peak is None else self.peak).copy()
        point[: self.geometry.radial * (min(axes) < self.geometry.radial)] = 0
        point[list(axes)] = self.centre[list(axes)]
        return point

    def name(self, axis: int) -> str:
        if axis < (radial := self.geometry.radial):
            return "r" if radial == self.model.dimensions else r"\rho"
        return "xyz"[axis]

    def place(self, point: Array, *along: int) -> str:
        """Where a cut or slice along these axes lies, in words; nothing if through the centre."""
        away = [i for i in range(3) if i not in along and point[i] and self.peak is not None]
        lengths = (labels.in_unit(self.model, "radius", point[i], 3) for i in away)
        words = (f"${self.name(i)}$ = {x}" for i, x in zip(away, lengths, strict=True))
        return "at " * bool(away) + ", ".join(words)

    def density(self, points: Array) -> Array:
        return np.abs(self.psi(points)) ** 2

    def outline(self, points: Array) -> Array:
        """The density of all components, which frames each one's panels."""
        return np.sum([x.density(points) for x in self.parts], axis=0)

    def real(self, points: Array) -> Array:
        return self.psi(points).real

    def plane(self, plane: str | None) -> tuple[int, int]:
        """By default that of z and x, with the longer one to the right."""
        if self.model.dimensions == 1:
            raise InputError("a line has no map: draw the panel 'density'")
        if self.model.dimensions == 2:
            return (1, 0) if choice("plane", plane or "xy", ("xy", "yx")) == "yx" else (0, 1)
        if plane is None:
            return (2, 0) if self.sizes[2] > 1.01 * self.sizes[0] else (0, 2)
        first, second = map("xyz".index, choice("plane", plane, PLANES))
        return first, second


def _padded(values: Array) -> Array:
    """With an entry for each of x, y and z."""
    return np.pad(values, (0, 3 - len(values)))


def cut(cloud: Cloud, function: InSpace, axis: int, faint: float = FAINT) -> Array:
    """Points along an axis, as far as a function reaches; from 0 if the other half is the same."""
    half = cloud.geometry.even[axis] and cloud.model.dimensions > 1
    unit = np.linspace(0 if half else -1, 1, 601)[:, None] * np.eye(3)[axis]
    steps, middle = REACH * cloud.sizes[axis] * unit, cloud.through(axis)
    size = abs(function(middle + steps))
    end = max(abs(steps[size >= faint * size.max()]).max(), (steps[1] - steps[0]).max())
    return middle + 1.1 * end * unit


def cuts(ax: Axes, cloud: Cloud, function: InSpace, set_scale: Callable[[Array], float]) -> None:
    """Along each axis through the centre that the symmetry does not repeat."""
    axes = list(cloud.geometry.leading)
    alike = len(axes) == 3 and np.isclose(*cloud.sizes[:2]) and cloud.peak is None
    if alike and not cloud.centre[:2].any():
        del axes[1]
    frame = cloud.outline if cloud.parts else function
    lines = {axis: cut(cloud, frame, axis) for axis in axes}
    found = [function(points) for points in lines.values()]
    length = labels.scale(ax.xaxis, cloud.model, "radius", f"${', '.join(map(cloud.name, axes))}$")
    unit = set_scale(np.array(found))
    reach = {axis: abs(points[:, axis]).max() for axis, points in lines.items()}
    for index, (axis, values) in enumerate(zip(axes, found, strict=True), len(ax.lines)):
        along = f"along ${cloud.name(axis)}$ {cloud.place(lines[axis][0], axis)}".strip()
        factor = stretch(reach[axis], max(reach.values()))
        along += f", stretched {factor}-fold" * (factor > 1)
        label = ", ".join(filter(None, [along * (len(axes) > 1), cloud.when]))
        ax.plot(factor * length * lines[axis][:, axis], unit * values, label=label, **line(index))
    ax.margins(x=0)
    legend_above(ax)


def state(ax: Axes, result: Spectrum | Critical, component: int | None = None) -> None:
    """The wave function, normalised to 1."""
    set_scale = partial(labels.amplitude, ax.yaxis, result.model, r"$\psi$")
    for cloud in Cloud.of(result).each(component):
        cuts(ax, cloud, cloud.real, set_scale)


def density(
    ax: Axes,
    result: Spectrum | Critical | Trajectory,
    sample: int = -1,
    component: int | None = None,
) -> None:
    for cloud in Cloud.of(result, sample).each(component):
        cuts(ax, cloud, cloud.density, partial(labels.density, ax.yaxis, cloud.model))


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
    size = abs((cloud.outline if cloud.parts else function)(points := mesh(reach, 61)))
    inside = abs(points - origin)[size >= FAINT * size.max()].max(axis=0)
    halves = inside[list(plane)] + reach / 30
    true_shape = 0.1 < reach[1] / reach[0] < 10  # a thinner cloud would be a stripe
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
    return colour_bar(ax, ax.imshow(values, extent=extent, **style))


def colour_bar(ax: Axes, shown: Any) -> Colorbar:
    return ax.figure.colorbar(shown, cax=ax.inset_axes((1.03, 0, 0.045, 1)))


def density_map(
    ax: Axes,
    result: Spectrum | Critical | Trajectory,
    plane: str | None = None,
    sample: int = -1,
    component: int | None = None,
) -> None:
    """In a plane through the centre or, if the cloud avoids that, through its peak."""
    cloud = Cloud.of(result, sample).component(component)
    origin = cloud.through(*(axes := cloud.plane(plane)))
    _, values, extent = slice_of(ax, cloud, cloud.density, axes, origin)
    bar = image(ax, values, extent, cmap="Blues")
    values = values * labels.density(bar.ax.yaxis, cloud.model, values)
    ax.images[-1].set(data=values, clim=(0, values.max()))
    ax.set_title(cloud.when or cloud.place(origin, *axes), fontsize="small")


def phase_map(
    ax: Axes,
    result: Spectrum | Critical | Trajectory,
    plane: str | None = None,
    sample: int = -1,
    component: int | None = None,
) -> None:
    """The phase as a colour, which fades where the cloud does. By default across a vortex."""
    cloud, model = Cloud.of(result, sample).each(component)[0], result.model
    if plane is None and model.dimensions == 3:
        plane = "xy" if model.charge or {*model.odd} & {"x", "y"} else None
    origin = cloud.through(*(axes := cloud.plane(plane)))
    across = 3 - sum(axes)
    if "xyz"[across] in model.odd and not origin[across]:  # the central plane is a node
        origin[across] = cloud.sizes[across]
    _, psi, extent = slice_of(ax, cloud, cloud.psi, axes, origin)
    bar = image(ax, np.angle(psi), extent, cmap="hsv", vmin=-np.pi, vmax=np.pi)
    ax.images[-1].set(alpha=abs(psi) / abs(psi).max(), interpolation="nearest")
    bar.set_ticks([-np.pi, 0, np.pi], labels=[r"$-\pi$", "0", r"$\pi$"])
    bar.set_label(r"phase of $\psi$")
    ax.set_title(cloud.when or cloud.place(origin, *axes), fontsize="small")
