"""What every time-dependent solver is given, and what it gives back. It knows none of them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from bogolon.errors import InputError
from bogolon.generated.terms import TERMS, Term
from bogolon.model import Axes, axes_of, softest, strengths
from bogolon.problems.sectors import Channel
from bogolon.problems.starts import Array as Array
from bogolon.problems.starts import Cloud
from bogolon.problems.starts import Start as Start
from bogolon.units.scales import Units
from bogolon.units.words import moment

SOLITON = 10.7  # a² × 8π|a| |ψ(0)|² of the free soliton, which is the barrier against collapse
BEYOND_RETURN = 50  # an attraction this many times the barrier's counts as collapse
GLIMPSES = 65  # times from which a schedule is judged
MOST_VALUES = 2**26  # complex numbers in the stored history of ψ: 1 GiB

S = TypeVar("S", Start, Cloud)


@dataclass(frozen=True, eq=False)
class Hamiltonian:
    """The equation for t ≥ 0."""

    schedules: Mapping[str, Any]  # for every field of Model: its value, or a function of time
    times: Array  # evenly spaced from 0, and close enough to show the motion
    tilt: float = 0.0  # of the trap about y, in radians: its z axis leans towards +x
    units: Units | None = None  # only for messages

    def when(self, t: float) -> str:
        return moment(self.units, t)

    def value(self, name: str, t: float) -> Any:
        schedule = self.schedules[name]
        return schedule(t) if callable(schedule) else schedule

    def a(self, t: float) -> float:
        return self.value("a", t)

    def axes(self, t: float) -> Axes:
        """(γx, γy, γz), along the trap's own axes."""
        return axes_of(self.value("trap", t))

    def trap(self, t: float) -> float:
        """γ of a spherical trap."""
        return self.axes(t)[0]

    def trap_matrix(self, t: float) -> Array:
        """M of the potential rᵀM r, with the tilt."""
        cos, sin = np.cos(self.tilt), np.sin(self.tilt)
        turn = np.array([[cos, 0, sin], [0, 1, 0], [-sin, 0, cos]])
        return turn * np.square(self.axes(t)) @ turn.T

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

    @cached_property
    def steady(self) -> bool:
        """Whether every parameter is constant, so that the energy is."""
        return not any(map(callable, self.schedules.values()))

    @property
    def monopolar(self) -> bool:
        return self.schedules["monopolar"]

    @cached_property
    def terms(self) -> tuple[Term, ...]:
        """Those that may be present at some time."""
        present = {name: callable(x) or np.any(x) for name, x in self.schedules.items()}
        return tuple(term for term in TERMS if present.get(term.parameter, True))

    @cached_property
    def glimpses(self) -> list[float]:
        """A few times, from which to judge the schedules."""
        return [0.0] if self.steady else np.linspace(0, self.times[-1], GLIMPSES).tolist()


@dataclass(frozen=True, eq=False, kw_only=True)
class Experiment(Hamiltonian, Generic[S]):
    """The start, the Hamiltonian, and when to look. The spherical solvers get a `Start`."""

    start: S
    stride: int = 1  # ψ itself is wanted only at times[::stride]

    @cached_property
    def rate(self) -> float:
        """A typical frequency."""
        return max(self.start.p2, 1.5 * max(max(self.axes(t)) for t in self.glimpses))

    @cached_property
    def axial(self: "Experiment[Cloud]") -> bool:
        """Whether ψ stays unchanged by rotations about z."""
        round_trap = np.size(self.value("trap", 0.0)) < 3
        return self.start.axial and round_trap and all(self.even[:2])

    @cached_property
    def even(self: "Experiment[Cloud]") -> tuple[bool, ...]:
        """Whether ψ stays even in x, in y and in z."""
        each = zip(self.start.even, self.start.displacement, (self.tilt, 0, self.tilt), strict=True)
        return tuple(even and not shift and not tilt for even, shift, tilt in each)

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
