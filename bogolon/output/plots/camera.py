"""The cloud as a camera sees it."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm

from bogolon.errors import InputError
from bogolon.output import columns
from bogolon.output.plots import clouds, labels
from bogolon.results.trajectory import Trajectory
from bogolon.units.scales import SOLAR_MASS, units_of

SCOUTING = 49  # pixels of a first look, which finds the picture's edges
FAINT = 3e-3  # of the peak, at those
# With fewer pixels so bright, faint parts such as a lattice's side peaks need a steeper scale.
SPARSE, BRIGHT = 0.2, 0.05
THINNEST = 0.1  # a thinner cloud would be a stripe, and is stretched


def column(
    ax: Axes,
    result: columns.Imaged,
    along: str | None = None,
    sample: int = -1,
    component: int | None = None,
) -> None:
    """The column density. By default along y, or along z for a vortex and in a plane."""
    model, timed = result.model, isinstance(result, Trajectory)
    along = along or ("z" if model.charge or model.dimensions < 3 else "y")
    index = sample if timed else None
    lines, rough, _ = columns.image(result, along, index, pixels=SCOUTING)
    if not lines:
        raise InputError("seen along x, a line is a point: look along y or z")
    inside, ends = np.nonzero(rough >= FAINT * rough.max()), {}
    for (name, at), seen in zip(lines.items(), inside, strict=True):
        ends[name] = at[[seen.min(), seen.max()]] + (at[1] - at[0]) * np.array([-1, 1])
    spans = np.ptp(list(ends.values()), axis=1)
    true_shape = spans.min() > THINNEST * spans.max()
    widths = np.maximum(spans, 0.7 * spans.max() * true_shape)
    steps = np.linspace(-0.5, 0.5, columns.PIXELS if len(ends) > 1 else 601)
    own = {name: np.mean(x) + w * steps for (name, x), w in zip(ends.items(), widths, strict=True)}
    lines, values, _ = columns.image(result, along, index, component, own)
    if len(lines) > 1 and spans[1] > 1.05 * spans[0]:  # the longer side runs to the right
        lines, values = dict(reversed(lines.items())), values.T
    drawn = [
        at * labels.scale(axis, model, "radius", f"${name}$")
        for axis, (name, at) in zip((ax.xaxis, ax.yaxis), lines.items(), strict=False)
    ]
    size, words = _unit(result, len(lines))
    if len(lines) == 1:
        ax.plot(drawn[0], size * values)
        ax.set(ylabel=words, xmargin=0)
    else:
        ax.set_aspect("equal" if true_shape else "auto")
        extent = [x for at in drawn for x in (1.5 * at[0] - at[1] / 2, 1.5 * at[-1] - at[-2] / 2)]
        sparse = np.mean(values > BRIGHT * values.max()) < SPARSE * np.prod(spans / widths)
        norm = PowerNorm(0.5 if sparse else 1, vmin=0)
        clouds.image(ax, size * values.T, extent, cmap="Greys", norm=norm).set_label(words)
    phrases = [f"seen along ${along.lower()}$", *[f"component {component}"] * bool(component)]
    if isinstance(result, Trajectory):
        phrases.append(f"$t$ = {labels.in_unit(model, 'time', result.t[sample])}")
    ax.set_title(", ".join(phrases), fontsize="small")


def _unit(result: columns.Imaged, power: int) -> tuple[float, str]:
    """The factor to the unit shown, and the label."""
    name = ("line density", "column density")[power - 1]
    if (units := units_of(result.model)) is None:
        return 1.0, name
    length, unit = units.to_display("radius", 1.0)
    per, size = f"{unit}$^{{-{power}}}$", units.particles / length**power
    if units.astronomical:
        return size * units.mass / SOLAR_MASS, rf"{name} ($M_\odot$ {per})"
    return size, f"{name} ({per})"
