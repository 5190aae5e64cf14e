"""`bogolon generate`."""

from argparse import ArgumentParser, Namespace

from bogolon.cli import output
from bogolon.cli.parsing import whole
from bogolon.problems.settings import CHOICES
from bogolon.runtime.generation import generate
from bogolon.runtime.spec import PRECISIONS


def configure(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("kernel")
    group.add_argument("--l-max", type=whole, metavar="L", help="highest angular momentum")
    group.add_argument(
        "--ansatz",
        type=str.lower,
        choices=CHOICES["ansatz"],
        default="harmonic",
        help="the Gaussians' shape; harmonic (the default) needs --l-max",
    )
    group.add_argument("--axial", action="store_true", help="only the channels with m = 0")
    group.add_argument(
        "--channel",
        type=whole,
        nargs=2,
        action="append",
        metavar=("L", "M"),
        help="only this channel, beside (0, 0); may be repeated",
    )
    group.add_argument(
        "--precision",
        type=str.lower,
        choices=PRECISIONS,
        default="float64",
        help="the kernel's arithmetic (default: float64)",
    )
    group.add_argument("--source", metavar="FILE", help="write the Cython source to a .pyx file")


def run(args: Namespace) -> output.Report:
    kernel = generate(
        args.l_max,
        channels=args.channel,
        axial=args.axial,
        precision=args.precision,
        source=args.source,
        ansatz=args.ansatz,
    )
    return output.Report(kernel)
