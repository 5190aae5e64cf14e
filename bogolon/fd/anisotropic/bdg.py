"""The lowest Bogoliubov modes of one sector, by Davidson's method.

With f = u + v and g = (u - v)/ω the equations read L₊ f = ω² g and L₋ g = f. A state without
nodes has L₋ > 0 apart from ψ itself, so ω² is real, and negative where L₊ is.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtrs

from bogolon.fd.anisotropic.basis import Basis, Orders, transform, traps
from bogolon.fd.anisotropic.linearisation import Linearisation, Sketch
from bogolon.fd.anisotropic.solution import ROUNDING, Diverged, Solution
from bogolon.results.oscillators import Array

ITERATIONS = 200
DOUBT = 0.2  # how wrong a sketch may be about the attraction in a mode


@dataclass(frozen=True, eq=False)
class Band:
    """Modes in order of ω², without the gauge mode. Rows f and g have f·g = 1."""

    basis: Basis
    squares: Array  # ω²
    f: Array
    g: Array
    gauge: Array  # ψ·L₊f: u - v has this part along ψ, over ω
    noise: Array  # of ω², from rounding and from the iteration
    centre: int | None  # which of them moves the centre of mass
    free: bool  # whether it does so along an axis without a trap

    @property
    def translation(self) -> int | None:
        return self.centre if self.free else None

    @property
    def softest(self) -> int:
        """The lowest mode that can grow. That of the centre of mass never does."""
        return int(self.centre == 0)

    @property
    def lowest(self) -> float:
        return float(self.squares[self.softest])


def band(
    state: Solution,
    orders: Orders,
    count: int = 1,
    start: Band | None = None,
    accuracy: float = 0.0,
    worst: bool = False,
) -> Band:
    """At least `count` modes, and enough to hold the softest. `start` is a similar band."""
    operator = Linearisation(state, orders, worst)
    basis, moves_centre = operator.basis, sum(orders) == 1
    count = max(count, 1 + moves_centre)
    ground = np.empty((0, basis.size)) if any(orders) else state.c.reshape(1, -1)
    guide = _Guide(Sketch(operator, 6 * count + 12), ground, count)
    guesses = guide.first()
    if start is not None:
        known = np.concatenate([start.f, start.g]).reshape(-1, *start.basis.shape)
        known = basis.taken_from(start.basis, known).reshape(len(known), -1)
        guesses = np.concatenate([known, guesses])
    accuracy = max(accuracy, state.equation.accuracy)
    squares, f, g, plus_f, errors = _davidson(operator, guide, guesses, ground, count, accuracy)

    centre = None
    if moves_centre:  # by Kohn's theorem no other mode has a dipole moment
        triples = zip(basis.axes, state.basis.axes, orders, strict=True)
        dipole = transform([new.overlap(old, power) for new, old, power in triples], state.c)
        shares = np.abs(f @ dipole.ravel()) * np.linalg.norm(g, axis=1) / np.linalg.norm(dipole)
        centre = int(np.argmax(shares)) if shares.max() > 0.5 else None
    scale = state.energy_scale + np.sqrt(np.abs(squares))
    noise = errors + 10 * ROUNDING * scale * (_dots(f, f) + np.abs(squares) * _dots(g, g))
    free = not np.dot(traps(state.equation.model), orders)
    return Band(basis, squares, f, g, np.sum(plus_f @ ground.T, axis=1), noise, centre, free)


def _davidson(
    operator: Linearisation, guide: "_Guide", new: Array, ground: Array, count: int, accuracy: float
) -> tuple[Array, ...]:
    """ω², f, g, L₊f and the error of ω². One subspace, orthogonal to `ground`, holds f and g."""
    block = guide.block
    space = plus = minus = np.empty((0, new.shape[1]))
    previous = np.empty((0, 0))
    for _ in range(ITERATIONS):
        new = _orthonormal(new, ground, space)
        pairs = zip((space, plus, minus), (new, *operator.both(new)), strict=True)
        space, plus, minus = map(np.concatenate, pairs)
        _, x, y = _modes(space @ plus.T, space @ minus.T, block)
        f, g, plus_f, minus_g = x @ space, y @ space, x @ plus, y @ minus
        # In this quotient the rounding of the small eigenproblem enters only squared.
        squares = _dots(f, plus_f) * _dots(g, minus_g) / _dots(f, g) ** 2
        residuals = np.array([plus_f - squares[:, None] * g, minus_g - f])
        residuals -= (residuals @ ground.T) @ ground
        corrections, errors = guide.corrections(squares, residuals)
        allowed = accuracy * np.maximum(np.abs(squares), 1e-6 * np.abs(squares).max())
        extra = squares[count:]  # these need only be sure not to fall among the others
        allowed[count:] += 0.03 * (extra - squares[count - 1]) + 1e-5 * np.abs(extra)
        if (errors <= allowed).all() or not len(new):
            kept = np.argsort(squares[:count])
            return tuple(array[kept] for array in (squares, f, g, plus_f, errors))
        new = corrections[:, errors > allowed].reshape(-1, space.shape[1])
        current = np.concatenate([x, y])
        if len(space) + len(new) > 8 * block + 16:  # keep this step's vectors and the last one's
            previous = np.pad(previous, ((0, 0), (0, len(space) - previous.shape[1])))
            kept = np.linalg.qr(np.concatenate([current, previous]).T)[0].T
            space, plus, minus = kept @ space, kept @ plus, kept @ minus
            current = current @ kept.T
        previous = current
    raise Diverged("the iteration for the modes did not converge")


class _Guide:
    """The modes of a sketch. They start the iteration, and turn residuals into corrections."""

    def __init__(self, sketch: Sketch, ground: Array, count: int) -> None:
        self.sketch = sketch
        plus, minus = sketch.low_plus, sketch.low_minus
        if len(ground):
            others = np.linalg.qr(sketch.into(ground)[:, sketch.low].T, "complete")[0][:, 1:]
            squares, f, g = _modes(others.T @ plus @ others, others.T @ minus @ others)
            self.f, self.g = f @ others.T, g @ others.T
        else:
            squares, self.f, self.g = _modes(plus, minus)
        # More modes are iterated than wanted, lest one be missed. A roton's ω² is a small
        # difference of large energies, so the sketch may have put it far from its place.
        doubt = DOUBT * np.maximum(_dots(self.f, self.f @ minus) - squares, 0)
        rivals = np.flatnonzero(squares - doubt <= np.sort(squares + doubt)[count - 1])
        self.block = block = min(max(count + 2 + count // 4, rivals[-1] + 2), len(squares) - 1)
        self.high = np.setdiff1d(np.arange(len(sketch.minus)), sketch.low, assume_unique=True)
        self.root = np.sqrt(sketch.minus[self.high])
        self.squares = np.append(squares, (sketch.plus * sketch.minus)[self.high])
        self.gap = max((squares[block] - squares[1]) / block, 1e-9 * abs(squares[block]))

    def first(self) -> Array:
        rows = np.zeros((2 * self.block, len(self.sketch.minus)))
        rows[:, self.sketch.low] = np.concatenate([self.f[: self.block], self.g[: self.block]])
        return self.sketch.out_of(rows)

    def corrections(self, squares: Array, residuals: Array) -> tuple[Array, Array]:
        """Those of f and of g, and the change of ω² that they promise."""
        low, high, dense = self.sketch.low, self.high, len(self.f)
        first, second = self.sketch.into(residuals)
        p = np.hstack([first[:, low] @ self.f.T, first[:, high] * self.root])
        q = np.hstack([second[:, low] @ self.g.T, second[:, high] / self.root])
        drive = p + squares[:, None] * q
        of_f = drive / np.maximum(np.abs(self.squares - squares[:, None]), self.gap)
        of_g = of_f + q
        found = np.empty_like(residuals)
        found[0][:, low], found[0][:, high] = of_f[:, :dense] @ self.f, of_f[:, dense:] * self.root
        found[1][:, low], found[1][:, high] = of_g[:, :dense] @ self.g, of_g[:, dense:] / self.root
        errors = _dots(drive, of_f) + np.maximum(np.abs(squares), self.gap) * _dots(q, q)
        return self.sketch.out_of(found), errors


def _modes(plus: Array, minus: Array, count: int | None = None) -> tuple[Array, Array, Array]:
    """ω², f and g of dense matrices."""
    factor, failed = dpotrf(minus, lower=True)
    if failed:
        raise Diverged("the state has a node, or its basis is too coarse")
    squares, vectors = np.linalg.eigh(factor.T @ plus @ factor)
    vectors = vectors[:, :count]
    return squares[:count], (factor @ vectors).T, dtrtrs(factor, vectors, lower=True, trans=1)[0].T


def _orthonormal(rows: Array, *others: Array) -> Array:
    """Orthonormal rows for what these add to the others."""
    rows = rows / (np.sqrt(_dots(rows, rows))[:, None] + 1e-300)
    for least in (1e-13, 0.1):
        for other in others:
            rows = rows - (rows @ other.T) @ other
        sizes, vectors = np.linalg.eigh(rows @ rows.T)
        rows = (vectors[:, sizes > least] / np.sqrt(sizes[sizes > least])).T @ rows
    return rows


def _dots(a: Array, b: Array) -> Array:
    return np.einsum("ij,ij->i", a, b)
