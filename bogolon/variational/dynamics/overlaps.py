"""Norms and moments of ψ = Σ D[channel, k] r^l Y_lm exp(-A[k] r²). The kernels do the rest."""

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.special import gamma

from bogolon.problems.experiment import Array
from bogolon.problems.sectors import Channel
from bogolon.results.trajectory import harmonic


def natural_amplitudes(l: Array | int, A: Array) -> Array:
    """Those that normalise each r^l Y_lm exp(-A r²)."""
    return np.sqrt(2 * (2 * A.real) ** (l + 1.5) / gamma(l + 1.5))


class Overlaps:
    """Integrals over these channels, at any widths."""

    def __init__(self, channels: tuple[Channel, ...]) -> None:
        self.l, m = np.array(channels).T
        nodes, weights = leggauss(3 * self.l[-1] // 2 + 1)
        Y = np.array([harmonic(*channel, np.arccos(nodes), 0.0).real for channel in channels])
        gaunt = np.einsum("ax,bx,cx->abc", Y * 2 * np.pi * weights, Y, Y)  # ∫ Y*_a Y_b Y_c
        allowed = (m[:, None, None] == m[:, None] + m) & (abs(gaunt) > 1e-12)
        self._triples, self._gaunt = np.nonzero(allowed), gaunt[allowed]
        self._orders = self.l[np.array(self._triples)].sum(axis=0) // 2

    def gram(self, A: Array, D: Array, dA: Array, dD: Array) -> Array:
        """⟨δψ|δψ'⟩ between the changes (dA[x], dD[x]): K as a quadratic form."""
        radial = _radial(A, self.l[-1] + 3)
        terms = dD, -dA[:, None] * D  # δψ has these amplitudes with r^l and with r^(l+2)
        gram = np.zeros((len(dA), len(dA)), complex)
        for q, bra in enumerate(terms):
            applied = sum(radial[self.l + q + p] @ ket[..., None] for p, ket in enumerate(terms))
            gram += bra.conj().reshape(len(dA), -1) @ np.reshape(applied, (len(dA), -1)).T
        return gram

    def mean(self, A: Array, D: Array, order: int) -> float:
        """⟨r^(2 order)⟩."""
        radial = _radial(A, self.l[-1] + order + 1)[self.l + order]
        return np.vdot(D, radial @ D[..., None]).real

    def moments(self, A: Array, D: Array) -> Array:
        """⟨r^l Y_lm⟩ for each channel."""
        bra, channel, ket = self._triples
        pairs = D.conj() @ _radial(A, self._orders.max() + 1) @ D.T
        moments = np.zeros(len(self.l), complex)
        np.add.at(moments, channel, self._gaunt * pairs[self._orders, bra, ket])
        return moments


def _radial(A: Array, count: int) -> Array:
    """[n, i, k]: ∫ r^2n exp(-(A*[i] + A[k]) r²) r² dr."""
    inverse = 1 / (A.conj()[:, None] + A)
    factors = (np.arange(count) + 0.5)[:, None, None] * inverse
    return np.sqrt(np.pi / 4 * inverse) * np.cumprod(factors, axis=0)
