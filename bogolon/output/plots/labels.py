"""The labels of axes, and the factors that put values into the user's units."""

import re
from collections.abc import Sequence
from math import floor, log10
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FixedLocator, LogLocator, MaxNLocator, NullFormatter, NullLocator
from numpy.typing import ArrayLike

from bogolon.mixture import Mixture
from bogolon.model import Model
from bogolon.problems.sectors import Sector
from bogolon.units.scales import IN_UNITS, SOLAR_MASS, Units, kinds_of, units_of

# Of each parameter: dimensionless, and with a unit.
SYMBOLS = {
    "a": ("$a$", "$a_s$"),
    "a_dd": (r"$a_\mathrm{dd}$",) * 2,
    "dipole_angle": (r"dipole angle $\theta$ (rad)",) * 2,
    "trap": (r"$\gamma$", r"$\omega_\mathrm{trap}/2\pi$"),
    "aspect": (r"aspect ratio $\gamma_z/\gamma_x$", r"aspect ratio $\omega_z/\omega_x$"),
}
TYPESET = {"⁻¹": "$^{-1}$", "⁻²": "$^{-2}$", "⁻³": "$^{-3}$", "³": "$^3$", "²": "$^2$"}
TYPESET |= {"bohr": "$a_0$", "Msun": r"$M_\odot$", "h·Hz": r"$h\,$Hz", "1/s": "s$^{-1}$"}


class Shown(NamedTuple):
    label: str
    quantity: str
    unit: str
    size: float  # of the axis's unit, in SI units


# A second result on the same axis must take the unit of the first.
_shown: WeakKeyDictionary[Axis, Shown] = WeakKeyDictionary()


def typeset(unit: str) -> str:
    for plain, maths in TYPESET.items():
        unit = unit.replace(plain, maths)
    return unit


def plain(text: str) -> str:
    """Text that may come from a file, kept out of mathtext."""
    return text.replace("$", r"\$")


def numeral(value: ArrayLike, digits: int = 4) -> str:
    """One number, or one for each axis, in mathtext."""
    words = [f"{x + 0.0:.{digits}g}" for x in np.ravel(value)]
    words = [re.sub(r"e\+?(-?)0*(\d+)", r"{\\times}10^{\1\2}", word) for word in words]
    text = ",".join(re.sub(r"^(-?)1\{\\times\}", r"\1", word) for word in words)
    text = text.replace("-", "{-}")
    return f"$({text})$" if np.ndim(value) else f"${text}$"


def in_unit(model: Model, quantity: str, value: Any, digits: int = 4) -> str:
    if (units := units_of(model)) is None or not np.any(value):
        return numeral(value, digits)
    shown, unit = units.to_display(quantity, np.asarray(value))
    return f"{numeral(shown, digits)} {typeset(unit)}"


def scale(axis: Axis, model: Model, quantity: str, *symbols: str, of: ArrayLike = ()) -> float:
    """Label an axis, and return the factor from dimensionless values to the axis's unit.

    The second symbol, if any, is that of a physical model. `of` are the values to be drawn.
    """
    if (units := units_of(model)) is None:
        axis.set_label_text(symbols[0])
        return 1.0
    si = units.to_si(quantity, 1.0)
    return _with_unit(axis, symbols[-1], quantity, si, *units.to_display(quantity, 1.0), of)


def _with_unit(
    axis: Axis, symbol: str, quantity: str, si: float, factor: float, unit: str, of: ArrayLike
) -> float:
    before = _shown.get(axis)
    if before and before[:2] == (axis.get_label_text(), quantity):
        return si / before.size
    sizes = np.abs(np.asarray(of, float))
    largest = factor * sizes[np.isfinite(sizes)].max(initial=0)
    power = floor(log10(largest)) if largest and not 1e-3 <= largest < 1e5 else 0
    unit = f"{f'$10^{{{power}}}$ ' * bool(power)}{typeset(unit)}".strip()
    axis.set_label_text(f"{symbol} ({unit})" if unit else symbol)
    _shown[axis] = Shown(axis.get_label_text(), quantity, unit, si / factor * 10.0**power)
    return factor / 10.0**power


def reading(axis: Axis, x: float) -> str:
    """A place on an axis, with its unit."""
    shown = _shown.get(axis)
    unit = shown.unit if shown and shown.label == axis.get_label_text() else ""
    return f"{numeral(x)}{' ×' * unit.startswith('$10')} {unit}".strip()


def frequency(axis: Axis, model: Model, of: ArrayLike = ()) -> float:
    return scale(axis, model, "frequency", r"$\omega$", r"$\omega/2\pi$", of=of)


def density_kind(model: Model) -> str:
    """Astronomers count mass, and others particles."""
    units = units_of(model)
    return "peak_mass_density" if units and units.astronomical else "peak_number_density"


def density(axis: Axis, model: Model, of: ArrayLike, which: str = "") -> float:
    symbols = rf"{which}$\left|\psi\right|^2$", f"{which}density"
    return scale(axis, model, density_kind(model), *symbols, of=of)


def amplitude(axis: Axis, model: Model, symbol: str, of: ArrayLike) -> float:
    """Of ψ, u and v, which stay normalised in the unit of length that plots use."""
    if (units := units_of(model)) is None:
        axis.set_label_text(symbol)
        return 1.0
    length, unit = units.to_display("radius", 1.0)
    power, written = -model.dimensions / 2, ("-1/2", "-1", "-3/2")[model.dimensions - 1]
    si, factor = units.length**power, length**power
    return _with_unit(axis, symbol, "amplitude", si, factor, f"{unit}$^{{{written}}}$", of)


def multipole(axis: Axis, model: Model, L: int, M: int, of: ArrayLike) -> float:
    symbol = rf"Re $\langle r^{{{L}}}\, Y_{{{L},{M}}} \rangle$"
    if (units := units_of(model)) is None or not L:
        axis.set_label_text(symbol)
        return 1.0
    length, unit = units.to_display("radius", 1.0)
    unit += f"$^{{{L}}}$" * (L > 1)
    return _with_unit(axis, symbol, symbol, units.length**L, length**L, unit, of)


def symbol(model: Model, name: str) -> str:
    """Of a parameter."""
    if isinstance(model, Mixture) and name in kinds_of(model):
        return f"$a_{{{name[1:] or model.vary[1:]}}}$"
    found = SYMBOLS[name][units_of(model) is not None] if name in SYMBOLS else plain(name)
    return found.replace("_z/", "_y/") if model.dimensions == 2 else found


def amount(units: Units) -> tuple[str, float, str]:
    """The symbol of a condensate's size, the factor from particles to it, and its unit."""
    return ("$M$", units.mass / SOLAR_MASS, "Msun") if units.astronomical else ("$N$", 1.0, "")


def parameter(axis: Axis, model: Model, name: str, of: ArrayLike) -> float:
    """`scale` for whatever a scan or a schedule varies."""
    if name == "atoms" and (units := units_of(model)):
        letter, factor, unit = amount(units)
        words = f"{'mass' if unit else 'atoms'} {letter}"
        return _with_unit(axis, words, words, factor, factor, unit, of)
    if (units := units_of(model)) and (own := units.constant(name)).unit and name not in IN_UNITS:
        si = units.size_of(own.dimension)
        return _with_unit(axis, plain(name), name, si, si / own.size, plain(own.unit), of)
    if kind := kinds_of(model).get(name):
        return scale(axis, model, kind, symbol(model, name), of=of)
    axis.set_label_text(symbol(model, name))
    return 1.0


def signs(parity: str | None) -> str:
    return "".join(f"{{{sign}}}" for sign in parity or "").replace(".", r"\cdot")


def paired(sectors: Sequence[Sector]) -> bool:
    """Whether they alternate between even and odd in the last of several axes."""
    return bool(re.fullmatch(r".+-", str(sectors[-1].key)))


def abscissa(ax: Axes, model: Model, name: str, values: ArrayLike, ratio: float = np.inf) -> float:
    """`parameter` for x: logarithmic if the values are spaced geometrically or span this ratio."""
    x = np.unique(values)
    if len(x) < 2 or np.sign(x[0]) * np.sign(x[-1]) <= 0:
        return parameter(ax.xaxis, model, name, x)
    steps = abs(np.diff(np.log(abs(x))))
    geometric = len(x) > 2 and np.ptp(steps) < 1e-6 * steps[0] ** 2  # even steps differ by steps²
    if not (geometric or steps.sum() > np.log(ratio)):
        return parameter(ax.xaxis, model, name, x)
    decades = steps.sum() / np.log(10)
    unit = parameter(ax.xaxis, model, name, x if decades < 1 else ())  # else ticks bear the power
    x = unit * x
    if x[0] < 0:
        ax.set_xscale(
            "function", functions=(lambda x: -np.log(abs(x) + 1e-300), lambda y: -np.exp(-y))
        )
    else:
        ax.set_xscale("log")
    if decades < 1:
        ax.xaxis.set(major_locator=MaxNLocator(4), minor_locator=NullLocator())
    else:
        marks = LogLocator(subs=(1, 3) if decades < 3.5 else (1,)).tick_values(
            *sorted(abs(x[[0, -1]]))
        )
        ax.xaxis.set_major_locator(FixedLocator(np.sign(x[0]) * np.asarray(marks)))
    ax.xaxis.set(major_formatter=lambda x, _: numeral(x), minor_formatter=NullFormatter())
    return unit


def sector_name(sector: Sector) -> str:
    if sector.l is not None:
        return f"$l = {sector.l}$"
    if sector.m is not None:
        parity = signs((sector.parity or "").strip("."))
        return f"$m = {sector.m}{f'^{parity}' * bool(parity)}$"
    if not (parity := sector.parity or "").strip("."):
        return "no parity"
    return {"+": "even", "-": "odd"}.get(parity, f"${signs(parity)}$")
