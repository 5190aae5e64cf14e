"""Which solver follows which experiment. Each is imported when it is chosen."""

from collections.abc import Callable, Collection
from typing import Any, NamedTuple, Protocol

import numpy as np

from bogolon.errors import InputError
from bogolon.problems.experiment import Experiment, Ladder
from bogolon.problems.starts import Start
from bogolon.results.trajectory import EvolveSettings

# Beyond these the grid converges sooner than Gaussians do.
MOST_PERIODS = 12  # of the breathing mode
MOST_PRESSURE = 10  # the contact energy at the peak, over the kinetic energy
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
    if isinstance(experiment.start, Start) and _suits_gaussians(experiment, periods):
        return ["variational", "fd"]
    return ["fd", "variational"]


def radiates(experiment: Experiment[Any], periods: float) -> bool:
    """Whether a condensate that only the 1/r attraction binds is followed for long."""
    bound = experiment.monopolar and not any(experiment.axes(experiment.times[-1]))
    return bound and periods > RADIATING_PERIODS


def _suits_gaussians(experiment: Experiment[Start], periods: float) -> bool:
    start = experiment.start
    a = max(abs(experiment.a(t)) for t in experiment.glimpses)
    pressure = 8 * np.pi * a * start.peak_density / start.p2
    nodes = (start.samples[2][0] * start.samples[2][0, 0].conj()).real.min() < -1e-3 * (
        4 * np.pi * start.peak_density
    )
    return periods < MOST_PERIODS and pressure < MOST_PRESSURE and not nodes
