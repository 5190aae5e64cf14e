"""The figures and the claims of Kreibich, Main and Wunner's paper, computed anew."""

import logging
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from bogolon.errors import InputError
from bogolon.output.files.formats import save
from bogolon.output.plots.style import JOURNAL, letter, save_figure
from bogolon.paper import numerical, variational
from bogolon.paper.calculations import Calculations
from bogolon.paper.claims import judge
from bogolon.paths import PathLike, atomic, require_writable
from bogolon.results.paper import PaperFigure, Reproduction

FIGURES = (
    numerical.energies,
    numerical.ground_frequencies,
    numerical.excited_frequencies,
    numerical.mode_functions,
    numerical.rydberg_series,
    numerical.state,
    numerical.ground_defects,
    numerical.excited_defects,
    variational.trap_frequencies,
    variational.trap_levels,
    variational.monopolar_frequencies,
    variational.monopolar_levels,
    variational.converged_levels,
)

log = logging.getLogger("bogolon")


def reproduce_paper(out: PathLike) -> Reproduction:
    """Write every figure (PDF, PNG) and its data (CSV) into a folder, and judge the claims."""
    folder = Path(out).expanduser()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from None
    require_writable(folder / "figure_01.pdf")
    data = Calculations()
    figures = tuple(_figure(number, data, folder) for number in range(1, len(FIGURES) + 1))
    log.info("testing the claims")
    return Reproduction(str(folder), figures, judge(data))


def _figure(number: int, data: Calculations, folder: Path) -> PaperFigure:
    log.info("figure %d of %d", number, len(FIGURES))
    draw, stem = FIGURES[number - 1], f"figure_{number:02}"
    files = [f"{stem}.pdf", f"{stem}.png"]
    with matplotlib.rc_context(JOURNAL):
        figure = Figure(layout="constrained")
        tables = draw(figure, data)
        letter(figure.axes)
        for name in files:
            save_figure(figure, folder / name, dpi=300)
    for suffix, table in tables.items():
        files.append(f"{stem}_{suffix}".rstrip("_") + ".csv")
        _save_table(table, folder / files[-1])
    return PaperFigure(number, draw.__doc__ or "", tuple(files))


def _save_table(table: Any, path: Path) -> None:
    """A result, or columns by name."""
    if not isinstance(table, dict):
        return save(table, path)
    with atomic(path) as draft:
        rows = np.column_stack(list(table.values()))
        np.savetxt(draft, rows, fmt="%.12g", delimiter=",", header=",".join(table), comments="")
