"""Standing waves along one axis, in which -Δ is a number k².

The long-range kernels are singular at k = 0, so the waves crowd towards it geometrically, down to
the inverse of a `horizon` far outside the cloud. There is no period, and hence no image.
"""

from functools import lru_cache
from math import ceil, exp, log, pi, sqrt
from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky, qr, solve_triangular, svd

from bogolon.fd.general.axis import Axis
from bogolon.fd.general.elements import Elements
from bogolon.fd.general.oscillators import Oscillators, gauss
from bogolon.fd.general.uniform import Uniform
from bogolon.fd.general.whole import Whole, mirrored
from bogolon.results.laguerre import oscillators
from bogolon.results.oscillators import Array

DEGREE = 9  # of the splines


class Waves(NamedTuple):
    """∫ f V(-Δ) g = Σ V(k²) (∫ wave f) (∫ wave g), for densities f and g on the axis's nodes."""

    k: Array
    values: Array  # [wave, node]
    weights: Array  # the squares of the waves of order 0 at the axis's middle
    slopes: Array | None = None  # as `values`, on a whole line


@lru_cache(64)
def waves(axis: Axis, horizon: float, depth: float) -> Waves:
    """Enough of them for a relative error of exp(-2 depth)."""
    if isinstance(axis, Oscillators) and not axis.stretch:
        return _fourier(axis, horizon, depth)
    if isinstance(axis, Whole) and not axis.graded:
        even, odd = (_fourier(half, horizon, depth) for half in axis.halves)
        k, cos, sin = np.tile(even.k, 2), mirrored(even.values), mirrored(odd.values, -1)
        weights = np.append(even.weights, 0 * odd.weights)
        return Waves(k, np.vstack([cos, sin]), weights, k[:, None] * np.vstack([-sin, cos]))
    if isinstance(axis, Uniform):
        return _sampled(axis, horizon, depth)
    return spline_waves(axis, horizon, depth)[0]


def _sampled(axis: Uniform, horizon: float, depth: float) -> Waves:
    """Those of order 0, and on a whole line the sines, by the trapezoidal rule in log(e^k - 1)."""
    from scipy.special import j0

    d, step = axis.dimension, pi**2 / (2 * depth + 3)
    unit, highest = pi / (1.25 * axis.reach * step), min(axis.highest, axis.band)
    u = np.arange(-log(unit * horizon) - 36, highest / unit + step, step)
    k = unit * np.logaddexp(0, u)
    weights = step * unit / (1 + np.exp(-u)) * k ** (d - 1) / (pi, 2 * pi, 2 * pi**2)[d - 1]
    far = k < 1 / horizon  # one node stands for all these
    lump = sqrt(np.average(k[far] ** 2, weights=weights[far])), weights[far].sum()
    k, weights = np.append(lump[0], k[~far]), np.append(lump[1], weights[~far])
    x, root = np.outer(k, axis.nodes), np.sqrt(weights)[:, None]
    even = root * (np.cos(x), j0(x), np.sinc(x / pi))[d - 1]
    if not axis.whole:
        return Waves(k, even, weights)
    return Waves(np.tile(k, 2), np.vstack([even, root * np.sin(x)]), np.append(weights, 0 * k))


def _fourier(axis: Oscillators, horizon: float, depth: float) -> Waves:
    """Cosines, sines or Bessel functions. Their tables serve many axes and models."""
    d, length = axis.dimension, axis.length / axis.squeeze
    far = ceil(log(horizon / axis.reach))
    depth = ceil(2 * depth) / 2  # finely enough that two bases never share a rule's error
    k, values, weights = _unit_waves(d, axis.order, axis.points, far, depth)
    return Waves(k / length, values * length ** (-d / 2), weights / length**d)


@lru_cache(256)
def _unit_waves(d: int, order: int, points: int, far: int, depth: float) -> tuple[Array, ...]:
    k, weights = _gauss_rule(d, points, far, depth)
    # A density is a sum of narrower oscillator functions, and each is its own transform.
    count = points - order // 2
    here = oscillators(d, order, count, gauss(d, points)[0])
    there = oscillators(d, order, count, k) * (-1) ** np.arange(count)
    values = np.sqrt(weights / (2 * pi ** (d - 1)))[:, None] * (there @ here.T)
    return k, values, weights / (pi * d)


@lru_cache(256)
def _gauss_rule(d: int, count: int, far: int, depth: float) -> tuple[Array, Array]:
    """Gauss's rule for ∫ f g k^(d - 1) dk / (k² + κ²), with any two of so many functions f and g.

    It is exact at a few κ, which lie closest where an error would weigh most.
    """
    reach = sqrt(4 * count)
    kappas = [exp(1 - far) / reach]
    while (reaches := kappas[-1] * reach) < 1.5 * depth:
        # Long waves fill little of k's space, and short ones need little help from a κ.
        exponent = 3 + min(3 * (log(reaches) + far), 2 * (depth - reaches / 3))
        kappas.append(kappas[-1] * exp(pi**2 / exponent))
    # The integrals that make the rule are by the trapezoidal one, in log(e^k - 1).
    step = pi**2 / (2 * depth + 8)
    unit = 2.4 / (step * (reach + 4))
    u = np.arange(log(kappas[0] / unit) - 6, (reach + 4) / unit, step)
    k = unit * np.logaddexp(0, u)
    weights = step * unit / (1 + np.exp(-u)) * k ** (d - 1)
    weights[0] /= 1 - exp(-d * step)  # it stands for all the nodes below
    f = np.sqrt(weights)[:, None] * oscillators(d, 0, count + 1, k)
    rational = f[:, -1:] / np.add.outer(k**2, np.square(kappas))
    span = qr(np.hstack([f[:, :-1], rational]), mode="economic", check_finite=False)[0]
    vectors, nodes, _ = svd(span.T * k, full_matrices=False, check_finite=False)
    overlaps, values = vectors.T @ span.T @ f[:, :-1], oscillators(d, 0, count, nodes)
    return nodes, np.sum(overlaps**2, axis=1) / np.sum(values**2, axis=1)


def spline_waves(axis: Axis, horizon: float, depth: float) -> tuple[Waves, Array, Array]:
    """The eigenfunctions of -Δ up to the horizon, their knots, and coefficients [spline, wave].

    Splines can be fine in the core and coarse in the halo, as a graded axis is.
    """
    from scipy.interpolate import BSpline

    def outwards(breaks: list[float]) -> list[float]:
        while breaks[-1] < horizon:
            breaks.append(breaks[-1] + (1 + 5 / depth) * (breaks[-1] - breaks[-2]))
        if axis.whole:  # so that both walls pull alike
            breaks[-2:] = [horizon]
        return breaks

    breaks = np.array(outwards(list(axis.knots - axis.middle)))
    if axis.whole:
        breaks = axis.middle - np.array(outwards(list(-breaks[::-1])))[::-1]
    before = [breaks[0]] * DEGREE if axis.whole else -breaks[DEGREE:0:-1]
    knots = np.concatenate([before, breaks, [breaks[-1]] * DEGREE])
    t, w = np.polynomial.legendre.leggauss(DEGREE + 3)
    widths = np.diff(breaks)[:, None]
    x = (breaks[:-1, None] + widths * (t + 1) / 2).ravel()
    root = np.sqrt((widths * w / 2).ravel() * axis.measure(x))[:, None]
    kept = np.eye(len(knots) - DEGREE - 1)[:, 1:-1] if axis.whole else _symmetric(knots, axis.order)
    splines = BSpline(knots, kept, DEGREE)
    f, slope = root * splines(x), root * splines(x, 1)
    stiffness = slope.T @ slope
    if axis.dimension > 1:
        stiffness += axis.order * (axis.order + axis.dimension - 2) * (f.T / x**2) @ f
    # The singular values of the gradient keep the digits that its square's eigenvalues lose.
    mass, gradient = cholesky(f.T @ f), cholesky(stiffness)
    vectors, k, _ = svd(solve_triangular(mass, gradient.T, trans="T"))
    mixture = solve_triangular(mass, vectors)
    if isinstance(axis, Elements):  # the nodes of a low degree would alias the short waves
        sampling = axis.interpolation(x).T * root.T / axis.weights[:, None]
        sampled = [sampling @ each for each in (f, slope)[: 1 + axis.whole]]
    else:
        sampled = [splines(axis.nodes, nu) for nu in range(1 + axis.whole)]
    values, *slopes = ((each @ mixture).T for each in sampled)
    found = Waves(k, values, (splines(axis.middle) @ mixture) ** 2, *slopes)
    return found, knots, splines.c @ mixture


def _symmetric(knots: Array, order: int) -> Array:
    """Sums of splines that vanish at the horizon, with the parity and the zero of x^order."""
    from scipy.interpolate import BSpline

    unit, middle = np.eye(len(knots) - DEGREE - 1), DEGREE // 2  # the spline that peaks at 0
    sums = unit[:, middle:-1].copy()
    sums[:, 1 : middle + 1] += (-1) ** order * unit[:, middle - 1 :: -1]
    if not order:
        return sums
    origin = BSpline(knots, sums, DEGREE)(0.0)
    return sums[:, 1:] - np.outer(sums[:, 0], origin[1:] / origin[0])
