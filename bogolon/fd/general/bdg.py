"""The lowest Bogoliubov modes of one sector, by Davidson's method.

With f = u + v and g = (u - v)/ω the equations read L₊ f = ω² g and L₋ g = f. A state without
nodes has L₋ > 0 apart from ψ itself, so ω² is real, and negative where L₊ is. Where a mode need
not share the state's node, `krein` takes over.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtrs

from bogolon.fd.general.basis import Basis, Orders, particle_orders
from bogolon.fd.general.coupling import linearised, sketched
from bogolon.fd.general.equation import Diverged
from bogolon.fd.general.extent import Extent, extent
from bogolon.fd.general.krein import signed_band
from bogolon.fd.general.linearisation import Linearisation, Sketch, widened
from bogolon.fd.general.solution import Solution
from bogolon.fd.general.subspace import ITERATIONS, Subspace, dots
from bogolon.fd.general.symmetries import fixed_modes, phonons
from bogolon.model import Model
from bogolon.results.oscillators import Array
from bogolon.threads import each

THREADED = 2000  # functions: in a smaller basis, threads would wait for the interpreter
APART = 1e-5  # the least overlap of a direction of f with one of g that makes a pair
SPREAD = 1e7  # of the ω² in a subspace, beyond which the low ones need the inverse problem
UNBOUND = 1e-3  # of its height in the continuum: a mode that errs by less is taken to stay there
DOUBT = 0.2  # how wrong a sketch may be about the attraction in a mode


@dataclass(frozen=True, eq=False)
class Band:
    """Modes in order of ω², without the gauge mode. Rows f and g have f·g = 1."""

    basis: Basis
    squares: Array  # ω²
    f: Array
    g: Array
    gauge: Array  # the part of L₊f along each field's ψ, which u - v has too, over ω
    noise: Array  # of ω², from rounding and from the iteration
    fixed: dict[int, str]  # the kinds of those that a symmetry fixes
    seeds: Array  # [f or g, mode] of these modes and of the next few, to start a similar band
    bound: Array  # whether each lies below the continuum; the others belong to the box
    motion: float  # the state's
    following: float = np.inf  # roughly the next ω², or the continuum's if that is lower

    @cached_property
    def extent(self) -> Extent:
        """Of u + v and u - v together, for the bound modes."""
        omega = np.sqrt(np.abs(self.squares))
        pairs = np.hstack([self.f, self.g * omega[:, None]])[self.bound]
        pairs /= np.sqrt(dots(pairs, pairs))[:, None]
        return extent(self.basis, pairs.reshape(len(pairs), 2, -1), self.motion)

    @property
    def highest(self) -> float:
        """The frequency of the last bound mode."""
        return float(self.squares[self.bound].max(initial=0)) ** 0.5

    @property
    def widest(self) -> Array:
        """That mode's u + v, with norm 1."""
        f = self.f[self.bound][-1]
        return f.reshape(self.basis.shape) / np.linalg.norm(f)

    @property
    def sizes(self) -> Array:
        return np.sqrt(np.abs(self.squares))

    @property
    def negatives(self) -> int:
        """The directions in which the energy falls."""
        return int(self.lowest < 0)

    def complete(self, count: int) -> bool:
        """Whether so many are bound."""
        return bool(self.bound[:count].all())

    def errors(self, coarse: "Band", safety: float, gain: float, floor: Array | float) -> Array:
        """Of |ω|, from a coarser band. For a zero mode, the error of ω² over the next mode's ω."""
        size = np.abs(self.squares)
        change = safety * np.abs(self.squares - coarse.squares) * (self.bound | coarse.bound)
        change += size * np.max(change) / size.max() / 8
        change += self.noise * gain + 2 * self.sizes * floor * self.bound
        errors = change / np.maximum(self.sizes + np.sqrt(np.maximum(size - change, 0)), 1e-300)
        errors = np.minimum(errors, np.sqrt(2 * change))
        for n in self.zeros:
            errors[n] = max(change[n], size[n]) / np.sqrt(size.max())
        return errors

    def matters(self, coarse: "Band", count: int) -> Array:
        """Those that are listed, and those that may grow."""
        found = np.arange(len(self.squares)) < count
        found |= self.squares < 4 * np.abs(self.squares - coarse.squares)
        return found & (self.bound | coarse.bound)

    @property
    def zeros(self) -> dict[int, str]:
        return {n: kind for n, kind in self.fixed.items() if kind != "centre"}

    @property
    def lowest(self) -> float:
        """The lowest ω² of a mode that can grow. One that a symmetry fixes never does."""
        return next(x for n, x in enumerate(self.squares.tolist()) if n not in self.fixed)


def indefinite(model: Model, sector: Orders) -> bool:
    """Whether u or v may lack the state's node, so that L₋ has negative directions."""
    own = (zip(particle_orders(x), sector, strict=True) for x in model.species if x.nodal)
    return any(a and b for pairs in own for a, b in pairs)


def band(
    state: Solution,
    orders: Orders,
    count: int = 1,
    start: Any = None,
    accuracy: float = 0.0,
    worst: bool = False,
    edge: Callable[[Basis], float] = lambda _: np.inf,
    guides: dict[Orders, Any] | None = None,
) -> Any:
    """At least `count` modes, and enough to hold the softest. `start` is a similar band.

    Those above the frequency `edge` of a basis are iterated only until that is sure. `guides` keeps
    the preconditioners for similar states in this basis.
    """
    if indefinite(state.equation.model, orders):
        return signed_band(state, orders, count, start, accuracy, worst, edge)
    operator = linearised(state, orders, worst)
    basis, signs = operator.basis, fixed_modes(state, operator.basis, orders)
    if start is not None:  # a rough basis may pass for a broken symmetry, and have one mode more
        count = max(count, len(start.squares))
    count, top = max(count, 1 + len(signs)), edge(basis) * abs(edge(basis))
    ground = np.empty((0, basis.size)) if any(orders) else state.directions
    ground = ground / np.sqrt(dots(ground, ground))[:, None]
    # A good start leaves too few iterations to repay a large dense block.
    easy = start and not state.attraction and not any(axis.graded for axis in basis.axes)
    most = max(3 * max(basis.fields[0].shape), 120) * len(basis.fields) if easy else basis.size
    guide = (guides or {}).get(orders)
    guide = guide or _Guide(sketched(operator, 6 * count + 12, most), ground, count)
    if guides is not None:
        guides[orders] = guide
    guesses = []
    if start is not None:
        known = basis.taken_from(start.basis, start.seeds.reshape(-1, *start.basis.shape))
        guesses.append(known.reshape(2, -1, basis.size))
    # A roton may come down from far above, and so may any mode in the next model of a scan.
    if state.attraction or start is None or guides or len(start.seeds[0]) < guide.block:
        guesses.append(guide.first())
    model = state.equation.model
    if start is None and model.competing and model.a_dd and not model.geometry.radial:
        guesses.append(np.array([phonons(state, basis)] * 2))
    starts = [np.hstack(guesses)]
    if top < np.inf and not (start and start.complete(count)):
        # The box's own modes hardly touch the cloud, and would pass before a bound one is found.
        window = widened(state, orders).density ** 0.25
        window = np.maximum(window - 0.1 * window.max(), 0)  # in a vast box, even noise has weight
        within = basis.project(window * basis.values(starts[0].reshape(-1, *basis.shape)))
        starts.append(within.reshape(starts[0].shape))
    accuracy = max(accuracy, state.equation.accuracy)
    squares, f, g, plus_f, errors = _davidson(operator, guide, starts, ground, count, accuracy, top)
    following = float(squares[count:].min(initial=top))
    seeds, kept = np.array([f, g]), np.argsort(squares[:count])
    squares, f, g, plus_f, errors = (array[kept] for array in (squares, f, g, plus_f, errors))

    fixed = {}
    for kind, vector in signs.items():
        scale = 1 / np.linalg.norm(f, axis=1) if kind == "rotation" else np.linalg.norm(g, axis=1)
        if (shares := np.abs(f @ vector) * scale).max() > 0.5:
            fixed[int(np.argmax(shares))] = kind
    scale = state.energy_scale + np.sqrt(np.abs(squares))
    # The iteration's `errors` are true to first order, and so need a margin to be bounds.
    noise = 2 * errors + 10 * state.rounding * scale * (dots(f, f) + np.abs(squares) * dots(g, g))
    gauge = plus_f @ ground.T @ ground if len(ground) else np.zeros((count, 1))
    bound = (
        (squares < top) | np.isin(np.arange(count), list(fixed)) if top < np.inf else squares < top
    )
    return Band(basis, squares, f, g, gauge, noise, fixed, seeds, bound, state.motion, following)


def in_each_sector(
    solved: Callable[[Orders], Band], state: Solution, sectors: Sequence[Orders]
) -> dict[Orders, Band]:
    """Sectors are independent, so their results do not depend on how many cores share them."""
    return dict(zip(sectors, each(solved, sectors, state.basis.size > THREADED), strict=True))


def _davidson(
    operator: Linearisation,
    guide: "_Guide",
    starts: list[Array],
    ground: Array,
    count: int,
    accuracy: float,
    top: float,
) -> tuple[Array, ...]:
    """ω², f, g, L₊f and the error of ω². f and g each have a subspace, orthogonal to `ground`.

    The last of the `starts` is iterated to its end before the one before it joins.
    """
    new = starts.pop()
    plus, minus = Subspace(operator.plus, ground), Subspace(operator.minus, ground)
    for _ in range(ITERATIONS):
        added = plus.extend(new[0]) + minus.extend(new[1])
        left, right = _paired(plus, minus)
        _, x, y = _modes(left @ plus.matrix @ left.T, right @ minus.matrix @ right.T, guide.block)
        if len(x) < count and starts:  # within the cloud, the modes of a Rydberg series look alike
            new = starts.pop()
            continue
        x, y = x @ left, y @ right
        f, g, plus_f, minus_g = x @ plus.rows, y @ minus.rows, x @ plus.images, y @ minus.images
        # In this quotient the rounding of the small eigenproblem enters only squared.
        squares = dots(f, plus_f) * dots(g, minus_g) / dots(f, g) ** 2
        residuals = np.empty((2, *f.shape))
        np.subtract(plus_f, squares[:, None] * g, residuals[0])
        np.subtract(minus_g, f, residuals[1])
        if len(ground):
            residuals -= residuals @ ground.T @ ground
        corrections, errors = guide.corrections(squares, residuals, top if starts else np.inf)
        allowed = accuracy * np.maximum(np.abs(squares), 1e-6 * np.abs(squares).max())
        extra = squares[count:]  # these need only be sure not to fall among the others
        allowed[count:] += 0.03 * (extra - squares[:count][-1]) + 1e-5 * np.abs(extra)
        if len(free := np.flatnonzero(squares > top)):  # the first one bounds the others
            allowed[free] += (squares[free] - top) * np.where(free > free[0], 1, UNBOUND)
        done = (errors <= allowed).all() or not added
        if done and not starts:
            return squares, f, g, plus_f, errors
        new = starts.pop() if done else guide.sketch.out_of(corrections[:, errors > allowed])
        plus.restart(x, 4 * guide.block + 8)
        minus.restart(y, 4 * guide.block + 8)
    raise Diverged("the iteration for the modes did not converge")


def _paired(plus: Subspace, minus: Subspace) -> list[Array]:
    """Combinations of the rows of each, for which f·g is the unit matrix.

    What has no partner in the other subspace joins them so as to lower the energy.
    """
    left, overlaps, right = np.linalg.svd(plus.rows @ minus.rows.T)
    roots, found = np.sqrt(overlaps[overlaps > APART, None]), []
    for rows, matrix in (left.T, plus.matrix), (right, minus.matrix):
        paired, single = np.split(rows, [len(roots)])
        if len(single):
            images = single @ matrix
            paired = paired - np.linalg.solve(images @ single.T, images @ paired.T).T @ single
        found.append(paired / roots)
    return found


class _Guide:
    """The modes of a sketch. They start the iteration, and turn residuals into corrections."""

    def __init__(self, sketch: Sketch, ground: Array, count: int) -> None:
        self.sketch = sketch
        plus, minus = sketch.low_plus, sketch.low_minus
        if len(ground):  # ψ is no mode: lift it above the others
            own = np.linalg.qr(sketch.into(ground)[:, sketch.low].T)[0]
            plus, minus = _lifted(plus, own), _lifted(minus, own)
        squares, self.f, self.g = _modes(plus, minus)
        # More modes are iterated than wanted, lest one be missed. A roton's ω² is a small
        # difference of large energies, so the sketch may have put it far from its place.
        doubt = DOUBT * np.maximum(dots(self.f, self.f @ minus) - squares, 0)
        rivals = np.flatnonzero(squares - doubt <= np.sort(squares + doubt)[count - 1])
        block = max(count + 2 + count // 4, rivals[-1] + 2)
        self.block = block = min(block, len(squares) - 1 - len(ground))
        # Outside the dense block each function is a mode. Inside it, these two are not used.
        self.squares, self.diagonal = squares, sketch.plus * sketch.minus
        self.minus = sketch.minus.copy()
        self.minus[sketch.low] = 1.0
        self.gap = max((squares[block] - squares[1]) / block, 1e-9 * abs(squares[block]))

    def first(self) -> Array:
        rows = np.zeros((2, self.block, len(self.sketch.minus)))
        rows[..., self.sketch.low] = self.f[: self.block], self.g[: self.block]
        return self.sketch.out_of(rows)

    def corrections(self, squares: Array, residuals: Array, top: float) -> tuple[Array, Array]:
        """Those of f and of g in the sketch's functions, and the change of ω² they promise.

        A mode above `top` may spread only by degrees, so that it does not leap over a shallow well.
        """
        gaps = np.maximum(squares - top, self.gap)
        low, shifts, found = self.sketch.low, squares[:, None], self.sketch.into(residuals)
        weights = np.maximum(np.abs(squares), self.gap)
        p, q = found[0][:, low] @ self.f.T, found[1][:, low] @ self.g.T
        drive = p + shifts * q
        of_f = drive / np.maximum(np.abs(self.squares - shifts), gaps[:, None])
        errors = dots(drive, of_f) + weights * dots(q, q)
        found[:, :, low] = 0
        for n, (first, second) in enumerate(found.swapaxes(0, 1)):  # row by row, for the cache
            scaled = second / self.minus
            force = first + squares[n] * scaled
            first[:] = force * self.minus / np.maximum(np.abs(self.diagonal - squares[n]), gaps[n])
            errors[n] += force @ first + weights[n] * (scaled @ second)
            second[:] = first / self.minus + scaled
        found[0][:, low], found[1][:, low] = of_f @ self.f, (of_f + q) @ self.g
        return found, errors


def _lifted(matrix: Array, columns: Array) -> Array:
    """With these orthonormal columns as eigenvectors, at the height of its largest entry."""
    images = matrix @ columns
    within = columns.T @ images + np.max(matrix.diagonal()) * np.eye(columns.shape[1])
    half = columns @ (columns @ within / 2 - images).T
    return matrix + half + half.T


def _modes(plus: Array, minus: Array, count: int | None = None) -> tuple[Array, Array, Array]:
    """ω², f and g of dense matrices."""
    factor, failed = dpotrf(minus, lower=True)
    if failed:  # tunnelling can be slower than rounding
        factor, failed = dpotrf(minus + np.diag(1e-13 * abs(minus).max(axis=0)), lower=True)
    if failed:
        raise Diverged("the state has a node, or its basis is too coarse")
    product = factor.T @ plus @ factor
    squares, vectors = np.linalg.eigh(product)
    if count and squares[-1] > SPREAD * (typical := np.abs(squares[:count]).max()):
        shift = 2 * typical + 1e-15 * squares[-1]
        inverse = dtrtrs(factor, np.eye(len(factor)), lower=True)[0]
        root, failed = dpotrf(plus + shift * inverse.T @ inverse, lower=True)
        if not failed:
            sizes, vectors = np.linalg.svd(dtrtrs(root, inverse.T, lower=True)[0])[1:]
            squares, vectors = sizes**-2 - shift, vectors.T
    vectors = vectors[:, :count]
    return squares[:count], (factor @ vectors).T, dtrtrs(factor, vectors, lower=True, trans=1)[0].T
