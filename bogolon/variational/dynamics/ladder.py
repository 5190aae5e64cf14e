"""The time-dependent variational principle, on the compiled kernels."""

from functools import cache

import numpy as np

from bogolon.generated import terms
from bogolon.problems.experiment import Array, Experiment, Ladder
from bogolon.results.trajectory import EvolveSettings
from bogolon.runtime.spec import flow_spec
from bogolon.variational.dynamics import channels
from bogolon.variational.dynamics.fitting import best_fit, fit
from bogolon.variational.dynamics.system import RidgedFlow

TERMS = tuple(term.name for term in terms.TERMS if term.symmetry == "spherical")
GAUSSIANS = (5, 6, 8, 10, 12, 15)
RIDGES = 3  # rungs for a given number of Gaussians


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
        # The ridge costs the observables up to about 200 times its size.
        if fixed:  # few Gaussians amplify small errors, up to chaos
            ridge, accuracy = 1e-4 * tol * 0.1**gaussians, 1e-3 * tol / 4**gaussians
        else:  # both errors add up in a long run
            share = min(0.1, 1 / (experiment.rate * experiment.times[-1]))
            ridge = 7e-3 * max(share, 0.03) * tol / 4**gaussians
            # A step underestimates its error where a schedule jumps.
            accuracy = (share if experiment.steady else min(share, 2e-3)) * tol / 2.5**gaussians
        A, D = initial(sizes[gaussians], 0.3 * np.sqrt(ridge))
        return RidgedFlow(experiment, sets[l_max], A, D, ridge, max(accuracy, 1e-13))

    return Ladder({"gaussians": len(sizes), "l_max": len(sets)}, build)
