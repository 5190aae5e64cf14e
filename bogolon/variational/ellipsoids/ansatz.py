"""What the model's symmetry and the settings make of N Gaussians: their widths and sectors."""

from functools import cached_property
from itertools import product
from math import isclose

import numpy as np
from numpy.typing import NDArray

from bogolon.errors import InputError
from bogolon.generated import terms
from bogolon.model import Model
from bogolon.problems.sectors import Sector, sectors
from bogolon.problems.settings import Settings
from bogolon.runtime import ellipsoids
from bogolon.variational.ellipsoids.engine import HIGHEST_M, KERNEL, MOST_GAUSSIANS, Plan

Floats = NDArray[np.float64]

TERMS: list[str] = KERNEL.TERMS
GROUPS = {"spherical": [0, 0, 0], "cylindrical": [0, 0, 1], "triaxial": [0, 1, 2]}  # of x, y, z
_KNOWN = {term.name: term for term in terms.TERMS}
BODIES = np.array([_KNOWN[name].bodies for name in TERMS])
OWNERS = [_KNOWN[name] for name, _ in KERNEL.COUPLINGS]  # the term of each coupling
PER_A = np.array([term.coupling(1.0) * (term.parameter == "a") for term in OWNERS])
TRAP = [n for n, term in enumerate(OWNERS) if term.name == "trap"]  # γx², γy² and γz²


def couplings(model: Model) -> Floats:
    """At a = 0."""
    for term in OWNERS:
        linear = term.bodies == 2 and isclose(term.coupling(-2), -2 * term.coupling(1))
        if term.parameter == "a" and not linear:
            raise InputError(
                f"these Gaussians need a to be the strength of an interaction, and in the "
                f"{term.name} term it is not: give that term a parameter of its own"
            )
    return ellipsoids.couplings(KERNEL, model) * (PER_A == 0)


class Ansatz:
    """Sectors are known by their place in the kernel's order. Place 0 is the state's own."""

    def __init__(self, model: Model, settings: Settings) -> None:
        self.settings, self.name, self.N = settings, settings.ansatz, settings.gaussians or 1
        if self.N > MOST_GAUSSIANS:
            raise InputError(
                f"at most {MOST_GAUSSIANS} Gaussians can have a width along each axis, not "
                f"{self.N}: give fewer, or leave --gaussians out to converge"
            )
        self.axes = GROUPS[model.symmetry]
        self.groups = self.axes[-1] + 1
        self.top = 1 if self.groups == 3 else HIGHEST_M if self.name == "harmonic" else 2
        self.labels: tuple[Sector, ...] = sectors(model.geometry, self.top, self.top)
        # Of each sector's polynomial, in each group of axes.
        self.degrees = list(product(range(self.top + 1), *[(0, 1)] * (self.groups - 1)))
        self.places = [n for n, degrees in enumerate(self.degrees) if self._reaches(degrees)]
        self.listed = listed = len(settings.sectors(model))
        self.count = max(self.N * (1 + self.groups), settings.modes)  # of modes in a sector
        # All modes are computed where they are listed, and where the centre of mass moves.
        self.examined = [n for n in self.places if n < listed or sum(self.degrees[n]) == 1]
        # A harmonic factor has no flow of its own, but a linear one is what the vector p gives.
        self.differenced = [n for n in self.examined if self.curved(n) or sum(self.degrees[n]) < 2]

    def _reaches(self, degrees: tuple[int, ...]) -> bool:
        if self.name == "ellipsoidal":  # x² - y² and its like
            return degrees[0] in (0, 2) and not any(degrees[1:])
        return self.name == "harmonic" or sum(degrees) <= 2

    def curved(self, place: int) -> bool:
        """Whether the sector's parameters stand in the exponent, and ψ is not linear in them."""
        return self.name != "harmonic" and sum(self.degrees[place]) == 2

    def moved_axis(self, place: int) -> int | None:
        """The axis along which this sector displaces the centre of mass, if it does."""
        degrees = self.degrees[place]
        return self.axes.index(degrees.index(1)) if sum(degrees) == 1 else None

    @cached_property
    def plan(self) -> Plan:
        return self._plan(self.examined)

    @cached_property
    def whole_plan(self) -> Plan:
        return self._plan(self.places)

    def _plan(self, examined: list[int]) -> Plan:
        others, owners = self.places[1:], [TERMS.index(term.name) for term in OWNERS]
        flags = [self.curved(n) for n in others], [n in examined for n in others]
        return Plan(owners, BODIES.tolist(), self.count, self.top, others, *flags)
