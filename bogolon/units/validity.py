"""Warnings for a physical model that the Gross-Pitaevskii equation does not describe."""

import logging
from collections.abc import Iterable
from math import pi
from typing import Any

from bogolon.model import Model
from bogolon.units.scales import GRAVITY, LIGHT, units_of

MOST_RELATIVISTIC = 1e-2  # v²/c², which is the order of the relative corrections
DENSEST = 1e-3  # n|a|³; the Lee-Huang-Yang term then adds a fifth to the chemical potential

log = logging.getLogger("bogolon")


def warn(model: Model, state: Any) -> None:
    """Of one `State`."""
    warn_extremes([(model, state.peak_density, state.mu, state.r_rms)])


def warn_extremes(points: Iterable[tuple[Model, float | None, float, float]]) -> None:
    """Once for the worst of these (model, peak_density, mu, r_rms). NaN is passed over."""
    compactness = speed = gas = 0.0
    for model, peak, mu, r_rms in points:
        if (units := units_of(model)) is None:
            return
        schwarzschild = 2 * GRAVITY * units.mass * units.particles / LIGHT**2
        compactness = max(compactness, schwarzschild / units.to_si("rms_radius", r_rms))
        speed = max(speed, 2 * abs(units.to_si("chemical_potential", mu)) / units.mass / LIGHT**2)
        if peak is None or peak != peak:
            peak = (1.5 / (pi * r_rms**2)) ** 1.5  # a Gaussian's
        length = max(abs(model.a), abs(model.a_dd))
        gas = max(gas, peak * length * (length / units.particles) ** 2)
    if compactness > MOST_RELATIVISTIC:
        log.warning(
            "the model is not Newtonian: its Schwarzschild radius is %.3g times its rms radius, "
            "and general relativity is left out",
            compactness,
        )
    elif speed > MOST_RELATIVISTIC:
        log.warning("the model is not Newtonian: 2|mu| is %.3g times a particle's mc^2", speed)
    if gas > DENSEST:
        log.warning(
            "the gas is not dilute: n|a|^3 reaches %.3g, and the mean-field theory needs well "
            "below %g",
            gas,
            DENSEST,
        )
