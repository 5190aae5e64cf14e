"""The figure of `--plot`: the panels that have something to show, on one page."""

from functools import singledispatch
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bogolon.output.plots import history, motion
from bogolon.output.plots.clouds import Cloud
from bogolon.output.plots.labels import paired
from bogolon.output.plots.levels import continuum
from bogolon.output.plots.modes import telling_mode
from bogolon.output.plots.panels import PANELS, plot
from bogolon.output.plots.style import (
    COLUMN,
    JOURNAL,
    LEGEND,
    PAGE,
    SHARED,
    entries,
    legend_above,
    letter,
    save_figure,
)
from bogolon.output.plots.titles import title
from bogolon.paths import PathLike
from bogolon.results.scan import Scan
from bogolon.results.stationary import Critical, Spectrum
from bogolon.results.trajectory import Trajectory

Choice = list[tuple[str, dict[str, Any]]]  # panels and their options

ROW = 2.45  # inches


def _named(**wanted: Any) -> Choice:
    return [(name, {}) for name, holds in wanted.items() if holds]


def _for_each(panels: Choice) -> Choice:
    return [(name, options | {"component": j}) for name, options in panels for j in (1, 2)]


@singledispatch
def chosen(result: Any) -> Choice:
    return [(name, {}) for name in PANELS.get(type(result), ())]


@chosen.register
def _spectrum(result: Spectrum) -> Choice:
    model, mode = result.model, telling_mode(result)
    rydberg = model.monopolar and continuum(result) == -result.state.mu
    rydberg = rydberg and any(m.n > 7 and m.omega < -result.state.mu for m in result.modes)
    moving = [m for m in result.modes if m.omega or m.growth]
    waves, single = moving and mode and mode.u, len(model.geometry.leading) == 1
    cloud = _cloud(result) if (result.state.components or [result.state])[0].psi else []
    rest = _named(modes=waves and single and model.dimensions != 2, mode=waves)
    if mode and rest[1:] and not any(m.sector == result.modes[0].sector for m in moving):
        rest[0] = "modes", {"sector" if mode.l is None else "l": mode.sector.key}  # as in a droplet
    if model.mixed:
        rest = _for_each(_named(mode=waves)) if model.dimensions > 1 else _named(mode=waves)
    return _named(
        response=result.sum_rule, levels=result.modes, series=rydberg
    ) + cloud + rest or _named(levels=True)


@chosen.register(Critical)
def _cloud(result: Critical | Spectrum) -> Choice:
    """A ring, or a cloud that a second slice tells more of, is shown from above too."""
    model = result.model
    found = _named(density=True, map=model.symmetry != "spherical" and model.dimensions > 1)
    if model.mixed:
        plane = {"plane": "xy"} if model.charge or {*model.broken} & {"phi", "y"} else {}
        found += _named(phase=model.nodal and model.dimensions > 1)
        return found[:1] + _for_each([(name, plane) for name, _ in found[1:]])
    if model.nodal:  # from above, the phase's panel shows the density too
        return found + _named(phase=model.dimensions > 1, state=model.dimensions == 1)
    if model.additions and model.dimensions == 3 and model.symmetry != "spherical":
        ring = Cloud.of(result).through(2)[0]
        found += [("map", {"plane": "xy"})] if ring or not model.geometry.radial else []
    return found


@chosen.register
def _scan(result: Scan) -> Choice:
    spherical = result.sectors[0].l is not None
    parts: list[dict[str, Any]] = [{"parity": x} for x in "+-"] if paired(result.sectors) else [{}]
    if spherical and len(set(result.branch)) > 1 and len(result.sectors) <= 4:
        parts = [{"l": l} for l in range(len(result.sectors))]  # two branches crowd one panel
    parts *= bool(result.settings.modes)
    single = len(result.model.geometry.leading) == 1
    crystal = "droplets" in result.order
    windows = result.model.nodal and bool((result.fastest_growth > 0).any())
    rest = _named(growth=windows, energy=True, radius=single, sizes=not single, order=crystal)
    rest += _named(density=(len(parts) + crystal + windows) % 2)
    return [("frequencies", options) for options in parts] + rest


@chosen.register
def _trajectory(result: Trajectory) -> Choice:
    """What moves by more than its error."""
    signals, errors = result.signals, motion.errors(result)
    known = errors[np.isfinite(errors)]
    noise = max(1e-9, np.median(known) if len(known) else 0)

    def moves(values: Any) -> bool:
        return values is not None and np.ptp(values, axis=0).max() > noise * max(
            1, abs(values).max()
        )

    sphere = bool(result.channels)
    released = result.settings.release_for or result.model.trapped and not result.trap[-1].any()
    kicked = sphere and len(result.channels) > 1 and moves(signals.multipole)
    by_axis = released or not sphere
    stated, line = result.model.additions, result.model.dimensions == 1
    gases: Any = signals.components or [signals]
    shifts = any(moves(x.centre) for x in gases)
    found = _named(
        r2=not by_axis and (moves(signals.r2) or not (kicked or moves(signals.centre))),
        multipole=kicked,
        sizes=by_axis and (any(moves(x.sizes) for x in gases) or not shifts),
        aspect=released and not line and moves(signals.aspect_ratio),
        centre=shifts and not (kicked and result.multipole_lm[0] == 1),
        scissors=not sphere and moves(signals.xz),
        central_density=result.settings.absorb
        or result.settings.loss
        or result.status == "collapsed",
        lost=result.settings.absorb and moves(signals.lost),
        norm=result.settings.loss,
        energy=any(getattr(x.external, "moves", False) for x in result.model.species),
        map=not sphere and result.fields and (released or stated) and not line,
        phase=result.fields and result.model.nodal and not line,
        density=result.fields and stated and line,
    )
    if result.components and result.components[0].fields:
        single = line or result.model.symmetry == "spherical" and not shifts
        found += _named(density=True) if single else _for_each(_named(map=True))
    if history.resolved(result) and (shifts or moves(signals.r2) or moves(signals.rms)):
        found += _for_each(_named(history=True)) if result.components else _named(history=True)
    found += [("schedule", {"parameter": name}) for name in motion.varying(result)]
    return found + _named(error=(known > 0).any())


def _with_columns(result: Any, panels: Choice, along: str | None) -> Choice:
    """The camera's view, if it is asked for. After a flight it takes the place of a slice."""
    if isinstance(result, Trajectory) and result.model.dimensions == 3 and not along:
        if result.release_time is None and not (result.model.trapped and not result.trap[-1].any()):
            return panels
        if result.amplitudes is None and not (result.components or [result])[0].fields:
            return panels
        panels = [panel for panel in panels if panel[0] != "map"]
    elif not along:
        return panels
    seen: Choice = [("column", {"along": along})]
    panels = panels + (_for_each(seen) if result.model.mixed else seen)
    return sorted(panels, key=lambda panel: panel[0] == "error")


def overview(result: Any, *extras: Any, along: str | None = None) -> Figure:
    """Two panels in a row; if one is left over, the first takes a whole row."""
    panels = [(result, *panel) for panel in _with_columns(result, chosen(result), along)]
    panels += [(of, *panel) for of in extras for panel in chosen(of)]
    count = len(panels)
    rows, heading = (count + 1) // 2, title(result, 105 if count > 1 else 48)
    height = ROW * rows + 0.17 * (2 + heading.count("\n"))
    figure = Figure((PAGE if count > 1 else COLUMN, height), layout="constrained")
    places = np.reshape([0] * (count % 2) + list(range(count)), (rows, 2))
    axes = list(figure.subplot_mosaic(places.astype(str).tolist()).values())
    for ax, (of, name, options) in zip(axes, panels, strict=True):
        plot(of, name, ax=ax, **options)
    if count > 1:
        _share_keys(figure, axes)
    letter(axes)
    figure.suptitle(heading, fontsize="medium")
    if any(ax.child_axes for ax in axes):  # one pass of the layout leaves colour bars off the page
        figure.get_layout_engine().execute(figure)  # type: ignore[union-attr]
    return figure


def _share_keys(figure: Figure, axes: list[Axes]) -> None:
    """What holds for all panels is said once, below them."""
    if shared := {label: x for label, x in entries(*axes).items() if x.get_gid() == SHARED}:
        figure.legend(shared.values(), shared, loc="outside lower center", ncols=4, **LEGEND)
        for ax in axes:
            for line in ax.lines:
                if line.get_gid() == SHARED:
                    line.set_label("")
            legend_above(ax)


def save_overview(path: PathLike, result: Any, *extras: Any, along: str | None = None) -> None:
    """Without pyplot, this needs no display."""
    with matplotlib.rc_context(JOURNAL):
        save_figure(overview(result, *extras, along=along), path)
