"""The entry points of the converged method."""

from collections.abc import Iterator

from bogolon.problems.line import Line, Values
from bogolon.results.rows import Batch
from bogolon.variational.converged.continuation import Continuation
from bogolon.variational.converged.refinement import critical, spectrum
from bogolon.variational.terms import TERMS

__all__ = ["TERMS", "critical", "follow", "spectrum"]


def follow(line: Line, values: Values) -> Iterator[Batch]:
    return Continuation(line.model, line.parameter, line.settings).follow(values)
