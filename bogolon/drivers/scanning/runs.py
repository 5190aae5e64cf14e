"""The points of a line in runs of bounded size: all that a worker needs."""

from collections.abc import Iterator
from math import inf
from time import monotonic
from typing import Any

import numpy as np

from bogolon.drivers import solvers
from bogolon.errors import InputError
from bogolon.problems.line import Line, Values
from bogolon.results.scan import Batch, row_type

MOST_POINTS = 1_000_000
LARGEST_TABLE = 2_000_000_000  # bytes
# A solver may finish a whole run before it yields a point. These limits on the points and modes
# of a run therefore bound the memory of a scan, its silences, and what a kill can lose.
LONGEST_RUN, MODES_IN_RUN = 2000, 32_000


def run_length(line: Line) -> int:
    return min(LONGEST_RUN, MODES_IN_RUN // (len(line.sectors) * line.settings.modes))


def checked(line: Line, values: Any) -> Values:
    """The values as an array, if each of them gives a valid model."""
    advice = f"{line.parameter} must be a list of real numbers, such as np.linspace(0.1, 1, 10)"
    try:
        require_room(len(values), line)
        array = np.asarray(values)
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError(advice) from None
    if array.ndim != 1 or array.dtype.kind not in "iuf":
        raise InputError(advice)
    array = array.astype(float)
    for extreme in (array.min(), array.max(), *np.sort(array[array > 0])[:1]):
        line.at(float(extreme))
    return array


def batches(line: Line, values: Values, seconds: float) -> Iterator[Batch]:
    """The points at these values, in order, handed over every so many seconds."""
    length = run_length(line)
    runs = (values[start : start + length] for start in range(0, len(values), length))
    pieces = (piece for run in runs for piece in solvers.follow(line, run))
    while taken := list(_for_a_while(pieces, seconds)):
        yield np.concatenate([rows for rows, _ in taken]), [n for _, notes in taken for n in notes]


def require_room(count: int, line: Line) -> None:
    """Refuse a scan that is empty or too large to hold."""
    most = min(MOST_POINTS, LARGEST_TABLE // row_type(line).itemsize)
    if not 1 <= count <= most:
        raise InputError(f"a scan with these modes takes from 1 to {most:,} points, not {count:,}")


def _for_a_while(pieces: Iterator[Batch], seconds: float) -> Iterator[Batch]:
    """The clock starts after the first piece, so a solver's set-up is always put to use."""
    end = inf
    for piece in pieces:
        yield piece
        now = monotonic()
        end = min(end, now + seconds)
        if now >= end:
            return
