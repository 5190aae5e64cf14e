"""The numbers that describe a state."""

from math import sqrt

import numpy as np

from bogolon.fd.anisotropic.basis import transform
from bogolon.fd.anisotropic.solution import Solution
from bogolon.results.oscillators import Array

BOUND = ("a", "mu", "energy", "r_rms", "x", "y", "z")  # the tolerance binds these
NAMES = (*BOUND, "central_density", "peak_density", "midplane_peak")


def observables(state: Solution) -> Array:
    """The values that NAMES lists."""
    pairs = zip(state.basis.axes, state.squares, strict=True)
    rms = [sqrt(square / a.dimension) for a, square in pairs for _ in range(a.dimension)]
    energy, r_rms = sum(state.parts.values()), sqrt(sum(state.squares))
    return np.array([state.a, state.mu, energy, r_rms, *rms, *_densities(state)])


def _densities(state: Solution) -> tuple[float, float, float]:
    """At the centre, at the peak, and at the peak within the plane z = 0."""
    axes = state.basis.axes

    def density(points: list[Array]) -> Array:
        return transform([axis.at(x) for axis, x in zip(axes, points, strict=True)], state.c) ** 2

    def peak(points: list[Array], values: Array) -> float:
        for closer in range(6):
            place = [int(i) for i in np.unravel_index(np.argmax(values), values.shape)]
            if closer and not any(x[i] for x, i in zip(points, place, strict=True)):
                break  # the centre, also on a closer look
            pairs = zip(points, place, strict=True)
            points = [
                np.linspace(x[max(i - 1, 0)], x[min(i + 1, len(x) - 1)], 17) for x, i in pairs
            ]
            values = density(points)
        return float(values.max())

    points = [np.append(0, axis.nodes) for axis in axes]
    values = density(points)
    highest = peak(points, values)
    in_plane = values[..., 0].max() == values.max()
    plane = highest if in_plane else peak([*points[:-1], np.zeros(1)], values[..., :1])
    return float(values.flat[0]), highest, plane
