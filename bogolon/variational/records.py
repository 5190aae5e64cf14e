"""The core's rows of numbers as states and frequencies, with their errors and the theorems."""

from bisect import bisect_left
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from bogolon.problems.sectors import Sector
from bogolon.problems.settings import Settings
from bogolon.results.stationary import OBSERVABLES, SHAPE

Floats = NDArray[np.float64]

# A record's columns, as core/row.hpp fills them. Each term's energy and the ω² follow.
FIELDS = (
    *("a", *OBSERVABLES, *SHAPE, "energy_rest", "energy_scale", "cancellation", "noise"),
    *("condition", "faintest", "branch_error", "widths_error"),
)
STATE = slice(1, 1 + len(OBSERVABLES) + len(SHAPE))
BOUND, FREE = slice(len(OBSERVABLES)), slice(len(OBSERVABLES), None)  # of a state, by the tolerance

WEAK_TRAP = 0.03  # over |μ|. Below it, ω² is too blunt a measure of the centre-of-mass mode


class States:
    """One for each record. Whoever solved them fills in the errors."""

    def __init__(self, records: Floats) -> None:
        self.records, self.state = records, records[:, STATE]
        self.state_errors = np.full(self.state.shape, np.inf)

    def __getitem__(self, field: str) -> Floats:
        return self.records[:, FIELDS.index(field)]

    def means(self, terms: int) -> Floats:
        """The energy of each of so many terms; a sphere's are without their couplings."""
        return self.records[:, len(FIELDS) : len(FIELDS) + terms]

    def rms(self) -> Floats:
        """Along x, y and z."""
        return np.repeat(self["r_rms"][:, None] / 3**0.5, 3, axis=1)

    def shape_rounding(self) -> Floats:
        """The shape is summed in float64, from Gaussians that may cancel."""
        return (1e-14 + 2e-15 * self["cancellation"])[:, None] * self.state[:, FREE]

    def excess(self, tol: float) -> Floats:
        """Each one's largest error in units of its tolerance; not finite if one is not."""
        return relative(self.state_errors, self.state)[:, BOUND].max(axis=1) / tol


class Spectra(States):
    """States and their modes [point, sector, n], which may be more than the settings list.

    `places` are the sectors' own among `labels`, of which the first `listed` are listed. `kohn` is
    the ω² [point] of the centre of mass, by the sectors that move it.
    """

    def __init__(
        self,
        records: Floats,
        terms: int,
        count: int,
        settings: Settings,
        labels: Sequence[Sector],
        places: Sequence[int],
        listed: int,
        kohn: dict[int, Floats],
        edges: Floats,
    ) -> None:
        super().__init__(records)
        self.labels, self.places, self.columns = labels, places, slice(len(FIELDS) + terms, None)
        self.squares = (
            records[:, self.columns].copy().view(complex).reshape(len(records), -1, count)
        )
        self.listed = np.s_[:, : bisect_left(places, listed), : settings.modes]
        self.defects = np.full(self.squares.shape, np.nan)
        self.defects[:, 0, 0] = 0.0  # the gauge mode is projected out
        self._kohn = []
        self._first = np.zeros(self.squares.shape[:2], int)
        for s, square in kohn.items():
            if len(weak := np.flatnonzero(square < (2 * WEAK_TRAP * self["mu"]) ** 2)):
                self._kohn.append((weak, s, square[weak]))
                gaps = np.abs(self.squares[weak, s] - square[weak, None])
                self._first[weak, s] = np.fmin(gaps, np.inf).argmin(axis=1)
        for point, s in zip(*self._first.nonzero(), strict=True):
            self.squares[point, s] = self.squares[point, s, self.order(point, s, count)]
        self.omega = frequencies(self.squares)  # omega + i growth
        self.errors = np.full(self.squares.shape, np.inf)
        self.thresholds = edges - self["mu"]  # the ω at which a continuum begins
        # A converged basis gives the continuum too, as levels that depend on its size.
        self.free = self.omega.real >= (
            np.inf if settings.gaussians else self.thresholds[:, None, None]
        )

    def parts(self, names: Sequence[str]) -> Floats:
        """[point, name] of the energy."""
        raise NotImplementedError

    def stated_virial(self) -> Floats:
        """-dE / d log(size) of the stated terms."""
        raise NotImplementedError

    def order(self, point: int, s: int, count: int) -> list[int]:
        """A sector's modes among its ascending eigenvalues. In a weak trap Kohn's comes first."""
        first = self._first[point, s]
        return [first, *(n for n in range(count) if n != first)]

    def use_kohns_theorem(self, noise: Floats) -> None:
        """Where it is needed, and the computed ω² agrees with it within `noise`."""
        for weak, s, kohn in self._kohn:
            defects = self.squares[weak, s, 0] - kohn
            agrees = np.abs(defects) <= noise[weak, s, 0]
            mode = weak[agrees], s, 0
            self.omega[mode], self.defects[mode] = np.sqrt(kohn[agrees]), defects[agrees].real

    def fastest(self) -> tuple[Floats, NDArray[np.intp]]:
        """Each state's fastest growth, listed or not, and the place of its sector."""
        if not self.omega.imag.any():
            return np.zeros(len(self.omega)), np.full(len(self.omega), self.places[0])
        growths = np.fmax.reduce(self.omega.imag, axis=2, initial=0.0)
        return growths.max(axis=1), np.take(self.places, growths.argmax(axis=1))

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
    return np.sqrt(squares + 0.0)  # an imaginary part of -0 would make it decay
