"""The fixed point of N Gaussians, found with no guess by adding one Gaussian at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from bogolon.model import Model
from bogolon.runtime.twofold import EPSILON, cast, rounded
from bogolon.variational import single_gaussian as gaussian
from bogolon.variational.amplitudes import Lost
from bogolon.variational.basis import Expansion, IllConditioned
from bogolon.variational.branch import (
    PastFold,
    to_fold,
    to_scattering_length,
)
from bogolon.variational.energy import Point
from bogolon.variational.gaussians.widths import relax_widths, tangent, with_widths
from bogolon.variational.single_gaussian import Guess, at_fold, first_guess

ROUGH = 1e-2  # the accuracy of the widths on the way to N


class Irregular(Exception):
    """Every descent of the energy left the ansatz, though the arithmetic held."""


@dataclass(frozen=True)
class FixedPoint:
    point: Point  # with its tangent basis
    error: float  # relative, along the branch
    widths_error: float = 0.0  # relative: the size of Newton's next step


@dataclass
class Search:
    gaussians: int
    precision: str
    accuracy: float
    worst_condition: float  # give up beyond it
    miss: float = 0.0  # the last step in the widths that was not taken

    def state(self, model: Model, branch: str, near: Point | None = None) -> FixedPoint:
        if self.gaussians == 1:
            return self._single(model, branch)
        guess = first_guess(model, branch)
        if near is None:
            near = self._grown(guess)
        if guess.compactness is None:
            point = self._relax(model, near.psi, near.psi.widths, None, self.accuracy)
            return FixedPoint(point, 0.0, self.miss)
        start = self._squeezed(near, near.compactness)
        point, miss = to_scattering_length(self._squeezed, start, model.a, branch)
        return FixedPoint(point, miss, self.miss)

    def again(self, found: FixedPoint, model: Model, branch: str, attempt: int) -> FixedPoint:
        """The same fixed point, from a start that is off by its error and so rounds otherwise."""
        if self.gaussians == 1:
            return self._single(model, branch)
        point, blur = found.point, max(found.widths_error, 1e-12)
        held = first_guess(model, branch).compactness and point.compactness
        widths = point.psi.widths * (1 + attempt * blur)
        return self.state(model, branch, with_widths(point.model, point.psi, widths, held))

    def fold(self, model: Model) -> FixedPoint:
        if self.gaussians == 1:
            a_crit, width = gaussian.fold(model)
            return FixedPoint(self._gaussian(replace(model, a=a_crit), width), 1e-14)
        near = self._grown(at_fold(model))
        point, miss = to_fold(self._squeezed, self._squeezed(near, near.compactness))
        return FixedPoint(point, miss, self.miss)

    def _single(self, model: Model, branch: str) -> FixedPoint:
        a_crit = gaussian.lowest_a(model)
        if model.a < a_crit:
            raise PastFold(self.fold(model).point)
        point = self._gaussian(model, gaussian.width(model, model.a, branch))
        return FixedPoint(point, 1e-15 / np.sqrt(min(1, 1 - model.a / a_crit) + 1e-15))

    def _gaussian(self, model: Model, width: float) -> Point:
        psi = Expansion(np.array([width]), np.ones(1))
        return tangent(with_widths(model, psi, cast(psi.widths, self.precision), None))

    def _relax(
        self, model: Model, psi: Expansion, widths: NDArray, held: float | None, accuracy: float
    ) -> Point:
        start = with_widths(model, psi, cast(widths, self.precision), held)
        point, self.miss = relax_widths(start, held, accuracy)
        # A Gaussian whose amplitude is rounding noise would stand still at any width.
        noise = EPSILON[self.precision] * np.sqrt(point.basis.condition)
        if point.basis.condition > self.worst_condition or point.sizes.min() < 1e5 * noise:
            raise IllConditioned
        return point

    def _squeezed(self, near: Point, compactness: float) -> Point:
        widths = near.psi.widths * (compactness / near.compactness) ** (2 / 3)
        psi = Expansion(widths, near.psi.coefficients)
        return self._relax(near.model, psi, widths, compactness, self.accuracy)

    def _grown(self, guess: Guess) -> Point:
        model, psi, best = guess.model, Expansion(np.array([guess.width]), np.ones(1)), None
        for N in range(2, self.gaussians + 1):
            best, failure = None, None
            for widths in _resampled(rounded(psi.widths), N, model.gamma_r / 2):
                try:
                    point = self._relax(model, psi, widths, guess.compactness, ROUGH)
                except (Lost, IllConditioned) as error:
                    failure = failure or error
                    if isinstance(error, IllConditioned) and (
                        model.a < 0 or self.precision == "float64"
                    ):
                        raise  # other starts would be no better, or double-double is to come
                    continue
                if best is None or rounded(point.lagrangian(None) - best.lagrangian(None)) < 0:
                    best = point
                if model.a < 0:  # attraction leaves one minimum; repulsion, several
                    break
            if best is not None:
                model, psi = best.model, best.psi
            elif isinstance(failure, IllConditioned) or model.a < 0:
                raise failure or Lost
        if best is None:
            raise Irregular
        return best


def _resampled(widths: NDArray, N: int, edge: float) -> Iterator[NDArray]:
    """First guesses at N widths, from fewer. They crowd towards the oscillator's, the edge."""

    def stretched(x: NDArray, margin: float) -> NDArray:
        old, new = ((np.arange(n) + margin) / (n + margin - 0.5) for n in (len(x), N))
        return np.polyval(np.polyfit(old, np.sort(x), min(len(x) - 1, 2)), new)

    x = np.log(np.abs(widths))
    if widths.dtype.kind == "f" and len(x) > 1:
        if edge < widths.min() < 1.5 * edge:
            yield edge * np.cosh(stretched(np.arccosh(widths / edge), 0.15))
        yield np.exp(stretched(x, 0.5))
    yield np.exp(np.linspace(x.min() - 0.35, x.max() + 0.6, N))
    if len(x) == N - 1:
        yield np.append(widths, 2.5 * np.abs(widths).max())
        yield np.append(0.6 * np.abs(widths).min(), widths)
