"""`bogolon spectrum`."""

from argparse import ArgumentParser, Namespace
from contextlib import nullcontext
from typing import Any

import bogolon
from bogolon.cli import options, output
from bogolon.drivers.defects import require_series
from bogolon.drivers.failures import only_gaussians
from bogolon.errors import ConvergenceError, InputError
from bogolon.problems.settings import Settings

ANALYSES = {
    "--defects": "fit the quantum defects of the Rydberg series",
    "--compare": "set the variational spectrum beside that of finite differences",
    "--check": "repeat the variational calculation with mpmath, and count the right digits",
}


def configure(parser: ArgumentParser) -> None:
    options.add_model(parser)
    options.add_settings(parser)
    group = parser.add_argument_group("analysis")
    for flag, meaning in ANALYSES.items():
        group.add_argument(flag, action="store_true", help=meaning)
    output.add_files(parser)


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


def run(args: Namespace) -> output.Report:
    model, settings = options.model_from(args), options.settings_from(args)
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
