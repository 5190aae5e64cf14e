"""An experiment in a box. y is the coefficients, and a global phase."""

from functools import reduce

import numpy as np

from bogolon.fd.general.basis import along, transform
from bogolon.fd.general.landscape import on_grid
from bogolon.fd.general.long_range import LongRange
from bogolon.fd.general.propagation.box import Box, external
from bogolon.fd.general.propagation.start import Fit, on_mesh, sampled
from bogolon.fd.general.propagation.system import OVERFLOW, Projected
from bogolon.problems.experiment import Array, Experiment, Snapshot
from bogolon.problems.starts import Cloud

CEILING = 1.5  # times the cutoff: where V stays higher ψ has no business, and V would only be stiff
MARGIN = 0.1  # of an axis: what is so near a wall counts as having reached it
FAR = 1e3  # times a wall's distance: where V tells whether anything turns the matter back


class Fixed(Projected):
    """Two boxes can agree and both be wrong, so it also estimates what it leaves out.

    That is a relative error, in info["omitted"]. `walls` [axis, low or high] is the part that is
    due to each wall, and `missed` the share of the start that its functions lack.
    """

    space: Box

    def __init__(
        self, experiment: Experiment[Cloud], space: Box, accuracy: float, depth: float
    ) -> None:
        super().__init__(experiment, space, accuracy)
        angle = experiment.model.dipole_angle
        self.each = {x: LongRange(space.grid, {x: 1.0}, depth, angle) for x in self.kernels}
        self.price = 50 + space.size + space.weights.size * sum(space.shape) / 2000
        self.ones = ones = np.ones(len(self.axes))
        values = sampled(experiment.start, self.axes, space, Fit(ones, 0 * ones, ones))
        share = np.sum(values[0] ** 2, axis=0) * space.weights
        c = space.project(values) / np.sqrt(share.sum())
        self.missed, self.crowding = 1 - np.vdot(c, c).real, self.top @ abs(c) ** 2
        self.y0 = np.append(c * np.sqrt(experiment.start.norm) / np.linalg.norm(c), 0)
        self._rough = self._roughness(values, c, np.sqrt(share.sum()))
        self._level = float(np.average(self._potential(0.0, space.lines), weights=share))
        each = (self._potential(t, space.lines) for t in experiment.probes)
        self._forbidden = reduce(
            np.logical_and, (V - 1e-9 * abs(V) > self._ceiling(V) for V in each)
        )
        self._rest: tuple[object, Array] = (None, ones)
        self.walls, self.info["omitted"] = np.zeros((len(ones), 2)), 0.0
        self.info["box"] = [[axis.breaks[0], axis.breaks[-1]] for axis in space.elements]
        self._margins = [self._margin(*wall) for wall in np.ndindex(self.walls.shape)]
        self._open = np.array(
            [[self._escapes(i, side) for side in (0, 1)] for i in range(len(ones))]
        )

    def velocity(self, t: float, y: Array) -> Array:
        if "stalled_because" in self.info:
            return y * np.nan
        values, n = self.sampled(y[:-1])
        self._latest = t, n.max()
        return self.driven(t, y, values, n, self.remainder(t))

    def driven(self, t: float, y: Array, values: Array, n: Array, beside: Array) -> Array:
        """dy/dt, with this potential beside the levels and the gas's own mean field."""
        c, potential = y[:-1], self._mean_field(n, y, self._couplings(t)) + beside
        change = self._force(values, potential, n) + self.space.levels * c
        mu = np.vdot(c, change).real / np.vdot(c, c).real  # so that a stationary ψ stands still
        return np.append(-1j * (change - mu * c), -mu)

    def volume(self, y: Array) -> float:
        return 1.0

    def highest(self, y: Array) -> Array:
        return self.space.cutoffs

    def distant(self, n: Array, y: Array, strengths: dict[str, float]) -> Array:
        return np.sum([strengths[name] * V(n) for name, V in self.each.items()], axis=0)

    def squared_sizes(self, y: Array, changes: Array) -> Array:
        return np.sum(abs(changes[:, :-1]) ** 2, axis=1) / self.experiment.start.norm

    def observe(self, t: float, y: Array) -> Snapshot:
        space, c = self.space, y[:-1]
        values, n = self.sampled(c)
        share, rest = n * space.weights, self.remainder(t)
        squares = np.array([np.sum(share * space.coordinate(i) ** 2) for i in range(n.ndim - 1)])
        first, second = self._moments(share, self.ones, squares)
        interaction = self._interaction(n, y, self._couplings(t))
        # What V would lift beyond the cutoff lowers the energy, in second order.
        pushed, cutoff = space.project(values * rest), space.cutoffs.min()
        leak = np.sum(share * rest**2) - np.vdot(pushed, pushed).real
        capped = np.sum(share * self._forbidden) * (t <= self.experiment.release)
        mass = self.experiment.model.mass  # energies are so many times too large, and speeds too
        scale = max(mass, self.experiment.start.p2 + abs(interaction))
        sizes = np.maximum(squares, np.sqrt(squares))  # what an error of ⟨x²⟩ is relative to
        self._keep_clear(t, c, sizes)
        rough = self._rough * (1 / scale + 4 * self._open.any(axis=1) * (t / mass) ** 2 / sizes)
        self.crowding = np.maximum(self.crowding, rough)
        omitted = (leak / cutoff + capped * cutoff) / scale + self.walls.sum() + rough.sum()
        self.info["omitted"] = max(self.info["omitted"], float(omitted))
        return Snapshot(
            float(np.vdot(c, c).real),
            float(space.levels @ abs(c) ** 2 + np.sum(share * rest) + interaction),
            second.trace(),
            first=first,
            second=second,
            central_density=self._central(c),
            psi=space.field(c * np.exp(1j * y[-1].real)) if self.experiment.keeps(t) else None,
        )

    def remainder(self, t: float) -> Array:
        """The part of V that the functions' levels do not hold."""
        if self._rest[0] != (key := self._outside(t)):
            V = on_grid(self._potential(t, self.space.lines))
            np.minimum(V, self._ceiling(V), out=V, where=self._forbidden)
            self._rest = key, V - self.space.separable
        return self._rest[1]

    def _ceiling(self, V: Array) -> Array:
        ceiling = max(self._level, V.min()) + CEILING * self.space.cutoffs.max()
        return np.maximum(self.space.separable, ceiling)

    def _roughness(self, values: Array, c: Array, size: float) -> Array:
        """For each axis, the kinetic energy that c lacks of the start: a faint ripple has much."""
        space, found = self.space, []
        psi, dense = values[0, 0] + 1j * values[0, 1], space.unpacked(c)[0]
        tables = [axis.values @ x for axis, x in zip(space.elements, space.rotations, strict=True)]
        for i, axis in enumerate(space.elements):
            lines, step = list(space.lines), 1e-7 * axis.reach
            lines[i] = lines[i] + step
            slope = (on_mesh(self.experiment.start, self.axes, lines) - psi) / (step * size)
            slope -= transform(
                [*tables[:i], axis.slopes @ space.rotations[i], *tables[i + 1 :]], dense
            )
            found.append(np.sum(abs(slope) ** 2 * space.weights))
        return np.array(found)

    def _margin(self, i: int, side: int) -> tuple[Array, Array]:
        """The matrices of the norm beside a wall, and of its squared velocity."""
        axis, rotation = self.space.elements[i], self.space.rotations[i]
        near = abs(axis.nodes - axis.breaks[-side]) < MARGIN * (axis.breaks[-1] - axis.breaks[0])
        root = np.sqrt(axis.weights[near, None]) * (side or axis.whole)
        f, v = root * axis.values[near] @ rotation, 2 * root * axis.slopes[near] @ rotation
        return f.T @ f, v.T @ v

    def _escapes(self, i: int, side: int) -> bool:
        """Whether in the end nothing would turn back the matter that passed this wall."""
        axis, until = self.space.elements[i], float(self.experiment.times[-1])
        lines = [x[:: len(x) // 8 + 1] for x in self.space.lines]
        lines[i] = np.array([axis.breaks[-side] + (2 * side - 1) * FAR * axis.reach])
        V = (
            external(self.experiment, until, lines)
            + self._couplings(until).traps[i] * lines[i] ** 2
        )
        return bool(np.any(self._level + self.space.cutoffs[i] > V))

    def _keep_clear(self, t: float, c: Array, sizes: Array) -> None:
        """Matter at a wall would have gone on, and ⟨x²⟩ weighs it by the square of its way."""
        dense = self.space.unpacked(c)[0]
        left = (self.experiment.times[-1] - t) / self.experiment.model.mass
        for (i, side), matrices in zip(np.ndindex(self.walls.shape), self._margins, strict=True):
            share, speed = (np.vdot(dense, along(M, dense, i - dense.ndim)).real for M in matrices)
            way = share * self.info["box"][i][side] ** 2 + self._open[i, side] * speed * left**2
            self.walls[i, side] = max(self.walls[i, side], way / sizes[i])
            if share > OVERFLOW * self.experiment.start.norm:
                self.info["stalled_because"] = "ψ has reached the wall of the box"
