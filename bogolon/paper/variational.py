"""Figures 9 to 13: coupled Gaussians beside finite differences."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from bogolon.output.plots.panels import plot
from bogolon.output.plots.style import LEGEND, colour
from bogolon.paper.calculations import Calculations
from bogolon.paper.layout import Data, mode_columns, panels
from bogolon.results.comparison import Comparison
from bogolon.results.scan import Scan
from bogolon.results.stationary import Spectrum

NUMERICAL = "finite differences"
RANKS = ("lowest mode", "second", "third", "fourth")
CIRCLES: dict[str, Any] = {"ls": "", "marker": "o", "mfc": "none", "mew": 0.6, "ms": 3}


def _curves(figure: Figure, exact: Scan, ansatz: Scan, counts: list[int]) -> Data:
    """So many modes for each l. The colour of each n pairs a line with its circles."""
    for l, ax in enumerate(panels(figure, 2, 2, sharex=True)):
        for index in range(counts[l]):
            n = index + (l == 0)  # the paper leaves out the gauge mode
            ax.plot(exact.values, exact.omega[:, l, n], color=colour(index), linewidth=0.8)
            ax.plot(ansatz.values, ansatz.omega[:, l, n], color=colour(index), **CIRCLES)
        ax.set(title=f"$l = {l}$", xlabel="$a$" if l > 1 else "", ylabel=r"$\omega$")
    keys = {
        NUMERICAL: Line2D([], [], color="black", linewidth=0.8),
        f"{ansatz.settings.gaussians} Gaussians": Line2D([], [], color="black", **CIRCLES),
    }
    keys |= {RANKS[i]: Line2D([], [], color=colour(i), linewidth=3) for i in range(max(counts))}
    figure.legend(keys.values(), keys, loc="outside upper center", ncols=len(keys), **LEGEND)
    modes = ansatz.settings.modes
    return {"fd": mode_columns(exact, modes), "variational": mode_columns(ansatz, modes)}


def _levels(ax: Axes, exact: Spectrum, ansatz: Spectrum, panel: str = "levels") -> Data:
    plot(exact, panel, ax=ax, label=NUMERICAL)
    plot(ansatz, panel, ax=ax, label=f"{ansatz.settings.gaussians} Gaussians", marker="o")
    return {"fd": exact, "variational": ansatz}


def trap_frequencies(figure: Figure, data: Calculations) -> Data:
    """Frequencies in the trap from five Gaussians and from finite differences"""
    return _curves(figure, data.trap, data.trap_ansatz, [4, 3, 3, 3])


def trap_levels(figure: Figure, data: Calculations) -> Data:
    """The same at a = -0.4, for l up to 6"""
    (ax,) = panels(figure)
    ax.set_ylim(-1, 27.5)  # every exact level below this is computed
    return _levels(ax, data.trap_levels, data.trap_levels_ansatz)


def monopolar_frequencies(figure: Figure, data: Calculations) -> Data:
    """The three lowest excitations of the self-trapped condensate from six Gaussians"""
    return _curves(figure, data.ground, data.ground_ansatz, [3, 3, 3, 3])


def monopolar_levels(figure: Figure, data: Calculations) -> Data:
    """The same at a = -0.4, for l up to 6"""
    left, right = panels(figure, 1, 2)
    figure.set_figheight(3.4)
    left.set_ylim(-0.02, 0.62)
    _levels(right, data.levels, data.levels_ansatz, "series")
    return _levels(left, data.levels, data.levels_ansatz)


def converged_levels(figure: Figure, data: Calculations) -> Data:
    """Beyond the paper: with response widths of their own, Gaussians find the Rydberg series"""
    left, right = panels(figure, 1, 2)
    figure.set_figheight(3.4)
    plot(data.levels, "series", ax=left, label=NUMERICAL)
    plot(data.levels_converged, "series", ax=left, label="converged", marker="o")
    plot(data.levels_ansatz, "series", ax=left, label="6 Gaussians", marker="x")
    left.set_ylim(0.6, 1e-3)
    plot(Comparison(data.levels_converged, data.levels), "differences", ax=right)
    right.set_xticks(range(0, 21, 5))
    return {"fd": data.levels, "variational": data.levels_converged, "six": data.levels_ansatz}
