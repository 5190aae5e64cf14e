"""A condensate in time, the same for both methods."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bogolon.errors import InputError
from bogolon.model import Model
from bogolon.results.functions import Profile
from bogolon.results.printable import Printable


@dataclass(frozen=True, kw_only=True)
class EvolveSettings:
    """What was asked for. None leaves the choice to the program."""

    until: float
    samples: int
    method: str
    gaussians: int | None
    l_max: int | None
    tol: float
    start: str  # in words
    ansatz: str = "harmonic"


@dataclass(frozen=True, eq=False)
class Trajectory(Printable):
    """Observables at evenly spaced times, and ψ = Σ R(r) Y_lm over the channels (l, m).

    The samples end early unless `status` is "completed": it is "collapsed" if the condensate
    collapsed, and "stalled" if the calculation broke down or ran out of time.
    """

    model: Model  # before t = 0
    settings: EvolveSettings
    status: str
    collapse_time: float | None
    t: NDArray[np.float64]
    r2: NDArray[np.float64]  # ⟨r²⟩
    multipole: NDArray[np.float64]  # Re⟨r^L Y_LM⟩
    norm: NDArray[np.float64]
    energy: NDArray[np.float64]
    error: NDArray[np.float64]  # of those four, as |error| / max(1, |value|); NaN if unknown
    a: NDArray[np.float64]
    trap: NDArray[np.float64]
    multipole_lm: tuple[int, int]  # its L and M
    channels: tuple[tuple[int, int], ...]  # ascending, from (0, 0)
    info: dict[str, Any]  # how it was computed: numbers, strings and lists of them
    moments: NDArray[np.complex128] = field(repr=False)  # [t, channel]: ⟨r^l Y_lm⟩
    # Variational: R = r^l Σ_k amplitudes[t, channel, k] exp(-widths[t, k] r²).
    # Finite differences: R(r[j]) = amplitudes[t, channel, j].
    amplitudes: NDArray[np.complex128] = field(repr=False)
    widths: NDArray[np.complex128] | None = field(default=None, repr=False)
    r: NDArray[np.float64] | None = field(default=None, repr=False)

    @property
    def converged(self) -> bool:
        """Whether every sample meets the tolerance."""
        return self.status != "stalled" and bool((self.error <= self.settings.tol).all())

    @property
    def z(self) -> NDArray[np.complex128]:
        """[t, parameter], as `Flow` takes it for these channels."""
        if self.widths is None:
            raise InputError("z belongs to the Gaussian ansatz: use method='variational', or psi")
        scale = self.amplitudes[:, 0] / np.sqrt(4 * np.pi)
        scale = np.where(scale == 0, 1e-100, scale)  # γ is finite even for an empty Gaussian
        gamma = -np.log(abs(scale)) - 1j * np.unwrap(np.angle(scale), axis=0)
        d = (self.amplitudes[:, 1:] / scale[:, None]).transpose(0, 2, 1)
        return np.hstack([gamma, self.widths, d.reshape(len(self.t), -1)])

    def psi(self, points: ArrayLike, sample: int = -1) -> NDArray[np.complex128]:
        """ψ at time t[sample], at Cartesian points of shape (…, 3)."""
        xyz = np.asarray(points, dtype=float)
        if xyz.shape[-1:] != (3,) or not np.isfinite(xyz).all():
            raise InputError(f"points must be finite and have shape (…, 3), not {xyz.shape}")
        if not -len(self.t) <= sample < len(self.t):
            raise InputError(f"sample is an index into the {len(self.t)} times, not {sample!r}")
        x, y, z = np.moveaxis(xyz, -1, 0)
        r, theta, phi = (
            np.linalg.norm(xyz, axis=-1),
            np.arctan2(np.hypot(x, y), z),
            np.arctan2(y, x),
        )
        total = np.zeros(r.shape, complex)
        for (l, m), amplitudes in zip(self.channels, self.amplitudes[sample], strict=True):
            if self.r is not None:
                radial = Profile(self.r, amplitudes)(r)
            elif self.widths is not None:
                radial = r**l * (np.exp(-(r[..., None] ** 2) * self.widths[sample]) @ amplitudes)
            total += radial * harmonic(l, m, theta, phi)
        return total


def harmonic(l: int, m: int, theta: ArrayLike, phi: ArrayLike) -> NDArray[np.complex128]:
    """Y_lm with the Condon-Shortley phase."""
    from scipy.special import lpmv, poch

    k = abs(m)
    weight = np.sqrt((2 * l + 1) / (4 * np.pi) / poch(l - k + 1, 2 * k)) * (-1) ** (k * (m < 0))
    return weight * lpmv(k, l, np.cos(theta)) * np.exp(1j * m * np.asarray(phi))
