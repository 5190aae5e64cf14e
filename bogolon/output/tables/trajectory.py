"""The layouts of results in time."""

from bogolon.output.tables.headings import heading, in_unit, in_units, method
from bogolon.output.tables.render import Block, Estimate, Table
from bogolon.results.lines import COLUMNS, Lines
from bogolon.results.trajectory import Trajectory
from bogolon.units.scales import PARAMETERS, units_of


def trajectory(result: Trajectory) -> list[Block]:
    names = ["t", "r2", "multipole", "norm", "energy"]
    names += [name for name in PARAMETERS if len(set(getattr(result, name))) > 1]
    columns = [getattr(result, name).tolist() for name in names]
    table = Table(
        [*names, "error"], list(zip(*columns, map(Estimate, result.error), strict=True)), 8
    )
    if units := units_of(result.model):
        table = in_units(units, table, {"t": "time", "r2": "mean_square_radius"}, table.columns)
    title = heading("Evolution from", result.model).replace("from:", "from", 1)
    after = f"At t = 0: {result.settings.start}; a = {result.a[0]:.9g}, trap = {result.trap[0]:.9g}"
    legend = "r2 is <r^2>, and multipole is Re<r^L Y_LM> for L = {}, M = {}."
    blocks: list[Block] = [
        f"{title}\n{after}\n{method(result.settings, result.info)}",
        table,
        legend.format(*result.multipole_lm),
    ]
    if (time := result.collapse_time) is not None:
        physical = f" ({in_unit(units, 'time', time)})" if units else ""
        blocks.append(f"The condensate collapses at t = {time:.6g}{physical}.")
    elif result.status != "completed":
        blocks.append(f"The calculation {result.status} before t = {result.settings.until:g}.")
    return blocks


def lines(result: Lines) -> list[Block]:
    table = Table(COLUMNS, [[getattr(line, name) for name in COLUMNS] for line in result.lines], 7)
    if units := units_of(result.model):
        table = in_units(units, table, {"omega": "frequency"}, COLUMNS)
    return [
        f"Signal = {result.offset:.7g} + sum of amplitude exp(growth t) cos(omega t - phase), "
        f"with an rms residual of {result.residual:.1e}",
        table,
    ]
