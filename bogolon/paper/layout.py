"""What the paper's figures share: a journal's sizes and type, and the form of their data."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bogolon.output.plots.style import colour
from bogolon.results.scan import Scan

Data = dict[str, Any]  # of a figure: results, or columns by name, each by a suffix for its file

COLUMN, PAGE = 3.4, 7.0  # widths in a two-column journal, in inches
DASHES = ("-", "--", "-.", (0, (5, 1, 1, 1, 1, 1)), ":")
JOURNAL: Any = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 9.5,
    "axes.titlesize": "medium",
    "axes.linewidth": 0.6,
    "lines.linewidth": 1.1,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.top": True,
    "ytick.right": True,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
}


def panels(figure: Figure, rows: int = 1, columns: int = 1, **sharing: Any) -> list[Axes]:
    figure.set_size_inches(COLUMN if columns == 1 else PAGE, 0.8 + 2.0 * rows)
    axes = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
    if len(axes) > 1:
        for letter, ax in zip("abcd", axes, strict=False):
            ax.set_title(f"({letter})", loc="left")
    return axes


def line(index: int) -> dict[str, Any]:
    """A style that print without colour tells apart too."""
    return {"color": colour(index), "linestyle": DASHES[index]}


def mode_columns(scan: Scan, modes: int) -> dict[str, Any]:
    """a, and the lowest frequencies for l = 0 to 3."""
    columns = {"a": scan.values}
    columns |= {f"omega_l{l}_n{n}": scan.omega[:, l, n] for l in range(4) for n in range(modes)}
    return columns
