"""The fixed point of N Gaussians, found with no guess by adding one Gaussian at a time."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from bogolon import progress
from bogolon.model import Model
from bogolon.variational import single_gaussian as gaussian
from bogolon.variational.core.engine import Point
from bogolon.variational.core.failures import IllConditioned, Irregular, Lost, PastFold
from bogolon.variational.records import Floats, States
from bogolon.variational.spherical import single

ROUGH = 1e-2  # the accuracy of the widths on the way to N
TRUSTED = 1e10  # the condition up to which float64 ranks the minima on that way
JUDGES = 4  # Gaussians that decide between two minima: their energy has about five digits


@dataclass(frozen=True)
class Search:
    gaussians: int
    precision: str
    accuracy: float
    worst_condition: float  # give up beyond it
    stages: list[Point]  # with fewer Gaussians, from which a search in more precision goes on

    def state(self, model: Model, branch: str) -> Point:
        if self.gaussians == 1:
            if model.a < gaussian.lowest_a(model):
                raise PastFold(gaussian.lowest_a(model))
            width = gaussian.width(model, model.a, branch)
            return single(model, width, self.precision)
        guess = best_guess(model, branch, min(self.gaussians, JUDGES))
        near = self._grown(guess)
        return self._settled(model, branch, near, near.basis.widths, guess.compactness)

    def again(self, point: Point, model: Model, branch: str, blur: float, attempt: int) -> Point:
        """The same fixed point, from a start that is off by its error and so rounds otherwise."""
        if self.gaussians == 1:
            return point
        held = gaussian.first_guess(model, branch).compactness and point.compactness
        widths = point.basis.widths * (1 + max(blur, 1e-12) * attempt / 2)
        return self._settled(model, branch, point, widths, held)

    def fold(self, model: Model) -> Point:
        if self.gaussians == 1:
            a_crit, width = gaussian.fold(model)
            return single(replace(model, a=a_crit), width, self.precision)
        near = self._grown(gaussian.at_fold(model))
        start = self._freed(near, near.g, near.basis.widths, near.compactness, self.accuracy)
        return start.at_fold(self.accuracy, self.worst_condition, gaussian.bend(model))

    def _settled(
        self, model: Model, branch: str, near: Point, widths: NDArray, held: float | None
    ) -> Point:
        point = self._freed(near, near.g, widths, held, self.accuracy)
        if held is None:
            return point
        return point.at(model.a, branch == "excited", self.accuracy, self.worst_condition)

    def _freed(
        self, near: Point, g: Floats, widths: NDArray, held: float | None, accuracy: float
    ) -> Point:
        return near.freed(g, widths, self.precision, held, accuracy, self.worst_condition)

    def _grown(self, guess: gaussian.Guess) -> Point:
        if not self.stages:
            self.stages.append(single(guess.model, guess.width, self.precision))
        near = self.stages[-1]
        edge, attractive = guess.model.gamma_r / 2, guess.model.a < 0 and not guess.model.additions
        attractive |= guess.compactness is not None
        for N in range(len(near.basis.widths) + 1, self.gaussians + 1):
            progress.report(f"adding Gaussian {N}", N, self.gaussians)
            minima, failure = [], None
            for widths in _resampled(near.basis.widths, N, edge):
                try:
                    minima.append(self._freed(near, near.g, widths, guess.compactness, ROUGH))
                except (Lost, IllConditioned) as error:
                    failure = failure or error
                    hopeless = attractive or self.precision == "float64"
                    if isinstance(error, IllConditioned) and hopeless:
                        raise  # other starts would be no better, or double-double is to come
                if minima and attractive:  # attraction leaves one minimum; repulsion, several
                    break
            if minima:
                near = self._lowest(minima, self.gaussians == N)
            elif isinstance(failure, IllConditioned) or attractive:
                raise failure or Lost
            elif self.gaussians == N:
                raise Irregular
            if len(self.stages) == N - 1 and not failure and near.basis.condition < TRUSTED:
                self.stages.append(near)
        return near

    def _lowest(self, minima: list[Point], final: bool) -> Point:
        """Rough minima can be ranked wrongly where two are about to change places."""
        best, *others = sorted(minima, key=lambda point: point.energy)
        rivals = [best]
        for point in others if final else ():
            widths = point.basis.widths
            if all(np.abs(widths / rival.basis.widths - 1).max() > 5 * ROUGH for rival in rivals):
                rivals.append(point)
        settled = []
        for rival in rivals if len(rivals) > 1 else ():
            with suppress(Lost, IllConditioned):
                settled.append(self._freed(rival, rival.g, rival.basis.widths, None, ROUGH**3))
        return min(settled, key=lambda point: point.energy, default=best)


@lru_cache(maxsize=16)
def best_guess(model: Model, branch: str, N: int = JUDGES) -> gaussian.Guess:
    """One Gaussian is too rough to tell which of two minima is the lower, so N do."""
    minima = []
    for guess in gaussian.rivals(model, branch):
        with suppress(Lost, IllConditioned, Irregular):
            minima.append(Search(N, "double-double", ROUGH, np.inf, [])._grown(guess))
    if not minima:
        return gaussian.first_guess(model, branch)
    size = States(min(minima, key=lambda point: point.energy).record([], 0)[None])["r_rms"]
    return gaussian.Guess(model, 0.75 / size.item() ** 2, None)


def _resampled(widths: NDArray, N: int, edge: float) -> Iterator[NDArray]:
    """First guesses at N widths, from fewer. They crowd towards the oscillator's, the edge."""

    def stretched(x: NDArray, margin: float) -> NDArray:
        old, new = ((np.arange(n) + margin) / (n + margin - 0.5) for n in (len(x), N))
        powers = np.arange(min(len(x), 3))
        fit = np.linalg.lstsq(old[:, None] ** powers, np.sort(x), rcond=None)[0]
        return new[:, None] ** powers @ fit

    x = np.log(np.abs(widths))
    if widths.dtype.kind == "f" and len(x) > 1:
        if edge < widths.min() < 1.5 * edge:
            yield edge * np.cosh(stretched(np.arccosh(widths / edge), 0.15))
        yield np.exp(stretched(x, 0.5))
    yield np.exp(np.linspace(x.min() - 0.35, x.max() + 0.6, N))
    if len(x) == N - 1:
        yield np.append(widths, 2.5 * np.abs(widths).max())
        yield np.append(0.6 * np.abs(widths).min(), widths)
