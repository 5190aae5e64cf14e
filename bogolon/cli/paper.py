"""`bogolon paper`."""

from argparse import ArgumentParser, Namespace

from bogolon.cli.output import Report


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--out", metavar="DIR", required=True, help="folder for figures and data")


def run(args: Namespace) -> Report:
    from bogolon.paper.driver import reproduce_paper  # not above: --help needs no matplotlib

    return Report(reproduce_paper(args.out))
