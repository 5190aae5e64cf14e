"""Numbers and units as people write them. Pint never sees the text, which it would evaluate."""

import re
from math import sqrt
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
    r"\s*(?P<operator>[*/]?)\s*(?P<word>[^\W\d]*a_?0\b|[^\W\d]+(?:(?<=_)0)?)"
    r"(?:(?:\^|\*\*)?(?P<power>-?[1-9]))?(?![\w.^])"
)
BY = rf"(?:(?<=[\d.])|(?<=Hz))\s*[×x]\s*(?=\d)(?!10(?:[{RAISED}^]|\*\*))"
DECIMAL = r"(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
ROOT = (  # sqrt(2), 1/√2 or √2 × 100
    rf"(?<![\w.^)])(?:(?P<before>{DECIMAL})(?: ?(?P<first>[*/]) ?)?)?"
    rf"(?:(?:sqrt|√)\((?P<inside>{DECIMAL})\)|√(?P<bare>{DECIMAL}))"
    rf"(?: ?(?P<second>[*/]) ?(?P<after>{DECIMAL}))?(?![\d.(^]|\*\*|[eE][-+\d])"
)


class Unreadable(ValueError):
    """Its message completes a sentence that begins with what was written."""


class Written(NamedTuple):
    number: float
    two_pi: bool  # whether "2π ×" stood before it
    unit: tuple[tuple[str, int], ...]  # words and their powers


def tidy(text: str) -> str:
    text = re.sub(f"[{RAISED}]+", lambda run: "^" + run[0].translate(LOWERED), text)
    return re.sub(ROOT, _root, " ".join(text.translate(PLAIN).split()))


def _root(match: re.Match[str]) -> str:
    value = float(match["before"] or 1)
    root = sqrt(float(match["inside"] or match["bare"]))
    for operator, x in (match["first"], root), (match["second"], float(match["after"] or 1)):
        if operator == "/" and not x:
            return match[0]
        value = value / x if operator == "/" else value * x
    return repr(value)


def _value(match: re.Match[str]) -> float:
    exponent = match["alone"] or match["e"] or match["times"] or 0
    return float(f"{match['sign']}{match['digits'] or 1}e{exponent}")


def number(text: str) -> float:
    """One number without a unit, such as 1×10^9 or sqrt(2). Unreadable if it is none."""
    if not (match := re.fullmatch(NUMBER, tidy(text))):
        raise Unreadable(text)
    return _value(match)


def _listed(text: str) -> str:
    """2π × (10, 10, 5) Hz, with the 2π before each value and spaces between them."""
    if not (match := re.fullmatch(rf"({TWO_PI})?\(([^()]*)\)(.*)", text)):
        return text
    # Commas without spaces separate values only if nothing else does: (17,5 6,8) has decimals.
    inside = match[2].strip()
    items = re.split(" ?, | " if " " in inside else r",(?!0\d)", inside)
    return " ".join((match[1] or "") + item for item in items) + match[3]


def quantities(text: str, axes: bool = False) -> list[Written]:
    """Each number with the next unit that follows it. With `axes`, 33×80 is two of them."""
    if len(text) > LONGEST:
        raise Unreadable("is too long")
    if axes and not re.search("sqrt|√", text):
        text = re.sub(BY, " ", text)
    text = _listed(tidy(text))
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
