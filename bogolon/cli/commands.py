"""The table of commands. Each is imported when it is chosen, to keep start-up short."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from typing import NamedTuple, Protocol


class Module(Protocol):
    def configure(self, parser: ArgumentParser) -> None:
        """Add the command's options, with the groups in `options`."""

    def run(self, args: Namespace) -> object:
        """Compute an `output.Report`; raise a BogolonError to refuse."""


class Command(NamedTuple):
    summary: str
    load: Callable[[], Module]


def _spectrum() -> Module:
    from bogolon.cli import spectrum

    return spectrum


def _critical() -> Module:
    from bogolon.cli import critical

    return critical


def _scan() -> Module:
    from bogolon.cli import scan

    return scan


def _evolve() -> Module:
    from bogolon.cli import evolve

    return evolve


def _generate() -> Module:
    from bogolon.cli import generate

    return generate


def _verify() -> Module:
    from bogolon.cli import verify

    return verify


def _paper() -> Module:
    from bogolon.cli import paper

    return paper


COMMANDS = {
    "spectrum": Command("a stationary state and its Bogoliubov modes", _spectrum),
    "critical": Command(
        "the scattering length or size at which the condensate collapses", _critical
    ),
    "scan": Command("spectra along a branch, over a parameter of the model", _scan),
    "evolve": Command("the condensate in time, after a quench or a kick", _evolve),
    "generate": Command("compile the flow kernel for an l_max ahead of its first use", _generate),
    "verify": Command("a verdict on each formula of the paper's appendix", _verify),
    "paper": Command("the figures and the claims of the paper, computed anew", _paper),
}
