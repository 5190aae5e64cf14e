"""Level diagrams, and what else is drawn from the frequencies of one spectrum."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from bogolon.errors import InputError
from bogolon.model import Model
from bogolon.output.plots import labels
from bogolon.output.plots.scales import break_axis
from bogolon.output.plots.style import GUIDE, colour, key, legend_above
from bogolon.problems.sectors import Sector
from bogolon.results.comparison import Comparison
from bogolon.results.defects import QuantumDefects
from bogolon.results.stationary import Mode, Spectrum
from bogolon.units.scales import units_of

BAR = 0.32  # half the width of a level
CROWDED = 0.015  # of the diagram's height: bars that are closer would merge
SIGNS = str.maketrans("-.", "−·")
PARITY_NAMES = {"+": "even in $z$", "-": "odd in $z$"}


def _columns(ax: Axes, result: Spectrum) -> dict[Sector, float]:
    """Label the axis of sectors, and give each one's place on it."""
    sectors, geometry = result.settings.sectors(result.model), result.model.geometry
    if not result.modes:
        raise InputError("this result has no modes: compute it with modes=1 or more")
    if len(sectors) == 1 and not geometry.radial:
        ax.set(xticks=[], xlabel="no parity", xlim=(-1, 1))
        return {sectors[0]: 0}
    if not geometry.radial:
        signs = ["\n".join(str(sector.key)).translate(SIGNS) for sector in sectors]
        ax.set_xticks(range(len(sectors)), signs, linespacing=0.8)
        axes = ", ".join(f"${x}$" for x in "xyz"[: result.model.dimensions])
        ax.set_xlabel(f"parity in {axes}{', from the top' * (result.model.dimensions > 1)}")
        return {sector: place for place, sector in enumerate(sectors)}
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set_xlabel("$l$" if result.model.symmetry == "spherical" else "$m$")
    beside = {None: 0, ".": 0, "+": -0.19, "-": 0.19}
    return {sector: (sector.l or sector.m or 0) + beside[sector.parity] for sector in sectors}


def _paired(result: Spectrum) -> bool:
    return result.model.symmetry == "cylindrical" and result.model.geometry.even[2]


def rydberg(model: Model) -> bool:
    """Whether levels crowd towards a limit, which no break in the axis would mend."""
    return model.monopolar and not model.trapped


def continuum(result: Spectrum) -> float | None:
    """The frequency at which it begins. Solvers for the 1/r term alone leave that unsaid."""
    model = result.model
    if result.emission_threshold is None and rydberg(model) and model.harmonic:
        return -result.state.mu if result.state.mu < 0 else None
    return result.emission_threshold


def _bars(ax: Axes, result: Spectrum, unit: float, label: str) -> None:
    columns, paired = _columns(ax, result), _paired(result)
    height = max(mode.omega for mode in result.modes)
    groups: dict[str, Sequence[Mode]] = {"": result.modes}
    if paired:
        parities = {str(mode.parity) for mode in result.modes}
        groups = {p: [mode for mode in result.modes if mode.parity == p] for p in sorted(parities)}
    for parity, modes in groups.items():
        x, omega = np.array([(columns[mode.sector], mode.omega) for mode in modes]).T
        half = np.full(len(x), BAR / (1 + paired))
        if rydberg(result.model):  # the top of the series is a thin stem, not a block
            gap = np.where(np.diff(x, prepend=-1) == 0, np.diff(omega, prepend=0), np.inf)
            half[(gap < CROWDED * height) & (omega > 0)] /= 16
        name = ", ".join(filter(None, [label, PARITY_NAMES.get(parity)]))
        ink = colour(2 * (parity == "-"))
        ax.hlines(unit * omega, x - half, x + half, color=ink, linewidth=0.9, label=name)


def _edge(ax: Axes, result: Spectrum, unit: float, highest: float) -> None:
    if (edge := continuum(result)) is None:
        return
    if not result.model.monopolar:
        places = list(_columns(ax, result).values())  # a sector without a mode keeps its place
        ax.set_xlim(min(places) - 0.5, max(places) + 0.5)
        if highest > edge:  # across a trap, other sectors have a higher edge
            ax.axhline(unit * edge, label="lowest continuum", **GUIDE)
        else:
            ax.axhline(unit * edge, label="continuum begins", **GUIDE)
            ax.axhspan(unit * edge, 1.15 * unit * edge, color="0.92", lw=0, zorder=0)
            ax.set_ylim(top=1.15 * unit * edge)
    elif edge < 3 * highest:  # it may lie far above the sound waves of a large halo
        words = r"$-\mu/h$" if units_of(result.model) else r"$-\mu$"
        ax.axhline(unit * edge, label=words if edge == -result.state.mu else "continuum", **GUIDE)


def _heights(ax: Axes) -> list[Any]:
    """All that is drawn, of any result: the bars of each column, each marker, and each line."""
    bars = [y for x in ax.collections if isinstance(x, LineCollection) for y in x.get_segments()]
    x, y = np.reshape(bars, (-1, 2, 2)).mean(axis=1).T
    found = [y[x.round(6) == column] for column in np.unique(x.round(6))]
    for line in ax.lines:  # the continuum's edge must stay apart from the zero modes
        across = line.get_transform() != ax.transData
        found += [[0] * across + [height] for height in np.unique(line.get_ydata())]
    return found


def levels(ax: Axes, result: Spectrum, label: str = "", marker: str = "") -> None:
    """The level diagram: a bar for each mode or, to lay it over another, a marker."""
    columns = _columns(ax, result)
    x, omega, growth = np.array([(columns[m.sector], m.omega, m.growth) for m in result.modes]).T
    unit = labels.frequency(ax.yaxis, result.model, omega)
    if marker:
        ax.plot(x, unit * omega, marker, color=colour(1), mfc="none", mew=0.7, ms=4, label=label)
    else:
        _bars(ax, result, unit, label)
        _edge(ax, result, unit, omega.max())
    if any(against := [(m.in_phase or 0) < 0 for m in result.modes]) and not marker:
        ax.plot(
            x[against],
            unit * omega[against],
            "D",
            color=colour(1),
            ms=3,
            label="densities out of phase",
        )
    if omega.min() < 0:
        ax.axhline(0, color="gray", linewidth=0.4, zorder=0)
    if (oscillating := growth * omega != 0).any():
        ax.plot(x[oscillating], unit * omega[oscillating], "ko", mfc="none", ms=4.5, label="grows")
    if growth.any():
        rates = x[growth > 0], unit * growth[growth > 0]
        ax.plot(*rates, "kx", ms=4.5, label=r"Im $\omega$")
    if not rydberg(result.model):
        break_axis(ax, _heights(ax))
    legend_above(ax)


def series(ax: Axes, result: Spectrum, label: str = "", marker: str = "") -> None:
    """Each level's distance below the limit -μ, on a logarithmic scale that keeps them apart."""
    columns, limit = _columns(ax, result), -result.state.mu
    bound = [(columns[m.sector], limit - m.omega) for m in result.modes if m.omega < limit]
    if continuum(result) != limit or not bound:
        raise InputError("only a condensate without a trap has a Rydberg series: draw 'levels'")
    x, depth = np.array(bound).T
    symbols = r"$-\mu - \omega$", r"$-\mu/h - \omega/2\pi$"
    depth *= labels.scale(ax.yaxis, result.model, "frequency", *symbols)
    if marker:
        ink = "black" if marker == "x" else colour(1)
        ax.plot(x, depth, marker, color=ink, mfc="none", mew=0.6, ms=3, label=label)
    else:
        half = BAR / (1 + _paired(result))
        ax.hlines(depth, x - half, x + half, color=colour(0), linewidth=0.7, label=label)
    ax.set_yscale("log")
    ax.yaxis.set_inverted(True)
    legend_above(ax)


def both_levels(ax: Axes, result: Comparison) -> None:
    levels(ax, result.fd, label="fd")
    levels(ax, result.variational, label="variational", marker="o")


def differences(ax: Axes, result: Comparison) -> None:
    """Those that are exactly 0 have no place on this scale."""
    symbols = (rf"$\left|\Delta\omega\right|{x}$" for x in ("", r"/2\pi"))
    unit = labels.scale(ax.yaxis, result.model, "frequency", *symbols)
    sectors, every = result.settings.sectors(result.model), result.differences
    for place, sector in enumerate(sectors):
        found = {n: unit * abs(x) for (band, n), x in every.items() if band == sector.key and x}
        group, odd = divmod(place, 1 + labels.paired(sectors))
        ink = colour(group)
        style: dict[str, Any] = {"color": ink, "mfc": "white" if odd else ink, "lw": 0.5}
        style |= {"marker": "o", "ms": 2.5, "mew": 0.6}
        ax.plot(list(found), list(found.values()), label=labels.sector_name(sector), **style)
    ax.axhline(unit * result.settings.tol, label="tolerance", **GUIDE)
    ax.set(xlabel="$n$", yscale="log")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    legend_above(ax)


def defects(ax: Axes, result: QuantumDefects) -> None:
    """Each level's own defect, and the fitted one as a line."""
    for one in result.series:
        n, own = zip(*((level.n, level.defect) for level in one.levels), strict=True)
        ax.plot(n, own, "o", color=colour(one.l), ms=2.5, label=f"$l = {one.l}$")
        ax.axhline(one.defect, color=colour(one.l), linewidth=0.6)
    key(ax, "fit", color="gray", linewidth=0.6)
    ax.set(xlabel="$n$", ylabel=r"quantum defect $\delta$")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    legend_above(ax)
