"""Results as labelled xarray datasets."""

from typing import Any

import numpy as np
import xarray as xr

from bogolon.output.arrays import Arrays, arrays, varied_name
from bogolon.output.document import to_document
from bogolon.output.physical import physical_arrays
from bogolon.output.record import header
from bogolon.results.diagram import StabilityDiagram
from bogolon.results.scan import Scan

COORDINATES = (
    "a",
    "trap",
    "a_dd",
    "aspect",
    "atoms",
    "m",
    "parity",
    "branch",
    "r_mode",
    "channel_l",
    "channel_m",
    "scattering_length",
    "time",
    "radius",
)
LONG_NAMES = {
    "a": "scattering length",
    "a_crit": "critical scattering length",
    "l": "angular momentum",
    "m": "angular momentum about z",
    "n": "place of the mode in its sector",
    "a_dd": "dipolar length",
    "droplets": "number of maxima of the density",
    "contrast": "contrast of the line density in its strongest cell",
    "superfluid_fraction": "Leggett's upper bound on the superfluid fraction",
    "jumped": "1 where the state has jumped to another branch since the point before",
    "fastest_growth": "growth rate of the least stable mode, listed or not",
    "emission_threshold": "angular frequency at which the continuum begins",
    "angular_momentum": "angular momentum about z, per particle",
    "critical_rotation": "rate of rotation above which the vortex has the lower energy",
    "stabilising_rotation": "rate of rotation at which the last anomalous mode passes 0",
    "stability_anomalous": "whether a mode lowers the energy",
    "mu": "chemical potential",
    "mode_in_phase": "1 if the components move together, -1 if against each other",
    "energy": "mean-field energy",
    "r_rms": "root-mean-square radius",
    "omega": "angular frequency",
    "response_share": "share of the f-sum rule",
    "growth": "growth rate",
    "error": "error estimate",
    "psi": "wave function",
    "phi": "1/r mean-field potential",
    "r_mode": "radius of the samples of u and v",
    "r2": "mean square radius",
    "t": "time",
}


def to_xarray(result: Any, **extras: Any) -> xr.Dataset:
    """The result's arrays, with the model and the settings as attributes.

    A complex array x becomes x_real and x_imag, since NetCDF readers disagree about them.
    `extras` are results derived from this one, whose arrays are added.
    """
    dataset = _dataset(arrays(result) | physical_arrays(result))
    for extra in extras.values():
        more = _dataset(arrays(extra)).drop_vars(list(dataset.data_vars), errors="ignore")
        dataset = dataset.merge(more, join="left", compat="override")
    if isinstance(result, Scan | StabilityDiagram):
        dataset = dataset.set_coords(varied_name(result))
    return dataset.assign_attrs(_attributes(result))


def _dataset(found: Arrays) -> xr.Dataset:
    variables = {}
    for name, (dims, values, unit) in found.items():
        labels = {"long_name": LONG_NAMES.get(name, name.replace("_", " "))}
        if values.dtype.kind in "fc":
            labels["units"] = unit
        if np.iscomplexobj(values):
            variables[f"{name}_real"] = dims, np.array(values.real), labels
            variables[f"{name}_imag"] = dims, np.array(values.imag), labels
        else:
            variables[name] = dims, np.array(values), labels
    dataset = xr.Dataset(variables)
    return dataset.set_coords(
        [name for name in COORDINATES if name in dataset and dataset[name].ndim]
    )


def _attributes(result: Any) -> dict[str, Any]:
    """Strings, numbers and lists of numbers, which is all that NetCDF takes."""
    found = header(result)
    for part in ("model", "settings"):
        found |= to_document(getattr(result, part, {}))
    for j, component in enumerate(found.pop("components", ()), 1):
        found |= {f"{name}{j}": value for name, value in component.items()}
        found[f"odd{j}"] = " ".join(component["odd"]) or None
    found |= {f"units_{name}": value for name, value in found.pop("units", {}).items()}
    found |= {f"typed_{name}": text for name, text in found.pop("units_typed", ())}
    found |= {
        name: getattr(result, name, None) for name in ("status", "collapse_time", "release_time")
    }
    if rule := getattr(result, "sum_rule", None):
        found |= {"probe": rule.probe, "probed_component": rule.component}
    found |= {f"constant_{name}": value for name, value in found.pop("constants", {}).items()}
    for name in ("potential", "potential1", "potential2"):
        if isinstance(stand_in := found.get(name), dict):
            found[name] = "{python_function}: {note}".format_map(stand_in)
    found |= {x: " ".join(found[x]) for x in ("broken", "varied", "odd") if x in found}
    if isinstance(result, Scan | StabilityDiagram):
        found.pop("constant_" * result.line.constant + result.parameter, None)
    return {
        name: int(value) if isinstance(value, bool) else value
        for name, value in found.items()
        if isinstance(value, str | int | float)
        or (isinstance(value, list) and {*map(type, value)} in ({float}, {int}))
    }
