"""The paper's quantitative statements, each held against a computed number."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import brentq

from bogolon.drivers.defects import quantum_defects
from bogolon.drivers.stationary import spectrum
from bogolon.output.arrays import arrays
from bogolon.output.plots.style import extent
from bogolon.paper import agreement
from bogolon.paper.calculations import MONOPOLAR, Calculations, fitted_defects, spectra
from bogolon.paper.verdicts import at_most, none_of, rounds_to
from bogolon.results.paper import Claim
from bogolon.results.stationary import Spectrum


def judge(data: Calculations) -> tuple[Claim, ...]:
    groups = _states, _modes, _rydberg, agreement.trap, agreement.monopolar
    return tuple(claim for group in groups for claim in group(data))


def _states(data: Calculations) -> Iterator[Claim]:
    yield rounds_to("a_crit", "the 1/r condensate collapses at a =", "-1.025", data.fold.a_crit)
    yield rounds_to(
        "a_crit_trap", "the trapped condensate collapses at a =", "-0.0575", data.trap_fold.a_crit
    )
    distance, split = (
        data.ground.values[0] - data.fold.a_crit,
        data.ground.mu[0] - data.excited.mu[0],
    )
    far = replace(MONOPOLAR, a=data.fold.a_crit + 100 * distance)
    mu = [spectrum(far, method="fd", branch=b, l_max=0).state.mu for b in ("ground", "excited")]
    yield at_most(
        "tangent_bifurcation",
        "the two states are born in a tangent bifurcation",
        "|p - 1/2|, where their mu differ by (a - a_crit)^p",
        abs(np.log10((mu[0] - mu[1]) / split) / 2 - 0.5),
        (0.01, 0.05),
    )
    models = (replace(MONOPOLAR, a=a) for a in (-0.1, -0.01))
    mu = [spectrum(m, method="fd", branch="excited", l_max=0, modes=2).state.mu for m in models]
    yield at_most(
        "excited_diverges",
        "mu of the excited state diverges as a rises to 0",
        "p, where mu goes as |a|^p between a = -0.1 and -0.01",
        np.log10(mu[0] / mu[1]),
        (-1, -1),
    )
    phi: Any = data.levels.state.phi
    yield at_most(
        "coulomb_tail",
        "the mean field tends to -2/r",
        "relative deviation at r = 20, a = -0.4",
        abs(phi(20.0) / (-2 / 20) - 1),
        (1e-3, 1e-2),
    )


def _nodes(function: Any) -> int:
    """Sign changes, where the function is above the noise."""
    values = function.values.real
    signs = np.sign(values[abs(values) > 1e-6 * abs(values).max()])
    return int(np.count_nonzero(np.diff(signs)))


def _modes(data: Calculations) -> Iterator[Claim]:
    growing = data.ground.growth > 0
    paper = "the ground state has only real frequencies"
    yield none_of("ground_stable", paper, "growing modes", growing.sum(), growing.size)
    growing = data.excited.growth > 0
    wrong = (growing.sum(axis=(1, 2)) != 1) | (growing[:, 0].sum(axis=1) != 1)
    paper = "the excited state has one imaginary frequency, with l = 0"
    yield none_of("excited_unstable", paper, "values of a that differ", wrong.sum(), wrong.size)
    breathing, distance = data.ground.omega[:, 0, 1], data.ground.values - data.fold.a_crit
    power = np.log(breathing[1] / breathing[0]) / np.log(distance[1] / distance[0])
    yield at_most(
        "breathing_softens",
        "as a falls, the lowest l = 0 mode first rises, then drops to zero at a_crit",
        "|p - 1/4|, where past its peak it goes as (a - a_crit)^p",
        abs(power - 0.25) if breathing.max() > breathing[-1] else np.inf,
        (0.01, 0.05),
    )
    band = data.levels.band(0)[:5]
    wrong = sum(_nodes(mode.u) != mode.n for mode in band)
    paper = "u of the n-th l = 0 mode has n - 1 nodes (n = 1 to 5)"
    yield none_of("u_nodes", paper, "functions with another number", wrong, len(band))
    wrong = sum(_nodes(mode.v) > 0 for mode in band)
    yield none_of(
        "v_nodeless", "v of the same modes has no node", "functions with a node", wrong, len(band)
    )
    u: Any = data.levels.band(6)[19].u
    reach = extent(u.r, u.r * u.values, 0.01)
    yield at_most(
        "box_size",
        "20 modes of l = 6 need r_max > 1000",
        f"r·u of the last is above 1% of its peak up to r = {reach:.0f}; 1000 over that",
        1000 / reach,
        (1, 1.5),
    )


def _misfit(point: Spectrum) -> float:
    """Of the Rydberg formula, fitted to all but the modes that the paper excepts."""
    first = {0: 3, 1: 1}  # it counts the translation mode, but not the gauge mode
    fits = {n: quantum_defects(point, n_min=n) for n in (0, 1, 3)}
    series = (fits[first.get(l, 0)].band(l) for l in range(point.settings.l_max + 1))
    return max(abs(level.residual) for s in series for level in s.levels if level.fitted)


def _limit(*omega: float) -> float:
    """The Ω for which 1/√(Ω - ω) is linear in n, through three equally spaced levels."""

    def curvature(limit: float) -> float:
        return np.diff((limit - np.array(omega)) ** -0.5, 2).item()

    return brentq(curvature, omega[-1] + 1e-6, omega[-1] + 1e-2)


def _rydberg(data: Calculations) -> Iterator[Claim]:
    limits = [_limit(*band) for band in arrays(data.levels)["omega"].values[:, [9, 14, 19]]]
    yield at_most(
        "series_limit",
        "the frequencies of every l converge to -mu",
        "largest relative distance from -mu of a limit extrapolated from n = 9, 14, 19",
        abs(np.array(limits) / data.levels.state.mu + 1).max(),
        (1e-3, 1e-2),
    )
    for name, curve in (("ground", data.ground), ("excited", data.excited)):
        yield at_most(
            f"rydberg_{name}",
            f"{name} state: the Rydberg formula errs by less than 1e-3, "
            "but for two l = 0 modes and one l = 1 mode",
            f"largest error for a up to {curve.values[-1]:.2g}, l up to 6",
            max(map(_misfit, spectra(curve))),
            (1e-3, 3e-3),
        )
    ground, excited = fitted_defects(data.ground), fitted_defects(data.excited)
    wrong = sum(not ground[-1, l] < 0 < ground[0, l] for l in (0, 1))
    paper = "the defects of l = 0 and 1 turn from negative to positive as a falls"
    yield none_of("defects_change_sign", paper, "defects that do not", wrong, 2)
    yield at_most(
        "defects_vanish",
        "the defects of l > 2 are close to zero",
        "the largest, on both branches",
        max(abs(ground[:, 3:]).max(), abs(excited[:, 3:]).max()),
        (0.02, 0.1),
    )
    yield at_most(
        "defect_2_vanishes",
        "the defect of l = 2 tends to zero on the excited branch",
        "its size at a = -0.4 over that at a_crit",
        abs(excited[-1, 2] / excited[0, 2]),
        (0.1, 0.3),
    )
