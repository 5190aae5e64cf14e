"""The `bogolon` command.

It runs one of `commands` and does what they share: --json, --quiet, --verbose, --out and --plot
(see `output`), messages on stderr and the exit status.
"""

import logging
import os
import sys
from argparse import Namespace
from collections.abc import Sequence

from bogolon import progress
from bogolon.cli.commands import COMMANDS
from bogolon.cli.parsing import Parser, normalise_dashes
from bogolon.errors import BogolonError
from bogolon.generated.terms import PARAMETERS
from bogolon.version import __version__

INTERRUPTED = 130  # the shell's status for SIGINT

log = logging.getLogger("bogolon")


class _Messages(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        level = "" if record.levelno < logging.WARNING else f"{record.levelname.lower()}: "
        return f"bogolon: {level}{record.getMessage()}"


def parse(argv: Sequence[str]) -> Namespace:
    argv = [*(normalise_dashes(word).lower() for word in argv[:1]), *argv[1:]]
    parser = Parser(
        prog="bogolon",
        description="Stationary states, spectra and dynamics of Bose-Einstein condensates.",
        epilog="Start with: bogolon spectrum --monopolar -a -0.4",
    )
    parser.add_argument("--version", action="version", version=f"bogolon {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, (summary, load) in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=f"bogolon {name}: {summary}.")
        if argv[:1] == [name]:
            module = load()
            module.configure(command)
            command.add_argument("--json", action="store_true", help="print one JSON document")
            short = [] if "q" in PARAMETERS else ["-q"]  # a term's parameter goes first
            command.add_argument(*short, "--quiet", action="store_true", help="show no progress")
            command.add_argument("--verbose", action="store_true", help="add the method's details")
            command.set_defaults(run=module.run)
            argv = command.spelled(argv)
    return parser.parse_args(argv)


def _run(argv: Sequence[str]) -> int:
    try:
        args = parse(argv)
    except SystemExit as stop:  # --help and --version
        return int(stop.code or 0)
    from bogolon.cli import output  # here, so that Ctrl-C while NumPy loads is caught too

    log.setLevel(logging.WARNING if args.quiet else logging.INFO)
    output.require_writable(args)
    if getattr(args, "model_file", None) is not None:
        from bogolon.cli.model_file import ModelFile

        args.model_file = ModelFile(args.model_file)
        args.model_file.fill(args)
    with progress.shown(args.command):
        report = args.run(args)
    output.deliver(report, args)
    return report.status


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status. Every failure becomes one message."""
    handler, level = logging.StreamHandler(sys.stderr), log.level
    handler.setFormatter(_Messages())
    log.addHandler(handler)
    plain = log.getChild("plain_numbers")  # commands insist on units, and convert them themselves
    silenced, plain.disabled = plain.disabled, True
    if hasattr(sys.stdout, "reconfigure"):  # a terminal without Greek letters still gets its table
        sys.stdout.reconfigure(errors="replace")
    try:
        return _run(sys.argv[1:] if argv is None else argv)
    except BogolonError as error:
        log.error("%s", error)
        return error.exit_status
    except KeyboardInterrupt:
        log.error("interrupted")
        return INTERRUPTED
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except Exception as error:
        if os.environ.get("BOGOLON_DEBUG"):
            raise
        log.error("%s", _describe(error))
        return 1
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
        plain.disabled = silenced


def _describe(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "out of memory: ask for fewer modes, points or samples"
    if isinstance(error, OSError):
        return str(error)
    return (
        f"{type(error).__name__}: {error}. This is a fault in bogolon; "
        "set BOGOLON_DEBUG=1 to see where it arose"
    )
