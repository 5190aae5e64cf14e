"""The radial grids on which a spherical Hamiltonian is followed in time, from coarse to fine."""

import numpy as np

from bogolon.errors import InputError
from bogolon.fd import scope
from bogolon.fd.radial.grid import StretchedGrid
from bogolon.fd.radial.propagation.absorbing import Absorbing
from bogolon.fd.radial.propagation.expanding import Expanding
from bogolon.fd.radial.propagation.fixed import Propagation
from bogolon.fd.radial.stretch import Stretch
from bogolon.problems.experiment import Experiment, Ladder
from bogolon.problems.starts import Start
from bogolon.results.trajectory import EvolveSettings

TERMS = scope.TERMS
MOST_POINTS = 2000
MOST_ELEMENTS = 2**26  # of all the dense matrices together: 512 MiB
HIGHEST_L = 48
GROWTH = 1.5  # in size, from which the grid expands too
OUTSIDE = 1e-9  # the share of ⟨r²⟩ beyond the radius of the start


def ladder(experiment: Experiment[Start], settings: EvolveSettings) -> Ladder:
    """Finer steps, a larger box and, unless l_max is given, more harmonics."""
    if any(m for _, m in experiment.start.channels):
        raise InputError("--method fd holds only M = 0: use that, or --method variational")
    occupied = [l for l, _ in experiment.start.channels]
    L, stride = max(occupied), 1 if any(l % 2 for l in occupied) else 2
    if L == 0 or settings.l_max is not None:
        tops = [min(L * HIGHEST_L, settings.l_max or 0)]
    else:
        tops = [n * max(L, 2) for n in (1, 2, 3, 4, 6, 8, 12, 16, 24)]
        tops = [top for top in tops[L < 3 :] if top <= HIGHEST_L]
        if len(tops) < 2:
            raise InputError(f"a kick with L = {L} cannot be converged in l: give --l-max")
    radius, stretch = _radius(experiment.start), _stretch(experiment, settings.absorb)
    reach = 2.5 * max(1.2 * radius, _returning(experiment)) if settings.absorb else 1.62 * radius
    closed = Expanding if _flies(experiment) else Propagation

    def build(spacing: int, box: int, l_max: int) -> Propagation | None:
        ls, step = list(range(0, tops[l_max] + 1, stride)), 0.75 ** (spacing + 1)
        wall = 1.35**box * reach
        size = int(stretch.x(np.array([wall]))[0] / step) + 1
        if size > MOST_POINTS or 3 * len(ls) * size**2 > MOST_ELEMENTS:
            return None
        grid = StretchedGrid(stretch, step, size)
        accuracy = np.clip(1e-4 * settings.tol * 0.5**spacing, 1e-13, 1e-8)
        if settings.absorb:
            return Absorbing(experiment, grid, ls, 10 * accuracy, 1.2 * radius)
        return closed(experiment, grid, ls, accuracy)

    return Ladder({"box": 20, "spacing": 20, "l_max": len(tops)}, build)


def _radius(start: Start) -> float:
    r, weight, R = start.samples
    outside = np.cumsum(((abs(R) ** 2).sum(axis=0) * weight * r**2)[::-1])[::-1]
    return float(r[outside > OUTSIDE * outside[0]][-1])


def _returning(experiment: Experiment[Start]) -> float:
    """The farthest that matter can go, and still fall back in time: by Kepler's third law."""
    mass = experiment.start.norm * experiment.monopolar
    return 2 * (mass * (experiment.times[-1] / np.pi) ** 2) ** (1 / 3)


def _stretch(experiment: Experiment[Start], open_ended: bool) -> Stretch:
    """Even steps for outgoing waves, and finer ones at the centre if it might collapse."""
    momentum = np.sqrt(experiment.rate)
    attraction = min(experiment.collapse_attraction(experiment.a(t)) for t in experiment.glimpses)
    if attraction < 1e5 * momentum**2:
        core = (1.5, 0.0, min(2 / np.sqrt(attraction), 1 / momentum))
    else:
        core = (0.5, 0.0, 1 / momentum)
    if open_ended:  # most of the box holds only long, faint waves
        cloud = (1.5, 0.0, 4 / momentum)
        return Stretch(1.4 * momentum, 0.0, 1.0, (core, cloud))
    return Stretch(2.2 * momentum, 0.0, 1.0, (core,))


def _flies(experiment: Experiment[Start]) -> bool:
    """Whether the cloud would grow to several times its size. A bound one keeps a core instead."""
    kinetic, contact, gravity = experiment.energies
    if experiment.monopolar and kinetic + contact + 1.5 * gravity < 0:
        return False
    push = kinetic + 1.5 * contact + 0.5 * gravity  # d²⟨r²⟩/dt² = 8 (push - γ²⟨r²⟩)
    weakest = max(min(map(experiment.trap, experiment.glimpses)), 0.5 / experiment.times[-1])
    return push > (GROWTH * weakest) ** 2 * experiment.start.r2
