"""Solving in deeper and deeper bases until two of them agree to the tolerance."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from math import log, sqrt
from typing import Any

import numpy as np

from bogolon import progress
from bogolon.errors import ConvergenceError
from bogolon.fd.general import sizing
from bogolon.fd.general.basis import Basis, Orders, sector_of
from bogolon.fd.general.bdg import Band, band, in_each_sector
from bogolon.fd.general.elements import Elements
from bogolon.fd.general.equation import Diverged, Equation, TooLarge
from bogolon.fd.general.observables import BOUND, observables, of_components
from bogolon.fd.general.regimes import competing
from bogolon.fd.general.solution import Solution
from bogolon.problems.sectors import Sector
from bogolon.problems.settings import Settings
from bogolon.results.oscillators import Array

DEEPER = 1.3  # from one basis to the next
DEEPEST = 18.0  # beyond it rounding outweighs truncation
RINGING = 9.0  # up to this depth, a first basis may be too coarse to have modes
LEAP = 3.5  # the most, when the tolerance is still far
ITERATED = 1e-4  # of the tolerance: no mode needs iterating further
TAIL = (2, 6)  # a state's error over size × tail², at most; and that with a node's sharp core
LEVELS = 16
DECAY_LENGTHS = 3  # of a mode that is bound by the tolerance: so far must an open axis reach
SAFETY = 1.5  # times the difference of two levels, which bounds the error if that falls to 0.6

Edges = Callable[[Sequence[Orders]], Any]  # for each field's orders, its continuum's energy or inf


@dataclass(eq=False)
class Level:
    """What one basis gives."""

    state: Solution
    bands: dict[Orders, Any] = field(default_factory=dict)
    gain: float = 1.0  # how much the nearness of a fold amplifies rounding
    at_threshold: bool = False
    only_a: bool = False  # whether the tolerance binds the a of a threshold, and not its state
    blur: float = 0.0  # a relative error that no basis removes
    soft: Band | None = None  # the mode at its threshold, which the basis must resolve
    edges: Edges = lambda _: np.inf
    guides: dict[Orders, Any] | None = None  # which the points of a scan share

    @cached_property
    def values(self) -> Array:
        return observables(self.state)

    @property
    def resolved(self) -> list[Band]:
        return [*self.bands.values(), *([self.soft] if self.soft else [])]

    @property
    def depth(self) -> float:
        return float(sizing.depths(self.state, self.resolved).min())

    def threshold(self, basis: Basis) -> float:
        """The frequency at which a particle of these functions can escape."""
        return float(np.min(self.edges([x.orders for x in basis.fields]) - self.state.mu))

    def edge(self, basis: Basis, tol: float) -> float:
        """The frequency below which a mode is bound for certain."""
        omega = self.threshold(basis)
        return omega - min(tol * max(1, omega), omega / 100) if omega < np.inf else omega

    def add(self, counts: Mapping[Orders, int], before: "Level | None", tol: float) -> None:
        """So many modes of each of these sectors, unless it has them already."""

        def solved(orders: Orders) -> Band:
            shape = _shape(self.state.basis)
            progress.report(f"modes of {self.sector(orders)} in {shape} functions")
            start, edge = before and before.bands.get(orders), partial(self.edge, tol=tol)
            accuracy = ITERATED * tol / self.gain
            return band(
                self.state, orders, counts[orders], start, accuracy, False, edge, self.guides
            )

        self.bands |= in_each_sector(solved, self.state, [x for x in counts if x not in self.bands])

    def far(self, listed: Mapping[Orders, int], tol: float) -> float:
        """How far an open axis must reach to show that a sector has no more bound modes."""
        lacking = [self.bands[k].basis for k, n in listed.items() if not self.bands[k].complete(n)]
        margins = (self.threshold(x) - self.edge(x, tol) for x in lacking)
        return max((DECAY_LENGTHS / sqrt(abs(margin)) for margin in margins), default=0.0)

    def sector(self, orders: Orders) -> Sector:
        return sector_of(self.state.equation.model.geometry, orders)


@dataclass(frozen=True, eq=False)
class Comparison:
    """The errors of the finer of two levels: their difference, and what rounding may hide."""

    coarse: Level
    fine: Level

    @cached_property
    def errors(self) -> Array:
        """Of the state's observables."""
        values, state = self.fine.values, self.fine.state
        scales = np.abs(values)
        scales[:3] = state.a_scale, state.motion, state.motion
        scales[len(BOUND) :] = values[-2]  # the centre of a ring has no scale of its own
        change = SAFETY * np.abs(values - self.coarse.values)
        # One value may agree by chance, so each takes a share of the others' relative change.
        for group in slice(len(BOUND)), slice(len(BOUND), None):
            change[group] += scales[group] * np.max(change[group] / scales[group]) / 8
        # So may all of them, and then the tails that are left still show.
        depths = sizing.depths(state, [self.fine.soft] if self.fine.soft else [])
        depth, axes = depths.min(), state.basis.axes
        # Oscillator functions beyond the last fall off the more slowly, the more there are.
        counts = [axis.size * (not isinstance(axis, Elements)) for axis in axes]
        change[1:] += scales[1:] * TAIL[state.equation.model.nodal] * (np.exp(-2 * depths) @ counts)
        # ψ itself errs in first order, and a polynomial most of all at its element's ends.
        pointwise = max(3, sqrt(max(counts))) if all(counts) else 20
        change[len(BOUND) :] += pointwise * np.exp(-depth) * scales[-2]
        change += scales * (np.exp(-2 * min(depth, state.equation.depth)))
        scales[1:3] = state.energy_scale
        change += scales * (20 * state.rounding * self.fine.gain + self.fine.blur)
        change[0] *= self.fine.at_threshold  # otherwise a is given
        return change

    @cached_property
    def component_errors(self) -> Array:
        """Of each field's μ and rms sizes, in a mixture."""
        fine, coarse = (of_components(level.state) for level in (self.fine, self.coarse))
        change = SAFETY * np.abs(fine - coarse)
        return change + np.where(np.arange(fine.shape[1]), self.errors[3], self.errors[1])

    def mode_errors(self, orders: Orders) -> Array:
        fine, equation = self.fine, self.fine.state.equation
        # The waves' error need not fall from one basis to the next, but stays within their depth's.
        floor = fine.bands[orders].sizes * np.exp(-2 * equation.depth) * bool(equation.long_range)
        if equation.external is not None:  # an element that met its goal is the same in both levels
            floor += fine.bands[orders].motion * np.exp(-2 * fine.depth)
        return fine.bands[orders].errors(self.coarse.bands[orders], SAFETY, fine.gain, floor)

    def worst(self, listed: Mapping[Orders, int]) -> tuple[float, str]:
        """The largest error in the tolerance's measure, and whose it is."""
        shares = self.errors / np.maximum(1, np.abs(self.fine.values))
        names = [f"the rms size in {name}" if name in "xyz" else name for name in BOUND]
        found = list(zip(shares.tolist(), names[: 1 if self.fine.only_a else None], strict=False))
        if self.fine.state.equation.mixed and not self.fine.only_a:
            shares = self.component_errors / np.maximum(1, abs(of_components(self.fine.state)))
            found.append((shares.max(), "a component's mu or size"))
        for orders, fine in self.fine.bands.items():
            shares = self.mode_errors(orders) / np.maximum(1, fine.sizes)
            matters = fine.matters(self.coarse.bands[orders], listed.get(orders, 0))
            found.append((shares[matters].max(initial=0), f"a mode of {self.fine.sector(orders)}"))
        return max(found)


def refine(
    rough: Solution,
    solve: Callable[[Equation, Level | None], Level | None],
    settings: Settings,
    listed: Mapping[Orders, int],
    edges: Edges = lambda _: np.inf,
    review: Callable[[Comparison], None] | None = None,
) -> Comparison:
    """`solve` gives the level of an equation, or None if that basis has no state.

    `listed` counts the modes that must converge. `review` sees the first two levels that agree,
    and may add bands to both.
    """
    model, tol = rough.equation.model, settings.tol
    depth, last, misses = max(sizing.first_depth(tol), rough.equation.depth), None, []
    if listed and competing(model):  # its rivals were compared in a basis that modes need not have
        depth = sizing.first_depth(tol)
    floor = np.inf
    reason = "a is so close to a fold that these bases have no state there"
    try:
        basis = rough.basis
        if listed or depth > rough.equation.depth:
            basis = sizing.fitted(rough, depth, expected=settings if listed else None)
        for _ in range(LEVELS):
            progress.report(f"state in {_shape(basis)} functions")
            level = solve(
                rough.equation if basis is rough.basis else Equation(model, basis, depth), last
            )
            if level is None:
                depth += DEEPER
                basis = sizing.fitted(last.state if last else rough, depth)
                continue
            level.edges = edges
            try:
                level.add(
                    {x: listed.get(x, 1) for x in {**listed, **(last or level).bands}}, last, tol
                )
            except Diverged:  # ringing at a long droplet's tip can pass for a node
                if last or depth > RINGING:
                    raise
                depth += DEEPER
                basis = sizing.fitted(level.state, depth, finer=True)
                continue
            reached, short = level.depth, 0.0
            if last and reached > min(last.depth + 0.4, DEEPEST - 2):  # truly a finer basis
                found = Comparison(last, level)
                if review and found.worst(listed)[0] <= tol:
                    review(found)
                    review = None
                misses.append(found.worst(listed))
                if misses[-1][0] <= tol and reached > sizing.ROUGH - 1:
                    return found
                # A level compared with itself shows what rounding leaves.
                before, floor = floor, Comparison(level, level).worst(listed)[0]
                stalled = len(misses) > 1 and misses[-1][0] > misses[-2][0] / 2
                rounded = floor > max(tol, 0.9 * before) and depth > last.state.equation.depth
                if rounded or (stalled and reached > DEEPEST - 2):
                    break
                # The miss is the coarser level's error, and errors fall as exp(-2 depth).
                short = last.depth + log(max(misses[-1][0] / tol, 1)) / 2 - reached
            last, reason = level, "the basis does not resolve the state and its modes"
            step = DEEPER if reached > depth - DEEPER else DEEPER / 2  # let a poor basis catch up
            deeper = depth + step * (reached > depth - 3 * DEEPER)
            depth = min(max(deeper, reached + max(step, min(short + 0.4, LEAP))), DEEPEST)
            far = level.far(listed, tol)
            basis = sizing.fitted(level.state, depth, level.resolved, finer=True, far=far)
    except (TooLarge, Diverged) as error:
        reason = error.args[0]
    else:
        reason = "" if misses else reason
    causes = ["{1} is still uncertain by {0:.1e}".format(*min(misses))] if misses else []
    raise ConvergenceError(
        f"the tolerance {tol:g} was not reached: {'; '.join(filter(None, [*causes, reason]))}. "
        f"Try a larger --tol{' or fewer --modes' if listed else ''}"
    )


def _shape(basis: Basis) -> str:
    return " × ".join(map(str, basis.fields[0].shape))
