"""From what the user says of t = 0 to ψ at that time."""

import logging
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from bogolon.drivers import stationary as api
from bogolon.drivers.evolution import clouds, starts
from bogolon.drivers.evolution.request import AT_REST, Origin
from bogolon.drivers.failures import explained
from bogolon.drivers.sizes.collapse import in_users_units
from bogolon.errors import ConvergenceError, InputError, NoStateError
from bogolon.model import Model, require_terms
from bogolon.problems.experiment import Hamiltonian, is_ordinary
from bogolon.problems.sectors import Channel, Sector
from bogolon.problems.settings import MOST_GAUSSIANS, BelowFold, Settings, require_branch
from bogolon.problems.starts import Array, Cloud, Start
from bogolon.results.functions import Field, Profile
from bogolon.results.stationary import Mode, Spectrum
from bogolon.results.trajectory import EvolveSettings
from bogolon.results.waves import Waves
from bogolon.runtime.spec import HIGHEST_L, flow_spec
from bogolon.units import validity
from bogolon.units.arguments import plain_numbers
from bogolon.units.scales import units_of
from bogolon.units.words import in_unit, numbers

log = logging.getLogger("bogolon")
QUADRUPOLE = (2, 0)
ROUNDING = 1e-11  # of ψ, in the channels of a run that have not filled yet


class Prepared(NamedTuple):
    start: Start | Cloud
    settings: EvolveSettings  # with the start in words
    lm: Channel = QUADRUPOLE  # the multipole to watch
    omega: float = 0.0  # of the mode that was added


def prepare(
    hamiltonian: Hamiltonian, settings: EvolveSettings, origin: Origin, spherical: bool
) -> Prepared:
    """A `Start` for the spherical solvers, and otherwise a `Cloud`."""
    model = hamiltonian.model
    if origin.z is not None and model.dimensions < 3:
        raise InputError("z describes Gaussians in three dimensions: give psi instead")
    if hamiltonian.components:
        found = _mixed(model, settings, origin)
    elif origin.z is not None:
        found = _given_parameters(settings, origin, spherical)
    elif origin.psi is not None:
        found = _given_function(model, settings, origin.psi, spherical)
    else:
        state = _spectrum(model, settings, origin, spherical)
        found = _kicked_state(model, state, settings, origin, spherical)
    if spherical:
        return found
    if found.settings.l_max is not None:
        raise InputError("--l-max cuts a sum of spherical harmonics, and this run is none")
    cloud = clouds.of_start(found.start) if isinstance(found.start, Start) else found.start
    lm = found.lm if found.lm[0] <= 2 else QUADRUPOLE
    flat = lm == QUADRUPOLE and model.dimensions < 3  # Y_20 would show only r² there
    return found._replace(start=cloud, lm=(2, 2) if flat else lm)


def _mixed(model: Model, settings: EvolveSettings, origin: Origin) -> Prepared:
    """Each component is prepared as a gas of its own."""
    state = None if origin.psi else _spectrum(model, settings, origin, False)
    each, parts = [], []
    for j, species in enumerate(model.species):
        own = origin
        if origin.component not in (None, j + 1):
            own = replace(origin, imprint=None, displacement=AT_REST)
        if state is None:
            each.append(_given_function(model, settings, origin.psi[j], False))
        else:
            gain: complex = 1
            if origin.mode:  # both need the same phase; and `starts` normalises a state to 1
                sector, _, n, _ = origin.mode
                gain = clouds.phase(_mode(state, sector, n), state.state.rms)
                gain /= 1 if sector.l is None else species.fraction**0.5
            alone = clouds.component_of(state, j)
            each.append(_kicked_state(model, alone, settings, own, False, gain))
        start = each[-1].start
        cloud = clouds.of_start(start) if isinstance(start, Start) else start
        parts.append(replace(cloud, displacement=own.displacement, norm=1.0))
    found, start = each[(origin.component or 1) - 1], clouds.mixed(model, parts)
    words = found.settings.start + f" in component {origin.component}" * bool(origin.component)
    return found._replace(start=start, settings=replace(settings, start=words))


def _kicked_state(
    model: Model,
    found: Spectrum,
    settings: EvolveSettings,
    origin: Origin,
    spherical: bool,
    gain: complex = 1,
) -> Prepared:
    """`gain` multiplies the amplitude of a mode."""
    radial = spherical or (origin.mode and model.symmetry == "spherical")
    build: Any = starts if radial else clouds
    start, lm, omega = build.of_state(found), QUADRUPOLE, 0.0
    words = model.state_name(origin.branch)
    if K := origin.nodes:
        words = f"{words.removeprefix('ground ')} with {K} node{'s' * (K > 1)}"
    if origin.imprint:
        start, lm = build.imprinted(start, *origin.imprint), origin.imprint[:2]
        words += " times (1 + ({2:g}) r^{0} Y_{0},{1})".format(*origin.imprint)
        if origin.imprint[0] and (units := units_of(model)):
            words += f" with r in units of {in_unit(units, 'radius', 1)}"
    if origin.mode:
        sector, m, n, eps = origin.mode
        mode = _mode(found, sector, n)
        if sector.l is None:
            start, labels = clouds.excited(start, mode, gain * eps), str(sector)
            if sector.m:
                lm = min(abs(sector.m) + (sector.parity == "-"), 3), sector.m
        else:
            start, lm = starts.excited(start, mode, m, gain * eps), (sector.l, m)
            labels = f"{sector}, m = {m}"
        words, omega = f"{words} plus ({eps:g}) times the mode {labels}, n = {n}", abs(mode.omega)
    if radial and not spherical:
        start = replace(clouds.of_start(start), spectrum=found, kicked=True)
    if any(origin.displacement):
        units, shift = units_of(model), np.array(origin.displacement[: model.dimensions])
        words += f" displaced by {in_unit(units, 'radius', shift) if units else numbers(shift, 6)}"
    return Prepared(start, replace(settings, start=words), lm, omega)


def _mode(found: Spectrum, sector: Sector, n: int) -> Mode:
    if n >= len(band := found.band(sector.key)) and not found.settings.gaussians:
        raise InputError(f"this cloud has only {len(band)} bound modes with {sector}: lower n")
    if n >= len(band):
        raise InputError(
            f"this ansatz has {len(band)} modes with {sector}: lower n, or add Gaussians"
        )
    return band[n]


def _spectrum(model: Model, settings: EvolveSettings, origin: Origin, spherical: bool) -> Spectrum:
    """The fixed point of N Gaussians; without N, or if they have none, the converged state."""
    sector, _, n, _ = origin.mode or (Sector(), 0, 0, 0)
    options: dict[str, Any] = {"branch": origin.branch, "nodes": origin.nodes, "modes": n + 1}
    if model.symmetry == "spherical":
        options["tol"] = float(np.clip(1e-3 * settings.tol, 1e-10, 1e-7))
        options["l_max"] = sector.l or 0
    else:
        options["tol"] = min(0.1 * settings.tol, 1e-5)  # each digit costs more here
        options["m_max"] = abs(sector.m or 0) if model.geometry.radial else None
    if not settings.gaussians and not is_ordinary(model.features):
        return _stated_state(model, settings, origin, options)
    failure = None
    if settings.gaussians and not origin.nodes:
        ansatz = "harmonic" if spherical or origin.mode else settings.ansatz
        try:
            return api.spectrum(model, gaussians=settings.gaussians, ansatz=ansatz, **options)
        except (NoStateError, ConvergenceError) as error:
            failure = error
    try:
        if model.symmetry == "spherical" or origin.mode or origin.nodes:
            found = api.spectrum(
                model, method="fd" if settings.method == "fd" else "auto", **options
            )
        else:
            found = _state_alone(model, Settings(branch=origin.branch, tol=options["tol"]))
    except ConvergenceError as error:
        raise failure or ConvergenceError(
            f"the stationary state to start from needs a tol of {options['tol']:g}, and {error}"
        ) from None
    if settings.gaussians:
        log.warning(
            "starting from the best fit of %d Gaussians to the converged state, since %s",
            settings.gaussians,
            str(failure or "it has nodes").partition(". ")[0],
        )
    return found


def _stated_state(
    model: Model, settings: EvolveSettings, origin: Origin, options: dict[str, Any]
) -> Spectrum:
    """Where matter can escape, the state's error in energy flies off and adds to ⟨r²⟩ as t²."""
    options |= {"method": "fd", "modes": options["modes"] * bool(origin.mode)}
    options["tol"] = max(min(0.03 * settings.tol, 1e-6), 1e-10)
    try:
        found = api.spectrum(model, **options)
        flight = 4 * (found.emission_threshold or 0) * settings.end**2 / found.state.r_rms**2
        if (finer := max(0.03 * settings.tol / (1 + flight), 1e-10)) < options["tol"]:
            options["tol"] = finer
            found = api.spectrum(model, **options)
    except ConvergenceError as error:
        raise ConvergenceError(
            f"the stationary state to start from needs a tol of {options['tol']:g}, and {error}"
        ) from None
    return found


def _state_alone(model: Model, settings: Settings) -> Spectrum:
    """Without spherical symmetry, the modes would take far longer than most runs do."""
    from bogolon.fd.general import driver

    require_branch(model, settings.branch)
    require_terms(model, driver.TERMS, "the converged state", "give --gaussians N")
    try:
        with explained(model):
            found = driver.spectrum(model, replace(settings, method="fd", modes=0))
    except BelowFold as error:
        raise in_users_units(error, settings) from None
    validity.warn(model, found.state)
    return found


def _given_function(model: Model, settings: EvolveSettings, psi: Any, spherical: bool) -> Prepared:
    stretch, after = _length_in(model, psi), replace(settings, start="given psi")
    if isinstance(psi, Waves) and spherical:
        start = starts.from_waves(psi.channels, lambda r: psi.radial(r / stretch))
        start = starts.as_function(start, ROUNDING * start.peak_density**0.5)
        return Prepared(start, after)
    d = model.dimensions
    if d < 3 or isinstance(psi, Field) or clouds.takes_coordinates(psi, d):
        return Prepared(clouds.of_given(psi, d, stretch), after)
    return Prepared(starts.from_function(lambda r: psi(r / stretch)), after)


def _length_in(model: Model, psi: Any) -> float:
    """The function's unit of length, in the model's."""
    if not isinstance(psi, Profile | Field):
        return 1.0
    units = units_of(model)
    if units and psi.length:
        return psi.length / units.length
    if units:
        plain_numbers.warning(
            "psi comes from a model without units, so its unit of length is taken to be %s",
            in_unit(units, "radius", 1),
        )
    elif psi.length:
        plain_numbers.warning(
            "this model has no units, so its unit of length is taken to be that of psi, %.6g m",
            psi.length,
        )
    return 1.0


def _given_parameters(settings: EvolveSettings, origin: Origin, spherical: bool) -> Prepared:
    """With `gaussians`, z stays in its ansatz. Otherwise it only stands for ψ."""
    own = bool(settings.gaussians) and settings.method == "variational"
    after = replace(settings, start="given z", l_max=None)
    if own:
        log.warning(
            "this is the answer of the ansatz of z, not of the Gross-Pitaevskii equation: "
            "leave gaussians out to converge to that"
        )
    else:
        after = replace(after, gaussians=None)
    layout = origin.layout
    if layout != "harmonic":
        if origin.channels is not None or settings.l_max is not None:
            raise InputError(f"{layout} Gaussians have no channels and no l_max")
        each = {"ellipsoidal": (4, "γ and three A"), "general": (10, "γ, six A and three p")}
        z, _ = _vector(origin.z, settings.gaussians, *each[layout])
        return Prepared(clouds.from_parameters(z, layout), after)
    highest = HIGHEST_L * (origin.channels is not None)
    spec = flow_spec(highest if settings.l_max is None else settings.l_max, origin.channels)
    count = len(spec.channels)
    z, N = _vector(origin.z, settings.gaussians, 2 + count, f"γ, A and {count} d")
    start = starts.from_parameters(z, N, spec.channels)
    plain = starts.as_function(start)
    lm = (*plain.channels, QUADRUPOLE)[1]
    if own and spherical:
        return Prepared(start, replace(after, l_max=spec.l_max), lm)
    return Prepared(plain, after, lm)


def _vector(given: Any, N: int | None, each: int, words: str) -> tuple[Array, int]:
    """z, and its number of Gaussians."""
    try:
        z = np.array(given, dtype=complex)
    except (TypeError, ValueError, OverflowError):
        raise InputError("z must be a vector of complex numbers") from None
    N = N or min(max(1, z.size // each), MOST_GAUSSIANS)
    if z.shape != (N * each,):
        raise InputError(
            f"z must have length {N * each} (for each of {N} Gaussians: {words}), not shape "
            f"{z.shape}: give the ansatz, or the l_max or channels, that it is for"
        )
    if not np.isfinite(z).all():
        raise InputError("z must be finite")
    return z, N
