"""The line through the space of models that a scan follows."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bogolon.model import Model, part_names
from bogolon.problems.sectors import Sector
from bogolon.problems.settings import Settings

Values = NDArray[np.float64]


@dataclass(frozen=True)
class Line:
    """One branch of `model`, with one parameter left free. All its models have one symmetry.

    The parameter is a field of the model, or `aspect`, which is γz/γx at fixed γx and γy.
    A trap of several numbers keeps its shape as `trap` varies, and the value is its first.
    """

    model: Model
    parameter: str
    settings: Settings

    @cached_property
    def sectors(self) -> tuple[Sector, ...]:
        return self.settings.sectors(self.model)

    @cached_property
    def parts(self) -> tuple[str, ...]:
        """Of the energy, anywhere on the line."""
        return part_names([self.parameter, *(term.parameter for term in self.model.terms)])

    def at(self, value: float) -> Model:
        trap = self.model.trap
        changed: dict[str, Any] = {self.parameter: value}
        if self.parameter == "aspect" and isinstance(trap, tuple):
            changed = {"trap": (*trap[:-1], value * trap[0])}
        elif self.parameter == "trap" and isinstance(trap, tuple):
            changed = {"trap": tuple(value * (x / trap[0]) for x in trap)}
        return replace(self.model, **changed)

    def value(self, model: Model) -> float:
        """The inverse of `at`."""
        if self.parameter == "aspect":
            return model.axes[2] / model.axes[0]
        return model.axes[0] if self.parameter == "trap" else getattr(model, self.parameter)

    def towards_fold(self, values: Values) -> NDArray[np.intp]:
        """The order that ends at the collapse: at low a or aspect, in a strong trap."""
        return np.argsort(-values if self.parameter in ("a", "aspect") else values, kind="stable")
