"""The symmetry of a Hamiltonian, which decides the axes of a basis and the labels of the modes."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from math import sin
from typing import Any

import numpy as np

from bogolon.energy.potential import Array, Potential
from bogolon.errors import InputError

BREAKABLE = ("x", "y", "z", "phi")
ALIKE = 1e-12  # relative: two values of U that differ by less are equal but for rounding


@dataclass(frozen=True)
class Geometry:
    """So many of the first coordinates turn into each other, and each may be reflected or not."""

    radial: int  # 0, 2 or 3
    even: tuple[bool, ...]  # for each Cartesian coordinate

    @property
    def name(self) -> str:
        names = {1: ("linear",), 2: ("planar", "circular"), 3: ("triaxial", "cylindrical")}
        return "spherical" if self.radial == 3 else names[len(self.even)][self.radial // 2]

    @property
    def dimensions(self) -> tuple[int, ...]:
        """Of each axis: the radius, if there is one, and the other coordinates."""
        return (self.radial,) * bool(self.radial) + (1,) * (len(self.even) - self.radial)

    @property
    def leading(self) -> tuple[int, ...]:
        """For each axis, the Cartesian coordinate along which it lies."""
        return (0,) * bool(self.radial) + tuple(range(self.radial, len(self.even)))

    def __and__(self, other: "Geometry") -> "Geometry":
        pairs = zip(self.even, other.even, strict=True)
        return Geometry(min(self.radial, other.radial), tuple(a and b for a, b in pairs))

    def without(self, broken: Sequence[str]) -> "Geometry":
        """Breaking φ leaves the reflection of y, which pins the state's direction."""
        axes = ["xyz".index(x.replace("phi", "x")) for x in broken]
        if "phi" in broken and not self.radial:
            raise InputError(f"a {self.name} model has no rotation about z: --break x or y")
        if sum(i < self.radial for i in axes) > 1:
            raise InputError(
                f"a {self.name} model may turn freely if {' and '.join(broken)} are all broken: "
                "break one, which gives the same states"
            )
        radial = 0 if {0, 1} & {*axes} else min(self.radial, 2) if axes else self.radial
        return Geometry(radial, tuple(e and i not in axes for i, e in enumerate(self.even)))

    def holding(self, charge: int, odd: Sequence[str]) -> "Geometry":
        """What a vortex along z leaves, and a nodal plane across each of these axes."""
        axes = ["xyz".index(x) for x in odd]
        if charge and (self.radial < 2 or {0, 1} & {*axes}):
            raise InputError(
                "--charge needs circular symmetry about z: two or three dimensions, equal traps "
                "along x and y, a potential in rho, upright dipoles, and x and y neither broken "
                "nor odd"
            )
        for name in (x for x, i in zip(odd, axes, strict=True) if not self.even[i]):
            raise InputError(
                f"--odd {name} needs the reflection of {name}, which the potential, the tilt of "
                "the dipoles or --break has taken away"
            )
        return Geometry(0 if {0, 1} & {*axes} else min(self.radial, 2), self.even)


def leans(angle: float) -> bool:
    """Whether dipoles at this angle to z lie along neither z nor x."""
    return abs(sin(2 * angle)) > ALIKE


def of_dipoles(angle: float) -> Geometry:
    """The symmetry of dipoles that lean from z towards x."""
    return Geometry(2 * (abs(sin(angle)) < ALIKE), (not leans(angle), True, not leans(angle)))


class Probe:
    """U at points on every scale and about every landmark, to be compared with their images."""

    def __init__(self, potential: Potential, t: float = 0.0, thorough: bool = True) -> None:
        d, random = potential.dimensions, np.random.default_rng(0)
        clouds = [random.normal(size=(600, d)) * np.geomspace(1e-4, 1e4, 600)[:, None]]
        if potential.opaque:
            clouds.append(random.normal(size=(50_000, d)) * np.geomspace(0.1, 30, 50_000)[:, None])
        for point, widths in potential.landmarks(tuple(range(d)), t) if thorough else ():
            clouds.append(point + random.normal(size=(8, d)) * np.clip(widths, 1e-6, 1))
        self.at: Callable[[Array], Array] = lambda points: potential(list(points.T), t)
        self.points = np.concatenate(clouds)
        self.values = self.at(self.points)
        near = np.linalg.norm(self.points, axis=1) < 10
        if np.isnan(self.values[near]).mean() > 0.01 or not np.isfinite(self.values).any():
            raise InputError("the potential is not a finite real number near the origin")
        with np.errstate(all="ignore"):
            # Where U is steep, or a difference of large terms, rounding shows beside the points.
            nudges = 1 + 4e-15 * random.normal(size=(4, *self.points.shape))
            noise = np.max([abs(self.at(self.points * x) - self.values) for x in nudges], axis=0)
            typical = np.nanmedian(abs(self.values[near]))
            self.margin = ALIKE * (abs(self.values) + typical) + 30 * noise

    def unchanged(self, points: Array) -> bool:
        with np.errstate(all="ignore"):
            return not np.any(abs(self.at(points) - self.values) > self.margin)

    def geometry(self) -> Geometry:
        d = self.points.shape[1]
        even = tuple(self.unchanged(self.points * (1 - 2 * axis)) for axis in np.eye(d))
        for radial in range(d, 1, -1):
            turned = self.points * (np.arange(d) >= radial)
            turned[:, 0] = np.linalg.norm(self.points[:, :radial], axis=1)
            if all(even[:radial]) and self.unchanged(turned):
                return Geometry(radial, even)
        return Geometry(0, even)

    def varies(self) -> tuple[bool, ...]:
        """Whether U depends on each Cartesian coordinate."""
        return tuple(
            not self.unchanged(self.points * (1 - axis) + 0.37 * axis)
            for axis in np.eye(self.points.shape[1])
        )


def checked_axes(option: str, given: Any, dimensions: int) -> tuple[str, ...]:
    words = given.lower().replace(",", " ").split() if isinstance(given, str) else given
    allowed = [*"xyz"[:dimensions], *["phi"] * (dimensions > 1 and option == "break")]
    if not isinstance(words, Collection) or not all(x in allowed for x in words):
        raise InputError(f"--{option} takes any of {', '.join(allowed)}, not {given!r:.60}")
    return tuple(x for x in BREAKABLE if x in words)
