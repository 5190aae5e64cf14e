"""The Jacobian by differences of the compiled flow, as the pair L₋, L₊ for each sector.

In orthonormal components y of δψ, d(Re y)/dt = L₋ Im y and d(Im y)/dt = -L₊ Re y.
"""

import numpy as np

from bogolon import progress
from bogolon.model import Model
from bogolon.runtime.ellipsoids import joined
from bogolon.runtime.flow import Flow
from bogolon.runtime.twofold import cast, concatenate, log, rounded
from bogolon.variational.core.engine import Block
from bogolon.variational.ellipsoids.ansatz import Ansatz, Floats
from bogolon.variational.ellipsoids.engine import Point
from bogolon.variational.orbitals import to_gaussians

Operators = tuple[Floats, ...]  # L₋, L₊ and the orthonormal functions X


def exact(ansatz: Ansatz, point: Point) -> list[Operators]:
    """Of the examined sectors."""
    found = zip(ansatz.places, point.blocks(ansatz.plan), strict=True)
    return [block for place, block in found if place in ansatz.examined]


def blocks(ansatz: Ansatz, model: Model, point: Point) -> list[Operators]:
    found = exact(ansatz, point)
    for s, place in enumerate(ansatz.examined):
        if place in ansatz.differenced:
            progress.report("differencing the flow", s, len(found))
            found[s] = (*_differenced(ansatz, model, point, place, found[s][2]), found[s][2])
    return found


def squares(ansatz: Ansatz, point: Point, blocks: list[Operators]) -> Floats:
    """ω², as a record ends."""
    found = np.full((len(blocks), ansatz.count), np.nan, complex)
    for s, (minus, plus, _) in enumerate(blocks):
        band = Block(minus, plus, [] if s else point.x).band(len(plus))[0]
        found[s, : len(band)] = band
    return found.view(float).ravel()


def _polynomials(ansatz: Ansatz, place: int) -> list[tuple[float, Floats, Floats]]:
    """The factors of the sector's orbitals, each as the c, M and b of c + rᵀM r + b·r."""
    degrees, M, b = ansatz.degrees[place], np.zeros((3, 3)), np.zeros(3)
    if place == 0:
        squares = [np.diag(np.equal(ansatz.axes, g) * 1.0) for g in range(ansatz.groups)]
        return [(1.0, M, b), *((0.0, square, b) for square in squares)]
    odd = [ansatz.axes.index(g) for g, degree in enumerate(degrees) if degree == 1]
    if len(odd) == 1:
        b[odd] = 1
    elif odd:
        M[odd, odd[::-1]] = 1
    else:
        M = np.diag([1.0, -1.0, 0.0])
    return [(0.0, M, b)]


def _differenced(ansatz: Ansatz, model: Model, point: Point, place: int, X: Floats) -> Operators:
    N, precision = (
        ansatz.N,
        "float64" if ansatz.settings.precision == "float64" else "double-double",
    )
    name = "general" if 1 in ansatz.degrees[place] else "ellipsoidal"
    flow = Flow(model, N, ansatz=name, precision=precision)
    U = to_gaussians(rounded(point.widths))
    D = point.coefficients @ U
    # z is γ, and then the widths with zeros between them.
    spread = [
        joined(
            np.zeros(N),
            np.eye(N)[k, :, None, None] * np.diag(np.equal(ansatz.axes, g)),
            np.zeros((N, 3)),
            name,
        )
        for k in range(N)
        for g in range(ansatz.groups)
    ]
    shapes = point.widths.reshape(-1) @ np.array(spread)[:, N:]
    z = cast(concatenate([-log(D), shapes]), precision, True)

    # δψ = -Σ D (δγ + rᵀδA r + δp·r) g, for each real orbital.
    orbitals = [
        joined(w * c, w[:, None, None] * M, w[:, None] * b, name)
        for c, M, b in _polynomials(ansatz, place)
        for w in -U / rounded(D)
    ]
    directions = X @ np.array(orbitals)
    dual = cast(directions.conj(), precision) @ flow.equations(z)[0]
    slopes = flow.differentiate(z, np.concatenate([directions, 1j * directions]), precision)
    # X is rounded, and the polynomials have another scale: orthonormalise once more.
    Y = np.linalg.inv(np.linalg.cholesky(rounded(dual @ directions.T).real))
    rates = rounded(dual @ slopes.T)
    minus, plus = Y @ rates[:, len(X) :].real @ Y.T, -Y @ rates[:, : len(X)].imag @ Y.T
    return (minus + minus.T) / 2, (plus + plus.T) / 2
