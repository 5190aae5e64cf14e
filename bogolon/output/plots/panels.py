"""Plots of results, with matplotlib. Each panel is a function that draws onto one Axes."""

from collections.abc import Callable
from inspect import signature
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bogolon.errors import InputError
from bogolon.output.plots import curves, stationary
from bogolon.output.tables.headings import describe
from bogolon.paths import PICTURES, PathLike, atomic, ending
from bogolon.results.comparison import Comparison
from bogolon.results.defects import QuantumDefects
from bogolon.results.scan import Scan
from bogolon.results.stationary import Critical, Spectrum
from bogolon.results.trajectory import Trajectory
from bogolon.validation import choice

# The panels of each result; the first is the default.
PANELS: dict[type, dict[str, Callable[..., None]]] = {
    Spectrum: {"levels": stationary.levels, "state": stationary.state, "modes": stationary.modes},
    Comparison: {"levels": stationary.both_levels, "differences": stationary.differences},
    QuantumDefects: {"defects": stationary.defects},
    Critical: {"state": stationary.state},
    Scan: {"frequencies": curves.frequencies, "energy": curves.energy, "radius": curves.radius},
    Trajectory: {"r2": curves.r2, "multipole": curves.multipole, "drift": curves.drift},
}


def plot(result: Any, panel: str | None = None, *, ax: Axes | None = None, **options: Any) -> Axes:
    """Draw one of the result's PANELS onto `ax`, or onto a new figure, and return the Axes."""
    if (panels := PANELS.get(type(result))) is None:
        kinds = ", ".join(kind.__name__ for kind in PANELS)
        raise InputError(f"plot takes one of {kinds}, not {type(result).__name__}")
    name = next(iter(panels)) if panel is None else choice("panel", panel, list(panels))
    known = list(signature(panels[name]).parameters)[2:]
    if unknown := options.keys() - known:
        takes = ", ".join(known) or "no options"
        raise InputError(f"the panel {name!r} takes {takes}, not {', '.join(sorted(unknown))}")
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(layout="constrained").add_subplot()
    panels[name](ax, result, **options)
    return ax


def save_figure(figure: Figure, path: PathLike, dpi: int = 200) -> None:
    with atomic(path) as draft:
        figure.savefig(draft, format=ending(path, PICTURES)[1:], dpi=dpi)


def save_overview(path: PathLike, result: Any, *extras: Any) -> None:
    """All panels of these results, side by side. Without pyplot, this needs no display."""
    panels = [(of, name) for of in (result, *extras) for name in PANELS.get(type(of), ())]
    figure = Figure(figsize=(4.2 * len(panels), 3.8), layout="constrained")
    for ax, (of, name) in zip(
        figure.subplots(1, len(panels), squeeze=False)[0], panels, strict=True
    ):
        plot(of, name, ax=ax)
    title = describe(result.model, getattr(result, "parameter", ""))
    figure.suptitle("starting from " * isinstance(result, Trajectory) + title, fontsize="medium")
    save_figure(figure, path)
