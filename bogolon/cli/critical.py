"""`bogolon critical`."""

import logging
from argparse import ArgumentParser, Namespace

from bogolon.cli import options, output
from bogolon.drivers import stationary as api
from bogolon.errors import InputError


def configure(parser: ArgumentParser) -> None:
    options.add_model(parser, a=False)
    options.add_settings(parser, "nodes", "method", "gaussians", "precision", "scheme", "tol")
    output.add_files(parser)


def run(args: Namespace) -> output.Report:
    given, settings = options.physical_from(args), options.settings_from(args)
    if "scattering_length" not in given:
        if given and not given.keys() & {"atoms", "total_mass"}:
            raise InputError(
                "give --scattering-length for the largest stable condensate, "
                "or --atoms or --total-mass for the critical scattering length"
            )
        return output.Report(api.critical(options.model_from(args), **settings))

    from bogolon.drivers.physical import largest_condensate

    for name in ("atoms", "total_mass"):
        if given.pop(name, None) is not None:
            logging.getLogger("bogolon").warning(
                "the size is what `critical` finds at this scattering length; yours is not used"
            )
    return output.Report(largest_condensate(**given, **settings))
