"""ψ at t = 0, as the spherical solvers and as the others take it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bogolon.energy.geometry import Geometry
from bogolon.model import Axes
from bogolon.problems.sectors import Channel

Array = NDArray[Any]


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


@dataclass(frozen=True, eq=False, kw_only=True)
class Cloud:
    """ψ at t = 0 in one to three dimensions: psi(r - displacement), scaled to have this norm.

    `psi` says it all. A solver may find `spectrum` or `z` a shorter way to the same function.
    """

    psi: Callable[[Array], Array]  # at Cartesian points of shape (…, dimensions)
    rms: Axes  # this, p2 and peak_density are rough, and are there to choose scales
    p2: float  # ⟨-Δ⟩
    peak_density: float
    norm: float = 1.0
    axial: bool = True  # whether psi is unchanged by rotations about z
    spherical: bool = False  # and by all rotations
    charge: int = 0  # S, if psi goes as exp(iSφ) instead
    even: tuple[bool, ...] = (True, True, True)  # whether it is even in each coordinate
    odd: tuple[int, ...] = ()  # the coordinates in which it is odd, by their index
    displacement: Axes = (0.0, 0.0, 0.0)
    spectrum: Any = None  # the Spectrum of the stationary state that it comes from, if any
    kicked: bool = False  # whether psi differs from that state
    z: Array | None = None  # of Flow(gaussians=N, ansatz=ansatz), if that is exactly psi
    ansatz: str = "ellipsoidal"
    components: tuple["Cloud", ...] = ()  # a mixture's, each of norm 1; then psi is only √n

    @property
    def geometry(self) -> Geometry:
        """The symmetry that psi has, but for a phase."""
        if self.components:
            return self.components[0].geometry & self.components[1].geometry
        radial = 3 if self.spherical else 2 * bool(self.axial or self.charge)
        even = (x or i < radial or i in self.odd for i, x in enumerate(self.even))
        return Geometry(radial, tuple(even))

    @property
    def r2(self) -> float:
        return sum(size**2 for size in self.rms)
