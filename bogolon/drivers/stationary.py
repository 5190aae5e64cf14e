"""Stationary calculations by either method."""

from typing import Any

from bogolon.drivers import solvers
from bogolon.errors import InputError
from bogolon.model import Model, require_model
from bogolon.problems.settings import require_branch, settings_for
from bogolon.results.comparison import Comparison
from bogolon.results.stationary import Critical, Spectrum


def spectrum(model: Model, **options: Any) -> Spectrum:
    """A stationary state and its modes. The options are the fields of `Settings`."""
    require_model(model)
    settings = settings_for(model, **options)
    require_branch(model, settings.branch)
    return solvers.spectrum(model, settings)


def critical(model: Model, **options: Any) -> Critical:
    """The a below which the condensate collapses; `model.a` is ignored."""
    require_model(model)
    settings = settings_for(model, **options)
    return solvers.critical(model, settings)


def compare(model: Model, **options: Any) -> Comparison:
    """The variational spectrum beside the finite-difference one; the options are the former's."""
    require_model(model)
    settings = settings_for(model, **options)
    if settings.method not in ("auto", "variational"):
        raise InputError("a comparison runs both methods: leave --method out")
    shared = {x: options[x] for x in ("branch", "l_max", "m_max", "modes", "tol") if x in options}
    return Comparison(
        spectrum(model, **options | {"method": "variational"}),
        spectrum(model, method="fd", **shared),
    )
