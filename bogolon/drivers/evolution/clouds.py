"""ψ at t = 0 without spherical symmetry: a state, kicked or not, any function, or any z."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from bogolon.errors import InputError
from bogolon.problems.starts import Array, Cloud, Start
from bogolon.results.functions import Function, Profile
from bogolon.results.gaussians import COLUMNS, ROWS
from bogolon.results.stationary import Mode, Spectrum
from bogolon.results.waves import summed

Wave = Callable[[Array], Array]  # of Cartesian points
POINTS = 20  # along each axis, for the rough sizes of a function


def of_state(found: Spectrum) -> Cloud:
    state, psi = found.state, _in_space(found.state.psi)
    x, y, z = state.rms
    return Cloud(
        psi=psi,
        rms=(x, y, z),
        p2=state.parts["kinetic"],
        peak_density=state.peak_density or float(abs(psi(np.zeros(3))) ** 2),
        axial=found.model.axes[0] == found.model.axes[1],
        spectrum=found,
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

    return replace(from_function(psi), spectrum=state.spectrum, kicked=True)


def excited(state: Cloud, mode: Mode, eps: complex) -> Cloud:
    """ψ + eps u + (eps v)*."""
    u, v = _in_space(mode.u), _in_space(mode.v)
    if mode.growth:  # its phase is free: take the one that changes the density most
        f = u(_probes(state.rms)) + v(_probes(state.rms))
        eps *= np.exp(-1j * np.angle(f[np.argmax(abs(f))]))
    kicked = from_function(lambda xyz: state.psi(xyz) + eps * u(xyz) + np.conj(eps * v(xyz)))
    return replace(kicked, spectrum=state.spectrum, kicked=True)


def from_parameters(z: Array, N: int, ansatz: str) -> Cloud:
    """Any z of `Flow`, as it is: not normalised."""
    gamma, A, p = z[:N], np.zeros((N, 3, 3), complex), np.zeros((N, 3), complex)
    if ansatz == "general":
        A[:, ROWS, COLUMNS] = A[:, COLUMNS, ROWS] = z[N : 7 * N].reshape(N, 6)
        p[:] = z[7 * N :].reshape(N, 3)
    else:
        A[:, ROWS[:3], COLUMNS[:3]] = z[N:].reshape(N, 3)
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


def from_function(psi: Wave, norm: float = 1.0) -> Cloud:
    """Finds its sizes and symmetries by sampling it."""
    r, rays = np.geomspace(1e-6, 1e6, 241), np.vstack([np.eye(3), -np.eye(3)]) + 0.01
    with np.errstate(all="ignore"):  # the rays are skew, since ψ may vanish on an axis
        along = np.nan_to_num(abs(psi(r[:, None, None] * rays))).reshape(-1, 2, 3).max(axis=1)
    if not along.max(axis=0).all() or (along[-1] > 1e-3 * along.max(axis=0)).any():
        raise InputError("ψ at the start vanishes everywhere, or does not die away")
    extents = [r[values > 3e-3 * values.max()][-1] for values in along.T]
    axes = [np.linspace(-extent, extent, POINTS) for extent in extents]
    xyz = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    values = psi(xyz)
    share = abs(values) ** 2 / np.sum(abs(values) ** 2)
    x, y, z = np.sqrt(np.tensordot(share, xyz**2, 3)).tolist()
    slopes = np.array(np.gradient(values, *axes))
    probes = _probes((x, y, z))

    def unchanged(by: Array) -> bool:
        return bool(abs(psi(probes @ by) - psi(probes)).max() <= 1e-11 * abs(values).max())

    even_x, even_y, even_z = (unchanged(np.diag(1 - 2 * axis)) for axis in np.eye(3))
    return Cloud(
        psi=psi,
        rms=(x, y, z),
        p2=float(np.sum(abs(slopes) ** 2) / np.sum(abs(values) ** 2)),
        peak_density=float(norm * share.max() / np.prod([axis[1] - axis[0] for axis in axes])),
        norm=float(norm),
        axial=unchanged(np.array([[0.6, 0.8, 0], [-0.8, 0.6, 0], [0, 0, 1]])),
        even=(even_x, even_y, even_z),
    )


def _probes(rms: Any) -> Array:
    """Points in the cloud that no symmetry relates."""
    return np.random.default_rng(0).normal(size=(24, 3)) * rms


def _in_space(function: Function | None) -> Wave:
    assert function is not None  # only the points of a scan lack them
    if isinstance(function, Profile):
        return lambda xyz: function(np.linalg.norm(xyz, axis=-1))
    return function
