"""The single Gaussian, whose energy is a sum of powers of its width. Every search starts here."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, lru_cache
from math import copysign, exp, inf, log, sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bogolon.errors import ConvergenceError, NoStateError
from bogolon.model import Model
from bogolon.runtime import radial
from bogolon.variational.terms import BODIES, PER_A, SCALINGS, SQUARE_RADIUS, couplings

POWERS = -SCALINGS / 2  # each part of the energy goes as this power of the width
LOG_WIDTHS = np.linspace(-100, 100, 801)
FOLD_RATIO = 0.86  # about a_crit over the single Gaussian's; only first guesses use it


class Guess(NamedTuple):
    model: Model
    width: float
    compactness: float | None  # what to hold while relaxing; None if holding a is safe


@lru_cache(maxsize=16)
def first_guess(model: Model, branch: str) -> Guess:
    a_crit = _curve(model).a_crit
    if branch == "ground" and model.a >= 0.7 * min(a_crit, 0):
        return Guess(model, width(model, model.a, branch), None)
    found = width(model, model.a / FOLD_RATIO, branch)
    start = model if model.a > FOLD_RATIO * a_crit else replace(model, a=FOLD_RATIO * a_crit)
    return Guess(start, found, float(PER_A @ parts(found)))


def at_fold(model: Model) -> Guess:
    return first_guess(replace(model, a=fold(model)[0]), "ground")


def parts(width: float) -> NDArray[np.float64]:
    """The energy of each term, without its coupling."""
    return _unit_parts() * width**POWERS


def scattering_length(model: Model, width: float) -> float:
    """The a at which this width is stationary."""
    return _curve(model).a(log(width))


def chemical_potential(model: Model, width: float) -> float:
    """Of the state that is stationary at this width, whatever a that takes."""
    curve = _curve(model)
    return float((curve.others + curve.a(log(width)) * PER_A) * BODIES @ parts(width))


def confinement(model: Model, width: float) -> float:
    """The harmonic trap that would squeeze this Gaussian as all the rising potentials do."""
    if model.harmonic:
        return model.gamma_r
    unit, rising = parts(width), (BODIES == 1) & (SCALINGS > 0)
    virial = (couplings(model) * SCALINGS * unit)[rising].sum()
    return sqrt(max(virial / (2 * unit[SQUARE_RADIUS]), 0))


def lowest_a(model: Model) -> float:
    """The critical a, or -inf if nothing collapses."""
    return _curve(model).a_crit


def fold(model: Model) -> tuple[float, float]:
    """The critical a, and the width there."""
    curve = _curve(model)
    if curve.a_crit == -inf:
        raise NoStateError("this model has no fold: its ground state exists at every a")
    return curve.a_crit, exp(curve.turn)


def width(model: Model, a: float, branch: str) -> float:
    """The stationary width at this a; below the critical value, that of the fold."""
    curve = _curve(model)
    if branch == "excited":
        fold(model)
    end = curve.ends[branch == "excited"]
    if not curve.a(end) > a:
        extreme, remedy = ("narrow", "more negative") if end > curve.turn else ("wide", "smaller")
        raise ConvergenceError(
            f"the state at a = {model.a:g} is too {extreme} to compute: choose a {remedy} a"
        )
    return exp(_root(lambda x: curve.a(x) - a, curve.turn, end))


@cache
def _unit_parts() -> NDArray[np.float64]:
    norm, *one_body = radial.one_body(0, 0, 0, np.ones(1)).ravel()
    density = 0, np.full((1, 1), 2.0), np.full((1, 1), 1 / norm)
    return np.append(np.divide(one_body, norm), radial.two_body(0, density, density) / 2)


class _Curve:
    """The a at which the width exp(x) is stationary. It falls to the fold, and rises beyond."""

    def __init__(self, others: tuple[float, ...]) -> None:
        self.others = np.array(others)  # the couplings at a = 0
        slopes = _unit_parts() * POWERS
        powers = (POWERS - POWERS[PER_A.argmax()]).tolist()
        self._above, self._below = (
            [(w, p) for w, p in zip(weights.tolist(), powers, strict=True) if w]
            for weights in (-self.others * slopes, PER_A * slopes)
        )
        self._rises = [(v * w * (p - q), p + q) for v, p in self._above for w, q in self._below]
        with np.errstate(all="ignore"):
            rise = sum((w * np.exp(p * LOG_WIDTHS) for w, p in self._rises), 0 * LOG_WIDTHS)
        x, falling = LOG_WIDTHS[np.isfinite(rise)].tolist(), rise[np.isfinite(rise)] < 0
        if not falling.any():
            raise NoStateError("nothing binds the condensate: no Gaussian is stable at any a")
        first = int(falling.argmax())
        turn, last, *_ = (*(first + np.flatnonzero(np.diff(falling[first:]))), -1, -1)
        self.ends = x[first], x[last]
        self.turn = _root(self._rise, x[turn], x[turn + 1]) if turn >= 0 else x[-1]
        self.a_crit = self.a(self.turn) if turn >= 0 else -inf

    def a(self, x: float) -> float:
        above = below = 0.0
        for w, p in self._above:
            above += w * exp(p * x)
        for w, p in self._below:
            below += w * exp(p * x)
        return above / below

    def _rise(self, x: float) -> float:
        """Has the sign of da/dx."""
        return sum(w * exp(p * x) for w, p in self._rises)


@lru_cache(maxsize=16)
def _curve(model: Model) -> _Curve:
    return _cached_curve(tuple(np.where(PER_A, 0, couplings(model)).tolist()))


_cached_curve = lru_cache(maxsize=256)(_Curve)


def _root(function: Callable[[float], float], negative: float, positive: float) -> float:
    """Strides and halves until the function is tame, then follows the Illinois rule."""
    x, fx = negative, function(negative)
    if fx >= 0:
        return x
    stride = copysign(1, positive - x)
    while abs(positive - x) > 1:
        y = x + stride if 2 * abs(stride) < abs(positive - x) else (x + positive) / 2
        if (fy := function(y)) < 0:
            x, fx, stride = y, fy, 2 * stride
        else:
            positive = y
    y, fy = positive, function(positive)
    for _ in range(200):
        step = fy * (x - y) / (fy - fx)
        if y + step == y:
            break
        value = function(y + step)
        x, fx = (y, fy) if (value < 0) != (fy < 0) else (x, fx / 2)
        y, fy = y + step, value
    return y
