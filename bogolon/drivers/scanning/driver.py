"""`scan` and `stability_diagram`: spectra, or critical points, along a line of models."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bogolon import progress
from bogolon.drivers import methods
from bogolon.drivers.scanning import fold, messages, runs, sweep
from bogolon.drivers.scanning.checkpoint import Checkpoint, resumable
from bogolon.drivers.scanning.workers import Workers
from bogolon.errors import InputError
from bogolon.mixture import LENGTHS, Mixture
from bogolon.model import Model, require_model
from bogolon.output.files.formats import save
from bogolon.paths import PathLike
from bogolon.problems.line import Line, Values, require_parameter
from bogolon.problems.settings import with_broken
from bogolon.results.diagram import StabilityDiagram, unpacked
from bogolon.results.rows import distinct, point_of
from bogolon.results.scan import Scan
from bogolon.units.scales import units_of
from bogolon.validation import known_keywords

Range = Mapping[str, ArrayLike] | tuple[str, ArrayLike]


@known_keywords
def scan(
    model: Model,
    *,
    a: ArrayLike | None = None,
    trap: ArrayLike | None = None,
    a_dd: ArrayLike | None = None,
    aspect: ArrayLike | None = None,
    atoms: ArrayLike | None = None,
    total_mass: ArrayLike | None = None,
    range: Range | None = None,
    round_fold: bool = False,
    jobs: int | None = None,
    executor: Executor | None = None,
    out: PathLike | None = None,
    broken: Sequence[str] = (),
    branch: str = "ground",
    nodes: int = 0,
    l_max: int | None = None,
    m_max: int | None = None,
    modes: int = 4,
    method: str = "auto",
    gaussians: int | None = None,
    ansatz: str = "harmonic",
    jacobian: str = "exact",
    precision: str = "auto",
    scheme: str = "high-order",
    tol: float = 1e-7,
) -> Scan:
    """The spectrum at each value of one parameter, which replaces the model's own.

    A point that has no state, or misses the tolerance, is marked and the rest are kept. With a
    physical model the values may carry units. The keywords from `broken` on are `spectrum`'s.

    Args:
        a: Scattering lengths.
        trap: Trap strengths along x. A trap of several numbers keeps its shape.
        a_dd: Dipolar lengths.
        aspect: Ratios γz/γx, at fixed γx and γy.
        atoms: Particle numbers of a physical model.
        total_mass: The same, as masses.
        range: Any constant or other parameter and its values, as in {"V0": [0, 10, 20]}.
        round_fold: Whether to add the other branch at the same values.
        jobs: The number of processes, or of tasks kept in `executor`.
        executor: Where to compute, such as dask's `client.get_executor()`.
        out: A file to save the result to. The same call then resumes a scan that was cut short.
    """
    line, values = _line(locals(), "a", "trap", "a_dd", "aspect", "atoms", "total_mass")
    if isinstance(line.model, Mixture) and line.parameter in LENGTHS:
        with suppress(InputError):  # quantum fluctuations follow a1 and a2, as the solver's do not
            line = replace(line, model=line.model.changed(vary=line.parameter))
    if round_fold and line.model.broken:
        raise InputError("--break descends to a minimum, and the excited state is none: drop one")
    workers = Workers(jobs, executor)
    with resumable(out, line) as checkpoint, progress.shown("scan"):
        result = _follow(line, values, round_fold, workers, checkpoint)
        if out is not None:
            save(result, out)
    return result


@known_keywords
def stability_diagram(
    model: Model,
    *,
    a_dd: ArrayLike | None = None,
    aspect: ArrayLike | None = None,
    range: Range | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    out: PathLike | None = None,
    method: str = "auto",
    gaussians: int | None = None,
    ansatz: str = "harmonic",
    precision: str = "auto",
    tol: float = 1e-7,
) -> StabilityDiagram:
    """The `critical` point at each of the values `a_dd`, `aspect` or `range`, by continuation.

    `model.a` is ignored. The keywords are those of `scan`.
    """
    line, values = _line(locals(), "a_dd", "aspect")
    if (units := units_of(model)) and units.fluctuations:
        raise InputError(
            "--quantum-fluctuations changes with a, so each critical point is a search of its "
            "own: run `critical` for one value at a time"
        )
    if line.parameter in (getattr(model, "vary", "a"), "atoms"):
        raise InputError(f"`critical` finds a at a given size, so it cannot vary {line.parameter}")
    named = ("fd" if line.settings.method == "auto" else line.settings.method,)
    settings = next(methods.serving(line.fullest(values), line.settings, named))[0]
    start = line.model if model.mixed else replace(line.model, a=0.0)  # a12 has two sides
    line = Line(start, line.parameter, settings, critical=True)
    workers = Workers(jobs, executor)
    with resumable(out, line) as checkpoint, progress.shown("stability diagram"):
        batch = sweep.solve(line, values, workers, checkpoint)
        messages.explain(line, batch)
        messages.report_missing(line, batch)
        points = tuple(unpacked(point_of(line, *point)) for point in zip(*batch, strict=True))
        result = StabilityDiagram(line.at(values[0].item()), settings, line.parameter, points)
        if out is not None:
            save(result, out)
    return result


def _line(arguments: Mapping[str, Any], *parameters: str) -> tuple[Line, Values]:
    require_model(model := arguments["model"])
    given = [(name, arguments[name]) for name in parameters if arguments[name] is not None]
    if isinstance(pair := arguments["range"], Mapping):
        given += pair.items()
    elif isinstance(pair, tuple | list) and len(pair) == 2:
        given.append((pair[0], pair[1]))
    elif pair is not None:
        given = []
    if len(given) != 1:
        names = ", ".join(f"{name}=[...]" for name in parameters)
        raise InputError(
            f"give the values of exactly one parameter: {names}, or range={{'NAME': [...]}}"
        )
    name, values = str(given[0][0]), given[0][1]  # a SymPy symbol gives its name
    if pair is not None:
        require_parameter(model, name)
    model = with_broken(model, arguments.get("broken", ()))
    line = Line.through(model, "atoms" if name == "total_mass" else name, arguments)
    values = runs.checked(line, name, values)
    return runs.alike(line, values), values


def _follow(
    line: Line, values: Values, round_fold: bool, workers: Workers, checkpoint: Checkpoint | None
) -> Scan:
    table, notes = sweep.solve(line, values, workers, checkpoint)
    critical = fold.locate(line, table) if round_fold or fold.collapsed(line, table).any() else None
    if round_fold:
        other, back = fold.way_back(line, table)
        if len(back):
            rows, more = sweep.solve(other, back, workers, checkpoint)
            table, notes = np.concatenate([table, rows]), notes + more
    if units_of(line.model):
        if not line.model.mixed:
            messages.collapse_in_units(line, (table, notes), critical)
        messages.warn_beyond_theory(line, table)
    messages.explain(line, (table, notes))
    messages.report_missing(line, (table, notes))
    sweep.report_false_growth(line, table)
    messages.report_jumps(line, (table, notes))
    settings = line.settings
    if settings.method == "auto":
        shared = distinct(notes)[0]
        used = {note.setdefault("method", "variational") for note in shared}  # as format 1 had it
        if len(used) == 1:
            settings = replace(settings, method=used.pop())
            for note in (x for x in shared if "message" in x):  # a file's `Missing` has no info
                del note["method"]
    return Scan(line.at(values[0].item()), settings, line.parameter, table, notes, critical)
