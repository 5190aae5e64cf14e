"""The Bogoliubov problem in an orthonormal basis: ω f = L₋ g and ω g = L₊ f, with f, g = u ± v."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bogolon.model import Model
from bogolon.variational.basis import Matrix, normal_space

WEAK_TRAP = 0.03  # over |μ|. Below it, ω² is too blunt a measure of the centre-of-mass mode


@dataclass(frozen=True)
class Band:
    """The lowest modes of one l. Column n of f holds mode n's orthonormal components."""

    l: int
    frequencies: NDArray[np.complex128]  # omega + i growth
    exact: NDArray[np.bool_]  # whether a symmetry gave it
    f: NDArray
    minus: Matrix
    plus: Matrix
    psi: Matrix | None
    defect: float | None  # of the first mode, if a theorem gave it
    growth: float

    def amplitudes(self) -> tuple[NDArray, NDArray]:
        """u and v, normalised as `Mode` says."""
        omega, f = self.frequencies, self.f
        g = self.plus @ f / np.where(omega == 0, 1, omega)
        if self.psi is not None:
            g[:, 0] = self.psi
        elif self.l == 1:  # L₊ nearly annihilates the centre-of-mass mode
            g[:, 0] = omega[0] * np.linalg.solve(self.minus, f[:, 0])
        stable = (omega.imag == 0) & (omega.real > 0)
        norms = np.where(stable, (f * g).sum(axis=0), (abs(f) ** 2 + abs(g) ** 2).sum(axis=0) / 2)
        scale = 2 * np.sqrt(np.abs(norms))
        return (f + g) / scale, (f - g) / scale


def band(
    model: Model, mu: float, l: int, minus: Matrix, plus: Matrix, psi: Matrix | None, count: int
) -> Band:
    """`psi` is the state's components, which l = 0 needs: its other modes keep the norm."""
    if psi is None:
        squares, f = _eigenmodes(minus, plus, count + 2)
    else:
        Z = normal_space(psi)
        squares, f = _eigenmodes(Z.T @ minus @ Z, Z.T @ plus @ Z, count)
        squares, f = np.append(0, squares), np.column_stack([0 * psi, Z @ f])  # the gauge mode
    exact = (np.arange(len(squares)) == 0) & (l == 0)
    defect = None if l else 0.0
    if l == 1 and model.harmonic and model.gamma_r < WEAK_TRAP * abs(mu):
        # Kohn's theorem; without a trap it gives the translation mode. Either is listed first.
        kohn = (2 * model.gamma_r) ** 2
        order = np.argsort(
            np.arange(len(squares)) != np.abs(squares - kohn).argmin(), kind="stable"
        )
        squares, f = squares[order], f[:, order]
        if abs(squares[0] - kohn) < 1e-4 * mu**2:
            defect, squares[0], exact[0] = float(squares[0].real - kohn), kohn, True
    omega = frequencies(squares)
    return Band(
        l, omega[:count], exact[:count], f[:, :count], minus, plus, psi, defect, omega.imag.max()
    )


def frequencies(squares: NDArray) -> NDArray[np.complex128]:
    """omega + i growth, from ω²."""
    omega = np.sqrt(squares.astype(complex))
    return np.where(omega.real > 0, omega, 1j * np.abs(omega))


def _eigenmodes(minus: Matrix, plus: Matrix, count: int) -> tuple[NDArray, NDArray]:
    """The lowest ω² of L₋ L₊ f = ω² f, and their f."""
    try:
        R = np.linalg.cholesky(minus)
    except np.linalg.LinAlgError:  # a fixed point that complex widths could lower
        squares, f = np.linalg.eig(minus @ plus)
        listed = np.flatnonzero(squares.imag >= 0)
        order = listed[np.argsort(squares.real[listed])][:count]
        return squares[order], f[:, order]
    f = R @ np.linalg.eigh(R.T @ plus @ R)[1][:, :count]
    # The Rayleigh quotient restores the digits that the product's wide range takes from ω².
    return (f * (plus @ f)).sum(axis=0), f
