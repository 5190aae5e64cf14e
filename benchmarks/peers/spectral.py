"""A dense spectral solver for the 1/r ground state and its modes, in NumPy and LAPACK.

It works with u = √(4π) r ψ on one mapped Gauss-Lobatto element, where potentials are diagonal.
Whatever does not depend on a is built once. Each point starts from an extrapolation of the
previous ones, and LAPACK is called directly, for the wanted eigenvalues only.

`python -m benchmarks.peers.spectral` searches for the smallest grid that meets the tolerance.
"""

from itertools import count, product
from math import comb
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack
from scipy.special import eval_legendre, roots_jacobi

Array = NDArray[np.float64]


class Grid(NamedTuple):
    points: int
    radius: float
    stretch: float  # r grows as exp(stretch x) - 1, for x from 0 to 1


TUNED = Grid(23, 120, 4.0)  # for a from 1 to -1
CONVERGED = Grid(80, 260, 4.0)


def operators(grid: Grid, l_max: int) -> tuple[Array, Array, list[Array], list[Array]]:
    """r, the weights, and for each l the kinetic matrix and the 1/r kernel between densities."""
    n = grid.points + 1
    x = np.concatenate([[-1], roots_jacobi(grid.points, 1, 1)[0], [1]])
    P = eval_legendre(n, x)
    D = P[:, None] / P / (x[:, None] - x + np.eye(n + 1))
    D -= np.diag(D.sum(1))
    scale = grid.radius / np.expm1(grid.stretch)
    r = scale * np.expm1(grid.stretch * (x + 1) / 2)
    slope = grid.stretch * (r + scale) / 2
    w = 2 / (n * (n + 1) * P**2) * slope
    D = D[:, 1:-1] / slope[:, None] / np.sqrt(w[1:-1])
    stiffness, r, w = D.T @ (w[:, None] * D), r[1:-1], w[1:-1]
    kinetic, kernel = [], []
    for l in range(l_max + 1):
        kinetic.append(stiffness + np.diag(l * (l + 1) / r**2))
        s, outer = r * np.sqrt(w), (r / grid.radius) ** l  # `outer` removes the wall
        green = np.linalg.inv(kinetic[l]) / np.outer(s, s)
        kernel.append(-2 * (green + np.outer(outer, outer) / ((2 * l + 1) * grid.radius)))
    return r, w, kinetic, kernel


class Solver:
    """The state and modes at one a after another. A state y is u, and then μ."""

    def __init__(self, l_max: int, modes: int, grid: Grid, tol: float) -> None:
        r, w, kinetic, kernel = operators(grid, l_max)
        self.modes, self.tol, self.r2, self.contact = modes, tol, r * r, 2 / (w * r * r)
        self.T, self.G, self.diagonal = np.array(kinetic), np.array(kernel), np.arange(len(r))
        u = r * np.sqrt(w) * np.exp(-r * r / 40)
        self.guess = np.append(u / np.linalg.norm(u), -0.27)
        self.J, self.F = np.zeros((len(r) + 1, len(r) + 1)), np.empty(len(r) + 1)

    def relax(self, a: float, y: Array) -> None:
        """Newton's method, in place."""
        T, G, J, F, diagonal, n = self.T[0], self.G[0], self.J, self.F, self.diagonal, len(y) - 1
        u, g = y[:n], a * self.contact
        for _ in range(50):
            density = u * u
            V = G @ density + g * density - y[n]
            F[:n], F[n] = T @ u + V * u, (1 - u @ u) / 2
            J[:n, :n] = T + G * np.outer(2 * u, u)
            J[diagonal, diagonal] += V + 2 * g * density
            J[n, :n] = J[:n, n] = -u
            step = lapack.dgesv(J, F)[2]
            y -= step
            if step @ step < self.tol / 100:  # the next step would be its square
                break

    def row(self, a: float, y: Array) -> list[float]:
        """μ, E, r_rms, and ω² by l and n."""
        u, mu, g, diagonal, modes = y[:-1], y[-1], a * self.contact, self.diagonal, self.modes
        density = u * u
        V = self.G[0] @ density + g * density
        minus = self.T.copy()
        minus[:, diagonal, diagonal] += V - mu
        uu = np.outer(2 * u, u)
        plus = minus + self.G * uu
        plus[:, diagonal, diagonal] += 2 * g * density
        z = plus[0] @ u
        uz = np.outer(u, z - (u @ z / 2) * u)
        plus[0] -= uz + uz.T  # with the gauge mode projected out here,
        minus[0] += uu  # it can be lifted there, so that a Cholesky factor exists
        found = [  # ω² are the eigenvalues of plus @ minus
            lapack.dsygvx(P.T, M.T, 2, "N", "I", il=1, iu=modes, abstol=self.tol / 100)[0]
            for P, M in zip(plus, minus, strict=True)
        ]
        squares = np.array(found)[:, :modes]
        squares[:2, 0] = 0  # gauge and translation
        return [mu, mu - V @ density / 2, np.sqrt(self.r2 @ density), *squares.ravel()]


def scan(values: Array, l_max: int, modes: int, grid: Grid, tol: float) -> Array:
    """μ, E, r_rms and the frequencies by l and n, one row for each a. Every point is solved.

    The values are evenly spaced, and begin well above the fold.
    """
    solver = Solver(l_max, modes, grid, tol)
    weights = [np.array([(-1) ** j * comb(k, j + 1) for j in range(k)]) for k in range(5)]
    history, rows = [solver.guess], []
    for index, a in enumerate(values):
        y = weights[len(history)] @ history
        solver.relax(a, y)
        history = [y, *history[: min(index, 3)]]
        rows.append(solver.row(a, y))
    return _with_frequencies(np.array(rows))


def interpolated(
    values: Array, l_max: int, modes: int, grid: Grid, tol: float
) -> tuple[Array, int]:
    """The same rows by bogolon's kind of dense output, and the number of states that it solved.

    The polynomial is in the log of the compactness, at Leja's points, and has ω² in place of ω.
    It ends when two more nodes in turn have changed little.
    """
    solver, places, rows = Solver(l_max, modes, grid, tol), [], []
    columns = 4 + (l_max + 1) * modes  # a and the results; the state follows them

    def add(a: float, y: Array) -> None:
        solver.relax(a, y)
        places.append(np.log(solver.contact @ y[:-1] ** 4))
        rows.append([a, *solver.row(a, y), *y])

    y = solver.guess
    for share in (0, 0.5, 0.8, 0.95, 1):  # Newton's method needs shorter steps towards the fold
        a = values.max() - share * np.ptp(values)
        (add if share in (0, 0.5, 1) else solver.relax)(a, y)
    middle, half = (places[2] + places[0]) / 2, (places[2] - places[0]) / 2
    shown, changes = np.zeros((len(GRID), columns - 1)), [np.inf]
    while True:
        nodes = (np.array(places) - middle) / half
        coefficients = np.linalg.solve(_chebyshev(nodes, len(nodes)), rows)
        curve = ON_GRID[:, : len(nodes)] @ coefficients
        before, shown = shown, _with_frequencies(curve[:, 1:columns])
        changes.append(np.max(abs(shown - before) / np.maximum(1, abs(shown))))
        if max(2 * changes[-1], changes[-2] / 2) < tol:
            break
        guess = curve[np.abs((GRID[:, None] - nodes).prod(axis=1)).argmax()]
        add(guess[0], guess[columns:])

    t = np.interp(-values, -curve[:, 0], GRID)
    slope = np.interp(t, (GRID[1:] + GRID[:-1]) / 2, np.diff(curve[:, 0]) / np.diff(GRID))
    for _ in range(2):  # Newton's method for the t of each value
        t -= (_chebyshev(t, len(nodes)) @ coefficients[:, 0] - values) / slope
    return _with_frequencies(_chebyshev(t, len(nodes)) @ coefficients[:, 1:columns]), len(nodes)


def _chebyshev(t: Array, count: int) -> Array:
    return np.cos(np.outer(np.arccos(np.clip(t, -1, 1)), np.arange(count)))


def _with_frequencies(rows: Array) -> Array:
    return np.hstack([rows[:, :3], np.sqrt(np.abs(rows[:, 3:]))])


GRID = np.cos(np.linspace(np.pi, 0, 100))
ON_GRID = _chebyshev(GRID, 60)


def tune(values: Array, l_max: int, modes: int, tol: float) -> tuple[Grid, float]:
    """The smallest grid within `tol` of the converged one, and its error."""
    want = scan(values, l_max, modes, CONVERGED, 1e-10)

    def error(grid: Grid) -> float:
        got = scan(values, l_max, modes, grid, tol)
        return float(np.nan_to_num(np.max(abs(got - want) / np.maximum(1, abs(want))), nan=1))

    for points in count(16):
        shapes = product((100, 110, 120, 130, 140, 160), (3.0, 3.5, 4.0, 4.5, 5.0))
        best = min((Grid(points, *shape) for shape in shapes), key=error)
        if error(best) <= tol:
            break
    return best, error(best)


if __name__ == "__main__":
    print(*tune(np.linspace(1, -1, 50), 3, 3, 1e-6))
