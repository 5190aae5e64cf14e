"""The state of a model on either branch: roughly, and then in any basis."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from bogolon.errors import NoStateError
from bogolon.fd.general.collapse import Ending
from bogolon.fd.general.continuation import Point, beside_fold, fold_near, point_near, root
from bogolon.fd.general.continuum import edges
from bogolon.fd.general.ground import Collapsed, broken, minimum
from bogolon.fd.general.ramp import ramp_of
from bogolon.fd.general.refinement import Level
from bogolon.fd.general.solution import Diverged, Equation, Solution, bounded, safe_a
from bogolon.fd.general.stationary import settled
from bogolon.model import Model
from bogolon.problems.settings import Settings


class Branch:
    """It serves one model after another, and starts each from what the last one left."""

    def __init__(self, settings: Settings) -> None:
        self.settings, self.excited = settings, settings.branch == "excited"
        self.minimum: Solution | None = None
        self.ending: Ending | None = None
        self.point: Point | None = None  # None where the state is the energy's minimum

    def rough(self, model: Model) -> Solution:
        """The state in a rough basis; or that at the fold, if a is too near it for such a basis."""
        self.model, self.point, a = model, None, model.a
        self.edges = edges(model, self.settings.tol)
        self.edge = self.edges((0,) * len(model.geometry.dimensions))
        if model.broken:
            symmetric = Branch(self.settings).rough(replace(model, broken=()))
            self.minimum = broken(model, symmetric, self.edge)
            return self.minimum
        if self.excited and not model.local and (a >= safe_a(model) or bounded(model)):
            where = f"only below a = {safe_a(model):g}" if model.dimensions > 1 else "on no line"
            raise NoStateError(
                f"there is no excited branch at a = {a:g}: it is the barrier against collapse, "
                f"and exists {where}. Choose a smaller a, or --branch ground"
            )
        if not self.excited and (a >= safe_a(model) or bounded(model)):
            with suppress(Collapsed):  # then the ramp says where
                self.minimum = minimum(model, a, self.edge, self.minimum)
                return self.minimum
        ending = self._ending(model)
        for step in ending.ramp.ground():
            if step.end.state.a <= a:
                break
        else:
            ending.check(model)
            self.point = step.end
        if self.point is None:
            if self.excited:
                step = next(step for step in ending.ramp.excited() if step.end.state.a >= a)
            self.point = root(lambda point: point.state.a - a, *step)
        state = self.point.state
        return replace(state, equation=Equation(model, state.basis, state.equation.depth))

    def solve(self, equation: Equation, last: Level | None) -> Level | None:
        """The state of the last `rough` call in another basis, if that basis has one."""
        if self.point is None:
            assert self.minimum is not None
            return Level(settled((last.state if last else self.minimum).on(equation)))
        a, found = self.model.a, None
        direction = equation.basis.taken_from(self.point.state.basis, self.point.direction)
        with suppress(Diverged):
            guess = replace(self.point.state.on(equation), a=a)
            point = point_near(guess)  # it heads towards lower a
            onwards = np.vdot(point.direction, direction) * (-1 if self.excited else 1)
            if onwards > 0.8 and np.linalg.norm(point.state.c - guess.c) < 0.02:
                found = point.reversed() if self.excited else point
        if found is None:
            fold = fold_near(self.point.on(equation))
            if fold.state.a >= a:
                self._ending(self.model).check(self.model)
                return None
            found = beside_fold(fold, a, self.excited)
        self.point, state = found, replace(found.state, a=a)
        return Level(state, gain=1 + state.a_scale / abs(found.slope))

    def _ending(self, model: Model) -> Ending:
        """With the model's ramp, which is the last one's if only a has changed."""
        ramp = self.ending.ramp if self.ending else None
        if not (ramp and replace(ramp.model, a=model.a) == model and ramp.top.state.a >= model.a):
            self.ending = Ending(ramp_of(model, self.edge, ramp, model.a), self.settings)
        assert self.ending is not None
        return self.ending
