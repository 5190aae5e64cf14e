"""The Bogoliubov modes about a state with a node, where L₋ is not positive.

For w = (u, v) the equations read M w = ω σ w. M is the energy's second variation, which is real and
symmetric, and σ = diag(1, -1) gives the norm. By Krein's theorem M has one negative direction for
each real mode of negative energy and each complex pair. So a subspace that holds those directions
holds every mode that can grow, whatever its frequency.

A mode of negative norm is the same motion as one of positive norm with -ω and -m, so one band
serves m and -m.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.linalg import eig, eigh

from bogolon.errors import ConvergenceError
from bogolon.fd.general.basis import Basis, Orders, Stack, sector_of
from bogolon.fd.general.coupling import Coupled, Sketches
from bogolon.fd.general.equation import Diverged
from bogolon.fd.general.signed import Signed
from bogolon.fd.general.solution import Solution
from bogolon.fd.general.subspace import ITERATIONS, Subspace, dots
from bogolon.fd.general.symmetries import zero_modes
from bogolon.results.oscillators import Array

SPARE = 2  # modes of each norm that are iterated beyond those wanted, lest one be missed
DEGENERATE = 1e-9  # relative: closer frequencies are one, and have no eigenvectors of their own
NULL = 1e-6  # relative to the energies in a cloud: a direction that costs less is not negative


class Hessian:
    """M, and a rough inverse of it."""

    def __init__(self, state: Solution, sector: Orders, count: int, worst: bool) -> None:
        self.operator, K = Coupled(state, sector, worst, (1, -1)), len(state.fields)
        sides = self.operator.basis.fields
        self.bases = Stack.of(sides[:K]), Stack.of(sides[K:])
        self.sigma = np.repeat([1.0, -1.0], [basis.size for basis in self.bases])
        graded = state.attraction or any(axis.graded for axis in state.basis.axes)
        most = 300 if graded else K * max(2 * max(sides[0].shape), 60)
        self.sketch = sketch = Sketches(self.operator, 4 * count + 12, most)
        self.low, self.diagonal = sketch.low, sketch.plus
        self.levels, self.vectors = eigh(sketch.low_plus, driver="evd", check_finite=False)

    def __call__(self, w: Array) -> Array:
        return self.operator.plus(w)

    def lowest(self, count: int) -> Array:
        """The sketch's negative directions and so many more, each with its image under σ."""
        chosen = np.arange(len(self.low)) < count + np.sum(self.levels < 0)
        norms = self.sigma[self.low] @ self.vectors**2
        for side in norms > 0, norms < 0:  # about a high charge all the lowest may be v's
            chosen[np.flatnonzero(side)[: count // 3]] = True
        rows = np.zeros((chosen.sum(), len(self.sigma)))
        rows[:, self.low] = self.vectors.T[chosen]
        rows = self.sketch.out_of(rows)
        return np.concatenate([rows, rows * self.sigma])

    def corrections(self, omega: Array, residuals: Array, gap: float) -> tuple[Array, Array]:
        """Roughly |M - ωσ|⁻¹ on each row, and the change of energy that this promises."""
        force = self.sketch.into(residuals)
        found = force / np.maximum(abs(self.diagonal - omega[:, None] * self.sigma), gap)
        low = force[:, self.low] @ self.vectors / np.maximum(abs(self.levels), gap)
        found[:, self.low] = low @ self.vectors.T
        return self.sketch.out_of(found), dots(force, found)


def signed_band(
    state: Solution,
    sector: Orders,
    count: int,
    start: Signed | None,
    accuracy: float,
    worst: bool,
    edge: Callable[[Basis], float],
) -> Signed:
    """At least `count` modes of each norm, and all that lower the energy or grow."""
    M, zeros = Hessian(state, sector, count, worst), zero_modes(state.equation.model, sector)
    bases, scale = M.bases, state.motion
    window = -edge(bases[1]), edge(bases[0])
    if not window[0] < 0 < window[1]:
        raise ConvergenceError(
            f"the modes of {sector_of(state.equation.model.geometry, sector)} lie in a continuum: "
            "an atom gains energy by leaving this state. Trap every axis, or ask for --modes 0"
        )
    count += len(zeros)
    new = M.lowest(2 * (count + SPARE) * (2 - bool(start)))
    if start:
        each = zip(bases, start.bases, start.parts(start.seeds), strict=True)
        known = [ours.taken_from(old, c).reshape(len(c), -1) for ours, old, c in each]
        new = np.concatenate([np.hstack(known), new[: len(new) // 2]])
    accuracy = max(accuracy, state.equation.accuracy)
    subspace = Subspace(M, np.empty((0, len(M.sigma))))
    for _ in range(ITERATIONS):
        added = subspace.extend(new)
        space, images, small = subspace.rows, subspace.images, subspace.matrix
        metric = (space * M.sigma) @ space.T
        omega, x, norms, spare = _wanted(*_pencil(small, metric, scale), count, scale)
        levels, directions = np.linalg.eigh(small)
        negatives = int(np.sum(levels < -NULL * scale))
        directions = directions.T[: negatives + len(zeros) + 1]

        # Real rows: the modes, the imaginary parts of the pairs, and M's lowest directions.
        pairs = np.flatnonzero(norms == 0)
        rows = np.concatenate([x.real, x.imag[pairs], directions])
        driven = omega[:, None] * x
        residuals = rows @ images
        residuals[: -len(directions)] -= (
            np.concatenate([driven.real, driven.imag[pairs]]) @ space * M.sigma
        )
        residuals[-len(directions) :] -= levels[: len(directions), None] * directions @ space
        shifts = np.concatenate([omega.real, omega.real[pairs], np.zeros(len(directions))])
        gap = np.ptp(omega.real) / len(omega) / 2 + NULL * scale
        new, promised = M.corrections(shifts, residuals, gap)
        errors = promised[: len(x)].copy()
        errors[pairs] += promised[len(x) : len(x) + len(pairs)]
        errors = np.minimum(errors / abs(dots(x @ metric, x) + 1e-300), np.sqrt(errors * scale))

        size = abs(omega)
        beyond = np.where(norms, np.maximum(omega.real - window[1], window[0] - omega.real), -1)
        allowed = accuracy * np.maximum(size, gap) + 0.03 * np.maximum(beyond, 0)
        allowed += 0.03 * spare + 1e-4 * gap * (spare > 0)
        near = np.argsort(size)[: 2 * len(zeros)]  # a double root is known only as its square
        allowed[near] += np.sqrt(accuracy) * gap * (size[near] < 1e-2 * gap)
        unsure = promised[-len(directions) :] > 0.03 * abs(levels[: len(directions)]) + NULL * scale
        late = errors > allowed
        new = new[np.concatenate([late, late[pairs], unsure])]
        if not (len(new) and added):
            break
        subspace.restart(rows, 4 * len(rows) - len(new))
    else:
        raise Diverged("the iteration for the modes did not converge")

    w, seeds = x @ space, rows @ space
    noise = 2 * errors + 10 * state.rounding * (state.energy_scale + size)
    fixed, kept = _without_doubles(omega, norms, zeros)
    kept &= spare == 0
    places = np.cumsum(kept) - 1
    bound = (beyond < 0) | (norms == 0) | np.isin(np.arange(len(omega)), list(fixed))
    kinds = {int(places[n]): kind for n, kind in fixed.items()}
    found = omega[kept], w[kept], norms[kept], noise[kept]
    return Signed(bases, *found, kinds, seeds, bound[kept], scale, negatives)


def _pencil(M: Array, sigma: Array, scale: float) -> tuple[Array, Array, Array]:
    """ω, the vectors as rows, and the signs of their norms, in order of Re ω.

    The inverse problem keeps the digits of the low modes, and σ may be singular in a subspace.
    """
    shift = scale * 0.0123456789  # any that is no mode's frequency
    inverse, x = eig(np.linalg.solve(M - shift * sigma, sigma), check_finite=False)
    kept = (abs(inverse) > 1e-12 * abs(inverse).max()) & (inverse.imag <= 0)
    omega, x = shift + 1 / inverse[kept], x.T[kept].astype(complex)
    order = np.argsort(omega.real)
    omega, x = omega[order], x[order]
    found: list[tuple[complex, Array]] = []
    near = DEGENERATE * (scale + abs(omega))
    for group in np.split(np.arange(len(x)), np.flatnonzero(abs(np.diff(omega)) > near[1:]) + 1):
        if omega[group[0]].imag > near[group[0]] or not (len(group) > 1 or omega[group].imag.any()):
            found += zip(omega[group], x[group], strict=True)
            continue
        span = np.concatenate([x[group].real, x[group].imag[omega[group].imag > 0]])
        span = np.linalg.qr(span.T)[0].T
        found += (
            (omega[group[0]].real, y) for y in np.linalg.eigh(span @ sigma @ span.T)[1].T @ span
        )
    omega, x = np.array([z for z, _ in found], complex), np.array([y for _, y in found], complex)
    return omega, x, np.sign(dots(x.real @ sigma, x.real)) * (omega.imag == 0)


def _wanted(omega: Array, x: Array, norms: Array, count: int, scale: float) -> tuple[Array, ...]:
    """The modes between the last of each norm that matters, and how far beyond that each lies."""
    ends = []
    bad = np.flatnonzero(norms * omega.real <= DEGENERATE * scale)  # ω = 0, however it is rounded
    for norm in (-1, 1):
        ours = np.flatnonzero(norms != -norm)[::norm]
        # Past the last mode that may collide comes one that it may collide with.
        passed = np.sum(norm * ours <= np.max(norm * bad, initial=-len(omega)))
        last = max(count, int(passed) + 1)
        ends.append(ours[np.minimum([last, last + SPARE], len(ours)) - 1])
    (low, lowest), (high, highest) = ends
    kept = slice(min(lowest, *bad[:1], high), max(highest, *bad[-1:], low) + 1)
    outside = np.maximum(omega[low].real - omega.real, omega.real - omega[high].real)
    outside[bad] = 0
    return omega[kept], x[kept], norms[kept], np.maximum(outside, 0)[kept]


def _without_doubles(
    omega: Array, norms: Array, zeros: Sequence[tuple[str, bool]]
) -> tuple[dict[int, str], Array]:
    """Which modes are the zero ones, and which to keep. A double root counts once, as a pair."""
    fixed, kept, nearest = {}, np.ones(len(omega), bool), np.argsort(abs(omega)).tolist()
    for kind, double in zeros:
        fixed[n := nearest.pop(0)] = kind
        if double and norms[n]:
            kept[nearest.pop(0)], norms[n] = False, 0
    return fixed, kept
