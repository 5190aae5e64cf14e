"""The layout of the response to a probe."""

from bogolon.output.tables.headings import in_units, printable
from bogolon.output.tables.render import Block, Estimate, Table
from bogolon.results.stationary import Spectrum
from bogolon.units.scales import units_of
from bogolon.units.words import squared_unit


def response(result: Spectrum) -> list[Block]:
    if not (rule := result.sum_rule):
        return []
    lines, whose = result.response or (), f" on component {rule.component}" * bool(rule.component)
    rest = f", and {rule.continuum:.2%} lies in the continuum" * bool(rule.continuum)
    rest += " or the Rydberg series just below it" * bool(rest and result.model.monopolar)
    found = f"These modes carry {rule.listed:.2%} of it" if lines else "No bound mode carries any"
    heading = (
        f"Response to F = {printable(rule.probe)}{whose}\n"
        f"The f-sum rule is Σ omega strength = {rule.total:.7g}. {found}{rest}."
    )
    if not lines:
        return [heading]
    columns = *lines[0].sector.labels, "n", "omega", "error", "strength", "its error", "share [%]"
    rows = [
        (*x.sector.labels.values(), x.n, x.omega, Estimate(x.error), x.strength)
        + (Estimate(x.strength_error), f"{100 * x.share:6.2f}")
        for x in lines
    ]
    table = Table(columns, rows, 8)
    if units := units_of(result.model):
        table = in_units(units, table, {"omega": "frequency"}, columns)
        size, unit = squared_unit(units, rule.dimension)
        if unit:
            shown = [(*row, size * x.strength) for row, x in zip(table.rows, lines, strict=True)]
            table = Table([*table.columns, f"strength [{unit}]"], shown, table.digits)
    return [heading, table]
