"""The points of a scan as rows of one compact table, and back."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from math import isnan, nan
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bogolon.errors import BogolonError, NoStateError
from bogolon.model import Model
from bogolon.problems.line import Line, Values
from bogolon.problems.sectors import PARITIES, Sector
from bogolon.problems.settings import CHOICES, Settings
from bogolon.results.stationary import (
    OBSERVABLES,
    SHAPE,
    Mode,
    Spectrum,
    Stability,
    State,
)

# The table and NetCDF files hold these names by their index, so add new ones at the end.
BRANCHES = CHOICES["branch"]
STATUSES = ("ok", "no-state", "not-converged")
KINDS = ("", "gauge", "translation", "stable", "unstable", "oscillatory-unstable")  # "": no mode
PARITY_LABELS = (None, "+", "-", *PARITIES)
MODE_NUMBERS = ("omega", "growth", "error", "theorem_defect")


@dataclass(frozen=True)
class Missing:
    """A point of a scan that has no spectrum, and why."""

    model: Model
    settings: Settings
    status: str  # no-state or not-converged
    message: str

    @classmethod
    def because(cls, model: Model, settings: Settings, error: BogolonError) -> "Missing":
        status = "no-state" if isinstance(error, NoStateError) else "not-converged"
        return cls(model, settings, status, str(error))


Point = Spectrum | Missing
Outcome = Spectrum | BogolonError
Batch = tuple[NDArray[np.void], list[dict[str, Any]]]  # rows and notes of consecutive points


def row_type(line: Line) -> np.dtype:
    """One point of a scan; its modes are indexed [sector, n]."""
    return _row_type(len(line.parts), (len(line.sectors), line.settings.modes))


@cache
def _row_type(parts: int, modes: tuple[int, int]) -> np.dtype:
    return np.dtype(
        [
            *((name, "<f8") for name in ("value", *OBSERVABLES)),
            ("parts", "<f8", (parts,)),
            ("errors", "<f8", len(OBSERVABLES)),
            *((name, "<f8", modes) for name in ("omega", "growth", "error")),
            ("kind", "u1", modes),
            ("branch", "u1"),
            ("status", "u1"),
            # Format 1 ends here.
            ("rms", "<f8", 3),
            *((name, "<f8", len(SHAPE)) for name in ("shape", "shape_errors")),
            ("theorem_defect", "<f8", modes),
            ("fastest_growth", "<f8"),
            ("fastest_sector", "<f8", 3),  # its l, m and place in PARITY_LABELS
        ]
    )


def blank(line: Line, values: ArrayLike) -> NDArray[np.void]:
    """Rows at these values for a solver to fill: status ok, the line's branch, and NaN."""
    dtype = row_type(line)
    rows = np.frombuffer(bytearray(_blank_row(dtype)) * np.size(values), dtype)
    rows["value"], rows["branch"] = values, BRANCHES.index(line.settings.branch)
    return rows


@cache
def _blank_row(dtype: np.dtype) -> bytes:
    row = np.zeros(1, dtype)
    for name in dtype.names or ():
        if dtype[name].base.kind == "f":
            row[name] = nan
    return row.tobytes()


def tabulate(line: Line, values: ArrayLike, points: Iterable[Point]) -> Batch:
    """The rows of these points, and their notes: a spectrum's `info`, or why there is none."""
    rows, notes = blank(line, values), []
    places = {sector: place for place, sector in enumerate(line.sectors)}
    for row, point in zip(rows, points, strict=True):
        row["branch"] = BRANCHES.index(point.settings.branch)
        chosen = {"method": point.settings.method} if line.settings.method == "auto" else {}
        if isinstance(point, Missing):
            row["status"] = STATUSES.index(point.status)
            notes.append({"message": point.message} | chosen)
            continue
        state = point.state
        for name in (*OBSERVABLES, "rms"):
            row[name] = getattr(state, name)
        row["parts"] = [state.parts.get(name, 0.0) for name in line.parts]
        row["errors"] = [state.errors[name] for name in OBSERVABLES]
        row["shape"] = [getattr(state, name) for name in SHAPE]  # None becomes NaN
        row["shape_errors"] = [state.errors.get(name) for name in SHAPE]
        if modes := point.modes:
            at = [places[mode.sector] for mode in modes], [mode.n for mode in modes]
            for name in MODE_NUMBERS:
                row[name][at] = [getattr(mode, name) for mode in modes]
            row["kind"][at] = [KINDS.index(mode.kind) for mode in modes]
        if verdict := point.stability:
            row["fastest_growth"] = verdict.growth
            row["fastest_sector"] = verdict.l, verdict.m, PARITY_LABELS.index(verdict.parity)
        notes.append(point.info | chosen)
    return rows, notes


def point_by_point(
    line: Line, values: Values, follow: Callable[[list[Model], Settings], Iterable[Outcome]]
) -> Iterator[Batch]:
    """The batches of a solver that yields, for each model in turn, its spectrum or an error."""
    models = [line.at(value) for value in values.tolist()]
    for value, model, found in zip(values, models, follow(models, line.settings), strict=True):
        if isinstance(found, BogolonError):
            yield tabulate(line, [value], [Missing.because(model, line.settings, found)])
        else:
            yield tabulate(line, [value], [found])


def distinct(notes: list[dict[str, Any]]) -> tuple[list[dict[str, Any]], list[int]]:
    """Each note once, and each point's place among them. A stretch of points shares one."""
    found = {id(note): note for note in notes}
    places = {key: place for place, key in enumerate(found)}
    return list(found.values()), [places[id(note)] for note in notes]


def point_of(line: Line, row: np.void, note: dict[str, Any]) -> Point:
    model, settings = line.at(row["value"].item()), line.settings
    info = dict(note)  # points share their notes
    branch, method = BRANCHES[row["branch"]], info.get("method", settings.method)
    if (branch, method) != (settings.branch, settings.method):
        settings = replace(settings, branch=branch, method=method)
    if (status := STATUSES[row["status"]]) != "ok":
        return Missing(model, settings, status, note["message"])
    state, modes = _state(row, line.parts), _modes(row, line.sectors)
    return Spectrum(model, settings, state, modes, info, _stability(row))


def _known(names: Iterable[str], values: NDArray) -> dict[str, Any]:
    return {name: x for name, x in zip(names, values.tolist(), strict=True) if not isnan(x)}


def _state(row: np.void, parts: tuple[str, ...]) -> State:
    mu, energy, r_rms = (row[name].item() for name in OBSERVABLES)
    errors = _known(OBSERVABLES, row["errors"]) | _known(SHAPE, row["shape_errors"])
    rms, shape = tuple(_known("xyz", row["rms"]).values()), _known(SHAPE, row["shape"])
    return State(mu, energy, r_rms, _known(parts, row["parts"]), errors, rms=rms, **shape)


def _modes(row: np.void, sectors: tuple[Sector, ...]) -> tuple[Mode, ...]:
    omega, growth, error, defect = (row[name].tolist() for name in MODE_NUMBERS)
    return tuple(
        Mode(
            *(sector.l, n, omega[s][n], growth[s][n], KINDS[kind], error[s][n]),
            m=sector.m,
            parity=sector.parity,
            theorem_defect=None if isnan(defect[s][n]) else defect[s][n],
        )
        for s, (sector, band) in enumerate(zip(sectors, row["kind"].tolist(), strict=True))
        for n, kind in enumerate(band)
        if kind
    )


def _stability(row: np.void) -> Stability | None:
    if isnan(growth := row["fastest_growth"].item()):
        return None
    l, m, parity = (None if isnan(x) else int(x) for x in row["fastest_sector"].tolist())
    return Stability.of({Sector(l, m, PARITY_LABELS[parity or 0]): growth})
