"""The peak density of ellipsoids, for many states at once."""

import numpy as np
from numpy.typing import NDArray

from bogolon.variational.ellipsoids.ansatz import Floats


def _density(D: NDArray, A: NDArray, radii: Floats) -> Floats:
    """[point, node] on the mesh of radii[point, group, n], with the last group fastest."""
    if not A.imag.any():
        D, A = D.real, A.real
    factors = np.exp(-A[..., None] * radii[:, None] ** 2)
    terms = D[..., None]
    for g in range(A.shape[2] - 1):
        terms = (terms[..., None] * factors[:, :, g, None]).reshape(*D.shape, -1)
    return (terms.transpose(0, 2, 1) @ factors[:, :, -1]).real.reshape(len(D), -1) ** 2


def peak(D: NDArray, A: NDArray, squares: Floats) -> Floats:
    """By ever finer meshes, from D[point, k], A[point, k, group] and each group's ⟨r²⟩."""
    centre, spacing, offsets = np.zeros_like(squares), 2.5 * np.sqrt(squares) / 11, np.arange(12)
    peak, moving = np.empty(len(D)), np.arange(len(D))
    rising = ((D[..., None] * A).sum(axis=1).real * D.sum(axis=1).real[:, None] < 0).any(axis=1)
    for _ in range(14):
        radii = centre[..., None] + spacing[..., None] * offsets
        values = _density(D[moving], A[moving], radii)
        nodes = np.unravel_index(values.argmax(axis=1), [len(offsets)] * A.shape[2])
        centre = np.take_along_axis(radii, np.transpose(nodes)[..., None], 2)[..., 0]
        peak[moving], on = values.max(axis=1), centre.any(axis=1) | rising[moving]
        if not on.any():
            break
        moving, centre, spacing, offsets = moving[on], centre[on], spacing[on] / 3, np.arange(-4, 5)
    return peak
