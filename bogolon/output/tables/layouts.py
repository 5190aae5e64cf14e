"""Which layout shows which result."""

from collections.abc import Callable
from typing import Any

from bogolon.output.tables import checks, curves, stationary, trajectory
from bogolon.output.tables.render import Block, as_html, as_text
from bogolon.results.accuracy import Accuracy
from bogolon.results.comparison import Comparison
from bogolon.results.defects import QuantumDefects
from bogolon.results.diagram import StabilityDiagram
from bogolon.results.lines import Lines
from bogolon.results.paper import Reproduction
from bogolon.results.scan import Scan
from bogolon.results.stationary import Critical, Spectrum
from bogolon.results.trajectory import Trajectory
from bogolon.results.verification import Verification

LAYOUTS: dict[type, Callable[[Any], list[Block]]] = {
    Spectrum: stationary.spectrum,
    Critical: stationary.critical,
    Comparison: stationary.comparison,
    QuantumDefects: stationary.defects,
    Scan: curves.scan,
    StabilityDiagram: curves.diagram,
    Trajectory: trajectory.trajectory,
    Lines: trajectory.lines,
    Accuracy: checks.accuracy,
    Verification: checks.verification,
    Reproduction: checks.reproduction,
}


def show(result: Any, style: str) -> str:
    layout = next(LAYOUTS[kind] for kind in type(result).__mro__ if kind in LAYOUTS)
    return (as_html if style == "html" else as_text)(layout(result))
