"""Try the methods that the request allows, in turn."""

import logging
from dataclasses import replace
from typing import Any

import numpy as np

from bogolon.drivers.evolution import centre, outcome, solvers
from bogolon.drivers.evolution.budget import Budget
from bogolon.drivers.evolution.outcome import EvolutionError
from bogolon.drivers.evolution.refinement import refine
from bogolon.drivers.evolution.sampling import Overlooked
from bogolon.errors import BuildError, InputError
from bogolon.model import Model
from bogolon.problems.experiment import Array, Experiment
from bogolon.problems.sectors import Channel
from bogolon.results.on_demand import OnDemand
from bogolon.results.trajectory import EvolveSettings, Trajectory

log = logging.getLogger("bogolon")


def first_to_converge(
    model: Model,
    settings: EvolveSettings,
    experiment: Experiment[Any],
    lm: Channel,
    path: Array | None,
    omega: float,
    budget: Budget,
) -> Trajectory:
    """Or else the failure that came nearest. `omega` is the frequency of the main motion."""
    methods = solvers.methods(experiment, settings, omega * settings.end / (2 * np.pi))
    refusals = []
    failures: list[tuple[float, float, EvolutionError]] = []
    for method in methods:
        chosen = replace(settings, method=method)
        if method == "fd":
            chosen = replace(chosen, ansatz="harmonic")
        share = budget
        if failures and budget.spent:
            break
        try:
            ladder = solvers.ladder(experiment, chosen)
            if methods == [method, "fd"] and _grid_serves(experiment, settings):
                share = budget.trial()
                rungs = min(ladder.rungs["gaussians"], solvers.trial_rungs(experiment))
                ladder = ladder._replace(rungs=ladder.rungs | {"gaussians": rungs})
            found = refine(ladder, experiment, lm, chosen, share)
        except Overlooked as early:
            (closer,) = early.args
            moved = None if path is None else centre.classical_path(closer, tuple(path[0, :3]))
            return first_to_converge(model, settings, closer, lm, moved, omega, budget)
        except (InputError, BuildError) as refusal:
            if isinstance(refusal, BuildError) and methods[1:]:
                log.warning("going on without Gaussians: %s", str(refusal).partition(". ")[0])
            refusals.append(refusal)
            continue
        result = outcome.trajectory(model, chosen, experiment, found, lm, path)
        result.info["typical_frequency"] = omega
        if settings.method == "auto" and method == "fd":
            result = replace(result, info=result.info | {"method": method})  # as in a spectrum
        if isinstance(result.info, OnDemand):
            other = replace(settings, method="variational", absorb=False)
            result.info.request = lambda other=other: first_to_converge(  # type: ignore[misc]
                model, other, experiment, lm, path, omega, Budget.of(None)
            )
        try:
            outcome.judge(result, found, budget)
        except EvolutionError as failure:
            log.debug("--method %s failed: %s", method, failure)
            failures.append((found.error.size, -found.run.end, failure))
        else:
            outcome.warn_if_dense(result, experiment)
            return result
    if not failures:
        raise refusals[0]
    nearest = min(failures, key=lambda failure: failure[:2])[2]
    outcome.warn_if_dense(nearest.trajectory, experiment)
    raise nearest


def _grid_serves(experiment: Experiment[Any], settings: EvolveSettings) -> bool:
    try:
        solvers.ladder(experiment, replace(settings, method="fd"))
    except InputError:
        return False
    return True
