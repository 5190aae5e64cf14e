"""Panels of scans and trajectories."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from bogolon.output.plots.style import ABOVE, angular_momenta, colour, legend, scale
from bogolon.results.scan import Scan
from bogolon.results.trajectory import Trajectory
from bogolon.units.scales import IN_UNITS

LINES = {"ground": "-", "excited": "--"}


def _branches(ax: Axes, scan: Scan) -> Iterator[tuple[str, Any, Any, dict[str, Any]]]:
    """Each branch's name, points, x values and line style."""
    unit = scale(ax.set_xlabel, scan.model, IN_UNITS[scan.parameter])
    if scan.fold:
        ax.axvline(unit * getattr(scan.fold.model, scan.parameter), color="gray", linewidth=0.5)
    order = np.argsort(scan.values)
    for branch, line in LINES.items():
        if len(on := order[scan.branch[order] == branch]):
            few = np.isfinite(scan.mu[on]).sum() < 12
            yield branch, on, unit * scan.values[on], {"ls": line, "marker": "." if few else ""}


def _tame(ax: Axes, scan: Scan, unit: float) -> None:
    """The excited branch diverges as a rises to 0, and would flatten every other curve."""
    sizes = abs(scan.mu[(scan.branch == "excited") & (scan.status == "ok")])
    typical = max(scan.model.trap, float(scan.model.monopolar))
    if sizes.max(initial=0) > 30 * typical:
        ax.set_yscale("asinh", linear_width=0.3 * unit * typical)


def frequencies(ax: Axes, scan: Scan, l: int | None = None) -> None:
    """The modes of every l, or of one. Growth rates are drawn below zero."""
    unit = scale(ax.set_ylabel, scan.model, "frequency")
    for _, on, x, style in _branches(ax, scan):
        for band in angular_momenta(l, scan.settings.l_max):
            omega, growth = unit * scan.omega[on, band], unit * scan.growth[on, band]
            ax.plot(x, omega, color=colour(band), linewidth=1, label=f"$l = {band}$", **style)
            if (growth > 0).any():
                rates = np.where(growth > 0, -growth, np.nan)
                ax.plot(x, rates, ":", color=colour(band), label=rf"$-$Im $\omega$, $l = {band}$")
    _tame(ax, scan, unit)
    legend(ax, **ABOVE)


def energy(ax: Axes, scan: Scan) -> None:
    unit = scale(ax.set_ylabel, scan.model, "chemical_potential")
    for branch, on, x, style in _branches(ax, scan):
        ax.plot(x, unit * scan.energy[on], color=colour(0), label=f"$E$, {branch}", **style)
        ax.plot(x, unit * scan.mu[on], color=colour(1), label=rf"$\mu$, {branch}", **style)
    _tame(ax, scan, unit)
    legend(ax)


def radius(ax: Axes, scan: Scan) -> None:
    unit = scale(ax.set_ylabel, scan.model, "rms_radius")
    for branch, on, x, style in _branches(ax, scan):
        ax.plot(x, unit * scan.r_rms[on], color=colour(0), label=branch, **style)
    legend(ax)


def _signal(ax: Axes, result: Trajectory, values: Any, label: str) -> None:
    unit = scale(ax.set_xlabel, result.model, "time")
    ax.plot(unit * result.t, values, ".-" if len(values) < 30 else "-", label=label)
    if result.collapse_time is not None:
        ax.axvline(unit * result.collapse_time, color="black", linestyle=":", label="collapse")
    if ax.get_legend_handles_labels()[0]:
        legend(ax)


def r2(ax: Axes, result: Trajectory, label: str = "") -> None:
    _signal(ax, result, scale(ax.set_ylabel, result.model, "mean_square_radius") * result.r2, label)


def multipole(ax: Axes, result: Trajectory, label: str = "") -> None:
    """This stays dimensionless."""
    L, M = result.multipole_lm
    ax.set_ylabel(rf"Re $\langle r^{{{L}}} Y_{{{L},{M}}} \rangle$")
    _signal(ax, result, result.multipole, label)


def drift(ax: Axes, result: Trajectory) -> None:
    """What should be conserved, less its first value."""
    ax.set_ylabel("change since $t = 0$")
    for name in ("norm", "energy"):
        _signal(ax, result, getattr(result, name) - getattr(result, name)[0], name)
