"""What a file keeps of a potential that is a Python function: all but the function."""

from dataclasses import dataclass
from inspect import Parameter, Signature
from typing import Any, NoReturn

from bogolon.energy.geometry import Geometry
from bogolon.errors import InputError
from bogolon.model import Model

NOTE = "a Python function cannot be stored, so this model cannot be solved again without it"


@dataclass(frozen=True, repr=False)
class Unstored:
    """It takes the function's place in a loaded model, and refuses to be evaluated."""

    python_function: str  # its name
    arguments: tuple[str, ...]
    geometry: Geometry
    note: str = NOTE

    @classmethod
    def of(cls, model: Model) -> "Unstored":
        if isinstance(model.potential, cls):
            return model.potential
        arguments = model.external.arguments if model.external else ()
        return cls(function_name(model.potential), tuple(arguments), model.invariance)

    @property
    def __signature__(self) -> Signature:
        return Signature([Parameter(name, Parameter.KEYWORD_ONLY) for name in self.arguments])

    def __call__(self, *_: Any, **__: Any) -> NoReturn:
        raise InputError(
            f"the potential was the Python function {function_name(self)}, which no file can "
            "hold: put it back with dataclasses.replace(model, potential=…)"
        )

    def __repr__(self) -> str:
        return f"<the Python function {function_name(self)}, not stored>"


def function_name(function: Any) -> str:
    """Fit to print, even if it comes from a file."""
    function = getattr(function, "function", function)  # a physical model wraps it
    name = getattr(function, "python_function", getattr(function, "__name__", None))
    return "".join(x for x in str(name or type(function).__name__) if x.isalnum() or x == "_")[:60]


def holds_function(model: Model) -> bool:
    return any(callable(x.potential) for x in model.species)
