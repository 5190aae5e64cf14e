"""Which kernel: the one description that the generator, the cache and setup.py share."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass

from bogolon.energy.pieces import BUILT_IN, Form
from bogolon.errors import InputError
from bogolon.problems.sectors import Channel
from bogolon.problems.settings import CHOICES
from bogolon.validation import choice, integer

PRECISIONS = ("float64", "double-double")
HIGHEST_L = 40
MOST_CHANNELS = 168  # every m up to l = 12; the table of Gaunt coefficients grows as l⁵


def all_channels(l_max: int) -> tuple[Channel, ...]:
    return tuple((l, m) for l in range(1, l_max + 1) for m in range(-l, l + 1))


def axial_channels(l_max: int) -> tuple[Channel, ...]:
    return tuple((l, 0) for l in range(1, l_max + 1))


@dataclass(frozen=True)
class KernelSpec:
    """A `flow` kernel gives K, h and ż for its channels.

    A `radial` or `radial_complex` one gives the integrals about a spherical state, for any l.
    `ellipsoidal` and `general` give K, h and ż of those ansätze, and `ellipsoidal_blocks` the
    integrals about their stationary states, in every sector.
    """

    kind: str
    precision: str = "float64"
    channels: tuple[Channel, ...] = ()  # ascending, without (0, 0)
    form: Form = BUILT_IN  # of a user's terms, which the spherical kinds can hold

    @property
    def l_max(self) -> int:
        return max((l for l, _ in self.channels), default=0)

    @property
    def name(self) -> str:
        """The module's name."""
        if self.kind != "flow":
            shape = ""
        elif self.channels == all_channels(self.l_max):
            shape = f"_l{self.l_max}"
        elif self.channels == axial_channels(self.l_max):
            shape = f"_l{self.l_max}_axial"
        else:
            shape = f"_l{self.l_max}_{_digest(self.channels)}"
        if self.form != BUILT_IN:
            shape += f"_stated_{_digest(self.form)}"
        return self.kind + shape + {"float64": "", "double-double": "_dd"}[self.precision]

    @property
    def sample(self) -> str:
        """The name of the file with its self-test, which both precisions share."""
        return self.name.removesuffix("_dd") + ".json"


def _digest(what: object) -> str:
    return hashlib.sha256(repr(what).encode()).hexdigest()[:12]


def flow_spec(
    l_max: int,
    channels: Iterable[Channel] | None = None,
    precision: str = "float64",
    ansatz: str = "harmonic",
) -> KernelSpec:
    """The flow kernel for a user's request: every (l, m) up to l_max, or the given ones."""
    l_max = integer("l_max", l_max, 0, HIGHEST_L)
    if (ansatz := choice("ansatz", ansatz, CHOICES["ansatz"])) != "harmonic":
        if l_max or channels is not None:
            raise InputError(f"{ansatz} Gaussians have no l_max and no channels: leave those out")
        return KernelSpec(ansatz, choice("precision", precision, PRECISIONS))
    try:
        pairs = [(l, m) for l, m in (all_channels(l_max) if channels is None else channels)]
    except (TypeError, ValueError):
        raise InputError(f"channels must be pairs (l, m), not {channels!r}") from None
    chosen = {(integer("a channel's l", l, 0, l_max), integer("its m", m, -l, l)) for l, m in pairs}
    chosen.discard((0, 0))  # always present
    if len(chosen) > MOST_CHANNELS:
        raise InputError(
            f"a flow kernel holds at most {MOST_CHANNELS} channels (every m up to l_max = 12), not "
            f"{len(chosen)}: lower l_max, or choose a subset of channels such as m = 0"
        )
    return KernelSpec("flow", choice("precision", precision, PRECISIONS), tuple(sorted(chosen)))


SHIPPED = (
    *(KernelSpec(kind, p) for kind in ("radial", "radial_complex") for p in PRECISIONS),
    *(KernelSpec("flow", "float64", all_channels(l)) for l in range(4)),
    *(KernelSpec("flow", "float64", axial_channels(l)) for l in (2, 4, 6)),
    *(KernelSpec("flow", "double-double", axial_channels(l)) for l in (0, 3, 6)),
    *(KernelSpec(kind, p) for kind in ("ellipsoidal", "general") for p in PRECISIONS),
    *(KernelSpec("ellipsoidal_blocks", p) for p in PRECISIONS),
)


def suited(channels: tuple[Channel, ...], precision: str, form: Form) -> KernelSpec:
    """The smallest shipped flow kernel that holds these channels, or else their own.

    Spare channels that stay empty change nothing but the cost. Double-double is used only
    briefly, so there any shipped kernel is cheaper than compiling one.
    """
    wanted = KernelSpec("flow", precision, channels, form)
    ready = [
        spec
        for spec in SHIPPED
        if (spec.kind, spec.precision, spec.form) == ("flow", precision, form)
        and set(channels) <= set(spec.channels)
        and (precision != "float64" or spec.l_max <= wanted.l_max + 1)
    ]
    return min(ready, key=lambda spec: len(spec.channels), default=wanted)
