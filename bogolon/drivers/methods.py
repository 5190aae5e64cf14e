"""The choice of a method where the user has named none, and the turn to the next if it fails."""

import logging
from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from bogolon.drivers import solvers
from bogolon.drivers.failures import Result, explained
from bogolon.drivers.solvers import Stationary
from bogolon.errors import ConvergenceError, InputError
from bogolon.model import Model, require_terms
from bogolon.problems.line import Line, Values
from bogolon.problems.settings import Settings, require_branch
from bogolon.results.rows import STATUSES, Batch, distinct
from bogolon.results.stationary import Critical, Spectrum
from bogolon.threads import one_thread

log = logging.getLogger("bogolon")

# As measured, Gaussians are quicker than the grid up to this a √trap, and up to this a under 1/r.
IN_TRAP = {"spectrum": 150.0, "scan": 300.0}
SELF_BOUND = {"spectrum": 1000.0, "scan": 2000.0}
MOST_MODES = 35  # and up to so many modes
LONG_SCAN = 50  # points; a shorter one gains little from interpolation


def ranked(model: Model, settings: Settings, task: str) -> tuple[str, ...]:
    """The methods to try, the quickest first. One that the user named stands alone."""
    if settings.method != "auto":
        return (settings.method,)
    if model.symmetry != "spherical" or model.additions or model.mixed:
        return ("fd",)
    if task == "critical":
        return ("variational", "fd")
    if (
        model.a * model.gamma_r**0.5 <= IN_TRAP[task]
        and model.a * model.monopolar <= SELF_BOUND[task]
    ):
        return ("variational", "fd") if settings.modes <= MOST_MODES else ("fd", "variational")
    from bogolon.fd.thomas_fermi.validity import suffices

    return ("thomas-fermi", "fd") if suffices(model, settings) else ("fd", "variational")


def serving(
    model: Model, settings: Settings, methods: tuple[str, ...]
) -> Iterator[tuple[Settings, Stationary]]:
    """The solvers of those methods that have all the model's terms. Each loads when it is due."""
    refusals = []
    for method in methods:
        named = replace(settings, method=method)
        solver = solvers.stationary(model, named)
        other = "leave --method out" if method == "fd" else "try --method fd"
        try:
            remedy = other if settings.method != "auto" else "give --gaussians N"
            require_terms(model, solver.TERMS, f"--method {method}", remedy)
        except InputError as refusal:
            refusals.append(refusal)
        else:
            yield named, solver
    if len(refusals) == len(methods):
        raise refusals[0]


def _first_to_converge(
    model: Model, settings: Settings, task: str, solve: Callable[[Stationary, Settings], Result]
) -> Result:
    failures = []
    for named, solver in serving(model, settings, ranked(model, settings, task)):
        try:
            result = solve(solver, named)
        except ConvergenceError as error:
            log.debug("--method %s failed: %s", named.method, error)
            failures.append((named.method, error))
        else:
            chosen = {"method": named.method} if settings.method == "auto" else {}
            return replace(result, info=result.info | chosen)  # as in the notes of a scan
    if len(failures) == 1:
        raise failures[0][1]
    # Each message ends in a remedy, and one of those is the other method.
    causes = "; ".join(f"{method}: {str(error).partition('. ')[0]}" for method, error in failures)
    raise ConvergenceError(f"no method converged ({causes}). Try a larger --tol or fewer --modes")


def spectrum(model: Model, settings: Settings) -> Spectrum:
    with explained(model):
        require_branch(model, settings.branch)
        return _first_to_converge(model, settings, "spectrum", lambda s, x: s.spectrum(model, x))


def critical(model: Model, settings: Settings) -> Critical:
    with explained(model):
        return _first_to_converge(model, settings, "critical", lambda s, x: s.critical(model, x))


def stretches(line: Line, values: Values) -> Iterator[tuple[int, tuple[str, ...]]]:
    """Where each stretch of a whole scan's ordered values ends, and the methods to try in it."""
    task = "critical" if line.critical else "scan" if len(values) >= LONG_SCAN else "spectrum"

    def choice(value: np.float64) -> tuple[str, ...]:
        return ranked(line.at(value.item()), line.settings, task)

    end = 0
    while end < len(values):
        if (first := choice(values[end])) == choice(values[-1]):
            end = len(values)
        else:
            end = bisect_left(values, True, end, key=lambda x: choice(x) != first)
        yield end, first


def follow(line: Line, values: Values, methods: tuple[str, ...]) -> Iterator[Batch]:
    """The points at these ordered values. Where the program chooses, each note names the method."""
    options = serving(line.fullest(values), line.settings, methods)
    if line.settings.method != "auto":
        return next(options)[1].follow(line, values)
    return _with_second_tries(line, values, options)


def _with_second_tries(
    line: Line, values: Values, options: Iterator[tuple[Settings, Stationary]]
) -> Iterator[Batch]:
    def batches(named: Settings, solver: Stationary, at: Values) -> Iterator[Batch]:
        for rows, notes in solver.follow(replace(line, settings=named), at):
            for note in distinct(notes)[0]:
                note["method"] = named.method
            yield rows, notes

    others: list[tuple[Settings, Stationary]] = []
    for rows, notes in batches(*next(options), values):
        if len(failed := np.flatnonzero(rows["status"] == STATUSES.index("not-converged"))):
            others += options
            for other in others[:1]:
                with one_thread():  # this solver may have loaded another BLAS
                    again = list(batches(*other, rows["value"][failed]))
                rows[failed] = np.concatenate([more for more, _ in again])
                for index, note in zip(failed, (n for _, more in again for n in more), strict=True):
                    notes[index] = note
        yield rows, notes
