"""One pass along one branch: take what is saved, compute the rest, and report progress."""

import logging
from contextlib import closing
from time import monotonic
from typing import Any

import numpy as np

from bogolon.drivers.scanning.checkpoint import Checkpoint
from bogolon.drivers.scanning.workers import Indices, Workers
from bogolon.problems.line import Line, Values
from bogolon.results.scan import BRANCHES, STATUSES, Batch, row_type

log = logging.getLogger("bogolon")
FIRST_REPORT, LONGEST_SILENCE = 1.0, 30.0  # seconds


def solve(line: Line, values: Values, workers: Workers, checkpoint: Checkpoint | None) -> Batch:
    """The points at `values`. They are always solved towards the fold, whatever their order."""
    table = np.zeros(len(values), row_type(line))
    notes: list[Any] = [None] * len(values)
    done = np.zeros(len(values), bool)

    def keep(indices: Indices, batch: Batch) -> None:
        table[indices], done[indices] = batch[0], True
        for index, note in zip(indices.tolist(), batch[1], strict=True):
            notes[index] = note

    if checkpoint is not None:
        ascending = np.argsort(values)
        for batch in checkpoint:
            keep(*_wanted(batch, line, values, ascending))
        if done.any():
            log.info("resuming with %d of %d points from %s", sum(done), len(done), checkpoint.path)
    order = line.towards_fold(values)
    todo = order[~done[order]]
    progress = _Progress(line.settings.branch, len(values), len(todo))
    with closing(workers.solve(line, values, todo)) as results:
        for indices, batch in results:
            if checkpoint is not None:
                checkpoint.add(batch)
            keep(indices, batch)
            progress.advance(len(indices))
    return table, notes


def _wanted(batch: Batch, line: Line, values: Values, ascending: Indices) -> tuple[Indices, Batch]:
    """The saved points that belong to this pass. One that did not converge is tried again."""
    rows, notes = batch
    indices = ascending[np.searchsorted(values, rows["value"], sorter=ascending) % len(values)]
    wanted = np.flatnonzero(
        (values[indices] == rows["value"])
        & (rows["branch"] == BRANCHES.index(line.settings.branch))
        & (rows["status"] != STATUSES.index("not-converged"))
    )
    return indices[wanted], (rows[wanted], [notes[index] for index in wanted])


class _Progress:
    """Silent for a short scan, and ever less talkative for a long one."""

    def __init__(self, branch: str, total: int, todo: int) -> None:
        self.branch, self.total, self.todo, self.left = branch, total, todo, todo
        self.start, self.due = monotonic(), FIRST_REPORT

    def advance(self, count: int) -> None:
        self.left -= count
        spent = monotonic() - self.start
        if self.left and spent >= self.due:
            self.due = spent + min(spent, LONGEST_SILENCE)
            log.info(
                "%s branch: %d of %d points, about %.0f s left",
                self.branch,
                self.total - self.left,
                self.total,
                max(1, spent * self.left / (self.todo - self.left)),
            )
