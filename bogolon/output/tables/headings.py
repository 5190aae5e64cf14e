"""What every result says of its model, its units and its method."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from bogolon.model import Model
from bogolon.output.tables.render import Table
from bogolon.units.scales import PARAMETERS, SOLAR_MASS, Units, units_of

WIDTH = 100


def describe(model: Model, without: str = "") -> str:
    """The dimensionless model, leaving out a parameter that varies."""
    words = {"a": f"a = {model.a:.9g}"}
    if model.trap:
        words["trap"] = f"trap = {model.trap:.9g}"
    if model.monopolar:
        words["monopolar"] = "1/r attraction"
    return ", ".join(text for name, text in words.items() if name != without)


def in_unit(units: Units, name: str, value: float) -> str:
    return "{:.6g} {}".format(*units.to_display(name, value))


def size(units: Units) -> str:
    if units.astronomical:
        total = units.mass * units.particles
        return f"a total mass of {total / SOLAR_MASS:.6g} solar masses ({total:.6g} kg)"
    return f"{units.particles:.7g} atoms"


def heading(title: str, model: Model, without: str = "") -> str:
    lines = [f"{title}: {describe(model, without)}"]
    if units := units_of(model):
        words = [
            f"{name.replace('_', ' ')} {in_unit(units, name, getattr(model, of))}"
            for of, name in PARAMETERS.items()
            if of != without and (of == "a" or model.trap)
        ]
        lines.append(f"Physical: {', '.join([size(units), *words])}")
        lines.append(
            f"Units: length {in_unit(units, 'radius', 1)}, time {in_unit(units, 'time', 1)}, "
            f"energy {in_unit(units, 'chemical_potential', 1)}"
        )
    return "\n".join(lines)


def method(settings: Any, info: dict[str, Any]) -> str:
    """The method, and what it reports of itself, in lines of moderate length."""
    lines = [f"Method: {settings.method}, tol {settings.tol:g}"]
    for name, value in info.items():
        if name.startswith("response_widths") or (isinstance(value, list) and not any(value)):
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
