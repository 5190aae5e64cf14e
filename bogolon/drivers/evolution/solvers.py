"""Which solver follows which experiment. Each is imported when it is chosen."""

from collections.abc import Callable, Collection
from typing import Any, NamedTuple, Protocol

import numpy as np

from bogolon.errors import InputError
from bogolon.problems.experiment import Experiment, Ladder
from bogolon.problems.starts import Start
from bogolon.results.trajectory import EvolveSettings

# Beyond these the grid converges sooner than Gaussians do.
MOST_PERIODS = 16  # of the breathing mode
UNTRAPPED_PERIODS = 3
FINEST_TOL = 1e-6
HIGHEST_KICK = 2  # its L
MOST_PRESSURE = 5  # the contact energy at the peak, over the kinetic energy

RADIATING_PERIODS = 14  # after so many, no affordable box holds what a free condensate sheds


class InTime(Protocol):
    """The module of a solver. `ladder` raises InputError for what it cannot hold."""

    @property
    def TERMS(self) -> Collection[str]: ...

    def ladder(self, experiment: Experiment[Any], settings: EvolveSettings) -> Ladder: ...


def _gaussians() -> InTime:
    from bogolon.variational.dynamics import ladder

    return ladder


def _radial() -> InTime:
    from bogolon.fd.radial.propagation import ladder

    return ladder


def _ellipsoids() -> InTime:
    from bogolon.variational.dynamics.ellipsoids import ladder

    return ladder


def _anisotropic() -> InTime:
    from bogolon.fd.anisotropic.propagation import ladder

    return ladder


class Solver(NamedTuple):
    method: str
    spherical: bool  # whether it takes a `Start` in a spherical Hamiltonian, or else a `Cloud`
    load: Callable[[], InTime]


SOLVERS = (
    Solver("variational", True, _gaussians),
    Solver("fd", True, _radial),
    Solver("variational", False, _ellipsoids),
    Solver("fd", False, _anisotropic),
)


def ladder(experiment: Experiment[Any], settings: EvolveSettings) -> Ladder:
    """That of a named method. A solver refuses a term that it lacks."""
    spherical = isinstance(experiment.start, Start)
    solver = next(s for s in SOLVERS if s[:2] == (settings.method, spherical)).load()
    if lacking := [term.name for term in experiment.terms if term.name not in solver.TERMS]:
        raise InputError(f"--method {settings.method} lacks the {lacking[0]} term for this run")
    return solver.ladder(experiment, settings)


def methods(experiment: Experiment[Any], settings: EvolveSettings, periods: float) -> list[str]:
    """Those to try, the one that should converge sooner first."""
    if settings.method != "auto":
        return [settings.method]
    if settings.absorb or any(getattr(experiment.start, "displacement", ())):
        return ["fd" if settings.absorb else "variational"]
    if isinstance(experiment.start, Start) and _suits_gaussians(experiment, settings.tol, periods):
        return ["variational", "fd"]
    return ["fd", "variational"]


def radiates(experiment: Experiment[Any], periods: float) -> bool:
    """Whether a condensate that only the 1/r attraction binds, and firmly, is followed for long."""
    kinetic, contact, gravity = experiment.energies
    firmly = kinetic + contact + 0.75 * gravity < 0
    return _only_gravity_binds(experiment) and firmly and periods > RADIATING_PERIODS


def _suits_gaussians(experiment: Experiment[Start], tol: float, periods: float) -> bool:
    """They are quick for a smooth, weakly interacting cloud that sheds little."""
    start = experiment.start
    a = max(abs(experiment.a(t)) for t in experiment.glimpses)
    R = start.samples[2][0]
    return (
        periods < (UNTRAPPED_PERIODS if _only_gravity_binds(experiment) else MOST_PERIODS)
        and 8 * np.pi * a * start.peak_density < MOST_PRESSURE * start.p2
        and tol >= FINEST_TOL
        and start.channels[-1][0] <= HIGHEST_KICK
        and (R * R[0].conj()).real.min() > -1e-3 * abs(R[0]) ** 2  # no node
    )


def _only_gravity_binds(experiment: Experiment[Any]) -> bool:
    return experiment.monopolar and not any(experiment.axes(experiment.times[-1]))
