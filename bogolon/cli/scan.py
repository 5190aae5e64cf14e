"""`bogolon scan`."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import Any

import numpy as np

from bogolon.cli import options, output
from bogolon.cli.parsing import whole
from bogolon.drivers.scanning.driver import scan
from bogolon.drivers.scanning.runs import MOST_POINTS
from bogolon.errors import ConvergenceError, InputError
from bogolon.model import LARGEST_PARAMETER, Model
from bogolon.units.scales import PARAMETERS
from bogolon.validation import integer, number


def configure(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("scan")
    ranges = group.add_mutually_exclusive_group(required=True)
    for flag, what in (("--a-range", "scattering lengths"), ("--trap-range", "trap strengths")):
        meaning = f"evenly spaced {what}, ends included"
        ranges.add_argument(flag, nargs=3, metavar=("FIRST", "LAST", "COUNT"), help=meaning)
    group.add_argument("--round-fold", action="store_true", help="come back on the other branch")
    group.add_argument("--jobs", type=whole, metavar="J", help="processes to use (default: 1)")
    options.add_model(parser)
    options.add_settings(parser)
    output.add_files(parser)


def run(args: Namespace) -> output.Report:
    parameter = "a" if args.a_range else "trap"
    first, last, count = args.a_range or args.trap_range
    flag, quantity = f"--{parameter}-range", PARAMETERS[parameter]
    if getattr(args, parameter) is not None or getattr(args, quantity) is not None:
        raise InputError(f"{flag} gives the {quantity.replace('_', ' ')}: do not give it twice")
    try:
        count = integer(f"COUNT of {flag}", whole(count), 1, MOST_POINTS)
    except ArgumentTypeError as error:
        raise InputError(f"COUNT of {flag}: {error}") from None
    model = _model(args, parameter)
    ends = [options.scaled(model, quantity, flag, end) for end in (first, last)]
    ends = [number(f"each end of {flag}", x, -LARGEST_PARAMETER, LARGEST_PARAMETER) for x in ends]
    if count == 1 and ends[0] != ends[1]:
        raise InputError(f"{flag} includes both ends, so COUNT must be at least 2")

    given: dict[str, Any] = {
        parameter: _evenly_spaced(ends[0], ends[1], count),
        **options.settings_from(args),
    }
    out, args.out = args.out, None  # the scan writes this file itself, since it can resume
    result = scan(model, round_fold=args.round_fold, jobs=args.jobs, out=out, **given)
    failed = "not-converged" in result.status or "ok" not in result.status
    return output.Report(result, status=ConvergenceError.exit_status if failed else 0)


def _evenly_spaced(first: float, last: float, count: int) -> np.ndarray:
    """The same values in either order, and 0 where rounding would leave ±1e-16."""
    values = np.linspace(min(first, last), max(first, last), count)
    inner = values[1:-1]
    inner[abs(inner) < 1e-14 * abs(last - first)] = 0
    return values if first <= last else values[::-1]


def _model(args: Namespace, parameter: str) -> Model:
    """A scanned trap may be all that binds, so a stand-in is needed; it also sets the units."""
    if parameter == "trap" and not args.monopolar:
        if options.physical_from(args):
            args.trap_frequency = args.trap_range[0]
        else:
            args.trap = 1.0
    return options.model_from(args)
