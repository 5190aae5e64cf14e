"""What a finished scan has to say, in the user's units."""

import logging
from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from bogolon.drivers import methods
from bogolon.drivers.failures import lengths_in_units, with_aspect
from bogolon.drivers.scanning.fold import past_fold
from bogolon.drivers.sizes.collapse import in_users_units
from bogolon.errors import BogolonError
from bogolon.problems.line import Line
from bogolon.problems.settings import BelowFold, beyond_mean_field
from bogolon.results.rows import STATUSES, Batch
from bogolon.results.stationary import Critical
from bogolon.units import validity
from bogolon.units.limits import fold_in_units
from bogolon.units.scales import kinds_of, units_of
from bogolon.units.words import constant, in_unit, size

log = logging.getLogger("bogolon")


def report_missing(line: Line, batch: Batch) -> None:
    """Running past the fold is an ordinary way to end a scan; a failure is not."""
    table, notes = batch
    for status, verb, level in (
        ("no-state", "have no state", logging.INFO),
        ("not-converged", "did not converge", logging.WARNING),
    ):
        if len(found := np.flatnonzero(table["status"] == STATUSES.index(status))):
            log.log(
                logging.WARNING if len(found) == len(table) else level,
                "%d of %d points %s. The first, at %s: %s",
                *(len(found), len(table), verb, _place(line, table["value"][found[0]].item())),
                notes[found[0]]["message"],
            )


def report_jumps(line: Line, batch: Batch) -> None:
    table, notes = batch
    for i in (i for i, note in enumerate(notes) if note.get("jumped")):
        before, after = (_place(line, x) for x in table["value"][i - 1 : i + 1].tolist())
        log.warning(
            "the state jumps to another branch between %s and %s. Scanned the other way, it may "
            "jump elsewhere",
            *(before, after.rpartition(" of ")[2]),  # the quantity is named once
        )


def explain(line: Line, batch: Batch) -> None:
    """Put the message of each missing point in the terms of the user's model."""
    table, notes = batch
    for index in np.flatnonzero(table["status"] != STATUSES.index("ok")):
        model = line.at(table["value"][index].item())
        message = lengths_in_units(notes[index]["message"], model)
        if STATUSES[table["status"][index]] == "not-converged":
            message = with_aspect(message, model)
        notes[index] = notes[index] | {"message": message}


def _place(line: Line, value: float) -> str:
    units = units_of(line.at(value))
    if units and line.constant:
        return f"{line.parameter} = {constant(units, line.parameter, value)}"
    if units is None or line.parameter not in ("atoms", *kinds_of(line.model)):
        return f"{line.parameter} = {value:.10g}"
    if line.parameter == "atoms":
        return size(units)
    quantity = kinds_of(line.model)[line.parameter]
    if line.model.mixed:
        return f"{line.parameter} = {in_unit(units, quantity, value)}"
    return f"a {quantity.replace('_', ' ')} of {in_unit(units, quantity, value)}"


def collapse_in_units(line: Line, batch: Batch, critical: Critical | None) -> None:
    """Give the points past the fold a message that names the physical limits."""
    table, notes = batch
    if line.model.nodal or not len(beyond := np.flatnonzero(past_fold(line, table))):
        return
    with suppress(BogolonError):
        if critical is None and (line.model.evaporates or line.model.lhy):
            return
        if critical is None:  # no point has a state, so the nearest one has to tell
            value = table["value"][beyond[line.towards_fold(table["value"][beyond])[0]]].item()
            model, settings = line.at(value), replace(line.settings, branch="ground")
            if model.a >= (a_crit := methods.critical(model, settings).a_crit):
                return  # they are missing for another cause
            error = in_users_units(BelowFold(model, a_crit), settings)
            message = f"from {_place(line, value)} on there is {error}"
        else:
            where = fold_in_units(critical.model)
            fate = "droplet evaporates" if critical.model.evaporates else "condensate collapses"
            message = f"no stationary state, since the {fate} at {where}"
            message += beyond_mean_field(critical.model)
        for index in beyond:
            if "a_crit" in notes[index]["message"]:
                notes[index] = notes[index] | {"message": message}


def warn_beyond_theory(line: Line, table: NDArray[np.void]) -> None:
    """The extremes of a scan tell whether all of it is dilute and Newtonian."""
    if len(found := table[table["status"] == STATUSES.index("ok")]):
        columns = found["value"], found["shape"][:, 1], found["mu"], found["r_rms"]
        extremes = {pick(column) for column in columns for pick in (np.argmin, np.argmax)}
        points = ([float(column[index]) for column in columns] for index in extremes)
        validity.warn_extremes([(line.at(value), peak, mu, r) for value, peak, mu, r in points])
