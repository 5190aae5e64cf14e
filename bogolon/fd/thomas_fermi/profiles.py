"""ψ, φ, u and v, sampled ever more densely towards the surface, where they are singular."""

import numpy as np

from bogolon.fd.thomas_fermi.cloud import Cloud
from bogolon.fd.thomas_fermi.hydrodynamics import Array, Sound, sound, zernike
from bogolon.results.functions import Profile

CLOSEST = 1e-10  # of a sample to the surface, in radii
GROWTH = 0.03  # of the distance from the surface's angle, from one sample to the next

Pair = tuple[Profile | None, Profile | None]


def state_profiles(cloud: Cloud) -> tuple[Profile, Profile]:
    s = _samples(10, CLOSEST)
    r, psi = cloud.radius * s, np.sqrt(cloud.density(s**2))
    return Profile(r, psi), Profile(r, cloud.phi(s**2), coulomb_tail=True)


def gauge_profiles(cloud: Cloud) -> Pair:
    psi = state_profiles(cloud)[0]
    u = np.sqrt(2 * np.pi) * psi.values
    return Profile(psi.r, u), Profile(psi.r, -u)


def mode_profiles(cloud: Cloud, l: int, waves: Sound, omega: Array) -> list[Pair]:
    """u ± v are δn/ψ and 2ψ δμ/ω. They end at the layer, since δn/ψ diverges at the surface.

    A translation has none: its δn/ψ is not even square-integrable.
    """
    count, R = len(omega), cloud.radius
    s = _samples(10 + l + 2 * count, max(cloud.skin, CLOSEST))
    basis, psi = zernike(l, len(waves.density), s), np.sqrt(cloud.density(s**2))
    densities, potentials = (basis @ c[:, :count] for c in (waves.density, waves.potential))
    r = R * s
    pairs: list[Pair] = []
    for w, density, potential in zip(omega, densities.T, potentials.T, strict=True):
        if not w:
            pairs.append((None, None))
            continue
        plus, minus = density / psi, 2 * w * psi * potential
        size = np.abs(plus + minus)
        first = (plus + minus)[np.argmax(size >= 1e-4 * size.max())]  # r^l hides the sign
        norm = 2 * np.sign(first) * np.sqrt(2 * w * R**3)
        pairs.append((Profile(r, (plus + minus) / norm), Profile(r, (plus - minus) / norm)))
    return pairs


def density_change(cloud: Cloud, l: int, n: int) -> Profile:
    """δn of one mode, up to a factor. Deep in the limit, rounding takes it out of u + v."""
    size, s = 2 * n + 22, _samples(10 + l + 2 * n, CLOSEST)
    coefficients = sound(cloud, l, size).density[:, n - (l == 0)]
    return Profile(cloud.radius * s, zernike(l, size, s) @ coefficients)


def _samples(degree: int, gap: float) -> Array:
    """r/R = cos θ, up to 1 - gap. The steps in θ are equal, and then shrink geometrically."""
    scale = 0.25 / degree / GROWTH
    ends = np.log(np.expm1(np.array([np.pi / 2, np.sqrt(2 * gap)]) / scale))
    steps = np.linspace(ends[0], ends[1], 8 + int((ends[0] - ends[1]) / GROWTH))
    return np.append(0, np.cos(scale * np.logaddexp(0, steps[1:])))
