"""The points of a line in runs of bounded size: all that a worker needs.

A point's digits depend on the neighbours that share its work. So the request alone decides the
runs, and each is solved whole, from a cold start, whoever does it and whenever.
"""

from collections.abc import Iterable, Iterator, Sized
from dataclasses import replace
from math import ceil, isqrt
from typing import Any, NamedTuple

import numpy as np

from bogolon import progress
from bogolon.drivers import methods, solvers
from bogolon.errors import InputError
from bogolon.problems.line import MOST_POINTS, Line, Values
from bogolon.problems.settings import TOLERANCES, Settings
from bogolon.results import diagram
from bogolon.results.rows import STATUSES, Batch, point_by_point, row_type
from bogolon.threads import one_thread
from bogolon.units.arguments import plain_numbers, scaled, warn_if_plain
from bogolon.units.constants import scaled_constant
from bogolon.units.reading import carries_unit, in_si
from bogolon.units.scales import PhysicalModel, kinds_of, mean_mass, units_of
from bogolon.units.words import constant
from bogolon.validation import angle

LARGEST_TABLE = 2_000_000_000  # bytes
# A solver may finish a whole run before it yields a point. These limits on the points and modes
# of a run therefore bound the memory of a scan, its silences, and what a kill can lose.
LONGEST_RUN, MODES_IN_RUN = 4000, 32_000
# A cold start costs the grid up to half a point's time, and N Gaussians that of 5 to 20 points.
LONGEST_ON_GRID, SHORTEST_OF_GAUSSIANS = 16, 250
PROBED = 5  # values whose symmetry is examined before the start; the others' is as they are solved


class Run(NamedTuple):
    line: Line
    values: Values  # towards the fold
    methods: tuple[str, ...]  # to try, in this order
    spare: float = 1.0  # how much more accurate than the tolerance its points should be

    def load(self) -> Settings:
        """The first solver, so that its libraries can be limited to one thread."""
        model = self.line.fullest(self.values)
        return next(methods.serving(model, self.line.settings, self.methods))[0]

    def batches(self) -> Iterator[Batch]:
        """Its points, in order."""
        pieces = _pieces(self)
        while True:
            with progress.shown("scan"):  # what a solver reports must not replace the scan's count
                piece = next(pieces, None)
            if piece is None:
                return
            yield piece

    def solved(self) -> Batch:
        self.load()
        with one_thread():
            return _joined(list(self.batches()))


def stretches(line: Line, values: Values) -> Iterator[Run]:
    """Of a whole scan's ordered values, each with one choice of methods."""
    start = 0
    for end, ranked in methods.stretches(line, values):
        yield Run(line, values[start:end], ranked)
        start = end


def count(stretch: Run) -> int:
    """Of the runs into which it is divided."""
    return ceil(len(stretch.values) / _length(stretch))


def _length(stretch: Run) -> int:
    """Long runs share more work, and short ones keep more workers busy."""
    line, count, settings = stretch.line, len(stretch.values), stretch.load()
    if line.hysteretic(stretch.values):
        return count
    most = min(LONGEST_RUN, MODES_IN_RUN // max(1, len(line.sectors) * settings.modes))
    if stretch.spare > 1:  # few nodes are solved at a time
        return LONGEST_ON_GRID
    if line.critical or settings.method != "variational" or settings.jacobian != "exact":
        return min(most, LONGEST_ON_GRID, max(1, isqrt(count) // 2))
    if settings.gaussians:
        return min(most, max(SHORTEST_OF_GAUSSIANS, 10 * isqrt(count)))
    return most  # it interpolates


def checked(line: Line, name: str, values: Any) -> Values:
    """The values of the argument `name` as an array, if each of them gives a valid model."""
    advice = f"{name} must be a list of real numbers, such as np.linspace(0.1, 1, 10)"
    if isinstance(values, str) and not isinstance(line.model, PhysicalModel):
        raise InputError(advice)
    if isinstance(values, Sized) and getattr(values, "shape", None) != ():
        require_room(len(values), line)
    if name == "total_mass" and isinstance(line.model, PhysicalModel):
        values = in_si(name, values, "kg") / mean_mass(line.model)
    elif kind := kinds_of(line.model).get(name):
        warn_if_plain(line.model, kind, values, name)
        values = scaled(line.model, kind, values, name)
    elif line.constant and (units := units_of(line.model)) and units.constant(name).unit:
        if carries_unit(values):
            values = scaled_constant(units, name, values)
        else:
            plain_numbers.warning(
                "the values of %s have no unit, so they are in the model's own, which is %s. "
                "If you meant another, write the unit",
                *(name, constant(units, name, 1.0)),
            )
    elif name == "dipole_angle" and carries_unit(values) and not isinstance(values, str):
        values = [angle(name, each) for each in values]
    elif carries_unit(values):
        raise InputError(f"{name} takes plain numbers, without a unit")
    try:
        array = np.asarray(values)
    except (TypeError, ValueError):
        raise InputError(advice) from None
    if array.ndim != 1 or array.dtype.kind not in "iuf":
        raise InputError(advice)
    require_room(len(array), line)
    array = array.astype(float)
    for extreme in {array.min(), array.max(), *np.sort(array[array > 0])[:1]}:
        line.at(float(extreme))
    return array


def alike(line: Line, values: Values) -> Line:
    """The line from its first value, if its modes have the same labels all along."""
    if line.parameter not in line.model.varied:
        return line
    line = replace(line, model=line.at(values[0].item()))
    for value in np.quantile(values, np.linspace(0, 1, PROBED), method="nearest").tolist():
        line.require_alike(line.at(value))
    return line


def _pieces(run: Run) -> Iterator[Batch]:
    line, values, ranked, spare = run
    if spare > 1:
        return _with_spare(run)
    if line.critical:
        return point_by_point(line, values, lambda *x: diagram.packed(solvers.thresholds(*x)))
    if line.parameter == "atoms":
        return _over_atoms(line, values, ranked)
    return methods.follow(line, values, ranked)


def _with_spare(run: Run) -> Iterator[Batch]:
    """A point that misses the finer tolerance may still meet the one that was asked for."""
    line, values, ranked, spare = run
    finer = replace(line.settings, tol=max(line.settings.tol / spare, TOLERANCES[0]))
    for rows, notes in _pieces(Run(replace(line, settings=finer), values, ranked[:1])):
        for i in np.flatnonzero(rows["status"] == STATUSES.index("not-converged")).tolist():
            at = slice(i, i + 1)
            rows[at], notes[at] = Run(line, rows["value"][at], ranked).solved()
        yield rows, notes


def _over_atoms(line: Line, atoms: Values, ranked: tuple[str, ...]) -> Iterator[Batch]:
    """Where the atom number changes nothing but a, that is a scan of a, and as quick."""
    if not (isinstance(line.model, PhysicalModel) and line.model.scales_freely):
        yield from methods.follow(line, atoms, ranked)
        return
    a = np.array([line.at(value).a for value in atoms.tolist()])
    order = (over_a := replace(line, parameter="a")).towards_fold(a)
    if (order == np.arange(len(a))).all():
        pieces: Iterable[Batch] = methods.follow(over_a, a, ranked)
    else:  # repulsion: the run is solved from its far end
        rows, notes = _joined(list(methods.follow(over_a, a[order], ranked)))
        pieces = [(rows[np.argsort(order)], [notes[place] for place in np.argsort(order)])]
    for rows, notes in pieces:
        rows["value"], atoms = np.split(atoms, [len(rows)])
        yield rows, notes


def _joined(pieces: list[Batch]) -> Batch:
    if len(pieces) == 1:
        return pieces[0]
    return np.concatenate([rows for rows, _ in pieces]), [n for _, notes in pieces for n in notes]


def require_room(count: int, line: Line) -> None:
    """Refuse a scan that is empty or too large to hold."""
    most = min(MOST_POINTS, LARGEST_TABLE // row_type(line).itemsize)
    if not 1 <= count <= most:
        raise InputError(f"a scan with these modes takes from 1 to {most:,} points, not {count:,}")
