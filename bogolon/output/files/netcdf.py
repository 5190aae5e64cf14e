"""NetCDF files. The root group is the dataset, for any reader.

A second group holds what `load` reads, checksummed: `json`, the result's compact document, in
which each array is a reference into `numbers`.
"""

import json
from math import prod
from pathlib import Path
from typing import Any

import h5netcdf
import numpy as np
import xarray as xr

from bogolon.output.record import FORMAT_VERSION

GROUP = "bogolon"
CHECKED: dict[str, Any] = {"fletcher32": True}
LARGEST = 2**32  # bytes of one variable that `read` unpacks


def _encoding(array: xr.Variable) -> dict[str, Any]:
    if array.dtype.kind == "U":
        return {"dtype": "S1"}  # characters are smaller and quicker than strings of any length
    if "sample" in array.dims:  # these are padded with NaN; other floats hardly compress
        return CHECKED | {"zlib": True, "complevel": 1}
    return CHECKED if array.size > 1000 else {}


def write(dataset: xr.Dataset, document: dict[str, Any], path: Path) -> None:
    encoding = {name: _encoding(array) for name, array in dataset.variables.items()}
    dataset.to_netcdf(path, engine="h5netcdf", encoding=encoding)
    pieces, size = [np.zeros(1)], 1  # a dimension of length 0 would mean "unlimited"

    def reference(array: np.ndarray) -> dict[str, Any]:
        nonlocal size
        is_complex, start = np.iscomplexobj(array), size
        pieces.append(np.ravel(array).astype(complex if is_complex else float).view(float))
        size += len(pieces[-1])
        return {"numbers_from": start, "shape": array.shape, "complex": is_complex}

    text = json.dumps(document, allow_nan=False, default=reference).encode()
    record = {"json": np.frombuffer(text, np.uint8), "numbers": np.concatenate(pieces)}
    xr.Dataset({name: (f"{name}_index", values) for name, values in record.items()}).to_netcdf(
        path, mode="a", group=GROUP, engine="h5netcdf", encoding=dict.fromkeys(record, CHECKED)
    )


def read(path: Path) -> Any:
    """The document; of a newer format, only its header."""
    with h5netcdf.File(path, "r") as file:
        if file.attrs.get("format_version", 0) > FORMAT_VERSION:
            return {"format": "bogolon", "format_version": file.attrs["format_version"]}
        if GROUP not in file.groups:
            raise ValueError(f"it lacks the group {GROUP!r}; xarray.open_dataset may still read it")
        variables = [file[GROUP][name] for name in ("json", "numbers")]
        if any(prod(each.shape) * each.dtype.itemsize > LARGEST for each in variables):
            raise ValueError(f"it holds more than {LARGEST >> 30} GiB")
        text, numbers = (each[:] for each in variables)

    def resolve(item: dict[str, Any]) -> Any:
        if not isinstance(item.get("shape"), list) or "numbers_from" not in item:
            return item
        values = numbers[item["numbers_from"] :][: prod(item["shape"]) * (1 + item["complex"])]
        return values.view(complex if item["complex"] else float).reshape(item["shape"])

    return json.loads(text.tobytes(), object_hook=resolve)
