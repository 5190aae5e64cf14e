"""What becomes of a command's result: a table or JSON on stdout, a file, a plot."""

import json
import logging
from argparse import ArgumentParser, Namespace
from dataclasses import dataclass, field
from typing import Any

from bogolon.errors import InputError
from bogolon.output.document import to_document
from bogolon.output.record import TYPES, write_document
from bogolon.results.comparison import Comparison


@dataclass(frozen=True)
class Report:
    """What a command's `run` returns."""

    result: Any
    status: int = 0
    extras: dict[str, Any] = field(default_factory=dict)  # further results, by JSON key


def add_files(parser: ArgumentParser, cloud: bool = False) -> None:
    """--out and --plot, as `args.out` and `args.plot`. The frame checks and writes both."""
    group = parser.add_argument_group("files")
    group.add_argument("--out", metavar="FILE", help="save the result: .nc, .csv or .json")
    group.add_argument("--plot", metavar="FILE", help="draw the result: .png, .pdf or .svg")
    if cloud:
        meaning = "add to the plot the column density, as a camera sees it along this axis"
        group.add_argument("--along", type=str.lower, choices=[*"xyz"], help=meaning)
    parser.set_defaults(files=True, along=None)


def require_writable(args: Namespace) -> None:
    """Refuse a path before the computation starts."""
    if getattr(args, "along", None) and (args.plot is None or getattr(args, "compare", False)):
        raise InputError("--along adds a column density to a --plot: give one, without --compare")
    if not getattr(args, "files", False) or (args.out is None and args.plot is None):
        return
    from bogolon import paths
    from bogolon.output.files import formats

    for path, endings in ((args.out, formats.WRITERS), (args.plot, paths.PICTURES)):
        if path is not None:
            paths.ending(path, endings)
            paths.require_writable(path)


def deliver(report: Report, args: Namespace) -> None:
    """Files first, since stdout may be a pipe that closes; but print whatever happens to them."""
    try:
        if getattr(args, "files", False):
            _write_files(report, args)
    finally:
        if file := getattr(args, "model_file", None):
            (logging.getLogger("bogolon").info if args.json else print)(file)
        print(_json(report) if args.json else _text(report, args.verbose), flush=True)


def _write_files(report: Report, args: Namespace) -> None:
    if args.out is not None:
        from bogolon.output.files.formats import save

        save(report.result, args.out, **report.extras)
    if args.plot is not None:
        from bogolon.output.plots.overview import save_overview

        save_overview(args.plot, report.result, *report.extras.values(), along=args.along)


def _json(report: Report) -> str:
    if type(report.result) in TYPES.values():
        document = write_document(report.result, report.extras)
    else:
        document = to_document(report.result) | to_document(report.extras)
    return json.dumps(document, allow_nan=False)


def _text(report: Report, verbose: bool) -> str:
    result = report.result
    blocks = [result, *report.extras.values()]
    if verbose:
        from bogolon.output.tables.headings import listing

        for each in (result.variational, result.fd) if isinstance(result, Comparison) else [result]:
            if info := getattr(each, "info", None):
                details = {key: value for key, value in info.items() if key != "method"}
                blocks.append(listing(f"Details of {each.settings.method}", details))
    return "\n\n".join(map(str, blocks))
