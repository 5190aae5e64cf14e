"""A condensate in time, the same for every method."""

from dataclasses import dataclass, field
from functools import wraps
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bogolon.errors import InputError
from bogolon.model import Model
from bogolon.results.functions import Field, MovingField, measured
from bogolon.results.on_demand import IN_TIME, OnDemand, offer_gaussians
from bogolon.results.parabola import radii
from bogolon.results.printable import Printable
from bogolon.results.waves import GaussianWaves, PartialWaves
from bogolon.validation import integer

Reals = NDArray[np.float64]
T = TypeVar("T")

_LEFT_OUT = "`signals` and --json output leave ψ out: take it from the trajectory, or an --out file"


@dataclass(frozen=True, kw_only=True)
class EvolveSettings:
    """What was asked for. None leaves the choice to the program."""

    until: float
    samples: int
    method: str  # a result names the one that was used
    gaussians: int | None
    l_max: int | None
    tol: float
    start: str  # in words
    ansatz: str = "harmonic"
    absorb: bool = False  # whether matter may leave through the edge of the grid
    tilt: float = 0.0  # of the trap about y, in radians
    loss: float = 0.0  # i dψ/dt holds -i loss n² ψ
    drive: str = ""  # what is modulated, in words
    drive_for: float | None = None  # then a hold begins
    release_for: float = 0.0  # the flight that follows `until`

    @property
    def end(self) -> float:
        return self.until + self.release_for


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class ComponentMotion:
    """One component's part of a mixture's `Signals`. Its ψ is normalised to its fraction."""

    norm: Reals
    rms: Reals  #: [t, coordinate], of its own particles, like the centre
    centre: Reals
    fields: tuple[Field, ...] | None = field(default=None, repr=False)  #: ψ at the samples

    @property
    def sizes(self) -> Reals:
        """[t, axis]: the rms sizes about its own centre."""
        return np.sqrt(self.rms**2 - self.centre**2)

    def psi(self, points: ArrayLike, sample: int = -1) -> NDArray[np.complex128]:
        """As `Trajectory.psi`."""
        return self.wave_function(sample)(points)

    def wave_function(self, sample: int = -1) -> Field:
        """As `Trajectory.wave_function`."""
        if not self.fields:
            raise InputError(_LEFT_OUT)
        return self.fields[_index(sample, len(self.fields))]

    def __repr__(self) -> str:
        return f"<ComponentMotion at {len(self.norm)} times>"


def _index(sample: int, count: int) -> int:
    return integer(f"sample, an index into the {count} times,", sample, -count, count - 1)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Signals:
    """Observables at evenly spaced times. A file of format 1 lacks those from `rms` on.

    With an absorbing edge, means are over the matter within the radius info["window"].
    """

    t: Reals  #: the times
    r2: Reals  #: ⟨r²⟩
    multipole: Reals  #: Re⟨r^L Y_LM⟩
    norm: Reals  #: ∫|ψ|²
    energy: Reals  #: the mean-field energy
    rms: Reals | None = None  #: [t, coordinate]: √⟨x²⟩ and so on, per particle like the next two
    centre: Reals | None = None  #: [t, axis]: ⟨x⟩, ⟨y⟩, ⟨z⟩
    xz: Reals | None = None  #: ⟨xz⟩, which the scissors mode moves
    central_density: Reals | None = None  #: |ψ|² at the origin, or at a displaced cloud's centre
    lost: Reals | None = None  #: the part of the norm that is outside the window
    components: tuple[ComponentMotion, ...] = ()  #: of a mixture; the others are then of all of it
    error: Reals | None = None  #: as in `Trajectory`
    #: Those of its `schedules` that change with time, where this is its `fine`.
    driven: dict[str, Reals] = field(default_factory=dict, repr=False)

    @property
    def sizes(self) -> Reals:
        """[t, axis]: the rms sizes about the centre of mass."""
        if self.rms is None or self.centre is None:
            raise InputError("this trajectory comes from a file without sizes: compute it again")
        return np.sqrt(self.rms**2 - self.centre**2)

    @property
    def aspect_ratio(self) -> Reals:
        """The size along x over that along the last axis: z, or in a plane y."""
        return self.sizes[:, 0] / self.sizes[:, -1]

    @property
    def by_component(self) -> dict[str, Reals]:
        """A mixture's columns, as tables and files name them: norm1, size_x1, centre_z2, …"""
        found: dict[str, Reals] = {}
        for j, own in enumerate(self.components, 1):
            for name, values in {"size": own.sizes, "rms": own.rms, "centre": own.centre}.items():
                found |= {f"{name}_{x}{j}": y for x, y in zip("xyz", values.T, strict=False)}
            found[f"norm{j}"] = own.norm
        return found

    def __repr__(self) -> str:
        return f"<Signals at {len(self.t)} times up to {self.t[-1]:.6g}>"


def _taking_widths(cls: type[T]) -> type[T]:
    """`widths` stays a keyword, although the attribute is computed on demand."""
    plain = cls.__init__

    @wraps(plain)
    def init(self: Any, **given: Any) -> None:
        if "widths" in given:
            given["own_widths"] = given.pop("widths")
        plain(self, **given)

    cls.__init__ = init  # type: ignore[method-assign,assignment]
    return cls


@_taking_widths
@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Trajectory(Signals, Printable):
    """The observables and ψ at the samples that were asked for.

    The samples end early unless `status` is "completed": it is "collapsed" if the condensate
    collapsed, and "stalled" if the calculation broke down or used up its budget.
    """

    model: Model  #: before t = 0
    settings: EvolveSettings
    status: str
    collapse_time: float | None  #: None unless it collapsed
    collapse_sizes: tuple[float, ...] | None = None  #: `sizes` at info["followed_until"]
    error: Reals = field()  #: the largest so far, as |error| / max(1, |value|); NaN if unknown
    a: Reals  #: the scattering length at each sample
    trap: Reals  #: [t], or [t, axis] without spherical symmetry
    parameters: dict[str, Reals] = field(default_factory=dict)  #: a_dd, lhy, quenched constants
    multipole_lm: tuple[int, int]  #: the L and M of `multipole`
    channels: tuple[tuple[int, int], ...]  #: of ψ = Σ R(r) Y_lm, from (0, 0); () for no such sum
    info: dict[str, Any]  #: how it was computed: numbers, strings and lists of them
    fine: Signals | None = field(default=None, repr=False)  #: `signals`, if those are closer
    moments: NDArray[np.complex128] | None = field(default=None, repr=False)  #: ⟨r^l Y_lm⟩
    #: Variational: R = r^l Σ_k amplitudes[t, channel, k] exp(-own_widths[t, k] r²).
    #: Finite differences: R(r[j]) = amplitudes[t, channel, j].
    amplitudes: NDArray[np.complex128] | None = field(default=None, repr=False)
    own_widths: NDArray[np.complex128] | None = field(
        default=None, repr=False, metadata={"key": "widths"}
    )
    r: Reals | None = field(default=None, repr=False)
    fields: tuple[Field, ...] | None = field(default=None, repr=False)  #: ψ, for any other basis
    #: [t, 7]: R, P and S, if the above describe φ in ψ = φ(r - R) exp(iP·(r - R) + iS).
    path: Reals | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        offer_gaussians(self, IN_TIME)

    @property
    def converged(self) -> bool:
        """Whether every sample meets the tolerance."""
        return self.status != "stalled" and bool((self.error <= self.settings.tol).all())

    @property
    def release_time(self) -> float | None:
        """When the trap and the potential were switched off for a flight, if they were."""
        return self.settings.until if self.settings.release_for else None

    @property
    def thomas_fermi_radii(self) -> Reals | None:
        """[t, axis], as for a `Spectrum`. NaN at a time when the cloud is no parabola."""
        if self.central_density is None or self.settings.tilt or self.settings.loss:
            return None
        return radii(self.model, self.sizes, self.central_density / self.norm)

    @property
    def signals(self) -> Signals:
        """The observables at times close enough to show the motion, for plots and analysis."""
        return self.fine or self

    @property
    def schedules(self) -> dict[str, Reals]:
        """Each parameter from t = 0 on, [t] or [t, axis]. Of a mixture, no trap that stays."""
        trap = {} if "own_traps" in self.info else {"trap": self.trap}
        return ({} if self.components else {"a": self.a}) | self.parameters | trap

    @property
    def widths(self) -> NDArray[np.complex128] | None:
        """[t, k], of spherical Gaussians. Like `z`, they may be computed on demand."""
        if isinstance(self.info, OnDemand) and self.channels:
            return self.info.by_gaussians.widths
        return self.own_widths

    @property
    def z(self) -> NDArray[np.complex128]:
        """[t, parameter], as `Flow` takes it for this ansatz and these channels.

        If the program chose the grid, this repeats the run by Gaussians, once, with a warning.
        """
        if self.path is not None:
            raise InputError("only general Gaussians hold a displacement in z: ansatz='general'")
        if isinstance(self.info, OnDemand):
            return self.info.by_gaussians.z
        if self.fields and hasattr(self.fields[0], "z"):
            return np.array([psi.z for psi in self.fields])  # type: ignore[attr-defined]
        if self.widths is None or self.amplitudes is None:
            raise InputError("z belongs to the Gaussian ansatz: use method='variational', or psi")
        scale = self.amplitudes[:, 0] / np.sqrt(4 * np.pi)
        scale = np.where(scale == 0, 1e-100, scale)  # γ is finite even for an empty Gaussian
        gamma = -np.log(abs(scale)) - 1j * np.unwrap(np.angle(scale), axis=0)
        d = (self.amplitudes[:, 1:] / scale[:, None]).transpose(0, 2, 1)
        return np.hstack([gamma, self.widths, d.reshape(len(d), -1)])

    def psi(self, points: ArrayLike, sample: int = -1) -> NDArray[np.complex128]:
        """ψ at time t[sample], at Cartesian points of shape (…, dimensions)."""
        return self.wave_function(sample)(points)

    def wave_function(self, sample: int = -1) -> Field:
        """The same as a function, which `evolve` takes as its `psi`."""
        if self.components:
            raise InputError("a mixture has a ψ for each component: take it from components[j]")
        sample = _index(sample, len(self.t))
        if self.fields:
            psi = self.fields[sample]
        elif self.r is not None and self.amplitudes is not None:
            psi = PartialWaves(self.channels, self.r, self.amplitudes[sample])
        elif self.own_widths is not None and self.amplitudes is not None:
            psi = GaussianWaves(self.channels, self.own_widths[sample], self.amplitudes[sample])
        else:
            raise InputError(_LEFT_OUT)
        if self.path is not None:
            psi = MovingField(psi, self.path[sample])
        return measured(psi, self.model)

    def __repr__(self) -> str:
        N, end = self.settings.gaussians, self.collapse_time or self.t[-1]
        method = f"the ansatz of {N} Gaussian{'s' * (N > 1)}" if N else self.settings.method
        return f"<Trajectory from {self.model!r} by {method}: {self.status} at t = {end:.6g}>"
