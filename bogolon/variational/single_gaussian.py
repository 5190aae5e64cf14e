"""The single Gaussian, whose energy is a short sum in its width. Every search starts here."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from math import copysign, exp, inf, log, sqrt
from typing import Any, NamedTuple

import numpy as np

from bogolon.energy.pieces import BUILT_IN, Form
from bogolon.errors import ConvergenceError, InputError, NoStateError
from bogolon.model import Model
from bogolon.runtime import radial
from bogolon.variational.terms import SQUARE_RADIUS, Floats, couplings, of_form, terms_of

LOG_WIDTHS = np.linspace(-100, 100, 801)
FOLD_RATIO = 0.86  # about a_crit over the single Gaussian's; only first guesses use it

# Σ w A^p z^m in the width A = exp(x), where z = A / (A + h): each (w, p, m, h).
Series = list[tuple[float, float, float, float]]


class Guess(NamedTuple):
    model: Model
    width: float
    compactness: float | None  # what to hold while relaxing; None if holding a is safe


@lru_cache(maxsize=16)
def first_guess(model: Model, branch: str) -> Guess:
    curve = _curve(model)
    if branch == "ground" and model.a >= min(curve.scaled(curve.a_crit, 0.7), -curve.shift):
        stable = curve.lowest(model.a)  # more Gaussians may be bound where one is not
        unbound = stable.evaporates and model.a >= curve.a(stable.start)
        return Guess(model, exp(stable.start) if unbound else width(model, model.a, branch), None)
    found = width(model, curve.scaled(model.a, 1 / FOLD_RATIO), branch)
    least = curve.scaled(curve.a_crit if branch == "ground" else fold(model)[0], FOLD_RATIO)
    return Guess(model if model.a > least else replace(model, a=least), found, curve.held(found))


def rivals(model: Model, branch: str) -> list[Guess]:
    """A start for each minimum, where the energy has several at some a."""
    curve = _curve(model)
    if branch != "ground" or not curve.stable[1:] or first_guess(model, branch).compactness:
        return []
    return [Guess(model, exp(curve.nearest(stable, model.a)), None) for stable in curve.stable]


def at_fold(model: Model) -> Guess:
    curve, (a, found) = _curve(model), fold(model)
    return Guess(replace(model, a=curve.scaled(a, FOLD_RATIO)), found, curve.held(found))


def scattering_length(model: Model, width: float) -> float:
    """The a at which this width is stationary."""
    return _curve(model).a(log(width))


def chemical_potential(model: Model, width: float) -> float:
    """Of the state that is stationary at this width, whatever a that takes."""
    curve = _curve(model)
    return float(curve.energies(log(width), curve.a(log(width))) @ curve.terms.bodies)


def confinement(model: Model, width: float) -> float:
    """The harmonic trap that would squeeze this Gaussian as all the rising potentials do."""
    if model.harmonic:
        return model.gamma_r
    curve = _curve(model)
    if (power := curve.far_out[1]) <= 2:  # the tail decides
        return sqrt(curve.far_out[0]) if power == 2 else 0.0
    unit, rising = curve.parts(log(width)), (curve.terms.bodies == 1) & (curve.k > 0)
    virials = (curve.others * curve.k * unit)[rising & (curve.b == 0)]
    return sqrt(max(virials.sum(), virials.max() / 4) / (2 * unit[SQUARE_RADIUS]))


def lowest_a(model: Model) -> float:
    """The critical a, or -inf if nothing collapses."""
    return _curve(model).a_crit


def bend(model: Model) -> float:
    """1 if the fold is a minimum of a, and -1 if it is the maximum at which a cloud evaporates."""
    return 1 if _curve(model).stable[0].folds else -1


def fold(model: Model) -> tuple[float, float]:
    """The a at which the widest state ceases to exist, and its width there."""
    curve = _curve(model)
    if not ((first := curve.stable[0]).folds or first.evaporates):
        raise NoStateError("this model has no fold: its ground state exists at every a")
    x = first.turn if first.folds else first.start
    return curve.a(x), exp(x)


def width(model: Model, a: float, branch: str) -> float:
    """The stationary width at this a; below the critical value, that of the fold."""
    curve = _curve(model)
    if branch == "excited" and fold(model) and bend(model) < 0:
        raise InputError("Gaussians do not follow the wide, unstable droplet: use --branch ground")
    stable = curve.stable[0] if branch == "excited" else curve.lowest(a)
    end = stable.end if branch == "excited" else stable.start
    if not curve.a(end) > a:
        if abs(end) < abs(LOG_WIDTHS[0]) and model.additions:
            raise NoStateError(
                f"one Gaussian has no {branch} state at a = {model.a:g}: choose a smaller a, "
                "or try --method fd"
            )
        extreme, remedy = ("narrow", "more negative") if end > stable.turn else ("wide", "smaller")
        raise ConvergenceError(
            f"the state at a = {model.a:g} is too {extreme} to compute: choose a {remedy} a"
        )
    return exp(_root(lambda x: curve.a(x) - a, stable.turn, end))


@lru_cache(maxsize=16)
def _unit_parts(form: Form, powers: tuple[float, ...]) -> Floats:
    """The energy of each term at the width 1, without its coupling and its damping."""
    arguments = [x for k in powers for x in (k, 0)]
    norm, *one_body = radial.one_body(0, 0, 0, np.ones(1), form, arguments).ravel()

    def density(power: int) -> radial.Densities:
        return 0, np.full((1, 1), 2.0 * power), np.full((1, 1), 1 / norm**power)

    bodies = enumerate(of_form(form).bodies[len(one_body) :])
    shared = [radial.two_body(0, density(1), density(m - 1), form)[t] / m for t, m in bodies]
    return np.append(np.divide(one_body, norm), shared)


class _Stable(NamedTuple):
    """A stretch of log widths in which a falls, and the unstable one that follows it."""

    start: float
    turn: float
    end: float
    evaporates: bool  # whether a has a maximum at the start
    folds: bool  # and a minimum at the turn


class _Curve:
    """The a at which the width exp(x) is stationary. It falls to a fold, and rises beyond."""

    def __init__(self, form: Form, row: tuple[float, ...]) -> None:
        self.terms = terms = of_form(form)
        g = np.array(row)  # at a = 0
        self.others, self.shift, self.far_out = g[: terms.count], row[-1], terms.far_out(g)
        self.k, self.b = k, b = terms.shapes(g)
        if self.far_out[0] < 0 < self.far_out[1] and form.shapes:
            raise NoStateError("the potential falls without bound, and holds no stationary state")
        # exp(-b r²) turns the density into that of the width A + b/2, with less norm.
        unit = _unit_parts(form, tuple(k[terms.pieces]))
        self._parts: Series = list(
            map(tuple, np.array([unit, -k / 2, (b > 0) * (3 + k) / 2, b / 2]).T.tolist())
        )
        self._above, self._below = (
            _slope([(c * w, *rest) for c, (w, *rest) in zip(x.tolist(), self._parts, strict=True)])
            for x in (-self.others, terms.per_a)
        )
        # The powers are counted from that of the contact term, so that none overflows too soon.
        power = -float(k[terms.contact]) / 2
        self._above, self._below = (
            [(w, p - power, m, h) for w, p, m, h in x] for x in (self._above, self._below)
        )
        self._rises = [
            (v * w, p + q, m, h)
            for w, q, _, _ in self._below
            for v, p, m, h in _slope(self._above, q)
        ]
        self.stable = self._stretches()
        if not self.stable:
            remedy = ". Try --method fd" * (form != BUILT_IN)
            raise NoStateError(
                f"nothing binds the condensate: no Gaussian is stable at any a{remedy}"
            )
        self.a_crit = min(self.a(x.turn) if x.folds else -inf for x in self.stable)

    def _stretches(self) -> list[_Stable]:
        with np.errstate(all="ignore"):
            rise = _value(self._rises, LOG_WIDTHS, np.exp) + 0 * LOG_WIDTHS
        known = np.isfinite(rise) & (rise != 0)
        x, falling = LOG_WIDTHS[known].tolist(), rise[known] < 0
        changes = np.flatnonzero(np.diff(falling)).tolist()
        marks = x[:1] + [
            _root(lambda y: _value(self._rises, y), *(x[i : i + 2][:: 1 if falling[i] else -1]))
            for i in changes
        ]
        marks += x[-1:] * 2
        return [
            _Stable(marks[i], marks[i + 1], marks[i + 2], i > 0, i < len(changes))
            for i in range(not falling[:1].any(), len(changes) + 1, 2)
        ]

    def lowest(self, a: float) -> _Stable:
        """The stretch with the lowest minimum at this a, or else the nearest to having one."""

        def rank(stable: _Stable) -> tuple[float, float]:
            if (miss := max(a - self.a(stable.start), self.a(stable.turn) - a)) >= 0:
                return miss, 0
            return 0, self.energies(self.nearest(stable, a), a).sum()

        return min(self.stable, key=rank) if self.stable[1:] else self.stable[0]

    def nearest(self, stable: _Stable, a: float) -> float:
        """The x at which this stretch has that a, or else its nearer end."""
        if not self.a(stable.start) > a:
            return stable.start
        return _root(lambda x: self.a(x) - a, stable.turn, stable.start)

    def a(self, x: float) -> float:
        return _value(self._above, x) / _value(self._below, x)

    def scaled(self, a: float, factor: float) -> float:
        """The a with so many times the contact term."""
        return (a + self.shift) * factor - self.shift

    def parts(self, x: float) -> Floats:
        """The energy of each term, without its coupling."""
        return np.array([_value([part], x) for part in self._parts])

    def energies(self, x: float, a: float) -> Floats:
        return (self.others + a * self.terms.per_a) * self.parts(x)

    def held(self, width: float) -> float:
        """The compactness."""
        return float(self.terms.per_a @ self.parts(log(width)))


def _value(series: Series, x: Any, exp: Callable[[Any], Any] = exp) -> Any:
    total = 0.0
    for w, p, m, h in series:
        total += w * exp(p * x) * (1 + h * exp(-x)) ** -m if m else w * exp(p * x)
    return total


def _slope(series: list[Any], less: float = 0) -> Series:
    """d/dx - less. With dz/dx = h z² / A it is such a sum again."""
    found = [((p - less) * w, p, m, h) for w, p, m, h in series]
    found += [(w * m * h, p - 1, m + 1, h) for w, p, m, h in series]
    return [term for term in found if term[0]]


@lru_cache(maxsize=16)
def _curve(model: Model) -> _Curve:
    terms, g = terms_of(model), couplings(model)
    g[: terms.count] = np.where(terms.per_a, terms.per_a * g[-1], g[: terms.count])
    return _cached_curve(terms.form, tuple(g.tolist()))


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
