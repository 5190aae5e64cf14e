"""What the paper's figures share: their grid of panels, and the form of their data."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bogolon.output.plots.style import COLUMN, PAGE
from bogolon.results.scan import Scan

Data = dict[str, Any]  # of a figure: results, or columns by name, each by a suffix for its file


def panels(figure: Figure, rows: int = 1, columns: int = 1, **sharing: Any) -> list[Axes]:
    figure.set_size_inches(COLUMN if columns == 1 else PAGE, 0.8 + 2.0 * rows)
    return list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)


def mode_columns(scan: Scan, modes: int) -> dict[str, Any]:
    """a, and the lowest frequencies for l = 0 to 3."""
    columns = {"a": scan.values}
    columns |= {f"omega_l{l}_n{n}": scan.omega[:, l, n] for l in range(4) for n in range(modes)}
    return columns
