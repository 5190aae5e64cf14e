"""From the records of either family of Gaussians to the result types."""

import logging
from collections.abc import Callable, Iterable
from math import isnan
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bogolon.model import Model
from bogolon.problems.line import Line, Values
from bogolon.problems.settings import Settings
from bogolon.results.functions import Function
from bogolon.results.rows import KINDS, PARITY_LABELS, blank
from bogolon.results.stationary import OBSERVABLES, SHAPE, Mode, Spectrum, Stability, State
from bogolon.variational.records import BOUND, FREE, Floats, Spectra, States

_GAUGE, _TRANSLATION, _STABLE, _UNSTABLE, _OSCILLATORY = map(
    KINDS.index, ("gauge", "translation", "stable", "unstable", "oscillatory-unstable")
)
# u and v, from a sector's index, its frequencies, and their order among its eigenvalues.
Functions = Callable[[int, NDArray, list[int]], Iterable[tuple[Function, Function]]]


def spectrum(
    model: Model, settings: Settings, found: Spectra, own: State, functions: Functions, info: dict
) -> Spectrum:
    """Of the first of the spectra."""
    modes, listed = [], _listed(found)
    for s, band in enumerate(zip(*(column[0].tolist() for column in listed), strict=True)):
        count, sector = len(band[-1]) - band[-1].count(0), found.labels[found.places[s]]
        omega = listed[0][0, s, :count]
        pairs = functions(s, omega, found.order(0, s, count)[:count]) if count else ()
        for n, ((u, v), w, error, defect, kind) in enumerate(zip(pairs, *band, strict=False)):
            numbers = sector.l, n, w.real, w.imag, KINDS[kind], error
            labels = sector.m, sector.parity
            modes.append(Mode(*numbers, u, v, *labels, None if isnan(defect) else defect))
    growth, place = (column[0].item() for column in found.fastest())
    stability = Stability.of({found.labels[place]: growth})
    threshold = found.thresholds[0].item() if np.isfinite(found.thresholds[0]) else None
    return Spectrum(model, settings, own, tuple(modes), info, stability, threshold)


def state(model: Model, found: States, parts: Floats, **more: Any) -> State:
    def known(numbers: Floats) -> dict[str, Any]:
        numbers = _without_shells(numbers, found)
        named = zip((*OBSERVABLES, *SHAPE), numbers[0].tolist(), strict=True)
        return {name: x for name, x in named if not isnan(x)}

    return State(
        parts=dict(zip(model.parts, parts[0].tolist(), strict=True)),
        errors=known(found.state_errors),
        rms=tuple(found.rms()[0].tolist()),
        **known(found.state) | more,
    )


def table(line: Line, values: Values, found: Spectra) -> NDArray[np.void]:
    """The rows of a scan."""
    rows = blank(line, values)
    for name in OBSERVABLES:
        rows[name] = found[name]
    rows["parts"], rows["rms"] = found.parts(line.parts), found.rms()
    shape, errors = (_without_shells(x, found) for x in (found.state, found.state_errors))
    rows["shape"], rows["shape_errors"] = shape[:, FREE], errors[:, FREE]
    rows["errors"] = errors[:, BOUND]
    if line.model.additions:
        rows["stated_virial"] = found.stated_virial()
    rows["emission_threshold"] = np.where(found.thresholds < np.inf, found.thresholds, np.nan)
    omega, *others = _listed(found)
    names = "omega", "growth", "error", "theorem_defect", "kind"
    listed = np.array(found.places[: omega.shape[1]])
    for name, column in zip(names, (omega.real, omega.imag, *others), strict=True):
        rows[name][:, listed] = column
    growths, places = found.fastest()
    rows["fastest_growth"], rows["fastest_sector"][:, 2] = growths, 0
    for place in set(places[growths > 0].tolist()):
        x = found.labels[place]
        labels = x.l, x.m, PARITY_LABELS.index(x.parity)
        rows["fastest_sector"][(growths > 0) & (places == place)] = np.array(labels, float)
    return rows


def warn_of_false_growth(model: Model, settings: Settings) -> None:
    """For a sphere that has a growing mode."""
    if settings.branch == "ground" and model.harmonic:
        logging.getLogger("bogolon").warning(
            "the true ground state is stable: its growing modes here come from too few Gaussians"
        )


def notes(common: dict[str, Any], A: NDArray, D: NDArray, **columns: NDArray) -> list[dict]:
    """For `info`: each state as ψ = Σ D exp(-A r²), or with a width for each axis, and more."""
    columns["gaussians"] = np.full(len(D), D.shape[1])
    for name, values in (("widths", A), ("amplitudes", D)):
        columns |= {name: values.real + 0.0, f"{name}_imag": values.imag + 0.0}
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [common | dict(zip(columns, row, strict=True)) for row in rows]


def _without_shells(numbers: Floats, found: States) -> Floats:
    """A shell has no core radius, which is a state's last number."""
    numbers = numbers.copy()
    numbers[found["central_density"] < found["peak_density"] / 2, -1] = np.nan
    return numbers


def _listed(found: Spectra) -> tuple[NDArray, Floats, Floats, NDArray]:
    """Each mode's frequency, error, theorem's defect, and place in KINDS; NaN and 0 if absent."""
    omega, exact = found.omega[found.listed], found.exact[found.listed]
    absent = np.isnan(omega) | found.free[found.listed]
    kinds = np.where(omega.imag == 0, _STABLE, np.where(omega.real, _OSCILLATORY, _UNSTABLE))
    kinds[exact & (omega == 0)], kinds[:, 0, 0], kinds[absent] = _TRANSLATION, _GAUGE, 0
    errors = np.where(absent, np.nan, np.where(exact, 0, found.errors[found.listed]))
    omega = np.where(absent, complex(np.nan, np.nan), omega)
    return omega, errors, found.defects[found.listed], kinds
