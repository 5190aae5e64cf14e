"""Which points of a full-numerical scan are solved, round by round, and which are interpolated.

The nodes are points of the scan, so none is wasted where no polynomial holds. Each choice follows
from the request and the nodes before it, and so not from who solved them, or when.
"""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from math import ceil, log10
from typing import Any, NamedTuple

import numpy as np

from bogolon.drivers.scanning import interpolation
from bogolon.drivers.scanning.runs import Run
from bogolon.drivers.scanning.workers import Indices
from bogolon.polynomial import Array, needed, spread
from bogolon.problems.line import Values
from bogolon.results.rows import Batch

FEWEST, MOST = 7, 22  # nodes of one polynomial
REPAYS = 1.5  # points for each node, from which on a polynomial is tried
POLES = (2, 0.8, 0.3, 0.1, 0.03)  # their distances from either end, over the length of a stretch
NEAR = 8.0  # up to this ratio of its ends, a stretch is smoother in the log of its parameter

Step = tuple[Indices, Batch | None]  # interpolated points, or with None the nodes to solve next


class Span(NamedTuple):
    """The points from `first` to `last`, and the nodes so far, counted from the first."""

    first: int
    last: int
    nodes: list[int]


def interpolates(stretch: Run) -> bool:
    line, values, settings = stretch.line, stretch.values, stretch.line.settings
    if line.critical or stretch.methods[0] != "fd" or settings.scheme == "paper":
        return False
    # About a node, two modes may collide in a narrow window. Without modes nothing warns of a lean.
    blind = settings.nodes or (line.model.nodal if settings.modes else line.model.broken)
    return len(values) >= 2 * _at_first(settings.tol) and not (blind or line.hysteretic(values))


@dataclass
class Plan:
    """For a stretch of ordered values, whose points it reads by their places in it."""

    stretch: Run
    read: Callable[[Any], Batch]
    characters: dict[int, Any] = field(default_factory=dict)  # of the points that were asked for

    def steps(self) -> Iterator[Step]:
        """The places that none of these names remain to be solved."""
        line, values = self.stretch.line, self.stretch.values
        if line.parameter in line.model.varied:
            for value in values.tolist():
                line.require_alike(line.at(value))
        spans = self._begun(0, len(values) - 1)
        while spans:
            wanted = sorted({x.first + i for x in spans for i in x.nodes} - self.characters.keys())
            yield np.array(wanted, int), None
            for i in wanted:
                self.characters[i] = interpolation.character(self.read([i]), line.settings.tol)
            spans, examined = [], spans
            for span in examined:
                spans += yield from self._examined(span)

    def _begun(self, first: int, last: int) -> list[Span]:
        return self._grown(
            Span(first, last, [0, last - first]), _at_first(self.stretch.line.settings.tol)
        )

    def _grown(self, span: Span, count: float, t: Array | None = None) -> list[Span]:
        """With so many nodes, if that is worth it."""
        values = self.stretch.values[span.first : span.last + 1]
        if count > MOST or len(np.unique(values)) < REPAYS * count:
            return []
        solved = np.isin(np.arange(len(values)), self._solved(span))
        t = next(_variables(values)) if t is None else t
        return [span._replace(nodes=spread(t, span.nodes, int(count), solved))]

    def _solved(self, span: Span) -> list[int]:
        return sorted(i - span.first for i in self.characters if span.first <= i <= span.last)

    def _examined(self, span: Span) -> Generator[Step, None, list[Span]]:
        """Yields what a polynomial through its nodes holds, and returns what needs more nodes."""
        (first, last, nodes), line, solved = span, self.stretch.line, self._solved(span)
        kinds, tol = [self.characters[first + i] for i in solved], line.settings.tol
        if cuts := {
            first + solved[i + k]
            for i, (x, y) in enumerate(pairwise(kinds))
            if x != y
            for k in (0, 1)
        }:
            return self._parted(sorted({first, *cuts, last}))
        if kinds[0] is None:
            return []

        def read(places: list[int]) -> Batch:
            return self.read(first + np.array(places, int))

        values = self.stretch.values[first : last + 1]
        numbers, others = interpolation.Numbers(read(nodes)), sorted({*solved} - {*nodes})
        t = min(_variables(values), key=lambda t: numbers.roughness(t[nodes]))
        found, excess = interpolation.between(numbers, t[nodes], t, tol, (read(others), t[others]))
        if excess <= 1 and not interpolation.hides(line, values, t, nodes, numbers.rows):
            doubts = interpolation.unresolved(read(solved), solved, nodes, t, tol)
            gaps = [*zip(pairwise(solved), doubts, strict=True)]
            sure = np.array(
                [i for (a, b), doubt in gaps if not doubt for i in range(a + 1, b)], int
            )
            yield first + sure, numbers.batch(values[sure], found[sure])
            return [x for (a, b), doubt in gaps if doubt for x in self._begun(first + a, first + b)]
        if excess > 1 and (more := self._grown(span, needed(len(nodes), excess, tol), t)):
            return more
        return self._parted([first, first + min(solved[1:-1], key=lambda i: abs(t[i])), last])

    def _parted(self, cuts: list[int]) -> list[Span]:
        useful = (x for x in pairwise(cuts) if self.characters[x[0]] or self.characters[x[1]])
        return [span for ends in useful for span in self._begun(*ends)]


def _at_first(tol: float) -> int:
    """A smooth stretch gains about a digit from each node."""
    return max(FEWEST, ceil(2.5 - log10(tol)))


def _variables(values: Values) -> Iterator[Array]:
    """On [-1, 1], the likeliest first: the parameter, and logs of the distance from a pole.

    Most lines end in a singularity, such as a fold, which the right log moves far away.
    """
    first, middle, last = values[[0, len(values) // 2, -1]]
    each = [
        values,
        *(np.log(abs(values - x) + abs(last - first) * d) for x in (first, last) for d in POLES),
    ]
    if first * last > 0:
        low, high = sorted([abs(first), abs(last)])
        geometric = high < NEAR * low or abs(middle) < 2 * (low * high) ** 0.5
        each.insert(not geometric, np.log(abs(values)))
    return (2 * (t - t[0]) / (t[-1] - t[0]) - 1 for t in each)
