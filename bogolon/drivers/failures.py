"""What a stationary calculation says when it fails, whichever solver it was."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from math import ceil, log10
from typing import TypeVar

from bogolon.errors import BogolonError, ConvergenceError, InputError, NoStateError
from bogolon.model import Model
from bogolon.problems.settings import TOLERANCES, BelowFold, Settings
from bogolon.results.stationary import Critical, Spectrum
from bogolon.units.scales import SOLAR_MASS, units_of

Result = TypeVar("Result", Spectrum, Critical)

LOOSER = (1e1, 1e2, 1e4, 1e7)  # times tol: few, since each failure may take as long as the first
MOST_ASPECT = 50  # of the traps that are tested
VALUE_OF_A = r"\b(a|a_crit|a12|a1|a2) = (-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)"


def lengths_in_units(text: str, model: Model) -> str:
    """Solvers know only the dimensionless a, which the user of a physical model never gave."""
    if (units := units_of(model)) is None:
        return text
    if units.fluctuations:  # a solver's a_crit is at a fixed lhy, and so not this gas's
        text = re.sub(r"a_crit = [-+.e\d]*\d", "that `critical` finds", text)

    def converted(match: re.Match[str]) -> str:
        value, unit = units.to_display("scattering_length", float(match[2]))
        # Messages round a, so the last of its digits would come back wrong.
        digits = len(match[2].partition("e")[0].replace(".", "").lstrip("-0"))
        shown = float(f"{value:.{min(6, max(3, digits - 1))}g}")
        name = match[1] if model.mixed else match[1].replace("a", "a_s", 1)
        return f"{name} = {shown:g} {unit}"

    return re.sub(VALUE_OF_A, converted, text)


def with_aspect(text: str, model: Model) -> str:
    axes = [x for x in model.axes if x] or [1.0]
    if (aspect := max(axes) / min(axes)) <= MOST_ASPECT:
        return text
    return (
        f"{text}. The likely cause is the trap's aspect ratio of {aspect:.3g}, as traps are tested "
        f"only up to {MOST_ASPECT}: choose a rounder one"
    )


@contextmanager
def explained(model: Model) -> Iterator[None]:
    """Puts a failure in the terms of the user's model."""
    try:
        yield
    except BelowFold:  # it keeps its numbers, for `in_users_units`
        raise
    except (ConvergenceError, NoStateError) as error:
        text = lengths_in_units(error.args[0], model)  # str() may add a remedy
        error.args = (with_aspect(text, model) if isinstance(error, ConvergenceError) else text,)
        raise


@contextmanager
def only_gaussians(task: str) -> Iterator[None]:
    """For a task to which fd is no remedy, where the variational method lacks something."""
    try:
        yield
    except InputError as error:
        cause, remedy = re.subn(r"[:.;,][^:.;,]*--method fd.*", "", str(error))
        if not remedy:
            raise
        raise InputError(f"{task} needs Gaussians, but {cause}. Leave {task} out") from None


def or_the_best(solve: Callable[[Settings], Result], settings: Settings) -> Result:
    """The result, or a ConvergenceError that tells what a larger tolerance gives."""
    try:
        return solve(settings)
    except ConvergenceError as error:
        loosest = TOLERANCES[1]
        for tol in sorted({min(loosest, settings.tol * x) for x in LOOSER} - {settings.tol}):
            with suppress(BogolonError):
                best = _best(solve(replace(settings, tol=tol)))
                error.args = (f"{error.args[0]}. The best result, with --tol {tol:g}, is {best}",)
                break
        raise


def with_error(value: float, error: float) -> str:
    """With the digits that are known, and one more."""
    digits = ceil(log10(abs(value) / error)) + 1 if value and 0 < error < abs(value) else 2
    return f"{value:.{min(digits, 16)}g} ± {error:.2g}"


def _best(result: Spectrum | Critical) -> str:
    units = units_of(result.model)
    if units and "particles_error" in result.info:
        each, unit = (
            (units.mass / SOLAR_MASS, "solar masses") if units.astronomical else (1, "atoms")
        )
        return f"{with_error(each * units.particles, each * result.info['particles_error'])} {unit}"
    if isinstance(result, Critical):
        name, quantity, pair = "a_crit", "scattering_length", [result.a_crit, result.error]
    else:
        name, quantity = "mu", "chemical_potential"
        pair = [result.state.mu, result.state.errors["mu"]]
    pair, unit = units.to_display(quantity, pair) if units else (pair, "")
    return f"{name} = {with_error(*pair)} {unit}".rstrip()
