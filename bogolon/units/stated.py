"""A potential and an energy density in physical units, and the same in a model's own."""

import inspect
import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bogolon.energy.constants import checked_constants
from bogolon.energy.expressions import names, parse, substituted, text_of, written
from bogolon.energy.potential import VARIABLES, Potential
from bogolon.errors import InputError
from bogolon.units import dimensions as dim
from bogolon.units.constants import one_constant, read_constant, supplied
from bogolon.units.scales import ATOMS, BOLTZMANN, HBAR, PLANCK, Constant, Units

WHAT = {"potential": "the potential", "energy_density": "the energy density"}
COORDINATES = dict.fromkeys(VARIABLES[3], dim.LENGTH) | {"t": dim.TIME}
JOULES = {dim.ENERGY: 1.0, dim.TEMPERATURE: BOLTZMANN, dim.FREQUENCY: PLANCK}


@dataclass(frozen=True)
class InSI:
    """A user's function of metres and seconds, which returns joules, as a model's potential."""

    function: Callable[..., Any]
    arguments: tuple[str, ...]
    by_name: bool
    units: Units

    @property
    def __signature__(self) -> inspect.Signature:
        kind = inspect.Parameter.KEYWORD_ONLY
        return inspect.Signature([inspect.Parameter(name, kind) for name in self.arguments])

    def __call__(self, **given: Any) -> Any:
        of = COORDINATES | {x.name: x.dimension for x in self.units.constants}
        si = {name: given[name] * self.units.size_of(of[name]) for name in self.arguments}
        found = self.function(**si) if self.by_name else self.function(*si.values())
        found, unit = read_constant("that the potential returns", found)
        if unit.unit:
            if unit.dimension not in JOULES or (unit.dimension == dim.FREQUENCY) > unit.cycles:
                raise InputError(
                    f"the potential returns {unit.unit}: it must be an energy, a temperature or "
                    "a frequency in Hz"
                )
            found = found * JOULES[unit.dimension]
        return np.asarray(found) * (self.units.time / HBAR)


@dataclass(frozen=True)
class Stated:
    """With their dimensions checked. The expressions hold in any units with ħ = k_B = 1."""

    typed: tuple[tuple[str, str], ...] = ()
    expressions: Mapping[str, str] = field(default_factory=dict)
    function: Potential | None = None
    constants: Mapping[Constant, float] = field(default_factory=dict)  # in SI units

    def __bool__(self) -> bool:
        return bool(self.expressions or self.function)

    @property
    def external(self) -> bool:
        return bool(self.function) or "potential" in self.expressions

    def fields(self, units: Units) -> dict[str, Any]:
        """Those of the model that has these units."""
        values = {x.name: value / units.size_of(x.dimension) for x, value in self.constants.items()}
        found: dict[str, Any] = dict(self.expressions)
        if ATOMS in found.get("energy_density", ""):
            values[ATOMS] = units.particles
        if U := self.function:
            function: Any = U.function
            found["potential"] = InSI(function, tuple(U.arguments), U.by_name, units)
        return found | {"constants": values}


def read_stated(
    given: Mapping[str, Any], mass: float, dimensions: int, densities: tuple[str, ...] = ("n",)
) -> Stated:
    """From the keywords of `physical_model`."""
    own = given.get("constants") or {}
    checked = checked_constants(dict.fromkeys(own, 0) if isinstance(own, Mapping) else own)
    read = {name: one_constant(name, x) for name, x in zip(checked, own.values(), strict=True)}
    if ATOMS in read:
        raise InputError(f"{ATOMS} is the number of particles: give the constant another name")
    texts = {name: given[name] for name in WHAT if given.get(name) is not None}
    function = None
    if callable(U := texts.get("potential")) and not hasattr(U, "free_symbols"):
        function = Potential(texts.pop("potential"), checked, dimensions)
    texts = {name: text_of(x, WHAT[name]) for name, x in texts.items()}
    used = set().union(*(names(parse(text, WHAT[name])) for name, text in texts.items()))
    read |= {name: x for name, x in supplied(mass).items() if name in used - {*read}}
    units = [unit for _, unit in read.values()]
    expressions = {
        name: _scalable(name, text, units, dimensions, densities) for name, text in texts.items()
    }
    constants = {unit: value for value, unit in read.values()}
    return Stated(tuple(texts.items()), expressions, function, constants)


def _scalable(
    name: str, text: str, constants: list[Constant], dimensions: int, densities: tuple[str, ...]
) -> str:
    what, per = WHAT[name], dimensions * (name == "energy_density")
    variables = dict.fromkeys(densities, dim.power_of(m=-per)) if per else COORDINATES
    known = {x.name: x.dimension for x in constants} | variables
    angular = {x.name for x in constants if x.dimension and x.dimension[2] and not x.cycles}
    tree = dim.Analysis(what, known, angular, per).energy(text)
    _warn_of_cycles(tree, [x for x in constants if x.cycles], what)
    if per:  # the model's n is normalised to 1, and its energy is that of one particle
        tree = ("/", substituted(tree, {n: ("*", ATOMS, n) for n in densities}, what), ATOMS)
    return text if tree == parse(text, what) else written(tree)


def _warn_of_cycles(tree: Any, in_hertz: list[Constant], what: str) -> None:
    """m*w**2*x**2/2 with w = 100 Hz is not the trap of 100 Hz."""
    if "pi" not in written(tree) and "h" not in names(tree):
        for x in (x for x in in_hertz if x.name in names(tree)):
            logging.getLogger("bogolon").warning(
                "%s is in %s and counts cycles, but %s has no 2*pi. If it is an angular "
                "frequency, write it as 2π×… %s",
                *(x.name, x.unit, what, x.unit),
            )
