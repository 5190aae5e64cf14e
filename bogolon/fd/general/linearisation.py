"""The equation linearised about a state, in one symmetry sector.

    L₋ = H - μ,    L₊ = H - μ + 2X,    X f = n e''(n) f + ψ V * (ψ f)

They are applied axis by axis and never stored. A `Sketch` of them preconditions the iterations.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bogolon.fd.general.basis import Basis, Orders, outer, transform
from bogolon.fd.general.products import Product
from bogolon.fd.general.solution import Equation, Solution, safe_a
from bogolon.results.oscillators import Array

CHUNK = 2**14  # grid values that are worked on at once, to stay in the cache
DENSE = (48, 500)  # the least and the most functions in a sketch's dense block
STIFF = 1e4  # times the energies of interest: a function above it would drown them in rounding


class Linearisation:
    """Vectors are rows of flattened coefficients.

    With `worst`, the dipolar part of X is replaced by the strongest attraction that it has at
    any k. That bounds L₊ from below.
    """

    def __init__(self, state: Solution, orders: Orders = (), worst: bool = False) -> None:
        self.state, self.equation, self.a = state, state.equation, state.a
        model, depth = state.equation.model, state.equation.depth
        self.basis = basis = state.basis.of_orders(orders) if any(orders) else state.basis
        pairs = list(zip(basis.axes, state.basis.axes, strict=True))
        if any(len(new.nodes) != len(old.nodes) for new, old in pairs):  # a high m has more nodes
            wider = Basis(tuple(new.of_order(0) for new, _ in pairs))
            state = replace(state, equation=Equation(model, wider, depth))
        if worst:
            self.a = state.a - safe_a(model)
        if worst or any(orders):
            self.equation = Equation(model, basis, depth, dipoles=not worst)
        self.psi, self.mean_field, self.cuts = state.psi, state.mean_field, state.cuts
        self.potential = state.equation.with_external(state.mean_field)
        self.stiffness = state.equation.stiffness(self.psi**2, self.a)
        # μ joins the matrices, as the quadrature is exact only for what falls off like a density.
        first, *others = self.equation.one_body
        self.one_body = [first - state.mu * np.eye(len(first)), *others]
        self.linear = Product(self.one_body).summed
        self.twice_psi = 2 * self.psi
        self.local = self.potential + 2 * self.stiffness  # of L₊

    def plus(self, vectors: Array) -> Array:
        """L₊ on a vector, or on each row."""
        c, basis = vectors.reshape(-1, *self.basis.shape), self.basis
        found = self.linear(c)
        if long_range := self.equation.long_range:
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

    def minus(self, vectors: Array) -> Array:
        c = vectors.reshape(-1, *self.basis.shape)
        found = self.linear(c)
        found += self.basis.times(self.potential, c)
        return found.reshape(vectors.shape)


class Sketch:
    """L± roughly: dense among the functions of lowest energy, and diagonal among the others.

    Its functions are products of levels along the axes: in the mean field's cuts through the peak,
    and in U's separable part.
    """

    def __init__(self, operator: Linearisation, least: int = 0, most: int = DENSE[1]) -> None:
        basis, psi, equation = operator.basis, operator.psi, operator.equation
        self.shape, rotations = basis.shape, []
        one_body, functions = [], []
        peak: Any = np.unravel_index(np.argmax(abs(psi)), psi.shape)
        for i, (axis, matrix) in enumerate(zip(basis.axes, operator.one_body, strict=True)):
            cut = operator.mean_field[(*peak[:i], slice(None), *peak[i + 1 :])]
            cut = cut if operator.cuts[i] is None else cut + operator.cuts[i]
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
        rotons = min(int(np.sum(self.minus < 2 * operator.state.attraction)), 2 * DENSE[1])
        rotons *= not equation.landscape.limits  # there the box's own levels would fill the count
        count = min(
            max(min(basis.size // share, most, DENSE[1]), DENSE[0], least, rotons), basis.size
        )
        needed = np.partition(self.minus, top := min(max(least // 2, 8), count - 1))[top]
        count = min(count, int(np.sum(self.minus <= STIFF * (abs(needed) + operator.state.motion))))
        self.low = np.sort(np.argpartition(self.minus, count - 1)[:count])
        places = np.unravel_index(self.low, self.shape)
        self.low_minus = _block(functions, field, places)
        same = [place[:, None] == place for place in places]
        for i, (matrix, place) in enumerate(zip(one_body, places, strict=True)):
            self.low_minus += matrix[place][:, place] * np.all(same[:i] + same[i + 1 :], axis=0)

        # X is local with the mean coupling. For the rest of V(k), ψ is taken to be a product.
        mean = 0.0
        if "dipolar" in equation.long_range.strengths:
            mean = 2 * operator.state.parts["dipolar"] / operator.state.quartic
        terms = [(functions, (operator.stiffness + mean * psi**2) * basis.weights)]
        if long_range := equation.long_range:
            factors = [np.sqrt(basis.marginal(psi**2, i)) for i in range(psi.ndim)]
            triples = zip(long_range.forward, factors, functions, strict=True)
            terms.append(([(to * g) @ f for to, g, f in triples], long_range.kernel - mean))
        exchange = sum(_diagonal(*term) for term in terms)
        self.plus = np.maximum(self.minus + 2 * np.ravel(exchange), self.minus / 4)
        self.plus[self.low] = 1.0  # unused, and possibly 0
        self.low_plus = self.low_minus + 2 * sum(_block(*term, places) for term in terms)

    def into(self, vectors: Array) -> Array:
        """From the basis's coefficients to the sketch's."""
        return self._into(vectors.reshape(-1, *self.shape)).reshape(vectors.shape)

    def out_of(self, vectors: Array) -> Array:
        return self._out_of(vectors.reshape(-1, *self.shape)).reshape(vectors.shape)


def _diagonal(functions: Sequence[Array], weights: Array) -> Array:
    return transform([f.T**2 for f in functions], weights)


def _block(functions: Sequence[Array], weights: Array, places: Sequence[Array]) -> Array:
    """Σ weights f_p f_q over the grid, for the products f at these places: one axis at a time."""
    order = np.argsort([place.max() for place in places])  # the costliest axis comes last
    total, group = weights.transpose(order).reshape(1, 1, -1), np.zeros(len(places[0]), int)
    for index in order:
        place, groups = places[index], len(total)
        n = place.max() + 1
        f = functions[index][:, :n]
        total = total.reshape(groups**2, len(f), -1)
        if total.shape[-1] == 1 and groups**2 < 2 * n:
            total = f.T @ (total * f)
        else:
            pairs = (f[:, :, None] * f[:, None]).reshape(len(f), -1)
            total = total[..., 0] @ pairs if total.shape[-1] == 1 else pairs.T @ total
        kept, group = np.unique(group * n + place, return_inverse=True)
        old, new = np.divmod(kept, n)
        rows = (old[:, None] * groups + old) * n**2 + new[:, None] * n + new
        total = total.reshape((groups * n) ** 2, -1)[rows]
    return total[group[:, None], group, 0]
