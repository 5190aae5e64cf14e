"""The layouts of results for one model."""

from collections.abc import Sequence
from typing import Any

from bogolon.model import Model
from bogolon.output.tables.headings import heading, in_unit, in_units, method, size
from bogolon.output.tables.render import Block, Estimate, Table
from bogolon.problems.settings import Settings
from bogolon.results.comparison import Comparison
from bogolon.results.defects import QuantumDefects
from bogolon.results.stationary import Critical, Mode, Spectrum, State
from bogolon.units.scales import units_of

STATE = {"mu": "chemical_potential", "energy": "energy_per_particle", "r_rms": "rms_radius"}


def _state(model: Model, state: State, *first: Sequence[Any]) -> Table:
    rows: list[list[Any]] = [
        [name, getattr(state, name), Estimate(state.errors[name])] for name in STATE
    ]
    rows += [[f"E_{name}", part, None] for name, part in state.parts.items() if part]
    rows.append(["virial", Estimate(state.virial), None])
    columns = ["quantity", "value", "error"]
    if units := units_of(model):
        columns.append("physical")
        for row in rows[:-1]:
            row.append(in_unit(units, STATE.get(row[0], STATE["energy"]), row[1]))
        rows[-1].append(None)
    return Table(columns, [*([*row, None][: len(columns)] for row in first), *rows])


def _modes(model: Model, modes: Sequence[Mode]) -> Table:
    rows = [(m.l, m.n, m.omega, m.growth, Estimate(m.error), m.kind) for m in modes]
    table = Table(("l", "n", "omega", "growth", "error", "kind"), rows)
    if (units := units_of(model)) is None:
        return table
    quantities = {"omega": "period" if units.astronomical else "frequency"}
    quantities |= {"growth": "growth_rate"} if any(mode.growth for mode in modes) else {}
    return in_units(units, table, quantities, keep=table.columns)


def _state_name(settings: Settings) -> str:
    if settings.nodes:
        return f"{settings.nodes}-node state, {settings.branch} branch"
    return f"{settings.branch.capitalize()} state"


def spectrum(result: Spectrum) -> list[Block]:
    title = heading(_state_name(result.settings), result.model)
    return [
        f"{title}\n{method(result.settings, result.info)}",
        _state(result.model, result.state),
        _modes(result.model, result.modes),
    ]


def critical(result: Critical) -> list[Block]:
    title = heading("Critical point", result.model)
    blocks: list[Block] = [
        f"{title}\n{method(result.settings, result.info)}",
        _state(result.model, result.state, ["a_crit", result.a_crit, Estimate(result.error)]),
    ]
    if units := units_of(result.model):
        a_s = in_unit(units, "scattering_length", result.a_crit)
        blocks.append(f"At a scattering length of {a_s}, stable up to {size(units)}.")
    return blocks


def comparison(result: Comparison) -> list[Block]:
    both = result.variational, result.fd
    states = [
        (name, *(getattr(each.state, name) for each in both), Estimate(difference))
        for name, difference in result.state_differences.items()
    ]
    columns, parts = ["l", "n", "omega", "omega (fd)", "difference"], ["omega"]
    if any(mode.growth for pair in result.pairs for mode in pair):
        columns, parts = [*columns, "growth", "growth (fd)", "its difference"], ["omega", "growth"]
    rows: list[list[Any]] = []
    for pair in result.pairs:
        rows.append([pair[0].l, pair[0].n])
        for ours, theirs in ([getattr(mode, part) for mode in pair] for part in parts):
            rows[-1] += [ours, theirs, Estimate(ours - theirs)]
    table = Table(columns, rows)
    if units := units_of(result.model):
        table = in_units(units, table, {"omega": "frequency"}, keep=columns)
    title = heading(_state_name(result.settings), result.model)
    return [
        "\n".join([title, *(method(each.settings, each.info) for each in both)]),
        Table(("quantity", "variational", "fd", "difference"), states),
        table,
    ]


def defects(result: QuantumDefects) -> list[Block]:
    fits = [
        (
            s.l,
            s.defect,
            Estimate(s.rms),
            ", ".join(str(level.n) for level in s.levels if level.fitted),
        )
        for s in result.series
    ]
    levels = [
        (s.l, level.n, level.omega, level.defect, Estimate(level.error), Estimate(level.residual))
        for s in result.series
        for level in s.levels
    ]
    return [
        f"Quantum defects: omega = {result.limit:.9g} - 1/(n + l + 1 - defect)^2",
        Table(("l", "defect", "rms residual", "n fitted"), fits, digits=6),
        Table(("l", "n", "omega", "own defect", "its error", "residual"), levels, digits=8),
    ]
