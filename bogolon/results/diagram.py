"""The threshold of collapse along a line of models."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from math import nan

import numpy as np
from numpy.typing import NDArray

from bogolon.errors import BogolonError
from bogolon.model import Model
from bogolon.problems.line import Line, Values
from bogolon.problems.sectors import Sector
from bogolon.problems.settings import Settings
from bogolon.results.printable import Printable
from bogolon.results.rows import Missing, Outcome, Point
from bogolon.results.stationary import Critical, Spectrum


@dataclass(frozen=True, repr=False)
class StabilityDiagram(Printable):
    """A `Critical` for each value of the parameter, or a `Missing`."""

    model: Model  #: of the first point; its a has no meaning
    settings: Settings
    parameter: str  #: the name of what varies
    points: tuple[Critical | Missing, ...]  #: in the order of the values

    @property
    def line(self) -> Line:
        return Line(self.model, self.parameter, self.settings, critical=True)

    @property
    def values(self) -> Values:
        """The parameter at each point."""
        return np.array([self.line.value(point.model) for point in self.points])

    @property
    def a_crit(self) -> NDArray[np.float64]:
        """The critical scattering lengths; NaN where it was not found."""
        return np.array([getattr(point, "a_crit", nan) for point in self.points])

    @property
    def soft_modes(self) -> list[Sector | None]:
        """The labels of the mode that goes soft at each point."""
        return [getattr(point, "soft_mode", None) for point in self.points]

    @property
    def evaporates(self) -> bool:
        """Whether the states lie below a_crit: those of a droplet, which only attraction binds."""
        return self.line.fullest(self.values).evaporates

    @property
    def biconcave(self) -> NDArray[np.bool_]:
        """Whether the critical state's density peaks away from the centre."""
        return np.array([bool(getattr(p, "info", {}).get("biconcave")) for p in self.points])

    def __repr__(self) -> str:
        return f"<StabilityDiagram of {len(self.points)} points over {self.parameter}>"


def packed(found: Iterable[Critical | BogolonError]) -> Iterator[Outcome]:
    """Critical points as spectra without modes, so that a scan's workers and files carry them."""
    for point in found:
        if isinstance(point, Critical):
            threshold = [point.a_crit, point.error, point.soft_mode.labels]
            info = point.info | {"threshold": threshold}
            yield Spectrum(point.model, point.settings, point.state, (), info)
        else:
            yield point


def unpacked(point: Point) -> Critical | Missing:
    if isinstance(point, Missing):
        return point
    a_crit, error, labels = point.info.pop("threshold")
    model = point.model.changed(a=a_crit)
    return Critical(model, point.settings, error, point.state, point.info, Sector(**labels))
