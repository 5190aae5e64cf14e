"""ψ as a sum over spherical harmonics."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bogolon.results.functions import Field, Profile


@dataclass(frozen=True, eq=False)
class Waves(Field):
    """Σ R(r) Y_lm over the channels (l, m)."""

    channels: tuple[tuple[int, int], ...]

    def radial(self, r: NDArray) -> NDArray[np.complex128]:
        """[channel, r]."""
        raise NotImplementedError

    def _at(self, x: NDArray, y: NDArray, z: NDArray) -> NDArray[Any]:
        return summed(self.channels, self.radial(np.sqrt(x**2 + y**2 + z**2)), x, y, z)


@dataclass(frozen=True, eq=False)
class PartialWaves(Waves):
    """R = exp(i chirp r²) times these samples."""

    r: NDArray[np.float64]
    values: NDArray[np.complex128]  # R[channel, r]
    chirp: float = 0.0

    def radial(self, r: NDArray) -> NDArray[np.complex128]:
        radial = np.array([Profile(self.r, R)(r) for R in self.values])
        return radial * np.exp(1j * self.chirp * r**2)


@dataclass(frozen=True, eq=False)
class GaussianWaves(Waves):
    """R = r^l Σ_k amplitudes[channel, k] exp(-widths[k] r²)."""

    widths: NDArray[np.complex128]
    amplitudes: NDArray[np.complex128]

    def radial(self, r: NDArray) -> NDArray[np.complex128]:
        l = np.array(self.channels)[:, :1]
        return r**l * (self.amplitudes @ np.exp(-np.outer(self.widths, r**2)))


def summed(
    channels: tuple[tuple[int, int], ...], radial: NDArray, x: NDArray, y: NDArray, z: NDArray
) -> NDArray[np.complex128]:
    """Σ R Y_lm, from R[channel] at these points."""
    angles = np.arctan2(np.hypot(x, y), z), np.arctan2(y, x)
    return np.sum([R * harmonic(*lm, *angles) for lm, R in zip(channels, radial, strict=True)], 0)


def harmonic(l: int, m: int, theta: ArrayLike, phi: ArrayLike) -> NDArray[np.complex128]:
    """Y_lm with the Condon-Shortley phase."""
    from scipy.special import lpmv, poch

    k = abs(m)
    weight = np.sqrt((2 * l + 1) / (4 * np.pi) / poch(l - k + 1, 2 * k)) * (-1) ** (k * (m < 0))
    return weight * lpmv(k, l, np.cos(theta)) * np.exp(1j * m * np.asarray(phi))
