"""What tables and titles say of a mixture's components."""

from collections.abc import Collection

import numpy as np

from bogolon.mixture import Mixture
from bogolon.output.unstored import function_name
from bogolon.units.scales import DALTON, units_of
from bogolon.units.words import in_unit, numbers


def length(model: Mixture, name: str, without: Collection[str], physical: bool) -> list[str]:
    """One of the three scattering lengths, unless it varies."""
    if name in without or (name == model.vary and "a" in without):
        return []
    units, value = units_of(model), getattr(model, name)
    shown = in_unit(units, "scattering_length", value) if units and physical else numbers(value)
    return [f"{name} = {shown}"]


def components(model: Mixture, without: Collection[str]) -> list[list[str]]:
    """The phrases of each, in the user's units. They may hold any text that a file did."""
    units, found = units_of(model), []
    for j, x in enumerate(model.components, 1):
        words = length(model, f"a{j}", without, True)
        if units:
            mass = f"mass {units.mass * x.mass_ratio / DALTON:.8g} u"
            words[:0] = f"{units.particles * (x.fraction or 0):.7g} atoms", mass
        else:
            words.append(f"fraction = {numbers(x.fraction)}")
            words += [f"mass ratio = {numbers(x.mass_ratio)}"] * (x.mass_ratio != 1)
        if np.any(x.trap) and units:
            words.append(f"trap frequency {in_unit(units, 'trap_frequency', x.trap)}")
        elif np.any(x.trap):
            words.append(f"trap = {numbers(x.trap)}")
        if units and units.tight:
            hertz = np.squeeze(units.tight) / (2 * np.pi * x.mass_ratio)
            words.append(f"integrated out at {numbers(hertz, 6)} Hz")
        if callable(x.potential):
            words.append(f"potential by the Python function {function_name(x.potential)}")
        elif x.potential:
            typed = dict(units.typed if units else ())
            words.append(f"potential {typed.get(f'potential_{j}', x.potential)}")
        words += [f"charge = {x.charge}"] * bool(x.charge)
        found.append(words + [f"odd in {' and '.join(x.odd)}"] * bool(x.odd))
    return found


def fluctuations(model: Mixture) -> list[str]:
    return ["Petrov's quantum fluctuations"] * getattr(model, "fluctuations", False)


def threshold(model: Mixture) -> str:
    """What its critical point is."""
    if model.evaporates:
        return f"The droplet exists while {model.vary} is below a_crit."
    side, fate = ("below", "separates") if model.separates else ("above", "collapses or separates")
    return f"The mixture is stable while {model.vary} is {side} a_crit. Past that it {fate}."
