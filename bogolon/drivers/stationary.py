"""`spectrum`, `critical` and `compare`: one model, by any method."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from bogolon import progress
from bogolon.drivers import methods
from bogolon.drivers.failures import Result, only_gaussians, or_the_best
from bogolon.drivers.sizes import droplets
from bogolon.drivers.sizes.collapse import in_users_units
from bogolon.drivers.sizes.matching import with_size_error
from bogolon.errors import InputError
from bogolon.model import Model
from bogolon.problems.settings import BelowFold, Settings, is_whole, settings_for, with_broken
from bogolon.results.comparison import Comparison
from bogolon.results.functions import with_length
from bogolon.results.stationary import Critical, Spectrum
from bogolon.units import validity
from bogolon.validation import known_keywords

log = logging.getLogger("bogolon")


@known_keywords
def spectrum(
    model: Model,
    *,
    broken: Sequence[str] = (),
    branch: str = "ground",
    nodes: int = 0,
    l_max: int | None = None,
    m_max: int | None = None,
    modes: int = 4,
    method: str = "auto",
    gaussians: int | None = None,
    ansatz: str = "harmonic",
    jacobian: str = "exact",
    precision: str = "auto",
    scheme: str = "high-order",
    tol: float = 1e-7,
) -> Spectrum:
    """A stationary state, its Bogoliubov modes, and the verdict on its stability.

    Args:
        model: The equation.
        broken: The reflections ("x", "y", "z") or the rotation ("phi") to drop, as in `Model`.
        branch: "ground", or the unstable "excited" state that meets it in the fold.
        nodes: The radial nodes of a spherical state, up to 8.
        l_max: The highest l listed for a spherical model; 3 by default, and at most 40.
        m_max: The highest m listed for a cylindrical model, in the same way.
        modes: How many are listed in each sector, zero modes included, up to 60. With 0, the
            state alone: `stability` is then None unless it came at no cost.
        method: "variational", "fd" (full-numerical) or "thomas-fermi". With "auto" the program
            takes the one that converges soonest, and `settings.method` of the result names it.
        gaussians: Exactly so many Gaussians, as in the paper, in place of a converged basis.
        ansatz: Their shape: "harmonic", "ellipsoidal" or "general".
        jacobian: How their flow is linearised: "exact" or "finite-difference".
        precision: Of the Gaussian integrals: "auto", "float64" or "double-double".
        scheme: Of the radial grid: "high-order", or the second-order one of the "paper".
        tol: The bound on |error| / max(1, |value|), from 1e-13 to 0.1.

    Raises:
        NoStateError: There is no such state, as below the fold.
        ConvergenceError: The tolerance was not reached.
    """
    model = with_broken(model, broken)
    return _spectrum(model, settings_for(model, locals()))


@known_keywords
def critical(
    model: Model,
    *,
    branch: str = "ground",
    nodes: int = 0,
    l_max: int | None = None,
    m_max: int | None = None,
    modes: int = 4,
    method: str = "auto",
    gaussians: int | None = None,
    ansatz: str = "harmonic",
    jacobian: str = "exact",
    precision: str = "auto",
    scheme: str = "high-order",
    tol: float = 1e-7,
) -> Critical:
    """The highest a at which a mode goes soft, and the condensate collapses.

    For a self-bound droplet it is the a above which that evaporates, for a state with a node the
    nearest edge of stability, and for a mixture the length that `Mixture.vary` names.

    `model.a` is ignored. The keywords are those of `spectrum`, but every sector is examined,
    whatever `l_max`, `m_max` and `modes` would list.
    """
    settings = settings_for(model, locals())
    with progress.shown("critical"):
        return _in_units(or_the_best(partial(droplets.critical, model), settings))


@known_keywords
def compare(
    model: Model,
    *,
    broken: Sequence[str] = (),
    branch: str = "ground",
    nodes: int = 0,
    l_max: int | None = None,
    m_max: int | None = None,
    modes: int = 4,
    method: str = "auto",
    gaussians: int | None = None,
    ansatz: str = "harmonic",
    jacobian: str = "exact",
    precision: str = "auto",
    scheme: str = "high-order",
    tol: float = 1e-7,
) -> Comparison:
    """The variational spectrum beside the full-numerical one.

    The keywords are those of `spectrum`, for the variational side.
    """
    model = with_broken(model, broken)
    settings = settings_for(model, locals())
    if settings.method not in ("auto", "variational") and not is_whole(locals()):
        raise InputError("a comparison runs both methods: leave --method out")
    with only_gaussians("--compare"):
        variational = _spectrum(model, replace(settings, method="variational"))
    shared = {x: getattr(settings, x) for x in ("branch", "l_max", "m_max", "modes", "tol")}
    return Comparison(variational, _spectrum(model, Settings(method="fd", **shared)))


def _spectrum(model: Model, settings: Settings) -> Spectrum:
    with progress.shown("spectrum"):
        try:
            result = or_the_best(partial(methods.spectrum, model), settings)
        except BelowFold as error:
            raise in_users_units(error, settings) from None
    if not (axis := result.info.get("saddle")):
        return _in_units(result)
    log.warning(
        "the lowest symmetric state is a saddle, so this is the minimum with --break %s, and its "
        "modes have that symmetry's labels",
        " ".join(broken := (*model.broken, axis)),
    )
    return _spectrum(model.changed(broken=broken), settings)


def _in_units(result: Result) -> Result:
    validity.warn(result.model, result.state)
    return with_length(with_size_error(result))
