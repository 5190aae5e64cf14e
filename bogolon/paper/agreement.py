"""The paper's statements on how well N Gaussians agree with finite differences."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bogolon.drivers.stationary import spectrum
from bogolon.output.arrays import arrays
from bogolon.paper.calculations import MONOPOLAR, TRAP, Calculations
from bogolon.paper.verdicts import EXCELLENT, GOOD, at_most, none_of
from bogolon.results.paper import Claim

LARGEST = "largest relative deviation"


def _deviations(exact: Any, ansatz: Any) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The exact frequencies at the ansatz's points and modes, and its relative deviations."""
    found, wanted = (arrays(result)["omega"].values for result in (ansatz, exact))
    if wanted.ndim == 3:
        wanted = wanted[np.isin(exact.values, ansatz.values)]
    wanted = wanted[tuple(map(slice, found.shape))]
    return wanted, abs(found - wanted) / np.where(wanted > 0, wanted, 1)


def trap(data: Calculations) -> Iterator[Claim]:
    l, n = np.ogrid[:4, :5]
    yield at_most(
        "oscillator",
        "at a = 0 the trap's frequencies are those of the oscillator",
        "largest distance from 4n + 2l",
        abs(data.trap.omega[-1] - (4 * n + 2 * l)).max(),
        (1e-6, 1e-6),
    )
    kohn = [spectrum(TRAP, gaussians=N, l_max=1, modes=1).band(1)[0].omega for N in range(1, 6)]
    yield at_most(
        "kohn_mode",
        "the lowest l = 1 mode is 2, with any number of Gaussians",
        "largest distance from 2 for N = 1 to 5",
        abs(np.array(kohn) - 2).max(),
        (1e-7, 1e-7),
    )
    omega, deviation = _deviations(data.trap, data.trap_ansatz)
    paper = "trap, N = 5: almost no deviation for omega < 10, except just above a_crit"
    away = (omega < 10) & (data.trap_ansatz.values >= -0.5)[:, None, None]
    yield at_most(
        "trap_low_modes", paper, f"{LARGEST} for a >= -0.5", deviation[away].max(), EXCELLENT
    )
    _, deviation = _deviations(data.trap_levels, data.trap_levels_ansatz)
    paper = "trap, N = 5, a = -0.4: the four lowest l = 0 modes agree very well"
    yield at_most("trap_l0", paper, LARGEST, deviation[0, 1:5].max(), EXCELLENT)
    paper = "trap, N = 5, a = -0.4: the two lowest modes of each l up to 6 deviate little"
    yield at_most("trap_higher_l", paper, LARGEST, deviation[1:, :2].max(), GOOD)


def monopolar(data: Calculations) -> Iterator[Claim]:
    _, deviation = _deviations(data.ground, data.ground_ansatz)
    paper = "1/r, N = 6: the lowest l = 0 mode can hardly be told from the exact one"
    yield at_most(
        "monopolar_lowest", paper, f"{LARGEST}, all a", deviation[:, 0, 1].max(), EXCELLENT
    )
    paper = "1/r, N = 6: the second modes of l = 0 and 1, and the lowest of l = 2, deviate little"
    worst = deviation[:, [0, 1, 2], [2, 1, 0]].max()  # the first l = 1 mode is the translation
    yield at_most("monopolar_second", paper, f"{LARGEST}, all a", worst, GOOD)
    paper = "1/r, N = 6: the lowest l = 3 mode agrees well around a = 0"
    yield at_most("monopolar_l3", paper, "relative deviation at a = 0", deviation[-1, 3, 0], GOOD)

    result = data.levels_ansatz
    lowest, limit = [result.band(l)[0].omega for l in (5, 6)], -result.state.mu
    yield none_of(
        "above_the_limit",
        "1/r, N = 6, a = -0.4: the lowest modes of l >= 5 lie above -mu",
        f"{lowest[0]:.5f} and {lowest[1]:.5f} against {limit:.5f}; modes below it",
        sum(omega <= limit for omega in lowest),
        2,
    )
    both = replace(MONOPOLAR, trap=1)
    options: dict[str, Any] = {"l_max": 6, "modes": 2}
    pair = spectrum(both, method="fd", **options), spectrum(both, gaussians=6, **options)
    paper = "1/r, with a trap added, higher modes agree again"
    measure = f"{LARGEST} of two modes for each l up to 6 (trap = 1, N = 6)"
    yield at_most("trap_restores", paper, measure, _deviations(*pair)[1].max(), GOOD)
    cond = [spectrum(MONOPOLAR, gaussians=N, l_max=0).info["cond_K"] for N in range(1, 9)]
    yield none_of(
        "ill_conditioned",
        "K grows ever more ill-conditioned with N",
        f"cond K is {cond[0]:.0e} for N = 1 and {cond[-1]:.0e} for N = 8; steps that lower it",
        int((np.diff(cond) <= 0).sum()),
        len(cond) - 1,
    )
