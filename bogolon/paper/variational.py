"""Figures 9 to 13: coupled Gaussians beside finite differences."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from bogolon.output.arrays import arrays
from bogolon.output.plots.panels import plot
from bogolon.output.plots.style import ABOVE, colour, legend
from bogolon.paper.calculations import Calculations
from bogolon.paper.layout import Data, mode_columns, panels
from bogolon.results.comparison import Comparison
from bogolon.results.scan import Scan
from bogolon.results.stationary import Spectrum

NUMERICAL = "finite differences"
CIRCLES: dict[str, Any] = {"ls": "", "marker": "o", "mfc": "none", "mew": 0.6, "ms": 3}


def _curves(figure: Figure, exact: Scan, ansatz: Scan, counts: list[int]) -> Data:
    """So many modes for each l. The colour of each n pairs a line with its circles."""
    for l, ax in enumerate(panels(figure, 2, 2, sharex=True)):
        for index in range(counts[l]):
            n = index + (l == 0)  # the paper leaves out the gauge mode
            ax.plot(exact.values, exact.omega[:, l, n], color=colour(index), linewidth=0.8)
            ax.plot(ansatz.values, ansatz.omega[:, l, n], color=colour(index), **CIRCLES)
        ax.set(title=f"$l = {l}$", xlabel="$a$" if l > 1 else "", ylabel=r"$\omega$")
    keys = Line2D([], [], color="black", linewidth=0.8), Line2D([], [], color="black", **CIRCLES)
    labels = NUMERICAL, f"{ansatz.settings.gaussians} Gaussians"
    figure.legend(keys, labels, loc="outside upper center", ncols=2, frameon=False)
    modes = ansatz.settings.modes
    return {"fd": mode_columns(exact, modes), "variational": mode_columns(ansatz, modes)}


def _levels(ax: Axes, exact: Spectrum, ansatz: Spectrum, label: str) -> Data:
    plot(exact, ax=ax, label=NUMERICAL)
    plot(ansatz, ax=ax, label=label, marker="o")
    legend(ax, **ABOVE)
    return {"fd": exact, "variational": ansatz}


def trap_frequencies(figure: Figure, data: Calculations) -> Data:
    """Frequencies in the trap from five Gaussians and from finite differences"""
    return _curves(figure, data.trap, data.trap_ansatz, [4, 3, 3, 3])


def trap_levels(figure: Figure, data: Calculations) -> Data:
    """The same at a = -0.4, for l up to 6"""
    (ax,) = panels(figure)
    ax.set_ylim(-1, 27.5)  # every exact level below this is computed
    return _levels(ax, data.trap_levels, data.trap_levels_ansatz, "5 Gaussians")


def monopolar_frequencies(figure: Figure, data: Calculations) -> Data:
    """The three lowest excitations of the self-trapped condensate from six Gaussians"""
    return _curves(figure, data.ground, data.ground_ansatz, [3, 3, 3, 3])


def monopolar_levels(figure: Figure, data: Calculations) -> Data:
    """The same at a = -0.4, for l up to 6"""
    (ax,) = panels(figure)
    ax.set_ylim(-0.02, 0.62)
    return _levels(ax, data.levels, data.levels_ansatz, "6 Gaussians")


def converged_levels(figure: Figure, data: Calculations) -> Data:
    """Beyond the paper: with response widths of their own, Gaussians find the Rydberg series"""
    left, right = panels(figure, 1, 2)
    exact, found = (arrays(of)["omega"].values for of in (data.levels, data.levels_converged))
    l = np.indices(exact.shape)[0]
    limit = -data.levels.state.mu
    left.hlines(limit - exact, l - 0.32, l + 0.32, color=colour(0), linewidth=0.8, label=NUMERICAL)
    left.plot(l, limit - found, color=colour(1), label="converged variational", **CIRCLES)
    few = np.array([(mode.l, limit - mode.omega) for mode in data.levels_ansatz.modes])
    left.plot(*few[few[:, 1] > 0].T, "kx", mew=0.7, ms=4.5, label="6 Gaussians")
    left.set(
        xlabel="$l$", xticks=l[:, 0], ylabel=r"$-\mu - \omega$", yscale="log", ylim=(0.6, 1e-3)
    )
    legend(left, loc="lower right", frameon=True, fancybox=False, handlelength=1.2)
    plot(Comparison(data.levels_converged, data.levels), "differences", ax=right)
    right.set(
        xticks=range(0, 21, 5), ylabel=r"$|\omega_\mathrm{variational} - \omega_\mathrm{fd}|$"
    )
    legend(right, loc="center left", bbox_to_anchor=(1, 0.5))
    return {"fd": data.levels, "variational": data.levels_converged, "six": data.levels_ansatz}
