"""The line through the space of models that a scan follows."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bogolon.errors import InputError
from bogolon.generated.terms import PARAMETERS
from bogolon.mixture import LENGTHS, Mixture
from bogolon.model import Model, part_names
from bogolon.problems.sectors import Sector
from bogolon.problems.settings import Settings, settings_for
from bogolon.units.scales import ATOMS, PhysicalModel

MOST_POINTS = 1_000_000
DERIVED = ("trap", "aspect", "atoms", "total_mass")  # what else varies than a number of the model

Values = NDArray[np.float64]


@dataclass(frozen=True)
class Line:
    """One branch of `model`, with one parameter left free. All its models have one symmetry.

    The parameter is a field of the model, one of its constants, `aspect` (the last γ over the
    first, at fixed others), or the `atoms` of a physical model. A trap of several numbers keeps its
    shape as `trap`, its first, varies.
    """

    model: Model
    parameter: str
    settings: Settings
    critical: bool = False  # whether each point is the critical one, and not a spectrum

    @classmethod
    def through(cls, model: Model, parameter: str, arguments: Mapping[str, Any]) -> "Line":
        """With the settings among a function's arguments, and the lowest symmetry on the way."""
        if isinstance(model, Mixture) and parameter not in model.constants:
            require_parameter(model, parameter := model.vary if parameter == "a" else parameter)
            if parameter != "atoms":
                return cls(model, parameter, settings_for(model, arguments))
        if parameter == "aspect" and model.dimensions == 1:
            raise InputError("a trap in one dimension has no aspect ratio: scan the trap")
        if parameter == "a_dd" and model.dimensions < 3:
            raise InputError("dipoles need three dimensions")
        if parameter in ("a_dd", "aspect") and isinstance(model.trap, float):
            model = replace(model, trap=(model.trap,) * 2)
        if parameter not in (*PARAMETERS, *DERIVED) or (parameter, model.dimensions) == (
            "aspect",
            2,
        ):
            model = replace(model, varied=tuple(dict.fromkeys([*model.varied, parameter])))
        if parameter == "a_dd" and model.dipole_angle:
            model = replace(model, varied=(*model.varied, parameter))
        if parameter in ("aspect", "trap") and isinstance(model.trap, tuple) and not model.trap[0]:
            raise InputError(f"a scan of the {parameter} needs a trap along x: give --trap G")
        if parameter == "atoms" and not isinstance(model, PhysicalModel):
            raise InputError("a scan of the size needs a model in physical units: give --mass")
        if isinstance(model, PhysicalModel) and parameter in (ATOMS, "m"):
            raise InputError(
                f"{parameter} describes the particles: scan atoms, or another constant"
            )
        return cls(model, parameter, settings_for(model, arguments))

    @cached_property
    def constant(self) -> bool:
        """Whether what varies is a constant of the user's expressions."""
        return self.parameter not in parameters(self.model)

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
        if self.constant:
            changed = {"constants": {**self.model.constants, **changed}}
        elif self.parameter == "aspect" and isinstance(trap, tuple):
            changed = {"trap": (*trap[:-1], value * trap[0])}
        elif self.parameter == "trap" and isinstance(trap, tuple):
            if value == 0:
                raise InputError(
                    "a trap of several numbers has no shape at 0: leave that value out"
                )
            changed = {"trap": tuple(value * (x / trap[0]) for x in trap)}
        return self.model.changed(**changed)

    def require_alike(self, model: Model) -> None:
        if model.geometry != self.model.geometry:
            raise InputError(
                f"the symmetry at {self.parameter} = {self.value(model):g} is not that at "
                f"{self.value(self.model):g}, and a scan has one set of labels: split the range"
            )

    def fullest(self, values: Values) -> Model:
        """A model with every term of the line, near these values: one may vanish at 0."""
        return self.at(values[abs(values).argmax()].item() or float(not self.constant))

    def value(self, model: Model) -> float:
        """The inverse of `at`."""
        if isinstance(model, PhysicalModel) and self.parameter == "atoms":
            return model.units.particles
        if self.constant:
            return model.constants[self.parameter]
        if self.parameter == "aspect":
            return model.axes[-1] / model.axes[0]
        return model.axes[0] if self.parameter == "trap" else getattr(model, self.parameter)

    def hysteretic(self, values: Values) -> bool:
        """Whether a point depends on the way to it, so that the values must keep their order."""
        followed = not (self.critical or self.settings.gaussians) and len(values)
        if followed and isinstance(self.model, Mixture):
            return any(self.at(float(end)).competing for end in (values.min(), values.max()))
        return bool(followed and self.fullest(values).competing)

    def towards_fold(self, values: Values) -> NDArray[np.intp]:
        """The order that ends at the collapse: at low a or aspect, or at more of anything else."""
        if self.hysteretic(values):
            return np.arange(len(values))
        falling = not self.constant and self.parameter in ("a", "aspect", *LENGTHS)
        return np.argsort(-values if falling else values, kind="stable")


def parameters(model: Model | type[Model]) -> tuple[str, ...]:
    """What a scan can vary, beside the constants."""
    if isinstance(model, Mixture):
        return (*LENGTHS, "atoms")
    return (*(field.name for field in fields(model) if field.type is float), *DERIVED)


def require_parameter(model: Model, name: object) -> None:
    """That the name means one thing to a scan."""
    known = (*parameters(model), *model.constants)
    if name not in known:
        raise InputError(f"a scan varies one of {', '.join(known)}, and not {name!r:.40}")
    if name in model.constants and name in (*parameters(model), *(f.name for f in fields(model))):
        raise InputError(
            f"{name} names both a constant and a part of the model: rename the constant to scan it"
        )
