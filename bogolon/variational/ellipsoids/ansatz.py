"""What the model's symmetry and the settings make of N Gaussians: their widths and sectors."""

from functools import cached_property
from itertools import product
from math import isclose

import numpy as np
from numpy.typing import NDArray

from bogolon.energy.expressions import evaluate
from bogolon.energy.pieces import DENSITY, HIGHEST_POWER, REMEDY, powers
from bogolon.errors import InputError
from bogolon.generated import terms
from bogolon.model import Model
from bogolon.problems.sectors import Sector, sectors
from bogolon.problems.settings import Settings
from bogolon.runtime import ellipsoids
from bogolon.variational.ellipsoids.engine import HIGHEST_M, KERNEL, MOST_GAUSSIANS, Plan

Floats = NDArray[np.float64]

LOCAL = [*terms.LOCAL, "energy_density"]  # sums of powers of n, for one Gaussian
TERMS: list[str] = [*KERNEL.TERMS, *LOCAL]
GROUPS = {"spherical": [0, 0, 0], "cylindrical": [0, 0, 1], "triaxial": [0, 1, 2]}  # of x, y, z
_KNOWN = {term.name: term for term in terms.TERMS}
BODIES = np.array([_KNOWN[name].bodies for name in KERNEL.TERMS])
OWNERS = [_KNOWN[name] for name, _ in KERNEL.COUPLINGS]  # the term of each coupling
PER_A = np.array([term.coupling(1.0) * (term.parameter == "a") for term in OWNERS])
POWERS = slice(len(OWNERS) + 1, None, 2)  # where the couplings hold each p
TRAP = [n for n, term in enumerate(OWNERS) if term.name == "trap"]  # γx², γy² and γz²


def couplings(model: Model) -> Floats:
    """At a = 0: the kernel's, and then the c and p of each c n^p in the energy density."""
    for term in OWNERS:
        linear = term.bodies == 2 and isclose(term.coupling(-2), -2 * term.coupling(1))
        if term.parameter == "a" and not linear:
            raise InputError(
                f"these Gaussians need a to be the strength of an interaction, and in the "
                f"{term.name} term it is not: give that term a parameter of its own"
            )
    local = [(c * model.strengths[name], p) for name, (c, p) in terms.LOCAL.items()]
    for piece in powers(model.energy_density):
        c, p = (evaluate(x, model.constants, DENSITY) for x in piece[:2])
        if not 1 < p <= HIGHEST_POWER:
            raise InputError(
                f"one Gaussian takes n**p with 1 < p <= {HIGHEST_POWER}, not {p:g}: {REMEDY}"
            )
        local.append((c, p))
    return np.append(ellipsoids.couplings(KERNEL, model, LOCAL) * (PER_A == 0), local)


class Ansatz:
    """Sectors are known by their place in the kernel's order. Place 0 is the state's own."""

    def __init__(self, model: Model, settings: Settings) -> None:
        self.settings, self.name, self.N = settings, settings.ansatz, settings.gaussians or 1
        if self.N > MOST_GAUSSIANS:
            raise InputError(
                f"at most {MOST_GAUSSIANS} Gaussians can have a width along each axis, not "
                f"{self.N}: give fewer, or leave --gaussians out to converge"
            )
        self.local = [term.name for term in model.terms if term.name in LOCAL]
        if self.local and self.N > 1:
            raise InputError(
                f"only one Gaussian has a closed form for the {self.local[0].replace('_', ' ')} "
                f"term: give --gaussians 1, or {REMEDY}"
            )
        if self.local and settings.jacobian != "exact":
            raise InputError(f"the flow lacks the {self.local[0]} term: use --jacobian exact")
        self.curves: dict[tuple, list] = {}  # the last that `Droplet` has traced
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
