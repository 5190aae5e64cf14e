"""The options FIRST LAST COUNT of `scan` and `critical`."""

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from contextlib import suppress
from typing import Any

import numpy as np

from bogolon.cli import options
from bogolon.cli.parsing import hyphenated, plain, real, whole
from bogolon.drivers.physical import SIZES
from bogolon.errors import InputError
from bogolon.model import LARGEST_A, Model
from bogolon.problems.line import MOST_POINTS
from bogolon.units.reading import in_si
from bogolon.units.scales import IN_UNITS, units_of
from bogolon.validation import integer, number

# What each range runs over, and the options that would say the same again.
RANGES = {
    "a": ("scattering lengths", ("a", "scattering_length")),
    "trap": ("trap strengths along x", ()),
    "a_dd": ("dipolar lengths", ("a_dd", "dipolar_length", "dipole_moment")),
    "aspect": ("ratios γz/γρ, at the γρ of the trap", ()),
    "atoms": ("atom numbers", SIZES),
    "total_mass": ("total masses", SIZES),
}


def add(parser: ArgumentParser, *names: str, required: bool) -> Any:
    """These ranges, of which one may be given, and --jobs. Returns their group."""
    group = parser.add_argument_group("range")
    one = group.add_mutually_exclusive_group(required=required)
    for name in names:
        meaning = f"evenly spaced {RANGES[name][0]}, ends included; a unit may follow each"
        one.add_argument(_flag(name), nargs="+", metavar=("FIRST LAST COUNT", ""), help=meaning)
    group.add_argument("--jobs", type=whole, metavar="J", help="processes to use (default: 1)")
    return group


def given(args: Namespace) -> str | None:
    return next((name for name in RANGES if getattr(args, f"{name}_range", None)), None)


def line_from(args: Namespace, name: str) -> tuple[Model, dict[str, Any]]:
    """The model, and the API's keywords: the range's values, the settings, jobs and out."""
    flag = _flag(name)
    first, last, written = _parts(flag, getattr(args, f"{name}_range"))
    for twin in RANGES[name][1]:
        if getattr(args, twin, None) is not None:
            raise InputError(f"{flag} replaces {options.flag_of(twin)}: do not give it twice")
    try:
        count = integer(f"COUNT of {flag}", whole(written), 1, MOST_POINTS)
    except ArgumentTypeError as error:
        raise InputError(f"COUNT of {flag}: {error}") from None
    model = _model(args, name, first)
    ends = [_end(model, name, end) for end in (first, last)]
    if count == 1 and ends[0] != ends[1]:
        raise InputError(f"{flag} includes both ends, so COUNT must be at least 2")
    values = {"atoms" if name == "total_mass" else name: _evenly_spaced(ends[0], ends[1], count)}
    out, args.out = args.out, None  # the driver writes this file itself, since it can resume
    return model, values | options.settings_from(args) | {"jobs": args.jobs, "out": out}


def _parts(flag: str, words: list[str]) -> list[str]:
    """FIRST, LAST and COUNT. A unit may follow each end as words of its own, or the last alone."""
    if len(words) == 3:
        return words
    ends: list[list[str]] = []
    for word in map(hyphenated, words[:-1]):
        numeric = re.match(r"[-+]?([\d.√]|sqrt)", word)
        if not ends or (numeric and not ends[-1][-1].endswith((*"×x*/^π", "pi"))):
            ends.append([])
        ends[-1].append(word)
    if len(ends) != 2:
        raise InputError(
            f"{flag} takes FIRST LAST COUNT, as in 0 1 5 or 0 bohr 100 bohr 5, "
            f"not {hyphenated(' '.join(words))!r}"
        )
    with suppress(ArgumentTypeError):
        real(" ".join(ends[0]))  # it has no unit of its own
        ends[0] += ends[1][1:]
    return [*map(" ".join, ends), words[-1]]


def _flag(name: str) -> str:
    return options.flag_of(f"{name}_range")


def _model(args: Namespace, name: str, first: str) -> Model:
    """What the range varies may be all that binds, or set the units, so it needs a stand-in."""
    if any(getattr(args, size) is not None for size in ("core_radius", "central_density")):
        # These fix the size through a state, which is that of the first point.
        if name in ("a", "a_dd"):
            setattr(args, IN_UNITS[name], plain(first))
        elif name == "aspect" or args.trap_frequency is not None:
            raise InputError(f"{_flag(name)} changes the trap: give --atoms or --total-mass")
        else:
            args.trap_frequency = plain(first)
            return options.model_from(args)
    if name == "atoms":
        args.atoms = _number(name, first)
    elif name == "total_mass":
        args.total_mass = plain(first)
    elif name == "trap" and args.trap is None and args.trap_frequency is None:
        if not args.monopolar and options.physical_from(args):
            args.trap_frequency = plain(first)
        elif not args.monopolar:
            args.trap = 1.0
    elif name == "trap" and isinstance(options.model_from(args).trap, float):
        raise InputError("--trap-range gives the trap: do not give it twice, but for its shape")
    return options.model_from(args)


def _end(model: Model, name: str, text: str) -> float:
    if name in IN_UNITS:
        value = options.scaled(model, IN_UNITS[name], _flag(name), text)
    elif name == "total_mass" and (units := units_of(model)):
        return float(in_si(_flag(name), plain(text), "kg") / units.mass)
    else:
        value = _number(name, text)
    return number(f"each end of {_flag(name)}", value, -LARGEST_A, LARGEST_A)


def _number(name: str, text: str) -> float:
    try:
        return real(text)
    except ArgumentTypeError as error:
        raise InputError(f"argument {_flag(name)}: {error}") from None


def _evenly_spaced(first: float, last: float, count: int) -> np.ndarray:
    """The same values in either order, and 0 where rounding would leave ±1e-16."""
    values = np.linspace(min(first, last), max(first, last), count)
    inner = values[1:-1]
    inner[abs(inner) < 1e-14 * abs(last - first)] = 0
    return values if first <= last else values[::-1]
