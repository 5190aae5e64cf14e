"""The one look of all figures: a journal's sizes and type, colours, legends and panel letters."""

import re
from collections.abc import Sequence
from math import ceil
from string import ascii_lowercase
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bogolon.paths import PICTURES, PathLike, atomic, ending

COLUMN, PAGE = 3.4, 7.0  # widths in a two-column journal, in inches
# Okabe and Ito's colours, which readers with a colour deficiency can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DASHES = ("-", "--", "-.", (0, (5, 1, 1, 1, 1, 1)), ":")
GUIDE: dict[str, Any] = {"color": "black", "linestyle": ":", "linewidth": 0.8}
SHARED = "shared"  # marks a key that holds for all panels of a figure
ROW = 56  # characters of a legend, its handles included, that fit above a panel
LEGEND: dict[str, Any] = {
    "frameon": False,
    "fontsize": "small",
    "columnspacing": 1,
    "handlelength": 1.7,
    "handletextpad": 0.4,
}
JOURNAL: Any = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "mathtext.fontset": "stix",
    "font.size": 9.5,
    "axes.titlesize": "medium",
    "axes.linewidth": 0.6,
    "axes.formatter.use_mathtext": True,
    "lines.linewidth": 1.1,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.top": True,
    "ytick.right": True,
    "figure.constrained_layout.wspace": 0.05,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
}


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def line(index: int) -> dict[str, Any]:
    """A style that print without colour tells apart too."""
    return {"color": colour(index), "linestyle": DASHES[index % len(DASHES)]}


def key(ax: Axes, label: str, **style: Any) -> None:
    """An entry of the legend that explains many curves at once."""
    ax.plot([], [], label=label, **style)


def entries(*axes: Axes) -> dict[str, Any]:
    """Each label once, and its first handle."""
    found: dict[str, Any] = {}
    for ax in axes:
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True):
            found.setdefault(label, handle)
    return found


def legend(ax: Axes, **options: Any) -> None:
    if found := entries(ax):
        ax.legend(found.values(), found, **LEGEND | options)
    elif old := ax.get_legend():
        old.remove()


def legend_above(ax: Axes) -> None:
    """Where it hides no data, in as few rows as fit."""
    widths = [printed_length(label) + 7 for label in entries(ax)]

    def width(columns: int) -> int:
        return sum(max(part) for part in np.array_split(widths, columns))

    columns = max((n for n in range(2, len(widths) + 1) if width(n) <= ROW), default=1)
    columns = ceil(len(widths) / ceil(len(widths) / columns)) if widths else 1
    legend(ax, loc="lower center", bbox_to_anchor=(0.5, 1), borderaxespad=0.1, ncols=columns)


def printed_length(text: str) -> int:
    """Roughly, in characters."""
    return len(re.sub(r"[$\\{}^_]", "", re.sub(r"\\[a-z]{2,}", "x", text)))


def letter(axes: Sequence[Axes]) -> None:
    """(a), (b), … at the top of each label of y, where no title or legend is."""
    for name, ax in zip(ascii_lowercase, axes if len(axes) > 1 else (), strict=False):
        where: Any = (ax.yaxis.label, "axes fraction") if ax.get_ylabel() else "axes fraction"
        ax.annotate(f"({name})", (0, 1), (0, 5), where, "offset points", annotation_clip=False)


def extent(r: Any, values: Any, fraction: float) -> float:
    """The radius beyond which a function stays below this fraction of its peak."""
    size = np.abs(values)
    return float(r[size >= fraction * size.max()][-1])


def save_figure(figure: Figure, path: PathLike, dpi: int = 200) -> None:
    with atomic(path) as draft:
        figure.savefig(draft, format=ending(path, PICTURES)[1:], dpi=dpi)
