"""Results as strict JSON and back, driven by the dataclasses' fields and annotations.

A complex value is {"real": …, "imag": …}, NaN is null, and ±∞ is "Infinity" or "-Infinity".
Fields with repr=False, such as radial functions, are bulky: only a `whole` document has them.
It keeps arrays of floats as they are, for each file format to store in its own way.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import MISSING, fields, is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

import numpy as np

from bogolon.mixture import Mixture
from bogolon.model import Model
from bogolon.output.unstored import Unstored, holds_function
from bogolon.problems.line import Line
from bogolon.problems.settings import Settings
from bogolon.results import chirped, gaussians, oscillators, products  # noqa: F401 - for their Fields
from bogolon.results.functions import Field
from bogolon.results.rows import NOTED, Missing, Point, blank, distinct, tabulate
from bogolon.results.scan import Scan
from bogolon.results.stationary import Critical, Spectrum
from bogolon.units.mixtures import PhysicalMixture
from bogolon.units.scales import PhysicalModel

INFINITIES = {"Infinity": math.inf, "-Infinity": -math.inf}
# Properties that readers want too.
DERIVED = {"State": ("virial",), "Critical": ("a_crit",), "Accuracy": ("digits",)}
DERIVED["Trajectory"] = ("release_time",)
LABELS = ("l", "m", "parity")  # a mode has only those of its symmetry
TAKEN = {field.name for kind in (Spectrum, Missing) for field in fields(kind)}  # a point's keys


def to_document(value: Any, whole: bool = False) -> Any:
    if isinstance(value, float):
        if math.isfinite(value):
            return float(value)
        return None if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Scan):
        return _shared(value, whole) | {"points": [_point(value.line, point) for point in value]}
    if isinstance(value, Mixture):
        components = [
            vars(x) | ({"potential": Unstored.of(alone)} if holds_function(alone) else {})
            for x, alone in zip(value.components, value.species, strict=True)
        ]
        return to_document(value.arguments | {"components": components}, whole)
    if isinstance(value, Model):
        stand_in = {"potential": Unstored.of(value)} if holds_function(value) else {}
        return to_document(value.arguments | stand_in, whole)
    if is_dataclass(value):
        names = _names(type(value), whole)  # type: ignore[arg-type]
        found = {key: to_document(getattr(value, name), whole) for key, name in names.items()}
        if isinstance(value, Field):
            found["basis"] = type(value).__name__
        return {name: x for name, x in found.items() if x is not None or name not in LABELS}
    if isinstance(value, dict):
        return {str(key): to_document(item, whole) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [to_document(item, whole) for item in value]
    if whole and isinstance(value, np.ndarray) and value.ndim and value.dtype.kind in "fc":
        return value
    if np.iscomplexobj(value):
        return {"real": to_document(value.real), "imag": to_document(value.imag)}
    if isinstance(value, np.ndarray | np.generic):
        finite = value.dtype.kind == "f" and np.isfinite(value).all()
        return value.tolist() if finite else to_document(value.tolist(), whole)
    raise TypeError(f"a {type(value).__name__} has no JSON form")


def scan_by_columns(scan: Scan) -> dict[str, Any]:
    """A whole document with the table's `columns` and the distinct `notes` in place of `points`."""
    notes, places = distinct(scan.notes)
    columns = {name: scan.table[name] for name in scan.table.dtype.names or ()}
    columns["note"] = np.array(places)
    return _shared(scan, True) | {"columns": columns, "notes": to_document(notes)}


def _shared(scan: Scan, whole: bool) -> dict[str, Any]:
    return to_document({name: getattr(scan, name) for name in _names(Scan, False)}, whole)


def _point(line: Line, point: Point) -> dict[str, Any]:
    """Every point has the same keys, so that a script can loop over them."""
    labels = {"a": point.model.a, "trap": point.model.trap, "branch": point.settings.branch}
    if line.parameter not in TAKEN:  # a constant is in the point's model too
        labels |= {line.parameter: line.value(point.model)} | labels
    empty: dict[str, Any] = {"status": "ok", "state": None, "modes": [], "stability": None}
    return to_document(labels | empty | {"emission_threshold": None}) | to_document(point)


@cache
def _names(cls: type, whole: bool) -> dict[str, str]:
    """The attributes to write, by their keys."""
    stored = {_key(field): field.name for field in fields(cls) if whole or field.repr}
    return {name: name for name in DERIVED.get(cls.__name__, ())} | stored


def _key(field: Any) -> str:
    return field.metadata.get("key", field.name)


_hints = cache(get_type_hints)


def from_document(kind: Any, document: Any) -> Any:
    """The value of type `kind` that `to_document` wrote. ValueError if it is none."""
    origin, arguments = get_origin(kind) or kind, get_args(kind)
    if origin in (Union, UnionType):
        return _first_fit(arguments, document)
    if origin is Scan:
        return _scan(document)
    if origin is Model and "components" in document:
        return _dataclass(PhysicalMixture if "units" in document else Mixture, document)
    if origin is Model and "units" in document:
        return _dataclass(PhysicalModel, document)
    if origin is Callable:
        return _dataclass(Unstored, _expect(dict, document))
    if origin is Field:
        bases: dict[str, type] = {kind.__name__: kind for kind in _bases(Field)}
        return _dataclass(bases[document["basis"]], document)
    if is_dataclass(origin):
        return _dataclass(origin, _expect(dict, document))
    if origin in (dict, Mapping):
        key, item = arguments
        return {key(k): from_document(item, v) for k, v in _expect(dict, document).items()}
    if origin is Sequence:
        origin, arguments = tuple, (*arguments, ...)
    if origin in (tuple, list):
        items = _expect(list, document)
        kinds = arguments[:1] * len(items) if origin is list or ... in arguments else arguments
        return origin(from_document(k, item) for k, item in zip(kinds, items, strict=True))
    if origin is np.ndarray:
        array = np.array(_untyped(document))
        if array.dtype.kind not in "biufcU" or array.ndim == 0:
            raise ValueError("an array is malformed")
        return array
    if origin in (float, complex):
        return origin(_expect(origin | float | int, _untyped(document)))
    if kind is int and isinstance(document, float) and document.is_integer():
        return int(document)  # other programs rewrite 3 as 3.0
    return _untyped(document) if kind is Any else _expect(kind, document)


def _bases(kind: type) -> list[type]:
    direct: list[type] = kind.__subclasses__()
    return [found for basis in direct for found in (basis, *_bases(basis))]


def _scan(document: dict[str, Any]) -> Scan:
    settings, parameter = from_document(Settings, document["settings"]), document["parameter"]
    line = Line(from_document(Model, document["model"]), parameter, settings)
    if "columns" in document:
        columns, notes = document["columns"], notes_from(document["notes"])
        notes = [{k: x if k == "fields" else _untyped(x) for k, x in n.items()} for n in notes]
        table = blank(line, columns["value"])
        for name in columns.keys() - {"note"}:  # older formats have fewer
            table[name] = columns[name]
        batch = table, [notes[int(place)] for place in columns["note"]]
    else:
        points = [
            _dataclass(Spectrum if point["status"] == "ok" else Missing, point)
            for point in document["points"]
        ]
        each = (x["model"]["constants"] if line.constant else x for x in document["points"])
        stored = [point[parameter] for point in each]  # a trap may be a list
        values = [value[0] if isinstance(value, list) else value for value in stored]
        batch = tabulate(line, values, points)
    fold = from_document(Critical | None, document["fold"])
    return Scan(line.model, settings, parameter, *batch, fold)


def notes_from(documents: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """A scan's notes, with the fields that have no column in their own types again."""
    for noted in (note["fields"] for note in documents if "fields" in note):
        noted |= {key: from_document(NOTED[key].kind, value) for key, value in noted.items()}
    return documents


def _expect(kind: Any, value: Any) -> Any:
    if not isinstance(value, kind):
        raise ValueError(f"found {value!r:.40} in place of {getattr(kind, '__name__', 'a number')}")
    return value


def _first_fit(kinds: tuple[Any, ...], document: Any) -> Any:
    if document is None and NoneType in kinds:
        return None
    *others, last = (kind for kind in kinds if kind is not NoneType)
    for kind in others:
        try:
            return from_document(kind, document)
        except ValueError:
            continue
    return from_document(last, document)


def _dataclass(cls: Any, document: dict[str, Any]) -> Any:
    values = {}
    for field in fields(cls):
        if (key := _key(field)) in document:
            try:
                values[field.name] = from_document(_hints(cls)[field.name], document[key])
            except ValueError as error:
                raise ValueError(f"{key}: {error}") from None
        elif field.name in LABELS and NoneType in get_args(_hints(cls)[field.name]):
            values[field.name] = None
        elif field.default is MISSING and field.default_factory is MISSING:
            raise ValueError(f"{cls.__name__} lacks {field.name!r}")
    return cls(**values)


def _untyped(document: Any) -> Any:
    if isinstance(document, list):
        return [item if type(item) is float else _untyped(item) for item in document]
    if isinstance(document, dict):
        items = {key: _untyped(item) for key, item in document.items()}
        if items.keys() == {"real", "imag"}:
            return (np.array(items["real"], float) + 1j * np.array(items["imag"], float)).tolist()
        return items
    if isinstance(document, str):
        return INFINITIES.get(document, document)
    return math.nan if document is None else document
