"""Which solver follows which experiment. Each is imported when it is chosen."""

from collections.abc import Callable, Collection
from typing import Any, NamedTuple, Protocol

import numpy as np

from bogolon.energy.pieces import moving
from bogolon.model import require_terms
from bogolon.problems.experiment import Experiment, Hamiltonian, Ladder
from bogolon.problems.starts import Cloud, Start
from bogolon.results.trajectory import EvolveSettings

# Beyond these the grid converges sooner than Gaussians do. Each pair is for any run, and for a
# gentle one at an ordinary tolerance.
MOST_PERIODS = (16, 70)  # of the breathing mode
MOST_PRESSURE = (5, 60)  # the contact energy at the peak, over the kinetic energy
LONGEST_FLIGHT = 1e4  # times the rate: the steps of Gaussians do not grow with the cloud
GENTLE = 3  # the outward and inward forces of the start are within this factor
ORDINARY_TOL, FINEST_TOL = 1e-4, 1e-6
HIGHEST_KICK = 2  # its L, without the 1/r attraction
CLOUD_PRESSURE, CLOUD_PERIODS, CLOUD_TOL = 3, 16, 5e-5  # the same without spherical symmetry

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
    from bogolon.fd.general.propagation import ladder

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


def require(hamiltonian: Hamiltonian, settings: EvolveSettings) -> None:
    """Refuse, before the start is sought, a feature that no solver of the method has."""
    if not hamiltonian.ordinary:
        method = "variational" if settings.method == "variational" else "fd"
        known = {name for s in SOLVERS if s.method == method for name in s.load().TERMS}
        who, remedy = (
            ("evolve", "")
            if method == "fd"
            else ("in time, --method variational", "try --method fd")
        )
        require_terms(hamiltonian, known, who, remedy)
        if method == "variational" and hamiltonian.invariance.radial == 3:
            moving(hamiltonian.model.expansion.form)


def ladder(experiment: Experiment[Any], settings: EvolveSettings) -> Ladder:
    """That of a named method. A solver refuses a term that it lacks."""
    spherical = isinstance(experiment.start, Start)
    solver = next(s for s in SOLVERS if s[:2] == (settings.method, spherical)).load()
    remedy = "" if experiment.ordinary or settings.method == "fd" else "try --method fd"
    require_terms(experiment, solver.TERMS, f"in time, --method {settings.method}", remedy)
    return solver.ladder(experiment, settings)


def methods(experiment: Experiment[Any], settings: EvolveSettings, periods: float) -> list[str]:
    """Those to try, the one that should converge sooner first."""
    if settings.method != "auto":
        return [settings.method]
    start = experiment.start
    if settings.absorb or not experiment.ordinary:
        return ["fd"]
    if any((m for _, m in start.channels) if isinstance(start, Start) else start.displacement):
        return ["variational"]
    suits = _suits_gaussians if isinstance(start, Start) else _suits_ellipsoids
    if suits(experiment, settings.tol, periods):
        return ["variational", "fd"]
    return ["fd", "variational"]


def trial_rungs(experiment: Experiment[Any]) -> int:
    """Of Gaussians that are tried first: more where the grid is slow."""
    if isinstance(experiment.start, Start):
        return 5 if _only_gravity_binds(experiment) else 3  # its box must hold the radiation
    return 3 if _slow_on_grid(experiment) else 2


def radiates(experiment: Experiment[Any], periods: float) -> bool:
    """Whether a condensate that only the 1/r attraction binds, and firmly, is followed for long."""
    kinetic, contact, gravity = experiment.energies
    firmly = kinetic + contact + 0.75 * gravity < 0
    return _only_gravity_binds(experiment) and firmly and periods > RADIATING_PERIODS


def _suits_gaussians(experiment: Experiment[Start], tol: float, periods: float) -> bool:
    """They are quick for a smooth cloud whose interaction is moderate."""
    start = experiment.start
    a = max(abs(experiment.a(t)) for t in experiment.glimpses)
    R, (kinetic, contact, gravity) = start.samples[2][0], experiment.energies
    balance = (experiment.trap(0.0) ** 2 * start.r2 - gravity / 2) / (kinetic + 1.5 * abs(contact))
    kick = start.channels[-1][0]
    plain = experiment.steady and tol >= ORDINARY_TOL and not kick
    gentle = bool(plain and 1 / GENTLE < balance < GENTLE)
    return (
        periods < MOST_PERIODS[gentle]
        and experiment.rate * experiment.times[-1] < LONGEST_FLIGHT
        and 8 * np.pi * a * start.peak_density < MOST_PRESSURE[gentle] * start.p2
        and tol >= FINEST_TOL
        and kick <= (0 if experiment.monopolar else HIGHEST_KICK)
        and (R * R[0].conj()).real.min() > -1e-3 * abs(R[0]) ** 2  # no node
    )


def _suits_ellipsoids(experiment: Experiment[Cloud], tol: float, periods: float) -> bool:
    """A few are quick for a weakly interacting, trapped cloud, where the full equation is not."""
    start = experiment.start
    before = start.spectrum.model.a if start.spectrum else 0
    a = max(before, *map(experiment.a, experiment.glimpses))
    return (
        (not experiment.axial or _slow_on_grid(experiment))
        and all(start.even)
        and all(experiment.axes(experiment.times[-1]))
        and periods < CLOUD_PERIODS
        and 8 * np.pi * a * start.peak_density < CLOUD_PRESSURE * start.p2
        and tol >= CLOUD_TOL
    )


def _slow_on_grid(experiment: Experiment[Any]) -> bool:
    """An attraction makes a narrow core."""
    return experiment.monopolar or experiment.a(experiment.times[-1]) < 0


def _only_gravity_binds(experiment: Experiment[Any]) -> bool:
    return experiment.monopolar and not any(experiment.axes(experiment.times[-1]))
