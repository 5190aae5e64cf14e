"""`bogolon scan`."""

from argparse import ArgumentParser, Namespace

from bogolon.cli import options, output, ranges
from bogolon.drivers.scanning.driver import scan
from bogolon.errors import ConvergenceError


def configure(parser: ArgumentParser) -> None:
    group = ranges.add(parser, *ranges.RANGES, required=True)
    group.add_argument("--round-fold", action="store_true", help="come back on the other branch")
    options.add_model(parser)
    options.add_settings(parser)
    output.add_files(parser)


def run(args: Namespace) -> output.Report:
    asked = ranges.given(args)
    assert asked, "the parser requires a range"
    model, keywords = ranges.line_from(args, asked)
    result = scan(model, round_fold=args.round_fold, **keywords)
    failed = "not-converged" in result.status or "ok" not in result.status
    return output.Report(result, status=ConvergenceError.exit_status if failed else 0)
