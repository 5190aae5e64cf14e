"""The points of a scan between solved ones, by one polynomial, whose error counts in theirs."""

from typing import Any

import numpy as np
from numpy.lib.recfunctions import structured_to_unstructured, unstructured_to_structured
from numpy.typing import NDArray

from bogolon.model import Model
from bogolon.polynomial import Array, Polynomial
from bogolon.problems.line import Line, Values
from bogolon.results.rows import GAPS, STATUSES, Batch
from bogolon.results.stationary import OBSERVABLES, ComponentState

SPARE = 8  # nodes are solved to the tolerance over this, as a polynomial magnifies their errors
LOOSE = 30  # times the tolerance, for what converges as ψ does, and not as its energy
NOISE = 100  # times its error at the nodes: what the polynomial's estimate makes of a density's
STEEPEST = 3.0  # the ratio of a gap at neighbouring nodes; beside a hidden zero it is about 9
LABELS = ("kind", "branch", "status", "fastest_sector", "stability_anomalous")  # not numbers
REACH, SAMPLES = 4.0, 256  # of a stated potential: so many rms sizes out, so many points on a line


class Numbers:
    """Of points that are alike, as a matrix [point, column], and what its columns mean."""

    def __init__(self, batch: Batch) -> None:
        self.rows, self.notes = rows, notes = batch
        self.names = [name for name in rows.dtype.names or () if name not in ("value", *LABELS)]
        own, noted = structured_to_unstructured(rows[self.names]), list(map(_noted, notes))
        self.matrix, self.own = np.hstack([own, noted]), own.shape[1]
        self.dtype = np.dtype([(name, rows.dtype[name]) for name in self.names])
        at = unstructured_to_structured(np.arange(float(self.own)), self.dtype)
        extra = np.arange(self.own, self.matrix.shape[1])
        sizes = len(notes[0].get("rms_errors", ()))
        modes = np.where(rows["growth"][0] > 0, at["growth"], at["omega"])  # the other one is 0
        # The values that the tolerance binds, and those that only carry errors; and their errors.
        state = [*(at[x] for x in OBSERVABLES), *at["rms"][:sizes]]
        self.bound = _places(state, modes, extra[sizes::2])
        self.errors = _places(at["errors"], extra[:sizes], at["error"], extra[sizes + 1 :: 2])
        self.shape, self.shape_errors = _places(at["shape"]), _places(at["shape_errors"])
        self.allowed = np.ones(self.matrix.shape[1])  # the tolerances by which each may be missed
        self.allowed[_places(self.shape, at["mode_in_phase"])] = LOOSE
        self.allowed[_places(self.errors, self.shape_errors, at["theorem_defect"])] = np.inf

    def worst(self, matrix: Array) -> Array:
        """Each point's largest error, in the tolerance's measure."""
        shares = matrix[:, self.errors] / np.fmax(1, np.abs(matrix[:, self.bound]))
        return np.fmax.reduce(shares, axis=1)

    def roughness(self, at: Array) -> float:
        """How far a polynomial errs, if these are nodes at such places."""
        known = self.matrix[:, self.bound]
        return np.fmax.reduce(
            Polynomial(at, known).errors() / np.fmax(1, np.abs(known).min(axis=0))
        )

    def batch(self, values: Values, matrix: Array) -> Batch:
        """Points with these numbers. Their notes keep what all the nodes agree on."""
        rows, first = np.repeat(self.rows[:1], len(values)), self.notes[0]
        rows["value"] = values
        rows[self.names] = unstructured_to_structured(matrix[:, : self.own], self.dtype)
        note = _flags(first) | {"interpolation_nodes": len(self.rows)}
        return rows, [note | _written(first, x) for x in matrix[:, self.own :].tolist()]


def character(point: Batch, tol: float) -> Any:
    """All that cannot change between nodes. None if this point is of no use as one."""
    row, note = point[0][0], point[1][0]
    if STATUSES[row["status"]] != "ok":
        return None
    numbers = Numbers(point)
    if numbers.worst(numbers.matrix) > tol / SPARE * 2:
        return None
    layout = np.isnan(numbers.matrix).tobytes(), len(note.get(GAPS, ()))
    return [row[name].tobytes() for name in LABELS], layout, _flags(note)


def between(
    numbers: Numbers, at: Array, t: Array, tol: float, checks: tuple[Batch, Array]
) -> tuple[Array, float]:
    """The numbers at t, from nodes that lie `at`, and their largest error over the tolerance.

    `checks` are other solved points and their places, which the polynomial has to meet.
    """
    polynomial = Polynomial(at, known := numbers.matrix)
    found, misses = polynomial(t), polynomial.errors()
    if len(checks[1]):
        misses = np.maximum(
            misses, np.abs(polynomial(checks[1]) - Numbers(checks[0]).matrix).max(axis=0)
        )
    errors = np.append(numbers.errors, numbers.shape_errors)
    found[:, errors] = np.abs(polynomial.weights(t)) @ known[:, errors]
    allowed = numbers.allowed * tol * np.fmax(1, np.abs(known).min(axis=0))
    allowed[numbers.shape] += NOISE * known[:, numbers.shape_errors].max(axis=0)
    np.add.at(found.T, errors, misses[np.append(numbers.bound, numbers.shape), None])
    excess = max(numbers.worst(found).max() / tol, np.fmax.reduce(misses / allowed))
    return found, float(excess)


def unresolved(
    batch: Batch, solved: list[int], nodes: list[int], t: Array, tol: float
) -> NDArray[np.bool_]:
    """Between which solved points a mode may pass another, or 0, or an edge, and come back.

    No node would show that. But the gap in question then sags there, or is steep next to it.
    """
    rows, notes = batch
    omega = rows["omega"] + rows["growth"]
    gaps = np.diff(omega), omega, rows["emission_threshold"][:, None, None] - omega
    each = [x.reshape(len(rows), -1) for x in gaps] + [[note.get(GAPS, []) for note in notes]]
    sizes = np.abs(np.hstack(each)) + tol * np.fmax.reduce(omega, axis=None, initial=1)  # of twins
    least = np.minimum.reduceat(
        Polynomial(t[nodes], sizes[np.searchsorted(solved, nodes)])(t), solved
    )[:-1]
    sags = (STEEPEST * least < np.minimum(sizes[:-1], sizes[1:])).any(axis=1)
    beside = np.pad(sizes, [(1, 1), (0, 0)], "edge")
    low = (STEEPEST * sizes < np.maximum(beside[:-2], beside[2:])).any(axis=1)
    return sags | low[:-1] | low[1:]


def hides(line: Line, values: Values, t: Array, nodes: list[int], rows: NDArray[np.void]) -> bool:
    """Whether a constant does something between the nodes that they do not show.

    A narrow laser may cross the cloud there. U and e are known at every point, so they can tell.
    """
    if not line.constant:
        return False
    d, x = line.model.dimensions, np.linspace(-REACH, REACH, SAMPLES)
    inside = REACH / 2 * (2 * np.random.default_rng(0).random((SAMPLES, d)) - 1)
    points = np.vstack([inside, *(np.outer(x, axis) for axis in np.eye(d))]) * rows["rms"][
        :, :d
    ].max(axis=0)
    n = np.linspace(0, rows["shape"][:, 1].max(), SAMPLES)[1:]

    def stated(model: Model) -> Array:
        found = [gas.external(points.T) for gas in model.species if gas.external]
        densities = np.array([n, n[::-1]]) if model.mixed else n
        return np.hstack(
            [0.0, *found, *([model.local(densities, 1).ravel()] if model.local else [])]
        )

    with np.errstate(all="ignore"):
        polynomial = Polynomial(
            t[nodes], np.array([stated(line.at(x)) for x in values[nodes].tolist()])
        )
        allowed = polynomial.errors().max() + line.settings.tol / SPARE
        misses = (
            np.abs(stated(line.at(x)) - polynomial(t[[i]])).max()
            for i, x in enumerate(values.tolist())
        )
        return not all(miss <= allowed for miss in misses)


def _places(*columns: Any) -> NDArray[np.intp]:
    return np.hstack([*map(np.ravel, columns)]).astype(int)


def _flags(note: dict[str, Any]) -> dict[str, Any]:
    """Verdicts and names, without the sizes of a basis."""
    return {
        k: x for k, x in note.items() if isinstance(x, bool | str) or k == "unlisted_unstable_l"
    }


def _noted(note: dict[str, Any]) -> list[float]:
    """The errors of the rms sizes, then each number of a mixture's components with its error."""
    found = [*note.get("rms_errors", ())]
    for x in note.get("fields", {}).get("components", ()):
        found += [x.mu, x.errors["mu"], *(y for size in x.rms for y in (size, x.errors["rms"]))]
    return found


def _written(like: dict[str, Any], numbers: list[float]) -> dict[str, Any]:
    """The inverse of `_noted`."""
    sizes = len(like.get("rms_errors", ()))
    note: dict[str, Any] = {"rms_errors": numbers[:sizes]} if sizes else {}
    if numbers[sizes:]:
        each = np.reshape(numbers[sizes:], (2, -1)).tolist()
        components = (
            ComponentState(x[0], tuple(x[2::2]), {"mu": x[1], "rms": max(x[3::2])}) for x in each
        )
        note["fields"] = {"components": tuple(components)}
    return note
