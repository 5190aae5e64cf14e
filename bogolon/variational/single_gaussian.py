"""The single Gaussian, whose energy is a sum of powers of its width. Every search starts here."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, lru_cache
from math import exp

import numpy as np

from bogolon.errors import ConvergenceError
from bogolon.model import Model
from bogolon.runtime import radial
from bogolon.variational.amplitudes import fitted
from bogolon.variational.basis import Basis, Expansion
from bogolon.variational.energy import ONE_BODY, PER_A, Point, strengths

# Each part of the energy goes as this power of A; a normalised density goes as A^(3/2).
POWERS = [1.5 * (i >= ONE_BODY) - d for i, d in enumerate(radial.kernel().DIMENSIONS)]
LOG_WIDTHS = (-100.0, 100.0)


def expansion(width: float) -> Expansion:
    """Not normalised."""
    return Expansion(np.array([width]), np.ones(1))


@cache
def _unit_parts() -> np.ndarray:
    basis = Basis(0, np.ones(1))
    return Point(Model(trap=1.0), basis, fitted(expansion(1.0), basis)).parts


def compactness(width: float) -> float:
    return float(PER_A @ (_unit_parts() * width ** np.array(POWERS)))


def chemical_potential(model: Model, width: float) -> float:
    """Of the state that is stationary at this width, whatever a that takes."""
    a = sum(w * width**p for w, p in _scattering_length(model))
    parts = (
        (strengths(replace(model, a=0.0)) + a * PER_A) * _unit_parts() * width ** np.array(POWERS)
    )
    return float(parts.sum() + parts[ONE_BODY:].sum())


def _scattering_length(model: Model) -> list[tuple[float, float]]:
    """The a at which a width A is stationary, as Σ weight × A^power."""
    slopes = _unit_parts() * POWERS
    contact = int(np.argmax(PER_A))
    weights = -strengths(replace(model, a=0.0)) * slopes / (PER_A @ slopes)
    return [(float(w), p - POWERS[contact]) for w, p in zip(weights, POWERS, strict=True) if w]


def fold(model: Model) -> tuple[float, float]:
    """The critical a, and the width there."""
    return _fold(model.gamma_r, model.monopolar)


@lru_cache(maxsize=4096)
def _fold(trap: float, monopolar: bool) -> tuple[float, float]:
    terms = _scattering_length(Model(trap=trap, monopolar=monopolar))
    x = _bisect(lambda x: sum(w * p * exp(p * x) for w, p in terms), *LOG_WIDTHS)
    return sum(w * exp(p * x) for w, p in terms), exp(x)


def width(model: Model, a: float, branch: str) -> float:
    """The stationary width at this a; below the critical value, that of the fold."""
    terms, turn = _scattering_length(model), np.log(fold(model)[1])
    end = LOG_WIDTHS[branch == "excited"]
    x = _bisect(lambda x: sum(w * exp(p * x) for w, p in terms) - a, turn, end)
    if abs(x - end) < 1:
        raise ConvergenceError(
            f"the state at a = {model.a:g} is too narrow to compute: choose a more negative a"
        )
    return exp(x)


def _bisect(function: Callable[[float], float], negative: float, positive: float) -> float:
    for _ in range(62):
        middle = (negative + positive) / 2
        negative, positive = (middle, positive) if function(middle) < 0 else (negative, middle)
    return negative
