"""Panels of one stationary state and its modes."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from bogolon.errors import InputError
from bogolon.output.plots.style import ABOVE, colour, extent, legend, scale
from bogolon.results.comparison import Comparison
from bogolon.results.defects import QuantumDefects
from bogolon.results.stationary import Critical, Spectrum
from bogolon.validation import integer

NO_FUNCTIONS = (
    "this result has no radial functions (points of a scan and --json output leave them out): "
    "compute it with spectrum(), or load a file that --out wrote"
)


def levels(ax: Axes, result: Spectrum, label: str = "", marker: str = "") -> None:
    """The level diagram: a bar for each mode or, to lay it over another, a marker."""
    unit = scale(ax.set_ylabel, result.model, "frequency")
    l, omega, growth = np.array([(mode.l, mode.omega, mode.growth) for mode in result.modes]).T
    if not marker:
        ax.hlines(unit * omega, l - 0.32, l + 0.32, color=colour(0), linewidth=1, label=label)
        if not result.model.trap:
            limit = -unit * result.state.mu
            ax.axhline(limit, color="black", linestyle=":", linewidth=1, label=r"$-\mu$")
    else:
        ax.plot(l, unit * omega, marker, color=colour(1), fillstyle="none", ms=4.5, label=label)
    if growth.any():
        rates = l[growth > 0], unit * growth[growth > 0]
        ax.plot(*rates, "x", color=colour(2), label=r"Im $\omega$")
    ax.set_xlabel("$l$")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    if growth.any():
        legend(ax, **ABOVE)
    elif ax.get_legend_handles_labels()[0]:
        legend(ax, loc="lower right")


def state(ax: Axes, result: Spectrum | Critical) -> None:
    """The wave function, which stays dimensionless."""
    if (psi := result.state.psi) is None:
        raise InputError(NO_FUNCTIONS)
    unit = scale(ax.set_xlabel, result.model, "radius")
    r = np.linspace(0, extent(psi.r, psi.values, 1e-3), 400)
    ax.plot(unit * r, psi(r).real, color=colour(0))
    ax.set_ylabel(r"$\psi$")
    ax.margins(x=0)


def modes(ax: Axes, result: Spectrum, l: int = 0, count: int = 4) -> None:
    """u and v of the lowest modes of one l; of complex ones, the real part."""
    band = result.band(integer("l", l, 0, result.settings.l_max))[: integer("count", count, 1, 60)]
    shown: list[tuple[int, Any, Any]] = [(m.n, m.u, m.v) for m in band if m.u and m.v]
    if not shown:
        raise InputError(NO_FUNCTIONS)
    unit = scale(ax.set_xlabel, result.model, "radius")
    r = np.linspace(0, max(extent(u.r, u.values, 0.02) for _, u, _ in shown), 800)
    for n, u, v in shown:
        ax.plot(unit * r, u(r).real, color=colour(n), label=f"$n = {n}$")
        ax.plot(unit * r, v(r).real, color=colour(n), linestyle="--", linewidth=1)
    ax.set_ylabel(f"$u$ (solid), $v$ (dashed) for $l = {l}$")
    ax.margins(x=0)
    legend(ax)


def both_levels(ax: Axes, result: Comparison) -> None:
    levels(ax, result.fd, label="finite differences")
    levels(ax, result.variational, label="variational", marker="o")
    legend(ax, **ABOVE)


def differences(ax: Axes, result: Comparison) -> None:
    """Dimensionless, as the tolerance is. Those that are exactly 0 have no place on this scale."""
    for l in range(result.settings.l_max + 1):
        found = {n: abs(x) for (band, n), x in result.differences.items() if band == l and x}
        ax.plot(
            list(found), list(found.values()), ".-", color=colour(l), lw=0.5, label=f"$l = {l}$"
        )
    ax.axhline(result.settings.tol, color="black", linestyle=":", lw=0.8, label="tolerance")
    ax.set(xlabel="$n$", ylabel="|variational $-$ finite differences|", yscale="log")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    legend(ax, **ABOVE)


def defects(ax: Axes, result: QuantumDefects) -> None:
    """Each level's own defect, and the fitted one as a line."""
    for series in result.series:
        n, own = zip(*((level.n, level.defect) for level in series.levels), strict=True)
        ax.plot(n, own, "o", color=colour(series.l), ms=3, label=f"$l = {series.l}$")
        ax.axhline(series.defect, color=colour(series.l), linewidth=0.6)
    ax.set(xlabel="$n$", ylabel=r"$\delta$")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    legend(ax, **ABOVE)
