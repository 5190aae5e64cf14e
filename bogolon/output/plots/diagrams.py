"""The stability diagram."""

import numpy as np
from matplotlib.axes import Axes

from bogolon.output.plots import labels
from bogolon.output.plots.style import colour, legend_above
from bogolon.results.diagram import StabilityDiagram

MARKERS = "os^Dvph"


def threshold(ax: Axes, diagram: StabilityDiagram) -> None:
    """a_crit, with a marker for each mode that goes soft, and a ring for a biconcave state."""
    order, model = np.argsort(diagram.values), diagram.model
    x, ratio = diagram.values[order], 20 if diagram.parameter == "aspect" else np.inf
    x = x * labels.abscissa(ax, model, diagram.parameter, x, ratio)
    symbols = r"$a_\mathrm{crit}$", "critical $a_s$"
    if model.mixed:
        symbols = (f"critical {labels.symbol(model, 'a')}",) * 2
    unit = labels.scale(ax.yaxis, model, "scattering_length", *symbols, of=diagram.a_crit)
    y, soft = unit * diagram.a_crit[order], [diagram.soft_modes[i] for i in order]
    first = not ax.has_data()
    ax.plot(x, y, color="black", linewidth=0.8)
    for place, sector in enumerate(sorted(set(filter(None, soft)), key=str)):
        index, on = place if sector.m is None else sector.m, [each == sector for each in soft]
        marker, words = MARKERS[index % len(MARKERS)], f"{labels.sector_name(sector)} soft"
        ax.plot(x[on], y[on], marker, color=colour(index), ms=3.5, label=words)
    if (hollow := diagram.biconcave[order]).any():
        ax.plot(x[hollow], y[hollow], "ko", mfc="none", mew=0.5, ms=8, label="biconcave")
    if (lost := np.isnan(y)).any():
        ax.plot(
            x[lost],
            0 * x[lost] + 0.03,
            "kx",
            ms=4,
            transform=ax.get_xaxis_transform(),
            label="not found",
        )
    if first and (~lost).sum() > 1 and not model.nodal:  # which may be stable again
        ax.margins(x=0.03, y=0.2)
        side, words = (1, "no droplet") if diagram.evaporates else (0, "unstable")
        end = ax.get_ylim()[side or getattr(model, "separates", 0)]
        shade = ax.fill_between(x, y, end, color="0.92", lw=0, label=words, zorder=0)
        shade.sticky_edges.y.append(end)
    legend_above(ax)
