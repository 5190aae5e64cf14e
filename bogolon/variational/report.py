"""From the core's numbers to the result types."""

from collections.abc import Sequence
from math import isnan
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bogolon.model import Model
from bogolon.problems.line import Line, Values
from bogolon.problems.sectors import Sector
from bogolon.problems.settings import Settings
from bogolon.results.rows import KINDS, blank
from bogolon.results.stationary import OBSERVABLES, SHAPE, Mode, Spectrum, Stability, State
from bogolon.variational import profiles
from bogolon.variational.core.engine import Basis, Block, Point
from bogolon.variational.orbitals import Orbitals
from bogolon.variational.records import BOUND, FREE, Floats, Spectra, States, mode_kinds
from bogolon.variational.terms import couplings, terms_of


class Solution(NamedTuple):
    """A state, and for each l a basis and the block in it."""

    point: Point
    bases: Sequence[Basis]
    blocks: Sequence[Block]

    @classmethod
    def of(cls, point: Point, bases: Sequence[Basis]) -> "Solution":
        return cls(point, bases, [point.block(basis) for basis in bases])

    def record(self, count: int) -> Floats:
        return self.point.record(self.blocks, count)


def single(model: Model, width: float, precision: str) -> Point:
    return Point(couplings(model), width, precision, model.expansion.form)


def spectrum(
    model: Model, settings: Settings, solution: Solution, found: Spectra, info: dict[str, Any]
) -> Spectrum:
    """Of the first of the spectra, with its functions."""
    omega, *columns = (column[0] for column in _listed(found))
    modes = []
    for l, (band, errors, defects, kinds) in enumerate(zip(omega, *columns, strict=True)):
        count = int(np.count_nonzero(kinds))
        if not count:  # all lie in the continuum
            continue
        block, order = solution.blocks[l], found.order(0, l, count)[:count]
        components = profiles.amplitudes(l, block, band[:count], order)
        confined = model.trapped or not model.harmonic
        functions = profiles.modes(Orbitals(solution.bases[l]), *components, confined)
        for n, (u, v) in enumerate(functions):
            w, error, defect = band[n].item(), errors[n].item(), defects[n].item()
            numbers = l, n, w.real, w.imag, KINDS[kinds[n]], error
            modes.append(Mode(*numbers, u, v, theorem_defect=None if isnan(defect) else defect))
    stability = Stability.of({Sector(l=l): x for l, x in enumerate(_growths(found)[0].tolist())})
    own = state(model, solution.point, found)
    threshold = found.thresholds[0].item() if np.isfinite(found.thresholds[0]) else None
    return Spectrum(model, settings, own, tuple(modes), info, stability, threshold)


def state(model: Model, point: Point, found: States) -> State:
    names, terms = (*OBSERVABLES, *SHAPE), terms_of(model)
    row = point.g[None], found.means(terms)[:1]
    values: dict[str, Any] = dict(zip(names, found.state[0].tolist(), strict=True))
    psi, phi = profiles.state(point, model.monopolar)
    return State(
        parts=dict(zip(model.parts, terms.parts(model.parts, *row)[0].tolist(), strict=True)),
        stated_virial=terms.stated_virial(*row).item() if model.additions else 0.0,
        errors=dict(zip(names, found.state_errors[0].tolist(), strict=True)),
        psi=psi,
        phi=phi,
        **values,
    )


def table(line: Line, values: Values, found: Spectra) -> NDArray[np.void]:
    """The rows of a scan."""
    rows = blank(line, values)
    for name in OBSERVABLES:
        rows[name] = found[name]
    rows["parts"] = found.terms.parts(line.parts, found.g, found.means(found.terms))
    rows["rms"], rows["shape"] = found["r_rms"][:, None] / 3**0.5, found.state[:, FREE]
    rows["errors"], rows["shape_errors"] = found.state_errors[:, BOUND], found.state_errors[:, FREE]
    if line.model.additions:
        rows["stated_virial"] = found.terms.stated_virial(found.g, found.means(found.terms))
        rows["emission_threshold"] = np.where(found.thresholds < np.inf, found.thresholds, np.nan)
    omega, rows["error"], rows["theorem_defect"], rows["kind"] = _listed(found)
    rows["omega"], rows["growth"] = omega.real, omega.imag
    growths = _growths(found)
    rows["fastest_growth"] = fastest = growths.max(axis=1)
    rows["fastest_sector"][:, 0] = np.where(fastest > 0, growths.argmax(axis=1), np.nan)
    rows["fastest_sector"][:, 2] = 0
    return rows


def described(descriptions: Floats, common: dict[str, Any]) -> list[dict[str, Any]]:
    """For `info`: cond K, and the state as ψ = Σ amplitudes × exp(-widths r²).

    K is the block of γ, and of A where the widths are free; scaled, it has unit diagonal.
    """
    N = descriptions.shape[1] // 4
    parts = descriptions[:, 2:].reshape(-1, 2, N, 2).transpose(1, 3, 0, 2).reshape(4, -1, N) + 0.0
    columns = *descriptions[:, :2].T.tolist(), *parts.tolist()
    return [
        {
            **common,
            "cond_K": cond_K,
            "cond_K_scaled": scaled,
            "gaussians": N,
            "widths": A,
            "widths_imag": A_imag,
            "amplitudes": c,
            "amplitudes_imag": c_imag,
        }
        for cond_K, scaled, A, A_imag, c, c_imag in zip(*columns, strict=True)
    ]


def _listed(found: Spectra) -> tuple[NDArray, Floats, Floats, NDArray]:
    """Each mode's frequency, error, theorem's defect, and place in KINDS; NaN and 0 if absent."""
    omega, exact = (
        np.where(found.free, np.nan, found.omega)[found.listed],
        found.exact[found.listed],
    )
    absent, kinds = np.isnan(omega), mode_kinds(omega, exact)
    errors = np.where(absent, np.nan, np.where(exact, 0, found.errors[found.listed]))
    omega = np.where(absent, complex(np.nan, np.nan), omega)
    return omega, errors, found.defects[found.listed], kinds


def _growths(found: Spectra) -> Floats:
    """The fastest of each l, listed or not."""
    return np.fmax.reduce(found.omega.imag, axis=2, initial=0.0)
