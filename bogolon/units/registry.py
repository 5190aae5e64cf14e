"""Pint's application registry, so that results combine with the user's own quantities."""

import re
from functools import cache
from typing import Any

from bogolon.units.scales import SOLAR_MASS

SPELLINGS = {
    "nominal_solar_mass": "Msun msun M_sun Msol M_sol MSun Msolar solMass solar_mass solar_masses",
    "bohr": "Bohr a_B aB bohr_radii Bohr_radii Bohr_radius",
    "hertz": "hz HZ",
    "bohr_magneton": "Bohr_magneton Bohr_magnetons μ_B µ_B",
}
UNIT_OF = {word: unit for unit, words in SPELLINGS.items() for word in words.split()}


def registry() -> Any:
    import pint

    return _extended(pint.get_application_registry().get())


@cache
def _extended(registry: Any) -> Any:
    """Names such as Msun are not defined, only translated: the user may define them at any time."""

    def translate(text: str) -> str:
        return re.sub(r"\w+", lambda word: known_as(registry, word[0]), text)

    if not registry.parse_unit_name("nominal_solar_mass"):
        registry.define(f"nominal_solar_mass = {SOLAR_MASS} kg")
    registry.preprocessors.append(translate)
    return registry


def known_as(registry: Any, word: str) -> str:
    """The unit that one of SPELLINGS stands for, unless it is the name of a unit of the user's."""
    if word in UNIT_OF and all(prefix for prefix, _, _ in registry.parse_unit_name(word)):
        return UNIT_OF[word]
    return word
