"""The frame, the box or the grid that suits ψ at t = 0, and its coefficients."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bogolon.energy.geometry import Geometry
from bogolon.fd.general.basis import outer, transform
from bogolon.fd.general.propagation.space import Space
from bogolon.problems.starts import Array, Cloud
from bogolon.results.oscillators import OscillatorField, axis_functions

ACROSS = 8  # lines in each other direction, over which the profile along an axis is averaged
MOST_POINTS = 2**13  # along such a line
SURVEYED = {1: 2048, 2: 192, 3: 48}  # steps along each of so many axes, to find a cloud's ends


class Fit(NamedTuple):
    """For each axis."""

    lengths: Array
    chirps: Array
    sizes: Array


def fitted(cloud: Cloud, axes: Sequence[int], outside: float) -> Fit:
    """A basis that leaves out about this share of the cloud, in position and in momentum."""
    found = [_along(cloud, axes, index, outside) for index in range(len(axes))]
    reach, momentum, chirps = np.transpose(found)
    return Fit(np.sqrt(reach / momentum), chirps, reach * momentum / 4)


def extents(cloud: Cloud, geometry: Geometry, outside: float) -> tuple[Array, Array]:
    """[axis, low or high]: beyond which this share of the cloud lies. And its sizes about its mean.

    The cloud may be far from the origin, and so the window closes in on it.
    """
    axes, whole = geometry.leading, [not geometry.even[i] for i in geometry.leading]
    rms, shift = np.take(cloud.rms, axes), np.take(cloud.displacement, axes)
    ends = shift[:, None] + 4 * np.outer(rms, (-1, 1))
    for _ in range(8):
        ends[:, 0] *= whole
        lines = np.linspace(ends[:, 0], ends[:, 1], SURVEYED[len(axes)] + 1, axis=1)
        volumes = outer(x ** (d - 1) for x, d in zip(lines, geometry.dimensions, strict=True))
        density = abs(on_mesh(cloud, axes, list(lines))) ** 2 * volumes
        rims, sizes = np.zeros_like(ends), np.zeros(len(axes))
        for i, x in enumerate(lines):
            share = np.moveaxis(density, i, 0).reshape(len(x), -1).sum(axis=1) / density.sum()
            inside = x[np.minimum(share.cumsum(), share[::-1].cumsum()[::-1]) > outside]
            rims[i] = (inside[0] - (x[1] - x[0])) * whole[i], inside[-1] + (x[1] - x[0])
            sizes[i] = np.sqrt(share @ (x - whole[i] * share @ x) ** 2)
        wanted = rims + 0.3 * np.diff(rims) * (-1, 1) * np.c_[whole, np.ones(len(axes))]
        if (abs(wanted - ends) < 0.1 * np.diff(rims)).all():
            break
        ends = wanted
    return rims, sizes


def coefficients(cloud: Cloud, axes: Sequence[int], space: Space, fit: Fit) -> Array:
    c = space.project(sampled(cloud, axes, space, fit))
    return c * np.sqrt(cloud.norm) / np.linalg.norm(c)


def sampled(cloud: Cloud, axes: Sequence[int], space: Space, fit: Fit) -> Array:
    """The values of the space, unnormalised."""
    nodes = [axis.nodes * length for axis, length in zip(space.grid.axes, fit.lengths, strict=True)]
    unchirp = outer(np.exp(-0.5j * b * x**2) for b, x in zip(fit.chirps, nodes, strict=True))
    values = np.array(
        [
            np.prod(signs ** space.orders[0])
            * on_mesh(cloud, axes, [sign * x for sign, x in zip(signs, nodes, strict=True)])
            for signs in space.mirrors
        ]
    )
    return np.stack([(values := values * unchirp).real, values.imag], axis=1)


def _along(cloud: Cloud, axes: Sequence[int], index: int, outside: float) -> tuple[float, ...]:
    """How far the cloud reaches along one axis, its highest wave number, and its chirp."""
    rms = [cloud.rms[i] for i in axes]
    lines = [size * np.linspace(-2.2, 2.6, ACROSS) for size in rms]
    window, points = 8 * rms[index], 128
    while True:
        x, step = np.linspace(-window, window, points, endpoint=False, retstep=True)
        lines[index] = np.append(x, x + 1e-6 * step)
        both = on_mesh(cloud, axes, lines).swapaxes(index, -1)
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


def on_mesh(cloud: Cloud, axes: Sequence[int], lines: Sequence[Array]) -> Array:
    """ψ at every combination of these coordinates along those Cartesian axes."""
    state = None if cloud.kicked or not cloud.spectrum else cloud.spectrum.state.psi
    if isinstance(state, OscillatorField) and len(state.lengths) == len(lines):  # axis by axis
        c, dimensions = state.coefficients, (4 - len(lines), 1, 1)
        lines = [x - cloud.displacement[i] for i, x in zip(axes, lines, strict=True)]
        each = zip(dimensions, state.orders, c.shape, state.lengths, state.stretches, lines)  # noqa: B905
        return transform([axis_functions(*axis) for axis in each], c)
    mesh = np.zeros((*map(len, lines), d := len(cloud.rms)))
    for i, x in zip(axes, np.ix_(*lines), strict=True):
        mesh[..., i] = x
    return cloud.psi(mesh - cloud.displacement[:d])
