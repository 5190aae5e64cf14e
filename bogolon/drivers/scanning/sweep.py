"""One pass along one branch: take what is saved, compute the rest, and report progress."""

import logging
from contextlib import closing

import numpy as np

from bogolon import progress
from bogolon.drivers.scanning import nodes, runs
from bogolon.drivers.scanning.checkpoint import Checkpoint
from bogolon.drivers.scanning.interpolation import SPARE
from bogolon.drivers.scanning.runs import Run
from bogolon.drivers.scanning.workers import Indices, Task, Workers
from bogolon.problems.line import Line, Values
from bogolon.results.rows import BRANCHES, GAPS, PARITY_LABELS, STATUSES, Batch, row_type

log = logging.getLogger("bogolon")


def solve(line: Line, values: Values, workers: Workers, checkpoint: Checkpoint | None) -> Batch:
    """The points at `values`. Unless their order matters, they are solved towards the fold."""
    table = np.zeros(len(values), row_type(line))
    notes = np.empty(len(values), object)
    done = np.zeros(len(values), bool)

    def keep(indices: Indices, batch: Batch) -> None:
        whole = f"V{table.itemsize}"  # rows move far quicker as one piece than field by field
        table.view(whole)[indices], notes[indices] = batch[0].view(whole), batch[1]
        done[indices] = True

    if line.hysteretic(values):  # a checkpoint may hold another way's points
        why = "each state of this scan slides from the one before, so it is one run"
        if (workers.jobs or 1) > 1 or workers.executor:
            log.warning("%s, and more than one worker gains nothing", why)
        if checkpoint is not None:
            log.warning("%s, and starts again if it is cut short", why)
        checkpoint = None
    if checkpoint is not None:
        ascending = np.argsort(values)
        for batch in checkpoint:
            keep(*_wanted(batch, line, values, ascending))
        if done.any():
            log.info("resuming with %d of %d points from %s", sum(done), len(done), checkpoint.path)

    def add(indices: Indices, batch: Batch, saved: bool = False) -> None:
        if len(new := np.flatnonzero(~done[indices])) < len(indices):
            indices, batch = indices[new], (batch[0][new], [batch[1][i] for i in new])
        if saved and checkpoint is not None and len(new):
            checkpoint.add(batch)
        keep(indices, batch)
        report()

    def report() -> None:
        stage = "" if line.critical else f"{line.settings.branch} branch, "
        count = int(np.count_nonzero(done))
        progress.report(f"{stage}{count} of {len(done)} points", count, len(done))

    def compute(tasks: list[Task]) -> None:
        # A run that was cut short is solved whole again, for the sake of the same digits.
        with closing(workers.solve([x for x in tasks if not done[x[0]].all()])) as results:
            for indices, batch in results:
                add(indices, batch, saved=True)

    def rest(places: Indices, stretch: Run) -> Indices:
        """Solves the nodes of a stretch and interpolates. Returns the places that this leaves."""
        plan, left = (
            nodes.Plan(stretch, lambda at: (table[places[at]], notes[places[at]].tolist())),
            np.ones(len(places), bool),
        )
        for at, batch in plan.steps():
            left[at] = False
            if batch is None:
                compute(
                    _tasks(places[at], stretch._replace(values=stretch.values[at], spare=SPARE))
                )
            else:
                add(places[at], batch)
        return places[left]

    report()
    order, tasks = line.towards_fold(values), []
    for stretch in runs.stretches(line, values[order]):
        places, order = np.split(order, [len(stretch.values)])
        places = rest(places, stretch) if nodes.interpolates(stretch) else places
        tasks += _tasks(places, stretch._replace(values=values[places]))
    compute(tasks)
    found = notes.tolist()
    for note in found:
        note.pop(GAPS, None)
    return table, found


def _tasks(places: Indices, stretch: Run) -> list[Task]:
    cuts = np.array_split(np.arange(len(places)), runs.count(stretch)) if len(places) else []
    return [(places[at], stretch._replace(values=stretch.values[at])) for at in cuts]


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


def report_false_growth(line: Line, table: np.ndarray) -> None:
    """A ground state is a minimum of the energy within its own symmetry, but N Gaussians can
    still grow there. A sphere in a harmonic trap has no true growth in any sector."""
    if not line.settings.gaussians:
        return
    ground = table[table["branch"] == BRANCHES.index("ground")]
    false = ground["fastest_growth"] > 0
    if not (line.model.symmetry == "spherical" and line.model.harmonic):
        own = line.sectors[0]
        label = np.array([own.l, own.m, PARITY_LABELS.index(own.parity)], float)
        false &= np.isclose(ground["fastest_sector"], label, equal_nan=True).all(axis=1)
        false |= (ground["growth"][:, 0] > 0).any(axis=1)
    if false.any():
        log.warning(
            "at %d of %d points a mode of the ground state grows only because there are too few "
            "Gaussians: try another --gaussians, or leave it out to converge",
            *(false.sum(), len(table)),
        )
