"""`bogolon verify`."""

from argparse import ArgumentParser, Namespace

from bogolon.cli import output
from bogolon.cli.parsing import whole


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--l-max",
        type=whole,
        metavar="L",
        default=3,
        help="compare every index combination up to this l, from 1 to 6 (default: 3)",
    )


def run(args: Namespace) -> output.Report:
    from bogolon.verification.driver import verify

    result = verify(args.l_max)
    return output.Report(result, status=0 if result.passed else 1)
