"""`save` and `load`. xarray is imported only for the formats that need it."""

import json
import os
from pathlib import Path
from typing import Any

import numpy as np

from bogolon.errors import InputError
from bogolon.output.document import to_document
from bogolon.output.record import FORMAT_VERSION, compact_document, read_document, write_document
from bogolon.paths import PathLike, atomic, ending

HDF5 = b"\x89HDF"
MOST_NUMBERS = 2 * 10**7  # in the arrays of a JSON file
LARGEST_JSON = 2**31  # bytes that `load` takes


def _write_json(result: Any, extras: dict[str, Any], path: Path) -> None:
    count = 0

    def listed(array: np.ndarray) -> Any:
        nonlocal count
        if (count := count + array.nbytes // 8) > MOST_NUMBERS:
            raise InputError(f"JSON takes up to {MOST_NUMBERS:,} numbers: save this as .nc")
        return to_document(array)

    document = write_document(result, extras, whole=True)
    path.write_text(json.dumps(document, allow_nan=False, default=listed) + "\n", "ascii")


def _write_netcdf(result: Any, extras: dict[str, Any], path: Path) -> None:
    from bogolon.output.files import datasets, netcdf

    netcdf.write(datasets.to_xarray(result, **extras), compact_document(result, extras), path)


def _write_csv(result: Any, extras: dict[str, Any], path: Path) -> None:
    from bogolon.output.files import csv, datasets

    csv.write(datasets.to_xarray(result, **extras), path)


WRITERS = {".nc": _write_netcdf, ".json": _write_json, ".csv": _write_csv}


def save(result: Any, path: PathLike, **extras: Any) -> None:
    """Write a result as NetCDF (.nc), JSON or CSV, by the ending. An old file is replaced.

    `extras` are results derived from it, such as defects=..., to be stored beside it.
    """
    if isinstance(result, str | os.PathLike):
        raise InputError("the result comes first: save(result, path)")
    write = WRITERS[ending(path, WRITERS)]
    with atomic(path) as draft:
        write(result, extras, draft)


def load(path: PathLike) -> Any:
    """The result in a NetCDF or JSON file that `save`, `--out` or `--json` wrote."""
    name = os.fspath(path)
    try:
        document = _read(Path(path).expanduser())
        if not isinstance(document, dict) or document.get("format") != "bogolon":
            raise ValueError("it has no bogolon header")
        if (version := int(document["format_version"])) <= FORMAT_VERSION:
            return read_document(document)
    except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
        raise InputError(f"cannot read {name}: {error.strerror}") from error
    except Exception as error:  # a damaged file can fail anywhere in HDF5, JSON or the types
        if name.lower().endswith(".csv"):
            raise InputError(f"{name}: CSV does not load back; save as .nc or .json") from error
        prefix = {KeyError: "it lacks ", json.JSONDecodeError: "it is neither NetCDF nor JSON: "}
        cause = prefix.get(type(error), "") + str(error)
        raise InputError(f"{name} is damaged, or no result of bogolon: {cause}") from error
    raise InputError(
        f"{name} has format version {version}, and this bogolon reads up to {FORMAT_VERSION}: "
        "upgrade bogolon"
    )


def _read(path: Path) -> Any:
    """By the content, whatever the ending."""
    with path.open("rb") as file:
        if file.read(len(HDF5)) == HDF5:
            from bogolon.output.files import netcdf

            return netcdf.read(path)
    if path.stat().st_size > LARGEST_JSON:
        raise ValueError(f"it holds more than {LARGEST_JSON >> 30} GiB")
    return json.loads(path.read_bytes())
