"""The document that --json prints and files hold: a header, a result, and its physical values."""

from typing import Any

from bogolon.errors import InputError
from bogolon.output.document import from_document, scan_by_columns, to_document
from bogolon.output.physical import physical_arrays
from bogolon.results.comparison import Comparison
from bogolon.results.defects import QuantumDefects
from bogolon.results.diagram import StabilityDiagram
from bogolon.results.functions import with_length
from bogolon.results.scan import Scan
from bogolon.results.stationary import Critical, Spectrum
from bogolon.results.trajectory import Trajectory
from bogolon.version import __version__

# Raise this when an old bogolon would misread a new file, and keep reading the old ones.
FORMAT_VERSION = 3
TYPES = {
    kind.__name__: kind
    for kind in (Spectrum, Critical, Scan, Trajectory, Comparison, QuantumDefects, StabilityDiagram)
}


def header(result: Any) -> dict[str, Any]:
    if type(result) not in TYPES.values():
        raise InputError(f"expected one of {', '.join(TYPES)}, not {type(result).__name__}")
    return {
        "format": "bogolon",
        "format_version": FORMAT_VERSION,
        "bogolon_version": __version__,
        "type": type(result).__name__,
    }


def write_document(result: Any, extras: dict[str, Any], whole: bool = False) -> dict[str, Any]:
    """`extras` are derived results, such as quantum defects, by their key."""
    document = header(result) | to_document(result, whole) | to_document(extras, whole)
    if (radii := getattr(result, "thomas_fermi_radii", None)) is not None:
        document["thomas_fermi_radii"] = to_document(radii)
    if isinstance(result, Comparison):
        document["differences"] = to_document(result.state_differences) | {
            "modes": [
                {**mode.sector.labels, "n": mode.n, "omega": x.real, "growth": x.imag}
                | {"tested": mode.theorem_defect is None and other.theorem_defect is None}
                for (mode, other), x in zip(result.pairs, result.differences.values(), strict=True)
            ]
        }
    if physical := physical_arrays(result):
        document["physical"] = {
            name: {"value": to_document(array.values, whole), "unit": array.unit}
            for name, array in physical.items()
            if whole or not {"r", "x", "z"} & set(array.dims)
        }
    return document


def compact_document(result: Any, extras: dict[str, Any]) -> dict[str, Any]:
    """The whole document, but a scan as the columns of its table, which takes far less time."""
    if isinstance(result, Scan):
        return header(result) | scan_by_columns(result) | to_document(extras, whole=True)
    return write_document(result, extras, whole=True)


def read_document(document: dict[str, Any]) -> Any:
    if (name := document["type"]) not in TYPES:
        raise ValueError(f"it holds a {name!r:.40}, which a newer bogolon may read")
    result = from_document(TYPES[name], document)
    if isinstance(result, Comparison):  # in format 1 a function does not know its unit of length
        return Comparison(with_length(result.variational), with_length(result.fd))
    return with_length(result) if isinstance(result, Spectrum | Critical) else result
