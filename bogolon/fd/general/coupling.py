"""Several `Linearisation`s that X couples: a mixture's fields, and the u and v about a node."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from bogolon.fd.general.basis import Orders, Stack
from bogolon.fd.general.linearisation import Linearisation, Sketch, widened
from bogolon.fd.general.solution import Solution
from bogolon.results.oscillators import Array


def linearised(state: Solution, sector: Orders = (), worst: bool = False) -> Any:
    """L± of a state with any number of fields."""
    return (Coupled if state.equation.mixed else Linearisation)(state, sector, worst)


def sketched(operator: Any, least: int, most: int) -> Any:
    return (Sketches if isinstance(operator, Coupled) else Sketch)(operator, least, most)


class Coupled:
    """One side for each sign and field. With both signs, `plus` is M = L₋ + X on (u, v)."""

    def __init__(
        self, state: Solution, sector: Orders, worst: bool, signs: Sequence[int] = (1,)
    ) -> None:
        state, self.sides = widened(state, sector), list[Linearisation]()
        for sign in signs:
            for field in state.fields:
                shared = self.sides[0].long_range if self.sides else None
                self.sides.append(Linearisation(field, sector, worst, sign, shared))
        self.basis = Stack.of([side.basis for side in self.sides])
        self.count, self.share = len(state.fields), 2 / len(signs)  # of fields; of X in `plus`
        self.between = state.stiffness(state.a)[0, 1] if state.equation.mixed else None

    def plus(self, vectors: Array) -> Array:
        c = self.basis.split(vectors.reshape(-1, self.basis.size))
        f = [side.basis.values(x) for side, x in zip(self.sides, c, strict=True)]
        sums: Any = [self.share * sum(f[j :: self.count]) for j in range(self.count)]
        exchange = [side.exchange(x) for side, x in zip(self.sides, sums, strict=False)]
        if self.between is not None:
            exchange = [x + self.between * y for x, y in zip(exchange, sums[::-1], strict=True)]
        found = [
            side.linear(c[k]) + side.basis.project(side.potential * f[k] + exchange[k % self.count])
            for k, side in enumerate(self.sides)
        ]
        return self.basis.joined(found).reshape(vectors.shape)

    def minus(self, vectors: Array) -> Array:
        each = zip(self.sides, self.basis.split(vectors), strict=True)
        return self.basis.joined([side.minus(c) for side, c in each])


class Sketches:
    """A `Sketch` of all the sides together."""

    def __init__(self, operator: Coupled, least: int, most: int) -> None:
        self.basis, self.each, count = operator.basis, list[Sketch](), operator.count
        for k, side in enumerate(operator.sides):
            twin = k >= count and side.basis == operator.sides[k - count].basis
            self.each.append(self.each[k - count] if twin else Sketch(side, least, most // count))
        starts = np.cumsum([0, *(basis.size for basis in self.basis.fields)])
        self.low = np.concatenate([x.low + n for x, n in zip(self.each, starts, strict=False)])
        self.minus = np.concatenate([x.minus for x in self.each])
        self.plus = self.minus + operator.share / 2 * (
            np.hstack([x.plus for x in self.each]) - self.minus
        )
        self.plus[self.low] = 1.0
        between = None if operator.between is None else operator.between * self.basis.weights
        X: list[list[Array]] = [[] for _ in self.each]
        for j, row in enumerate(self.each):
            X[j] += [X[k][j].T for k in range(j)] + [(row.low_plus - row.low_minus) / 2]
            for k, column in enumerate(self.each[j + 1 :], j + 1):
                X[j].append(row.exchange(column, between if (k - j) % count else None))
        self.low_minus = block_diag(*(x.low_minus for x in self.each))
        self.low_plus = self.low_minus + operator.share * np.block(X)

    def into(self, vectors: Array) -> Array:
        return self._turned(Sketch.into, vectors)

    def out_of(self, vectors: Array) -> Array:
        return self._turned(Sketch.out_of, vectors)

    def _turned(self, turn: Callable[[Sketch, Array], Array], vectors: Array) -> Array:
        each = zip(self.each, self.basis.split(vectors), strict=True)
        return self.basis.joined([turn(sketch, c) for sketch, c in each])
