"""How strongly a probe F excites each mode of a band: |∫ F ψ (u + v)|², and its error."""

from collections.abc import Callable, Iterator
from math import inf
from typing import Any, NamedTuple

import numpy as np

from bogolon.errors import InputError
from bogolon.fd.general import report
from bogolon.fd.general.basis import Orders, unsigned
from bogolon.fd.general.refinement import SAFETY, Comparison, Level
from bogolon.fd.general.signed import Signed
from bogolon.fd.general.sources import Source
from bogolon.results.stationary import Resonance

FAINT = 1e-6  # of the sum rule, or of all the strength: less is nothing
STRONG = 0.03  # of the largest amplitude: the change of a weaker one says little of the others
FELT = 0.15  # of the error that an iteration leaves in a mode: the rest is too fine for F to see


class Line(NamedTuple):
    """A mode in one basis, or several that are degenerate."""

    ns: range
    place: int  # of the first, in its band
    omega: complex
    strength: float
    moment: float  # ω strength, which stays finite at ω = 0


def served(level: Level, key: Orders) -> list[Orders]:
    """The sectors of a band: about a vortex, m and -m."""
    return [key, (-key[0], *key[1:])] if level.state.equation.model.charge and key[0] else [key]


def lines(level: Level, source: Source, orders: Orders) -> list[Line]:
    """In the order of n. A strength is summed over the m that have one label."""
    key, found = unsigned(orders), []
    band, share = level.bands[key], 1 / len(served(level, key))
    for n, (place, omega, kind, _, parts) in enumerate(report.ordered(level.state, orders, band)):
        u, v = (c.ravel() for _, c in parts)
        amplitudes: Any = sum(source.overlaps(key, basis) @ c.ravel() for basis, c in parts)
        square = share * amplitudes @ amplitudes
        norm = (u - v) @ (u + v) if parts[0][0] is parts[1][0] else u @ u - v @ v
        if kind == "gauge":
            strength = moment = 0.0
        elif kind in report.EXACT and not isinstance(band, Signed):  # u = v = f, where f·g = 1
            strength, moment = inf, square / 4
        elif kind in report.EXACT and not band.norms[place]:
            if abs(square) > FAINT * np.sum(source.overlaps(key, band.basis) ** 2):
                raise InputError(
                    f"the probe excites the free {kind} of this state with a node, whose part of "
                    "the sum rule cannot be found: add a trap that prevents it"
                )
            strength = moment = 0.0
        else:  # the residue at ω. Without a vortex, a growing pair stands for its mirror image too
            twice = kind == "oscillatory-unstable" and not level.state.equation.model.charge
            strength, moment = abs(square / norm), omega * square / norm * (1 + twice)
        found.append(Line(range(n, n + 1), place, omega, float(strength), float(np.real(moment))))
    return found


def merged(each: list[Line], error: Callable[[Line], float]) -> list[Line]:
    """Modes that these errors cannot tell apart, as the one combination that has their strength."""
    found = each[:1]
    for before, line in zip(each, each[1:], strict=False):
        near = abs(line.omega - before.omega) <= error(line) + error(before)
        if near and line.omega and before.omega:
            first = found.pop()
            sums = first.strength + line.strength, first.moment + line.moment
            line = Line(range(first.ns.start, line.ns.stop), first.place, first.omega, *sums)
        found.append(line)
    return found


def resonances(
    levels: Comparison, fine: Source, coarse: Source, orders: Orders, blur: float
) -> Iterator[Resonance]:
    """Those of the finer level. `blur` is a relative error that both sources share."""
    key, sector = unsigned(orders), levels.fine.sector(orders)
    errors, band = levels.mode_errors(key), levels.fine.bands[key]
    own, others = lines(levels.fine, fine, orders), lines(levels.coarse, coarse, orders)
    if any(line.omega.imag for line in own):
        raise InputError(
            f"the probe excites the modes of {sector}, and one of those grows: an unstable "
            "state has no steady response. Leave the probe out to see that mode"
        )
    own = merged(own, lambda line: errors[line.place])
    before = [sum(x.strength for x in others[line.ns.start : line.ns.stop]) for line in own]
    changes = [abs(x.strength - y) if x.omega else 0.0 for x, y in zip(own, before, strict=True)]
    # One may agree by chance, so each takes a share of the others' change. The amplitudes, whose
    # squares they are, err alike.
    sizes = [x.strength**0.5 if x.omega else 0.0 for x in own]
    pairs = zip(changes, sizes, strict=True)
    shared = max((x / size for x, size in pairs if size > STRONG * max(sizes)), default=0) / 2
    for line, change, size in zip(own, changes, sizes, strict=True):
        omega, error, doubt = line.omega.real, 0.0, 0.0
        if omega:
            # Both levels may have the same error from their iteration, here in first order.
            power = 1 if isinstance(band, Signed) else 2  # its noise is that of ω, or of ω²
            loose = (band.noise[line.place] / abs(omega) ** power) ** 0.5
            error = float(errors[line.place])
            doubt = SAFETY * change + size * (shared + FELT * max(sizes) * float(loose))
            doubt += line.strength * (blur + error / abs(omega))
        numbers = omega, line.strength, line.moment / fine.total, error, doubt
        yield Resonance(sector.l, line.ns.start, *numbers, sector.m, sector.parity)
