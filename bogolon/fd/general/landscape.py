"""The external potential, surveyed once: its lowest point, its wells, its features and its ends."""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from math import log10
from typing import Any

import numpy as np

from bogolon.energy.geometry import Geometry, Probe
from bogolon.energy.potential import Potential
from bogolon.errors import InputError, Unbound
from bogolon.fd.general import terms
from bogolon.model import Model, kept
from bogolon.results.oscillators import Array

FAR = 1e12  # stands for infinity
HIGHEST = 1e30  # a potential is cut off here, where it overflows in a corner of the grid
FINE = np.geomspace(1e-4, 1e4, 1200)  # offsets along an axis, 1.5% apart
WIDE = np.geomspace(1e-8, 1e8, 129)
ACROSS = np.geomspace(0.1, 30, 7)  # offsets along the other axes, over which the least V is taken
MOST_ACROSS = 6  # of their features that are looked at too
RANGES = np.geomspace(FAR / 1e6, FAR, 36).reshape(3, -1)  # in which the trend far out is read


class Landscape:
    """V = the trap + U at t = 0, along the axes of a geometry."""

    def __init__(
        self,
        geometry: Geometry,
        gammas: tuple[float, ...],
        potentials: tuple[tuple[float, Potential], ...],
    ) -> None:
        self.geometry, self.potentials = geometry, potentials
        self.gammas = tuple(gammas[i] for i in geometry.leading)
        self.whole = tuple(not geometry.even[i] for i in geometry.leading)
        varies = [Probe(potential).varies() for _, potential in potentials]
        self.varies = tuple(any(each[i] for each in varies) for i in geometry.leading)
        self.opaque = any(potential.opaque for _, potential in potentials)

    def coordinates(self, lines: Sequence[Any]) -> list[Any]:
        """Cartesian ones, from those along the axes."""
        found: list[Any] = [0.0] * len(self.geometry.even)
        for i, x in zip(self.geometry.leading, lines, strict=True):
            found[i] = x
        return found

    def potential(
        self, points: Sequence[Any], only: Sequence[tuple[float, Potential]] = ()
    ) -> Array:
        """U, or only some of its terms, at coordinates that broadcast."""
        xyz, total = self.coordinates(points), np.zeros(np.broadcast(*points, 0).shape)
        for strength, potential in only or self.potentials:
            total += strength * potential(xyz)
        return np.minimum(total, HIGHEST)

    def external(self, lines: Sequence[Array]) -> Array:
        """U at every combination of these coordinates."""
        return self.potential(np.ix_(*lines))

    def total(self, points: Sequence[Any]) -> Array:
        """V at coordinates that broadcast. Where it is undefined it counts as high."""
        trap = sum((gamma * x) ** 2 for gamma, x in zip(self.gammas, points, strict=True))
        return np.nan_to_num(trap + self.potential(points), nan=HIGHEST, neginf=-np.inf)

    def least(self, i: int, x: Array) -> Array:
        """W(x): the least V over the other axes."""
        lines = [x if j == i else self._across(j) for j in range(len(self.gammas))]
        values = np.moveaxis(self.total(np.ix_(*lines)), i, 0).reshape(len(x), -1)
        return np.where(np.isinf(values) & (abs(x) < RANGES[0, 0])[:, None], HIGHEST, values).min(1)

    @cached_property
    def features(self) -> list[list[tuple[float, float]]]:
        """For each axis, where U may change abruptly and within what width."""
        marks = [m for _, U in self.potentials for m in U.landmarks(self.geometry.leading)]
        return [
            sorted({(x[i], w[i]) for x, w in marks if w[i] < np.inf and (whole or x[i] >= 0)})
            for i, whole in enumerate(self.whole)
        ]

    @cached_property
    def bottom(self) -> list[float]:
        """Where V is lowest, by a search along one axis after the other."""
        self._require_bounded()
        mesh = [self._across(i, 0.0) for i in range(len(self.gammas))]
        values = self._finite(np.ix_(*mesh))
        place = np.unravel_index(np.argmin(values), values.shape)
        point = [float(x[j]) for x, j in zip(mesh, place, strict=True)]
        for _ in range(30 * any(self.varies)):
            before = list(point)
            for i in np.flatnonzero(self.varies).tolist():
                x = self._line(i, point[i])
                x = x[np.argsort(abs(x) - 1e-9 * x, kind="stable")]  # of equals, the most central
                values = self._finite([*point[:i], x, *point[i + 1 :]])
                point[i] = float(x[np.argmax(values <= values.min() + 1e-14 * abs(values.min()))])
            if np.allclose(point, before, 0, FINE[0]):
                break
        return [x * (abs(x) > FINE[0]) for x in point]

    @cached_property
    def profiles(self) -> list[tuple[Array, Array]]:
        """For each axis, x and W."""
        lines = [self._line(i, x) for i, x in enumerate(self.bottom)]
        return [(x, self.least(i, x)) for i, x in enumerate(lines)]

    @cached_property
    def limits(self) -> dict[tuple[int, int], float]:
        """W far out, for each axis and side (-1 or 1) on which it does not rise without end."""
        found = {}
        for i, whole in enumerate(self.whole):
            for side in (-1, 1)[1 - whole :]:
                far = self.least(i, side * RANGES.ravel()).reshape(RANGES.shape)
                if _trend(far) < 0:
                    raise _bottomless("far from the origin")
                if _trend(far) == 0 and far[-1, -1] < HIGHEST:
                    if np.ptp(far[-1]) > 1e-6 * max(1, abs(far[-1, -1])):
                        raise Unbound(
                            "the potential neither rises nor settles far from the origin, so no "
                            "state can be shown to be bound: add a trap"
                        )
                    found[i, side] = float(far[-1, -1])
        return found

    def beyond(self, i: int, x: float, length: float, decay: float, exponent: float) -> float:
        """Where a tail that falls at the rate `decay` at x has lost this exponent, by WKB.

        It is at most `length` further on, which has the sign of the direction.
        """
        steps = np.append(0, np.geomspace(1e-5, 1, 120))
        W = self.least(i, x + length * steps)
        rate = np.sqrt(decay**2 + np.maximum(W - W[0], 0))
        lost = np.append(0, np.cumsum(np.diff(steps) * abs(length) * (rate[1:] + rate[:-1]) / 2))
        return x + length * float(np.interp(exponent, lost, steps))

    def wells(self, i: int, rims: tuple[float, float], energy: float) -> tuple[Array, ...]:
        """The points beyond the rims and behind a barrier that this energy reaches; k dx there; and
        the number of each one's well.

        What lives in such a well leaves no tail in a box that ends before it.
        """
        x, W = self.profiles[i]
        behind = np.zeros(len(x), bool)
        for side, rim in zip((-1, 1), rims, strict=True):
            out = np.flatnonzero(side * (x - rim) > 0)[::side]
            level = min(energy, self.limits.get((i, side), np.inf) - 1e-6 * abs(energy))
            barrier = np.maximum.accumulate(W[out])
            behind[out] = (W[out] < level) & (W[out] < barrier - 1e-6 * (abs(barrier) + 1))
        phases = np.sqrt(energy - W[behind]) * np.gradient(x)[behind]
        return x[behind], phases, np.cumsum(~behind)[behind]

    def _finite(self, points: Sequence[Any]) -> Array:
        return np.nan_to_num(self.total(points), neginf=HIGHEST)

    def _line(self, i: int, centre: float) -> Array:
        about = [(0.0, FINE), (0.0, WIDE), (centre, FINE[::4])]
        about += [(x, np.geomspace(0.1, 10, 12) * (w or 1e-3)) for x, w in self.features[i]]
        x = np.unique(np.concatenate([x + np.concatenate([-d, [0], d]) for x, d in about]))
        return x if self.whole[i] else x[x >= 0]

    def _across(self, i: int, centre: float | None = None) -> Array:
        if not self.varies[i]:
            return np.zeros(1)
        centre = self.bottom[i] if centre is None else centre
        marks = sorted((x + w * 1e-3 for x, w in self.features[i]), key=lambda x: abs(x - centre))
        x = np.concatenate([centre + ACROSS, centre - ACROSS, [centre, 0], marks[:MOST_ACROSS]])
        x = x if self.whole[i] else x[x >= 0]
        return x[np.argsort(abs(x), kind="stable")]

    def _require_bounded(self) -> None:
        rays = np.random.default_rng(0).normal(size=(len(self.gammas), 1, 1, 200))
        if _trend(self.total(list(rays * RANGES[..., None])).min(axis=2)) < 0:
            raise _bottomless("far from the origin")
        d = len(self.geometry.even)
        for strength, potential in self.potentials:
            for point, widths in potential.landmarks(tuple(range(d))):
                step = 1e-9 * max(1, *map(abs, point))
                beside = np.add(point, step * np.eye(d)[:, None] * np.array([[1], [10], [100]]))
                U = strength * potential(list(np.moveaxis(beside, -1, 0)))
                across = [row for row in U if np.isfinite(row).all() and row[0] < row[1] < row[2]]
                powers = [log10((b - a) / (c - b)) for a, b, c in across if c - b > 1e-3]
                # Zero-point motion resists only a pole that is weaker than 1/r², and integrable.
                if 0 in widths and max(powers, default=0) > min(len(powers) or 1, 2) - 1e-3:
                    where = ", ".join(f"{x:.6g}" for x in point)
                    raise _bottomless(f"too steeply at ({where})")


def landscape_of(model: Model) -> Landscape:
    return _landscape(*_shaping(model))


@kept
def _shaping(model: Model) -> tuple[Any, ...]:
    return model.geometry, model.axes, tuple(terms.potentials(model, model.strengths).values())


_landscape = lru_cache(16)(Landscape)


def on_grid(values: Array) -> Array:
    if not np.isfinite(values).all():
        raise InputError("the potential is undefined or infinitely deep within the cloud's reach")
    return values


def _trend(values: Array) -> int:
    """Of values in the three RANGES: 1 or -1 if they rise or fall without end, as a log does."""
    first, second, third = values.min(axis=1)
    if third == -np.inf:
        return -1
    steady = abs(third - second) > max(0.5 * abs(second - first), 1e-6 * abs(second), 1e-9)
    # The least values of a bounded wave differ by chance.
    apart = values[-1].min() > values[0].max() or third < first - np.ptp(values[0])
    return int(np.sign(third - second)) * (steady and apart)


def _bottomless(where: str) -> Unbound:
    return Unbound(
        f"the potential is unbounded below: it falls without end {where}, so there is no "
        "ground state. Add a term that stops the fall"
    )
