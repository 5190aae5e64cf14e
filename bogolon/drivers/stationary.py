"""`spectrum`, `critical` and `compare`: one model, by any method."""

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from bogolon import progress
from bogolon.drivers import methods
from bogolon.drivers.failures import Result, explained, only_gaussians, or_the_best
from bogolon.drivers.sizes import droplets
from bogolon.drivers.sizes.collapse import in_users_units
from bogolon.drivers.sizes.matching import with_size_error
from bogolon.errors import InputError
from bogolon.model import Model, require_terms
from bogolon.problems.probe import Probe, probe_of
from bogolon.problems.settings import (
    OWNERS,
    BelowFold,
    Settings,
    is_whole,
    require_branch,
    settings_for,
    with_broken,
)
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
    probe: str | Callable[..., Any] | None = None,
    constants: Mapping[str, Any] | None = None,
    component: int | None = None,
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
        probe: F of a weak drive F cos(ωt), written like a potential. The result's `response`
            lists the modes that it excites, whatever `modes`, `l_max` and `m_max` are.
        constants: Of the probe, beside those of the model.
        component: 1 or 2, to probe only that one of a mixture.

    Raises:
        NoStateError: There is no such state, as below the fold.
        ConvergenceError: The tolerance was not reached.
    """
    model = with_broken(model, broken)
    settings = settings_for(model, locals())
    return _spectrum(model, settings, probe_of(model, probe, constants, component))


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


def _spectrum(model: Model, settings: Settings, probe: Probe | None = None) -> Spectrum:
    solve = partial(_probed, model, probe) if probe else partial(methods.spectrum, model)
    with progress.shown("spectrum"):
        try:
            result = or_the_best(solve, settings)
        except BelowFold as error:
            raise in_users_units(error, settings) from None
    if not (axis := result.info.get("saddle")):
        return _in_units(result)
    log.warning(
        "the lowest symmetric state is a saddle, so this is the minimum with --break %s, and its "
        "modes have that symmetry's labels",
        " ".join(broken := (*model.broken, axis)),
    )
    return _spectrum(model.changed(broken=broken), settings, probe)


def _probed(model: Model, probe: Probe, settings: Settings) -> Spectrum:
    """Only the general solver finds as many modes, of whichever sectors, as a probe needs."""
    from bogolon.fd.general import driver

    for name in (*OWNERS, "method"):
        if getattr(settings, name) not in (getattr(Settings, name), "fd"):
            raise InputError(
                f"--probe needs the bases of --method fd, and cannot be served with --{name} "
                f"{getattr(settings, name)}: leave one of the two out"
            )
    require_terms(model, driver.TERMS, "--probe")
    with explained(model):
        require_branch(model, settings.branch)
        found = driver.probed(model, replace(settings, method="fd"), probe)
    return (
        replace(found, info=found.info | {"method": "fd"}) if settings.method == "auto" else found
    )


def _in_units(result: Result) -> Result:
    validity.warn(result.model, result.state)
    return with_length(with_size_error(result))
