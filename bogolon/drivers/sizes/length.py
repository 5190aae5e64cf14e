"""A unit of length for a gas that has neither a trap frequency nor the 1/r attraction to set one.

The tolerance is absolute for values below 1, so μ and the lowest modes must not be far below it.
"""

from math import pi, prod, sqrt

from bogolon.model import softest
from bogolon.units.fluctuations import near_evaporation
from bogolon.units.models import Gas
from bogolon.units.scales import PhysicalModel

WITHIN = 0.3  # by so much more attraction than at its fold, a droplet is safely bound


def model_of(gas: Gas, particles: float) -> PhysicalModel:
    """Its unit of energy is about ħc/R, for a Gaussian in which the forces balance."""
    model = gas.model(particles)
    if gas.coupling or any(gas.omega):
        return model
    from bogolon.fd.general.guess import gaussians
    from bogolon.fd.general.terms import Local

    if gas.fluctuations and gas.dipolar_length and not gas.stated.external:
        # An a of 0 is yet to be found, and near the fold no Gaussian may be bound.
        limit = near_evaporation(gas.fluctuations, model.a_dd, particles)
        bound = max(limit + WITHIN * softest(limit, model.a_dd), limit / 2)
        model = model.changed(a=min(model.a or bound, bound))
    length = model.units.length
    if (cloud := gaussians(model, a := model.a)[0]).fate == "collapses":
        cloud = gaussians(model, a := -softest(0, model.a_dd))[0]  # the least a that is safe
    if cloud.fate == "bound":
        axes = list(zip(model.geometry.dimensions, cloud.widths, strict=True))
        kinetic = sum(d / (4 * w**2) for d, w in axes)
        n = 1 / prod((sqrt(4 * pi) * w) ** d for d, w in axes)
        stiffness = Local(model, model.strengths)(n, 8 * pi * softest(a, model.a_dd), 2)
        length /= (kinetic * (kinetic + abs(float(stiffness)))) ** 0.25
    return gas.model(particles, float(f"{length:.0e}"))  # one digit, which rounding cannot change
