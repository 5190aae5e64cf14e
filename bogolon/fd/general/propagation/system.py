"""An experiment in one basis: what the frame, the box and the grid share."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from math import pi, sqrt
from typing import Any, NamedTuple

import numpy as np

from bogolon.fd.general.basis import outer
from bogolon.fd.general.propagation.box import external
from bogolon.fd.general.propagation.space import Space
from bogolon.fd.general.terms import BUILT_IN, KERNELS, External, Local
from bogolon.problems.experiment import BEYOND_RETURN, SOLITON, Array, Experiment
from bogolon.problems.sectors import Channel
from bogolon.problems.starts import Cloud

TOP = 0.85  # of the summed heights: the functions beyond it show whether the basis suffices
OVERFLOW = 2e-3  # with this share of the norm in them, a run is not worth finishing
SPIKE = 0.7  # an attraction of so many times the highest k² is arrested by the basis alone
RISE = 3  # of the peak density, below which nothing is taken for such a spike
# A core of the density n and the attraction A cannot stop once A^(d/2) / n is beyond this, for
# each d. The first two are from the norms of Townes's solitons, of the quintic and the cubic term.
FALLING = {1: pi * sqrt(1.5), 2: 11.7009, 3: 8 * pi * sqrt(BEYOND_RETURN * SOLITON)}
EXTERNAL = [name for name, term in BUILT_IN.items() if isinstance(term, External)]
DENSER = np.geomspace(1, 1e14, 200)  # times the start's peak


class Couplings(NamedTuple):
    strengths: dict[str, float]
    local: Local
    traps: list[float]  # the diagonal of the trap's matrix, along the axes
    shear: float  # and its element xz


class Propagation:
    """The terms of the equation at any time, and what counts as a collapse."""

    channels: tuple[Channel, ...] = ()
    y0: Array

    def __init__(self, experiment: Experiment[Cloud], accuracy: float) -> None:
        self.experiment, self.accuracy = experiment, accuracy
        self.axes = list(experiment.geometry.leading)
        self.info: dict[str, Any] = {}
        self.kernels = [term.name for term in experiment.terms if term.name in KERNELS]
        self._thinnest = np.inf  # the lowest peak density so far
        self._coupled: tuple[float, Couplings] | None = None

    def tended(self, t: float, y: Array) -> Array:
        return y

    def danger(self, t: float) -> tuple[float, float]:
        """The attraction for each unit of density, and the attraction that counts as collapse."""
        experiment = self.experiment
        if experiment.ordinary:
            return -8 * pi * (a := experiment.softest(t)), experiment.collapse_attraction(a)
        n, d = experiment.start.peak_density * DENSER, experiment.model.dimensions
        A = np.maximum(self._attraction(t, n), 0)
        held = (A ** (d / 2) < FALLING[d] * n) | (BEYOND_RETURN * max(A[0], experiment.rate) > A)
        if experiment.loss or held[-1]:
            return 0.0, np.inf
        first = np.flatnonzero(held)[-1] + 1
        return A[first] / n[first], A[first]

    def _attraction(self, t: float, n: Any) -> Any:
        return -self._couplings(t).local(n, 8 * pi * self.experiment.softest(t), 2)

    def _couplings(self, t: float) -> Couplings:
        if self._coupled and (self.experiment.steady or self._coupled[0] == t):
            return self._coupled[1]
        matrix, strengths = self.experiment.trap_matrix(t), self.experiment.strengths(t)
        local, traps = Local(self.experiment.stated(t), strengths), matrix.diagonal()[self.axes]
        self._coupled = t, Couplings(strengths, local, traps.tolist(), float(matrix[0, 2]))
        return self._coupled[1]

    def _potential(self, t: float, lines: Sequence[Array]) -> Array:
        """V = the trap + U, at every combination of these coordinates."""
        (*_, traps, shear), V = self._couplings(t), external(self.experiment, t, lines)
        V += outer((trap * x**2 for trap, x in zip(traps, lines, strict=True)), np.add)
        return V + 2 * shear * lines[0][:, None, None] * lines[2] if shear else V

    def _outside(self, t: float) -> object:
        """What V depends on."""
        strengths, _, *trap = self._couplings(t)
        return t * self.experiment.stirred, trap, [strengths[name] for name in EXTERNAL]


class Projected(Propagation, ABC):
    """The `System` in a `Space`. y begins with the coefficients, and ends with a global phase.

    `crowding` is the most that the top of the basis has held, by axis.
    """

    def __init__(self, experiment: Experiment[Cloud], space: Space, accuracy: float) -> None:
        super().__init__(experiment, accuracy)
        self.space, height = space, space.shares.sum(axis=0)
        self.top = space.shares * (height > TOP) / np.maximum(height, TOP) / experiment.start.norm
        self.crowding, self.collapsed = np.zeros(len(space.shape)), False
        self.info["functions"] = list(space.shape)
        self._latest: tuple[float, float] = (np.nan, 0.0)  # a time, and the largest |φ|²

    @abstractmethod
    def volume(self, y: Array) -> float:
        """|φ|² / |ψ|², where φ is the function on the grid."""

    @abstractmethod
    def highest(self, y: Array) -> Array:
        """The highest k² along each axis."""

    def distant(self, n: Array, y: Array, strengths: dict[str, float]) -> Array:
        """The long-range potential of a density, in a system that has such terms."""
        raise NotImplementedError

    def peak_density(self, t: float, y: Array) -> float:
        """It is asked after every step, and so is the place to keep watch."""
        c, (when, highest) = y[: self.space.size], self._latest
        highest = highest if when == t else self.sampled(c)[1].max()
        peak = max(float(highest), self._central(c)) / self.volume(y)
        self.watch_basis(y)
        self._watch_peak(t, y, peak)
        return peak

    def watch_basis(self, y: Array) -> None:
        """Stall a run that the basis no longer holds: it would arrest a collapse, and go on."""
        crowding = self.top @ abs(y[: self.space.size]) ** 2
        self.crowding = np.maximum(self.crowding, crowding)
        if crowding.sum() > OVERFLOW:
            self.info["stalled_because"] = "ψ has outgrown the basis"

    def _watch_peak(self, t: float, y: Array, peak: float) -> None:
        self._thinnest = min(self._thinnest, peak)
        if peak > RISE * self._thinnest:
            coupling, threshold = self.danger(t)
            self.collapsed = coupling * peak > threshold
            if (spikes := self._attraction(t, peak) / self.highest(y)).max() > SPIKE:
                self.crowding = spikes**8  # so that the next basis grows along that axis
                self.info["stalled_because"] = "ψ contracts beyond the basis, and may collapse"

    def sampled(self, c: Array) -> tuple[Array, Array]:
        """φ and |φ|² on the grid."""
        values = self.space.values(c)
        return values, np.einsum("ij...,ij...->i...", values, values)

    def _central(self, c: Array) -> float:
        return float(abs(self.space.centre @ c) ** 2)

    def _mean_field(self, n: Array, y: Array, couplings: Couplings) -> Array:
        strengths = couplings.strengths
        potential = couplings.local(n, strengths["contact"], 1)
        if any(map(strengths.get, self.kernels)):
            potential += self.distant(n, y, strengths)
        return potential

    def _force(self, values: Array, potential: Array, n: Array) -> Array:
        """The coefficients of (potential - i loss n²) φ."""
        product = values * potential[:, None]
        if loss := self.experiment.loss:
            product[:, 0] += (rate := loss * n * n) * values[:, 1]
            product[:, 1] -= rate * values[:, 0]
        return self.space.project(product)

    def _interaction(self, density: Array, y: Array, couplings: Couplings) -> float:
        """Its energy, from |φ|²."""
        strengths, n = couplings.strengths, density / (volume := self.volume(y))
        energy = couplings.local(n, strengths["contact"])
        if any(map(strengths.get, self.kernels)):
            energy += n * self.distant(n, y, strengths) / 2
        return volume * float(np.sum(energy * self.space.weights))

    def _moments(self, share: Array, lengths: Array, squares: Array) -> tuple[Array, Array]:
        """⟨x_i⟩ and ⟨x_i x_j⟩, from the nodes' shares of the norm and each axis's mean square."""
        space, first, second = self.space, np.zeros(3), np.zeros((3, 3))
        d = range(space.dimensions.sum())
        second[d, d] = np.repeat(squares / space.dimensions, space.dimensions)
        uneven = [i for i, axis in enumerate(self.axes) if not self.experiment.geometry.even[axis]]
        for i in uneven:
            weighted = share * (lengths[i] * space.coordinate(i))
            for j in (j for j in uneven if j <= i and self._breaks({i, j})):
                a, b = self.axes[i], self.axes[j]
                if i == j:
                    first[a] = weighted.sum()
                else:
                    second[a, b] = second[b, a] = lengths[j] * np.sum(
                        weighted * space.coordinate(j)
                    )
        return first, second

    def _breaks(self, axes: set[int]) -> bool:
        """Whether the density can have a part that is odd along just these."""
        odd = [{*np.flatnonzero(x).tolist()} for x in self.space.parities]
        return axes in odd or all(self.space.grid.axes[i].whole for i in axes)
