"""The layouts of results along a parameter."""

from typing import Any

import numpy as np

from bogolon.output.physical import in_first_units
from bogolon.output.tables.headings import describe, heading, in_units, method
from bogolon.output.tables.render import Block, Estimate, Table
from bogolon.results.diagram import StabilityDiagram
from bogolon.results.scan import Scan
from bogolon.units.limits import fold_in_units
from bogolon.units.scales import IN_UNITS, SOLAR_MASS, units_of


def scan(result: Scan) -> list[Block]:
    """One row a point, with the lowest mode of each sector that is not a zero mode."""
    positive = np.where(result.omega > 0, result.omega, np.nan)
    lowest = np.take_along_axis(positive, np.isfinite(positive).argmax(axis=2)[..., None], 2)
    names = [f"{next(iter(sector.labels))}={sector.key}" for sector in result.sectors]
    listed = np.fmax.reduce(result.growth, axis=(1, 2))  # all that a file of format 1 has
    state = np.where(result.status == "ok", result.branch, result.status)
    columns: dict[str, Any] = {result.parameter: result.values, "state": state}
    columns |= {"mu": result.mu, "energy": result.energy, "r_rms": result.r_rms}
    columns |= {"growth": np.fmax(listed, result.fastest_growth)}
    columns |= zip(names, lowest[..., 0].T, strict=True)
    converted: dict[str, str] = {}
    kept = [result.parameter, "state"]
    if units := units_of(result.model):
        if result.parameter in IN_UNITS:
            converted[result.parameter] = IN_UNITS[result.parameter]
        elif result.parameter == "atoms" and units.astronomical:
            kept[0] = "total mass [Msun]"
            columns[kept[0]] = result.values * units.mass / SOLAR_MASS
        converted |= {"r_rms": "rms_radius", "growth": "growth_rate"}
        if units.astronomical:
            converted["core_radius"] = "half_density_radius"
            columns["core_radius"] = result.core_radius
        converted |= dict.fromkeys(names, "frequency")
        columns |= {x: in_first_units(result, of, columns[x]) for x, of in converted.items()}
    table = Table(list(columns), list(zip(*(x.tolist() for x in columns.values()), strict=True)), 7)
    blocks: list[Block] = [
        _heading(f"Scan of {len(result)} points", result),
        in_units(units, table, converted, keep=kept) if units else table,
        "Shown: the fastest growth of any mode, and the lowest nonzero frequency of each sector.",
    ]
    if fold := result.fold:
        soft = "The branch ends in a fold"
        if fold.soft_mode != result.sectors[0]:
            soft = f"The mode with {fold.soft_mode} goes soft"
        where = [describe(fold.model), fold_in_units(fold.model)]
        blocks.append(f"{soft} at {': '.join(filter(None, where))}.")
    return [*blocks, "\n".join([_methods(result), *_interpolation(result)])]


def diagram(result: StabilityDiagram) -> list[Block]:
    rows = [
        [value, a_crit, Estimate(getattr(point, "error", np.nan))]
        + [str(soft) if soft else getattr(point, "status", ""), "yes" if biconcave else ""]
        for point, value, a_crit, soft, biconcave in zip(
            *(result.points, result.values.tolist(), result.a_crit.tolist()),
            *(result.soft_modes, result.biconcave),
            strict=True,
        )
    ]
    table = Table([result.parameter, "a_crit", "error", "soft mode", "biconcave"], rows, 8)
    if units := units_of(result.model):
        converted = {x: IN_UNITS[x] for x in [result.parameter] if x in IN_UNITS}
        table = in_units(units, table, converted | {"a_crit": IN_UNITS["a"]}, keep=table.columns)
    return [
        _heading("Threshold of collapse", result, "a"),
        table,
        "The condensate is stable above a_crit.",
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
