"""The observables of a run, from the snapshots of any solver."""

from functools import cache

import numpy as np

from bogolon.problems.experiment import Array, Snapshot
from bogolon.problems.sectors import Channel
from bogolon.results.waves import harmonic

Columns = dict[str, Array]  # the fields of `Signals`, without t; a component's end in its number


def observables(samples: Snapshot, channels: tuple[Channel, ...], lm: Channel) -> Columns:
    """`samples` has time as the first axis of each field."""
    samples = completed(samples, channels)
    assert samples.first is not None and samples.second is not None
    lost = np.zeros_like(samples.norm) if samples.lost is None else np.array(samples.lost)
    inside = samples.norm - lost
    if samples.moments is None:
        multipole = _low_multipole(lm, inside, samples.first, samples.second)
    elif lm in channels:
        multipole = samples.moments[:, channels.index(lm)].real
    else:  # symmetry forbids it
        multipole = np.zeros_like(inside)
    each: Columns = {}
    for j, own in enumerate(
        () if samples.components is None else samples.components.swapaxes(0, 1), 1
    ):
        norm, first, squares = np.split(own, (1, 4), axis=1)
        each |= {
            f"norm{j}": norm[:, 0],
            f"centre{j}": first / norm,
            f"rms{j}": np.sqrt(squares / norm),
        }
    return each | {
        "r2": np.array(samples.r2),
        "multipole": multipole,
        "norm": np.array(samples.norm),
        "energy": np.array(samples.energy),
        "rms": np.sqrt(samples.second.diagonal(axis1=1, axis2=2) / inside[:, None]),
        "centre": samples.first / inside[:, None],
        "xz": samples.second[:, 0, 2] / inside,
        "central_density": np.array(samples.central_density),
        "lost": lost,
    }


def completed(samples: Snapshot, channels: tuple[Channel, ...]) -> Snapshot:
    """With the moments and central density of spherical Gaussians, which follow from ψ."""
    A, D = samples.widths, samples.amplitudes
    if samples.second is not None or A is None or D is None:
        return samples
    first, second = np.zeros((len(A), 3)), np.multiply.outer(samples.r2, np.eye(3) / 3)
    if len(channels) > 1:
        inverse = 1 / (A.conj()[:, :, None] + A[:, None])
        radial = [np.sqrt(np.pi / 16 * inverse) * inverse]  # [n]: ∫ r^2n exp(-(A* + A) r²) r² dr
        for n in range(channels[-1][0] + 1):
            radial.append(radial[-1] * (n + 1.5) * inverse)
        for bra, ket, angular in _couplings(channels):
            n = (channels[bra][0] + channels[ket][0] + angular.ndim) // 2
            integral = (D[:, None, bra].conj() @ radial[n] @ D[:, ket, :, None])[:, 0, 0]
            moment = first if angular.ndim == 1 else second
            moment += np.multiply.outer(integral, angular).real
    density = abs(D[:, 0].sum(axis=1)) ** 2 / (4 * np.pi)
    return samples._replace(first=first, second=second, central_density=density)


@cache
def _couplings(channels: tuple[Channel, ...]) -> list[tuple[int, int, Array]]:
    """⟨Y|n_i|Y'⟩ and ⟨Y|n_i n_j - δ_ij/3|Y'⟩ for the unit vector n, where they do not vanish."""
    order = channels[-1][0] + 2
    cos, weights = np.polynomial.legendre.leggauss(order)
    theta, phi = np.meshgrid(np.arccos(cos), np.arange(2 * order) * np.pi / order)
    n = np.array([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])
    tensors = n, n[:, None] * n - np.eye(3)[..., None, None] / 3
    Y = [harmonic(l, m, theta, phi) for l, m in channels]
    found = []
    for bra, (l, m) in enumerate(channels):
        for ket, (k, p) in enumerate(channels):
            if abs(l - k) <= 2 and abs(m - p) <= 2:
                weight = Y[bra].conj() * Y[ket] * weights * np.pi / order
                angular = np.tensordot(tensors[(l + k + 1) % 2], weight)
                found.append((bra, ket, np.where(abs(angular) > 1e-12, angular, 0)))
    return found


def _low_multipole(lm: Channel, norm: Array, first: Array, second: Array) -> Array:
    """Re⟨r^L Y_LM⟩ for L ≤ 2."""
    (xx, _, xz), (_, yy, _), (_, _, zz) = second.transpose(1, 2, 0)
    weight, polynomial = {
        (0, 0): (1 / 4, norm),
        (1, 0): (3 / 4, first[:, 2]),
        (1, 1): (3 / 8, -lm[1] * first[:, 0]),
        (2, 0): (5 / 16, 2 * zz - xx - yy),
        (2, 1): (15 / 8, -lm[1] * xz),
        (2, 2): (15 / 32, xx - yy),
    }[lm[0], abs(lm[1])]
    return np.sqrt(weight / np.pi) * polynomial
