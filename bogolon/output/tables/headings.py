"""What every result says of its model, its units and its method."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from bogolon.generated.terms import PARAMETERS
from bogolon.model import Model
from bogolon.output.tables.render import Table
from bogolon.units.scales import IN_UNITS, SOLAR_MASS, Units, units_of

WIDTH = 100
SIZES = ("gaussians", "points", "functions", "l_max", "note")  # all that a table shows of `info`


def numbers(value: Any, digits: int = 9) -> str:
    """One number, or one for each axis."""
    text = ", ".join(f"{x:.{digits}g}" for x in np.ravel(value))
    return f"({text})" if np.ndim(value) else text


def describe(model: Model, without: str = "") -> str:
    """The dimensionless model, leaving out a parameter that varies."""
    return ", ".join(
        meaning if takes == "switch" else f"{name} = {numbers(getattr(model, name))}"
        for name, (takes, meaning) in PARAMETERS.items()
        if name != without and _present(model, name)
    )


def _present(model: Model, name: str) -> bool:
    return name == "a" or bool(np.any(getattr(model, name)))


def in_unit(units: Units, name: str, value: Any) -> str:
    shown, unit = units.to_display(name, value)
    return f"{numbers(shown, 6)} {unit}"


def heading(title: str, model: Model, without: str = "") -> str:
    lines = [f"{title}: {describe(model, without)}"]
    if units := units_of(model):
        words = [
            f"{name.replace('_', ' ')} {in_unit(units, name, getattr(model, of))}"
            for of, name in IN_UNITS.items()
            if of != without and _present(model, of)
        ]
        lines.append(f"Physical: {', '.join([size(units), *words])}")
        lines.append(
            f"Units: length {in_unit(units, 'radius', 1)}, time {in_unit(units, 'time', 1)}, "
            f"energy {in_unit(units, 'chemical_potential', 1)}"
        )
    return "\n".join(lines)


def size(units: Units) -> str:
    if units.astronomical:
        total = units.mass * units.particles
        return f"a total mass of {total / SOLAR_MASS:.6g} solar masses ({total:.6g} kg)"
    return f"{units.particles:.7g} atoms"


def method(settings: Any, info: dict[str, Any]) -> str:
    """The method and its size."""
    sizes = {name: info[name] for name in SIZES if name in info}
    return listing(f"Method: {settings.method}, tol {settings.tol:g}", sizes)


def listing(title: str, info: dict[str, Any]) -> str:
    """What a method reports of itself, in lines of moderate length."""
    lines = [title]
    for name, value in info.items():
        if isinstance(value, list) and not any(value):
            continue
        item = f"{name} {_brief(value)}"
        if len(lines[-1]) + len(item) + 2 > WIDTH:
            lines.append(f"  {item}")
        else:
            lines[-1] += f"; {item}"
    return "\n".join(lines)


def _brief(value: Any) -> str:
    if isinstance(value, float | complex):
        return f"{value:.6g}".strip("()")
    if isinstance(value, str) or not hasattr(value, "__len__"):
        return str(value)
    items = [_brief(item) for item in value]
    if len(items) > 10:
        return f"[{items[0]}, …, {items[-1]}] ({len(items)})"
    return f"[{', '.join(items)}]"


def in_units(units: Units, table: Table, quantities: dict[str, str], keep: Sequence[str]) -> Table:
    """The columns to `keep`, then the physical quantity of each column in `quantities`."""
    columns = {name: [row[i] for row in table.rows] for i, name in enumerate(table.columns)}
    shown = {name: columns[name] for name in keep}
    for name, quantity in quantities.items():
        values, unit = units.to_display(quantity, np.array(columns[name], float))
        values[np.isinf(values)] = np.nan  # the period of a zero mode
        shown[f"{name if '=' in name else quantity.replace('_', ' ')} [{unit}]"] = values.tolist()
    return Table(list(shown), list(zip(*shown.values(), strict=True)), table.digits)
