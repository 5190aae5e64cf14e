"""The line through the space of models that a scan follows."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bogolon.errors import InputError
from bogolon.model import Model, part_names
from bogolon.problems.sectors import Sector
from bogolon.problems.settings import Settings, settings_for
from bogolon.units.scales import PhysicalModel

MOST_POINTS = 1_000_000

Values = NDArray[np.float64]


@dataclass(frozen=True)
class Line:
    """One branch of `model`, with one parameter left free. All its models have one symmetry.

    The parameter is a field of the model, `aspect` (γz/γx at fixed γx and γy), or the `atoms` of a
    physical model. A trap of several numbers keeps its shape as `trap`, its first, varies.
    """

    model: Model
    parameter: str
    settings: Settings
    critical: bool = False  # whether each point is the critical one, and not a spectrum

    @classmethod
    def through(cls, model: Model, parameter: str, arguments: Mapping[str, Any]) -> "Line":
        """With the settings among a function's arguments, and the lowest symmetry on the way."""
        if parameter in ("a_dd", "aspect") and isinstance(model.trap, float):
            model = replace(model, trap=(model.trap,) * 2)
        if parameter in ("aspect", "trap") and isinstance(model.trap, tuple) and not model.trap[0]:
            raise InputError(f"a scan of the {parameter} needs a trap along x: give --trap G")
        if parameter == "atoms" and not isinstance(model, PhysicalModel):
            raise InputError("a scan of the size needs a model in physical units: give --mass")
        return cls(model, parameter, settings_for(model, arguments))

    @cached_property
    def sectors(self) -> tuple[Sector, ...]:
        return () if self.critical else self.settings.sectors(self.model)

    @cached_property
    def parts(self) -> tuple[str, ...]:
        """Of the energy, anywhere on the line."""
        return part_names([self.parameter, *(term.parameter for term in self.model.terms)])

    def at(self, value: float) -> Model:
        if isinstance(self.model, PhysicalModel) and self.parameter == "atoms":
            return self.model.with_particles(value)
        trap = self.model.trap
        changed: dict[str, Any] = {self.parameter: value}
        if self.parameter == "aspect" and isinstance(trap, tuple):
            changed = {"trap": (*trap[:-1], value * trap[0])}
        elif self.parameter == "trap" and isinstance(trap, tuple):
            if value == 0:
                raise InputError(
                    "a trap of several numbers has no shape at 0: leave that value out"
                )
            changed = {"trap": tuple(value * (x / trap[0]) for x in trap)}
        return self.model.changed(**changed)

    def value(self, model: Model) -> float:
        """The inverse of `at`."""
        if isinstance(model, PhysicalModel) and self.parameter == "atoms":
            return model.units.particles
        if self.parameter == "aspect":
            return model.axes[2] / model.axes[0]
        return model.axes[0] if self.parameter == "trap" else getattr(model, self.parameter)

    def towards_fold(self, values: Values) -> NDArray[np.intp]:
        """The order that ends at the collapse: at low a or aspect, or at more of anything else."""
        return np.argsort(-values if self.parameter in ("a", "aspect") else values, kind="stable")
