"""Spectra along a branch, by continuation in a or in the trap strength."""

import logging
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bogolon import paths
from bogolon.drivers import solvers
from bogolon.drivers.scanning import fold, runs, sweep
from bogolon.drivers.scanning.checkpoint import Checkpoint
from bogolon.drivers.scanning.workers import Workers
from bogolon.errors import InputError
from bogolon.model import Model, require_model
from bogolon.output.files import formats
from bogolon.problems.line import Line, Values
from bogolon.problems.settings import settings_for
from bogolon.results.scan import STATUSES, Scan

log = logging.getLogger("bogolon")


def scan(
    model: Model,
    *,
    a: ArrayLike | None = None,
    trap: ArrayLike | None = None,
    round_fold: bool = False,
    jobs: int | None = None,
    executor: Executor | None = None,
    out: paths.PathLike | None = None,
    **options: Any,
) -> Scan:
    """The spectrum at each of the values `a`, or `trap`, which replace the model's own.

    A point that has no state, or misses the tolerance, is marked and the rest are kept.
    `round_fold` adds the other branch at the same values. `jobs` is the number of processes,
    or of tasks kept in `executor`. With `out` the result is saved there, and the same call
    resumes a scan that was cut short. The options are those of `spectrum`.
    """
    require_model(model)
    if (a is None) == (trap is None):
        raise InputError("give the values of exactly one parameter: a=[...] or trap=[...]")
    line = Line(model, "trap" if a is None else "a", settings_for(model, options))
    values = runs.checked(line, trap if a is None else a)
    line = replace(line, settings=solvers.methods(line.model, line.settings)[0])
    workers = Workers(jobs, executor)
    if out is None:
        return _follow(line, values, round_fold, workers, None)

    paths.ending(out, formats.WRITERS)
    paths.require_writable(out)
    checkpoint = Checkpoint(Path(out).expanduser(), line)
    try:
        result = _follow(line, values, round_fold, workers, checkpoint)
        formats.save(result, out)
    except BaseException:
        if checkpoint.begun:
            log.warning("the finished points are in %s: repeat the scan to resume", checkpoint.path)
        else:
            checkpoint.discard()
        raise
    checkpoint.discard()
    return result


def _follow(
    line: Line, values: Values, round_fold: bool, workers: Workers, checkpoint: Checkpoint | None
) -> Scan:
    table, notes = sweep.solve(line, values, workers, checkpoint)
    result = Scan(line.at(values[0].item()), line.settings, line.parameter, table, notes)
    if round_fold or fold.past_fold(line, table).any():
        result = replace(result, fold=fold.locate(line, table))
    if round_fold:
        other, back = fold.way_back(line, table)
        if len(back):
            rows, more = sweep.solve(other, back, workers, checkpoint)
            result = replace(result, table=np.concatenate([table, rows]), notes=notes + more)
    _report_missing(result)
    return result


def _report_missing(result: Scan) -> None:
    """Running past the fold is an ordinary way to end a scan; a failure is not."""
    for status, verb, level in (
        ("no-state", "have no state", logging.INFO),
        ("not-converged", "did not converge", logging.WARNING),
    ):
        if len(found := np.flatnonzero(result.table["status"] == STATUSES.index(status))):
            log.log(
                logging.WARNING if len(found) == len(result) else level,
                "%d of %d points %s. The first, at %s = %.10g: %s",
                *(len(found), len(result), verb, result.parameter, result.values[found[0]]),
                result.notes[found[0]]["message"],
            )
