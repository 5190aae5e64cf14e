"""The equation linearised about a state, in one symmetry sector.

    L₋ = H - μ,    L₊ = H - μ + 2X,    X f = n e''(n) f + ψ V * (ψ f)

They are applied axis by axis and never stored. A `Sketch` of them preconditions the iterations.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from bogolon.fd.general.basis import Orders, holding, outer, particle_orders, transform
from bogolon.fd.general.equation import Equation
from bogolon.fd.general.long_range import LongRange
from bogolon.fd.general.products import Product
from bogolon.fd.general.regimes import safe_a
from bogolon.fd.general.solution import Solution
from bogolon.results.oscillators import Array

CHUNK = 2**14  # grid values that are worked on at once, to stay in the cache
DENSE = (48, 160)  # functions in a sketch's dense block. More cost more than the steps they save
STIFF = 1e4  # times the energies of interest: a function above it would drown them in rounding

Places = Sequence[Array]  # of some products, along each axis


class Linearisation:
    """Vectors are rows of flattened coefficients.

    It is of one field, and the sector is that of the change in density. About a vortex the `sign`
    chooses u's side of the equations or v's. With `worst`, the dipolar part of X is replaced by the
    strongest attraction that it has at any k. That bounds L₊ from below.
    """

    def __init__(
        self,
        state: Solution,
        sector: Orders = (),
        worst: bool = False,
        sign: int = 1,
        long_range: LongRange | None = None,
    ) -> None:
        self.state = state = widened(state, sector)
        equation, model = state.equation, state.equation.model
        self.basis, self.long_range, one_body = state.basis, equation.long_range, equation.one_body
        if any(sector):
            self.basis = state.basis.of_orders(particle_orders(model, sector, sign))
            one_body = self.basis.one_body(equation.landscape.gammas, model.mass)
        if long_range is not None:
            self.long_range = long_range
        elif self.long_range and (worst or any(sector)):
            strengths = model.strengths | ({"dipolar": 0} if worst else {})
            density = state.basis.of_orders(sector or state.basis.own)
            self.long_range = LongRange(density, strengths, equation.depth, model.dipole_angle)
        self.psi, self.cuts = state.psi, state.cuts
        self.potential = equation.with_external(state.mean_field)
        self.stiffness = state.stiffness(state.a - worst * safe_a(model))
        # μ joins the matrices, as the quadrature is exact only for what falls off like a density.
        first, *others = one_body
        self.one_body = [first - state.mu * np.eye(len(first)), *others]
        self.linear = Product(self.one_body).summed
        self.twice_psi = 2 * self.psi
        self.local = self.potential + 2 * self.stiffness  # of L₊

    def plus(self, vectors: Array) -> Array:
        """L₊ on a vector, or on each row."""
        c, basis = vectors.reshape(-1, *self.basis.shape), self.basis
        found = self.linear(c)
        if long_range := self.long_range:
            step = max(1, CHUNK // self.psi.size)
            for start in range(0, len(c), step):
                f = basis.values(c[start : start + step])
                local = long_range(self.psi * f)
                local *= self.twice_psi
                f *= self.local
                local += f
                found[start : start + step] += basis.project(local)
        else:
            found += basis.times(self.local, c)
        return found.reshape(vectors.shape)

    def exchange(self, f: Array) -> Array:
        """X on functions on the grid."""
        local = self.stiffness * f
        return local + self.psi * self.long_range(self.psi * f) if self.long_range else local

    def minus(self, vectors: Array) -> Array:
        c = vectors.reshape(-1, *self.basis.shape)
        found = self.linear(c)
        found += self.basis.times(self.potential, c)
        return found.reshape(vectors.shape)


def widened(state: Solution, sector: Orders) -> Solution:
    """The same state on the nodes of a sector. A high m has more."""
    if not any(sector):
        return state
    model, depth = state.equation.model, state.equation.depth
    if not (model.nodal or state.equation.mixed) and sector[0] < 2:  # any nodes serve these
        return state
    basis = holding(model, state.basis.axes, sector)
    same = all(
        len(a.nodes) == len(b.nodes) for a, b in zip(basis.axes, state.basis.axes, strict=True)
    )
    return state if same else replace(state, equation=Equation(model, basis, depth))


class Sketch:
    """L± roughly: dense among the functions of lowest energy, and diagonal among the others.

    Its functions are products of levels along the axes: in the mean field's cuts through the peak,
    and in U's separable part. Where atoms can leave along several axes, these are taken as free:
    the sum of their cuts would be a cross of valleys, where there is one well.
    """

    def __init__(self, operator: Linearisation, least: int = 0, most: int = DENSE[1]) -> None:
        basis, psi = operator.basis, operator.psi
        self.shape, rotations = basis.shape, []
        one_body, functions = [], []
        leaving = {i for i, _ in operator.state.equation.landscape.limits}
        for i, (axis, matrix) in enumerate(zip(basis.axes, operator.one_body, strict=True)):
            cut = operator.cuts[i] * (i not in leaving or len(leaving) == 1)
            rotation = axis.levels(matrix + (axis.projector * cut) @ axis.values)[1]
            rotations.append(rotation)
            one_body.append(rotation.T @ matrix @ rotation)
            functions.append(axis.values @ rotation)
        self._into, self._out_of = Product([r.T for r in rotations]), Product(rotations)

        field = basis.weights * operator.potential
        diagonal = outer(map(np.diag, one_body), np.add) + _diagonal(functions, field)
        self.minus = diagonal.ravel()
        share = 3 if any(axis.graded for axis in basis.axes) else 8
        # A roton has a high kinetic energy, and is soft all the same.
        soft = int(np.sum(self.minus < 2 * operator.state.attraction))
        rotons = min(soft, 2 * most, 2 * DENSE[1])
        if leaving:  # the box's own levels would fill the count
            rotons = 0
        count = min(
            max(min(basis.size // share, most, DENSE[1]), DENSE[0], least, rotons), basis.size
        )
        needed = np.partition(self.minus, top := min(max(least // 2, 8), count - 1))[top]
        count = min(count, int(np.sum(self.minus <= STIFF * (abs(needed) + operator.state.motion))))
        self.low = np.sort(np.argpartition(self.minus, count - 1)[:count])
        self.places = places = np.unravel_index(self.low, self.shape)
        self.low_minus = _block(functions, functions, field, places, places)
        same = [place[:, None] == place for place in places]
        for i, (matrix, place) in enumerate(zip(one_body, places, strict=True)):
            self.low_minus += matrix[place][:, place] * np.all(same[:i] + same[i + 1 :], axis=0)

        # X is local with the mean coupling. For the rest of V(k), ψ is taken to be a product.
        mean = 0.0
        if "dipolar" in operator.long_range.strengths:
            mean = 2 * operator.state.parts["dipolar"] / operator.state.quartic
        self.terms = terms = [(functions, (operator.stiffness + mean * psi**2) * basis.weights)]
        if long_range := operator.long_range:
            factors = [np.sqrt(basis.marginal(psi**2, i)) for i in range(psi.ndim)]
            triples = zip(long_range.forward, factors, functions, strict=True)
            terms.append(([(to * g) @ f for to, g, f in triples], long_range.kernel - mean))
        exchange = sum(_diagonal(*term) for term in terms)
        self.plus = np.maximum(self.minus + 2 * np.ravel(exchange), self.minus / 4)
        self.plus[self.low] = 1.0  # unused, and possibly 0
        self.low_plus = self.low_minus + 2 * self.exchange(self)

    def exchange(self, other: "Sketch", weights: Array | None = None) -> Array:
        """X between these dense functions and others on the grid. `weights` are another field's."""
        if weights is not None:
            return _block(self.terms[0][0], other.terms[0][0], weights, self.places, other.places)
        pairs = zip(self.terms, other.terms, strict=True)
        blocks = (
            _block(f, g, weights, self.places, other.places) for (f, weights), (g, _) in pairs
        )
        return reduce(np.add, blocks)

    def into(self, vectors: Array) -> Array:
        """From the basis's coefficients to the sketch's."""
        return self._into(vectors.reshape(-1, *self.shape)).reshape(vectors.shape)

    def out_of(self, vectors: Array) -> Array:
        return self._out_of(vectors.reshape(-1, *self.shape)).reshape(vectors.shape)


def _diagonal(functions: Sequence[Array], weights: Array) -> Array:
    return transform([f.T**2 for f in functions], weights)


def _block(
    left: Sequence[Array], right: Sequence[Array], weights: Array, rows: Places, columns: Places
) -> Array:
    """Σ weights f_p g_q over the grid, for the products at these places: one axis at a time."""
    order = np.argsort([place.max() for place in rows])  # the costliest axis comes last
    total = weights.transpose(order).reshape(1, 1, -1)
    p, q = np.zeros(len(rows[0]), int), np.zeros(len(columns[0]), int)
    for i in order:
        (a, b), n, k = total.shape[:2], rows[i].max() + 1, columns[i].max() + 1
        f, g = left[i][:, :n], right[i][:, :k]
        total = total.reshape(a * b, len(f), -1)
        if total.shape[-1] == 1 and a * b < n + k:
            total = f.T @ (total * g)
        else:
            pairs = (f[:, :, None] * g[:, None]).reshape(len(f), -1)
            total = total[..., 0] @ pairs if total.shape[-1] == 1 else pairs.T @ total
        across, p = np.unique(p * n + rows[i], return_inverse=True)
        down, q = (
            (across, p) if columns is rows else np.unique(q * k + columns[i], return_inverse=True)
        )
        places = (across // n * b * n * k + across % n * k)[:, None] + down // k * n * k + down % k
        total = total.reshape(a * b * n * k, -1)[places]
    return total[p[:, None], q, 0]
