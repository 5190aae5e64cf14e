"""Panels of scans."""

from collections import defaultdict
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from bogolon.errors import InputError
from bogolon.output.arrays import RMS, of_components
from bogolon.output.physical import in_first_units
from bogolon.output.plots import labels
from bogolon.output.plots.branches import Curve, Reals, curves, softened, threshold, turns
from bogolon.output.plots.levels import rydberg
from bogolon.output.plots.modes import named_sector
from bogolon.output.plots.scales import SPAN, break_axis, logarithmic
from bogolon.output.plots.style import SHARED, colour, key, legend_above
from bogolon.results.scan import Scan
from bogolon.units.scales import units_of
from bogolon.validation import choice

LINES = {"ground": "-", "excited": "--"}
BOLD: dict[str, Any] = {"lw": 2.5, "ms": 6}
SHADE: dict[str, Any] = {"lw": 6, "solid_capstyle": "butt", "gid": SHARED}
JUMP = "#FBE9C6"
FEW = 12  # points, that are marked one by one


def _frame(ax: Axes, scan: Scan) -> float:
    """Label the parameter's axis, and mark where the state stops being stable."""
    unit = labels.abscissa(ax, scan.model, scan.parameter, scan.values)
    if scan.fold and (x := threshold(scan)) is not None:
        cause = "fold" if turns(scan) else f"{labels.sector_name(scan.fold.soft_mode)} goes soft"
        words = f"{cause} at {labels.reading(ax.xaxis, unit * x)}"
        words += " (not among the listed modes)" * bool(
            scan.settings.modes and scan.fold.soft_mode not in scan.sectors
        )
        ax.axvline(unit * x, color="gray", linewidth=0.6, label=words, gid=SHARED)
    for i in np.flatnonzero(scan.order.get("jumped", np.zeros(0)) == 1):
        ax.axvspan(*unit * scan.values[i - 1 : i + 1], color=JUMP, lw=0, zorder=0)
        key(ax, "a jump", color=JUMP, **SHADE)
    if scan.settings.branch == "ground":
        _shade_windows(ax, scan, unit)
    missing = {"not converged": scan.status == "not-converged"}
    missing["no state"] = (
        (scan.status == "no-state") & (scan.branch == scan.settings.branch) & (scan.fold is None)
    )
    for (words, at), marker in zip(missing.items(), "xv", strict=True):
        if at.any():
            style: dict[str, Any] = {"transform": ax.get_xaxis_transform(), "gid": SHARED, "ms": 4}
            ax.plot(
                unit * scan.values[at], np.full(at.sum(), 0.03), f"k{marker}", label=words, **style
            )
    return unit


def _shade_windows(ax: Axes, scan: Scan, unit: float) -> None:
    """Where a mode of the first branch grows. An edge is the threshold, or else halfway."""
    on = np.flatnonzero(scan.branch == scan.settings.branch)
    on = on[np.argsort(scan.values[on])]
    x = np.pad(unit * scan.values[on], 1, mode="edge")
    changes = np.flatnonzero(np.diff(np.pad(scan.fastest_growth[on] > 0, 1)))
    edges = (x[:-1] + x[1:]) / 2
    if (exact := threshold(scan)) is not None:
        edges[(x[:-1] <= unit * exact) & (unit * exact <= x[1:])] = unit * exact
    for ends in edges[changes].reshape(-1, 2):
        ax.axvspan(*ends, color="0.9", lw=0, zorder=0)
        key(ax, "unstable", color="0.9", **SHADE)


def _curves(scan: Scan, quantity: str, y: Reals, at_fold: Any) -> list[Curve]:
    """In the units of the first point: in a scan of the size, each has its own."""
    first = units_of(scan.model)
    if first and scan.fold and (last := units_of(scan.fold.model)):
        at_fold = np.multiply(at_fold, last.to_si(quantity, 1.0) / first.to_si(quantity, 1.0))
    return curves(scan, in_first_units(scan, quantity, y), np.asarray(at_fold, float))


def _draw(ax: Axes, x: Reals, y: Reals, computed: Any, **style: Any) -> None:
    if (known := np.pad(np.isfinite(y), 1)).any():
        marked = computed if computed.sum() < FEW else known[1:-1] & ~known[:-2] & ~known[2:]
        marks = {"marker": ".", "ms": 3, "markevery": marked} if marked.any() else {}
        ax.plot(x, y, **marks | style)


def _tame(ax: Axes, ground: Reals, excited: Reals, room: float, meet: bool) -> None:
    """The excited branch diverges as a rises to 0. It may leave the frame, lest it flatten all.

    That holds only if the branches meet, or it might never enter.
    """
    sizes = abs(np.append(ground, excited))
    if meet and len(ground) > 1 and np.ptp(ground):
        low, high = ground.min(), ground.max()
        room *= max(high - low, high / 2)
        ax.dataLim.intervaly = (
            max(low - room, excited.min(initial=low)),
            min(high + room, excited.max(initial=high)),
        )
        ax.autoscale_view()
    elif len(sizes := sizes[sizes > 0]) and sizes.max() > 30 * np.median(sizes):
        ax.set_yscale("symlog", linthresh=10 ** np.floor(np.log10(np.median(sizes))))


def _squares(scan: Scan, places: list[int]) -> list[Curve]:
    """Of these sectors' modes: ω and the growth rate, as columns [sector, 2, n]."""
    omega, growth = scan.omega[:, places], scan.growth[:, places]
    both = np.stack([omega, growth], axis=2).reshape(len(scan), -1)
    found = _curves(scan, "frequency", both, np.full(both.shape[1], np.nan))
    # It is ω² that is smooth, and passes 0 at the fold.
    omega, growth = (in_first_units(scan, "frequency", x) for x in (omega, growth))
    squares = np.where(omega * growth == 0, omega**2 - growth**2, np.nan)
    at_fold = np.full(squares.shape[1:], np.nan)
    if places[0] == 0 and not scan.settings.nodes:
        at_fold[0, 1:2] = 0
    bridges = curves(scan, squares.reshape(len(scan), -1), at_fold.ravel())
    for curve, bridge in zip(found, bridges, strict=True):
        square = bridge.y[~curve.computed].reshape(-1, len(places), 1, omega.shape[2])
        roots = np.sqrt(np.maximum(np.concatenate([square, -square], axis=2), 0))
        curve.y[~curve.computed] = roots.reshape(-1, both.shape[1])
    return found


def _places(scan: Scan, l: int | None, sector: str | None, parity: str | None) -> list[int]:
    named, sectors = named_sector(scan.sectors, l, sector), scan.sectors
    if parity is not None and (named or not (sectors[-1].parity or "").endswith("-")):
        raise InputError(
            "parity, that in the last coordinate, chooses among all sectors of a cloud that has "
            "it, and is no sphere"
        )
    last = "" if parity is None else choice("parity", parity, ["+", "-"])
    chosen = (named in (None, s) and (s.parity or "").endswith(last) for s in sectors)
    return [place for place, holds in enumerate(chosen) if holds]


def _soft(scan: Scan) -> tuple[int, int] | None:
    """The place and n of the listed mode that goes soft where the branch goes on: a roton."""
    if not scan.fold or turns(scan) or scan.model.nodal or scan.fold.soft_mode not in scan.sectors:
        return None
    place = scan.sectors.index(scan.fold.soft_mode)
    kinds = scan.kind[scan.status == "ok", place]
    return place, int(np.isin(kinds[:1], ("gauge", "translation", "rotation")).sum())


def _unlisted(ax: Axes, scan: Scan, along: float, unit: float) -> None:
    """The fastest growth, where no listed mode has it."""
    listed = np.nan_to_num(scan.growth).max(axis=(1, 2))
    if scan.model.charge or not (hidden := scan.fastest_growth > 1.01 * listed).any():
        return
    rates = np.where(hidden, scan.fastest_growth, np.nan)
    for curve in _curves(scan, "frequency", rates[:, None], [np.nan]):
        zero = threshold(scan) if scan.fold and scan.fold.soft_mode not in scan.sectors else None
        x, _, growth, computed = _mode(curve.x, 0 * curve.x, curve.y[:, 0], curve.computed, zero)
        style = {"color": "black", "linestyle": ":", "label": r"$-$Im $\omega$, not listed"}
        _draw(ax, along * x, -unit * growth, computed, **style)


def _mode(
    x: Reals, omega: Reals, growth: Reals, computed: Any, zero: float | None
) -> tuple[Any, ...]:
    """The same with a point wherever ω² passes 0, and NaN for what stays 0.

    `zero` is the x at which this mode is known to go soft.
    """
    if zero is not None:
        i, more, square = softened(x, omega**2 - growth**2, zero)
        new = more, np.maximum(square, 0) ** 0.5, np.maximum(-square, 0) ** 0.5, 0 * more
        old = x, omega, growth, computed
        x, omega, growth, computed = (np.insert(y, i, z) for y, z in zip(old, new, strict=True))
    square = np.where(omega * growth == 0, omega**2 - growth**2, np.nan)
    at = np.flatnonzero(square[:-1] * square[1:] < 0)
    x = np.insert(x, at + 1, x[at] + np.diff(x)[at] * square[at] / -np.diff(square)[at])
    omega, growth, computed = (np.insert(y, at + 1, 0) for y in (omega, growth, computed))
    both, moving = (omega == 0) & (growth == 0), [(y, abs(y) > 0) for y in (omega, growth)]
    shown = (np.where(on | (both & on.any()), y, np.nan) for y, on in moving)
    return x, *shown, computed


def frequencies(
    ax: Axes, scan: Scan, l: int | None = None, sector: str | None = None, parity: str | None = None
) -> None:
    """The modes of every sector, or of some. Growth is drawn below zero; a vortex's in bold."""
    if not scan.settings.modes:
        raise InputError(
            "this scan has no modes: draw 'energy', or compute it with modes=1 or more"
        )
    places = _places(scan, l, sector, parity)
    found = _squares(scan, places)
    unit = labels.frequency(ax.yaxis, scan.model, found[0].y if found else ())
    styles = []
    for place in places:
        group, odd = divmod(place, 1 + labels.paired(scan.sectors))
        faint = odd and len(places) > 1 and parity is None
        styles.append({"color": colour(group), "lw": 0.5 if faint else 1})
        if np.nan_to_num(abs(scan.omega[:, place]) + scan.growth[:, place]).any():
            key(ax, labels.sector_name(scan.sectors[place]), **styles[-1])
    along = _frame(ax, scan)
    heights: dict[str, list[Reals]] = defaultdict(list)
    soft, bands = _soft(scan), []
    for curve in found:
        modes = unit * curve.y.reshape(len(curve.x), len(places), 2, -1)
        bands += list(modes[:, :, 0].swapaxes(0, 1))
        for place, band, style in zip(places, modes.transpose(1, 3, 2, 0), styles, strict=True):
            for n, (omega, growth) in enumerate(band):
                zero = threshold(scan) if (place, n) == soft and curve.branch == "ground" else None
                x, omega, growth, computed = _mode(curve.x, omega, growth, curve.computed, zero)
                x = along * x
                _draw(ax, x, omega, computed, linestyle=LINES[curve.branch], **style)
                if scan.model.charge:  # below zero lie its anomalous modes
                    _draw(ax, x, np.where(growth > 0, omega, np.nan), computed, **style | BOLD)
                else:
                    _draw(ax, x, -growth, computed, linestyle=":", **style)
                heights[curve.branch] += [omega, -growth]
    if np.isfinite(edge := scan.emission_threshold).any():
        for curve in _curves(scan, "frequency", edge[:, None], [np.nan]):
            style = {"color": "black", "linestyle": "-.", "lw": 0.7, "label": "continuum begins"}
            _draw(ax, along * curve.x, unit * curve.y[:, 0], curve.computed, **style)
    if (scan.growth[:, places] > 0).any():
        if scan.model.charge:
            key(ax, r"complex $\omega$", color="gray", gid=SHARED, **BOLD)
        else:
            key(ax, r"$-$Im $\omega$", color="gray", linestyle=":", gid=SHARED)
    everything = l is None and sector is None and parity != "-"
    if everything:
        _unlisted(ax, scan, along, unit)
    if scan.fold and not (turns(scan) or scan.model.nodal):
        shown = scan.fold.soft_mode in (scan.sectors[place] for place in places)
        if shown or (everything and not soft):
            ax.plot(along * np.array([threshold(scan)]), 0, "ko", mfc="white", ms=4, zorder=3)
    _finish(ax, scan, heights, 0.4)
    if len(found) == 1:
        drawn = [x.get_ydata() for x in ax.lines if x.get_transform() == ax.transData]
        if ax.get_xscale() == "log":
            logarithmic(ax, [np.concatenate([[], *drawn])], SPAN)
        if ax.get_yscale() == "linear" and not rydberg(scan.model):
            break_axis(ax, bands + [np.reshape(y, (-1, 1)) for y in drawn])


def _finish(ax: Axes, scan: Scan, heights: dict[str, list[Reals]], room: float) -> None:
    ground, excited = (np.concatenate([[], *heights[branch]]) for branch in LINES)
    if len(excited):
        for branch, dashes in list(LINES.items())[not len(ground) :]:
            key(ax, f"{branch} branch", color="gray", linestyle=dashes, gid=SHARED)
        _tame(ax, ground[np.isfinite(ground)], excited[np.isfinite(excited)], room, turns(scan))
    legend_above(ax)


def _state(
    ax: Axes, scan: Scan, quantity: str, columns: dict[str, tuple[Reals, Any]], label: Any
) -> None:
    """`columns` holds, by name, the values at the points and at the fold."""
    y, at_fold = zip(*columns.values(), strict=True)
    found = _curves(scan, quantity, np.column_stack(y), np.array(at_fold, float))
    unit = label(of=found[0].y if found else ())
    for index, name in enumerate(columns):
        key(ax, name, color=colour(index))
    along, heights = _frame(ax, scan), defaultdict(list)
    for curve in found:
        for index, values in enumerate(unit * curve.y.T):
            style = {"color": colour(index), "linestyle": LINES[curve.branch]}
            _draw(ax, along * curve.x, values, curve.computed, **style)
            heights[curve.branch].append(values)
    if not heights["excited"]:
        logarithmic(ax, heights["ground"], SPAN if ax.get_xscale() == "log" else np.inf)
    _finish(ax, scan, heights, 1)


def _components(scan: Scan, name: str, label: str) -> dict[str, tuple[Reals, Any]]:
    """A mixture's two columns; # in the label stands for their number."""
    values = of_components(scan.components)
    at_fold = of_components(scan.fold.state.components if scan.fold else None)
    each = "12" if values else ""
    return {label.replace("#", j): (values[name + j], at_fold.get(name + j)) for j in each}


def _column(scan: Scan, name: str) -> tuple[Reals, Any]:
    return getattr(scan, name), scan.fold and getattr(scan.fold.state, name)


def growth(ax: Axes, scan: Scan) -> None:
    """That of the fastest mode, listed or not."""
    label = partial(labels.scale, ax.yaxis, scan.model, "growth_rate", "fastest growth")
    _state(ax, scan, "growth_rate", {"": (scan.fastest_growth, 0.0)}, label)


def energy(ax: Axes, scan: Scan) -> None:
    label = partial(labels.scale, ax.yaxis, scan.model, "chemical_potential", r"$E$, $\mu$")
    columns = {"$E$": _column(scan, "energy"), r"$\mu$": _column(scan, "mu")}
    if each := _components(scan, "mu", r"$\mu_#$"):
        columns = {"$E$": columns["$E$"]} | each
    _state(ax, scan, "chemical_potential", columns, label)


def radius(ax: Axes, scan: Scan) -> None:
    label = partial(labels.scale, ax.yaxis, scan.model, "radius", r"$r_\mathrm{rms}$")
    _state(
        ax,
        scan,
        "radius",
        _components(scan, "r_rms", "component #") or {"": _column(scan, "r_rms")},
        label,
    )


def sizes(ax: Axes, scan: Scan) -> None:
    label = partial(labels.scale, ax.yaxis, scan.model, "radius", "rms size")
    values, at_fold = _column(scan, "rms")
    axes = (0, 2) if scan.model.symmetry == "spherical" else scan.model.geometry.leading
    columns = {f"${'xyz'[i]}$": (values[:, i], at_fold and at_fold[i]) for i in axes}
    if scan.components:
        each = (_components(scan, RMS[i], f"${'xyz'[i]}_#$") for i in axes)
        columns = {name: column for found in each for name, column in found.items()}
    _state(ax, scan, "radius", columns, label)


def density(ax: Axes, scan: Scan) -> None:
    """The peak's, and the centre's where that is less."""
    columns = {"": _column(scan, "peak_density")}
    if not scan.model.nodal and (scan.central_density < (1 - 1e-3) * scan.peak_density).any():
        columns = {"peak": columns[""], "centre": _column(scan, "central_density")}
    which, kind = "peak " * (len(columns) == 1), labels.density_kind(scan.model)
    _state(ax, scan, kind, columns, lambda of: labels.density(ax.yaxis, scan.model, of, which))


def order(ax: Axes, scan: Scan) -> None:
    """A crystal's contrast and superfluid fraction, and each change in its droplets."""
    if "droplets" not in (found := scan.order):
        raise InputError("this scan has no crystal's order, which takes dipoles, lhy and a trap")
    x, counts = _frame(ax, scan) * scan.values, found["droplets"]
    for index, (name, smooth) in enumerate({"contrast": 0, "superfluid_fraction": 1}.items()):
        y = np.where(counts == 1, smooth, found.get(name, np.nan))
        ax.plot(x, y, ".-", ms=3, color=colour(index), label=name.replace("_", " "))
    for i in np.flatnonzero((np.diff(counts, prepend=0) != 0) & (counts > 0)):
        ax.text(x[i], 1.04, f"{counts[i]:g}", ha="center", fontsize="small")
    ax.set(ylim=(-0.03, 1.15), ylabel="order, and number of droplets")
    legend_above(ax)
