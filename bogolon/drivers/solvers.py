"""Which solver serves which model. Each is imported when it is chosen, to keep start-up short."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from typing import NamedTuple, Protocol

from bogolon.energy.pieces import powers
from bogolon.errors import BogolonError, ConvergenceError, InputError, NoStateError
from bogolon.fd import scope
from bogolon.generated.terms import LOCAL, TERMS
from bogolon.model import Model, require_terms
from bogolon.problems.line import Line, Values
from bogolon.problems.settings import Settings
from bogolon.results.rows import Batch, blank
from bogolon.results.stationary import Critical, Spectrum


class Stationary(Protocol):
    """The `driver` module of a solver."""

    @property
    def TERMS(self) -> Collection[str]: ...

    def spectrum(self, model: Model, settings: Settings) -> Spectrum: ...

    def critical(self, model: Model, settings: Settings) -> Critical: ...

    def follow(self, line: Line, values: Values) -> Iterator[Batch]:
        """The points at these values, in order. They run towards the fold."""


def _converged() -> Stationary:
    from bogolon.variational.converged import driver

    return driver


def _gaussians() -> Stationary:
    from bogolon.variational.gaussians import driver

    return driver


def _radial() -> Stationary:
    from bogolon.fd.radial import driver

    return driver


def _ellipsoids() -> Stationary:
    from bogolon.variational.ellipsoids import driver

    return driver


def _general() -> Stationary:
    from bogolon.fd.general import driver

    return driver


def _thomas_fermi() -> Stationary:
    from bogolon.fd.thomas_fermi import driver

    return driver


class Solver(NamedTuple):
    method: str
    spherical: bool  # whether it needs a spherical model and ansatz
    gaussians: bool  # whether it takes a given number of them
    load: Callable[[], Stationary]


SOLVERS = (
    Solver("variational", True, False, _converged),
    Solver("variational", True, True, _gaussians),
    Solver("fd", True, False, _radial),
    Solver("thomas-fermi", True, False, _thomas_fermi),
    Solver("variational", False, True, _ellipsoids),
    Solver("fd", False, False, _general),
)


class _Alone:
    """The state alone, from a solver that always finds some modes: it is asked for the fewest."""

    def __init__(self, solver: Stationary) -> None:
        self.solver, self.TERMS = solver, solver.TERMS

    def spectrum(self, model: Model, settings: Settings) -> Spectrum:
        return replace(self.solver.spectrum(model, _fewest(settings)), settings=settings, modes=())

    def critical(self, model: Model, settings: Settings) -> Critical:
        return replace(self.solver.critical(model, _fewest(settings)), settings=settings)

    def follow(self, line: Line, values: Values) -> Iterator[Batch]:
        for rows, notes in self.solver.follow(
            replace(line, settings=_fewest(line.settings)), values
        ):
            states = blank(line, rows["value"])
            for name in rows.dtype.names or ():
                if rows[name].ndim < 3:  # the others are [point, sector, n]
                    states[name] = rows[name]
            yield states, notes


def _fewest(settings: Settings) -> Settings:
    return replace(settings, modes=1, l_max=0, m_max=0)


def stationary(model: Model, settings: Settings) -> Stationary:
    """The solver of a named method. It may still lack a term of the model."""
    spherical = model.symmetry == "spherical" and settings.ansatz == "harmonic"
    if settings.method == "fd" and spherical:  # the radial grid has the paper's terms alone
        spherical = {*model.features} <= {*scope.TERMS}
    if settings.method == "variational" and isinstance(model.potential, str) and not spherical:
        raise InputError(
            f"only spherical Gaussians have closed forms for a potential such as "
            f"{model.potential:.80}, and this model or ansatz is not spherical: use --method fd, "
            "without --gaussians"
        )
    if spherical and settings.gaussians:  # only the ellipsoids' solver has any power of n
        others = settings.gaussians == 1 and {x.k for x in powers(model.energy_density)} - {2, 3}
        spherical = not (others or any(term.name in LOCAL for term in model.terms))
    for solver in SOLVERS:
        if solver[:3] == (settings.method, spherical, bool(settings.gaussians)):
            alone = not settings.modes and solver.load is not _general
            return _Alone(solver.load()) if alone else solver.load()
    if settings.method == "variational":
        require_terms(
            model, [term.name for term in TERMS], "--method variational", "try --method fd"
        )
        raise InputError(
            "the variational method, which --compare and --precision also ask for, converges only "
            f"for spheres: give --gaussians N for this {model.symmetry} model, or drop the option"
        )
    raise InputError(f"--method {settings.method} serves only spheres: leave --method out")


def thresholds(models: list[Model], settings: Settings) -> Iterator[Critical | BogolonError]:
    """The critical point of each model, or why there is none."""
    if settings.method == "fd":
        from bogolon.fd.general import driver

        yield from driver.thresholds(models, settings)
        return
    for model in models:
        try:
            yield stationary(model, settings).critical(model, settings)
        except (NoStateError, ConvergenceError) as error:
            yield error
