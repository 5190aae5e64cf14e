"""Stepping along a branch of states: on in a to its fold, and back on the excited side.

A cloud collapses as a falls. A droplet cannot collapse, but evaporates as a rises.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import count
from math import sqrt
from typing import NamedTuple

import numpy as np

from bogolon import progress
from bogolon.errors import ConvergenceError, NoStateError
from bogolon.fd.general import sizing
from bogolon.fd.general.continuation import Point, Softness, distance, fold_near, root
from bogolon.fd.general.equation import ROUNDING, Diverged, Equation
from bogolon.fd.general.regimes import bounded, droplet
from bogolon.fd.general.solution import Solution
from bogolon.fd.general.terms import CONTACT

STRIDES = (1e-10, 0.12)  # the shortest and the longest step of ψ
MOST_STEPS = 200
SAFE = 5e-3  # a softness that a finer basis seldom brings to 0
SHARP = 1e-3  # a branch that turns within this distance keeps its basis
BOLD = (0.04, 0.01)  # the longest steps that the softness alone guards: into a sharp turn, and on
ALIGNED = 0.7  # the overlap of the tangent and the soft mode from which on a fold is a round one
CORNER = 1.5e-6  # nearer than this to a soft mode's zero, rounding drives the mode
SCALE_FREE = 3e-5  # in two dimensions, a state whose size costs less is all but Townes's
ENDLESS = (1e3, 70)  # this rise of the kinetic energy, or so many steps, and no fold is in sight


class Step(NamedTuple):
    """Two points in one basis."""

    start: Point
    end: Point


class Walk:
    """The steps from a stable point onwards. They are taken when needed, and kept.

    The ground branch ends where a mode of the state's own symmetry goes soft. Mostly that is a
    round fold. But a roton in a wide pancake is barely driven by a change of a, and the branch
    turns only at the last moment: so steps watch that mode, and close in on its zero.
    """

    def __init__(self, top: Point, adapt: bool = True) -> None:
        """With `adapt`, the basis follows the state."""
        self.top, self.adapt, self.model = top, adapt, top.state.equation.model
        self.sense = 1 if top.slope > 0 else -1  # of a's change towards the fold
        self.steps: list[Step] = []
        self.fold: int | None = None  # the step that ends in it
        self.stride = STRIDES[1] / 2
        self.own = Softness(top.state.basis.own)
        self.safe = [top]  # the points from which a finer basis may start
        self.ahead = np.inf  # the distance to the zero of `own`, if the slope does not announce it
        self.sharp = False  # whether that zero has been within a stride
        self.shrinks = False  # whether it ends by shrinking to a point, and not in a fold
        self.failure: ConvergenceError | NoStateError | None = None

    def ground(self) -> Iterator[Step]:
        """The steps down to the fold."""
        for index in count():
            yield self._step(index)
            if index == self.fold:
                return

    def at(self, a: float, excited: bool) -> Point | None:
        """The point at this a on either side of the fold, or None if the fold comes first."""
        if (step := next((x for x in self.ground() if self.short_of(a, x.end) >= 0), None)) is None:
            return None
        if excited:
            beyond = map(self._step, count(len(list(self.ground()))))
            step = next(x for x in beyond if self.short_of(a, x.end) <= 0)
        if self.fold is None:
            return root(lambda point: point.state.a - a, *step)
        end = self.end().state.a  # near it, the distance goes as a square root
        return root(lambda point: sqrt(abs(point.state.a - end)) - sqrt(abs(a - end)), *step)

    def again(self, equation: Equation, a: float | None = None) -> "Walk":
        """The last stretch in another basis, from before this a."""
        for point in reversed(self.safe):
            with suppress(Diverged):
                if a is None or self.short_of(a, point) < 0 or point is self.top:
                    walk = Walk(point.on(equation), adapt=False)
                    before = a is None or walk.short_of(a, walk.top) < 0 or point is self.top
                    if before and walk.sense == self.sense and walk._stable(walk.top):
                        return walk
        raise Diverged("a finer basis lost the branch")

    def short_of(self, a: float, point: Point) -> float:
        """How far an a lies on the stable side of a point."""
        return self.sense * (point.state.a - a)

    def end(self) -> Point:
        return list(self.ground())[-1].end

    @property
    def descent(self) -> list[Step]:
        """The ground branch's steps so far."""
        return self.steps[: None if self.fold is None else self.fold + 1]

    def back(self, length: float) -> Iterator[Point]:
        """The ground branch's points at least so far before the last one, nearest first."""
        for step in reversed(self.descent):
            if (length := length - distance(*step)) <= 0:
                yield step.start

    def _step(self, index: int) -> Step:
        if index == len(self.steps) and self.failure is None:
            try:
                self.steps.append(self._next())
            except (ConvergenceError, NoStateError) as error:
                self.failure = error
        if index >= len(self.steps) and self.failure:
            raise self.failure
        return self.steps[index]

    def _next(self) -> Step:
        start = self.steps[-1].end if self.steps else self.top
        at_fold, beyond = self.fold == len(self.steps) - 1, self.fold is not None
        progress.report(f"following the branch at a = {start.state.a:.6g}")
        if start.blur if at_fold else beyond and start.slope * self.sense > 0:
            turn = start if at_fold else fold_near(*self.steps[-1])
            raise NoStateError(
                f"the excited branch is followed only beyond a simple fold, and this one has a "
                f"{'corner' if at_fold else 'second fold'} near a = {turn.state.a:.4g}. "
                f"Choose {'' if at_fold else 'an a between the folds, or '}--branch ground"
            )
        if self.ahead < CORNER and not beyond:
            self.fold = len(self.steps)
            # The tangent turns as (width / distance)² near a fold of that width.
            width = 2 * self.ahead * sqrt(_turn(*self.steps[-1]) if self.steps else 1) + ROUNDING
            return Step(start, replace(start, state=start.ahead(self.ahead), blur=width))
        if not beyond and (end := self._endless(start)):
            self.fold, self.shrinks = len(self.steps), True
            return Step(start, end)
        adapt = self.adapt and self.stride > SHARP and self.ahead > 10 * SHARP
        if adapt and not at_fold and not sizing.fits(start.state):
            start = _moved(start, start.state)
        self.stride = min(self.stride, 0.9 * self.ahead, max(self.ahead - 0.7 * CORNER, 0))
        while self.stride >= STRIDES[0] and len(self.steps) < MOST_STEPS:
            with suppress(Diverged):
                end = start.advanced(self.stride)
                if adapt and self._strain(start, end) < 1 and not sizing.resolves(end.state):
                    start = _moved(start, end.state, either_way=at_fold)
                    end = start.advanced(self.stride)
                if (strain := self._strain(start, end)) < 1:
                    if not beyond and end.slope * self.sense <= 0:
                        end = fold_near(end, start)
                        self.fold, self.ahead = len(self.steps), np.inf
                    elif not (beyond or self._stable(end)):
                        continue
                    self.stride = min(_chord(start, end) / max(1.5 * strain, 0.3), STRIDES[1])
                    return Step(start, end)
            self.stride /= 2.5
        raise ConvergenceError(
            f"the branch of states could not be followed past a = {start.state.a:.6g}. "
            "Choose an a nearer to " + ("the fold" if beyond else "the stable range")
        )

    def _endless(self, point: Point) -> Point | None:
        """The limit of a branch that shrinks at a finite a. One without an end is refused."""
        if self.sense > 0 and not droplet(self.model) and len(self.steps) > ENDLESS[1]:
            raise NoStateError(
                f"no mode of this mixture goes soft from a12 = {self.top.state.a:.4g} up to "
                f"{point.state.a:.4g}: it separates smoothly. `spectrum` gives its state at any a12"
            )
        if self.sense > 0 or (self.model.dimensions == 3 and not point.state.equation.local.others):
            return None
        rise = point.state.parts["kinetic"] / self.top.state.parts["kinetic"]
        if bounded(self.model) and (rise > ENDLESS[0] or len(self.steps) > ENDLESS[1]):
            raise NoStateError(
                f"this condensate does not collapse: its energy is bounded below, and no mode goes "
                f"soft from a = {self.top.state.a:.4g} down to {point.state.a:.4g}. `spectrum` "
                "gives its state at any a"
            )
        if point.state.equation.mixed:
            return None
        limit = townes(point)
        return (
            limit
            if self.model.dimensions == 2 and rise > 4 and limit.blur < 10 * SCALE_FREE**2
            else None
        )

    def _strain(self, start: Point, end: Point) -> float:
        """In a sharp turn a step may be bold, since `_stable` tells whether it left the branch."""
        self.sharp |= self.ahead < 2 * self.stride
        short = _chord(start, end) < BOLD[int(self.ahead == np.inf)]
        lost = end.slope * self.sense <= 0 and np.vdot(start.direction, end.direction) < ALIGNED
        if self.sharp and short and self.fold is None and not lost:
            return 0.0
        return _strain(start, end)

    def _stable(self, end: Point) -> bool:
        """Look out for a sharp fold. If the step went past one, shorten the stride."""
        before, value = self.own.mode.lowest if self.own.mode else 1.0, self.own(end)
        if value <= 0:
            self.stride *= np.clip(0.9 * before / (before - value), 0.1, 0.9)
            return False
        assert self.own.mode is not None
        self.sharp &= value < before
        self.safe += [end] * (value > SAFE)
        announced = abs(np.vdot(self.own.mode.widest, end.direction)) > ALIGNED
        rate = 0.0 if announced else self.own.rate(end)
        self.ahead = -value / rate if rate < 0 else np.inf
        return True


def townes(point: Point) -> Point:
    """The point with the a at which, in two dimensions, its shape costs nothing at any size.

    That a is greatest for Townes's soliton, so it errs as the square of the difference to it.
    """
    state = point.state
    local = sum(state.parts[name] for name in ("contact", *state.equation.local.others))
    kinetic, n = state.parts["kinetic"], state.psi**2
    a = state.a - (kinetic + local) / (CONTACT * state.quartic / 2)
    cubic = np.vdot(state.basis.weights * n, state.stiffness(state.a)) / 2
    blur = 10 * (1 + local / kinetic) ** 2 + abs(cubic - local) / kinetic
    return replace(point, state=replace(state, a=a), blur=float(blur))


def _moved(point: Point, state: Solution, either_way: bool = False) -> Point:
    """The point in a basis that fits a state; or as it is, if that would take it past a fold."""
    with suppress(Diverged):
        moved = point.on(sizing.refitted(state, state.equation.depth))
        if either_way or moved.slope * point.slope > 0:
            return moved
    return point


def _chord(start: Point, end: Point) -> float:
    return float(np.linalg.norm(end.state.c - start.state.c))


def _turn(start: Point, end: Point) -> float:
    return float(np.linalg.norm(end.direction - start.direction))


def _strain(start: Point, end: Point) -> float:
    """Above 1 a step is too long to be sure that it kept to the branch and skipped no fold."""
    s = distance(start, end)
    miss = np.linalg.norm(end.state.c - start.ahead(s).c) / s
    # The slope of the cubic through both ends must not change its sign and change it back.
    t, mean = np.linspace(0, 1, 9), (end.state.a - start.state.a) / s
    bulge = 6 * mean - 3 * (start.slope + end.slope)
    slopes = (1 - t) * start.slope + t * end.slope + bulge * t * (1 - t)
    doubt = abs(bulge) / 4 / max(np.abs(slopes).min(), 1e-300) * (start.slope * end.slope > 0)
    doubt = min(doubt, 20 * abs(bulge) / np.abs(slopes).max())
    return float(max(_turn(start, end) / 0.4, miss / 0.2, doubt))
