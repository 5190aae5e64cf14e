"""`bogolon spectrum`."""

from argparse import ArgumentParser, Namespace
from contextlib import nullcontext
from typing import Any

import bogolon
from bogolon.cli import options, output
from bogolon.cli.parsing import EXPRESSION, hyphenated, number_of, whole
from bogolon.drivers.defects import require_series
from bogolon.drivers.failures import only_gaussians
from bogolon.energy.expressions import names, parse
from bogolon.errors import ConvergenceError, InputError
from bogolon.problems.settings import Settings
from bogolon.units.scales import units_of

ANALYSES = {
    "--defects": "fit the quantum defects of the Rydberg series",
    "--compare": "set the variational spectrum beside that of finite differences",
    "--check": "repeat the variational calculation with mpmath, and count the right digits",
}


def configure(parser: ArgumentParser) -> None:
    options.add_model(parser)
    options.add_settings(parser)
    group = parser.add_argument_group("analysis")
    group.add_argument(
        "--probe",
        type=hyphenated,
        metavar=EXPRESSION,
        help="list the modes that a drive F cos(ωt) excites: F such as 'rho**2' or 'cos(q*z)'",
    )
    group.add_argument("--component", type=whole, metavar="J", help="probe only this one: 1 or 2")
    for flag, meaning in ANALYSES.items():
        group.add_argument(flag, action="store_true", help=meaning)
    output.add_files(parser, cloud=True)


def _require_checkable(args: Namespace, model: bogolon.Model) -> None:
    if args.method not in (None, "auto", "variational"):
        raise InputError(
            f"--check tests the variational method's rounding: drop --method {args.method}"
        )
    if model.symmetry != "spherical" and args.gaussians is None and not model.additions:
        raise InputError(
            f"--check tests the rounding of Gaussians, so a {model.symmetry} model needs "
            "--gaussians N"
        )
    if args.gaussians and (model.symmetry != "spherical" or args.ansatz not in (None, "harmonic")):
        from bogolon.multiprecision.judge import require_few_ellipsoids

        require_few_ellipsoids(args.gaussians)


def _take_constants(args: Namespace) -> dict[str, str]:
    """Those of --set that only the probe holds. The model would refuse them."""
    texts = [
        args.potential,
        args.energy_density,
        *(x.get("potential") for x in args.components or ()),
    ]
    own = names(parse(args.probe, "the probe")).difference(
        *(names(parse(text, "an expression of the model")) for text in texts if text)
    )
    return {name: args.constants.pop(name) for name in [*(args.constants or ())] if name in own}


def run(args: Namespace) -> output.Report:
    probed = args.probe is not None
    if probed and (args.compare or args.check):
        flag = "--compare" if args.compare else "--check"
        raise InputError(f"{flag} needs Gaussians, which lack --probe: leave one of the two out")
    own: dict[str, Any] = _take_constants(args) if probed else {}
    model, settings = options.model_from(args), options.settings_from(args)
    if not units_of(model):
        own = {name: number_of(f"--set {name}", text) for name, text in own.items()}
    if probed:
        settings |= {"probe": args.probe, "constants": own, "component": args.component}
    elif args.component is not None:
        raise InputError("--component says which of a mixture's two to probe: add --probe")
    if args.defects:
        require_series(model, settings.get("modes", Settings.modes))
    if args.check:
        _require_checkable(args, model)
        settings["method"] = "variational"
    result: bogolon.Comparison | bogolon.Spectrum
    if args.compare:
        result = bogolon.compare(model, **settings)
        spectrum = result.variational
    else:
        with only_gaussians("--check") if args.check else nullcontext():
            result = spectrum = bogolon.spectrum(model, **settings)
    extras: dict[str, Any] = {}
    if args.defects:
        extras["defects"] = bogolon.quantum_defects(spectrum)
    if args.check:
        extras["check"] = bogolon.check(spectrum)
    missed = args.check and not extras["check"].within_tol
    return output.Report(
        result, status=ConvergenceError.exit_status if missed else 0, extras=extras
    )
