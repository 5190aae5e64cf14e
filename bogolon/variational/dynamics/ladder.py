"""The time-dependent variational principle, on the compiled kernels."""

from functools import cache

import numpy as np

from bogolon.problems.experiment import Array, Experiment, Ladder
from bogolon.results.trajectory import EvolveSettings
from bogolon.runtime.spec import flow_spec
from bogolon.variational.dynamics import channels
from bogolon.variational.dynamics.fitting import best_fit, fit
from bogolon.variational.dynamics.regularised import RIDGES, care
from bogolon.variational.dynamics.system import RidgedFlow
from bogolon.variational.terms import TERMS as TERMS

GAUSSIANS = (5, 6, 8, 10, 12, 15)


def ladder(experiment: Experiment, settings: EvolveSettings) -> Ladder:
    """More Gaussians and more channels, unless given; a lower ridge and finer steps with them."""
    start, tol = experiment.start, min(settings.tol, 1e-3)
    if settings.l_max is None:
        sets = channels.growing(start.channels)
    elif start.whole:
        sets = [start.channels[1:]]
    else:
        reached = channels.reachable(start.channels, settings.l_max, settings.l_max)
        sets = [flow_spec(settings.l_max, reached).channels]  # which refuses too many
    fixed = settings.gaussians
    sizes = (fixed,) * RIDGES if fixed else GAUSSIANS[tol < 1e-5 :]

    @cache
    def initial(N: int, slack: float) -> tuple[Array, Array]:
        if start.widths is None or not fixed:
            return best_fit(start, N, slack)[:2]
        if start.amplitudes is None:
            return fit(start, start.widths, 1e-9)[:2]
        return start.widths, start.amplitudes

    def build(gaussians: int, l_max: int) -> RidgedFlow:
        ridge, accuracy = care(experiment, tol, gaussians, bool(fixed))
        A, D = initial(sizes[gaussians], 0.3 * np.sqrt(ridge))
        return RidgedFlow(experiment, sets[l_max], A, D, ridge, accuracy)

    return Ladder({"gaussians": len(sizes), "l_max": len(sets)}, build)
