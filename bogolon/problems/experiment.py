"""What every time-dependent solver is given, and what it gives back. It knows none of them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from math import inf
from operator import and_
from typing import Any, Generic, NamedTuple, Protocol, Self, TypeVar

import numpy as np

from bogolon.energy.geometry import Geometry, Probe, of_dipoles
from bogolon.energy.timing import moments
from bogolon.errors import InputError
from bogolon.generated.terms import PARAMETERS, TERMS, Term
from bogolon.model import STATED, Axes, Model, axes_of, softest, strengths
from bogolon.problems.sectors import Channel
from bogolon.problems.starts import Array as Array
from bogolon.problems.starts import Cloud, Start
from bogolon.units.scales import Units
from bogolon.units.words import moment

SOLITON = 10.7  # a² × 8π|a| |ψ(0)|² of the free soliton, which is the barrier against collapse
BEYOND_RETURN = 50  # an attraction this many times the barrier's counts as collapse
GLIMPSES = 65  # times from which a schedule is judged
PROBES = (0.0, 0.0917, 0.2718, 0.4142, 0.618, 0.8415, 1.0)  # and shares of the run, for a potential
MOST_PROBED = 24  # of its `stops`
MOST_VALUES = 2**26  # complex numbers in the stored history of ψ: 1 GiB

S = TypeVar("S", Start, Cloud)


def is_ordinary(features: Collection[str]) -> bool:
    """Whether they are built-in terms of one body or two, which every method should have."""
    return {*features} <= {term.name for term in TERMS} - {"lhy"}


def _times(schedule: Any, factor: float) -> Any:
    if callable(schedule):
        return lambda t: _times(schedule(t), factor)
    return tuple(factor * x for x in schedule) if isinstance(schedule, tuple) else factor * schedule


@dataclass(frozen=True, eq=False)
class Hamiltonian:
    """The equation for t ≥ 0."""

    schedules: Mapping[str, Any]  # for every parameter: its value, or a function of time
    times: Array  # evenly spaced from 0, and close enough to show the motion
    tilt: float = 0.0  # of the trap about y, in radians: its z axis leans towards +x
    units: Units | None = None  # only for messages
    # It gives what no schedule does: the stated terms, and the dimensions.
    model: Model = field(default_factory=lambda: Model(trap=1.0))
    constants: Mapping[str, Any] = field(default_factory=dict)  # schedules, of those that change
    loss: float = 0.0  # i dψ/dt holds -i loss n² ψ
    hold: float = inf  # from this time on, the t in U stands still
    release: float = inf  # and after this one U is gone. The schedules see to the trap

    @cached_property
    def components(self) -> tuple[Self, ...]:
        """Those of a mixture, each without the other: M_j H_j, for a ψ_j that is normalised to 1.

        Its schedules are also a12, a1 and a2; and "trap 1" and "trap 2", if each keeps its own.
        The factor M_j on U is left to the solver.
        """
        return tuple(map(self._alone, (0, 1))) if self.model.mixed else ()

    def _alone(self, j: int) -> Self:
        species, every = self.model.species[j], self.schedules
        own = {name: every[name] for name in PARAMETERS}
        own["a"] = _times(every[f"a{j + 1}"], species.fraction)
        own["trap"] = _times(every.get(f"trap {j + 1}", every["trap"]), species.mass)
        constants = {name: x for name, x in self.constants.items() if name in species.constants}
        return replace(self, schedules=own, model=species, constants=constants)

    def when(self, t: float) -> str:
        return moment(self.units, t)

    def value(self, name: str, t: float) -> Any:
        schedule = self.schedules[name] if name in self.schedules else self.constants[name]
        return schedule(t) if callable(schedule) else schedule

    def a(self, t: float) -> float:
        return self.value("a", t)

    def axes(self, t: float) -> Axes:
        """(γx, γy, γz), along the trap's own axes; 0 beyond the model's dimensions."""
        x, y, z = axes_of(self.value("trap", t))
        return ((x, 0.0, 0.0), (x, z, 0.0), (x, y, z))[self.model.dimensions - 1]

    def stated(self, t: float) -> Model:
        """A model whose `external` and `local` have the constants of this time."""
        constants = {name: self.value(name, t) for name in self.constants}
        if self.model.potential is not None and (t > self.release or not self.release):
            found = self.model.with_constants(constants)
            vars(found)["potential"] = "0"
            return found
        if self.model.potential is not None and t > self.hold:
            constants["t"] = self.hold
        return self.model.with_constants(constants) if constants else self.model

    @property
    def last_held(self) -> float:
        """The end of the run, or of its part before a flight."""
        return min(float(self.times[-1]), self.release)

    @cached_property
    def switches(self) -> list[float]:
        """The times within the run at which a drive ends or a flight begins."""
        return sorted({t for t in (self.hold, self.release) if 0 < t < self.times[-1]})

    def trap(self, t: float) -> float:
        """γ of a spherical trap."""
        return self.axes(t)[0]

    def trap_matrix(self, t: float) -> Array:
        """M of the potential rᵀM r, with the tilt."""
        return self._turn * np.square(self.axes(t)) @ self._turn.T

    @cached_property
    def _turn(self) -> Array:
        cos, sin = np.cos(self.tilt), np.sin(self.tilt)
        return np.array([[cos, 0, sin], [0, 1, 0], [-sin, 0, cos]])

    def strengths(self, t: float) -> dict[str, float]:
        """The coupling of every term, by its name. That of the trap is γx²."""
        found = self._first_strengths.copy()
        for term, schedule in self._varying:
            found[term.name] = term.coupling(schedule(t))
        return found

    @cached_property
    def _first_strengths(self) -> dict[str, float]:
        values = {name: self.value(name, 0.0) for name in self.schedules}
        return strengths(values | {"trap": self.trap(0.0)})

    @cached_property
    def _varying(self) -> list[tuple[Term, Callable[[float], float]]]:
        readers = {name: x for name, x in self.schedules.items() if callable(x)}
        if np.ndim(self.value("trap", 0.0)) and "trap" in readers:
            readers["trap"] = self.trap
        return [(term, readers[term.parameter]) for term in TERMS if term.parameter in readers]

    def softest(self, t: float) -> float:
        """The least V(k)/8π of the short waves, over their directions: a, without dipoles."""
        return softest(self.a(t), self.value("a_dd", t))

    @property
    def attracts(self) -> bool:
        """Whether some short waves do at some time."""
        return min(map(self.softest, self.glimpses)) < 0

    @cached_property
    def steady(self) -> bool:
        """Whether every parameter is constant, so that without loss the energy is."""
        return not (self.stirred or any(map(callable, self.schedules.values())))

    @cached_property
    def stirred(self) -> bool:
        """Whether the stated terms change with time."""
        moves = any(x.external and x.external.moves for x in self.model.species)
        dropped = self.model.external and 0 < self.release < inf
        return bool(moves or dropped) or any(map(callable, self.constants.values()))

    @cached_property
    def stops(self) -> list[float]:
        """The times at which the equation may change abruptly."""
        if self.components:
            return sorted({t for x in self.components for t in x.stops})
        if not (self.model.external and self.model.external.moves):
            return self.switches
        if not (until := min(self.last_held, self.hold)):
            return []
        each = (self.stated(t).external for t in {0.0, until * bool(self.constants)})
        sudden = (t for potential in each if potential for t in moments(potential, until))
        return sorted({*sudden, *self.switches})

    @cached_property
    def probes(self) -> list[float]:
        """A few times, from which to judge the potential while it is on."""
        if self.steady:
            return [0.0]
        stops = self.stops[:: len(self.stops) // MOST_PROBED + 1]
        return sorted({*(self.last_held * share for share in PROBES), *stops})

    @cached_property
    def invariance(self) -> Geometry:
        """The symmetry that holds at all times."""
        if self.components:
            return reduce(and_, (x.invariance for x in self.components))
        d, numbers = self.model.dimensions, np.size(self.value("trap", 0.0))
        isotropic = numbers == 1 and all(term.symmetry == "spherical" for term in self.terms)
        radial = 0 if d == 1 or self.tilt else d if isotropic else 2 * (numbers < d)
        found = Geometry(radial, (not self.tilt, True, not self.tilt)[:d])
        if self.model.dipole_angle:
            found &= of_dipoles(self.model.dipole_angle)
        if self.model.external:
            # A function of time may give a constant a special value at each of the probes.
            free = [name for name, x in self.constants.items() if callable(x)]
            for t in self.probes if self.stirred else [0.0]:
                model = self.stated(t)
                generic = {name: model.constants[name] * 1.0123 or 0.0123 for name in free}
                potential: Any = model.with_constants(generic).external
                found &= Probe(potential, t).geometry()
        return found

    @property
    def monopolar(self) -> bool:
        return self.schedules["monopolar"]

    @cached_property
    def terms(self) -> tuple[Term, ...]:
        """Those that may be present at some time."""
        present = {name: callable(x) or np.any(x) for name, x in self.schedules.items()}
        stated = (term for term in self.model.terms if term in STATED)
        return (*(term for term in TERMS if present.get(term.parameter, True)), *stated)

    @cached_property
    def features(self) -> tuple[str, ...]:
        """What a solver must have, as for a model."""
        own = {term.name for term in self.model.terms}
        others = (name for name in self.model.features if name not in own)
        return (*(term.name for term in self.terms), *others, *["loss"] * bool(self.loss))

    @cached_property
    def ordinary(self) -> bool:
        return is_ordinary(self.features)

    @cached_property
    def glimpses(self) -> list[float]:
        """A few times, from which to judge the schedules."""
        if self.steady:
            return [0.0]
        return np.unique(np.linspace(0, [*self.switches, self.times[-1]], GLIMPSES)).tolist()


@dataclass(frozen=True, eq=False, kw_only=True)
class Experiment(Hamiltonian, Generic[S]):
    """The start, the Hamiltonian, and when to look. The spherical solvers get a `Start`."""

    start: S
    stride: int = 1  # ψ itself is wanted only at times[::stride]
    mixture: Any = None  # the Experiment of which this is a component

    def _alone(self, j: int) -> Self:
        start: Any = self.start
        return replace(super()._alone(j), start=start.components[j], mixture=self)

    @cached_property
    def rate(self) -> float:
        """A typical frequency."""
        return max(self.start.p2, 1.5 * max(max(self.axes(t)) for t in self.glimpses))

    @cached_property
    def geometry(self: "Experiment[Cloud]") -> Geometry:
        """The symmetry that ψ keeps, but for a phase."""
        if self.mixture:
            return self.mixture.geometry
        shift = self.start.displacement[: self.model.dimensions]
        radial = 0 if any(shift[:2]) else 2 if any(shift) or self.ordinary else 3
        moved = Geometry(radial, tuple(not x for x in shift))
        found = self.start.geometry & self.invariance & moved
        lost = 2 * bool(self.start.charge and not found.radial)  # a reflection reverses a vortex
        return Geometry(found.radial, (False,) * lost + found.even[lost:])

    @cached_property
    def orders(self: "Experiment[Cloud]") -> tuple[int, ...]:
        """That phase, for each axis of the geometry: the charge, or 1 where ψ stays odd."""
        geometry: Geometry = self.geometry
        radial, even = geometry.radial, geometry.even
        odd = [int(even[i] and i in self.start.odd) for i in range(radial, len(even))]
        return (self.start.charge,) * bool(radial) + tuple(odd)

    @cached_property
    def axial(self: "Experiment[Cloud]") -> bool:
        """Whether ψ stays unchanged by rotations about z."""
        return self.start.axial and self.geometry.radial > 1

    @cached_property
    def even(self: "Experiment[Cloud]") -> tuple[bool, ...]:
        """Whether ψ stays even in each coordinate."""
        return tuple(a and b for a, b in zip(self.start.even, self.geometry.even, strict=True))

    @cached_property
    def energies(self) -> tuple[float, float, float]:
        """Roughly the kinetic, largest contact and 1/r energies: a Gaussian's, of the same size."""
        size, norm = self.start.r2**0.5, self.start.norm
        contact = 1.47 * norm * max(map(self.a, self.glimpses)) / size**3
        return self.start.p2, contact, -0.98 * norm * self.monopolar / size

    def keeps(self, t: float) -> bool:
        """Whether the snapshot at this one of the times needs its `psi`."""
        return round(t / self.times[1]) % self.stride == 0

    def collapse_attraction(self, a: float) -> float:
        """The peak of 8π|a||ψ|² from which there is no way back, for a = softest(t); or inf."""
        if a > -1e-100:
            return np.inf
        barrier = SOLITON / (a * self.start.norm) ** 2
        return BEYOND_RETURN * max(barrier, -8 * np.pi * a * self.start.peak_density)

    def require_room(self, values: int) -> None:
        """Refuse to store ψ as so many numbers at every sample, if they are too many."""
        if values * (samples := len(self.times[:: self.stride])) > MOST_VALUES:
            raise InputError(
                f"ψ takes {values} numbers, and {samples} samples of it would take more "
                f"than 1 GiB: ask for at most {MOST_VALUES // values // 2} samples"
            )


class Snapshot(NamedTuple):
    """One sample of a `Trajectory`. Means are not divided by the norm.

    Spherical Gaussians give the first six, from which the others follow. Every other solver gives
    the first three, and those from `first` on.
    """

    norm: float
    energy: float
    r2: float
    moments: Array | None = None  # ⟨r^l Y_lm⟩ for each channel
    amplitudes: Array | None = None
    widths: Array | None = None
    first: Array | None = None  # ⟨x⟩, ⟨y⟩, ⟨z⟩
    second: Array | None = None  # ⟨x_i x_j⟩, 3 × 3
    central_density: float | None = None  # |ψ|² at the centre of mass if displaced, else at 0
    psi: Any = None  # a Field where experiment.keeps(t); that of Gaussians has their `z`
    lost: float | None = None  # the norm that an absorbing edge has taken
    # Of a mixture, whose `psi` is a pair. For each: its norm, `first`, and `second`'s diagonal.
    components: Array | None = None


class System(Protocol):
    """A discretised experiment: the ordinary differential equation dy/dt = velocity(t, y)."""

    channels: tuple[Channel, ...]  # () without spherical symmetry
    y0: Array
    accuracy: float  # the error of ψ that one step may make
    info: dict[str, Any]

    def velocity(self, t: float, y: Array) -> Array: ...

    def squared_sizes(self, y: Array, changes: Array) -> Array:
        """‖δψ‖² / ‖ψ‖² for each row δy."""

    def tended(self, t: float, y: Array) -> Array:
        """The y to go on from; asked every few steps."""

    def peak_density(self, t: float, y: Array) -> float: ...

    def observe(self, t: float, y: Array) -> Snapshot: ...


class CompiledSystem(ABC):
    """A system whose equation runs without Python, and keeps its own samples."""

    channels: tuple[Channel, ...] = ()
    y0: Array
    equation: Any  # a bogolon.stepping.loop.Equation

    @property
    @abstractmethod
    def info(self) -> dict[str, Any]: ...

    @abstractmethod
    def snapshots(self, which: int | slice) -> Snapshot:
        """One of the samples taken, or several with time as the first axis."""


class Ladder(NamedTuple):
    """Ever finer systems. `build` takes a rung for each way to refine, by its name.

    A run is compared with the one a rung higher, so each rung should cut its error to half or less.
    """

    rungs: dict[str, int]  # how many there are
    build: Callable[..., System | CompiledSystem | None]  # None if that would be too large
