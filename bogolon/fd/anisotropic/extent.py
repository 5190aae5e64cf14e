"""How far functions reach along each axis: in space, and in their coefficients."""

from math import log, prod
from typing import NamedTuple

import numpy as np

from bogolon.fd.anisotropic.basis import Basis
from bogolon.results.oscillators import Array

OUTSIDE = 1e-3  # the share of a function's norm that lies beyond its rim


class Extent(NamedTuple):
    """For each axis, of the function that is worst along it."""

    rims: list[float]
    depths: list[float]  # -log of the amplitude that is left in the last two functions


def extent(basis: Basis, parts: Array) -> Extent:
    """Of functions of norm 1, as [function, part, …]."""
    rims, depths, count = [], [], len(parts)
    for i, axis in enumerate(basis.axes):
        split = parts.reshape(count, -1, axis.size, prod(basis.shape[i + 1 :])).swapaxes(1, 2)
        c = split.reshape(count, axis.size, -1)
        reduced = c @ c.swapaxes(1, 2)  # the density matrix along this axis
        depths.append(-log(max((reduced[:, -1, -1] + reduced[:, -2, -2]).max(), 1e-32)) / 2)
        shares = (axis.values @ reduced * axis.projector.T).sum(axis=2)[:, ::-1]
        beyond = (shares.cumsum(axis=1) - shares / 2).max(axis=0)
        logs = np.log(np.maximum(beyond, 1e-300))
        rims.append(float(np.interp(log(OUTSIDE), logs, axis.nodes[::-1])))
    return Extent(rims, depths)
