"""The models that the radial equations describe."""

from bogolon.errors import InputError
from bogolon.model import Model, require_model, require_terms

TERMS = ("kinetic", "trap", "contact", "monopolar")


def require_radial(model: Model, solver: str) -> None:
    require_model(model)
    require_terms(model, TERMS, solver, "use bogolon.spectrum")
    if len(set(model.axes)) > 1:
        raise InputError(f"{solver} needs a spherical trap, not {model.trap}: use bogolon.spectrum")
