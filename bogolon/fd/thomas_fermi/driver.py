"""The entry points: a spectrum in the Thomas-Fermi limit, and spectra along a line."""

from collections.abc import Iterable, Iterator
from math import isfinite

import numpy as np

from bogolon.errors import ConvergenceError, InputError
from bogolon.fd import scope
from bogolon.fd.thomas_fermi import validity
from bogolon.fd.thomas_fermi.cloud import Cloud
from bogolon.fd.thomas_fermi.hydrodynamics import sound
from bogolon.fd.thomas_fermi.profiles import Pair, gauge_profiles, mode_profiles, state_profiles
from bogolon.model import Model
from bogolon.problems.line import Line, Values
from bogolon.problems.settings import Settings
from bogolon.results.rows import Batch, Outcome, point_by_point
from bogolon.results.stationary import Critical, Mode, Spectrum, Stability, State

TERMS = scope.TERMS
OTHERWISE = "--method fd, or leave --method out"


def spectrum(model: Model, settings: Settings) -> Spectrum:
    """The state and its modes, if the limit's own error is within the tolerance of each value."""
    _require_ground(settings)
    return _spectrum(model, settings, profiles=True)


def critical(model: Model, settings: Settings) -> Critical:
    raise InputError(f"the Thomas-Fermi limit is repulsive, and has no collapse: use {OTHERWISE}")


def follow(line: Line, values: Values) -> Iterator[Batch]:
    _require_ground(line.settings)
    return point_by_point(line, values, _in_turn)


def _in_turn(models: Iterable[Model], settings: Settings) -> Iterator[Outcome]:
    for model in models:
        try:
            yield _spectrum(model, settings, profiles=False)
        except ConvergenceError as error:
            yield error


def _require_ground(settings: Settings) -> None:
    if settings.branch != "ground":
        raise InputError(f"the Thomas-Fermi limit has only the ground branch: use {OTHERWISE}")


def _spectrum(model: Model, settings: Settings, profiles: bool) -> Spectrum:
    if not isfinite(error := validity.worst_error(model, settings)):
        raise ConvergenceError(
            f"the Thomas-Fermi limit needs strong repulsion, and does not hold at a = {model.a:g}. "
            f"Use {OTHERWISE}"
        )
    if error > settings.tol:
        raise ConvergenceError(
            f"at a = {model.a:g} the Thomas-Fermi limit is good only to a relative {error:.1e}, "
            f"and not to {settings.tol:g}. Try a larger --tol, or {OTHERWISE}"
        )
    cloud = Cloud(model)
    size = 2 * settings.modes + 20
    modes = [
        m for l in range(settings.l_max + 1) for m in _band(cloud, l, settings, size, profiles)
    ]
    info = {"radius": cloud.radius, "surface_thickness": cloud.skin * cloud.radius}
    # With a > 0 and no node the energy is least, so nothing grows.
    return Spectrum(
        model, settings, _state(cloud, profiles), tuple(modes), info, Stability(True, 0.0)
    )


def _state(cloud: Cloud, profiles: bool) -> State:
    parts, central = cloud.parts, float(cloud.density(0))
    values = {"mu": cloud.mu, "energy": sum(parts.values()), "r_rms": cloud.r_rms}
    values |= {"central_density": central, "peak_density": central}
    values["core_radius"] = cloud.core_radius
    sizes = values | {x: max(abs(values[x]), parts["contact"]) for x in ("mu", "energy")}
    errors = {name: validity.state_error(cloud) * size for name, size in sizes.items()}
    psi, phi = state_profiles(cloud) if profiles else (None, None)
    return State(parts=parts, errors=errors, psi=psi, phi=phi, rms=(), **values)  # type: ignore[arg-type]


def _band(cloud: Cloud, l: int, settings: Settings, size: int, profiles: bool) -> list[Mode]:
    first = int(l == 0)
    count = settings.modes - first
    waves = sound(cloud, l, size)
    squares = waves.squares[:count].copy()
    noise = np.abs(squares - sound(cloud, l, size - 6).squares[:count])
    defect = None
    if l == 1:
        kohn = 4 * cloud.model.gamma_r**2
        defect = float(squares[0] - kohn)
        if abs(defect) > noise[0] + validity.ROUNDING * waves.squares[1]:
            raise ConvergenceError(f"the dipole mode misses Kohn's theorem. Use {OTHERWISE}")
        squares[0] = kohn
    omega = np.sqrt(squares)
    absent: list[Pair] = [(None, None)] * count
    shapes = mode_profiles(cloud, l, waves, omega) if profiles else absent

    modes = []
    if first:
        gauge = gauge_profiles(cloud) if profiles else (None, None)
        modes.append(Mode(0, 0, 0.0, 0.0, "gauge", 0.0, *gauge, theorem_defect=0.0))
    for n, (w, change, pair) in enumerate(zip(omega.tolist(), noise, shapes, strict=True), first):
        if (l, n) == (1, 0):
            kind = "stable" if w else "translation"
            modes.append(Mode(l, n, w, 0.0, kind, 0.0, *pair, theorem_defect=defect))
            continue
        if (basis := float(change) / (2 * w**2)) > settings.tol:
            raise ConvergenceError(
                f"mode l = {l}, n = {n} is uncertain by a relative {basis:.1e}. Try a larger --tol"
            )
        error = w * (validity.mode_error(cloud, l, n) + basis)
        modes.append(Mode(l, n, w, 0.0, "stable", error, *pair))
    return modes
