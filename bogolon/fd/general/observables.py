"""The numbers that describe a state."""

from math import sqrt
from typing import Any

import numpy as np

from bogolon.fd.general.basis import transform
from bogolon.fd.general.solution import Solution
from bogolon.results.oscillators import Array

BOUND = ("a", "mu", "energy", "r_rms", "x", "y", "z")  # the tolerance binds these
NAMES = (*BOUND, "central_density", "peak_density", "midplane_peak")
ZOOM = np.linspace(0, 1, 17)  # each closer look at a peak


def observables(state: Solution) -> Array:
    """The values that NAMES lists. In fewer than three dimensions the last rms size repeats."""
    rms, r_rms = rms_sizes(state), sqrt(sum(state.squares))
    rms += rms[-1:] * (3 - len(rms))
    mu = sum(field.mu * field.equation.model.fraction for field in state.fields)
    return np.array([state.a, mu, state.energy, r_rms, *rms, *_densities(state)])


def of_components(state: Solution) -> Array:
    """A row for each field: μ, and the rms sizes of its own particles."""
    return np.array([[x.mu, *rms_sizes(x, x.equation.model.fraction)] for x in state.fields])


def rms_sizes(state: Solution, norm: float = 1.0) -> list[float]:
    """Along each Cartesian coordinate."""
    pairs = zip(state.basis.axes, state.squares, strict=True)
    return [sqrt(square / norm / a.dimension) for a, square in pairs for _ in range(a.dimension)]


def stated_virial(state: Solution) -> float:
    """-dE / d log(size) of the user's U and e. Integrating by parts spares U a derivative."""
    n, model = state.psi**2, state.equation.model
    total = np.zeros_like(state.density)
    if model.local:
        work = (n * model.local(n, 1)).reshape(-1, *total.shape).sum(axis=0)
        total += model.dimensions * (work - model.local(n))
    for field in (x for x in state.fields if x.equation.model.external):
        for i in np.flatnonzero(field.equation.landscape.varies).tolist():
            axes = enumerate(field.basis.axes)
            stretched = [a.slopes * a.nodes[:, None] if j == i else a.values for j, a in axes]
            change = field.basis.axes[i].dimension * field.psi + 2 * transform(stretched, field.c)
            total += field.potentials["potential"] * field.psi * change
    return float(np.vdot(state.basis.weights, total))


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
    """At the origin, at the peak, and the lower of the peaks along x and y: a biconcave rim."""
    axes = state.basis.axes

    def density(points: list[Array]) -> Any:
        tables = (
            [a.at(x) for a, x in zip(f.basis.axes, points, strict=True)] for f in state.fields
        )
        return sum(transform(t, f.c) ** 2 for t, f in zip(tables, state.fields, strict=True))

    def peak(points: list[Array], values: Array) -> tuple[float, bool]:
        """And whether it is at the origin."""
        for closer in range(6):
            place = [int(i) for i in np.unravel_index(values.argmax(), values.shape)]
            if closer and not any(x[i] or x[0] for x, i in zip(points, place, strict=True)):
                return float(values.max()), True
            each = zip(points, place, axes, strict=True)
            ends = [
                (x[i - 1] if i else x[0] * (closer > 0 or a.whole), x[min(i + 1, len(x) - 1)])
                for x, i, a in each
            ]
            points = [
                low + (high - low) * ZOOM if low < high else np.array([low]) for low, high in ends
            ]
            values = density(points)
        return float(values.max()), False

    highest, central = peak([axis.nodes for axis in axes], state.density)
    if central:
        return highest, highest, highest
    origin, rims = [np.zeros(1)] * len(axes), []
    for along, axis in enumerate(axes[:-1]):
        line = [*origin[:along], axis.nodes, *origin[along + 1 :]]
        rims.append(peak(line, density(line))[0])
    centre = density(origin).item()
    return centre, max(highest, centre, *rims), min(rims, default=highest)
