"""`bogolon verify`."""

from argparse import ArgumentParser, Namespace

from bogolon.cli import options, output
from bogolon.cli.parsing import whole
from bogolon.model import Model


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--l-max",
        type=whole,
        metavar="L",
        default=3,
        help="compare every index combination up to this l, from 1 to 6 (default: 3)",
    )
    options.add_stated(parser.add_argument_group("terms of your own, to derive, compile and check"))


def run(args: Namespace) -> output.Report:
    from bogolon.verification.driver import verify

    stated = options.additions(args, options.number_of)
    result = verify(args.l_max, model=Model(**stated) if stated else None)
    return output.Report(result, status=0 if result.passed else 1)
