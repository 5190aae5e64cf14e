"""The error of the limit, which comes from the kinetic energy of the surface layer.

It is of order (δ/R)³ log(R/δ). The coefficients are about twice the largest that finite
differences show, with the trap, the 1/r attraction or both.
"""

from math import inf, log

from bogolon.fd.scope import TERMS
from bogolon.fd.thomas_fermi.cloud import Cloud, skin
from bogolon.model import Model
from bogolon.problems.settings import Settings

STATE = 30  # the coefficient of μ, the energy, the sizes and the densities
ROUNDING = 2e-14  # relative


def suffices(model: Model, settings: Settings) -> bool:
    """Whether the limit gives every value to `tol` of itself, however small that value is."""
    known = model.symmetry == "spherical" and all(term.name in TERMS for term in model.terms)
    if not known or settings.branch != "ground" or settings.nodes:
        return False
    return worst_error(model, settings) <= settings.tol


def worst_error(model: Model, settings: Settings) -> float:
    if (thickness := skin(model)) > 0.3:
        return inf
    return _error(thickness, max(STATE, _coefficient(settings.l_max, settings.modes - 1)))


def state_error(cloud: Cloud) -> float:
    return _error(cloud.skin, STATE)


def mode_error(cloud: Cloud, l: int, n: int) -> float:
    return _error(cloud.skin, _coefficient(l, n))


def _error(thickness: float, coefficient: float) -> float:
    return coefficient * thickness**3 * log(1 / thickness) + ROUNDING


def _coefficient(l: int, n: int) -> float:
    """A mode's weight at the surface, times how fast it varies along it and across it."""
    return (l + 2 * n + 1.5) * (1.5 * l**2 + 2 * (2 * n**2 + 2 * n * l + 3 * n))
