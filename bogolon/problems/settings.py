"""What to compute for a model, and how: the checked options of a stationary calculation."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

from bogolon.errors import InputError, NoStateError
from bogolon.mixture import Mixture
from bogolon.model import Model, require_model
from bogolon.problems.sectors import Sector, sectors
from bogolon.validation import choice, integer, number

CHOICES = {
    "branch": ("ground", "excited"),
    "method": ("auto", "variational", "fd", "thomas-fermi"),
    "ansatz": ("harmonic", "ellipsoidal", "general"),
    "jacobian": ("exact", "finite-difference"),
    "precision": ("auto", "float64", "double-double"),
    "scheme": ("high-order", "paper"),
}
RANGES = {"nodes": (0, 8), "l_max": (0, 40), "m_max": (0, 40), "modes": (0, 60)}
# The options that belong to one method, and so name it.
OWNERS = {"nodes": "fd", "scheme": "fd"}
OWNERS |= dict.fromkeys(("gaussians", "ansatz", "jacobian", "precision"), "variational")
MOST_GAUSSIANS = 32
TOLERANCES = (1e-13, 1e-1)

log = logging.getLogger("bogolon")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The keyword arguments of `spectrum`, `critical` and `scan`."""

    branch: str = "ground"
    nodes: int = 0
    l_max: int = 3
    m_max: int = 3
    modes: int = 4  # for each sector, zero modes included
    method: str = "auto"  # a result names the one that was used
    gaussians: int | None = None  # None: choose a basis and converge
    ansatz: str = "harmonic"
    jacobian: str = "exact"
    precision: str = "auto"
    scheme: str = "high-order"
    tol: float = 1e-7  # bounds |error| / max(1, |value|)

    def __post_init__(self) -> None:
        checked: dict[str, object] = {"tol": number("tol", self.tol, *TOLERANCES)}
        for name, choices in CHOICES.items():
            checked[name] = choice(name, getattr(self, name), choices)
        for name, limits in RANGES.items():
            checked[name] = integer(name, getattr(self, name), *limits)
        if self.gaussians is not None:
            checked["gaussians"] = integer("gaussians", self.gaussians, 1, MOST_GAUSSIANS)
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        self._settle_method()

    def _settle_method(self) -> None:
        because = ""
        for name, owner in OWNERS.items():
            if getattr(self, name) != getattr(Settings, name):
                if self.method == "auto":
                    object.__setattr__(self, "method", owner)
                    because = f", and --{name} needs --method {owner}: give only one of them"
                elif self.method != owner:
                    raise InputError(f"--{name} needs --method {owner}{because}")
        for name in ("jacobian", "ansatz"):
            if (value := getattr(self, name)) != getattr(Settings, name) and not self.gaussians:
                raise InputError(f"--{name} {value} needs a fixed ansatz: add --gaussians N")

    def sectors(self, model: Model) -> tuple[Sector, ...]:
        """Those that are listed for this model."""
        return sectors(model.geometry, self.l_max, self.m_max, bool(model.charge))


def is_whole(arguments: Mapping[str, Any]) -> bool:
    """Whether they are a result's `asdict(settings)`, which has both limits whatever the model."""
    return arguments.get("l_max") is not None and arguments.get("m_max") is not None


def with_broken(model: Model, broken: Sequence[str]) -> Model:
    """The model of a call whose keyword `broken` is this."""
    require_model(model)
    found = replace(model, broken=broken) if broken else model
    if model.broken not in ((), found.broken):
        raise InputError(f"the model has broken={model.broken}, and the call another: give one")
    return found


def settings_for(model: Model, arguments: Mapping[str, Any]) -> Settings:
    """The settings among a function's arguments. An l_max or m_max of None is the default."""
    require_model(model)
    options = {f.name: arguments[f.name] for f in fields(Settings) if f.name in arguments}
    limit = {3: "l_max", 2: "m_max"}.get(model.geometry.radial)
    whole = is_whole(options)
    for name in ("l_max", "m_max"):
        if options.get(name) is None:
            options.pop(name, None)
        elif name != limit and whole and options[name] == getattr(Settings, name):
            log.info("--%s-max is not used for a %s model", name[0], model.symmetry)
        elif name != limit:
            remedy = {
                3: "use --l-max, or give the trap as two numbers",
                2: "use --m-max",
                0: "all parities are listed, so leave it out",
            }[model.geometry.radial]
            raise InputError(
                f"--{name[0]}-max does not label the modes of a {model.symmetry} model: {remedy}"
            )
    settings = Settings(**options)
    for name in ("nodes", "scheme", "gaussians") if isinstance(model, Mixture) else ():
        if getattr(settings, name) != getattr(Settings, name):
            raise InputError(f"--{name} does not serve mixtures: leave it out")
    if limit in options and options[limit] > 2 and settings.ansatz != "harmonic":
        log.warning(
            "%s Gaussians have no mode with %s above 2, so none is listed. For --%s-max %d, "
            "leave --ansatz out",
            *(settings.ansatz, limit[0], limit[0], options[limit]),
        )
    return settings


def require_branch(model: Model, branch: str) -> None:
    """Refuse the one kind of request that has no state whatever the method."""
    if isinstance(model, Mixture):
        if branch == "excited" and not model.attracts:
            raise NoStateError(
                "there is no excited branch: it is the barrier against collapse, and in this "
                "mixture the repulsion outweighs any attraction. Choose --branch ground"
            )
    elif branch == "excited" and model.a >= 0 and not (model.a_dd or model.local):
        raise NoStateError(
            f"there is no excited branch at a = {model.a:g}: it is the barrier against collapse, "
            "and shrinks to a point as a rises to 0. Choose a < 0, or --branch ground"
        )


class BelowFold(NoStateError):
    """A model past the fold. It keeps the numbers, so that a driver can say them in units."""

    def __init__(self, model: Model, a_crit: float, of: str = "", unit: float = 0.0) -> None:
        super().__init__(model, a_crit, of, unit)
        self.unit = unit  # of a_crit's last digit, if it was located only roughly
        self.model, self.a_crit, self.of = model, a_crit, of  # `of` names the ansatz
        self.name = getattr(model, "vary", "a")

    def __str__(self) -> str:
        return (
            f"no stationary state at {self.name} = {self.model.a:.11g}: the condensate collapses "
            f"below the critical value a_crit = {self.a_crit:.11g}{self.of}. "
            f"Choose a larger {self.name}"
        ) + beyond_mean_field(self.model)


def beyond_mean_field(model: Model) -> str:
    """What may stop the collapse of a dipolar gas, as the end of a message."""
    if not model.a_dd or model.lhy or model.a < 0:
        return ""
    flag = "--quantum-fluctuations" if hasattr(model, "units") else "--lhy"
    return f". Beyond the mean field it may form a droplet: add {flag}"


class Evaporates(BelowFold):
    """A droplet past its fold, which lies at a higher a."""

    def __str__(self) -> str:
        return (
            f"no stationary state at {self.name} = {self.model.a:.11g}: the droplet evaporates "
            f"above the critical value a_crit = {self.a_crit:.11g}{self.of}. "
            f"Choose a smaller {self.name}, or a trap"
        )
