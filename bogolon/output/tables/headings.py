"""What every result says of its model, its units and its method."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bogolon.generated.terms import PARAMETERS
from bogolon.mixture import Mixture
from bogolon.model import Model
from bogolon.output.tables import mixtures
from bogolon.output.tables.render import Table
from bogolon.output.unstored import function_name
from bogolon.units.fluctuations import Q5
from bogolon.units.scales import IN_UNITS, Units, units_of
from bogolon.units.stated import WHAT
from bogolon.units.words import attraction, constant, dipole, in_unit, numbers, particle, size

OF_MIXTURE = "(a|mu|r_rms)[12]+"  # columns that keep their names beside a unit
WIDTH = 100
SIZES = ("gaussians", "points", "functions", "l_max", "stepper", "note")  # shown of `info`
PARABOLA = (
    "tf_radius is the Thomas-Fermi radius: that of the inverted parabola with these rms sizes."
)
NEAREST_EDGE = (
    "a_crit is the nearest edge of dynamical stability. A state with a node may have other windows "
    "of instability on either side: `scan` shows them."
)


def describe(model: Model, *without: str) -> str:
    """The dimensionless model, leaving out the parameters that vary."""
    if isinstance(model, Mixture):
        between = mixtures.length(model, "a12", without, False)
        return ", ".join(["two components", *between, *additions(model, *without)])
    built_in = (
        meaning if takes == "switch" else f"{name} = {numbers(getattr(model, name))}"
        for name, (takes, meaning) in PARAMETERS.items()
        if name not in without and _present(model, name)
    )
    return ", ".join([*built_in, *additions(model, *without)])


def additions(model: Model, *without: str) -> list[str]:
    """A phrase of plain text for all that a model has beside the built-in parameters."""
    phrases = []
    for name, value in model.additions.items():
        words = name.replace("_", " ")
        if name == "vary" or (units_of(model) and (name == "constants" or isinstance(value, str))):
            continue  # `typed` has them
        if name == "constants":
            phrases += [f"{x} = {numbers(value[x])}" for x in value if x not in without]
        elif name == "dimensions":
            phrases.append(f"in {value} dimension{'s' * (value > 1)}")
        elif name == "broken":
            phrases.append(f"{' and '.join(value)} broken")
        elif name == "odd":
            phrases.append(f"odd in {' and '.join(value)}")
        elif name == "dipole_angle" and name not in without:
            phrases.append(f"dipoles at {numbers(np.degrees(value), 7)}° to z")
        elif callable(value):
            phrases.append(f"{words} by the Python function {function_name(value)}")
        elif isinstance(value, str):
            phrases.append(f"{words} {printable(value)}")
        elif name not in ("varied", *without):
            phrases.append(f"{words} = {numbers(value) if isinstance(value, float) else value}")
    return phrases


def typed(units: Units, model: Model, *without: str) -> tuple[list[str], list[str]]:
    """A physical model's expressions as they were given, and their constants."""
    texts = (f"{name.replace('_', ' ')} {text}" for name, text in units.typed if name in WHAT)
    named = (x.name for x in units.constants if x.name not in without)
    values = (f"{x} = {constant(units, x, model.constants[x])}" for x in named)
    return [*map(printable, texts)], [*map(printable, values)]


def printable(text: str) -> str:
    """It may come from a file."""
    return "".join(filter(str.isprintable, " ".join(text.split())))


def _present(model: Model, name: str) -> bool:
    return name == "a" or bool(np.any(getattr(model, name)))


def heading(title: str, model: Model, *without: str) -> str:
    """The model, and every physical input as it was understood."""
    if (units := units_of(model)) and units.fluctuations and {"a", "a_dd"} & {*without}:
        without += ("lhy",)
    lines = [f"{title}: {describe(model, *without)}".removesuffix(": ")]
    if isinstance(model, Mixture):
        each = enumerate(mixtures.components(model, without), 1)
        lines += [f"  Component {j}: {printable(', '.join(words))}" for j, words in each]
    if units := units_of(model):
        words = [] if "atoms" in without else [size(units)]
        lines.append(f"Physical: {', '.join(words + _physical(units, model, without))}")
        texts, values = typed(units, model, *without)
        lines += [f"  {x}" for x in texts + [f"with {', '.join(values)}"] * bool(values)]
        bare = replace(units, typical=(1, 1))
        along = ""
        if isinstance(model.trap, tuple) and model.trap[0] == 1 and not model.monopolar:
            along = " (the oscillator's along x)"
        lines.append(
            f"Units: length {in_unit(bare, 'radius', 1)}{along}, time {in_unit(bare, 'time', 1)}, "
            f"energy {in_unit(bare, 'chemical_potential', 1)}"
        )
    return "\n".join(lines)


def _physical(units: Units, model: Model, without: Sequence[str]) -> list[str]:
    if isinstance(model, Mixture):
        return mixtures.length(model, "a12", without, True) + mixtures.fluctuations(model)
    words = [f"particle mass {particle(units)}"] + [
        f"{name.replace('_', ' ')} {in_unit(units, name, getattr(model, of))}"
        for of, name in IN_UNITS.items()
        if of not in without and _present(model, of)
    ]
    if model.a_dd > 0 and "a_dd" not in without:
        words[-1] += f" ({dipole(units, model.a_dd)})"
    if model.monopolar:
        words.append(attraction(units))
    if units.tight:
        hertz = numbers(np.squeeze(units.tight) / (2 * np.pi), 6)
        words.append(f"{'y and ' * (len(units.tight) - 1)}z integrated out at {hertz} Hz")
    if form := units.fluctuations:
        words.append(f"quantum fluctuations with the {form} Q₅ = {Q5[form]}")
    return words


def method(settings: Any, info: dict[str, Any]) -> str:
    """The method and its size."""
    title, sizes = f"Method: {settings.method}", {x: info[x] for x in SIZES if x in info}
    if settings.gaussians:
        sizes.pop("gaussians", None)
        title += f", the answer of {gaussians(settings)}"
    return listing(f"{title}, tol {settings.tol:g}", sizes)


def gaussians(settings: Any) -> str:
    """A given ansatz, in words."""
    kind = "" if settings.ansatz == "harmonic" else f" {settings.ansatz}"
    return f"{settings.gaussians}{kind} Gaussian{'s' * (settings.gaussians > 1)}"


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
        own = "=" in name or name == "emission_threshold" or re.fullmatch(OF_MIXTURE, name)
        label = name if own else quantity
        shown[f"{label.replace('_', ' ')} [{unit}]"] = values.tolist()
    return Table(list(shown), list(zip(*shown.values(), strict=True)), table.digits)
