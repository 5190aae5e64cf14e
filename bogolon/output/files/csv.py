"""CSV files: the attributes as comments, then a row for each element of the first variable."""

import json
from functools import cache
from math import prod
from pathlib import Path

import numpy as np
import xarray as xr
from numpy.typing import NDArray

ROWS_AT_ONCE = 50_000


def write(dataset: xr.Dataset, path: Path) -> None:
    sizes = next(iter(dataset.data_vars.values())).sizes
    table = dataset.drop_dims(set(dataset.dims) - set(sizes))
    columns = [table[name] for name in dict.fromkeys([*sizes, *table.coords, *table.data_vars])]
    # A column keeps length 1 along the axes that it lacks, so each value is formatted once.
    values = [np.atleast_1d(column.variable.set_dims(tuple(sizes)).values) for column in columns]
    length, *inner = tuple(sizes.values()) or (1,)
    step = max(1, ROWS_AT_ONCE // prod(inner))
    with path.open("w", encoding="utf-8", newline="") as file:
        file.writelines(f"# {name}: {_comment(value)}\n" for name, value in dataset.attrs.items())
        file.write(",".join(map(_title, columns)) + "\n")
        for start in range(0, length, step):
            cells = [_cells(x[start : start + step] if len(x) > 1 else x) for x in values]
            rows = zip(*(x.ravel().tolist() for x in np.broadcast_arrays(*cells)), strict=True)
            file.write("\n".join(map(",".join, rows)) + "\n")


def _comment(value: object) -> str:
    """As JSON. A spreadsheet splits the line too, and no piece of a text may start a formula."""
    text = json.dumps(value)
    return text.replace(",", r"\u002c").replace(";", r"\u003b") if isinstance(value, str) else text


def _title(column: xr.DataArray) -> str:
    unit = column.attrs.get("units", "1")
    return str(column.name) if unit == "1" else f"{column.name} [{unit}]"


def _cells(values: NDArray) -> NDArray[np.object_]:
    """Floats to their last bit, and NaN as an empty cell."""
    text = cache(_quoted) if values.dtype.kind == "U" else repr
    cells = np.array(list(map(text, values.ravel().tolist())), object).reshape(values.shape)
    cells[values != values] = ""
    return cells


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if set(text) & set(',"#\r\n') else text
