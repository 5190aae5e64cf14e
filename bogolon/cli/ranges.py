"""The options FIRST LAST COUNT of `scan` and `critical`."""

import logging
import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from bogolon.cli import options
from bogolon.cli.model_file import released
from bogolon.cli.parsing import hyphenated, plain, real, whole
from bogolon.drivers.physical import SIZES
from bogolon.energy.expressions import NAME, parse
from bogolon.energy.expressions import names as names_in
from bogolon.errors import InputError
from bogolon.generated.terms import PARAMETERS
from bogolon.mixture import LENGTHS
from bogolon.model import LARGEST_A, Model
from bogolon.problems.line import MOST_POINTS, parameters, require_parameter
from bogolon.units.constants import scaled_constant
from bogolon.units.reading import in_si
from bogolon.units.scales import IN_UNITS, kinds_of, units_of
from bogolon.validation import angle, integer, number

# What each range runs over, and the options that would say the same again.
RANGES = {
    "a": ("scattering lengths", ("a", "scattering_length")),
    "trap": ("trap strengths along x", ()),
    "a_dd": ("dipolar lengths", ("a_dd", "dipolar_length", "dipole_moment")),
    "aspect": ("ratios γz/γρ, at the γρ of the trap", ()),
    "atoms": ("atom numbers", SIZES),
    "total_mass": ("total masses", SIZES),
}


class Range(NamedTuple):
    name: str
    flag: str  # as messages call it
    words: list[str]


def add(parser: ArgumentParser, *names: str, required: bool) -> Any:
    """These ranges and --range, of which one may be given; --log and --jobs. Returns the group."""
    group = parser.add_argument_group("range")
    one = group.add_mutually_exclusive_group(required=required)
    meaning = "the same for a constant of the expressions, or any other parameter, such as lhy"
    for name in names:
        about = f"evenly spaced {RANGES[name][0]}, ends included; a unit may follow each"
        one.add_argument(_flag(name), nargs="+", metavar=("FIRST LAST COUNT", ""), help=about)
    one.add_argument("--range", nargs="+", metavar=("NAME FIRST LAST COUNT", ""), help=meaning)
    group.add_argument("--log", action="store_true", help="space the range geometrically")
    group.add_argument("--jobs", type=whole, metavar="J", help="processes to use (default: 1)")
    return group


def given(args: Namespace) -> Range | None:
    if args.range:
        name, *words = args.range
        if not words or not re.fullmatch(NAME, name := hyphenated(name).replace("-", "_")):
            raise InputError("--range takes NAME FIRST LAST COUNT, as in --range V0 0 30 7")
        flag = f"--range {name}"
        if name not in _in_expressions(args):
            name = {physical: x for x, physical in IN_UNITS.items()}.get(name, name)
        return Range(name, flag, words)
    found = ((name, getattr(args, f"{name}_range", None)) for name in RANGES)
    return next((Range(name, _flag(name), words) for name, words in found if words), None)


def line_from(args: Namespace, asked: Range) -> tuple[Model, dict[str, Any]]:
    """The model, and the API's keywords: the range's values, the settings, jobs and out."""
    name, flag, words = asked
    first, last, written = _parts(flag, words)
    constant = args.range and name in _in_expressions(args)
    if args.components and not constant and name not in (*LENGTHS, "atoms"):
        raise InputError(
            f"a mixture has no {flag}: give --range with a12, a1, a2, atoms or a constant"
        )
    twins = RANGES[name][1] if name in RANGES else {name} & {*parameters(Model), *LENGTHS}
    for twin in () if constant else twins:
        if getattr(args, twin, None) is not None and not released(args, twin):
            raise InputError(f"{flag} replaces {options.flag_of(twin)}: do not give it twice")
    try:
        count = integer(f"COUNT of {flag}", whole(written), 1, MOST_POINTS)
    except ArgumentTypeError as error:
        raise InputError(f"COUNT of {flag}: {error}") from None
    if constant:
        if (file := args.model_file) and name in file.values.get("constants", ()):
            file.overridden += {name} - {*file.overridden}
        elif name in (args.constants or {}):
            logging.getLogger("bogolon").info("%s takes the place of --set %s", flag, name)
        value = _not_zero((args.constants or {}).get(name, "0"), first, last)
        args.constants = (args.constants or {}) | {name: value}
    elif args.components and name in LENGTHS:
        setattr(args, name, _not_zero(first, last))
    elif name in PARAMETERS and name not in RANGES:  # its term may be all that binds
        setattr(args, name, options.number_of(flag, _not_zero(first, last)))
    tilted = name == "a_dd" and args.dipole_angle  # there must be dipoles to tilt
    if tilted and not args.mass:
        args.a_dd = options.number_of(flag, _not_zero(first, last))
    elif tilted:
        args.dipolar_length = _not_zero(first, last)
    complete = constant or tilted or args.components
    model = options.model_from(args) if complete else _model(args, asked, first)
    if args.range or args.components:
        require_parameter(model, name)
    ends = [_end(model, asked, end) for end in (first, last)]
    if count == 1 and ends[0] != ends[1]:
        raise InputError(f"{flag} includes both ends, so COUNT must be at least 2")
    if args.log and np.sign(ends).prod() <= 0:
        raise InputError(f"--log needs ends of one sign, and neither 0: change those of {flag}")
    values = _spaced(ends[0], ends[1], count, args.log)
    name = "atoms" if name == "total_mass" else name
    keywords = {"range": {name: values}} if args.range else {name: values}
    out, args.out = args.out, None  # the driver writes this file itself, since it can resume
    return model, keywords | options.settings_from(args) | {"jobs": args.jobs, "out": out}


def _not_zero(*texts: str) -> str:
    """A stand-in for what varies. A 0 may lack the unit, and may bind nothing."""
    others = (x for x in map(plain, texts) if not re.match(r"[-+]?[0.]+(?![.\d])", x))
    return next(others, plain(texts[-1]))


def _in_expressions(args: Namespace) -> set[str]:
    texts = {"the potential": args.potential, "the energy density": args.energy_density}
    each = [*texts.items(), *(("the potential", x.get("potential")) for x in args.components or ())]
    return {x for what, text in each if text for x in names_in(parse(text, what))}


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


def _model(args: Namespace, asked: Range, first: str) -> Model:
    """What the range varies may be all that binds, or set the units, so it needs a stand-in."""
    name, flag, _ = asked
    if name in RANGES and any(
        getattr(args, size) is not None for size in ("core_radius", "central_density")
    ):
        # These fix the size through a state, which is that of the first point.
        if name in ("a", "a_dd"):
            setattr(args, IN_UNITS[name], plain(first))
        elif name == "aspect" or args.trap_frequency is not None:
            raise InputError(f"{flag} changes the trap: give --atoms or --total-mass")
        else:
            args.trap_frequency = plain(first)
            return options.model_from(args)
    free = args.potential or args.energy_density or args.quantum_fluctuations
    if name in ("a", "a_dd") and args.mass and free:
        setattr(args, IN_UNITS[name], plain(first))
    elif name == "atoms":
        args.atoms = options.number_of(flag, first)
    elif name == "total_mass":
        args.total_mass = plain(first)
    elif name == "trap" and args.trap is None and args.trap_frequency is None:
        if not args.monopolar and options.physical_from(args):
            args.trap_frequency = plain(first)
        elif not args.monopolar:
            args.trap = 1.0
    elif name == "trap" and isinstance(options.model_from(args).trap, float):
        if released(args, "trap") or released(args, "trap_frequency"):
            return _model(args, asked, first)
        raise InputError(f"{flag} gives the trap: do not give it twice, but for its shape")
    return options.model_from(args)


def _end(model: Model, asked: Range, text: str) -> float:
    name, flag, _ = asked
    if kind := kinds_of(model).get(name):
        value = options.scaled(model, kind, flag, text)
    elif name not in parameters(model) and (units := units_of(model)):
        value = scaled_constant(units, name, plain(text))
    elif name == "dipole_angle":
        value = angle(flag, options.number_or_text(plain(text)))
    elif name == "total_mass" and (units := units_of(model)):
        return float(in_si(flag, plain(text), "kg") / units.mass)
    else:
        value = options.number_of(flag, text)
    return number(f"each end of {flag}", value, -LARGEST_A, LARGEST_A)


def _spaced(first: float, last: float, count: int, geometric: bool) -> np.ndarray:
    """The same values in either order, and 0 where rounding would leave ±1e-16."""
    values = (np.geomspace if geometric else np.linspace)(min(first, last), max(first, last), count)
    inner = values[1:-1]
    inner[abs(inner) < 1e-14 * abs(last - first) * (not geometric)] = 0
    return values if first <= last else values[::-1]
