"""Warnings for a physical model that the Gross-Pitaevskii equation does not describe."""

import logging
from collections.abc import Iterable
from math import isclose, pi, sqrt
from typing import Any

from bogolon.model import Model
from bogolon.units.fluctuations import lhy
from bogolon.units.scales import GRAVITY, LIGHT, kinds_of, units_of

MOST_RELATIVISTIC = 1e-2  # v²/c², which is the order of the relative corrections
DENSEST = 1e-3  # n|a|³; the Lee-Huang-Yang term then adds a fifth to the chemical potential
DENSEST_WITH_LHY = 1e-2  # with that term, the next one is then about as large
THAWED = 0.1  # gn/ħω of a tight axis; its swelling then lowers the interaction by some 4%

log = logging.getLogger("bogolon")


def warn(model: Model, state: Any) -> None:
    """Of one `State`."""
    if (units := units_of(model)) and (form := units.fluctuations):
        due = lhy(form, max(model.a, 0), model.a_dd, units.particles)
        if not isclose(model.lhy, due):
            log.warning(
                "lhy is %.9g, but the quantum fluctuations of this gas have %.9g: use "
                "model.changed(a=…), which keeps them in step",
                *(model.lhy, due),
            )
    warn_extremes([(model, state.peak_density, state.mu, state.r_rms)])


def warn_extremes(points: Iterable[tuple[Model, float | None, float, float]]) -> None:
    """Once for the worst of these (model, peak_density, mu, r_rms). NaN is passed over."""
    compactness = speed = gas = thawed = 0.0
    densest = DENSEST
    for model, peak, mu, r_rms in points:
        if (units := units_of(model)) is None:
            return
        schwarzschild = 2 * GRAVITY * units.mass * units.particles / LIGHT**2
        compactness = max(compactness, schwarzschild / units.to_si("rms_radius", r_rms))
        speed = max(speed, 2 * abs(units.to_si("chemical_potential", mu)) / units.mass / LIGHT**2)
        if peak is None or peak != peak:  # take a Gaussian's
            peak = (model.dimensions / (2 * pi * r_rms**2)) ** (model.dimensions / 2)
        if units.fluctuations or getattr(model, "fluctuations", False):
            densest = DENSEST_WITH_LHY
        length = max(abs(getattr(model, x)) for x in kinds_of(model) if x != "trap")
        if units.tight:
            thawed = max(thawed, 8 * pi * length * peak / (min(units.tight) * units.time))
            peak *= sqrt(2) ** len(units.tight) / units.section
        length *= units.section
        gas = max(gas, peak * length * (length / units.particles) ** 2)
    if compactness > MOST_RELATIVISTIC:
        log.warning(
            "the model is not Newtonian: its Schwarzschild radius is %.3g times its rms radius, "
            "and general relativity is left out",
            compactness,
        )
    elif speed > MOST_RELATIVISTIC:
        log.warning("the model is not Newtonian: 2|mu| is %.3g times a particle's mc^2", speed)
    if thawed > THAWED:
        log.warning(
            "the tight axes are not frozen: the interaction energy reaches %.3g of their level "
            "spacing, and should be below %g. Leave --dimensions out to let the cloud swell",
            *(thawed, THAWED),
        )
    if gas > densest:
        log.warning(
            "the gas is not dilute: n|a|^3 reaches %.3g, and the mean-field theory needs well "
            "below %g",
            gas,
            densest,
        )
