"""Real condensates: their model, their results in SI units, and their largest stable size."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from inspect import signature
from typing import Any

from bogolon import progress
from bogolon.drivers.failures import or_the_best
from bogolon.drivers.sizes.collapse import largest, near_collapse
from bogolon.drivers.sizes.length import model_of
from bogolon.drivers.sizes.matching import Target, matching
from bogolon.errors import InputError
from bogolon.output.physical import physical_arrays
from bogolon.problems.settings import Settings, settings_for
from bogolon.results.functions import with_length
from bogolon.results.stationary import Critical
from bogolon.units import validity
from bogolon.units.mixtures import KEYS, read_mixture
from bogolon.units.models import FURTHER, Quantities, Quantity, read_gas
from bogolon.units.reading import one, positive
from bogolon.units.registry import for_results, registry
from bogolon.units.scales import PhysicalModel
from bogolon.validation import P, R, known_keywords

SIZES = ("atoms", "total_mass", "core_radius", "central_density")


def _with_further(function: Callable[P, R]) -> Callable[P, R]:
    return known_keywords(function, FURTHER)


@_with_further
def physical_model(
    *,
    mass: Quantity | None = None,
    atoms: float | None = None,
    total_mass: Quantity | None = None,
    core_radius: Quantity | None = None,
    central_density: Quantity | None = None,
    scattering_length: Quantity = 0,
    trap_frequency: Quantities | None = None,
    dipolar_length: Quantity | None = None,
    dipole_moment: Quantity | None = None,
    monopolar: bool = False,
    coupling: Quantity | None = None,
    quantum_fluctuations: bool | str = False,
    potential: Any = None,
    energy_density: Any = None,
    constants: Mapping[str, Quantity] | None = None,
    dimensions: int = 3,
    components: Sequence[Mapping[str, Any]] | None = None,
    scattering_length_12: Quantity = 0,
    branch: str = "ground",
    nodes: int = 0,
    tol: float = 1e-7,
    **further: Any,
) -> PhysicalModel:
    """The model of a real condensate. Quantities are strings such as "100 Hz", or Pint's.

    One of `atoms`, `total_mass`, `core_radius` and `central_density` gives its size. The last two
    take a few solutions of the equation.

    Args:
        mass: Of one particle: an isotope such as "87Rb", a mass, or a rest energy.
        atoms: The number of particles.
        total_mass: That of all particles.
        core_radius: Where a sphere's density has fallen to half the central one.
        central_density: Of mass or of particles.
        scattering_length: The s-wave scattering length.
        trap_frequency: One value, two (ρ, z) or three (x, y, z); 0 is a free axis. Without
            `monopolar`, the oscillator length of the first that is not 0 is the unit of length.
        dipolar_length: μ₀μ²m/(12πħ²), for dipoles along z.
        dipole_moment: Magnetic or electric, in place of `dipolar_length`.
        monopolar: Whether two particles attract with the potential -coupling/r.
        coupling: By default that of their gravity, Gm².
        quantum_fluctuations: Lee, Huang and Yang's term, with the "exact" (or True) or the
            "quadratic" Q₅ of the dipoles. It follows the lengths and the size in scans and ramps.
        potential: As for `Model`, and an energy, a temperature or a frequency. A function gets
            metres, seconds and its constants in SI, and returns joules or a quantity.
        energy_density: The same per volume, in the number density n.
        constants: Of those two, with their units. m, g, G, hbar, h, kB and muB are known.
        dimensions: With 1 or 2, the last trap frequencies are those of tight axes, whose ground
            state is integrated out.
        components: For a mixture, two dicts with each one's `mass` and `atoms`, and any of
            `scattering_length`, `trap_frequency`, `potential`, `charge` and `odd`.
        scattering_length_12: That between the two.
        branch: Of the state that is to have this `core_radius` or `central_density`.
        nodes: Of the same state.
        tol: The bound on the relative error of the size that these give, and on its state's.
        **further: The fields of `Model` that have no unit, such as `broken`.

    Raises:
        NoStateError: No size gives that core radius or central density.
    """
    given = locals()
    if components is not None:
        return _mixture(given)
    if mass is None or not _is_default(given, "scattering_length_12"):
        raise InputError("give the mass of one particle or, for a mixture, its two components")
    gas = read_gas(given)
    if sum(given[name] is not None for name in SIZES) != 1:
        raise InputError(
            "give the size once: either --atoms, --total-mass, --core-radius or --central-density"
        )
    settings = Settings(branch=branch, nodes=nodes, l_max=0, m_max=0, modes=1, tol=tol)
    if core_radius is not None:
        target = Target("half_density_radius", positive("core radius", core_radius, "m"))
    elif central_density is not None:
        density, unit = one(
            "central density",
            central_density,
            *(unit.replace("3", str(dimensions)) for unit in ("kg/m**3", "1/m**3")),
        )
        if not 1e-100 < density < 1e100:
            raise InputError(f"central density must be positive, not {central_density!s}")
        kind = "mass" if unit.startswith("kg") else "number"
        target = Target(f"central_{kind}_density", density)
    elif settings.nodes or settings.branch != "ground":
        raise InputError("branch and nodes belong to `spectrum`, unless the state fixes the size")
    elif atoms is None:
        return model_of(gas, positive("total mass", total_mass, "kg") / gas.mass)
    else:
        return model_of(gas, atoms)
    with progress.shown("size"):
        return matching(gas, target, settings)


def _is_default(given: dict[str, Any], name: str) -> bool:
    default = signature(physical_model).parameters[name].default
    return isinstance(given[name], type(default) | float) and given[name] == default


def _mixture(given: dict[str, Any]) -> PhysicalModel:
    further = given.pop("further")
    used = {name: x for name, x in given.items() if not _is_default(given, name)} | further
    for name in used.keys() - signature(read_mixture).parameters.keys():
        remedy = "give it in each of the components" if name in KEYS else "leave it out"
        raise InputError(f"a mixture has no {name}: {remedy}")
    return read_mixture(**{"scattering_length_12": 0} | used)


def physical(result: Any) -> dict[str, Any]:
    """The result of a physical model as quantities of Pint's application registry, by name.

    Modes are indexed [l, n], or [sector, n] without spherical symmetry. The values are in SI units,
    and a result has those of these names that apply to it:

    - The model: `scattering_length`, `dipolar_length`, `trap_frequency` (or with `_x`, `_y`, `_z`),
      `atoms`, `total_mass`.
    - Energies: `chemical_potential`, `energy_per_particle`; `chemical_potential_frequency` is μ/h,
      and `chemical_potential_temperature` is μ/k_B.
    - Sizes: `rms_radius`, `rms_size_x` (and y, z), `half_density_radius`, `thomas_fermi_radius`
      (or with `_x`, `_y`, `_z`).
    - Densities: `central_number_density`, `peak_number_density`, `central_mass_density`,
      `peak_mass_density`.
    - Modes: `frequency`, `angular_frequency`, `period`, `growth_rate`. Take `angular_frequency` for
      rad/s: Pint's own conversion from Hz omits the 2π.
    - A probe: `response_frequency`, `response_strength_si`.
    - A vortex: `critical_rotation_frequency`, `stabilising_rotation_frequency`.
    - In time: `time`, `mean_square_radius`, `cloud_size_x` and `centre_of_mass_x` (and y, z),
      `mean_xz`, `multipole_moment`.
    """
    if not (arrays := physical_arrays(result)):
        raise InputError("this result has no units: compute it for a bogolon.physical_model(...)")
    quantity = for_results(registry()).Quantity
    return {name: quantity(array.values[()], array.unit) for name, array in arrays.items()}


@_with_further
def largest_condensate(
    *,
    mass: Quantity,
    scattering_length: Quantity,
    trap_frequency: Quantities | None = None,
    dipolar_length: Quantity | None = None,
    dipole_moment: Quantity | None = None,
    monopolar: bool = False,
    coupling: Quantity | None = None,
    quantum_fluctuations: bool | str = False,
    potential: Any = None,
    energy_density: Any = None,
    constants: Mapping[str, Quantity] | None = None,
    dimensions: int = 3,
    branch: str = "ground",
    nodes: int = 0,
    l_max: int | None = None,
    m_max: int | None = None,
    modes: int = 4,
    method: str = "auto",
    gaussians: int | None = None,
    ansatz: str = "harmonic",
    jacobian: str = "exact",
    precision: str = "auto",
    scheme: str = "high-order",
    tol: float = 1e-7,
    **further: Any,
) -> Critical:
    """The critical point whose model has the most particles that are stable, or a droplet's fewest.

    The keywords up to `dimensions` are those of `physical_model`, and the rest those of `critical`.
    With dipoles a positive scattering length can collapse too.

    Raises:
        NoStateError: Any number of particles is stable.
    """
    given = locals()
    start = near_collapse(read_gas(given))
    with progress.shown("largest condensate"):
        fold = or_the_best(partial(largest, start), settings_for(start, given))
    validity.warn(fold.model, fold.state)
    return with_length(fold)
