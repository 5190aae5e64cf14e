"""Functions of position: ψ, φ, u and v."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bogolon.errors import InputError


@dataclass(frozen=True, eq=False)
class Profile:
    """A radial function: its samples from r = 0 outwards. Call it to interpolate."""

    r: NDArray[np.float64]
    values: NDArray[Any]
    coulomb_tail: bool = False  # beyond the samples it falls as 1/r; otherwise it is 0 there

    def __call__(self, r: ArrayLike) -> NDArray[Any]:
        from scipy.interpolate import make_interp_spline

        r = np.abs(np.asarray(r, dtype=float))
        end = self.r[-1]
        inside = make_interp_spline(self.r, self.values, k=7)(np.minimum(r, end))
        return inside * (end / np.maximum(r, end) if self.coulomb_tail else r <= end)


@dataclass(frozen=True, eq=False)
class Field:
    """A function without spherical symmetry. Call it at Cartesian points of shape (…, 3)."""

    def __call__(self, points: ArrayLike) -> NDArray[Any]:
        xyz = cartesian(points)
        return self._at(*xyz.reshape(-1, 3).T).reshape(xyz.shape[:-1])

    def _at(self, x: NDArray, y: NDArray, z: NDArray) -> NDArray[Any]:
        """The values at points given as three vectors. Each basis has its own subclass."""
        raise NotImplementedError


Function = Profile | Field


def cartesian(points: ArrayLike) -> NDArray[np.float64]:
    xyz = np.asarray(points, dtype=float)
    if xyz.shape[-1:] != (3,) or not np.isfinite(xyz).all():
        raise InputError(f"points must be finite and have shape (…, 3), not {xyz.shape}")
    return xyz
