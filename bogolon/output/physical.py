"""A result's arrays in SI units."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from bogolon.mixture import LENGTHS, Mixture
from bogolon.output.arrays import Array, Arrays, arrays, scalars
from bogolon.results.diagram import StabilityDiagram
from bogolon.results.scan import Scan
from bogolon.results.trajectory import Trajectory
from bogolon.units.dimensions import product, si_name
from bogolon.units.scales import IN_UNITS, QUANTITIES, mean_mass, units_of


def physical_arrays(result: Any) -> Arrays:
    """The same in SI units; empty unless the model is a physical one."""
    if (units := units_of(getattr(result, "model", None))) is None:
        return {}
    model, converted = result.model, {}
    mixed = isinstance(model, Mixture)
    own = _of_mixture(result) if mixed else scalars(**{x: getattr(model, x) for x in IN_UNITS})
    source = own | arrays(result)
    for name, (of, _) in QUANTITIES.items():
        for j in ("", "1", "2", "12") if mixed else ("",):
            if (found := source.get(of + j)) and not (mixed and "mass_density" in name):
                values = in_first_units(result, name, found.values) if found.dims else found.values
                si = np.asarray(units.to_si(name, values))
                converted[f"{name}_{j}".rstrip("_")] = Array(found.dims, si, units.si_unit(name))
    if not mixed and np.ndim(source["trap"].values) == 1 and not source["trap"].dims:
        frequencies = units.to_si("trap_frequency", np.array(result.model.axes))
        del converted["trap_frequency"]
        for x, frequency in zip("xyz", frequencies, strict=False):
            converted[f"trap_frequency_{x}"] = Array((), np.array(frequency), "Hz")
    for x, omega in zip("zy", () if mixed else units.tight[::-1], strict=False):
        converted[f"trap_frequency_{x}"] = Array((), np.array(omega / (2 * np.pi)), "Hz")
    if isinstance(result, Scan | StabilityDiagram) and result.line.constant:
        powers = units.constant(result.parameter).dimension
        converted[f"{result.parameter}_si"] = Array(
            ("point",), result.values * units.size_of(powers), si_name(powers)
        )
    if rule := getattr(result, "sum_rule", None):
        squared = product(rule.dimension, rule.dimension)
        strengths = source["response_strength"].values * units.size_of(squared)
        converted["response_strength_si"] = Array(("response",), strengths, si_name(squared))
    if isinstance(result, Trajectory):
        L = result.multipole_lm[0]
        converted["multipole_moment"] = Array(("t",), result.multipole * units.length**L, f"m**{L}")
    atoms = source.get("atoms", Array((), np.array(units.particles)))
    mass = Array(atoms.dims, np.asarray(atoms.values * mean_mass(model)), "kg")
    for k, one in enumerate(model.species if mixed else (), 1):
        converted[f"atoms_{k}"] = Array(atoms.dims, np.asarray(atoms.values * one.fraction))
    return converted | {"atoms": atoms, "total_mass": mass}


def _of_mixture(result: Any) -> Arrays:
    """Its scattering lengths, but one that is found at each point."""
    model = result.model
    found = model.vary if isinstance(result, StabilityDiagram) else None
    return scalars(**{x: getattr(model, x) for x in LENGTHS if x != found})


def in_first_units(result: Any, quantity: str, values: NDArray[Any]) -> NDArray[Any]:
    """In a scan of the atom number each point has its own units. This gives those of the first."""
    if not isinstance(result, Scan) or result.parameter != "atoms":
        return values
    first = result.line.value(result.model)
    each = [units_of(result.line.at(atoms)) for atoms in (first, 2 * first)]
    quantity = "frequency" if quantity == "period" else quantity
    one, two = (units.to_si(quantity, 1.0) for units in each if units)
    # Every unit is a power of N.
    return (values.T * (result.values / first) ** np.log2(two / one)).T
