"""`bogolon evolve`."""

import logging
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import Any

from bogolon.cli import options, output
from bogolon.cli.parsing import Assignments, complex_number, plain, real, whole
from bogolon.drivers.evolution.driver import EvolutionError, evolve
from bogolon.drivers.evolution.frequencies import SIGNALS, frequencies
from bogolon.drivers.evolution.request import TOLERANCES
from bogolon.errors import InputError
from bogolon.generated.terms import PARAMETERS
from bogolon.model import Model
from bogolon.problems.settings import CHOICES
from bogolon.units.scales import IN_UNITS, units_of

CALCULATION = {
    "--samples": (whole, "K", "evenly spaced times to print, with 0 and T (default: 101)"),
    "--gaussians": (whole, "N", "exactly N Gaussians (default: converge to --tol)"),
    "--l-max": (whole, "L", "highest angular momentum (default: converge to --tol)"),
    "--tol": (real, "T", "bound on |error| / max(1, |value|) (default: 1e-4; 1e-5 with fd)"),
    "--time-limit": (real, "SECONDS", "stop after this long (default: a budget of evaluations)"),
}
CHOSEN = {
    "--method": (list(TOLERANCES), "Gaussians, or a grid or basis (default: auto, which chooses)"),
    "--ansatz": (CHOICES["ansatz"], "the Gaussians' form (default: the simplest that serves)"),
    "--edge": (("absorbing", "closed"), "of the radial grid (default: absorbing if it radiates)"),
    "--frequencies": (SIGNALS, "give the frequencies in this signal"),
}
STAGES = {
    "--drive-frequency": ("frequency", "F", "that ω, or with a unit the frequency: 200 Hz"),
    "--drive-for": ("time", "T", "then hold: no drive, and the potential's t stands still"),
    "--release-for": ("time", "T", "after --until, switch the trap and U off and fly for T"),
}
QUENCHES = {
    name: "--quench-to" if name == "a" else f"--quench-{name.replace('_', '-')}-to"
    for name, parameter in PARAMETERS.items()
    if parameter.takes != "switch"
}

log = logging.getLogger("bogolon")


def configure(parser: ArgumentParser) -> None:
    options.add_model(parser)
    group = parser.add_argument_group("what happens to the stationary state")
    options.add_quantity(group, "--until", "T", required=True, help="the time to evolve for")
    for name, flag in QUENCHES.items():
        more = ", as one, two or three values; 0 releases" * (name == "trap")
        meaning = f"the {PARAMETERS[name].meaning or name} from t = 0 on{more}"
        options.add_quantity(group, flag, dest=f"quench_{name}", help=meaning)
    group.add_argument(
        "--quench",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="a constant of --set, or a parameter such as a12, from t = 0 on; may be repeated",
    )
    options.add_quantity(group, "--loss", "K", help="three-body loss: -iK n² ψ, or L₃ in m^6/s")
    options.add_quantity(group, "--ramp", "T", help="reach those values linearly, in this time")
    group.add_argument(
        "--drive",
        action=Assignments,
        nargs="+",
        metavar="NAME=A",
        help="add A sin(ωt) to a, trap, trap_x, trap_rho, …, or a constant: a=5bohr, trap_z=2%%",
    )
    for flag, (_, metavar, meaning) in STAGES.items():
        options.add_quantity(group, flag, metavar, help=meaning)
    options.add_quantity(group, "--tilt", "ANGLE", help="turn the trap about y: 0.05, or 3 deg")
    kicks = group.add_mutually_exclusive_group()
    options.add_quantity(kicks, "--displace", "X Y Z", help="move the condensate")
    kicks.add_argument(
        "--imprint", nargs=3, metavar=("L", "M", "EPS"), help="multiply ψ by 1 + EPS r^L Y_LM"
    )
    kicks.add_argument(
        "--mode",
        nargs="+",
        metavar=("L M N EPS", "or LABEL N EPS"),
        help="add EPS times a Bogoliubov mode; a label is 2+, or eoe for the parities +-+",
    )
    group.add_argument(
        "--component", type=whole, metavar="J", help="displace or imprint only this one: 1 or 2"
    )
    options.add_settings(parser, "branch")
    group.add_argument("--nodes", type=whole, metavar="K", help="of the state (default: 0)")
    group = parser.add_argument_group("time stepping and analysis")
    for flag, (kind, metavar, meaning) in CALCULATION.items():
        group.add_argument(flag, type=kind, metavar=metavar, help=meaning)
    for flag, (choices, meaning) in CHOSEN.items():
        group.add_argument(flag, type=str.lower, choices=choices, help=meaning)
    output.add_files(parser, cloud=True)


def run(args: Namespace) -> output.Report:
    model = options.model_from(args)
    given = {
        "until": _quantity(model, "time", "--until", args.until),
        "ramp": args.ramp and _quantity(model, "time", "--ramp", args.ramp),
        "parameters": {name: _quench(model, name, text) for name, text in _quenches(args).items()},
        "loss": args.loss and options.number_or_text(args.loss),
        "tilt": args.tilt and options.number_or_text(args.tilt),
        "displacement": args.displace and _displacement(model, args.displace),
        "imprint": _kick("--imprint", args.imprint),
        "component": args.component,
        "mode": _kick("--mode", args.mode),
        "absorb": args.edge and args.edge == "absorbing",
        "samples": args.samples,
        "time_limit": args.time_limit,
    }
    if args.drive:
        given["drive"] = {  # left as text, a number that lacks its unit is refused
            name: text if units_of(model) and name != "lhy" else options.number_or_text(text)
            for name, text in args.drive.items()
        }
    for flag, (kind, *_) in STAGES.items():
        if (text := getattr(args, name := flag[2:].replace("-", "_"))) is not None:
            given[name] = _quantity(model, kind, flag, text)
    given = {name: x for name, x in given.items() if x is not None}
    status, extras = 0, {}
    try:
        result = evolve(model, **given, **options.settings_from(args))
    except EvolutionError as error:  # the run is still worth seeing
        log.error("%s", error)
        result, status = error.trajectory, error.exit_status
    if args.frequencies and result.status == "collapsed":
        log.warning("no frequencies are given for a collapse")
    elif args.frequencies:
        try:
            extras["frequencies"] = frequencies(result, args.frequencies)
        except InputError as error:
            log.error("%s", error)
            status = status or error.exit_status
    return output.Report(result, status, extras)


def _quantity(model: Model, kind: str, flag: str, text: str) -> Any:
    """Checked here under the flag's name, but left in the user's units for evolve's messages."""
    value = options.scaled(model, kind, flag, text)
    return text if units_of(model) else value


def _quenches(args: Namespace) -> dict[str, str]:
    found = {name: x for name in QUENCHES if (x := getattr(args, f"quench_{name}")) is not None}
    for name, _, text in (map(str.strip, given.partition("=")) for given in args.quench):
        if not (name and text):
            raise InputError(f"--quench takes NAME=VALUE, such as V0=10, not {name or text!r:.40}")
        if name in found:
            raise InputError(f"{name} is quenched twice: leave one out")
        found[name] = text
    return found


def _quench(model: Model, name: str, text: str) -> Any:
    if name in IN_UNITS:
        return _quantity(model, IN_UNITS[name], QUENCHES[name], text)
    return options.number_or_text(text)


def _displacement(model: Model, text: str) -> Any:
    return text if units_of(model) else [options.number_or_text(word) for word in text.split()]


def _kick(flag: str, words: list[str] | None) -> tuple[Any, ...] | None:
    if words is None:
        return None
    try:
        first = plain(words[0]) if flag == "--mode" and len(words) == 3 else whole(words[0])
        return (first, *map(whole, words[1:-1]), complex_number(words[-1]))[: len(words)]
    except ArgumentTypeError as error:
        raise InputError(f"argument {flag}: {error}") from None
