"""The energy at which a particle escapes: the lowest level across each open end of an axis."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from bogolon.energy.geometry import Geometry
from bogolon.energy.potential import Landmark
from bogolon.errors import Unbound
from bogolon.fd.general import sizing
from bogolon.fd.general.basis import Orders, particle_orders
from bogolon.fd.general.equation import Equation
from bogolon.fd.general.ground import minimum
from bogolon.fd.general.landscape import FAR, Landscape, landscape_of
from bogolon.fd.general.refinement import Edges, Level, refine
from bogolon.fd.general.stationary import settled
from bogolon.fd.general.terms import local_terms
from bogolon.mixture import Species
from bogolon.model import Model
from bogolon.problems.settings import Settings

Levels = Callable[[Orders], float]


def edges(model: Model, tol: float) -> Edges:
    if all(sizing.harmonic_axes(model)):
        return lambda _: np.inf
    empty = np.squeeze(np.zeros((len(model.species), 2)))
    vacuum = np.round(local_terms(model)(empty, 0.0, 1)[..., 0], 20)  # e'(0)
    each = [_alone(x, tol) for x in model.species]
    return lambda orders: vacuum + np.squeeze([f(k) for f, k in zip(each, orders, strict=True)])


def own_edge(model: Model, found: Edges) -> Any:
    """That in the state's own sector, for each field."""
    return found([tuple(map(abs, particle_orders(x))) for x in model.species])


def _alone(model: Model, tol: float) -> Levels:
    landscape = landscape_of(model)
    across = {end: _across(landscape, model.mass, *end, tol) for end in landscape.limits}

    @cache
    def edge(orders: Orders) -> float:
        levels = (level(orders[:i] + orders[i + 1 :]) for (i, _), level in across.items())
        return min(levels, default=np.inf)

    return edge


class _Section:
    """U far out along one axis, as a function of the other coordinates."""

    def __init__(self, landscape: Landscape, i: int, side: int) -> None:
        self.landscape, self.i, self.side = landscape, i, side
        whole = landscape.geometry
        gone = range(whole.leading[i], whole.leading[i] + whole.dimensions[i])
        even = tuple(x for j, x in enumerate(whole.even) if j not in gone)
        self.geometry = Geometry(whole.radial * (i > 0), even)
        gammas = zip(landscape.gammas, whole.dimensions, strict=True)
        self.trap = tuple(g for j, (g, d) in enumerate(gammas) if j != i for _ in range(d))
        self.kept = [j for j in range(len(whole.even)) if j not in gone]
        self.opaque = landscape.opaque

    def landmarks(self, axes: tuple[int, ...]) -> list[Landmark]:
        ours = tuple(self.kept[j] for j in axes)
        return [mark for _, U in self.landscape.potentials for mark in U.landmarks(ours)]

    def __call__(self, *coordinates: Any) -> Any:
        radial = self.geometry.radial
        along = [*[np.hypot(*coordinates[:2]) for _ in range(radial // 2)], *coordinates[radial:]]
        return self.landscape.potential([*along[: self.i], self.side * FAR, *along[self.i :]])


def _across(landscape: Landscape, mass: float, i: int, side: int, tol: float) -> Levels:
    """The lowest level of a single particle in each sector of the other axes."""
    section, floor = _Section(landscape, i, side), landscape.limits[i, side]
    others = [j for j in range(len(landscape.gammas)) if j != i]
    points = np.multiply.outer(np.geomspace(1e-3, 1e3, 61), [-1, 1]).ravel()
    lines = [np.append(points, [x for x, _ in landscape.features[j]]) for j in others]
    lines.insert(i, np.array([side * FAR]))
    if not np.nanmax(abs(landscape.external(lines) - floor)) > 1e-2 * tol:  # only the trap is left
        pairs = [
            (landscape.gammas[j] / mass**0.5, landscape.geometry.dimensions[j]) for j in others
        ]
        return lambda orders: floor + sum(g * (d + 2 * k) for (g, d), k in zip(pairs, orders))  # noqa: B905
    trap = section.trap if len(section.trap) > 1 else section.trap[0]
    model = Species(trap=trap, potential=section, dimensions=len(section.trap), mass=mass)
    beyond, settings = _alone(model, tol), Settings(tol=max(tol / 10, 1e-12), modes=1, m_max=0)
    try:
        rough = minimum(model, 0.0, beyond((0,) * len(others)))
    except Unbound:
        return beyond

    def solve(equation: Equation, last: Level | None) -> Level:
        return Level(settled((last.state if last else rough).on(equation)))

    @cache
    def level(orders: Orders) -> float:
        fine = refine(
            rough, solve, settings, {orders: 1} if any(orders) else {}, edges(model, tol)
        ).fine
        omega = np.sqrt(max(fine.bands[orders].squares[0], 0)) if any(orders) else 0.0
        return min(fine.state.mu + float(omega), beyond(orders))

    return level
