"""How far functions reach along each axis: in space, and in their coefficients."""

from collections.abc import Sequence
from math import prod

import numpy as np

from bogolon.fd.general.axis import Tails
from bogolon.fd.general.basis import Basis
from bogolon.results.oscillators import Array

Extent = list[Tails]  # for each axis


def extent(basis: Basis, parts: Array, energy: float) -> Extent:
    """Of functions of norm 1, as [function, part, …], for which this energy is typical."""
    if basis.fields[1:]:
        each = zip(basis.fields, basis.split(parts), strict=True)
        return worst([extent(field, c, energy) for field, c in each])
    found, count = [], len(parts)
    for i, axis in enumerate(basis.axes):
        split = parts.reshape(count, -1, axis.size, prod(basis.shape[i + 1 :])).swapaxes(1, 2)
        found.append(axis.tails(split.reshape(count, axis.size, -1), energy))
    return found


def worst(extents: Sequence[Extent]) -> Extent:
    """That of all these functions together."""
    found = []
    for each in zip(*extents, strict=True):
        depths, rims, shares = zip(*each, strict=True)
        widest = min(low for low, _ in rims), max(high for _, high in rims)
        found.append(Tails(min(depths), widest, None if shares[0] is None else np.max(shares, 0)))
    return found
