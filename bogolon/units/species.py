"""The masses of isotopes and molecules, by their symbols."""

import re
from typing import Any
from unicodedata import digit

from bogolon.errors import InputError
from bogolon.units.spelling import LONGEST, tidy

ISOTOPE = r"\^?(\d{1,3})[ -]?([A-Z][a-z]?)|([A-Za-z]+)[ -]?(\d{1,3})"  # 87Rb or Rb-87
# A number between two symbols is the second one's mass number, so a count is low or stands last.
ATOM = r"(?:\^?(\d{1,3}))?([A-Z][a-z]?)([₂-₉]|[2-9]$)?"


def mass(text: str) -> float | None:
    """In u, as the sum of the neutral atoms' masses. None if the text names no such thing."""
    if len(text) > LONGEST or (text := tidy(text)).endswith("eV"):  # 70GeV has no germanium
        return None
    isotope, molecule = re.fullmatch(ISOTOPE, text), re.fullmatch(f"(?:{ATOM})+", text)
    if isotope and (element := _element(isotope[2] or isotope[3])):
        nucleons = int(isotope[1] or isotope[4])
        if nucleons in element.isotopes or not molecule:
            return _atom(element, nucleons)
    if not molecule:
        return None
    atoms = [(_element(symbol), A, count) for A, symbol, count in re.findall(ATOM, text)]
    if not all(element for element, _, _ in atoms):
        return None
    return sum(
        _atom(element, int(A) if A else _natural(element)) * digit(count or "1")
        for element, A, count in atoms
    )


def _element(word: str) -> Any:
    import periodictable

    elements = (x for x in periodictable.elements if x.number)
    return next((x for x in elements if word.lower() in (x.symbol.lower(), x.name)), None)


def _atom(element: Any, nucleons: int) -> float:
    if nucleons not in element.isotopes:
        raise InputError(f"mass: {element.name} has no isotope {nucleons}; the unit is 'u'")
    return element[nucleons].mass


def _natural(element: Any) -> int:
    """The mass number, where nature leaves no choice. A condensate has no average mass."""
    if len(found := [A for A in element.isotopes if element[A].abundance]) != 1:
        examples = " or ".join(f"{A}{element.symbol}" for A in found) or "its mass number first"
        raise InputError(f"mass: name the isotope of {element.name}, with {examples}")
    return found[0]
