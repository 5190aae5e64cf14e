"""What all panels share: a colour for each l, and axes in the model's units."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from bogolon.units.scales import units_of
from bogolon.validation import integer

# Okabe and Ito's colours, which readers with a colour deficiency can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")

# The label of each quantity: dimensionless, and with a unit.
LABELS = {
    "scattering_length": ("$a$", "$a_s$"),
    "trap_frequency": (r"$\gamma_r$", "trap frequency"),
    "frequency": (r"$\omega$", r"$\omega/2\pi$"),
    "chemical_potential": (r"$E$, $\mu$",) * 2,
    "radius": ("$r$",) * 2,
    "rms_radius": (r"$r_\mathrm{rms}$",) * 2,
    "time": ("$t$",) * 2,
    "mean_square_radius": (r"$\langle r^2 \rangle$",) * 2,
}
ABOVE = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "ncols": 4, "columnspacing": 1}


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def scale(set_label: Callable[[str], Any], model: object, quantity: str) -> float:
    """Label an axis, and return the factor from dimensionless values to the axis's unit."""
    if (units := units_of(model)) is None:
        set_label(LABELS[quantity][0])
        return 1.0
    factor, unit = units.to_display(quantity, 1.0)
    set_label(f"{LABELS[quantity][1]} ({unit})")
    return factor


def legend(ax: Axes, **options: Any) -> None:
    """Each label once."""
    handles, labels = ax.get_legend_handles_labels()
    first = dict(zip(labels[::-1], handles[::-1], strict=True))
    order = list(dict.fromkeys(labels))
    options = {"frameon": False, "fontsize": "small", **options}
    ax.legend([first[label] for label in order], order, **options)


def angular_momenta(l: int | None, l_max: int) -> range:
    """All of them, or the one asked for."""
    return range(l_max + 1) if l is None else range(integer("l", l, 0, l_max), l + 1)


def extent(r: Any, values: Any, fraction: float) -> float:
    """The radius beyond which a function stays below this fraction of its peak."""
    size = np.abs(values)
    return float(r[size >= fraction * size.max()][-1])
