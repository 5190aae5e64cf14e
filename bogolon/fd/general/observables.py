"""The numbers that describe a state."""

from math import sqrt

import numpy as np

from bogolon.fd.general.basis import transform
from bogolon.fd.general.solution import Solution
from bogolon.results.oscillators import Array

BOUND = ("a", "mu", "energy", "r_rms", "x", "y", "z")  # the tolerance binds these
NAMES = (*BOUND, "central_density", "peak_density", "midplane_peak")


def observables(state: Solution) -> Array:
    """The values that NAMES lists. In fewer than three dimensions the last rms size repeats."""
    pairs = zip(state.basis.axes, state.squares, strict=True)
    rms = [sqrt(square / a.dimension) for a, square in pairs for _ in range(a.dimension)]
    rms += rms[-1:] * (3 - len(rms))
    r_rms = sqrt(sum(state.squares))
    return np.array([state.a, state.mu, state.energy, r_rms, *rms, *_densities(state)])


def stated_virial(state: Solution) -> float:
    """-dE / d log(size) of the user's U and e. Integrating by parts spares U a derivative."""
    basis, n, model = state.basis, state.psi**2, state.equation.model
    total = np.zeros_like(n)
    if model.local:
        total += model.dimensions * (n * model.local(n, 1) - model.local(n))
    for i, axis in enumerate(basis.axes):
        if model.external and state.equation.landscape.varies[i]:
            stretched = [a.slopes * a.nodes[:, None] if a is axis else a.values for a in basis.axes]
            change = axis.dimension * n + 2 * state.psi * transform(stretched, state.c)
            total += state.potentials["potential"] * change
    return float(np.vdot(basis.weights, total))


def core_radius(state: Solution) -> tuple[float, float] | None:
    """Where a sphere's density is half the central one, and its slope there. A shell has none."""
    axis = state.basis.axes[0]
    r = np.append(0, axis.nodes)
    n = (axis.at(r) @ state.c) ** 2
    if (half := n[0] / 2) < n.max() / 4:
        return None
    for _ in range(5):
        after = int(np.argmax(n < half))
        r = np.linspace(r[after - 1], r[after], 17)
        n = (axis.at(r) @ state.c) ** 2
    slope = (n[-1] - n[0]) / (r[-1] - r[0])
    return float(r[0] + (half - n[0]) / slope), float(slope)


def _densities(state: Solution) -> tuple[float, float, float]:
    """At the origin, at the peak, and at the peak where the last coordinate is 0."""
    axes = state.basis.axes

    def density(points: list[Array]) -> Array:
        return transform([axis.at(x) for axis, x in zip(axes, points, strict=True)], state.c) ** 2

    def peak(points: list[Array], values: Array) -> float:
        for closer in range(6):
            place = [int(i) for i in np.unravel_index(np.argmax(values), values.shape)]
            if closer and not any(x[i] or x[0] for x, i in zip(points, place, strict=True)):
                break  # the centre, also on a closer look
            pairs = zip(points, place, strict=True)
            points = [
                np.linspace(x[max(i - 1, 0)], x[min(i + 1, len(x) - 1)], 17) for x, i in pairs
            ]
            values = density(points)
        return float(values.max())

    origin = tuple(int(np.searchsorted(axis.nodes, 0)) for axis in axes)
    points = [np.insert(axis.nodes, i, 0) for axis, i in zip(axes, origin, strict=True)]
    values = density(points)
    highest, cut = peak(points, values), values[..., origin[-1], None]
    plane = highest if cut.max() == values.max() else peak([*points[:-1], np.zeros(1)], cut)
    return float(values[origin]), highest, plane
