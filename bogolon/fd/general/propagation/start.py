"""The frame and the number of functions that suit ψ at t = 0, and its coefficients."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bogolon.fd.general.basis import outer, transform
from bogolon.fd.general.propagation.space import Space
from bogolon.problems.starts import Array, Cloud
from bogolon.results.oscillators import OscillatorField, axis_functions

ACROSS = 8  # lines in each other direction, over which the profile along an axis is averaged
MOST_POINTS = 2**13  # along such a line


class Fit(NamedTuple):
    """For each axis."""

    lengths: Array
    chirps: Array
    sizes: Array


def fitted(cloud: Cloud, axes: int, outside: float) -> Fit:
    """A basis that leaves out about this share of the cloud, in position and in momentum."""
    found = [_along(cloud, cloud.rms[-axes:], index, outside) for index in range(axes)]
    reach, momentum, chirps = np.transpose(found)
    return Fit(np.sqrt(reach / momentum), chirps, reach * momentum / 4)


def coefficients(cloud: Cloud, space: Space, fit: Fit) -> Array:
    nodes = [axis.nodes * length for axis, length in zip(space.grid.axes, fit.lengths, strict=True)]
    unchirp = outer(np.exp(-0.5j * b * x**2) for b, x in zip(fit.chirps, nodes, strict=True))
    images = [[sign * x for sign, x in zip(signs, nodes, strict=True)] for signs in space.mirrors]
    values = np.array([_on_mesh(cloud, image) for image in images]) * unchirp
    c = space.project(np.stack([values.real, values.imag], axis=1))
    return c * np.sqrt(cloud.norm) / np.linalg.norm(c)


def _along(cloud: Cloud, rms: Sequence[float], index: int, outside: float) -> tuple[float, ...]:
    """How far the cloud reaches along one axis, its highest wave number, and its chirp."""
    lines = [size * np.linspace(-2.2, 2.6, ACROSS) for size in rms]
    window, points = 8 * rms[index], 128
    while True:
        x, step = np.linspace(-window, window, points, endpoint=False, retstep=True)
        lines[index] = np.append(x, x + 1e-6 * step)
        both = _on_mesh(cloud, lines).swapaxes(index, -1)
        psi, beside = both.reshape(-1, 2, points).swapaxes(0, 1)
        density, slope = np.sum(abs(psi) ** 2, axis=0), (beside - psi) / (1e-6 * step)
        chirp = np.sum(psi.conj() * slope, axis=0).imag @ x / (density @ x**2)
        power = np.sum(abs(np.fft.fft(psi * np.exp(-0.5j * chirp * x**2))) ** 2, axis=0)
        k = 2 * np.pi * np.fft.fftfreq(points, step)
        reach, momentum = _rim(x, density, outside), _rim(k, power, outside)
        # The slope betrays ripples that are too short for these points.
        typical = np.linalg.norm(slope - 1j * chirp * x * psi) / np.linalg.norm(psi)
        momentum = max(momentum, float(typical))
        wider, finer = reach > 0.8 * window, momentum > 0.8 * k.max()
        if not (wider or finer) or points == MOST_POINTS:
            return reach, momentum, chirp
        window, points = window * (1 + wider), 2 * points


def _rim(x: Array, density: Array, outside: float) -> float:
    """The |x| beyond which this share of the density lies."""
    inwards = np.argsort(-abs(x))
    beyond = np.cumsum(density[inwards]) / density.sum()
    return float(np.interp(np.log(outside), np.log(beyond + 1e-300), abs(x[inwards])))


def _on_mesh(cloud: Cloud, lines: Sequence[Array]) -> Array:
    """ψ at every combination of the coordinates (ρ, z) or (x, y, z)."""
    state = None if cloud.kicked or not cloud.spectrum else cloud.spectrum.state.psi
    if isinstance(state, OscillatorField) and len(state.lengths) == len(lines):  # axis by axis
        c, dimensions = state.coefficients, (4 - len(lines), 1, 1)
        axes = zip(dimensions, state.orders, c.shape, state.lengths, state.stretches, lines)  # noqa: B905
        return transform([axis_functions(*axis) for axis in axes], c)
    mesh = np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1)
    return cloud.psi(mesh if len(lines) == 3 else np.insert(mesh, 1, 0.0, axis=-1))
