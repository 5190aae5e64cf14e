"""Spectra along a line in parameter space, held as one compact table."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import index as as_index
from types import SimpleNamespace
from typing import Any, SupportsIndex, overload

import numpy as np
from numpy.typing import NDArray

from bogolon.model import Model
from bogolon.problems.line import Line
from bogolon.problems.sectors import Sector
from bogolon.problems.settings import Settings
from bogolon.results.functions import with_length
from bogolon.results.printable import Printable
from bogolon.results.rows import BRANCHES, KINDS, STATUSES, Point, distinct, point_of
from bogolon.results.stationary import ComponentState, Critical

ORDER = ("droplets", "contrast", "superfluid_fraction", "jumped")  # keys of a crystal's `info`


def _column(name: str, doc: str) -> property:
    return property(lambda scan: scan.table[name], doc=doc)


def _labels(name: str, labels: tuple[str, ...], doc: str) -> property:
    return property(lambda scan: np.array(labels)[scan.table[name]], doc=doc)


@dataclass(frozen=True, eq=False, repr=False)
class Scan(Printable):
    """A sequence of points, each a `Spectrum` or `Missing`, and the same numbers as arrays.

    The arrays are indexed [point] or [point, sector, n], and hold NaN where there is no value.
    """

    model: Model  #: that of the first point
    settings: Settings  #: `branch` is the first one; `method` is auto if several were used
    parameter: str  #: the name of what varies
    table: NDArray[np.void] = field(repr=False)
    notes: list[dict[str, Any]] = field(repr=False)
    fold: Critical | None = None  #: where the state stops being stable, if the scan got there

    def __post_init__(self) -> None:
        object.__setattr__(self, "fold", self.fold and with_length(self.fold))

    values = _column("value", "The parameter at each point.")
    mu = _column("mu", "The chemical potential.")
    energy = _column("energy", "The mean-field energy.")
    r_rms = _column("r_rms", "√⟨r²⟩.")
    rms = property(
        lambda scan: scan.table["rms"][:, : scan.model.dimensions],
        doc="√⟨x²⟩, √⟨y²⟩ and √⟨z²⟩, [point, axis].",
    )
    central_density = property(lambda scan: scan.table["shape"][:, 0], doc="|ψ(0)|².")
    peak_density = property(lambda scan: scan.table["shape"][:, 1], doc="The largest |ψ|².")
    core_radius = property(lambda scan: scan.table["shape"][:, 2], doc="Of a sphere, else NaN.")
    fastest_growth = _column("fastest_growth", "Of any mode, listed or not; 0 if it is stable.")
    emission_threshold = _column("emission_threshold", "The ω at which a continuum begins.")
    omega = _column("omega", "The frequencies, [point, sector, n].")
    growth = _column("growth", "The growth rates, [point, sector, n].")
    error = _column("error", "The modes' error estimates, [point, sector, n].")
    in_phase = _column("mode_in_phase", "Of a mixture's modes, [point, sector, n].")
    kind = _labels("kind", KINDS, "The modes' kinds, [point, sector, n].")
    branch = _labels("branch", BRANCHES, "ground or excited.")
    status = _labels("status", STATUSES, "ok, no-state or not-converged.")

    @property
    def order(self) -> dict[str, NDArray[np.float64]]:
        """Of a crystal: droplets, contrast, superfluid_fraction and jumped, if a point has them."""
        known = {key for note in distinct(self.notes)[0] for key in note}
        keys = (key for key in ORDER if key in known)
        return {key: np.array([x.get(key, np.nan) for x in self.notes], float) for key in keys}

    @property
    def components(self) -> tuple[Any, ...] | None:
        """Of a mixture: each one's `mu` [point], `rms` [point, axis] and `errors`."""
        if not self.model.mixed:
            return None
        gap = ComponentState(np.nan, (np.nan,) * self.model.dimensions, {})
        pairs = (note.get("fields", {}).get("components", (gap, gap)) for note in self.notes)
        return tuple(
            SimpleNamespace(
                mu=np.array([x.mu for x in each]),
                rms=np.array([x.rms for x in each]),
                errors={
                    k: np.array([x.errors.get(k, np.nan) for x in each]) for k in ("mu", "rms")
                },
            )
            for each in zip(*pairs, strict=True)
        )

    @cached_property
    def line(self) -> Line:
        return Line(self.model, self.parameter, self.settings)

    @property
    def sectors(self) -> tuple[Sector, ...]:
        """What the arrays' second axis runs over. For a sphere its index is l."""
        return self.line.sectors

    def __len__(self) -> int:
        return len(self.table)

    def __iter__(self) -> Iterator[Point]:
        return (self[index] for index in range(len(self)))

    @overload
    def __getitem__(self, index: SupportsIndex) -> Point: ...
    @overload
    def __getitem__(self, index: slice) -> "Scan": ...
    def __getitem__(self, index: SupportsIndex | slice) -> "Point | Scan":
        if isinstance(index, slice):
            table = self.table[index]
            model = self.line.at(table["value"][0].item()) if len(table) else self.model
            return replace(self, model=model, table=table, notes=self.notes[index])
        return point_of(self.line, self.table[as_index(index)], self.notes[index])

    def __repr__(self) -> str:
        return f"<Scan of {len(self)} points over {self.parameter}, from {self.model!r}>"
