"""ψ at t = 0 as a function of the coordinates: a state, kicked or not, any function, or any z."""

import inspect
from collections.abc import Callable
from dataclasses import replace
from math import hypot
from typing import Any

import numpy as np

from bogolon.errors import InputError
from bogolon.model import Model
from bogolon.problems.starts import Array, Cloud, Start
from bogolon.results.functions import Field, Function, Profile
from bogolon.results.stationary import Mode, Spectrum
from bogolon.results.waves import summed
from bogolon.runtime.ellipsoids import split

Wave = Callable[[Array], Array]  # of Cartesian points
POINTS = {1: 2000, 2: 100, 3: 20}  # along each of so many axes, for the rough sizes of a function
PROBES = 300  # of its symmetry: some must hit a cloud that lies far from the origin
CHARGES = [S for S in range(-32, 33) if S]


def of_state(found: Spectrum) -> Cloud:
    state, psi, geometry = found.state, _in_space(found.state.psi), found.model.geometry
    charge, odd = found.model.charge, tuple(map("xyz".index, found.model.odd))
    # A reflection of x or y reverses a vortex.
    even = (x and i not in odd and not (charge and i < 2) for i, x in enumerate(geometry.even))
    return Cloud(
        psi=psi,
        rms=tuple(state.rms),
        p2=state.parts["kinetic"],
        peak_density=state.peak_density or float(abs(psi(np.zeros(3))) ** 2),
        axial=geometry.radial > 1 and not charge,
        spherical=geometry.radial == 3,
        charge=charge,
        even=tuple(even),
        odd=odd,
        spectrum=found,
    )


def component_of(found: Spectrum, j: int) -> Spectrum:
    """A mixture's, as far as a start needs it. No mode grows, since `phase` belongs to both."""
    assert found.state.components
    own, species, state = found.state.components[j], found.model.species[j], found.state
    parts = {"kinetic": species.mass * state.parts["kinetic"]}
    state = replace(state, psi=own.psi, rms=own.rms, r_rms=hypot(*own.rms), parts=parts)
    modes = (replace(x, growth=0.0, u=(x.u, x.u2)[j], v=(x.v, x.v2)[j]) for x in found.modes)
    return replace(found, model=species, state=state, modes=tuple(modes))


def mixed(model: Model, parts: list[Cloud]) -> Cloud:
    """A mixture's cloud, from those of its components."""
    shares = [x.fraction for x in model.species]

    def mean(values: Any) -> Any:
        return sum(share * x for share, x in zip(shares, values, strict=True))

    return Cloud(
        psi=lambda xyz: np.sqrt(mean(abs(x.psi(xyz)) ** 2 for x in parts)),
        rms=tuple(np.sqrt(mean(np.square(x.rms) for x in parts)).tolist()),
        p2=mean(x.p2 for x in parts),
        peak_density=mean(x.peak_density for x in parts),
        charge=max((x.charge for x in parts), key=abs),
        even=tuple(map(min, *(x.even for x in parts))),
        components=tuple(parts),
    )


def of_start(start: Start) -> Cloud:
    def psi(xyz: Array) -> Array:
        r = np.linalg.norm(xyz, axis=-1)
        radial = start.radial(r.ravel()).reshape(-1, *r.shape)
        return summed(start.channels, radial, *np.moveaxis(xyz, -1, 0))

    return replace(from_function(psi), norm=start.norm)


def imprinted(state: Cloud, L: int, M: int, eps: complex) -> Cloud:
    """(1 + eps r^L Y_LM) ψ."""

    def psi(xyz: Array) -> Array:
        radial = np.linalg.norm(xyz, axis=-1)[None] ** L
        return state.psi(xyz) * (1 + eps * summed(((L, M),), radial, *np.moveaxis(xyz, -1, 0)))

    return _kicked(state, psi)


def excited(state: Cloud, mode: Mode, eps: complex) -> Cloud:
    """ψ + eps u + (eps v)*."""
    u, v = _in_space(mode.u), _in_space(mode.v)
    eps *= phase(mode, state.rms)
    return _kicked(state, lambda xyz: state.psi(xyz) + eps * u(xyz) + np.conj(eps * v(xyz)))


def phase(mode: Mode, rms: tuple[float, ...]) -> complex:
    """That of a growing mode is free: take the one that changes the density most."""
    if not mode.growth:
        return 1
    f = _in_space(mode.u)(_probes(rms)) + _in_space(mode.v)(_probes(rms))
    return complex(np.exp(-1j * np.angle(f[np.argmax(abs(f))])))


def _kicked(state: Cloud, psi: Wave) -> Cloud:
    model = state.spectrum.model
    if all(state.geometry.even) and not (model.external or model.nodal):
        return replace(from_function(psi, d=len(state.rms)), spectrum=state.spectrum, kicked=True)
    # A search from the origin might miss this cloud, and the state's rough sizes will do.
    return replace(state, psi=psi, kicked=True, **_symmetries(psi, state.rms))


def takes_coordinates(psi: Any, d: int) -> bool:
    """Whether a user's function is one of x, y and z, as far as they exist, and not of r."""
    if psi is None or isinstance(psi, Profile | Field):
        return False
    try:
        parameters = inspect.signature(psi).parameters.values()
    except (TypeError, ValueError):
        return d == 1
    needed = [p for p in parameters if p.default is p.empty and p.kind <= p.POSITIONAL_OR_KEYWORD]
    return d in (1, len(needed))


def of_given(psi: Any, d: int, stretch: float) -> Cloud:
    """Any `psi` of `evolve`, whose unit of length is `stretch`."""
    if isinstance(psi, Field):
        if psi.ndim != d:
            raise InputError(f"psi has {psi.ndim} dimensions, and the model has {d}")
        return from_function(lambda x: psi(x / stretch), d=d)
    cartesian = takes_coordinates(psi, d)

    def wave(x: Array) -> Array:
        given = np.moveaxis(x, -1, 0) if cartesian else np.linalg.norm(x, axis=-1)[None]
        try:
            with np.errstate(all="ignore"):
                values = np.asarray(psi(*given / stretch), complex)
            return np.nan_to_num(np.broadcast_to(values, x.shape[:-1]), posinf=0, neginf=0)
        except (TypeError, ValueError) as error:
            raise InputError(f"psi must take arrays, and return one like them: {error}") from None

    return from_function(wave, d=d)


def from_parameters(z: Array, ansatz: str) -> Cloud:
    """Any z of `Flow`, as it is: not normalised."""
    gamma, A, p = split(z, ansatz)
    if (np.linalg.eigvalsh(A.real) <= 0).any():
        raise InputError("every Gaussian of z needs a positive definite Re A")

    def psi(xyz: Array) -> Array:
        return np.exp(-np.einsum("...i,kij,...j->...k", xyz, A, xyz) - xyz @ p.T - gamma).sum(-1)

    S, q, g = (x.conj()[:, None] + x for x in (A, p, gamma))
    with np.errstate(all="ignore"):
        exponent = np.einsum("...i,...ij,...j", q, np.linalg.inv(S), q) / 4 - g
        norm = np.sum(np.exp(exponent) * np.sqrt(np.pi / np.linalg.eigvals(S)).prod(-1)).real
    if not 1e-100 < norm < 1e100:
        raise InputError(f"the norm of ψ is {norm:.3g}: bring the parameters nearer to 1")
    return replace(from_function(psi, norm), z=z, ansatz=ansatz)


def from_function(psi: Wave, norm: float = 1.0, d: int = 3) -> Cloud:
    """Finds its sizes and symmetries by sampling it."""
    r, rays = np.geomspace(1e-6, 1e6, 241), np.vstack([np.eye(d), -np.eye(d)]) + 0.01
    with np.errstate(all="ignore"):  # the rays are skew, since ψ may vanish on an axis
        along = np.nan_to_num(abs(psi(r[:, None, None] * rays))).reshape(-1, 2, d).max(axis=1)
    if not along.max(axis=0).all() or (along[-1] > 1e-3 * along.max(axis=0)).any():
        raise InputError("ψ at the start vanishes everywhere, or does not die away")
    extents = [r[values > 3e-3 * values.max()][-1] for values in along.T]
    if along.max(axis=0).min() < 1e-6 * along.max():  # some rays have passed it by
        extents = [max(extents)] * d
    axes = [np.linspace(-extent, extent, POINTS[d]) for extent in extents]
    xyz = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    values = psi(xyz)
    share = abs(values) ** 2 / np.sum(abs(values) ** 2)
    rms = tuple(np.sqrt(np.tensordot(share, xyz**2, d)).tolist())
    slopes = np.array(np.gradient(values, *axes))
    return Cloud(
        psi=psi,
        rms=rms,
        p2=float(np.sum(abs(slopes) ** 2) / np.sum(abs(values) ** 2)),
        peak_density=float(norm * share.max() / np.prod([axis[1] - axis[0] for axis in axes])),
        norm=float(norm),
        **_symmetries(psi, rms),
    )


def _symmetries(psi: Wave, rms: tuple[float, ...]) -> dict[str, Any]:
    """The fields of a `Cloud` that state them."""
    d, values = len(rms), psi(probes := _probes(rms, PROBES))

    def turned(i: int, j: int) -> Array:
        turn = np.eye(d)
        turn[np.ix_((i, j), (i, j))] = [[0.6, 0.8], [-0.8, 0.6]]
        return psi(probes @ turn)

    def same(image: Array) -> bool:
        return bool(abs(image - values).max() <= 1e-11 * abs(values).max())

    mirrored = [psi(probes * (1 - 2 * axis)) for axis in np.eye(d)]
    found: dict[str, Any] = {"even": tuple(map(same, mirrored)), "axial": False, "charge": 0}
    found["odd"] = tuple(i for i, image in enumerate(mirrored) if same(-image))
    if d > 1:
        found["axial"] = same(image := turned(0, 1))
        found["charge"] = next((S for S in CHARGES if same(image * (0.6 + 0.8j) ** -S)), 0)
    return found | {"spherical": d == 3 and found["axial"] and same(turned(0, 2))}


def _probes(rms: Any, count: int = 24) -> Array:
    """Points in the cloud that no symmetry relates."""
    return np.random.default_rng(0).normal(size=(count, len(rms))) * rms


def _in_space(function: Function | None) -> Wave:
    assert function is not None  # only the points of a scan lack them
    if isinstance(function, Profile):
        return lambda xyz: function(np.linalg.norm(xyz, axis=-1))
    return function
