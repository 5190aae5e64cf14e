"""The lines that a probe excites."""

import re

import numpy as np
from matplotlib.axes import Axes

from bogolon.errors import InputError
from bogolon.output.plots import labels
from bogolon.output.plots.style import COLOURS, GUIDE, colour, key, legend_above
from bogolon.output.tables.headings import printable
from bogolon.results.stationary import Spectrum
from bogolon.units.scales import units_of
from bogolon.units.words import squared_unit

NAMED = 0.1  # of the sum rule: a line with so much gets its n
FEW = 4  # and among so few, each does


def response(ax: Axes, result: Spectrum) -> None:
    """A stick for the strength of each mode. With F = cos(qx), the dynamic structure factor."""
    if not (rule := result.sum_rule):
        raise InputError("this spectrum has no response: compute it with probe=… (--probe)")
    lines, units = result.response or (), units_of(result.model)
    omega, strength = np.reshape([(x.omega, x.strength) for x in lines], (-1, 2)).T
    edge = [result.emission_threshold] if rule.continuum and result.emission_threshold else []
    hertz = labels.frequency(ax.xaxis, result.model, omega)
    size, unit = squared_unit(units, rule.dimension) if units else (1.0, "")
    top = size * strength[np.isfinite(strength)].max(initial=0) or 1.0
    x, y = hertz * omega, np.minimum(size * strength, 2 * top)  # a translation's is infinite
    names = [re.sub(r"\b([lm] = -?\d+)", r"$\1$", str(line.sector)) for line in lines]
    if len({*names}) > len(COLOURS):
        names = ["all sectors"] * len(names)
    key(ax, f"$F$ = {labels.plain(printable(rule.probe)[:48])}", linestyle="")
    for index, name in enumerate(sorted({*names}, key=lambda name: (len(name), name))):
        own = np.equal(names, name)
        ax.vlines(x[own], 0, y[own], colour(index), linewidth=1)
        ax.plot(x[own], y[own], "osD^v<>"[index], color=colour(index), markersize=3, label=name)
    for line, *place in zip(lines, x, np.minimum(y, top), strict=True):
        if abs(line.share) > NAMED or len(lines) <= FEW:
            words = f"$n={line.n}$" if line.omega else "free translation"
            ax.annotate(words, tuple(place), (3, 3), textcoords="offset points", fontsize="small")
    for threshold in edge:
        ax.axvline(hertz * threshold, label=f"continuum, with {rule.continuum:.1%}", **GUIDE)
    ends = np.array([0, *omega, *edge]) * hertz
    margin = np.ptp(ends) or 1.0
    ax.set_xlim(
        ends.min() - 0.03 * margin * (0 in omega or ends.min() < 0), ends.max() + 0.2 * margin
    )
    ax.set_ylim(0, 1.15 * top)
    unit = re.sub(r"\^(\S+)", r"$^{\1}$", unit)
    ax.set_ylabel("strength" + f" ({unit})" * bool(unit))
    legend_above(ax)
