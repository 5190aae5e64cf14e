"""ψ, φ, u and v from their Gaussians: Fields, or for a spherical model Profiles."""

from math import factorial, gamma, pi, prod, sqrt

import numpy as np
from numpy.typing import NDArray

from bogolon.model import Model
from bogolon.results.functions import Field, Function, Profile
from bogolon.results.gaussians import GaussianField, GaussianPotential
from bogolon.runtime.twofold import rounded
from bogolon.variational.core.engine import Block
from bogolon.variational.ellipsoids.ansatz import Ansatz, Floats
from bogolon.variational.ellipsoids.engine import Point
from bogolon.variational.orbitals import to_gaussians
from bogolon.variational.profiles import amplitudes


def state(ansatz: Ansatz, model: Model, A: NDArray, D: NDArray) -> tuple[Function, Function | None]:
    """ψ, and φ where the model has the 1/r term."""
    if not A.imag.any():
        A, D = A.real, D.real
    diagonal = A[:, ansatz.axes]
    psi = _radial(ansatz, A, GaussianField(D, diagonal[:, None] * np.eye(3), real=True))
    if not model.monopolar:
        return psi, None
    charges = model.strengths["monopolar"] * np.outer(D, D).ravel()
    phi = GaussianPotential(charges, (diagonal + diagonal[:, None]).reshape(-1, 3))
    return psi, _radial(ansatz, A, phi)


def modes(
    ansatz: Ansatz,
    point: Point,
    place: int,
    block: tuple[Floats, ...],
    omega: NDArray,
    order: list[int],
) -> list[tuple[Function, Function]]:
    """u and v of one sector, whose `block` is L₋, L₊ and X. ω is that of its modes in `order`."""
    (minus, plus, X), A, degrees = block, rounded(point.widths), ansatz.degrees[place]
    sign = np.sign((rounded(point.coefficients) @ to_gaussians(A)).sum().real)
    kind = 0 if place == 0 else 1 if ansatz.moved_axis(place) is not None else 2
    u, v = amplitudes(kind, Block(minus, plus, [] if place else sign * point.x), omega, order)
    # The orbitals' powers of x, y and z, with r² as three terms and ρ² as two.
    lowest = [0, 0, 0]
    if ansatz.groups > 1:
        lowest[3 - ansatz.groups :] = (0, degrees[1]) if ansatz.groups == 2 else degrees
    else:
        lowest[2] = degrees[0]  # a Profile is sampled along z
    tangents = [0, *(1 + g for g in ansatz.axes)] if place == 0 else [0]
    powers = np.repeat(np.vstack([lowest, 2 * np.eye(3, dtype=int)])[: len(tangents)], len(A), 0)
    widths = np.tile(A[:, ansatz.axes][:, None] * np.eye(3), (len(tangents), 1, 1))
    scale, m = _normalisation(ansatz, degrees, point.unit), degrees[0] * (ansatz.groups == 2)

    def field(components: NDArray) -> GaussianField:
        weights = ((components @ X).reshape(-1, len(A)) @ to_gaussians(A))[tangents].ravel()
        return GaussianField(scale * weights, widths, None, powers, m, not components.imag.any())

    found = []
    ray = np.outer(
        np.linspace(0, 2, 41)[1:], [1.0, 0.7, 0.5] / np.sqrt(np.abs(A).min(axis=0)[ansatz.axes])
    )
    for u_n, v_n in zip(u.T, v.T, strict=True):
        values = field(u_n)(ray * ([1, 0, 1] if ansatz.groups == 2 else 1))
        first = values[np.argmax(np.abs(values) > 1e-2 * np.abs(values).max())]
        phase = abs(first) / first  # u is positive where it rises from the origin
        phase = phase if u_n.imag.any() or v_n.imag.any() else np.sign(phase.real)
        found.append(tuple(_radial(ansatz, A, field(phase * x)) for x in (u_n, v_n)))
    return found  # type: ignore[return-value]


def _normalisation(ansatz: Ansatz, degrees: tuple[int, ...], unit: float) -> float:
    """The factor of the kernel's polynomial, whose mean square under exp(-r²) is 1."""
    if ansatz.groups == 1:  # that of r^l, with Y_lm apart
        squares = [2 * pi**1.5 / gamma(degrees[0] + 1.5)]
    else:
        squares = [2.0**n for n in degrees]
        squares[0] = 1 / factorial(degrees[0]) if ansatz.groups == 2 else squares[0]
    return sqrt(prod(squares)) * sqrt(unit) ** degrees[0]


def _radial(ansatz: Ansatz, A: NDArray, field: Field) -> Function:
    if ansatz.groups > 1:
        return field
    core = 1 / np.sqrt(np.abs(A).max())
    end = np.arcsinh(np.sqrt(46 / A.real.min()) / core)
    r = core * np.sinh(np.linspace(0, end, int(80 * end) + 20))
    return Profile(r, field(np.outer(r, [0, 0, 1])), isinstance(field, GaussianPotential))
