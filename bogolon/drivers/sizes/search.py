"""A search for a parameter, whose tolerance binds that parameter and the state there.

A small miss says little where the miss hardly depends on the parameter. Two neighbouring trials
give the rate at which the parameter and the state change with it, and so their errors.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from math import inf
from typing import NamedTuple

from bogolon.drivers.sizes.root import LevelsOff, find_root
from bogolon.errors import ConvergenceError, NoStateError
from bogolon.problems.settings import TOLERANCES
from bogolon.results.stationary import OBSERVABLES, Critical, Spectrum, State
from bogolon.units.scales import QUANTITIES, units_of

SAFETY = 1.5  # for the change of those rates between the trials
NEAR, ASIDE = 0.2, 0.05  # in x: how far off the neighbour may be, and where one is made
DISTINCT = 10  # times their noise, by which the neighbours' misses must differ
ROUNDS = 3  # of searches, each with more exact trials
BLIND = 100  # by which they get more exact where noise hid the rates
FINEST = 1e-11  # of their tolerances; below it the solvers often fail on rounding
IN_SI = {of: name for name, (of, _) in reversed(QUANTITIES.items())}


class Trial(NamedTuple):
    value: float  # of the parameter
    miss: float  # whose root is sought
    noise: float  # the error of the miss
    result: Spectrum | Critical


class Found(NamedTuple):
    trial: Trial
    error: float  # of its value
    carried: dict[str, float]  # what that adds to each error of the state
    excess: float  # the worst error, over what is allowed

    @property
    def state(self) -> State:
        state = self.trial.result.state
        return replace(state, errors={k: x + self.carried[k] for k, x in state.errors.items()})


@dataclass
class Search:
    """`solve(x, tol)` makes a trial. x is like the log of the parameter."""

    solve: Callable[[float, float], Trial]
    tol: float
    aside: float = -ASIDE  # a step in x that surely has a state

    def settled(
        self, x: float, slope: float, reach: float, known: tuple[float, float] | None = None
    ) -> Found:
        """The best that can be had, which may miss the tolerance. Arguments as for `find_root`."""
        self.inner = max(self.tol, FINEST)  # the trials' own
        finest = max(TOLERANCES[0], min(FINEST, self.tol / 100))
        best = self._round(x, slope, reach, known)
        with suppress(ConvergenceError, NoStateError, LevelsOff):
            for _ in range(ROUNDS - 1):
                if best.excess <= 1 or self.inner <= finest:
                    break
                # A solver may have done far better than it was asked to.
                reached = min(self.inner, worst_error(best.trial.result.state))
                gain = best.excess * 3 if best.excess < inf else BLIND
                self.inner = max(finest, reached / gain)
                again = self._round(self.x, self.slope, reach, None)
                best = min(best, again, key=lambda found: found.excess)
        return best

    def _round(
        self, x: float, slope: float, reach: float, known: tuple[float, float] | None
    ) -> Found:
        self.trials: dict[float, Trial] = {}
        self.slope = slope
        find_root(self._miss, x, slope, max(self.inner / 1e3, 1e-15 * (1 + abs(x))), reach, known)
        if not (found := self._found()):
            x = self.x + self.aside
            self.trials[x] = self.solve(x, self.inner)
            found = self._found()
        trial = self.trials[self.x]
        return found or Found(trial, inf, dict.fromkeys(trial.result.state.errors, 0.0), inf)

    def _miss(self, x: float) -> float:
        """0 once the trial is good enough, or as good as its noise allows."""
        trial = self.trials[x] = self.solve(x, self.inner)
        self.x = x
        if abs(trial.miss) <= self.inner:
            found = self._found()
            if abs(trial.miss) <= trial.noise / 4 or (found and found.excess <= 1):
                return 0.0
        return trial.miss

    def _found(self) -> Found | None:
        """The last trial with its errors, if it has a neighbour that tells them."""
        last = self.trials[self.x]
        for x in sorted(self.trials, key=lambda x: abs(x - self.x)):
            other = self.trials[x]
            rise = other.miss - last.miss
            if abs(x - self.x) <= NEAR and abs(rise) > DISTINCT * (last.noise + other.noise):
                break
        else:
            return None
        self.slope = rise / (x - self.x)
        share = SAFETY * (abs(last.miss) + last.noise) / abs(rise)
        carried = {
            name: share * _change(name, last.result, other.result)
            for name in last.result.state.errors
        }
        found = Found(last, share * abs(other.value - last.value), carried, 0.0)
        worst = max(found.error / abs(last.value), worst_error(found.state))
        if isinstance(last.result, Critical):
            worst = max(worst, last.result.error / max(1, abs(last.result.a_crit)))
        return found._replace(excess=worst / self.tol)


def worst_error(state: State) -> float:
    return max(state.errors[name] / max(1, abs(getattr(state, name))) for name in OBSERVABLES)


def _change(name: str, ours: Spectrum | Critical, theirs: Spectrum | Critical) -> float:
    """Of a value of the state. Under 1/r its unit changes with the size too, and both must hold."""
    here, there = getattr(ours.state, name), getattr(theirs.state, name)
    one, two = (
        units.to_si(IN_SI[name], 1.0) if (units := units_of(result.model)) else 1.0
        for result in (ours, theirs)
    )
    return max(abs(there - here), abs(there * (two / one) - here))
