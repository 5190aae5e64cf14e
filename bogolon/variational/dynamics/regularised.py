"""What the families of Gaussians share in time: the ridge, the steps' accuracy, the precision."""

import logging
from collections.abc import Callable
from typing import Any, NamedTuple

from bogolon.errors import BuildError, InputError
from bogolon.problems.experiment import Array, CompiledSystem, Experiment
from bogolon.stepping.ridged import Kernel, Ridged

RIDGES = 3  # rungs for a given number of Gaussians


class Care(NamedTuple):
    ridge: float  # it costs the observables up to about 200 times its size
    accuracy: float  # of one step


def care(experiment: Experiment[Any], tol: float, rung: int, fixed: bool) -> Care:
    """For a rung of a ladder, on which the number of Gaussians is `fixed` or grows."""
    if fixed:  # few Gaussians amplify small errors, up to chaos
        ridge, accuracy = 1e-4 * tol * 0.1**rung, 1e-3 * tol / 4**rung
    else:  # both errors add up in a long run
        share = min(0.1, 1 / (experiment.rate * experiment.times[-1]))
        ridge, accuracy = 7e-3 * max(share, 0.03) * tol / 4**rung, share * tol / 2.5**rung
        if not experiment.steady:  # a step underestimates its error where a schedule jumps
            accuracy *= min(1, 2e-3 / share)
    return Care(ridge, max(accuracy, 1e-13))


class RidgedSystem(CompiledSystem):
    """`kernel(precision)` gives the family's velocity. The options are those of `Ridged`."""

    def __init__(
        self, y0: Array, N: int, kernel: Callable[[str], Kernel], care: Care, **options: Any
    ) -> None:
        def finer() -> Kernel | None:
            try:
                return kernel("double-double")
            except BuildError as error:
                logging.getLogger("bogolon").warning("going on in float64, slowly: %s", error)
                return None

        self.y0, self.N, self.ridge = y0, N, care.ridge
        options |= {"float64": kernel("float64"), "finer": finer, **care._asdict()}
        self.equation = Ridged(y0, **options)
        if self.equation.singular:
            raise InputError("K is singular at the start: give the Gaussians widths further apart")

    @property
    def info(self) -> dict[str, Any]:
        return {"gaussians": self.N, "ridge": self.ridge} | self.equation.info
