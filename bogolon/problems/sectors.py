"""The symmetry sectors by which modes are labelled."""

from dataclasses import dataclass
from itertools import product

from bogolon.energy.geometry import Geometry

Channel = tuple[int, int]  # (l, m) of a spherical harmonic

PARITIES = tuple(map("".join, product("+-", repeat=3)))  # in x, y and z


@dataclass(frozen=True, slots=True)
class Sector:
    """l for a sphere; m about an axis; and a sign, or "." for none, for each other axis.

    Only about a vortex is m ever negative.
    """

    l: int | None = None
    m: int | None = None
    parity: str | None = None

    @property
    def key(self) -> int | str:
        """What `Spectrum.band` takes: l, or a string such as "2+" or "+-+"."""
        if self.l is not None:
            return self.l
        return f"{'' if self.m is None else self.m}{self.parity or ''}"

    @property
    def labels(self) -> dict[str, int | str]:
        found = {"l": self.l, "m": self.m, "parity": self.parity}
        return {name: label for name, label in found.items() if label is not None}

    def __str__(self) -> str:
        return ", ".join(f"{name} = {label}" for name, label in self.labels.items())


def sectors(geometry: Geometry, l_max: int, m_max: int, signed: bool = False) -> tuple[Sector, ...]:
    """Those that a spectrum lists, in its order. The first is the state's own."""
    if geometry.radial == 3:
        return tuple(Sector(l=l) for l in range(l_max + 1))
    signs = ("+-" if even else "." for even in geometry.even[geometry.radial :])
    parities = ["".join(x) or None for x in product(*signs)]
    turns = sorted(range(-m_max * signed, m_max + 1), key=abs) if geometry.radial else [None]
    return tuple(Sector(m=m, parity=parity) for m in turns for parity in parities)
