"""Numbers and units as people write them. Pint never sees the text, which it would evaluate."""

import re
from typing import NamedTuple

LONGEST = 200  # characters
RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺"
LOWERED = str.maketrans(RAISED, "0123456789-+")
PLAIN = str.maketrans(
    {"\u2212": "-", "₀": "0", "☉": "sun", "⊙": "sun", "×": "*", "·": "*", "⋅": "*"}
)

TIMES = r"\s*[*x]\s*"
POWER_OF_TEN = r"10(?:\^|\*\*)[({]?(?P<%s>[-+]?\d{1,3})[)}]?"
NUMBER = (
    rf"(?P<sign>[-+]?)(?:{POWER_OF_TEN % 'alone'}|(?P<digits>\d+\.?\d*|\.\d+)"
    r"(?:\(\d+(?:\.\d+)?\))?"  # an uncertainty, as in 100.4(1)
    rf"(?:[eE](?P<e>[-+]?\d+)|{TIMES}{POWER_OF_TEN % 'times'})?)(?![\d.])"
)
TWO_PI = rf"2\s*\*?\s*(?:π|pi(?![a-wyz]))(?:{TIMES}|\s*)"
FACTOR = (
    r"\s*(?P<operator>[*/]?)\s*(?P<word>a_?0\b|[^\W\d]+(?:(?<=_)0)?)"
    r"(?:(?:\^|\*\*)?(?P<power>-?[1-9]))?(?![\w.^])"
)
ISOTOPE = r"\^?(\d{1,3})[ -]?([A-Z][a-z]?)|([A-Za-z]+)[ -]?(\d{1,3})"


class Unreadable(ValueError):
    """Its message completes a sentence that begins with what was written."""


class Written(NamedTuple):
    number: float
    two_pi: bool  # whether "2π ×" stood before it
    unit: tuple[tuple[str, int], ...]  # words and their powers


def _tidy(text: str) -> str:
    text = re.sub(f"[{RAISED}]+", lambda run: "^" + run[0].translate(LOWERED), text)
    return " ".join(text.translate(PLAIN).split())


def _value(match: re.Match[str]) -> float:
    exponent = match["alone"] or match["e"] or match["times"] or 0
    return float(f"{match['sign']}{match['digits'] or 1}e{exponent}")


def number(text: str) -> float:
    """One number without a unit, such as 1×10^9. Unreadable if it is none."""
    if not (match := re.fullmatch(NUMBER, _tidy(text))):
        raise Unreadable(text)
    return _value(match)


def isotope(text: str) -> tuple[str, int] | None:
    """The element and mass number of 87Rb, Rb-87 or ⁸⁷Rb, if the text has such a form."""
    if not (match := re.fullmatch(ISOTOPE, _tidy(text))):
        return None
    return match[2] or match[3], int(match[1] or match[4])


def quantities(text: str) -> list[Written]:
    """Each number with the next unit that follows it."""
    if len(text) > LONGEST:
        raise Unreadable("is too long")
    text = _tidy(text)
    if listed := re.fullmatch(rf"({TWO_PI})?\(([^()]*)\)(.*)", text):  # 2π × (10, 10, 5) Hz
        text = (
            " ".join((listed[1] or "") + item for item in re.split(",? ", listed[2].strip()))
            + listed[3]
        )
    if "," in text:
        raise Unreadable("has a comma; write a decimal point, and spaces between values")
    if re.search(r"\d 0\d", text):
        raise Unreadable("has a space between thousands; leave it out")
    text = re.sub(r"(?<=[\d.)]) 1 ?/", " /", text)
    text = re.sub(r"(?i)(solar|bohr) (?=mass|radi|magneton)", r"\1_", text).replace("a.u.", "au")

    found: list[Written] = []
    waiting: list[tuple[float, bool]] = []
    while text:
        two_pi = re.match(TWO_PI, text)
        if not (match := re.compile(NUMBER).match(text, two_pi.end() if two_pi else 0)):
            raise Unreadable("is not one number and its unit")
        waiting.append((_value(match), bool(two_pi)))
        unit, end = [], match.end()
        while factor := re.compile(FACTOR).match(text, end):
            power = int(factor["power"] or 1) * (-1 if factor["operator"] == "/" else 1)
            unit.append((factor["word"], power))
            end = factor.end()
        if text[end:] and text[end] != " ":
            raise Unreadable("is not one number and its unit")
        text = text[end:].lstrip()
        if unit or not text:
            in_hertz = any(word.lower().endswith(("hz", "hertz")) for word, _ in unit)
            if len({two_pi for _, two_pi in waiting}) > 1 and not in_hertz:
                raise Unreadable("has 2π before some values only; write 2π × (a, b)")
            found += [Written(*each, tuple(unit)) for each in waiting]
            waiting = []
    if not found:
        raise Unreadable("is empty")
    return found
