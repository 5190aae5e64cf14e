"""From the solvers' arrays to the result types, and the verdict on the tolerance."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bogolon.model import Model
from bogolon.problems.line import Line
from bogolon.problems.settings import Settings
from bogolon.results.scan import KINDS, blank
from bogolon.results.stationary import OBSERVABLES, Mode, Spectrum, State
from bogolon.runtime.twofold import rounded
from bogolon.variational import profiles
from bogolon.variational.basis import Basis
from bogolon.variational.bogoliubov import Band, band
from bogolon.variational.energy import TERMS, Point
from bogolon.variational.gaussians.jacobian import Operators

SQUARE_RADIUS = TERMS.index("trap")  # that term, without its coupling, is ⟨r²⟩


def observables(point: Point) -> NDArray[np.float64]:
    return np.array([point.mu, point.g @ point.parts, np.sqrt(point.parts[SQUARE_RADIUS])])


def excess(values: NDArray, errors: NDArray, tol: float) -> float:
    """The largest error in units of its tolerance; inf if one is not a number."""
    ratios = errors / (tol * np.maximum(1, np.abs(values)))
    return float(np.nan_to_num(ratios, nan=np.inf).max())


@dataclass(frozen=True)
class Solution:
    """A state and its bands in one set of bases."""

    point: Point
    bases: list[Basis]
    bands: list[Band]

    @classmethod
    def of(
        cls, point: Point, bases: list[Basis], blocks: list[Operators], psi: NDArray, modes: int
    ) -> "Solution":
        """`psi` is the state's components in the l = 0 basis."""
        bands = [
            band(point.model, point.mu, l, *block, None if l else psi, modes)
            for l, block in enumerate(blocks)
        ]
        return cls(point, bases, bands)

    @cached_property
    def values(self) -> NDArray[np.complex128]:
        """The observables, then every frequency."""
        return np.concatenate([observables(self.point), *(b.frequencies for b in self.bands)])

    def spectrum(
        self, model: Model, settings: Settings, errors: NDArray, info: dict[str, Any], sample: bool
    ) -> Spectrum:
        labels = [(b.l, n) for b in self.bands for n in range(len(b.frequencies))]
        omega, (l, n) = self.values[3:], np.array(labels).T
        columns = (
            l,
            n,
            omega.real,
            omega.imag,
            np.array(KINDS)[kinds(l, n, omega)],
            errors[3:] * (omega != 0),
        )
        modes = tuple(map(Mode, *(column.tolist() for column in columns)))
        if sample:
            bands = zip(self.bases, self.bands, strict=True)
            functions = [
                f
                for basis, b in bands
                for f in profiles.modes(basis, *b.amplitudes(), model.gamma_r > 0)
            ]
            modes = tuple(replace(m, u=u, v=v) for m, (u, v) in zip(modes, functions, strict=True))
        return Spectrum(model, settings, state(self.point, errors, sample), modes, info)


def table(
    line: Line, targets: NDArray, values: NDArray, errors: NDArray, parts: NDArray
) -> NDArray[np.void]:
    """The rows of a scan, from rows of values and errors as a `Solution` has them."""
    rows = blank(line, targets)
    omega = values[:, 3:].reshape(rows["omega"].shape)
    rows["value"], rows["parts"], rows["errors"] = targets, parts + 0.0, errors[:, :3]
    for name, column in zip(OBSERVABLES, values[:, :3].real.T, strict=True):
        rows[name] = column
    l, n = np.indices(omega.shape[1:])
    rows["omega"], rows["growth"], rows["kind"] = omega.real, omega.imag, kinds(l, n, omega)
    rows["error"] = errors[:, 3:].reshape(omega.shape) * (omega != 0)
    return rows


def kinds(l: NDArray, n: NDArray, omega: NDArray) -> NDArray:
    """Each mode's place in KINDS."""
    zero = (omega == 0) & (n == 0)
    cases = {
        "gauge": zero & (l == 0),
        "translation": zero & (l == 1),
        "stable": omega.imag == 0,
        "unstable": omega.real == 0,
    }
    places = [KINDS.index(kind) for kind in cases]
    return np.select(list(cases.values()), places, KINDS.index("oscillatory-unstable"))


def state(point: Point, errors: NDArray, sample: bool = True) -> State:
    mu, energy, r_rms = observables(point).tolist()
    parts = dict(zip(TERMS, (point.g * point.parts + 0.0).tolist(), strict=True))
    estimates = dict(zip(OBSERVABLES, errors.tolist(), strict=False))
    return State(mu, energy, r_rms, parts, estimates, *(profiles.state(point) if sample else ()))


def split(name: str, values: Any) -> dict[str, list[float]]:
    """Numbers for `info`, which holds no complex ones."""
    values = rounded(values)
    return {name: values.real.tolist(), f"{name}_imag": (values.imag + 0.0).tolist()}


def describe(point: Point) -> dict[str, Any]:
    """The state as ψ = Σ amplitudes × exp(-widths r²)."""
    amplitudes = rounded(point.psi.coefficients) / np.sqrt(4 * np.pi)
    widths = split("widths", point.psi.widths)
    return {"gaussians": len(amplitudes), **widths, **split("amplitudes", amplitudes)}
