"""ψ, φ, u and v as samples, from their Gaussians."""

import numpy as np
from numpy.typing import NDArray

from bogolon.results.functions import Profile
from bogolon.runtime.twofold import cast, exp, rounded
from bogolon.variational.basis import Basis
from bogolon.variational.energy import Point


def radii(basis: Basis, wavenumber: float) -> NDArray[np.float64]:
    """Even near the origin and geometric beyond; `wavenumber` is the highest, in log r."""
    widths = rounded(basis.widths)
    core = 1 / np.sqrt(np.abs(widths).max())
    end = np.arcsinh(np.sqrt((40 + 2 * basis.l) / widths.real.min()) / core)
    return core * np.sinh(np.linspace(0, end, int(end * wavenumber / 0.3) + 20))


def evaluate(basis: Basis, components: NDArray, r: NDArray[np.float64]) -> NDArray:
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


def modes(basis: Basis, u: NDArray, v: NDArray, confined: bool) -> list[tuple[Profile, Profile]]:
    count = u.shape[1]
    r = radii(basis, (2 if confined else 1) * count + basis.l + 12)
    values = evaluate(basis, np.hstack([u, v]), r)
    profiles = []
    for u_n, v_n in zip(values[:count], values[count:], strict=True):
        first = u_n[np.argmax(np.abs(u_n) > 1e-2 * np.abs(u_n).max())]
        phase = abs(first) / first  # u is real and positive where it rises from the origin
        profiles.append((Profile(r, phase * u_n), Profile(r, phase * v_n)))
    return profiles


def state(point: Point) -> tuple[Profile, Profile | None]:
    """ψ, and φ where the model has the 1/r term."""
    r, x = radii(point.basis, 16 + len(point.psi.widths)), point.x[:, None]
    psi = Profile(r, evaluate(point.basis, x, r)[0] / np.sqrt(4 * np.pi))
    if not point.model.monopolar:
        return psi, None
    # Newton's shell theorem, with Gauss-Legendre quadrature on each interval.
    nodes, weights = np.polynomial.legendre.leggauss(3)
    half = np.diff(r)[:, None] / 2
    s = r[:-1, None] + half * (1 + nodes)
    shells = evaluate(point.basis, x, s.ravel()).reshape(s.shape) ** 2 * s * half * weights
    inside = np.append(0, np.cumsum((shells * s).sum(axis=1)) / r[1:])
    outside = np.append(np.cumsum(shells.sum(axis=1)[::-1])[::-1], 0)
    return psi, Profile(r, -2 * (inside + outside), coulomb_tail=True)
