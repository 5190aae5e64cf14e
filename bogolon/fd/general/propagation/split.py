"""An experiment by split steps, on a grid that grows wherever ψ nears its walls or its highest k.

In flight the grid also expands: ψ(x) = exp(i chirp x²/2) φ(x / scale) / scale^(d/2). φ then feels a
trap, the lens, which turns it in phase space and so keeps it on the grid however far ψ flies.
"""

from collections.abc import Sequence
from dataclasses import replace
from math import atan2, ceil, hypot, pi
from typing import Any, NamedTuple

import numpy as np

from bogolon.fd.general.basis import outer
from bogolon.fd.general.propagation.grid import RIM, Grid, marginals, power
from bogolon.fd.general.propagation.start import on_mesh
from bogolon.fd.general.propagation.system import RISE, Propagation
from bogolon.fd.general.uniform import Uniform
from bogolon.problems.experiment import MOST_VALUES, Array, Experiment, Snapshot
from bogolon.problems.starts import Cloud
from bogolon.results.products import ProductField

LONGEST, LARGEST = 4096, 2**23  # nodes along an axis, and in all
GROWTH = 1.15  # of an axis that no longer suffices
RESONANCE = 0.95 * pi  # beyond π for each step, a wave's phase feeds on the kicks
CORE = 0.3  # of the highest k²: an attraction beyond it makes a core that the grid would arrest
UNCHECKED = 8  # plain steps in a row at most, while the peak density stays within
CALM = 1.1  # this factor
PLAIN = 10  # times the accuracy: most of a plain step's error does not add up
JUMP = 1e-8  # of the accuracy is granted to any step, or none could cross a jump
DOOM = 5  # this factor short of a collapse, only its time is still wanted, and the care lessens
PATIENCE = 10  # evaluations between attempts to shrink the grid
OMITTED = 0.3  # of the shares at the grid's limits, and of the steps' bounds: what runs may share
OPEN = 20  # a wall matters so many times more where no trap would have turned the matter back


class Care(NamedTuple):
    walls: float  # the share of ⟨x²⟩ that may lie beside a wall
    waves: float  # and of the energy, in the shortest waves
    steps: float  # the error of ψ that all the steps together may make
    depth: float  # of the long-range terms


class State(NamedTuple):
    c: Array
    scale: float
    chirp: float


class Split(Propagation):
    """`first` is the grid that holds the start. `lens` is the γ of the trap that φ feels."""

    y0, price = np.zeros(1), 1  # it keeps its own state, and counts its own work

    def __init__(self, experiment: Experiment[Cloud], grid: Grid, care: Care) -> None:
        super().__init__(experiment, care.steps)
        self.care, self.lens, self._well = care, 0.0, 0.0
        self.info |= {"stepper": "split-step on a uniform grid", "omitted": 0.0, "evaluations": 0}
        self.rejections = self.work = self._stored = self._plain = 0
        self._h, self._checked, self._field = 1e-2 / experiment.rate, 0.0, 0.0
        self._outer: tuple[object, Array] = None, self.y0
        self._laxity, self._settled, self._drifted = 1.0, 0, 0.0
        self._open = np.where(self._couplings(float(experiment.times[-1])).traps, 1, OPEN)
        self._settle(grid)
        while True:
            u = on_mesh(experiment.start, self.axes, [axis.nodes for axis in self.grid.axes])
            u = (u * np.sqrt(self.grid.weights)).astype(self.grid.complex)
            u *= float(np.sqrt(experiment.start.norm) / np.linalg.norm(u))
            self._share = abs(u) ** 2
            self.state = State(self.grid.transformed(u) * self.grid.kept, 1.0, 0.0)
            self._peak = self._densest = self.grid.peak(self._share)
            if not self._grow(0.0):
                break
        self.first = self.grid

    def advance(self, t: float, end: float) -> float:
        """One step towards `end`. Returns the time reached, which is t if it cannot go on."""
        state, span = self.state, float(self.experiment.times[-1])
        longest = RESONANCE / (self._highest + self._field + 10 * abs(state.chirp))
        while "stalled_because" not in self.info:
            steps = ceil((end - t) / min(self._h, longest) - 1e-9)
            h = (end - t) / max(steps, 1)
            if not (reached := t + h if steps > 1 else end) > t:
                break
            allowed = self.accuracy * self._laxity * (h / span + JUMP)
            rough, noise = self._roughness(t, h), 10 * float(np.finfo(self.grid.real).eps)
            whole = self._strang(state, t, h)
            if self._plain and rough < allowed:
                self._plain -= 1
                return self._accept(whole, reached)
            halves = self._strang(self._strang(state, t, h / 2), t + h / 2, h / 2)
            change = np.subtract(halves.c, whole.c, out=whole.c)
            size = float(np.linalg.norm(change)) / self.experiment.start.norm**0.5
            size = max(size - noise, 0) + rough
            # The change goes as h³, and the error after Richardson's extrapolation as h⁵.
            excess = size ** (5 / 3) / allowed + 1e-9
            self._h = h * max(0.2, min(4, 0.9 * excess**-0.25))
            if excess < 1:
                plain = self.grid.rough and size < PLAIN * allowed
                self._plain, self._checked = UNCHECKED * plain, self._peak
                self._drifted += size ** (5 / 3) / 3
                change *= 1 / 3
                return self._accept(halves._replace(c=change + halves.c), reached)
            self._h, self._plain, self.rejections = min(self._h, 0.9 * h), 0, self.rejections + 1
        return t

    @property
    def _volume(self) -> float:
        return self.state.scale**self.experiment.model.dimensions

    @property
    def _highest(self) -> float:
        """k²."""
        return float(self.grid.highest.max() / self.state.scale) ** 2

    def peak_density(self, t: float, y: Array) -> float:
        return self._peak

    def observe(self, t: float, y: Array) -> Snapshot:
        grid, (c, scale, chirp), u = self.grid, self.state, self._values()
        share = abs(u) ** 2
        n, (first, second) = share / (grid.weights * self._volume), grid.moments(share)
        density = (self._interaction(n, t, scale) + n * self._external(t, scale)) * grid.weights
        kinetic = grid.kinetic(c)
        if chirp:  # ⟨p²⟩ is a parabola in the chirp, and a slight one on the grid gives its slope
            slight, own = 0.01 * (grid.highest / grid.lengths).min(), chirp * scale**2
            u *= np.exp(0.5j * slight * grid.r2)
            slope = (grid.kinetic(grid.transformed(u)) - kinetic) / slight
            kinetic += own * (slope + (own - slight) * second.trace())
        psi = None
        if self.experiment.keeps(t):
            each = zip(grid.axes, self.experiment.orders, strict=True)
            axes = (
                replace(x.functions, order=m, length=scale * x.length, chirp=chirp) for x, m in each
            )
            psi, self._stored = ProductField(c, tuple(axes)), self._stored + c.nbytes
            if self._stored > 16 * MOST_VALUES:
                self.info["stalled_because"] = "ψ fills 1 GiB, and fewer --samples would fit"
        return Snapshot(
            float(share.sum(dtype=float)),
            float(kinetic / scale**2 + density.sum(dtype=float) * self._volume),
            scale**2 * second.trace(),
            first=scale * first,
            second=scale**2 * second,
            central_density=grid.central(c) / self._volume,
            psi=psi,
        )

    def _strang(self, state: State, t: float, h: float) -> State:
        """Half the free motion, all the rest, and the other half."""
        grid, loss, d = self.grid, self.experiment.loss, self.experiment.model.dimensions
        c, scale, chirp = self._drift(state, h / 2)
        u = grid.transformed(c, back=True)
        self._share = abs(u)
        self._share *= self._share
        n = self._share / (grid.weights * scale**d)
        left: Any = 1.0  # of the amplitude: dn/dt = -2 loss n³ is solved exactly
        if loss:
            lost = n * n
            lost *= 2 * loss * h
            n /= np.sqrt(1 + lost)
            left = 1 / np.sqrt(np.sqrt(1 + 2 * lost))
        V = self._interaction(n, t + h / 2, scale, 1)
        self._well = -float(V.min())
        self._field = max(float(V.max()), self._well)
        V += self._external(t + h / 2, scale)
        if self.lens:
            V += self.lens**2 / scale**2 * grid.r2
        u *= _turned(V, h, left)
        self.info["evaluations"] += 1
        self.work += 100 + grid.size // 20
        return self._drift(State(c := grid.transformed(u), scale, chirp), h / 2, c)

    def _drift(self, state: State, h: float, out: Array | None = None) -> State:
        """The kinetic term alone, for which φ takes the time τ. The scale is Ermakov's."""
        (c, scale, chirp), grid, lens = state, self.grid, self.lens / state.scale**2
        growth = hypot(free := 1 + 2 * chirp * h, 2 * lens * h)
        tau = atan2(2 * lens * h, free) / (2 * self.lens) if lens else h / (scale**2 * free)
        if tau not in self._phases:
            if len(self._phases) > 1:
                self._phases.clear()
            phases = outer(np.exp(-1j * tau * k2).astype(grid.complex) for k2 in grid.k2)
            self._phases[tau] = np.multiply(phases, grid.kept, out=phases)
        chirp = (chirp * free + 2 * lens**2 * h) / growth**2
        return State(np.multiply(c, self._phases[tau], out=out), scale * growth, chirp)

    def _accept(self, state: State, t: float) -> float:
        self.state, before = state, self.grid
        self._peak, core = before.peak(self._share) / self._volume, False
        if self._peak > RISE * self._thinnest:
            coupling, threshold = self.danger(t)
            if doom := DOOM * coupling * self._peak / threshold:  # its time needs the step's end
                self._peak = max(before.peak(abs(self._values()) ** 2), before.central(state.c))
                self._peak /= self._volume
            self._laxity = max(1, doom) ** 6
            core = self._attraction(t, self._peak) > CORE * self._highest
        self._thinnest = min(self._thinnest, self._peak)
        self._densest = max(self._densest, self._peak)
        if not self._checked / CALM < self._peak < self._checked * CALM:
            self._plain = 0
        if self._grow(t, core):
            self.state = state._replace(c=self.grid.taken_from(before, state.c))
        return t

    def _grow(self, t: float, core: bool = False) -> bool:
        """Take a larger grid, if ψ needs it. What is at a limit counts by its x² or its k²."""
        grid, start, (c, scale, _) = self.grid, self.experiment.start, self.state
        shares = marginals(self._share)
        squares = [s @ axis.nodes**2 for s, axis in zip(shares, grid.axes, strict=True)]
        walls, shell = grid.beside_walls(shares) * grid.lengths**2 / squares, grid.shell(c)
        walls *= 1 if self.lens else self._open
        typical = max(start.p2, self._field * scale**2)
        worth = np.maximum(1, grid.highest**2 / typical) / start.norm
        short, fall = float(shell @ worth), self._densest / self._peak
        if self._laxity == 1:
            omitted = float(short + walls.sum() + self._drifted)
            self.info["omitted"] = max(self.info["omitted"], OMITTED * omitted)
        # What follows a collapse is less brittle than what leads to it, and needs fewer waves.
        faint = self._laxity * min(self.care.walls, self.care.waves * fall**0.75)
        wider = walls > self.care.walls * self._laxity
        finer = 1 * (shell > shell.max() / 2) * (core or short > faint)
        # A start that a wall cuts off has short waves which no finer grid would hold.
        ends = [s[-1] + axis.whole * s[0] for s, axis in zip(shares, grid.axes, strict=True)]
        wider |= (finer > 0) & (ends * worth > short)
        if fall > RISE and not finer.any() and self.info["evaluations"] > self._settled + PATIENCE:
            self._settled, tips = self.info["evaluations"], grid.beyond(c, RIM / GROWTH)
            finer -= (tips * worth < faint / 10) & (grid.highest > GROWTH * self.first.highest)
        if not (wider.any() or finer.any()):
            return False
        if t and wider.any() and not self.lens and self._flies(t):
            self.lens = float(np.exp(np.log(grid.highest / grid.lengths).mean()))
        growth = GROWTH if t else 1.03  # at the start, another try costs little
        if not fits(axes := grid.grown(growth**wider, growth**finer)):
            self.info["stalled_because"] = "ψ has outgrown the largest grid"
            return False
        self._settle(Grid(axes, grid.rough))
        return True

    def _flies(self, t: float) -> bool:
        """Whether nothing holds the cloud from now on, nor does it bind itself."""
        later = [t, *(x for x in self.experiment.glimpses if x > t)]
        lines = [axis.nodes for axis in self.grid.axes]
        held = any(self._potential(x, [line[-2:] for line in lines]).any() for x in later)
        return not held and self._well < self.grid.kinetic(self.state.c)

    def _settle(self, grid: Grid) -> None:
        self.grid, self.info["functions"] = grid, list(grid.shape)
        self._settled = self.info["evaluations"]
        self._phases: dict[float, Array] = {}

    def _roughness(self, t: float, h: float) -> float:
        """The phase that a step may miss of a schedule, which can jump at any time."""
        if self.experiment.steady:
            return 0.0
        each = [self._couplings(t + share * h) for share in (1e-9, 1 - 1e-9, 0.5)]
        rows = np.array([[*x.strengths.values(), *x.traps] for x in each])
        bend = abs(rows[0] + rows[1] - 2 * rows[2]) / (abs(rows).max(axis=0) + 1e-300)
        return float(bend.max()) * h * max(self._field, self.experiment.rate) / 24

    def _interaction(self, n: Array, t: float, scale: float, k: int = 0) -> Array:
        """Its energy density, or for k = 1 its potential."""
        strengths, local, *_ = self._couplings(t)
        total = np.asarray(local(n, float(strengths["contact"]), k), n.dtype)
        for name in filter(strengths.get, self.kernels):
            V = self.grid.distant(name, n, self.care.depth)
            V *= strengths[name] * scale ** (3 - power(name))
            total += V if k else n * V / 2
        return total

    def _external(self, t: float, scale: float) -> Array:
        if self._outer[0] != (key := (self._outside(t), scale, self.grid)):
            V = self._potential(t, [scale * axis.nodes for axis in self.grid.axes])
            self._outer = key, V.astype(self.grid.real)
        return self._outer[1]

    def _values(self) -> Array:
        return self.grid.transformed(self.state.c.copy(), back=True)


def fits(axes: Sequence[Uniform]) -> bool:
    sizes = [axis.size for axis in axes]
    return max(sizes) <= LONGEST and np.prod(sizes, dtype=float) <= LARGEST


def _turned(V: Array, h: float, length: Any) -> Array:
    """length exp(-ihV), from one tangent in place of a sine and a cosine. It overwrites V."""
    V *= -h / 2
    tangent = np.tan(V, out=V)
    twice = tangent * tangent
    twice += 1
    np.divide(2 * length, twice, out=twice)
    found = np.empty(V.shape, np.result_type(V, np.complex64))
    np.subtract(twice, length, out=found.real)
    np.multiply(twice, tangent, out=found.imag)
    return found
