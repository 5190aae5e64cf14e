"""Gaussians in which the forces balance: the first idea of where the cloud sits, and its size."""

from functools import lru_cache
from itertools import accumulate
from math import cos, pi, prod, sin, sqrt
from typing import Any, NamedTuple

import numpy as np

from bogolon.fd.general.basis import outer, particle_orders
from bogolon.fd.general.landscape import Landscape, landscape_of
from bogolon.fd.general.regimes import competing, convex
from bogolon.fd.general.terms import CONTACT, Between, Local
from bogolon.mixture import Mixture
from bogolon.model import Model

# Times the ideal gas's size. A stated energy may have a minimum on any scale, or several.
STARTS = (1, 1 / 30, 30, 1e-3, 1e3)
THIN = 1 / 30  # the same across a filament
NARROWEST, WIDEST = 1e-7, 1e7  # a Gaussian that passes these has collapsed, or spread
DAMPING = 0.18  # a force goes as up to the fifth power of a width, so 1/5 would just not overshoot
STEPS = (np.arange(24) + 0.5) / 24  # of the rule for ⟨U⟩


class Gaussian(NamedTuple):
    """For each axis, its centre and the rms width of one coordinate."""

    centres: tuple[float, ...]
    widths: tuple[float, ...]
    fate: str = "bound"  # or "collapses" or "spreads", and then the widths are those of the start
    mu: float = 0.0  # roughly, and only where there is a U
    others: tuple[Any, ...] = ()  # the same for the other fields of a mixture


@lru_cache(4)
def gaussians(model: Model, a: float) -> list[Gaussian]:
    """The distinct bound ones or, failing that, one that is not."""
    if not isinstance(model, Mixture):
        return _of_field(model, a, Local(model, model.strengths))
    # Each field feels the pressure that the two would have if they had one shape.
    each = [_of_field(x, a, _Mingled(model))[0] for x in model.species]
    bound = [x for x in each if x.fate == "bound"] or each
    first, *others = (x if x in bound else x._replace(widths=bound[0].widths) for x in each)
    return [first._replace(fate=bound[0].fate, others=tuple(others))]


class _Mingled(Between):
    """A mixture's energy as that of one density, of which each field has its fraction."""

    def __call__(self, n: Any, contact: float, k: int = 0) -> Any:
        fractions = np.array([x.fraction for x in self.model.species])
        found = super().__call__(fractions * n, contact, k)
        return fractions @ found if k else found


def _of_field(model: Model, a: float, local: Local | Between) -> list[Gaussian]:
    landscape = landscape_of(model)
    ideal = [
        1 / sqrt(2 * gamma * sqrt(model.mass) + 0.3 * model.monopolar or 2)
        for gamma in landscape.gammas
    ]
    found: list[Gaussian] = []
    plain = not (landscape.potentials or local.others) and (model.monopolar or all(model.axes))
    plateau = min(landscape.limits.values(), default=np.inf) if landscape.potentials else np.inf
    plateau -= 1e-6 * min(abs(plateau), 1e300)  # forces vanish there, but nothing is bound
    starts = [[start * w for w in ideal] for start in (STARTS[:1] if plain else STARTS)]
    if competing(model):  # dipoles do not bind a round cloud, however small
        starts += np.where(np.eye(len(ideal)), ideal, THIN * np.array(ideal)).tolist()
    for start in starts:
        new = _balanced(model, landscape, local, CONTACT * a, start)
        if new.fate == "bound" and found and new.mu >= plateau:
            continue
        if not any(x.fate == new.fate and np.allclose(x.widths, new.widths, 0.3, 0) for x in found):
            found.append(new)
    return [x for x in found if x.fate == "bound"] or found[:1]


def _balanced(
    model: Model, landscape: Landscape, local: Local | Between, contact: float, widths: list[float]
) -> Gaussian:
    """By the virial theorem for each axis. Dipoles count unless they may collapse the cloud."""
    start, dimensions = tuple(widths), landscape.geometry.dimensions
    centres = tuple(landscape.bottom if landscape.potentials else [0.0] * len(widths))
    dipolar = model.strengths["dipolar"] * (
        competing(model)
        or convex(model, contact / CONTACT)
        or not (model.monopolar or all(model.axes))
    )
    orders = zip(particle_orders(model), dimensions, centres, strict=True)
    knots = [1 + 2 * abs(k) / d * (not x) for k, d, x in orders]  # a node multiplies Δx Δp so
    for _ in range(200):
        volumes = map(_volume, dimensions, landscape.whole, centres, widths)
        n = 1 / prod(volumes)  # the mean density
        pressure = float(local(n, contact, 1) - local(n, contact) / n)
        size = sum(d * w**2 + x**2 for d, w, x in zip(dimensions, widths, centres, strict=True))
        gravity = model.monopolar * sqrt(3 / pi) / size**1.5
        mean, external = _external(landscape, widths)
        dipoles = (
            _dipolar(dimensions, widths, model.dipole_angle) if dipolar else [0.0] * len(widths)
        )
        before = list(widths)
        for i, (w, gamma) in enumerate(zip(before, landscape.gammas, strict=True)):
            outwards = pressure, external[i], dipolar * n * dipoles[i]
            push = knots[i] ** 2 / (2 * model.mass * w**2) + sum(x for x in outwards if x > 0)
            pull = (2 * gamma**2 + gravity) * w**2 - sum(x for x in outwards if x < 0)
            widths[i] *= min(max(float(push / (pull + 1e-9 * push)) ** DAMPING, 0.3), 3)
        if not min(widths) > NARROWEST * min(start) or max(widths) > WIDEST * max(start):
            return Gaussian(
                centres, start, "spreads" if min(widths) > NARROWEST * min(start) else "collapses"
            )
        if all(abs(w / old - 1) < 1e-3 for w, old in zip(widths, before, strict=True)):
            break
    each = zip(dimensions, widths, landscape.gammas, centres, strict=True)
    one_body = sum(d / (4 * w**2) + gamma**2 * (d * w**2 + x**2) for d, w, gamma, x in each)
    one_body += sum(
        (k**2 - 1) * d / 4 / w**2 for k, d, w in zip(knots, dimensions, widths, strict=True)
    )
    return Gaussian(centres, tuple(widths), mu=one_body + mean + float(local(n, contact, 1)))


def _volume(dimension: int, whole: bool, centre: float, width: float) -> float:
    """1 / ∫n² along an axis: of a ball, or roughly of a shell, a ring or two mirror images."""
    length = sqrt(4 * pi) * width
    if dimension == 1:
        return length + (not whole) * min(length, 2 * centre)
    return length * (length + (2 * pi, sqrt(4 * pi))[dimension - 2] * centre) ** (dimension - 1)


def _external(landscape: Landscape, widths: list[float]) -> tuple[float, list[float]]:
    """⟨U⟩, and -d⟨U⟩ / d log(width) for one coordinate of each axis."""
    if not landscape.potentials:
        return 0.0, [0.0] * len(widths)
    lines, weights, squares = [], [], []
    for i, (centre, width) in enumerate(zip(landscape.bottom, widths, strict=True)):
        low = centre - 4.5 * width if landscape.whole[i] else max(centre - 4.5 * width, 0)
        lines.append(
            x := low + (centre + 4.5 * width - low) * STEPS[:: 1 if landscape.varies[i] else 24]
        )
        squares.append(((x - centre) / width) ** 2)
        w = np.exp(-squares[-1] / 2) * abs(x) ** (landscape.geometry.dimensions[i] - 1)
        weights.append(w / w.sum())
    energy = np.nan_to_num(landscape.external(lines), neginf=0) * outer(weights)
    forces = []
    for i, (s2, w) in enumerate(zip(squares, weights, strict=True)):
        along = np.moveaxis(energy, i, 0).reshape(len(w), -1).sum(axis=1)
        forces.append(float(along @ (1 - s2 / (s2 @ w))))
    return float(energy.sum()), forces


def _dipolar(dimensions: tuple[int, ...], widths: list[float], tilt: float) -> list[float]:
    """The same force of the dipoles, over their coupling and the mean density."""
    from scipy.special import elliprd

    def energy(x: float, y: float, z: float) -> float:  # ⟨3 kz²/k² - 1⟩ / 2 over the volume
        along = cos(tilt) ** 2 * elliprd(x * x, y * y, z * z)
        along += tilt and sin(tilt) ** 2 * elliprd(z * z, y * y, x * x)
        return float(along - 1 / (x * y * z)) / 2

    w, step = [x for x, d in zip(widths, dimensions, strict=True) for _ in range(d)], 1e-6
    here, lasts = energy(*w), accumulate(dimensions)
    moved = ([*w[: i - 1], w[i - 1] * (1 + step), *w[i:]] for i in lasts)
    return [(here - energy(*there)) / step * prod(w) for there in moved]
