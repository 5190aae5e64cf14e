"""The time-dependent variational principle for ellipsoidal and general Gaussians."""

from functools import cache

import numpy as np

from bogolon.errors import InputError
from bogolon.problems.experiment import Experiment, Ladder
from bogolon.problems.starts import Cloud
from bogolon.results.gaussians import GaussianField
from bogolon.results.trajectory import EvolveSettings
from bogolon.runtime.loader import load_kernel
from bogolon.runtime.spec import KernelSpec
from bogolon.variational.dynamics.ellipsoids.starts import Beginning, displaced
from bogolon.variational.dynamics.ellipsoids.system import EllipsoidFlow
from bogolon.variational.dynamics.marquardt import LEAST_SLACK
from bogolon.variational.dynamics.regularised import RIDGES, care

TERMS = tuple(load_kernel(KernelSpec("ellipsoidal")).TERMS)
GAUSSIANS = (3, 5, 7, 10, 14, 19)
HARM = (3, 15)  # times ‖δψ‖²: what a misfit δψ costs at least, and what two fits were seen to share


def ladder(experiment: Experiment[Cloud], settings: EvolveSettings) -> Ladder:
    """More Gaussians, unless given; a lower ridge and finer steps with them."""
    tol, fixed = min(settings.tol, 1e-3), settings.gaussians
    beginning = Beginning(experiment.start)

    @cache
    def initial(rung: int) -> tuple[GaussianField, float]:
        slack = max(0.3 * np.sqrt(care(experiment, tol, rung, bool(fixed)).ridge), LEAST_SLACK)
        if fixed:
            return initial(0) if rung else beginning.exactly(fixed, slack)
        return beginning.about(GAUSSIANS[rung], slack, initial(rung - 1)[1] if rung else None)

    # Runs that all miss the same part of the start would agree, and be wrong.
    first, count = 0, RIDGES if fixed else len(GAUSSIANS)
    while not fixed and HARM[0] * (misfit := initial(first)[1]) ** 2 > settings.tol:
        if (first := first + 1) == count - 1:
            raise InputError(
                f"{GAUSSIANS[first - 1]} Gaussians miss {misfit:.1e} of ψ at the start, too much "
                f"for tol = {settings.tol:g}: use --method fd, a larger --tol, or --gaussians N"
            )

    def build(gaussians: int) -> EllipsoidFlow:
        psi, misfit = initial(first + gaussians)
        psi = displaced(psi, np.array(experiment.start.displacement))
        taken = care(experiment, tol, first + gaussians, bool(fixed))
        flow = EllipsoidFlow(experiment, settings.ansatz, psi, misfit, taken)
        flow.omitted = 0.0 if fixed else HARM[1] * flow.misfit**2
        return flow

    return Ladder({"gaussians": count - first}, build)
