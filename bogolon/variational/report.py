"""From the solvers' arrays to the result types, and the verdict on the tolerance."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bogolon.model import Model
from bogolon.problems.line import Line
from bogolon.problems.sectors import Sector
from bogolon.problems.settings import Settings
from bogolon.results.scan import KINDS, blank
from bogolon.results.stationary import OBSERVABLES, SHAPE, Mode, Spectrum, Stability, State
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
    shape_errors: NDArray = field(default_factory=lambda: np.zeros(3))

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

    @cached_property
    def extra(self) -> NDArray[np.float64]:
        """The shape, then the growth at l = 0."""
        return np.append(shape(self.point), self.bands[0].growth)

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
        modes = tuple(
            replace(m, theorem_defect=None if m.n else self.bands[m.l].defect) for m in modes
        )
        stability = Stability.of({Sector(l=b.l): b.growth for b in self.bands})
        if sample:
            bands = zip(self.bases, self.bands, strict=True)
            functions = [
                f
                for basis, b in bands
                for f in profiles.modes(basis, *b.amplitudes(), model.gamma_r > 0)
            ]
            modes = tuple(replace(m, u=u, v=v) for m, (u, v) in zip(modes, functions, strict=True))
        return Spectrum(
            model,
            settings,
            state(self.point, errors, sample, self.shape_errors),
            modes,
            info,
            stability,
        )


def table(
    line: Line,
    targets: NDArray,
    values: NDArray,
    errors: NDArray,
    parts: NDArray,
    ends: list[Solution],
) -> NDArray[np.void]:
    """The rows of a scan, from rows of values and errors as a `Solution` has them."""
    rows = blank(line, targets)
    omega = values[:, 3:].reshape(rows["omega"].shape)
    rows["parts"], rows["errors"] = (
        parts[:, [TERMS.index(name) for name in line.parts]] + 0.0,
        errors[:, :3],
    )
    rows["shape"], rows["fastest_growth"] = parts[:, -4:-1], parts[:, -1]
    relative = np.max([end.shape_errors / end.extra[:3] for end in ends]) + errors[:, :1]
    rows["shape_errors"], rows["rms"] = relative * rows["shape"], values[:, 2:3].real / 3**0.5
    rows["fastest_sector"][rows["fastest_growth"] > 0] = 0, np.nan, 0
    for b in ends[0].bands:
        rows["theorem_defect"][:, b.l, 0] = b.defect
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


def shape(point: Point) -> NDArray[np.float64]:
    r = profiles.radii(point.basis, 30)
    x = point.x[:, None] / np.sqrt(4 * np.pi)
    density = profiles.evaluate(point.basis, x, r)[0] ** 2
    peak, half = density.max(), density[0] / 2
    centre = density[0]
    for _ in range(4):
        k = int((density < half).argmax())
        r = np.linspace(r[k - 1], r[k], 200)
        density = profiles.evaluate(point.basis, x, r)[0] ** 2
    return np.array([centre, peak, np.interp(-half, -density, r)])


def state(point: Point, errors: NDArray, sample: bool = True, more: Any = 0.0) -> State:
    mu, energy, r_rms = observables(point).tolist()
    parts = dict(zip(TERMS, (point.g * point.parts + 0.0).tolist(), strict=True))
    estimates = dict(zip(OBSERVABLES, errors.tolist(), strict=False))
    parts, found = {name: parts[name] for name in point.model.parts}, shape(point)
    estimates |= zip(SHAPE, (more + 30 * found * errors[2] / r_rms).tolist(), strict=True)
    functions = profiles.state(point) if sample else ()
    return State(
        mu,
        energy,
        r_rms,
        parts,
        estimates,
        *functions,
        **dict(zip(SHAPE, found.tolist(), strict=True)),
    )


def split(name: str, values: Any) -> dict[str, list[float]]:
    """Numbers for `info`, which holds no complex ones."""
    values = rounded(values)
    return {name: values.real.tolist(), f"{name}_imag": (values.imag + 0.0).tolist()}


def describe(point: Point) -> dict[str, Any]:
    """The state as ψ = Σ amplitudes × exp(-widths r²)."""
    amplitudes = rounded(point.psi.coefficients) / np.sqrt(4 * np.pi)
    widths = split("widths", point.psi.widths)
    return {"gaussians": len(amplitudes), **widths, **split("amplitudes", amplitudes)}
