"""Stationary states and their spectra, the same for every method."""

import re
from dataclasses import dataclass, field
from typing import Any

from bogolon.errors import InputError
from bogolon.generated.terms import TERMS
from bogolon.model import STATED, Model
from bogolon.problems.sectors import Sector
from bogolon.problems.settings import Settings
from bogolon.results.functions import Function
from bogolon.results.on_demand import STATIONARY, offer_gaussians
from bogolon.results.parabola import radii
from bogolon.results.printable import Printable

OBSERVABLES = ("mu", "energy", "r_rms")  # of a state; the tolerance binds these
SHAPE = ("central_density", "peak_density", "core_radius")  # these only carry their errors


@dataclass(frozen=True)
class ComponentState:
    """One component's part of a mixture's state. Its ψ is normalised to its fraction."""

    mu: float  #: its chemical potential
    rms: tuple[float, ...]  #: the rms sizes of its own particles
    errors: dict[str, float]  #: absolute estimates, for mu and the largest of rms
    psi: Function | None = field(default=None, repr=False, compare=False)  #: its wave function


@dataclass(frozen=True)
class State:
    """A stationary state, normalised to 1. Each function is a sphere's `Profile`, or a `Field`."""

    mu: float  #: the chemical potential
    energy: float  #: the mean-field energy per particle
    r_rms: float  #: √⟨r²⟩
    parts: dict[str, float]  #: the energy, term by term
    errors: dict[str, float]  #: absolute estimates, by the names of these attributes
    #: The wave function, to be called at any points.
    psi: Function | None = field(default=None, repr=False, compare=False)
    #: The mean field of the 1/r attraction.
    phi: Function | None = field(default=None, repr=False, compare=False)
    rms: tuple[float, ...] = ()  #: √⟨x²⟩, √⟨y²⟩, √⟨z²⟩; if not given, those of a sphere
    central_density: float | None = None  #: |ψ|² at the origin
    peak_density: float | None = None  #: the largest |ψ|²
    core_radius: float | None = None  #: where a sphere's density is half the central one
    # What a stated potential and energy density add to the virial: they scale as no one power.
    stated_virial: float = 0.0
    #: A `ComponentState` for each part of a mixture, whose `mu` is their mean and `psi` is None.
    components: tuple[ComponentState, ...] | None = None

    def __post_init__(self) -> None:
        if not self.rms:
            object.__setattr__(self, "rms", (self.r_rms / 3**0.5,) * 3)

    @property
    def virial(self) -> float:
        """The residual of the virial theorem, 0 for an exact state."""
        volume = len(self.rms) / 3  # the only pair term in fewer dimensions is the contact one
        scaling = {t.name: t.scaling * (volume if t.bodies == 2 else 1) for t in TERMS + STATED}
        scaled = (scaling.get(name, float("nan")) * part for name, part in self.parts.items())
        return self.stated_virial - sum(scaled)


@dataclass(frozen=True, slots=True)
class Mode:
    """A Bogoliubov mode, δψ = u(r) Y_lm exp(-iωt) + v*(r) Y*_lm exp(iω*t), ω = omega + i growth.

    `kind` is gauge, translation or rotation (exactly 0), stable, unstable (omega = 0), or
    oscillatory-unstable. A stable mode has ∫(u² - v²) r² dr = 1, or -1 if it lowers the
    energy. That integral vanishes for the other kinds, which have ∫(|u|² + |v|²) r² dr = 1.

    Without spherical symmetry l is None, u and v hold their angles too, and the integrals
    run over all space.
    """

    l: int | None  #: the angular momentum, in a sphere
    n: int  #: its place in its sector, from 0
    omega: float  #: the angular frequency
    growth: float  #: the growth rate
    kind: str
    error: float  #: an absolute estimate, for omega and growth
    u: Function | None = field(default=None, repr=False, compare=False)
    v: Function | None = field(default=None, repr=False, compare=False)
    m: int | None = None  #: the angular momentum about z, in a round model
    parity: str | None = None  #: a sign for each reflection, such as "+" or "+-+"
    #: Where ω is a theorem's value (Kohn's, or a zero mode): the computed ω² less its square.
    theorem_defect: float | None = None
    #: In a mixture u and v are the first component's and these the second's; the norm is their sum.
    u2: Function | None = field(default=None, repr=False, compare=False)
    v2: Function | None = field(default=None, repr=False, compare=False)
    #: 2 ∫ δn1 δn2 / ∫ (δn1² + δn2²), each δn per particle: 1 is in phase, and -1 out of phase.
    in_phase: float | None = None

    @property
    def sector(self) -> Sector:
        return Sector(self.l, self.m, self.parity)


@dataclass(frozen=True, slots=True)
class Resonance:
    """A mode that a probe F excites. Its labels and n are those of `Spectrum.modes`.

    The strength is |∫ F ψ (u + v)|², summed over the m that have these labels, and over the modes
    of the sector that have this frequency. A free translation's is infinite.
    """

    l: int | None
    n: int
    omega: float
    strength: float
    share: float  #: of the f-sum rule: omega × strength over its total
    error: float  #: of omega: an absolute estimate, like the next
    strength_error: float
    m: int | None = None
    parity: str | None = None

    @property
    def sector(self) -> Sector:
        return Sector(self.l, self.m, self.parity)


@dataclass(frozen=True)
class SumRule:
    """Σ omega × strength over all modes is ∫ |∇F|² n / mass."""

    probe: str  #: F and its constants, in words
    total: float  #: that integral
    error: float
    listed: float  #: the share of it in `Spectrum.response`
    continuum: float  #: and that in a continuum, with the last of a Rydberg series
    component: int | None = None  #: of a mixture, if F acts on that alone
    dimension: tuple[float, ...] | None = None  #: of F, with units: powers of kg, m, s, K, A


@dataclass(frozen=True, slots=True)
class Stability:
    """The fastest growth of any mode, listed or not, and that mode's labels if it grows."""

    stable: bool  #: whether no mode grows
    growth: float  #: the fastest growth rate, or 0
    l: int | None = None
    m: int | None = None
    parity: str | None = None
    anomalous: bool | None = None  #: of a state with a node: whether a mode lowers its energy

    @classmethod
    def of(cls, growths: dict[Sector, float]) -> "Stability":
        """From the fastest growth in each sector that can be unstable."""
        fastest = max(growths, key=growths.__getitem__, default=None)
        if fastest is None or not growths[fastest]:
            return cls(True, 0.0)
        return cls(False, float(growths[fastest]), fastest.l, fastest.m, fastest.parity)

    @property
    def sector(self) -> Sector:
        return Sector(self.l, self.m, self.parity)


@dataclass(frozen=True, repr=False)
class Spectrum(Printable):
    """A state and its modes, ordered by sector, then n."""

    model: Model
    settings: Settings  #: the keywords that repeat it; `method` is the one that was used
    state: State  #: the stationary state
    modes: tuple[Mode, ...]  #: every listed mode; `band` picks those of one sector
    info: dict[str, Any]  #: how it was computed: numbers, strings and lists of them
    stability: Stability | None = None  #: None for a state alone, and in a file of format 1
    emission_threshold: float | None = None  #: the ω at which a continuum begins, if there is one
    angular_momentum: float | None = None  #: of a vortex: ⟨Lz⟩ per particle, in ħ
    critical_rotation: float | None = None  #: above this rate a vortex lowers the energy
    stabilising_rotation: float | None = None  #: at this rate its last anomalous mode passes 0
    response: tuple[Resonance, ...] | None = None  #: to a probe: 99% of its sum rule, by rising ω
    sum_rule: SumRule | None = None  #: of that probe

    def __post_init__(self) -> None:
        if self.model.symmetry == "spherical":
            offer_gaussians(self, STATIONARY)

    @property
    def thomas_fermi_radii(self) -> tuple[float, ...] | None:
        """√7 rms (√6 in a plane, √5 on a line), if the cloud is near an inverted parabola."""
        found = radii(self.model, self.state.rms, self.state.central_density)
        return None if found is None else tuple(found.tolist())

    def band(self, l: int | str) -> tuple[Mode, ...]:
        """The modes of one sector in order of n: of l, m, or a label such as "2+" or "+.-"."""
        sectors = self.settings.sectors(self.model)
        label = (
            l.replace("−", "-").replace(" ", "")
            if isinstance(l, str)
            else str(l).removesuffix(".0")
        )
        # A higher l or m than was asked for has no modes; any other label is a mistake.
        shapes = {re.sub(r"^-?\d+", "0", str(sector.key)) for sector in sectors}
        spelt_l = isinstance(l, str) and sectors[0].l is not None
        if spelt_l or re.sub(r"^-?\d+", "0", label) not in shapes:
            example = sectors[-1].key
            raise InputError(f"the modes of this model have labels such as {example!r}, not {l!r}")
        return tuple(mode for mode in self.modes if str(mode.sector.key) == label)

    def __repr__(self) -> str:
        return f"<Spectrum of {self.model!r}: mu = {self.state.mu:.9g}, {len(self.modes)} modes>"


@dataclass(frozen=True, repr=False)
class Critical(Printable):
    """The highest a at which a mode goes soft: the fold, or a roton. `model.a` is a_crit."""

    model: Model
    settings: Settings
    error: float  #: an absolute estimate for a_crit
    state: State  #: the state at a_crit
    info: dict[str, Any]  #: how it was computed
    soft_mode: Sector = Sector(l=0)  #: the labels of the mode that goes soft

    def __post_init__(self) -> None:
        if self.model.symmetry == "spherical":
            offer_gaussians(self, STATIONARY)

    @property
    def a_crit(self) -> float:
        """The critical scattering length."""
        return self.model.a

    def __repr__(self) -> str:
        return f"<Critical point {self.model!r}, soft at {self.soft_mode}>"
