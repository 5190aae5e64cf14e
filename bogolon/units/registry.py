"""Pint's application registry, so that results combine with the user's own quantities."""

import re
from functools import cache
from typing import Any

from bogolon.units.scales import SOLAR_MASS

SUN = "nominal_solar_mass"  # which Pint lacks
SPELLINGS = {
    SUN: f"Msun msun M_sun Msol M_sol MSun Msolar solMass solar_mass solar_masses {SUN}",
    "bohr": "Bohr a_B aB bohr_radii Bohr_radii Bohr_radius",
    "hertz": "hz HZ",
    "bohr_magneton": "Bohr_magneton Bohr_magnetons μ_B µ_B",
}
UNIT_OF = {word: unit for unit, words in SPELLINGS.items() for word in words.split()}
SPELLED = re.compile(rf"(\w*?)({'|'.join(UNIT_OF)})s?")  # with any prefix, and as a plural


def registry() -> Any:
    import pint

    return pint.get_application_registry().get()


def reading(known: Any, word: str) -> tuple[str, str] | None:
    """A word's prefix and unit. Ours come after the user's units, and before Pint's attobyte."""
    found = [each[:2] for each in known.parse_unit_name(word)]
    if word in UNIT_OF and all(prefix for prefix, _ in found):
        return "", UNIT_OF[word]
    if not found and (match := SPELLED.fullmatch(word)):
        found = [(x[0], UNIT_OF[match[2]]) for x in known.parse_unit_name(match[1] + "hertz")]
    return found[0] if found else None


@cache
def for_results(known: Any) -> Any:
    """The registry, in which `.to("Msun")` now works. No name that it knows changes its meaning.

    Ours are not defined, only translated: the user may define them at any time.
    """

    def translated(match: re.Match[str]) -> str:
        ours = None if known.parse_unit_name(match[0]) else reading(known, match[0])
        return "".join(ours) if ours else match[0]

    if not known.parse_unit_name(SUN):
        known.define(f"{SUN} = {SOLAR_MASS} kg")
    known.preprocessors.append(lambda text: re.sub(r"\w+", translated, text))
    return known
