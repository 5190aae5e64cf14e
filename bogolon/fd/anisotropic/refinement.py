"""Solving in deeper and deeper bases until two of them agree to the tolerance."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from math import log

import numpy as np

from bogolon import progress
from bogolon.errors import ConvergenceError
from bogolon.fd.anisotropic import sizing
from bogolon.fd.anisotropic.basis import Orders, sector_of
from bogolon.fd.anisotropic.bdg import Band, band
from bogolon.fd.anisotropic.observables import BOUND, observables
from bogolon.fd.anisotropic.solution import ROUNDING, Diverged, Equation, Solution
from bogolon.problems.settings import Settings
from bogolon.results.oscillators import Array

DEEPER = 1.3  # from one basis to the next
DEEPEST = 18.0  # beyond it rounding outweighs truncation
LEAP = 3.5  # the most, when the tolerance is still far
ITERATED = 1e-4  # of the tolerance: no mode needs iterating further
LEVELS = 10
SAFETY = 1.5  # times the difference of two levels, which bounds the error if that falls to 0.6


@dataclass(eq=False)
class Level:
    """What one basis gives."""

    state: Solution
    bands: dict[Orders, Band] = field(default_factory=dict)
    gain: float = 1.0  # how much the nearness of a fold amplifies rounding
    at_threshold: bool = False
    blur: float = 0.0  # a relative error that no basis removes
    soft: Band | None = None  # a roton at its threshold, which the basis must resolve

    @cached_property
    def values(self) -> Array:
        return observables(self.state)

    @property
    def resolved(self) -> list[Band]:
        return [*self.bands.values(), *([self.soft] if self.soft else [])]

    @property
    def depth(self) -> float:
        return float(sizing.depths(self.state, self.resolved).min())

    def add(self, orders: Orders, count: int, before: "Level | None", tol: float = 0.0) -> None:
        progress.report(f"modes of {sector_of(orders)} in {_shape(self.state)} functions")
        start = before.bands.get(orders) if before else None
        self.bands[orders] = band(self.state, orders, count, start, ITERATED * tol / self.gain)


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
        scales[:3] = state.a_scale, state.energy_scale, state.energy_scale
        change = SAFETY * np.abs(values - self.coarse.values)
        # One value may agree by chance, so each takes a share of the others' relative change.
        for group in slice(len(BOUND)), slice(len(BOUND), None):
            change[group] += scales[group] * np.max(change[group] / scales[group]) / 8
        # So may all of them, and then the tails that are left still show.
        depth = sizing.depths(state, [self.fine.soft] if self.fine.soft else []).min()
        change[len(BOUND) :] += 3 * np.exp(-depth) * scales[-2]  # ψ itself errs in first order
        change += scales * (np.exp(-2 * min(depth, state.equation.depth)))
        change += scales * (20 * ROUNDING * self.fine.gain + self.fine.blur)
        change[0] *= self.fine.at_threshold  # otherwise a is given
        return change

    def mode_errors(self, orders: Orders) -> Array:
        """Of |ω|. For a translation, the error of ω² over the next mode's ω."""
        fine, coarse = self.fine.bands[orders], self.coarse.bands[orders]
        size = np.abs(fine.squares)
        change = SAFETY * np.abs(fine.squares - coarse.squares)
        change += size * np.max(change) / size.max() / 8
        change += fine.noise * self.fine.gain
        errors = change / np.maximum(np.sqrt(size) + np.sqrt(np.maximum(size - change, 0)), 1e-300)
        errors = np.minimum(errors, np.sqrt(2 * change))
        if (n := fine.translation) is not None:
            errors[n] = max(change[n], size[n]) / np.sqrt(size.max())
        return errors

    def worst(self, listed: Mapping[Orders, int]) -> tuple[float, str]:
        """The largest error in the tolerance's measure, and whose it is."""
        shares = self.errors / np.maximum(1, np.abs(self.fine.values))
        names = [f"the rms size in {name}" if name in "xyz" else name for name in BOUND]
        found = list(zip(shares.tolist(), names, strict=False))
        for orders, fine in self.fine.bands.items():
            shares = self.mode_errors(orders) / np.maximum(1, np.sqrt(np.abs(fine.squares)))
            # A mode that is not listed matters only if it may grow.
            matters = np.arange(len(shares)) < listed.get(orders, 0)
            matters |= fine.squares < 4 * np.abs(fine.squares - self.coarse.bands[orders].squares)
            found.append((shares[matters].max(initial=0), f"a mode of {sector_of(orders)}"))
        return max(found)


def refine(
    rough: Solution,
    solve: Callable[[Equation, Level | None], Level | None],
    settings: Settings,
    listed: Mapping[Orders, int],
    review: Callable[[Comparison], None] | None = None,
) -> Comparison:
    """`solve` gives the level of an equation, or None if that basis has no state.

    `listed` counts the modes that must converge. `review` sees the first two levels that agree,
    and may add bands to both.
    """
    model, tol = rough.equation.model, settings.tol
    depth, last, misses = max(sizing.first_depth(tol), rough.equation.depth), None, []
    floor = np.inf
    reason = "a is so close to a fold that these bases have no state there"
    try:
        basis = rough.basis
        if listed or depth > sizing.ROUGH:
            basis = sizing.fitted(rough, depth, expected=settings if listed else None)
        for _ in range(LEVELS):
            progress.report(f"state in {' × '.join(map(str, basis.shape))} functions")
            level = solve(Equation(model, basis, depth), last)
            if level is None:
                depth += DEEPER
                basis = sizing.fitted(last.state if last else rough, depth)
                continue
            for orders in {**listed, **(last.bands if last else {})}:
                if orders not in level.bands:
                    level.add(orders, listed.get(orders, 1), last, tol)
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
                if floor > max(tol, 0.9 * before) or (stalled and reached > DEEPEST - 2):
                    break
                # The miss is the coarser level's error, and errors fall as exp(-2 depth).
                short = last.depth + log(max(misses[-1][0] / tol, 1)) / 2 - reached
            last, reason = level, "the basis does not resolve the state and its modes"
            step = DEEPER if reached > depth - DEEPER else DEEPER / 2  # let a poor basis catch up
            depth = min(max(depth + step, reached + max(step, min(short + 0.4, LEAP))), DEEPEST)
            basis = sizing.fitted(level.state, depth, level.resolved, finer=True)
    except (sizing.TooLarge, Diverged) as error:
        reason = error.args[0]
    else:
        reason = "" if misses else reason
    causes = ["{1} is still uncertain by {0:.1e}".format(*min(misses))] if misses else []
    raise ConvergenceError(
        f"the tolerance {tol:g} was not reached: {'; '.join(filter(None, [*causes, reason]))}. "
        f"Try a larger --tol{' or fewer --modes' if listed else ''}"
    )


def _shape(state: Solution) -> str:
    return " × ".join(map(str, state.basis.shape))
