"""The core's rows of numbers as states and frequencies, with their errors and the theorems."""

import numpy as np
from numpy.typing import NDArray

from bogolon.problems.settings import Settings
from bogolon.results.rows import KINDS
from bogolon.results.stationary import OBSERVABLES, SHAPE
from bogolon.variational.terms import Terms

Floats = NDArray[np.float64]

# A record's columns, as core/record.hpp fills them. Each term's mean and the ω² [l, n] follow.
FIELDS = (
    *("a", *OBSERVABLES, *SHAPE, "energy_rest", "energy_scale", "cancellation", "noise"),
    *("condition", "faintest", "branch_error", "widths_error"),
)
STATE = slice(1, 1 + len(OBSERVABLES) + len(SHAPE))
BOUND, FREE = slice(len(OBSERVABLES)), slice(len(OBSERVABLES), None)  # of a state, by the tolerance

WEAK_TRAP = 0.03  # over |μ|. Below it, ω² is too blunt a measure of the centre-of-mass mode

_GAUGE, _TRANSLATION, _STABLE, _UNSTABLE, _OSCILLATORY = map(
    KINDS.index, ("gauge", "translation", "stable", "unstable", "oscillatory-unstable")
)


class States:
    """One for each record. Whoever solved them fills in the errors."""

    def __init__(self, records: Floats) -> None:
        self.records, self.state = records, records[:, STATE]
        self.state_errors = np.full(self.state.shape, np.inf)

    def __getitem__(self, field: str) -> Floats:
        return self.records[:, FIELDS.index(field)]

    def means(self, terms: Terms) -> Floats:
        """The energy of each term, without its coupling."""
        return self.records[:, len(FIELDS) : len(FIELDS) + terms.count]

    def shape_rounding(self) -> Floats:
        """The shape is summed in float64, from Gaussians that may cancel."""
        return (1e-14 + 2e-15 * self["cancellation"])[:, None] * self.state[:, FREE]

    def excess(self, tol: float) -> Floats:
        """Each one's largest error in units of its tolerance; not finite if one is not."""
        return relative(self.state_errors, self.state)[:, BOUND].max(axis=1) / tol


class Spectra(States):
    """States and their modes [point, l, n], which may be more than the settings list."""

    def __init__(
        self, records: Floats, terms: Terms, g: Floats, count: int, settings: Settings
    ) -> None:
        super().__init__(records)
        self.terms, self.g, self.columns = terms, g, slice(len(FIELDS) + terms.count, None)
        self.squares = (
            records[:, self.columns].copy().view(complex).reshape(len(records), -1, count)
        )
        self.listed = np.s_[:, : settings.l_max + 1, : settings.modes]
        self.defects = np.full(self.squares.shape, np.nan)
        self.defects[:, 0, 0] = 0.0  # the gauge mode is projected out
        kohn = terms.kohn_squares(g)
        weak = (kohn < (2 * WEAK_TRAP * self["mu"]) ** 2) & (self.squares.shape[1] > 1)
        self._weak, self._kohn = weak.nonzero()[0], kohn[weak]
        # Kohn's mode, which without a trap is the translation, is listed first.
        self.kohn_places = np.zeros(len(records), int)
        if len(self._weak):
            gaps = np.abs(self.squares[weak, 1] - self._kohn[:, None])
            self.kohn_places[weak] = np.fmin(gaps, np.inf).argmin(axis=1)
        for point in self.kohn_places.nonzero()[0].tolist():
            self.squares[point, 1] = self.squares[point, 1, self.order(point, 1, count)]
        self.omega = frequencies(self.squares)  # omega + i growth
        self.errors = np.full(self.squares.shape, np.inf)
        self.thresholds = terms.edges(g) - self["mu"]  # the ω at which a continuum begins
        # A converged basis gives the continuum too, as levels that depend on its size.
        self.free = self.omega.real >= (
            np.inf if settings.gaussians else self.thresholds[:, None, None]
        )

    def order(self, point: int, l: int, count: int) -> list[int]:
        """Where the modes of one l stand among their block's ascending eigenvalues."""
        first = self.kohn_places[point] if l == 1 else 0
        return [first, *(n for n in range(count) if n != first)]

    def use_kohns_theorem(self, noise: Floats) -> None:
        """Where it is needed, and the computed ω² agrees with it within `noise` [point, l, n]."""
        if len(self._weak):
            defects = self.squares[self._weak, 1, 0] - self._kohn
            agrees = np.abs(defects) <= noise[self._weak, 1, 0]
            mode = self._weak[agrees], 1, 0
            self.omega[mode], self.defects[mode] = np.sqrt(self._kohn[agrees]), defects[agrees].real

    @property
    def exact(self) -> NDArray[np.bool_]:
        return self.defects == self.defects

    @property
    def binding(self) -> NDArray[np.bool_]:
        """The modes that the tolerance binds: those that are listed, and those that grow."""
        found = self.omega.imag > 0
        found[self.listed] = np.isfinite(self.squares[self.listed])
        return found & ~self.exact & ~self.free

    def may_grow_beyond(self) -> NDArray[np.bool_]:
        """Whether a higher l might be unstable: the last one is, or its lowest mode has sunk."""
        lowest = self.squares[:, -2:, 0].real
        return (self.omega[:, -1].imag > 0).any(axis=1) | (lowest[:, -1] < lowest[:, 0])

    def excess(self, tol: float) -> Floats:
        modes = np.where(self.binding, relative(self.errors, self.omega), 0).max(axis=(1, 2))
        return np.maximum(super().excess(tol), modes / tol)


def relative(errors: Floats, values: NDArray) -> Floats:
    """The measure that the tolerance bounds."""
    return errors / np.maximum(1, np.abs(values))


def frequencies(squares: NDArray[np.complex128]) -> NDArray[np.complex128]:
    """omega + i growth, from ω²."""
    roots = np.sqrt(np.abs(squares.real))
    omega = np.where(squares.real < 0, 1j * roots, roots)
    if (paired := squares.imag != 0).any():
        omega[paired] = np.sqrt(squares[paired])
    return omega


def mode_kinds(omega: NDArray[np.complex128], exact: NDArray[np.bool_]) -> NDArray:
    """The place in KINDS of each mode [point, sector, n]. The state's own sector is the first."""
    kinds = np.where(omega.imag == 0, _STABLE, np.where(omega.real, _OSCILLATORY, _UNSTABLE))
    kinds[exact & (omega == 0)], kinds[:, 0, 0], kinds[np.isnan(omega)] = _TRANSLATION, _GAUGE, 0
    return kinds
