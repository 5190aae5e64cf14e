"""Arguments as people type and paste them. `real`, `whole` and `complex_number` are `type=`s."""

import logging
import re
from argparse import Action, ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Sequence
from typing import Any, NoReturn, TypeVar

from bogolon.errors import InputError
from bogolon.units import spelling

T = TypeVar("T")

EXPRESSION = "EXPR"  # the metavar of an option that takes one
MINUS = "\u2212"
DASH = "[-\u2010-\u2015\u2212\ufe63\uff0d]"  # what word processors and PDFs make of "-"


class Store(Action):
    """Of a repeated option the last one counts, and the user hears of the others."""

    given = ""

    def __call__(self, parser: Any, args: Namespace, value: Any, flag: str | None = None) -> None:
        words = value if isinstance(value, list) else [value]
        given = " ".join([str(flag), *(re.sub(r"\.0$", "", str(word)) for word in words)])
        given = given.replace(MINUS, "-")
        if self.given:
            logging.getLogger("bogolon").warning(
                "%s is repeated: '%s' is dropped for '%s'%s",
                flag,
                self.given,
                given,
                ". For several axes, write all values after one flag"
                if "trap" in self.dest and self.nargs == "+"
                else "",
            )
        self.given = given
        setattr(args, self.dest, self.stored(value))

    def stored(self, value: Any) -> Any:
        return value


class Assignments(Action):
    """NAME=VALUE, once or several times, into a dict of texts. A unit may follow a value."""

    def __call__(self, parser: Any, args: Namespace, value: Any, flag: str | None = None) -> None:
        text, found = hyphenated(" ".join(value)), dict(getattr(args, self.dest) or {})
        before, *parts = re.split(r"(?:^|[\s,;]+)([^\s,;=]+)\s*=", text)
        if before or not parts or not all(x.strip() and "=" not in x for x in parts):
            parser.error(f"{flag} takes NAME=VALUE, as in {flag} V0=30, not {text!r:.60}")
        for name, given in zip(parts[::2], map(str.strip, parts[1::2]), strict=True):
            if name in found:
                logging.getLogger("bogolon").warning(
                    "%s %s is repeated: '%s' is dropped for '%s'", flag, name, found[name], given
                )
            found[name] = given
        setattr(args, self.dest, found)


class Parser(ArgumentParser):
    """Refuses with one line, and takes no abbreviations: a new flag would break them."""

    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)
        self.register("action", None, Store)

    def spelled(self, words: Sequence[str]) -> list[str]:
        """With `normalise_dashes`; but an expression stays whole, and may start with a minus."""
        flags, found = self._option_string_actions, [""]
        for word in words:
            plainly = normalise_dashes(word)
            due = getattr(flags.get(found[-1]), "metavar", "") == EXPRESSION
            flag = plainly.partition("=")[0] in flags or word.startswith("--")
            found.append(re.sub("^-", MINUS, word) if due and not flag else plainly)
        return found[1:]

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message.replace(MINUS, '-')} (see {self.prog} --help)")


def normalise_dashes(word: str) -> str:
    """Give flags ASCII hyphens, and negative numbers a true minus.

    argparse would take -4e-1 or -0.1j for a flag.
    """
    if re.match(rf"{DASH}([\d.,√]|sqrt\(|(inf|infinity|nan|i|j)$)", word, re.IGNORECASE):
        return MINUS + word[1:]
    if flag := re.fullmatch(rf"{DASH}{{1,2}}((?:[a-z]|{DASH})+)(=.*)?", word):
        name = re.sub(DASH, "-", flag[1])
        return ("-" if len(name) == 1 else "--") + name + (flag[2] or "")
    return word


def hyphenated(text: str) -> str:
    return re.sub(DASH, "-", text.strip())


def plain(text: str) -> str:
    """The text with ASCII minus signs. A comma could mean two things, so it is refused."""
    if "," in (text := hyphenated(text)):
        raise ArgumentTypeError(
            f"{text!r} has a comma: write a decimal point, and no separator between thousands"
        )
    return text


def _read(convert: Callable[[str], T], text: str, example: str) -> T:
    spelled = re.sub(r"\s*([-+])\s*", r"\1", plain(text).lower())
    spelled = re.sub(r"(?<=[\d.])d(?=[-+]?\d)", "e", spelled)  # Fortran's 1d-7
    try:
        return convert(re.sub(r"\*?i(?=\)?$)", "j", spelled))
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not {example}") from None


def _float(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return spelling.number(text)


def real(text: str) -> float:
    return _read(_float, text, "a number such as -0.4 or 1e-7")


def number_of(flag: str, text: str) -> float:
    try:
        return real(text)
    except ArgumentTypeError as error:
        raise InputError(f"argument {flag}: {error}") from None


def complex_number(text: str) -> complex:
    return _read(complex, text, "a number such as 0.1, 0.1i or 0.1+0.2j")


def whole(text: str) -> int:
    """An integer, also as 1e3 or 6.0."""
    value = _read(_float, text, "a whole number")
    if not value.is_integer():
        raise ArgumentTypeError(f"{text!r} is not a whole number")
    return int(value)
