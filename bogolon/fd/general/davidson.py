"""Davidson's iteration for L₊ f = ω² g and L₋ g = f, where L₋ is positive."""

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtrs

from bogolon.fd.general.equation import Diverged
from bogolon.fd.general.linearisation import Linearisation, Sketch
from bogolon.fd.general.subspace import ITERATIONS, Subspace, dots
from bogolon.results.oscillators import Array

APART = 1e-5  # the least overlap of a direction of f with one of g that makes a pair
SPREAD = 1e7  # of the ω² in a subspace, beyond which the low ones need the inverse problem
UNBOUND = 1e-3  # of its height in the continuum: a mode that errs by less is taken to stay there
DOUBT = 0.2  # how wrong a sketch may be about the attraction in a mode
TUNNELLING = 1e5  # the spacing of the frequencies over a mode's L₋, beyond which it tunnels
PATIENCE = 20  # steps, after which what is left of such a mode's error is rounding
LIFTS = (1e-13, 1e-11, 1e-9)  # relative: L₋ that is negative by more belongs to a state with a node


def davidson(
    operator: Linearisation,
    guide: "Guide",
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
    work = np.empty((5, guide.block, new.shape[-1]))  # reused: fresh memory costs page faults
    for step in range(ITERATIONS):
        added = plus.extend(new[0]) + minus.extend(new[1])
        left, right = _paired(plus, minus)
        _, x, y = _modes(left @ plus.matrix @ left.T, right @ minus.matrix @ right.T, guide.block)
        if len(x) < count and starts:  # within the cloud, the modes of a Rydberg series look alike
            new = starts.pop()
            continue
        x, y = x @ left, y @ right
        f, g, plus_f, _, minus_g = arrays = work[:, : len(x)]
        for out, mixing, rows in (
            (f, x, plus.rows),
            (g, y, minus.rows),
            (plus_f, x, plus.images),
            (minus_g, y, minus.images),
        ):
            np.matmul(mixing, rows, out)
        # In this quotient the rounding of the small eigenproblem enters only squared.
        squares = dots(f, plus_f) * abs(norms := dots(g, minus_g)) / dots(f, g) ** 2
        residuals = arrays[3:]
        np.subtract(plus_f, np.multiply(squares[:, None], g, residuals[0]), residuals[0])
        minus_g -= f
        if len(ground):
            residuals -= residuals @ ground.T @ ground
        # Between wells L₋ is all but singular. Such a mode's g is vast, and so is its rounding.
        slow = dots(g, g) * guide.gap**0.5 > TUNNELLING
        corrections, errors = guide.corrections(squares, residuals, top if starts else np.inf, slow)
        allowed = accuracy * np.maximum(np.abs(squares), 1e-6 * np.abs(squares).max())
        extra = squares[count:]  # these need only be sure not to fall among the others
        allowed[count:] += 0.03 * (extra - squares[:count][-1]) + 1e-5 * np.abs(extra)
        if len(free := np.flatnonzero(squares > top)):  # the first one bounds the others
            allowed[free] += (squares[free] - top) * np.where(free > free[0], 1, UNBOUND)
        allowed[slow & (step > PATIENCE)] = np.inf
        done = (errors <= allowed).all() or not added
        if done and not starts:
            return squares, f, g, plus_f, errors + abs(squares) * (norms < 0)
        new = starts.pop() if done else guide.sketch.out_of(corrections[:, errors > allowed])
        del corrections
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


class Guide:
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

    def corrections(
        self, squares: Array, residuals: Array, top: float, slow: Array
    ) -> tuple[Array, Array]:
        """Those of f and of g in the sketch's functions, and the change of ω² they promise.

        A mode above `top` may spread only by degrees, so that it does not leap over a shallow well.
        """
        gaps = np.maximum(squares - top, self.gap)
        low, shifts, found = self.sketch.low, squares[:, None], self.sketch.into(residuals)
        weights = np.maximum(np.abs(squares), self.gap * ~slow)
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
    for lift in LIFTS if failed else ():  # tunnelling can be slower than the state's error
        sizes = np.maximum(abs(minus).max(axis=0), np.median(minus.diagonal()) / 100)
        factor, failed = dpotrf(minus + np.diag(lift * sizes), lower=True)
        if not failed:
            break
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
