"""The search for the modes that a probe F excites.

By the f-sum rule, Σ ω strength = ∫ |∇F|² n / mass in each sector. So it is known what the modes
found so far leave out, and a sector's band grows until that is little, or lies in a continuum.
"""

import logging
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from math import ceil, inf
from typing import Any

import numpy as np

from bogolon.errors import InputError
from bogolon.fd.general import sizing
from bogolon.fd.general.basis import Orders
from bogolon.fd.general.branch import Branch
from bogolon.fd.general.equation import Diverged, Equation, TooLarge
from bogolon.fd.general.refinement import DEEPER, SAFETY, Level, refine
from bogolon.fd.general.sources import ROUNDING, Source, require_slope
from bogolon.fd.general.strengths import FAINT, lines, merged, resonances, served
from bogolon.problems.probe import Probe
from bogolon.problems.settings import Settings
from bogolon.results.stationary import Resonance, SumRule

LISTED, SOUGHT = 0.99, 0.995  # of the sum rule. The search is rough, and so asks for more
EXCESS = 1.05  # of the sum rule: modes that carry more have seen a jump, which ∇F has not
FIRST, GROWTH = 3, 1.6  # the modes of a sector at first, and their factor in each round
MOST, MOST_IN_ALL = 160, 600  # modes of one sector, and of all. Time grows as the cube of the first
ROUNDS = 40
ROUGH_TOL = 1e-3  # of the search. Closer frequencies may be degenerate, and are taken together
SHALLOW = 2.0  # below this depth a basis must catch up with its bands, before they grow
SERIES = 0.95  # of its limit: so far is a Rydberg series followed


class Tally:
    """What the bands of a rough level account for, as shares of the sum rule."""

    def __init__(self, level: Level, source: Source, counts: Mapping[Orders, int]) -> None:
        self.level = level
        self.closed = {key for key in counts if _in_continuum(level, key, counts[key])}
        self.shares: dict[Any, float] = defaultdict(float)  # unsigned, by band and count needed
        self.missing = {key: x / source.total for key, x in source.sums.items()}
        for key in counts:
            gauges = len(level.state.fields) * (not any(key))
            for orders in served(level, key):
                found = merged(lines(level, source, orders), lambda x: ROUGH_TOL * abs(x.omega) / 2)
                # More modes may have the last frequency, unless a continuum comes next.
                for line in found if key in self.closed else found[:-1]:
                    self.shares[key, line.ns.stop - gauges] += abs(line.moment) / source.total
                    self.missing[key] -= line.moment / source.total
        self.found = 1 - sum(self.missing.values())
        self.missing = {k: abs(x) for k, x in self.missing.items() if k not in self.closed}

    @property
    def short(self) -> list[Orders]:
        """The sectors that need more modes."""
        return _all_but(self.missing, 1 - SOUGHT)

    @property
    def counts(self) -> dict[Orders, int]:
        """Without the last modes, where the search went too far; with one to show a continuum."""
        spared = max(1 - SOUGHT - sum(self.missing.values()), FAINT)
        beyond = ((key, count + 1) for key, count in self.shares if key in self.closed)
        found = dict.fromkeys(sorted(self.closed), 1)
        for key, count in (*_all_but(self.shares, spared), *beyond):
            found[key] = max(found.get(key, 1), count)
        return found


def response(branch: Branch, settings: Settings, probe: Probe) -> dict[str, Any]:
    """The fields of a `Spectrum`, for the state that the branch has found last."""
    state: Any = branch.point.state if branch.point else branch.minimum
    first = Source.resolved(state, probe)
    tally = _search(branch, first, probe)
    rough, counts = tally.level, tally.counts

    def solve(equation: Equation, last: Level | None) -> Level | None:
        if last is None:  # the search knows how much room the modes need
            basis = sizing.fitted(rough.state, equation.depth, rough.resolved)
            equation = Equation(equation.model, basis, equation.depth)
        return branch.solve(equation, last)

    fewest = replace(settings, modes=1, l_max=0, m_max=0)
    levels = refine(rough.state, solve, fewest, counts, branch.edges)
    fine, coarse = (Source(x.state, probe, first.turns) for x in (levels.fine, levels.coarse))
    every, continuum = [], 0.0
    for key in counts:
        sectors = served(levels.fine, key)
        own = [x for k in sectors for x in resonances(levels, fine, coarse, k, first.blur)]
        if key in tally.closed:
            continuum += max(fine.sums[key] / fine.total - sum(x.share for x in own), 0)
        every += [x for x in own if x.error <= settings.tol * max(1, abs(x.omega))]
    listed = _strongest(every)
    if (share := sum((x.share for x in listed), 0.0)) + continuum < LISTED:
        logging.getLogger("bogolon").warning(
            "only %.1f%% of the sum rule was found: the rest lies in modes beyond the limits, "
            "which a smoother probe would not excite",
            100 * (share + continuum),
        )
    error = SAFETY * abs(coarse.total - fine.total) + (first.blur + ROUNDING) * fine.total
    numbers = fine.total, error, share, continuum
    rule = SumRule(probe.words, *numbers, probe.component, probe.dimension)
    return {"response": tuple(sorted(listed, key=lambda x: x.omega)), "sum_rule": rule}


def _search(branch: Branch, first: Source, probe: Probe) -> Tally:
    """In rough bases, which grow with the bands."""
    sectors = _all_but(first.sums, (1 - SOUGHT) / 2 * first.total)
    counts, depth = dict.fromkeys(sectors, FIRST), sizing.RAMP
    basis = sizing.fitted(first.state, depth, expected=Settings(modes=FIRST, l_max=2, m_max=2))
    last = best = None
    for _ in range(ROUNDS):
        room = basis.fields[0].size // 2
        counts = {key: min(count, room) for key, count in counts.items()}
        try:
            level = _level(branch, Equation(branch.model, basis, depth), counts, last)
        except Diverged:  # beside a fold, or where ringing passes for a node
            basis = sizing.fitted((last or first).state, depth := depth + DEEPER, finer=True)
            continue
        tally = Tally(last := level, Source(level.state, probe, first.turns), counts)
        more = {key: min(ceil(GROWTH * counts.get(key, 1)) + 1, MOST) for key in tally.short}
        if resolved := level.depth > sizing.ROUGH - 1:
            require_slope((best := tally).found < EXCESS)
            if counts | more == counts or sum((counts | more).values()) > MOST_IN_ALL:
                break
        counts |= more if level.depth > SHALLOW else {}
        finer = not resolved or max(counts.values()) > room
        try:
            basis = sizing.fitted(level.state, depth + 1, level.resolved, finer=finer)
        except TooLarge:
            break
    if best is None or sum(best.missing.values()) > 0.5:
        raise InputError(
            f"most of the response to this probe lies beyond the limits, of {MOST} modes in a "
            f"sector and {MOST_IN_ALL} in all: choose a smoother probe or a smaller cloud, or "
            "drive it with `evolve`"
        )
    return best


def _level(
    branch: Branch, equation: Equation, counts: Mapping[Orders, int], last: Level | None
) -> Level:
    if (level := branch.solve(equation, last)) is None:
        raise Diverged("this basis has no state")
    level.edges = branch.edges
    level.add(counts, last, ROUGH_TOL)
    return level


def _in_continuum(level: Level, key: Orders, count: int) -> bool:
    """Whether the band has reached one."""
    band, model = level.bands[key], level.state.equation.model
    limit = level.threshold(band.basis)
    if model.monopolar and not model.trapped and (limit < inf or not model.external):
        return bool(band.highest > SERIES * (limit if limit < inf else -level.state.mu))
    return not band.complete(count)


def _strongest(every: list[Resonance]) -> list[Resonance]:
    """The fewest that carry the listed share. That of an anomalous mode is negative."""
    every = sorted((x for x in every if abs(x.share) > FAINT), key=lambda x: -abs(x.share))
    shares = np.array([x.share for x in every])
    left = abs(shares).sum() - abs(shares).cumsum()
    enough = (shares.cumsum() >= LISTED) & (left <= 1 - LISTED)
    return every[: enough.argmax() + 1] if enough.any() else every


def _all_but(parts: Mapping[Any, float], spared: float) -> list[Any]:
    """The largest, so that the others add up to no more than is spared."""
    keys = sorted(parts, key=parts.__getitem__)
    sums = np.cumsum([parts[key] for key in keys])
    return [key for key, total in zip(keys, sums, strict=True) if total > spared][::-1]
