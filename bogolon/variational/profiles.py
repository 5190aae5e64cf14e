"""ψ, φ, u and v as samples, from their Gaussians."""

import numpy as np
from numpy.typing import NDArray

from bogolon.results.functions import Profile
from bogolon.runtime.twofold import cast, exp, rounded
from bogolon.variational.core.engine import Block, Point
from bogolon.variational.orbitals import Orbitals


def radii(basis: Orbitals, wavenumber: float) -> NDArray[np.float64]:
    """Even near the origin and geometric beyond; `wavenumber` is the highest, in log r."""
    widths = rounded(basis.widths)
    core = 1 / np.sqrt(np.abs(widths).max())
    end = np.arcsinh(np.sqrt((40 + 2 * basis.l) / widths.real.min()) / core)
    return core * np.sinh(np.linspace(0, end, int(end * wavenumber / 0.3) + 20))


def evaluate(basis: Orbitals, components: NDArray, r: NDArray[np.float64]) -> NDArray:
    """[function, r], from the columns of orthonormal components."""
    if np.iscomplexobj(components) and components.imag.any():
        return evaluate(basis, components.real, r) + 1j * evaluate(basis, components.imag, r)
    coefficients, N = components.real.T @ basis.X, len(basis.widths)
    cancellation = (np.abs(rounded(coefficients)) @ basis.norms).max()
    precision = "float64" if cancellation < 1e4 else basis.precision
    coefficients, x = cast(coefficients, precision), r * r
    gaussians = exp(-cast(basis.widths, precision)[:, None] * x)
    values = coefficients[:, :N] @ gaussians
    if basis.orders == 2:
        values = values + (coefficients[:, N:] @ gaussians) * (basis.unit * x)
    return rounded(values).real * (np.sqrt(basis.unit) * r) ** basis.l


def amplitudes(l: int, block: Block, omega: NDArray, order: list[int]) -> tuple[NDArray, NDArray]:
    """The components of u and v, normalised as `Mode` says. ω f = L₋ g and ω g = L₊ f for u ± v."""
    minus, plus, psi = block.arrays()
    f = block.band(max(order) + 1)[1][:, order]
    g = plus @ f / np.where(omega == 0, 1, omega)
    if l == 0:
        g[:, 0] = psi
    elif l == 1:  # L₊ nearly annihilates the centre-of-mass mode
        g[:, 0] = omega[0] * np.linalg.solve(minus, f[:, 0])
    stable = (omega.imag == 0) & (omega.real > 0)
    norms = np.where(stable, (f * g).sum(axis=0), (abs(f) ** 2 + abs(g) ** 2).sum(axis=0) / 2)
    scale = 2 * np.sqrt(np.abs(norms))
    return (f + g) / scale, (f - g) / scale


def modes(basis: Orbitals, u: NDArray, v: NDArray, confined: bool) -> list[Profile]:
    """u and v of each mode in turn."""
    count = u.shape[1]
    r = radii(basis, (2 if confined else 1) * count + basis.l + 12)
    values = evaluate(basis, np.hstack([u, v]), r)
    profiles = []
    for u_n, v_n in zip(values[:count], values[count:], strict=True):
        first = u_n[np.argmax(np.abs(u_n) > 1e-2 * np.abs(u_n).max())]
        phase = abs(first) / first  # u is real and positive where it rises from the origin
        profiles += [Profile(r, phase * u_n), Profile(r, phase * v_n)]
    return profiles


def state(point: Point, monopolar: bool) -> tuple[Profile, Profile | None]:
    """ψ, and φ where the model has the 1/r term."""
    basis = Orbitals(point.basis)
    r, x = radii(basis, 16 + len(basis.widths)), point.x[:, None]
    psi = Profile(r, evaluate(basis, x, r)[0] / np.sqrt(4 * np.pi))
    if not monopolar:
        return psi, None
    # Newton's shell theorem, with Gauss-Legendre quadrature on each interval.
    nodes, weights = np.polynomial.legendre.leggauss(3)
    half = np.diff(r)[:, None] / 2
    s = r[:-1, None] + half * (1 + nodes)
    shells = evaluate(basis, x, s.ravel()).reshape(s.shape) ** 2 * s * half * weights
    inside = np.append(0, np.cumsum((shells * s).sum(axis=1)) / r[1:])
    outside = np.append(np.cumsum(shells.sum(axis=1)[::-1])[::-1], 0)
    return psi, Profile(r, -2 * (inside + outside), coulomb_tail=True)
