"""`bogolon critical`."""

import logging
from argparse import ArgumentParser, Namespace

import numpy as np

import bogolon
from bogolon.cli import options, output, ranges
from bogolon.cli.model_file import released
from bogolon.drivers.physical import SIZES
from bogolon.errors import ConvergenceError, InputError
from bogolon.mixture import LENGTHS

SETTINGS = "nodes", "method", "gaussians", "ansatz", "precision", "scheme", "tol"


def configure(parser: ArgumentParser) -> None:
    options.add_model(parser, a=False)
    parser.add_argument(
        "--vary", type=str.lower, choices=LENGTHS, help="of a mixture: what to find (default: a12)"
    )
    options.add_settings(parser, *SETTINGS)
    ranges.add(parser, "a_dd", "aspect", required=False)
    output.add_files(parser, cloud=True)


def run(args: Namespace) -> output.Report:
    file, asked = args.model_file, ranges.given(args)
    if file and (asked or any(getattr(args, x) is not None for x in {*SIZES} - file.taken)):
        released(args, "scattering_length")  # the command asks for the critical one
    if asked:
        return _diagram(args, asked)
    if args.jobs is not None or args.log:
        what = "--log spaces" if args.log else "--jobs shares out"
        raise InputError(f"{what} a range: add --range, --a-dd-range or --aspect-range")
    options.require_mixture(args)
    given = {} if args.components else options.physical_from(args)
    settings = options.settings_from(args)
    if "scattering_length" not in given:
        if given and not given.keys() & SIZES:
            raise InputError(
                "give --scattering-length for the largest stable condensate, "
                "or --atoms or --total-mass for the critical scattering length"
            )
        return output.Report(bogolon.critical(options.model_from(args), **settings))
    for name in SIZES:
        if given.pop(name, None) is not None and not released(args, name):
            logging.getLogger("bogolon").warning(
                "the size is what `critical` finds at this scattering length; yours is not used"
            )
    return output.Report(bogolon.largest_condensate(**given, **settings))


def _diagram(args: Namespace, asked: ranges.Range) -> output.Report:
    if args.scattering_length is not None:
        raise InputError(
            "a range gives the critical scattering length at each point: "
            "leave --scattering-length out, and give --atoms"
        )
    if args.nodes is not None or args.scheme is not None:
        raise InputError("--nodes and --scheme belong to the radial grid, which takes no range")
    model, keywords = ranges.line_from(args, asked)
    result = bogolon.stability_diagram(model, **keywords)
    failed = np.isnan(result.a_crit).any()
    return output.Report(result, status=ConvergenceError.exit_status if failed else 0)
