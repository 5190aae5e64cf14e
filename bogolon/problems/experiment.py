"""What both time-dependent methods are given, and what they give back. It knows neither."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from bogolon.errors import InputError
from bogolon.problems.sectors import Channel

Array = NDArray[Any]

SOLITON = 10.7  # a² × 8π|a| |ψ(0)|² of the free soliton, which is the barrier against collapse
BEYOND_RETURN = 50  # an attraction this many times the barrier's counts as collapse
MOST_VALUES = 2**26  # complex numbers in the stored history of ψ: 1 GiB


@dataclass(frozen=True, eq=False)
class Start:
    """ψ at t = 0, as Σ R(r) Y_lm over the channels."""

    channels: tuple[Channel, ...]  # ascending, from (0, 0)
    radial: Callable[[Array], Array]  # R[channel, r]
    core: float  # ψ varies on no shorter scale near the origin
    extent: float  # and vanishes beyond this radius
    widths: Array | None = None  # Gaussians that suit it, if any are known
    amplitudes: Array | None = None  # [channel, k], if it is exactly a sum of those
    whole: bool = False  # whether the channels are the whole ansatz, as for a given z

    @cached_property
    def samples(self) -> tuple[Array, Array, Array]:
        """r, the weights of ∫ r² dr, and R: the midpoint rule in arcsinh(r / core)."""
        points = 400
        step = np.arcsinh(self.extent / self.core) / points
        x = step * (np.arange(points) + 0.5)
        r = self.core * np.sinh(x)
        return r, step * self.core * np.cosh(x) * r**2, self.radial(r)

    @cached_property
    def norm(self) -> float:
        _, weight, R = self.samples
        return float((abs(R) ** 2 @ weight).sum())

    @cached_property
    def r2(self) -> float:
        r, weight, R = self.samples
        return float((abs(R) ** 2 @ (weight * r**2)).sum()) / self.norm

    @cached_property
    def p2(self) -> float:
        """Roughly ⟨-Δ⟩, without the centrifugal part."""
        r, weight, R = self.samples
        return float((abs(np.gradient(R, r, axis=1)) ** 2 @ weight).sum()) / self.norm

    @cached_property
    def peak_density(self) -> float:
        return float((abs(self.samples[2]) ** 2).sum(axis=0).max()) / (4 * np.pi)


@dataclass(frozen=True, eq=False)
class Experiment:
    """The start, the Hamiltonian for t ≥ 0, and when to look."""

    start: Start
    a: Callable[[float], float]
    trap: Callable[[float], float]
    monopolar: bool
    steady: bool  # whether a and the trap are constant, so that the energy is
    times: Array

    @cached_property
    def rate(self) -> float:
        """A typical frequency."""
        return max(self.start.p2, 1.5 * max(map(self.trap, self.glimpses)))

    @property
    def glimpses(self) -> list[float]:
        """A few times, from which to judge a(t) and trap(t)."""
        return np.linspace(0, self.times[-1], 65).tolist()

    def collapse_attraction(self, a: float) -> float:
        """The peak of 8π|a||ψ|² from which there is no way back; inf unless a < 0."""
        if a > -1e-100:
            return np.inf
        barrier = SOLITON / (a * self.start.norm) ** 2
        return BEYOND_RETURN * max(barrier, -8 * np.pi * a * self.start.peak_density)

    def require_room(self, values: int) -> None:
        """Refuse to store ψ as so many numbers at every time, if they are too many."""
        if values * len(self.times) > MOST_VALUES:
            raise InputError(
                f"ψ takes {values} numbers, and {len(self.times)} samples of it would take more "
                f"than 1 GiB: ask for at most {MOST_VALUES // values // 2} samples"
            )


class Snapshot(NamedTuple):
    """One sample of a `Trajectory`, under the same names. Means are not divided by the norm."""

    norm: float
    energy: float
    r2: float
    moments: Array
    amplitudes: Array
    widths: Array | None = None


class System(Protocol):
    """A discretised experiment: the ordinary differential equation dy/dt = velocity(t, y)."""

    channels: tuple[Channel, ...]
    y0: Array
    accuracy: float  # the error of ψ that one step may make
    r: Array | None  # the radii of a snapshot's amplitudes, if they are values of R
    info: dict[str, Any]

    def velocity(self, t: float, y: Array) -> Array: ...

    def squared_sizes(self, y: Array, changes: Array) -> Array:
        """‖δψ‖² / ‖ψ‖² for each row δy."""

    def tended(self, t: float, y: Array) -> Array:
        """The y to go on from; asked at the start and every few steps."""

    def peak_density(self, t: float, y: Array) -> float: ...

    def observe(self, t: float, y: Array) -> Snapshot: ...


class Ladder(NamedTuple):
    """Ever finer systems. `build` takes a rung for each way to refine, by its name."""

    rungs: dict[str, int]  # how many there are
    build: Callable[..., System | None]  # None if that would be too large
