"""What a model's terms allow, whatever the basis: a collapse, a droplet, or several minima."""

from dataclasses import replace

import numpy as np

from bogolon.fd.general.terms import local_terms
from bogolon.mixture import Mixture
from bogolon.model import Model, softest

DENSE = np.array([1e20, 1e40])  # densities at which only the highest power of n counts


def with_a(model: Model, a: float) -> Model:
    """With every other coupling as it is."""
    return Mixture.changed(model, a=a) if isinstance(model, Mixture) else replace(model, a=a)


def safe_a(model: Model) -> float:
    """From this a upwards the contact and dipolar terms together repel at every k."""
    return 0.0 - softest(0.0, model.a_dd)


def convex(model: Model, a: float) -> bool:
    """Whether it is a repulsive gas in a harmonic trap: it has one minimum, and nothing is soft."""
    built_in = not (model.external or model.local or model.mixed)
    return built_in and all(model.axes) and not model.monopolar and a >= safe_a(model)


def bounded(model: Model) -> bool:
    """Whether something stops a collapse at any a: a line does, and so does e'(n) ≫ n."""
    if model.mixed:
        slopes = (
            model.local(np.array([DENSE] * 2), 1).sum(axis=0) / DENSE if model.local else 0 * DENSE
        )
    else:
        slopes = local_terms(model)(DENSE, 0.0, 1) / DENSE
    if model.dimensions == 1:  # the kinetic energy goes as n³
        return bool(slopes[1] / DENSE[1] > min(slopes[0] / DENSE[0], 0) / 2 or not slopes[1])
    return bool(slopes[1] > 2 * abs(slopes[0]))


def droplet(model: Model) -> bool:
    """Whether short-range forces alone can hold it, so that it evaporates at some a."""
    free = model.dimensions == 3 and not (model.trapped or model.monopolar or model.external)
    return free and bounded(model)


def competing(model: Model) -> bool:
    """Whether its energy may have several minima, among which a search must choose."""
    return model.competing and (bounded(model) or model.mixed)
