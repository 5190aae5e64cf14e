"""Thomas-Fermi radii: those of the inverted parabola that has a cloud's rms sizes."""

from math import pi
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bogolon.model import Model

PARABOLIC = {"kinetic", "trap", "contact", "dipolar", "dimensions"}  # these keep a large cloud so
VOLUMES = {1: 4 / 3, 2: pi / 2, 3: 8 * pi / 15}  # under 1 - r², by the number of dimensions
NEAR = 0.15  # of the way from that parabola's central density to a Gaussian's


def radii(model: Model, sizes: Any, central_density: Any) -> NDArray[np.float64] | None:
    """[…, axis]. NaN where the cloud is no parabola, and None if it never is."""
    if central_density is None or not (all(model.axes) and {*model.features} <= PARABOLIC):
        return None
    d = model.dimensions
    found = np.sqrt(d + 4) * np.asarray(sizes)
    excess = central_density * VOLUMES[d] * found.prod(axis=-1) - 1
    near = abs(excess) < NEAR * (VOLUMES[d] * ((d + 4) / (2 * pi)) ** (d / 2) - 1)
    return np.where(near[..., None], found, np.nan) if near.any() else None
