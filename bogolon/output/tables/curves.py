"""The layouts of results along a parameter."""

from typing import Any

import numpy as np

from bogolon.mixture import Mixture
from bogolon.output.arrays import of_components, varied_name
from bogolon.output.physical import in_first_units
from bogolon.output.tables import mixtures
from bogolon.output.tables.headings import NEAREST_EDGE, describe, heading, in_units, method
from bogolon.output.tables.render import Block, Estimate, Table
from bogolon.results.diagram import StabilityDiagram
from bogolon.results.scan import Scan
from bogolon.units.limits import fold_in_units
from bogolon.units.scales import IN_UNITS, SOLAR_MASS, kinds_of, units_of


def scan(result: Scan) -> list[Block]:
    """One row a point, with the lowest mode of each sector that is not a zero mode."""
    listed = np.fmax.reduce(result.growth, (1, 2), initial=np.nan)  # all that format 1 has
    state = np.where(result.status == "ok", result.branch, result.status)
    if result.model.nodal:
        state = np.where(state == "ground", "vortex" if result.model.charge else "odd", state)
    along, order = varied_name(result), result.order
    if (jumped := order.pop("jumped", None)) is not None:
        state = np.where(jumped == 1, "jumped", state)
    columns: dict[str, Any] = {along: result.values, "state": state}
    own = of_components(result.components) or {"mu": result.mu, "r_rms": result.r_rms}
    mus, radii = ([x for x in own if x.rstrip("12") == name] for name in ("mu", "r_rms"))
    columns |= {x: own[x] for x in mus} | {"energy": result.energy} | {x: own[x] for x in radii}
    columns |= {"growth": np.fmax(listed, result.fastest_growth)}
    for name, values in order.items():
        columns[name] = np.array(["" if np.isnan(x) else f"{x:.3g}" for x in values])
    frequencies = _lowest(result)
    if np.isfinite(result.emission_threshold).any():
        frequencies["emission_threshold"] = result.emission_threshold
    columns |= frequencies
    converted: dict[str, str] = {}
    kept = [along, "state", *order]
    if units := units_of(result.model):
        if kind := kinds_of(result.model).get(result.parameter):
            converted[result.parameter] = kind
        elif given := as_given(result):
            kept[0] = f"{along} [{given[1]}]"
            columns[kept[0]] = result.values * given[0]
        elif result.parameter == "atoms" and units.astronomical:
            kept[0] = "total mass [Msun]"
            columns[kept[0]] = result.values * units.mass / SOLAR_MASS
        if not result.settings.modes:
            converted |= dict.fromkeys(mus, "chemical_potential")
        converted |= dict.fromkeys(radii, "rms_radius") | {"growth": "growth_rate"}
        if units.astronomical:
            converted["core_radius"] = "half_density_radius"
            columns["core_radius"] = result.core_radius
        converted |= dict.fromkeys(frequencies, "frequency")
        columns |= {x: in_first_units(result, of, columns[x]) for x, of in converted.items()}
    table = Table(list(columns), list(zip(*(x.tolist() for x in columns.values()), strict=True)), 7)
    blocks: list[Block] = [
        _heading(f"Scan of {len(result)} points", result),
        in_units(units, table, converted, keep=kept) if units else table,
    ]
    if result.settings.modes:
        shown = "the fastest growth of any mode, and the lowest nonzero frequency of each sector"
        blocks.append(f"Shown: {shown}.")
    if fold := result.fold:
        soft = "The branch ends in a fold"
        if fold.soft_mode != result.sectors[0]:
            soft = f"The mode with {fold.soft_mode} goes soft"
        where = [describe(fold.model), fold_in_units(fold.model)]
        if isinstance(fold.model, Mixture):
            where = mixtures.length(fold.model, fold.model.vary, (), True)
        blocks.append(f"{soft} at {': '.join(filter(None, where))}.")
    return [*blocks, "\n".join([_methods(result), *_interpolation(result)])]


def as_given(result: Scan | StabilityDiagram) -> tuple[float, str] | None:
    """If a constant with a unit varies: the factor to that unit, and its name."""
    if (units := units_of(result.model)) and (own := units.constant(result.parameter)).unit:
        return (units.size_of(own.dimension) / own.size, own.unit) if result.line.constant else None
    return None


def _lowest(result: Scan) -> dict[str, Any]:
    if not result.settings.modes:
        return {}
    moving = np.where(result.omega != 0, result.omega, np.nan)
    names = [f"{next(iter(sector.labels))}={sector.key}" for sector in result.sectors]
    first = np.isfinite(moving).argmax(axis=2)[..., None]
    return dict(zip(names, np.take_along_axis(moving, first, 2)[..., 0].T, strict=True))


def diagram(result: StabilityDiagram) -> list[Block]:
    blocks = _diagram(result)
    if isinstance(model := result.model, Mixture):
        blocks[0] = _heading(f"Critical {model.vary}", result, "a")
        blocks[2] = mixtures.threshold(model)
    return blocks


def _diagram(result: StabilityDiagram) -> list[Block]:
    rows = [
        [value, a_crit, Estimate(getattr(point, "error", np.nan))]
        + [str(soft) if soft else getattr(point, "status", ""), "yes" if biconcave else ""]
        for point, value, a_crit, soft, biconcave in zip(
            *(result.points, result.values.tolist(), result.a_crit.tolist()),
            *(result.soft_modes, result.biconcave),
            strict=True,
        )
    ]
    table = Table([varied_name(result), "a_crit", "error", "soft mode", "biconcave"], rows, 8)
    if units := units_of(result.model):
        converted = {x: kind for x, kind in kinds_of(result.model).items() if x == result.parameter}
        table = in_units(units, table, converted | {"a_crit": IN_UNITS["a"]}, keep=table.columns)
    if given := as_given(result):
        rows = [[given[0] * value, *rest] for value, *rest in table.rows]
        table = Table([f"{table.columns[0]} [{given[1]}]", *table.columns[1:]], rows, table.digits)
    side = "droplet exists below" if result.evaporates else "condensate is stable above"
    fate, meaning = "evaporation" if result.evaporates else "collapse", f"The {side} a_crit."
    if result.model.nodal:
        fate, meaning = "instability", NEAREST_EDGE
    return [
        _heading(f"Threshold of {fate}", result, "a"),
        table,
        meaning,
        method(result.settings, {}),
    ]


def _heading(title: str, result: Scan | StabilityDiagram, *found: str) -> str:
    shaped = result.parameter == "trap" and isinstance(result.model.trap, tuple)
    if shaped or result.parameter in ("aspect", "atoms"):
        return heading(f"{title} over {result.parameter}, from", result.model, *found)
    return heading(title, result.model, result.parameter, *found)


def _interpolation(result: Scan) -> list[str]:
    if not (count := sum("interpolation_nodes" in note for note in result.notes)):
        return []
    return [
        f"{count} of {len(result)} points are interpolated between solved states, "
        "and meet the tolerance with that error included."
    ]


def _methods(result: Scan) -> str:
    if result.settings.method != "auto":
        return method(result.settings, {})
    used = [note["method"] for note in result.notes]
    counts = ", ".join(f"{name} for {used.count(name)} points" for name in dict.fromkeys(used))
    return f"Methods: {counts}; tol {result.settings.tol:g}"
