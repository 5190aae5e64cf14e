"""ψ, u or v as a sum of Gaussians without spherical symmetry."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bogolon.errors import InputError
from bogolon.results.functions import Field

ROWS, COLUMNS = (0, 1, 2, 0, 0, 1), (0, 1, 2, 1, 2, 2)  # of the elements of A, in the order of z


@dataclass(frozen=True, eq=False)
class GaussianField(Field):
    """(x + iy)^m Σ_k amplitudes[k] x^i y^j z^l exp(-rᵀ widths[k] r - shifts[k]·r).

    Without `shifts` they are 0 and the widths diagonal, as in the ellipsoidal ansatz.
    """

    amplitudes: NDArray[Any]  # [k]: exp(-γ)
    widths: NDArray[Any]  # [k, 3, 3]: A
    shifts: NDArray[Any] | None = None  # [k, 3]: p
    powers: NDArray[np.int64] | None = None  # [k, 3]: i, j and l, which only a mode has
    m: int = 0
    real: bool = False  # whether the sum is real, with its complex terms in conjugate pairs

    @property
    def z(self) -> NDArray[np.complex128]:
        """The parameters as `Flow` takes them: general ones if there are `shifts`."""
        if self.powers is not None or self.m:
            raise InputError("a mode is no sum of plain Gaussians, so it has no z")
        with np.errstate(divide="ignore"):
            gamma = -np.log(self.amplitudes.astype(complex))
        if self.shifts is None:
            return np.append(gamma, np.diagonal(self.widths, axis1=1, axis2=2))
        return np.concatenate([gamma, self.widths[:, ROWS, COLUMNS].ravel(), self.shifts.ravel()])

    def _at(self, x: NDArray, y: NDArray, z: NDArray) -> NDArray[Any]:
        r, total = np.array([x, y, z]), np.zeros(len(x))
        for k, amplitude in enumerate(self.amplitudes):
            slope = self.widths[k] @ r + (0 if self.shifts is None else self.shifts[k, :, None])
            term = amplitude * np.exp(-(r * slope).sum(axis=0))
            if self.powers is not None:
                term = term * (r ** self.powers[k, :, None]).prod(axis=0)
            total = total + term
        total = total.real if self.real else total
        return total * (x + 1j * y) ** self.m if self.m else total


@dataclass(frozen=True, eq=False)
class GaussianPotential(Field):
    """∫ ρ(r')/|r - r'| d³r' for the real ρ = Σ_k charges[k] exp(-Σ widths[k] x²)."""

    charges: NDArray[Any]  # [k]
    widths: NDArray[Any]  # [k, 3]

    def _at(self, x: NDArray, y: NDArray, z: NDArray) -> NDArray[Any]:
        # 4π/k² = 4π ∫ exp(-t k²) dt, by the trapezoidal rule in log t.
        step, sizes, squares = 0.3, np.abs(self.widths), np.array([x, y, z]) ** 2
        last = np.log(1 / sizes.min() + squares.max(initial=0)) + 60
        total = np.zeros(len(x))
        for t in np.exp(np.arange(-np.log(sizes.max()) - 32, last, step)):
            swelling = 1 + 4 * t * self.widths
            weights = t * self.charges / np.sqrt(swelling).prod(axis=1)
            total += (weights @ np.exp(-(self.widths / swelling) @ squares)).real
        return 4 * np.pi * step * total
