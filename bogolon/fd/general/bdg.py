"""The lowest Bogoliubov modes of one sector.

With f = u + v and g = (u - v)/ω the equations read L₊ f = ω² g and L₋ g = f. A state without
nodes has L₋ > 0 apart from ψ itself, so ω² is real, and negative where L₊ is. Where a mode need
not share the state's node, `krein` takes over.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from bogolon.fd.general.basis import Basis, Orders, particle_orders
from bogolon.fd.general.coupling import linearised, sketched
from bogolon.fd.general.davidson import Guide, davidson
from bogolon.fd.general.extent import Extent, extent
from bogolon.fd.general.krein import signed_band
from bogolon.fd.general.linearisation import widened
from bogolon.fd.general.solution import Solution
from bogolon.fd.general.subspace import dots
from bogolon.fd.general.symmetries import fixed_modes, phonons
from bogolon.model import Model
from bogolon.results.oscillators import Array
from bogolon.threads import each

THREADED = 2000  # functions: in a smaller basis, threads would wait for the interpreter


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
    guide = guide or Guide(sketched(operator, 6 * count + 12, most), ground, count)
    if guides is not None:
        guides[orders] = guide
    guesses = []
    if start is not None:
        known = basis.taken_from(start.basis, start.seeds.reshape(-1, *start.basis.shape))
        guesses.append(known.reshape(2, -1, basis.size))
    # A roton may come down from far above, and so may any mode in the next model of a scan.
    # A finer basis may reach an empty well, of which the start knows nothing.
    anew = state.attraction or guides or state.equation.external is not None
    if anew or start is None or len(start.seeds[0]) < guide.block:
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
    squares, f, g, plus_f, errors = davidson(operator, guide, starts, ground, count, accuracy, top)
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
