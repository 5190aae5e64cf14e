"""Figures 1 to 8: the self-trapped condensate by finite differences.

Each function draws one figure and returns its data. Its docstring is the caption.
"""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bogolon.output.plots.panels import plot
from bogolon.output.plots.style import colour, legend, line
from bogolon.paper.calculations import Calculations, fitted_defects
from bogolon.paper.layout import Data, mode_columns, panels
from bogolon.results.scan import Scan


def energies(figure: Figure, data: Calculations) -> Data:
    """Mean-field energy and chemical potential of the ground and excited state"""
    (ax,) = panels(figure)
    for scan, dashes in ((data.ground, "-"), (data.excited, "--")):
        for index, (symbol, values) in enumerate((("$E$", scan.energy), (r"$\mu$", scan.mu))):
            label = f"{symbol}, {scan.settings.branch}"
            ax.plot(scan.values, values, dashes, color=colour(index), label=label)
    ax.axvline(data.fold.a_crit, color="gray", linewidth=0.5)
    ax.text(data.fold.a_crit + 0.015, -2.35, r"$a_\mathrm{crit}$", color="dimgray")
    ax.set(xlabel="$a$", ylabel=r"$E$, $\mu$", ylim=(-2.5, 0.75))
    legend(ax, loc="lower right")
    return {
        branch: {"a": scan.values, "energy": scan.energy, "mu": scan.mu}
        for branch, scan in (("ground", data.ground), ("excited", data.excited))
    }


def _frequencies(figure: Figure, scan: Scan, a_max: float, top: float, bottom: float) -> list[Axes]:
    """The panels of l = 2 and 3 have no low modes, and start at `bottom`."""
    axes = panels(figure, 2, 2, sharex=True, sharey="row")
    for l, ax in enumerate(axes):
        first = int(l == 0)  # the paper leaves out the gauge mode
        omega = scan.omega[:, l, first : first + 7]
        omega = np.where(scan.growth[:, l, first : first + 7] > 0, np.nan, omega)
        ax.plot(scan.values, omega, color=colour(l), linewidth=0.6)
        ax.plot(scan.values, -scan.mu, "k:", linewidth=0.8, label=r"$-\mu$")
        ax.set(title=f"$l = {l}$", xlabel="$a$", ylabel=r"$\omega$")
        ax.set(
            xlim=(-1.035 - 0.02 * (a_max + 1), a_max), ylim=(bottom if l > 1 else -0.04 * top, top)
        )
        ax.label_outer()
    return axes


def ground_frequencies(figure: Figure, data: Calculations) -> Data:
    """The seven lowest Bogoliubov frequencies of the ground state for l = 0 to 3"""
    legend(_frequencies(figure, data.ground, 0, 0.72, 0.19)[0])
    return {"": mode_columns(data.ground, 8)}


def excited_frequencies(figure: Figure, data: Calculations) -> Data:
    """The same for the excited state, which has one imaginary frequency"""
    ax = _frequencies(figure, data.excited, -0.9, 1.2, 0.56)[0]
    growth = data.excited.growth[:, 0].max(axis=1)
    ax.plot(data.excited.values, growth, "k--", linewidth=0.8, label=r"Im $\omega$")
    legend(ax, loc="lower right")
    return {"": mode_columns(data.excited, 8) | {"growth_l0": growth}}


def mode_functions(figure: Figure, data: Calculations) -> Data:
    """u and v of the five lowest l = 0 modes at a = -0.4; here n = 1 is the gauge mode"""
    r, band = np.linspace(0, 120, 1201), data.levels.band(0)[:5]
    psi: Any = data.levels.state.psi
    columns = {"r": r}
    axes = panels(figure, 3)
    for mode in band:
        u, v = (getattr(mode, name)(r).real for name in "uv")
        if mode.kind == "gauge":  # it has no norm of its own, and the paper's is that of ψ
            u, v = u * psi(0.0) / u[0], v * psi(0.0) / u[0]
        columns |= {f"u_{mode.n + 1}": u, f"v_{mode.n + 1}": v}
        for ax, values in zip(axes, (u, v, r * u), strict=True):  # r·u shows the outer nodes
            ax.plot(r, values, label=f"$n = {mode.n + 1}$", **line(mode.n))
    for ax, label, end in zip(axes, ("u", "v", r"r\,u"), (40, 12, 120), strict=True):
        ax.axhline(0, color="gray", linewidth=0.5, zorder=0)
        ax.set(xlabel="$r$", ylabel=f"${label}_{{n0}}$", xlim=(0, end))
    legend(axes[0], loc="lower right", ncols=2, handlelength=2.6)
    return {"": columns}


def rydberg_series(figure: Figure, data: Calculations) -> Data:
    """The 20 lowest levels of each l at a = -0.4, and their distance from the limit"""
    left, right = panels(figure, 1, 2)
    plot(data.levels, ax=left)
    plot(data.levels, "series", ax=right)
    figure.set_figheight(3.4)
    return {"": data.levels}


def state(figure: Figure, data: Calculations) -> Data:
    """Wave function and mean-field potential at a = -0.4"""
    r = np.linspace(0, 25, 251)
    psi, phi = (getattr(data.levels.state, name)(r) for name in ("psi", "phi"))
    top, bottom = panels(figure, 2, sharex=True)
    top.plot(r, psi, color=colour(0))
    top.set_ylabel(r"$\psi_0$")
    bottom.plot(r, phi, color=colour(0), label=r"$\phi_0$")
    bottom.plot(r[1:], -2 / r[1:], "--", color=colour(1), label="$-2/r$")
    bottom.set(xlabel="$r$", ylabel=r"$\phi_0$", xlim=(0, 25), ylim=(-0.8, 0))
    legend(bottom)
    return {"": {"r": r, "psi": psi, "phi": phi}}


def _defects(figure: Figure, scan: Scan, place: str) -> Data:
    (ax,) = panels(figure)
    defects = fitted_defects(scan)
    for l, values in enumerate(defects.T[:5]):
        ax.plot(scan.values, values, label=f"$l = {l}$", **line(l))
    ax.set(xlabel="$a$", ylabel=r"$\delta_l$")
    legend(ax, loc=place, ncols=2, handlelength=2.6, columnspacing=1)
    return {"": {"a": scan.values} | {f"defect_l{l}": values for l, values in enumerate(defects.T)}}


def ground_defects(figure: Figure, data: Calculations) -> Data:
    """Quantum defects of the ground state, fitted to the upper ten of 20 levels"""
    return _defects(figure, data.ground, "upper right")


def excited_defects(figure: Figure, data: Calculations) -> Data:
    """The same for the excited state"""
    return _defects(figure, data.excited, "upper left")
