"""The modes that a probe F excites, with their strengths |∫ F ψ (u + v)|².

By the f-sum rule, Σ ω strength = ∫ |∇F|² n / mass in each sector. So it is known what the modes
found so far leave out, and a sector's band grows until that is little, or lies in a continuum.
"""

import logging
from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import ceil, inf
from typing import Any, NamedTuple

import numpy as np

from bogolon.errors import InputError
from bogolon.fd.general import report, sizing
from bogolon.fd.general.basis import Orders
from bogolon.fd.general.branch import Branch
from bogolon.fd.general.equation import Diverged, Equation, TooLarge
from bogolon.fd.general.refinement import DEEPER, SAFETY, Comparison, Level, refine
from bogolon.fd.general.sources import Source
from bogolon.problems.probe import Probe
from bogolon.problems.settings import Settings
from bogolon.results.stationary import Resonance, SumRule

LISTED, SOUGHT = 0.99, 0.995  # of the sum rule. The search is rough, and so asks for more
FAINT = 1e-6  # of the sum rule: a mode with less is never listed
FIRST, GROWTH = 3, 1.6  # the modes of a sector at first, and their factor in each round
MOST, MOST_IN_ALL = 160, 600  # modes of one sector, and of all. Time grows as the cube of the first
ROUNDS = 40
ROUGH_TOL = 1e-3  # of the search. Closer frequencies may be degenerate, and are taken together
FELT = 0.15  # of the error that an iteration leaves in a mode: the rest is too fine for F to see
SERIES = 0.95  # of its limit: so far is a Rydberg series followed


class Line(NamedTuple):
    """A mode in one basis."""

    place: int  # in its band
    omega: complex
    strength: float
    moment: float  # ω strength, which stays finite at ω = 0


@dataclass
class Search:
    """Where it ended: the modes that each sector needs, and the sectors that have no more."""

    level: Level
    source: Source
    counts: dict[Orders, int]
    closed: set[Orders]


def response(branch: Branch, settings: Settings, probe: Probe) -> dict[str, Any]:
    """The fields of a `Spectrum`, for the state that the branch has found last."""
    found = _search(branch, probe)

    def solve(equation: Equation, last: Level | None) -> Level | None:
        if last is None:  # the search knows how much room the modes need
            basis = sizing.fitted(found.level.state, equation.depth, found.level.resolved)
            equation = Equation(equation.model, basis, equation.depth)
        return branch.solve(equation, last)

    fewest = replace(settings, modes=1, l_max=0, m_max=0)
    levels = refine(found.level.state, solve, fewest, found.counts, branch.edges)
    fine, coarse = (
        Source(x.state, probe, found.source.turns) for x in (levels.fine, levels.coarse)
    )
    doubt = SAFETY * abs(coarse.total / fine.total - 1) + found.source.blur + 1e-8
    every, continuum = [], 0.0
    for key in found.counts:
        own = [*_resonances(levels, fine, coarse, key, found.source.blur)]
        if key in found.closed:
            continuum += max(fine.sums[key] / fine.total - sum(x.share for x in own), 0)
        every += own
    every.sort(key=lambda x: -abs(x.share))
    shares = np.cumsum([0, *(x.share for x in every)])
    left = np.cumsum([0, *(abs(x.share) for x in every[::-1])])[::-1]  # some may be negative
    enough = (shares >= LISTED) & (left <= 1 - LISTED)
    count = min(
        enough.argmax() if enough.any() else len(every), sum(abs(x.share) > FAINT for x in every)
    )
    if (accounted := shares[count] + continuum) < LISTED:
        logging.getLogger("bogolon").warning(
            "only %.1f%% of the sum rule was found: the rest lies in modes beyond the limits, "
            "which a smoother probe would not excite",
            100 * accounted,
        )
    size = probe.dimension
    rule = SumRule(
        probe.words,
        fine.total,
        doubt * fine.total,
        float(shares[count]),
        continuum,
        probe.component,
        size,
    )
    return {"response": tuple(sorted(every[:count], key=lambda x: x.omega)), "sum_rule": rule}


def _search(branch: Branch, probe: Probe) -> Search:
    """In rough bases, which grow with the bands."""
    state: Any = branch.point.state if branch.point else branch.minimum
    source, model, depth = Source.resolved(state, probe), branch.model, sizing.RAMP
    first = source
    counts, last, best = dict[Orders, int](), None, None
    basis = sizing.fitted(state, depth, expected=Settings(modes=FIRST, l_max=2, m_max=2))
    for _ in range(ROUNDS):
        if (level := branch.solve(Equation(model, basis, depth), last)) is None:  # beside a fold
            basis = sizing.fitted(state, depth := depth + DEEPER)
            continue
        level.edges, source = branch.edges, Source(level.state, probe, first.turns)
        source.blur = first.blur
        _require_slope(source.total > 0)
        for key in _all_but(source.sums, (1 - SOUGHT) / 2 * source.total):
            counts.setdefault(key, FIRST)
        try:
            counts = {key: min(count, basis.fields[0].size // 2) for key, count in counts.items()}
            level.add(counts, last, ROUGH_TOL)
        except Diverged:  # ringing in a rough basis can pass for a node
            if last:
                raise
            basis = sizing.fitted(level.state, depth := depth + DEEPER, finer=True)
            continue
        closed = {key for key in counts if _is_closed(level, key, counts[key])}
        known = {key: _known(level, source, key, key in closed) for key in counts}
        missing = {
            key: abs(source.sums[key] - sum(x.moment for x in lines.values())) * (key not in closed)
            for key, lines in known.items()
        }
        unseen = source.total - sum(source.sums[key] for key in counts)
        short = _all_but(missing, (1 - SOUGHT) * source.total - unseen)
        if resolved := level.depth > sizing.ROUGH - 1:
            moments = sum(x.moment for lines in known.values() for x in lines.values())
            _require_slope(moments < 1.05 * source.total)
            needed = _needed(level, known, closed, source.total, sum(missing.values()) + unseen)
            best = (
                Search(level, source, needed, closed),
                (sum(missing.values()) + unseen) / source.total,
            )
        more = {key: min(ceil(GROWTH * counts[key]) + 1, MOST) for key in short}
        if resolved and (
            more.items() <= counts.items() or sum((counts | more).values()) > MOST_IN_ALL
        ):
            break
        counts |= more if level.depth > 2 else {}  # or else the basis must catch up first
        crowded = 2 * max(counts.values()) > basis.fields[0].size
        try:
            basis = sizing.fitted(
                level.state, depth + 1, level.resolved, finer=not resolved or crowded
            )
        except TooLarge:
            break
        last = level
    if best is None or best[1] > 0.5:
        raise InputError(
            f"most of the response to this probe lies beyond the limits, of {MOST} modes in a "
            f"sector and {MOST_IN_ALL} in all: choose a smoother probe or a smaller cloud, or "
            "drive it with `evolve`"
        )
    return best[0]


def _require_slope(holds: bool) -> None:
    if not holds:
        raise InputError(
            "the probe must vary over the cloud, and without a jump: a constant excites nothing, "
            "and a step has an infinite sum rule. Smooth a step with tanh"
        )


def _all_but(parts: dict[Any, float], spared: float) -> list[Any]:
    """The largest, so that the others add up to no more than is spared."""
    keys = sorted(parts, key=parts.__getitem__)
    sums = np.cumsum([parts[key] for key in keys])
    return [key for key, total in zip(keys, sums, strict=True) if total > spared][::-1]


def _is_closed(level: Level, key: Orders, count: int) -> bool:
    """Whether the band has reached a continuum."""
    band, model = level.bands[key], level.state.equation.model
    limit = level.threshold(band.basis)
    if model.monopolar and not model.trapped and (limit < inf or not model.external):
        return bool(band.highest > SERIES * (limit if limit < inf else -level.state.mu))
    return not band.complete(count)


def _signs(level: Level, key: Orders) -> list[Orders]:
    """The sectors that a band serves."""
    return [key, (-key[0], *key[1:])] if level.state.equation.model.charge and key[0] else [key]


def _known(
    level: Level, source: Source, key: Orders, closed: bool
) -> dict[tuple[Orders, int], Line]:
    """By sector and n. The last frequency is left out, as more modes may have it."""
    found = {}
    for orders in _signs(level, key):
        lines = _lines(level, source, orders)
        groups = _groups(lines, [ROUGH_TOL * abs(x.omega) / 2 for x in lines])
        for group in groups if closed else groups[:-1]:
            found[orders, group[-1]] = _together(lines, group)
    return found


def _needed(
    level: Level,
    known: dict[Orders, dict[Any, Line]],
    closed: set[Orders],
    total: float,
    missing: float,
) -> dict[Orders, int]:
    """Each band's count, without the last modes that the search went beyond."""
    moments = {(key, n): 0.0 for key, lines in known.items() for _, n in lines}
    for key, lines in known.items():
        for (_, n), line in lines.items():
            moments[key, n] += abs(line.moment)
    spared = max((1 - SOUGHT) * total - missing, FAINT * total)
    counts = dict.fromkeys(closed, 1)
    for key, n in [*_all_but(moments, spared), *((k, n + 1) for k, n in moments if k in closed)]:
        gauges = len(level.state.fields) * (not any(key))
        counts[key] = max(counts.get(key, 1), n + 1 - gauges)
    return counts


def _lines(level: Level, source: Source, orders: Orders) -> list[Line]:
    """In the order of n. A strength is summed over the m that have one label."""
    key, found = (abs(orders[0]), *orders[1:]), []
    band, share = level.bands[key], 1 / len(_signs(level, key))
    for place, omega, kind, _, parts in report.ordered(level.state, orders, band):
        u, v = (c.ravel() for _, c in parts)
        amplitudes: Any = sum(source.overlaps(key, basis) @ c.ravel() for basis, c in parts)
        square = share * amplitudes @ amplitudes
        norm = (u - v) @ (u + v) if parts[0][0] is parts[1][0] else u @ u - v @ v
        if kind == "gauge":
            strength = moment = 0.0
        elif kind in report.EXACT and not hasattr(band, "norms"):  # u = v, and f·g = 1
            strength, moment = inf, square / 4
        elif kind in report.EXACT and not band.norms[place]:
            if abs(square) > FAINT * np.sum(source.overlaps(key, band.basis) ** 2):
                raise InputError(
                    f"the probe excites the free {kind} of this state with a node, whose part of "
                    "the sum rule cannot be found: add a trap that prevents it"
                )
            strength = moment = 0.0
        else:
            twice = kind == "oscillatory-unstable" and not level.state.equation.model.charge
            strength, moment = abs(square / norm), (omega * square / norm).real * (1 + twice)
        found.append(Line(place, omega, float(strength), float(np.real(moment))))
    return found


def _groups(lines: list[Line], errors: Any) -> list[list[int]]:
    """The n of those that are degenerate, as far as these errors can tell."""
    groups: list[list[int]] = []
    for n, line in enumerate(lines):
        near = n and abs(line.omega - lines[n - 1].omega) <= errors[n] + errors[n - 1]
        if near and line.omega and lines[n - 1].omega:
            groups[-1].append(n)
        else:
            groups.append([n])
    return groups


def _together(lines: list[Line], group: list[int]) -> Line:
    """Of degenerate modes, one combination has all the strength."""
    strength, moment = np.sum([lines[n][2:] for n in group], axis=0).tolist()
    return lines[group[0]]._replace(strength=strength, moment=moment)


def _resonances(
    levels: Comparison, fine: Source, coarse: Source, key: Orders, blur: float
) -> Iterator[Resonance]:
    errors, band = levels.mode_errors(key), levels.fine.bands[key]
    signed = hasattr(band, "norms")  # its noise is that of ω, not of ω²
    for orders in _signs(levels.fine, key):
        lines, others = _lines(levels.fine, fine, orders), _lines(levels.coarse, coarse, orders)
        sector, pairs = levels.fine.sector(orders), []
        if any(line.omega.imag for line in lines):
            raise InputError(
                f"the probe excites the modes of {sector}, and one of those grows: an unstable "
                "state has no steady response. Leave the probe out to see that mode"
            )
        for group in _groups(lines, [errors[x.place] for x in lines]):
            line = _together(lines, group)
            other = _together(others, group) if group[-1] < len(others) else Line(0, 0, 0, 0)
            pairs.append((group[0], line, abs(line.strength - other.strength) if line.omega else 0))
        # One strength may agree by chance, so each takes a share of the others' change. An
        # amplitude errs alike in all modes, and so a strength errs as its root.
        sizes = [x.strength**0.5 if x.omega else 0 for _, x, _ in pairs]
        worst = max(
            (
                change / size
                for (*_, change), size in zip(pairs, sizes, strict=True)
                if size > 0.03 * max(sizes)
            ),
            default=0,
        )
        for (n, line, change), size in zip(pairs, sizes, strict=True):
            omega, error = line.omega.real, float(errors[line.place]) * bool(line.omega)
            doubt = SAFETY * change + size * worst / 2
            doubt += omega and line.strength * (blur + error / abs(omega))
            # Both levels may share the iteration's error, which is of first order here.
            loose = band.noise[line.place] / (abs(omega) or 1) ** (1 if signed else 2)
            doubt += FELT * size * max(sizes) * float(loose) ** 0.5
            share = line.moment / fine.total
            yield Resonance(
                sector.l, n, omega, line.strength, share, error, doubt, sector.m, sector.parity
            )
