"""What a state's modes and energy say of it: whether it lasts, and what would make it last."""

from dataclasses import replace
from functools import partial
from math import sqrt
from typing import Any

import numpy as np

from bogolon.errors import ConvergenceError
from bogolon.fd.general.basis import Orders
from bogolon.fd.general.bdg import Band, indefinite
from bogolon.fd.general.branch import Branch
from bogolon.fd.general.order import crystal_order
from bogolon.fd.general.refinement import Comparison, Level
from bogolon.fd.general.regimes import competing, droplet
from bogolon.fd.general.signed import Signed
from bogolon.fd.general.softness import softness
from bogolon.fd.general.solution import Solution
from bogolon.fd.general.stability import doubtful, infirm, survey
from bogolon.model import Model
from bogolon.problems.sectors import Sector
from bogolon.results.stationary import Stability

RIVAL = 0.01  # relative: a sector whose lowest ω² is so near the softest may be softer still


def stability_of(level: Level) -> Stability:
    model = level.state.equation.model
    doubted = {k: x for k, x in level.bands.items() if level.state.can_grow or indefinite(model, k)}
    verdict = Stability.of({level.sector(k): sqrt(max(-x.lowest, 0)) for k, x in doubted.items()})
    if not model.nodal:
        return verdict
    if verdict.stable and any(isinstance(x, Signed) and x.radiates for x in doubted.values()):
        raise ConvergenceError(
            "stability cannot be decided: a mode that lowers the energy lies in the continuum, "
            "so this state may decay by emitting atoms. Bind it more deeply, or ask for --modes 0"
        )
    return replace(verdict, anomalous=any(band.negatives for band in doubted.values()))


def findings(state: Solution, verdict: Stability, branch: Branch) -> dict[str, Any]:
    """For the `info` of a crystal or a droplet."""
    model = state.equation.model
    found: dict[str, Any] = crystal_order(state) if competing(model) else {}
    if competing(model) and model.a_dd and not verdict.stable and not branch.excited:
        found["saddle"] = _to_break(model, verdict.sector)
    if droplet(model):
        fractions = [x.fraction for x in model.species]
        found["metastable"] = bool(state.energy > np.dot(np.ravel(branch.edge), fractions))
    return found


def rotation(levels: Comparison, ground: float | None, tol: float, judged: bool) -> dict[str, Any]:
    """A frame that turns at the rate Ω lowers the energy by ΩS, and a mode's ω by Ωm.

    `ground` is the energy without the vortex. `judged` says that no anomalous mode is missing.
    """
    state = levels.fine.state
    if not (model := state.equation.model).charge:
        return {}
    found = {"angular_momentum": (spin := sum(x.charge * x.fraction for x in model.species))}
    if spin and ground is not None:
        found["critical_rotation"] = (state.energy - ground) / spin
    signed = [(k[0], x) for k, x in levels.fine.bands.items() if isinstance(x, Signed)]
    lowering = ((m, x.omega[x.anomalous & (x.sizes > tol)]) for m, x in signed)
    rates = [w / m if m else 1j for m, omega in lowering for w in omega.tolist()]
    if judged and rates and all(not rate.imag and rate.real * model.charge > 0 for rate in rates):
        found["stabilising_rotation"] = max((rate.real for rate in rates), key=abs)
    return found


def _to_break(model: Model, sector: Sector) -> str:
    """The symmetry that a growing mode of this sector breaks, if one more can be dropped."""
    if sector.m:
        return "phi"
    odd = [x for x, sign in zip("zyx", (sector.parity or "")[::-1], strict=False) if sign == "-"]
    return "".join(x for x in odd[-1:] if x == "z" or not model.invariance.radial)


def add_unlisted(levels: Comparison, tol: float) -> None:
    """Give both levels the sectors that may decide the verdict: the softest, and its rivals."""
    coarse, nodal = levels.coarse, levels.coarse.state.equation.model.nodal
    sectors = [x for x in doubtful(coarse.state) if x not in coarse.bands]
    if not nodal:
        sectors = [*(near := infirm(coarse.state, sectors))]
        if not coarse.bands:  # no mode is wanted, so a sign that holds in both levels will do
            sectors = [x for x in near if not _stays_stable(levels.fine.state, x, near[x])]
    bands = coarse.bands | survey(coarse.state, sectors, partial(coarse.edge, tol=tol))
    lowest = min((band.lowest for band in bands.values()), default=0.0)
    counts = {
        orders: 1
        for orders, band in bands.items()
        if band.lowest <= lowest + RIVAL * abs(lowest) or (nodal and band.negatives)
    }
    coarse.add(counts, replace(coarse, bands=bands), tol)
    levels.fine.add(counts, coarse, tol)


def _stays_stable(state: Solution, orders: Orders, rough: Band) -> bool:
    finer = softness(state, orders, rough).lowest if rough.lowest > 0 else 0.0
    return finer > 2 * abs(finer - rough.lowest)
