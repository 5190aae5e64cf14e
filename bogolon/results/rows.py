"""The points of a scan as rows of one compact table, and back."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import MISSING, dataclass, fields, replace
from functools import cache
from itertools import product
from math import isnan, nan
from typing import Any, NamedTuple, get_args, get_type_hints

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
# "" is no mode.
KINDS = ("", "gauge", "translation", "stable", "unstable", "oscillatory-unstable", "rotation")
_SIGNS = ("".join(signs) for count in (1, 2, 3) for signs in product("+-.", repeat=count))
PARITY_LABELS = tuple(dict.fromkeys([None, "+", "-", *PARITIES, *_SIGNS]))
MODE_NUMBERS = ("omega", "growth", "error", "theorem_defect")
# In a solver's note, while a scan runs: distances that its rows do not show, and must not close.
GAPS = "gaps"
# The fields that a row holds by name. It finds the others of these classes by itself.
_NAMED = {
    Spectrum: ("stability",),
    State: ("rms", *SHAPE),
    Stability: ("l", "m", "parity"),
    Mode: ("m", "parity", *MODE_NUMBERS),
}


class Extra(NamedTuple):
    """An optional field of a result. A number has a column, NaN at its default; others, a note."""

    owner: type
    name: str
    default: Any
    kind: Any

    @property
    def key(self) -> str:
        own = self.owner in (Spectrum, State)
        return self.name if own else f"{self.owner.__name__.lower()}_{self.name}"

    @property
    def number(self) -> type | None:
        kinds = {*(get_args(self.kind) or [self.kind])} - {type(None)}
        return kinds.pop() if len(kinds) == 1 and kinds <= {float, int, bool} else None


EXTRAS = tuple(
    Extra(owner, field.name, field.default, get_type_hints(owner)[field.name])
    for owner, named in _NAMED.items()
    for field in fields(owner)
    if field.repr and field.default is not MISSING and field.name not in named
)
NUMBERS = {x.key: x for x in EXTRAS if x.number}
NOTED = {x.key: x for x in EXTRAS if not x.number and x.owner is not Mode}


@dataclass(frozen=True)
class Missing:
    """A point of a scan that has no spectrum, and why."""

    model: Model
    settings: Settings
    status: str  #: no-state or not-converged
    message: str  #: the cause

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
            # Format 2 ends here.
            *((key, "<f8", modes if x.owner is Mode else ()) for key, x in NUMBERS.items()),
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
        chosen: dict[str, Any] = (
            {"method": point.settings.method} if line.settings.method == "auto" else {}
        )
        if isinstance(point, Missing):
            row["status"] = STATUSES.index(point.status)
            notes.append({"message": point.message} | chosen)
            continue
        state = point.state
        for name in OBSERVABLES:
            row[name] = getattr(state, name)
        row["rms"][: len(state.rms)] = state.rms
        row["parts"] = [state.parts.get(name, 0.0) for name in line.parts]
        row["errors"] = [state.errors[name] for name in OBSERVABLES]
        row["shape"] = [getattr(state, name) for name in SHAPE]  # None becomes NaN
        row["shape_errors"] = [state.errors.get(name) for name in SHAPE]
        if modes := point.modes:
            at = [places[mode.sector] for mode in modes], [mode.n for mode in modes]
            for name in MODE_NUMBERS:
                row[name][at] = [getattr(mode, name) for mode in modes]
            row["kind"][at] = [KINDS.index(mode.kind) for mode in modes]
            for key, extra in NUMBERS.items():
                if extra.owner is Mode:
                    row[key][at] = [_unless_default(mode, extra) for mode in modes]
        if verdict := point.stability:
            row["fastest_growth"] = verdict.growth
            row["fastest_sector"] = verdict.l, verdict.m, PARITY_LABELS.index(verdict.parity)
        owners = {Spectrum: point, State: state, Stability: verdict}
        noted: dict[str, Any] = {}
        for extra in EXTRAS:
            if (value := _unless_default(owners.get(extra.owner), extra)) is not None:
                (row if extra.number else noted)[extra.key] = value
        notes.append(point.info | chosen | ({"fields": noted} if noted else {}))
    return rows, notes


def _unless_default(owner: object, extra: Extra) -> Any:
    value = getattr(owner, extra.name, extra.default)
    return None if value == extra.default else value


def point_by_point(
    line: Line, values: Values, follow: Callable[[list[Model], Settings], Iterable[Outcome]]
) -> Iterator[Batch]:
    """The batches of a solver that yields, for each model in turn, its spectrum or an error."""
    models = [line.at(value) for value in values.tolist()]
    for model in models:
        line.require_alike(model)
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
    noted = info.pop("fields", {})
    state = replace(_state(row, line.parts), **_extras(State, row, noted))
    if verdict := _stability(row):
        verdict = replace(verdict, **_extras(Stability, row, noted))
    modes = _modes(row, line.sectors)
    return Spectrum(model, settings, state, modes, info, verdict, **_extras(Spectrum, row, noted))


def _extras(owner: type, row: np.void, noted: dict[str, Any], at: tuple[int, ...] = ()) -> Any:
    found = {x.name: noted[key] for key, x in NOTED.items() if x.owner is owner and key in noted}
    for key, extra in NUMBERS.items():
        if extra.owner is owner and extra.number and not isnan(value := row[key][at]):
            found[extra.name] = extra.number(value)
    return found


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
            **_extras(Mode, row, {}, (s, n)),
        )
        for s, (sector, band) in enumerate(zip(sectors, row["kind"].tolist(), strict=True))
        for n, kind in enumerate(band)
        if kind
    )


def _stability(row: np.void) -> Stability | None:
    if isnan(growth := row["fastest_growth"].item()):
        return None
    l, m, parity = (None if isnan(x) else int(x) for x in row["fastest_sector"].tolist())
    return Stability(not growth, growth, l, m, PARITY_LABELS[parity or 0])
