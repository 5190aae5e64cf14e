"""The layouts of results along a parameter."""

from bogolon.output.tables.headings import describe, heading, in_units, method
from bogolon.output.tables.render import Block, Table
from bogolon.output.tables.stationary import STATE
from bogolon.results.scan import Scan
from bogolon.units.scales import PARAMETERS, units_of


def scan(result: Scan) -> list[Block]:
    """One row a point, with the lowest mode of each l that is not a zero mode."""
    lowest = {f"l={l}": l for l in range(result.settings.l_max + 1)}
    rows = []
    for value, branch, status, mu, energy, r_rms, omega, growth in zip(
        result.values.tolist(),
        result.branch.tolist(),
        result.status.tolist(),
        result.mu.tolist(),
        result.energy.tolist(),
        result.r_rms.tolist(),
        result.omega,
        result.growth,
        strict=True,
    ):
        modes = [next((w for w in band if w > 0), None) for band in omega.tolist()]
        fastest = max((rate for rate in growth.flat if rate >= 0), default=None)
        label = branch if status == "ok" else status
        rows.append([value, label, mu, energy, r_rms, fastest, *modes])
    table = Table([result.parameter, "state", *STATE, "growth", *lowest], rows, digits=7)
    if units := units_of(result.model):
        converted = {result.parameter: PARAMETERS[result.parameter], "r_rms": "rms_radius"}
        converted |= {"growth": "growth_rate"} | dict.fromkeys(lowest, "frequency")
        table = in_units(units, table, converted, keep=(result.parameter, "state"))
    title = heading(f"Scan of {len(result)} points", result.model, result.parameter)
    blocks: list[Block] = [
        f"{title}\n{method(result.settings, {})}",
        table,
        "Shown: the largest growth rate, and the lowest nonzero frequency of each l.",
    ]
    if result.fold:
        blocks.append(f"The branch ends in a fold at {describe(result.fold.model)}.")
    return blocks
