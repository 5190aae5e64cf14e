"""The state of a model on either branch: roughly, and then in any basis."""

from contextlib import suppress
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from bogolon.errors import NoStateError, Unbound
from bogolon.fd.general.collapse import Ending
from bogolon.fd.general.continuation import Point, point_near
from bogolon.fd.general.continuum import edges, own_edge
from bogolon.fd.general.crystals import ALIKE, SAME, distance, followed, minima
from bogolon.fd.general.equation import Diverged, Equation
from bogolon.fd.general.ground import Collapsed, broken, filled, minimum
from bogolon.fd.general.order import crystal_order
from bogolon.fd.general.ramp import is_stable, ramp_of
from bogolon.fd.general.refinement import Level
from bogolon.fd.general.regimes import bounded, competing, droplet, safe_a, with_a
from bogolon.fd.general.sizing import ROUGH
from bogolon.fd.general.solution import Solution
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
        self.edge = own_edge(model, self.edges)
        self.notes: dict[str, Any] = {}  # for the result's `info`
        if competing(model) and not self.excited:
            return self._crystal(model)
        if model.broken and not model.mixed:
            symmetric = Branch(self.settings).rough(replace(model, broken=()))
            self.minimum = broken(model, symmetric, self.edge)
            return self.minimum
        minimal = a >= safe_a(model) or bounded(model)
        if self.excited and minimal and not (model.local or model.lhy or model.mixed):
            where = f"only below a = {safe_a(model):g}" if model.dimensions > 1 else "on no line"
            raise NoStateError(
                f"there is no excited branch at a = {a:g}: it is the barrier against collapse, "
                f"and exists {where}. Choose a smaller a, or --branch ground"
            )
        if (minimal or model.mixed) and not self.excited:
            # A ramp says where the state ends, if the a that it varies is the cause.
            ends = [Collapsed] * (a < 0 or not model.mixed) + [Unbound] * (
                droplet(model) and not model.mixed
            )
            with suppress(*ends):
                tol = 0.0 if self.settings.modes else self.settings.tol
                self.minimum = minimum(model, a, self.edge, self.minimum, tol)
                return self.minimum
        return self._on_ramp(model)

    def _on_ramp(self, model: Model) -> Solution:
        ending = self._ending(model)
        if (point := ending.ramp.at(model.a, self.excited)) is None:
            ending.check(model)
        self.point = point or ending.ramp.end()
        state = self.point.state
        depth = max(state.equation.depth, ROUGH)
        return replace(state, equation=Equation(model, state.basis, depth))

    def solve(self, equation: Equation, last: Level | None) -> Level | None:
        """The state of the last `rough` call in another basis, if that basis has one."""
        if self.point is None:
            assert self.minimum is not None
            with suppress(*[Diverged] * droplet(self.model)):  # a descent may halt past the fold
                return Level(filled(settled((last.state if last else self.minimum).on(equation))))
            self._on_ramp(self.model)
        assert self.point is not None
        a, found, ending = self.model.a, None, self._ending(self.model)
        direction = equation.basis.taken_from(self.point.state.basis, self.point.direction)
        with suppress(Diverged):
            guess = replace(self.point.state.on(equation), a=a)
            point = point_near(guess)  # it heads towards lower a
            point = point.reversed() if self.excited != (ending.ramp.sense > 0) else point
            onwards = np.vdot(point.direction, direction)
            if onwards > 0.8 and np.linalg.norm(point.state.c - guess.c) < 0.02:
                found = point
        if (found := found or ending.ramp.again(equation, a).at(a, self.excited)) is None:
            ending.check(self.model)
            return None
        self.point, state = found, replace(found.state, a=a)
        return Level(state, gain=1 + state.a_scale / abs(found.slope))

    def _crystal(self, model: Model) -> Solution:
        """That which the last model's state slides to. Failing that, the lowest of a search."""
        last = self.minimum
        if last is not None and last.equation.model.geometry == model.geometry:
            self.minimum, self.notes["jumped"] = followed(model, last, self.edge)
            if is_stable(self.minimum):
                return self.minimum
        slid = self.minimum
        self.minimum, *others = minima(model, self.edge)
        if slid is not None:
            self.notes["jumped"] = self.notes.get("jumped") or distance(self.minimum, slid) > SAME
        # A turned copy of a crystal is no other state.
        energies = [state.energy for state in (self.minimum, *others)]
        apart = np.diff(energies) > ALIKE * self.minimum.motion
        if others := list(compress(others, apart)):
            self.notes["other_energies"] = [state.energy for state in others]
            if counts := [order["droplets"] for order in map(crystal_order, others) if order]:
                self.notes["other_droplets"] = counts
        return self.minimum

    def _ending(self, model: Model) -> Ending:
        """With the model's ramp, which is the last one's if only a has changed."""
        ramp = self.ending.ramp if self.ending else None
        same = ramp and with_a(ramp.model, model.a) == model
        if not (ramp and same and (ramp.sense > 0 or ramp.top.state.a >= model.a)):
            self.ending = Ending(ramp_of(model, self.edge, ramp, model.a), self.settings)
        assert self.ending is not None
        return self.ending
