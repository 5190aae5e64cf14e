"""`bogolon evolve`."""

import logging
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import Any

from bogolon.cli import options, output
from bogolon.cli.parsing import complex_number, real, whole
from bogolon.drivers.evolution.driver import TIME_LIMIT, EvolutionError, evolve
from bogolon.drivers.evolution.frequencies import frequencies, require_samples
from bogolon.errors import InputError

CALCULATION = {
    "--samples": (whole, "K", "evenly spaced times, with 0 and T (default: 101)"),
    "--gaussians": (whole, "N", "exactly N Gaussians (default: converge to --tol)"),
    "--l-max": (whole, "L", "highest angular momentum (default: converge to --tol)"),
    "--tol": (real, "T", "bound on |error| / max(1, |value|) (default: 1e-4; 1e-5 with fd)"),
    "--time-limit": (real, "SECONDS", f"stop computing after this long (default: {TIME_LIMIT:g})"),
}
SCALED = {
    "until": ("--until", "time"),
    "a": ("--quench-to", "scattering_length"),
    "trap": ("--quench-trap-to", "trap_frequency"),
}


def configure(parser: ArgumentParser) -> None:
    options.add_model(parser)
    group = parser.add_argument_group("what happens to the stationary state")
    options.add_quantity(group, "--until", "T", required=True, help="the time to evolve for")
    options.add_quantity(group, "--quench-to", "A", help="the scattering length from t = 0 on")
    options.add_quantity(group, "--quench-trap-to", "G", help="the trap from t = 0 on; 0 releases")
    kicks = group.add_mutually_exclusive_group()
    kicks.add_argument(
        "--imprint", nargs=3, metavar=("L", "M", "EPS"), help="multiply ψ by 1 + EPS r^L Y_LM"
    )
    kicks.add_argument(
        "--mode", nargs=4, metavar=("L", "M", "N", "EPS"), help="add EPS times a Bogoliubov mode"
    )
    options.add_settings(parser, "branch", "method")
    group = parser.add_argument_group("time stepping and analysis")
    for flag, (kind, metavar, meaning) in CALCULATION.items():
        group.add_argument(flag, type=kind, metavar=metavar, help=meaning)
    group.add_argument(
        "--frequencies", type=str.lower, choices=("r2", "multipole"), help="analyse this signal"
    )
    output.add_files(parser)


def run(args: Namespace) -> output.Report:
    model, given = options.model_from(args), options.settings_from(args)
    for name, (flag, quantity) in SCALED.items():
        if (text := getattr(args, flag[2:].replace("-", "_"))) is not None:
            given[name] = options.scaled(model, quantity, flag, text)
    given |= {name: _kick(args, name) for name in ("imprint", "mode")}
    given |= {
        name: x for name in ("samples", "time_limit") if (x := getattr(args, name)) is not None
    }
    if args.frequencies and args.samples is not None:
        require_samples(args.samples)
    try:
        result = evolve(model, **given)
    except EvolutionError as error:  # the run is still worth seeing
        logging.getLogger("bogolon").error("%s", error)
        return output.Report(error.trajectory, status=error.exit_status)
    extras = {}
    if args.frequencies and result.status == "completed":
        extras["frequencies"] = frequencies(result, args.frequencies)
    elif args.frequencies:
        logging.getLogger("bogolon").warning("no frequencies are given for a collapse")
    return output.Report(result, extras=extras)


def _kick(args: Namespace, name: str) -> tuple[Any, ...] | None:
    if (words := getattr(args, name)) is None:
        return None
    try:
        return *map(whole, words[:-1]), complex_number(words[-1])
    except ArgumentTypeError as error:
        raise InputError(f"argument --{name}: {error}") from None
