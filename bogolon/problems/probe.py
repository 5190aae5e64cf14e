"""The operator F of a linear response: a user's expression, in the model's units."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from bogolon.energy.constants import checked_constants
from bogolon.energy.expressions import names, parse, text_of
from bogolon.energy.potential import Potential
from bogolon.errors import InputError
from bogolon.model import Model
from bogolon.units import dimensions as dim
from bogolon.units.constants import one_constant, supplied
from bogolon.units.scales import Units, units_of
from bogolon.units.stated import COORDINATES
from bogolon.units.words import constant, numbers
from bogolon.validation import integer


class Operator(Potential):
    what = "the probe"


@dataclass(frozen=True)
class Probe:
    F: Operator
    words: str  # F and its constants, as a heading gives them
    component: int | None = None  # of a mixture, from 1, if it acts on that alone
    dimension: dim.Dimension = None  # of F, if the model has units


def probe_of(model: Model, given: Any, constants: Any, component: Any) -> Probe | None:
    """From the keywords of `spectrum`. F may use the model's constants beside its own."""
    if given is None:
        if constants or component is not None:
            raise InputError(
                f"{'constants' if constants else 'component'} belongs to a probe: give one, or "
                "leave it out" + ". A potential's constants go into the model" * bool(constants)
            )
        return None
    if component is not None:
        if not model.mixed:
            raise InputError("component says which of a mixture's two to probe: leave it out")
        component = integer("component", component, 1, 2)
    constants = {} if constants is None else constants
    own = checked_constants(
        dict.fromkeys(constants, 0) if isinstance(constants, Mapping) else constants
    )
    values, units, dimension = (
        dict(zip(own, constants.values(), strict=True)),
        units_of(model),
        None,
    )
    for name in own.keys() & model.constants.keys():
        raise InputError(f"the model has the constant {name} already, and the probe shares it")
    if callable(given) and not hasattr(given, "free_symbols"):
        if units:
            raise InputError("in physical units, give the probe as text, such as 'rho**2'")
        text = "a Python function"
    else:
        given = text = " ".join(text_of(given, Operator.what).split())
    if units:
        values, units, dimension = _in_units(units, text, values)
    known = {**model.constants, **checked_constants(values)}
    F = Operator(given, known, model.dimensions)
    if F.moves:
        raise InputError("the probe is F of a drive F cos(ωt), and holds no t: leave that out")
    for name in sorted(own.keys() - {*F.arguments}):
        raise InputError(f"the constant {name} is not in the probe: check its spelling")
    shown = (x for x in F.arguments if x in own or x in model.constants)
    each = (f"{x} = {constant(units, x, known[x]) if units else numbers(known[x])}" for x in shown)
    return Probe(F, ", ".join([text, *each]), component, dimension)


def _in_units(
    units: Units, text: str, given: Mapping[str, Any]
) -> tuple[dict[str, float], Units, dim.Dimension]:
    """The constants in the model's units, units that know them, and the dimension of F."""
    tree = parse(text, Operator.what)
    wanted = names(tree) - {x.name for x in units.constants}
    read = {name: x for name, x in supplied(units.mass).items() if name in wanted}
    read |= {name: one_constant(name, x) for name, x in given.items()}
    units = replace(units, constants=(*units.constants, *(unit for _, unit in read.values())))
    known = {x.name: x.dimension for x in units.constants} | COORDINATES
    found, dimension = dim.Analysis(Operator.what, known, set()).of(text)
    if found != tree:  # it has added the 2π that makes a frequency an energy
        raise InputError("the probe adds a frequency to an energy: multiply that by h")
    values = {name: x / units.size_of(unit.dimension) for name, (x, unit) in read.items()}
    return values, units, dimension
