"""A calculation on the grid, repeated by Gaussians for a caller who asks for their parameters."""

import logging
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from bogolon import progress
from bogolon.drivers import methods
from bogolon.drivers.evolution.driver import evolve
from bogolon.errors import BogolonError, ConvergenceError, InputError
from bogolon.model import Model
from bogolon.results.stationary import Critical, Spectrum
from bogolon.results.trajectory import Trajectory

log = logging.getLogger("bogolon")

AGREEMENT = 10  # times tol, beyond which two runs are not of the same experiment


def by_gaussians(
    result: Spectrum | Critical | Trajectory, request: Callable[[], Trajectory] | None
) -> Spectrum | Critical | Trajectory:
    """With a warning. An InputError says why Gaussians cannot serve."""
    return _in_time(result, request) if isinstance(result, Trajectory) else _stationary(result)


def _stationary(result: Spectrum | Critical) -> Spectrum | Critical:
    solve = methods.critical if isinstance(result, Critical) else methods.spectrum
    chosen = f"this result is by {result.settings.method}"
    try:
        with progress.shown(solve.__name__):
            found = solve(result.model, replace(result.settings, method="variational"))
    except BogolonError as error:
        raise InputError(f"{chosen}, and has no Gaussians: {error}") from None
    log.warning(
        "%s, so the Gaussians in its info are those of the variational one. "
        "Name method='variational' to get that result",
        chosen,
    )
    return found


def _in_time(grid: Trajectory, request: Callable[[], Trajectory] | None) -> Trajectory:
    """With the grid's samples and channels, so that `z` has the layout that those describe."""
    try:
        with progress.shown("evolve"):
            found = request() if request else _from_samples(grid)
    except (ConvergenceError, InputError) as error:
        raise InputError(
            f"this run is by fd, and could not be repeated by Gaussians: use its psi, or evolve "
            f"with method='variational' or gaussians=N. The cause: {error}"
        ) from None
    count = min(len(grid.t), len(found.t))  # a collapse may come between two samples
    tol, ours, theirs = grid.settings.tol, grid.r2[:count], found.r2[:count]
    sound = np.maximum(grid.error[:count], found.error[:count]) <= tol
    difference = (abs(ours - theirs) / np.maximum(1, ours))[sound].max(initial=0)
    if difference > AGREEMENT * tol and not grid.settings.absorb:  # whose means have a window
        raise InputError(
            f"this run is by fd, and its repetition by Gaussians differs by {difference:.1e}, as "
            "if a function of time had changed since: evolve with method='variational'"
        )
    log.warning(
        "this run is by fd, so z, widths and the Gaussians' info are those of a variational one, "
        "whose r2 differs by up to %.1e; amplitudes stays on the grid. Name method='variational' "
        "to get that run",
        difference,
    )
    if not grid.channels:
        return found
    assert found.amplitudes is not None and found.own_widths is not None
    own = dict(zip(found.channels, found.amplitudes[:count].swapaxes(0, 1), strict=True))
    amplitudes = np.stack([own.get(lm, 0 * own[0, 0]) for lm in grid.channels], axis=1)
    return replace(
        found, channels=grid.channels, amplitudes=amplitudes, own_widths=found.own_widths[:count]
    )


def _from_samples(grid: Trajectory) -> Trajectory:
    """A trajectory from a file has its start, but its schedules only at the samples."""
    schedules = {"a": grid.a, "trap": grid.trap} | grid.parameters
    if any((values != values[0]).any() for values in schedules.values()):
        raise InputError("a saved trajectory does not hold its functions of time")
    return evolve(
        Model(**vars(grid.model)),
        grid.settings.end,
        samples=grid.settings.samples,
        parameters={name: values[0].tolist() for name, values in schedules.items()},
        tilt=grid.settings.tilt,
        loss=grid.settings.loss,
        psi=replace(grid.wave_function(0), length=None),
        method="variational",
        l_max=grid.settings.l_max,
        tol=grid.settings.tol,
    )
