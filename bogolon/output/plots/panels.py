"""`plot`. Each panel is a function that draws one result onto one Axes."""

from collections.abc import Callable
from inspect import signature
from typing import Any

from matplotlib.axes import Axes

from bogolon.errors import InputError
from bogolon.mixture import Mixture
from bogolon.output.plots import (
    camera,
    clouds,
    diagrams,
    history,
    levels,
    modes,
    motion,
    response,
    scans,
)
from bogolon.results.comparison import Comparison
from bogolon.results.defects import QuantumDefects
from bogolon.results.diagram import StabilityDiagram
from bogolon.results.scan import Scan
from bogolon.results.stationary import Critical, Spectrum
from bogolon.results.trajectory import Trajectory
from bogolon.validation import choice, known_keywords

Plottable = Spectrum | Critical | Comparison | QuantumDefects | Scan | StabilityDiagram | Trajectory
Panels = dict[str, Callable[..., None]]

CLOUD: Panels = {"density": clouds.density, "map": clouds.density_map, "phase": clouds.phase_map}
CLOUD["column"] = camera.column
# The panels of each result; the first is the default.
PANELS: dict[type, Panels] = {
    Spectrum: {
        "levels": levels.levels,
        "series": levels.series,
        "state": clouds.state,
        **CLOUD,
        "modes": modes.radial,
        "mode": modes.change,
        "response": response.response,
    },
    Critical: {"state": clouds.state, **CLOUD},
    Comparison: {"levels": levels.both_levels, "differences": levels.differences},
    QuantumDefects: {"defects": levels.defects},
    Scan: {
        "frequencies": scans.frequencies,
        "growth": scans.growth,
        "energy": scans.energy,
        "radius": scans.radius,
        "sizes": scans.sizes,
        "density": scans.density,
        "order": scans.order,
    },
    StabilityDiagram: {"threshold": diagrams.threshold},
    Trajectory: {
        "r2": motion.r2,
        "multipole": motion.multipole,
        "sizes": motion.sizes,
        "aspect": motion.aspect,
        "centre": motion.centre,
        "scissors": motion.scissors,
        "central_density": motion.central_density,
        "lost": motion.lost,
        "norm": motion.norm,
        "energy": motion.energy,
        "schedule": motion.schedule,
        "error": motion.error,
        "drift": motion.drift,
        "history": history.history,
        **CLOUD,
    },
}


@known_keywords
def plot(
    result: Plottable,
    panel: str | None = None,
    *,
    ax: Axes | None = None,
    l: int | None = None,
    sector: str | int | None = None,
    parity: str | None = None,
    n: int | None = None,
    count: int | None = None,
    plane: str | None = None,
    axis: str | None = None,
    sample: int | None = None,
    along: str | None = None,
    parameter: str | None = None,
    component: int | None = None,
    label: str | None = None,
    marker: str | None = None,
) -> Axes:
    """Draw one panel of a result, in its physical units if it has any, and return the Axes.

    A panel refuses an option that it has no use for.

    Args:
        result: What `spectrum`, `critical`, `compare`, `quantum_defects`, `scan`,
            `stability_diagram` or `evolve` returns.
        panel: Such as "levels", "density", "map" or "mode"; docs/plots.md lists them all.
        ax: Where to draw; by default onto a new figure of pyplot.
        l: The angular momentum of the modes to draw, for a sphere.
        sector: Their label otherwise, such as "2+", "+-+" or, in two dimensions, m.
        parity: "+" or "-" draws a scan's modes that are even or odd in z.
        n: Which mode of that l or sector.
        count: How many modes.
        plane: Of a map, such as "xz" or "xy"; the first axis runs to the right.
        axis: "x", "y" or "z", along which "history" shows the density against time.
        sample: The index of a trajectory's time; by default the last.
        along: The line of sight of the "column" density: "x", "y" or "z".
        parameter: The one whose schedule to draw, such as "a" or "trap".
        component: Of a mixture: 1 or 2.
        label: For the legend.
        marker: A marker of matplotlib in place of bars, to lay levels over others.
    """
    options = {name: x for name, x in locals().items() if x is not None}
    for name in ("result", "panel", "ax"):
        options.pop(name, None)
    if (panels := PANELS.get(type(result))) is None:
        kinds = ", ".join(kind.__name__ for kind in PANELS)
        raise InputError(f"plot takes one of {kinds}, not {type(result).__name__}")
    name = next(iter(panels)) if panel is None else choice("panel", panel, list(panels))
    _require_options(name, panels[name], result, options)
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(layout="constrained").add_subplot()
    panels[name](ax, result, **options)
    return ax


def _require_options(name: str, draw: Callable, result: Plottable, options: dict[str, Any]) -> None:
    known = list(signature(draw).parameters)[2:]
    known = [x for x in known if x != "sample" or isinstance(result, Trajectory)]
    if not isinstance(getattr(result, "model", None), Mixture):
        known = [x for x in known if x != "component"]
    if unknown := options.keys() - known:
        takes = ", ".join(known) or "no options"
        raise InputError(f"the panel {name!r} takes {takes}, not {', '.join(sorted(unknown))}")
