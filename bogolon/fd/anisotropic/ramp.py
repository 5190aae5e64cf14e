"""The branch of states that a slow ramp of a passes through: down to the fold, and back up.

Below `safe_a` the energy has no lower bound, and a minimiser would fall into a spike as narrow
as the basis allows. So states there are only ever reached by continuation from above.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from bogolon import progress
from bogolon.errors import ConvergenceError, NoStateError
from bogolon.fd.anisotropic import sizing
from bogolon.fd.anisotropic.bdg import band
from bogolon.fd.anisotropic.continuation import Point, distance, fold_near, point_near, root
from bogolon.fd.anisotropic.solution import Diverged, Equation, Solution, safe_a
from bogolon.fd.anisotropic.stability import GLANCE, survey
from bogolon.fd.anisotropic.stationary import descend, newton
from bogolon.model import Model

STRIDES = (1e-6, 0.12)  # the shortest and the longest step of ψ
MOST_STEPS = 300
RUN_UP = 0.15  # a neighbour's ramp is taken up this far before its last point


class Step(NamedTuple):
    """Two points in one basis."""

    start: Point
    end: Point


def minimum(model: Model, a: float, neighbour: Solution | None = None) -> Solution:
    """The rough ground state at an a ≥ `safe_a`."""
    if neighbour is not None:
        with suppress(Diverged):
            guess = replace(neighbour.on(Equation(model, neighbour.basis, sizing.ROUGH)), a=a)
            state = newton(descend(guess))
            if sizing.fits(state):
                return state
    state = descend(sizing.first_guess(model, a))
    for _ in range(12):
        if sizing.fits(state):
            break
        progress.report("sizing the basis")
        state = descend(state.on(_refitted(state, sizing.ROUGH)))
    return newton(state)


class Ramp:
    """The rough steps along one model's branch. They are taken when needed, and kept."""

    def __init__(self, model: Model, neighbour: "Ramp | None" = None, above: float = -np.inf):
        """It starts at an a of at least `above`, from a similar model's ramp if that is safe."""
        self.model = model
        self.steps: list[Step] = []
        self.fold: int | None = None  # the step that ends in it
        self.stride = STRIDES[1] / 2
        self.failure: ConvergenceError | NoStateError | None = None
        taken_up = neighbour._taken_up(model, above) if neighbour else None
        self.top = taken_up or _top(model)

    def ground(self) -> Iterator[Step]:
        """The steps down to the fold."""
        for index in count():
            yield self._step(index)
            if index == self.fold:
                return

    def excited(self) -> Iterator[Step]:
        first = len(list(self.ground()))
        return map(self._step, count(first))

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
        at_fold, rising = self.fold == len(self.steps) - 1, self.fold is not None
        progress.report(f"following the branch at a = {start.state.a:.6g}")
        if rising and not at_fold and start.slope < 0:
            turn = fold_near(*self.steps[-1]).state.a
            raise NoStateError(
                f"the excited branch turns back in a second fold near a = {turn:.4g}, and is not "
                "followed further. Choose an a between the two folds, or --branch ground"
            )
        if not at_fold and not sizing.fits(start.state):
            start = _moved(start, start.state)
        while self.stride >= STRIDES[0] and len(self.steps) < MOST_STEPS:
            with suppress(Diverged):
                end = start.advanced(self.stride)
                if _strain(start, end) < 1 and not sizing.resolves(end.state):
                    start = _moved(start, end.state, either_way=at_fold)
                    end = start.advanced(self.stride)
                if (strain := _strain(start, end)) < 1:
                    if not rising and end.slope >= 0:
                        end, self.fold = fold_near(end, start), len(self.steps)
                    elif not rising and not _holds(end.state):
                        raise Diverged("the step went past a sharp fold")
                    self.stride = min(self.stride / max(1.5 * strain, 0.5), STRIDES[1])
                    return Step(start, end)
            self.stride /= 2.5
        raise ConvergenceError(
            f"the branch of states could not be followed past a = {start.state.a:.6g}. "
            "Choose an a nearer to " + ("the fold" if rising else "the stable range")
        )

    def _taken_up(self, model: Model, above: float) -> Point | None:
        """A stable point of a similar model, well before the place that this ramp has come to."""
        travelled = 0.0
        for start, end in reversed(self.steps[: None if self.fold is None else self.fold + 1]):
            travelled += distance(start, end)
            if travelled >= RUN_UP and start.state.a > above:
                with suppress(ConvergenceError):
                    point = start.on(Equation(model, start.state.basis, sizing.RAMP))
                    moved = np.linalg.norm(point.state.c - start.state.c)
                    alike = moved < RUN_UP and 0.7 < point.slope / start.slope < 1.4
                    if alike and point.state.a > above and sizing.depths(point.state).min() > 5:
                        stable = all(found.lowest > 0 for found in survey(point.state).values())
                        return point if stable else None
                break
        return None


def crossing(step: Step, a: float) -> Point:
    """The point at an a between those of a step's ends."""
    return root(lambda point: point.state.a - a, *step)


def _refitted(state: Solution, depth: float) -> Equation:
    """With a little to spare, so that it lasts for some steps."""
    return Equation(state.equation.model, sizing.fitted(state, depth + 0.5), depth)


def _top(model: Model) -> Point:
    state = minimum(model, safe_a(model))
    return point_near(state.on(_refitted(state, sizing.RAMP)))


def _moved(point: Point, state: Solution, either_way: bool = False) -> Point:
    """The point in a basis that fits a state; or as it is, if that would take it past a fold."""
    with suppress(Diverged):
        moved = point.on(_refitted(state, sizing.RAMP))
        if either_way or moved.slope * point.slope > 0:
            return moved
    return point


def _holds(state: Solution) -> bool:
    """Whether a state is stable against changes of its own symmetry, as the ground branch is."""
    return band(state, state.basis.orders, accuracy=GLANCE).lowest > 0


def _strain(start: Point, end: Point) -> float:
    """Above 1 a step is too long to be sure that it kept to the branch and skipped no fold."""
    s = distance(start, end)
    turn = np.linalg.norm(end.direction - start.direction)
    miss = np.linalg.norm(end.state.c - start.ahead(s).c) / s
    # The slope of the cubic through both ends must not change its sign and change it back.
    t, mean = np.linspace(0, 1, 9), (end.state.a - start.state.a) / s
    bulge = 6 * mean - 3 * (start.slope + end.slope)
    slopes = (1 - t) * start.slope + t * end.slope + bulge * t * (1 - t)
    doubt = abs(bulge) / 4 / max(np.abs(slopes).min(), 1e-300) * (start.slope * end.slope > 0)
    doubt = min(doubt, 20 * abs(bulge) / np.abs(slopes).max())
    return float(max(turn / 0.4, miss / 0.2, doubt))
