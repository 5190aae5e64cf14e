"""The stationary Gross-Pitaevskii equation on a grid, and Newton's method for it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bogolon.errors import ConvergenceError
from bogolon.fd.radial.grid import Grid
from bogolon.fd.radial.stretch import Array

ROUNDING = 1e-14  # the relative error left on a grid that resolves everything
THICKEST_SKIN = 0.1  # δ/R of a state that counts as a bulk under a surface layer


class Diverged(ConvergenceError):
    """A root search lost its state. Callers retry from a better start where they have one."""

    def __init__(self) -> None:
        super().__init__(
            "the finite-difference root search lost the stationary state. "
            "Try a slightly different a, or fewer --nodes"
        )


@dataclass(frozen=True, eq=False)
class Solution:
    """A trial or converged state: y = √(4π weight) r ψ, so that y·y = 1."""

    grid: Grid
    y: Array
    mu: float
    a: float
    trap: float
    monopolar: bool

    @cached_property
    def psi(self) -> Array:
        return self.y / (np.sqrt(4 * np.pi) * self.grid.measure)

    @cached_property
    def phi(self) -> Array:
        """The mean-field potential, from Δφ = 8πψ²."""
        if not self.monopolar:
            return np.zeros_like(self.y)
        measure = self.grid.measure
        return -8 * np.pi * (self.grid.monopole[1] @ (measure * self.psi**2)) / measure

    @cached_property
    def contact(self) -> Array:
        return 8 * np.pi * self.a * self.psi**2

    @cached_property
    def potential(self) -> Array:
        return (self.trap * self.grid.r) ** 2 + self.contact + self.phi

    @cached_property
    def surface(self) -> tuple[float, float]:
        """For a > 0: the Thomas-Fermi radius R, and the width δ of an Airy function there."""
        R = float(self.grid.r[np.flatnonzero(self.mu >= self.potential - self.contact)[-1]])
        return R, (2 * self.trap**2 * R + 2 * self.monopolar / R**2) ** (-1 / 3)

    @cached_property
    def layered(self) -> bool:
        if self.a <= 0 or len(self.nodes):
            return False
        return self.surface[1] < THICKEST_SKIN * self.surface[0]

    @cached_property
    def well(self) -> tuple[float, Array]:
        """V - μ as a constant and a rest, in the way that loses the fewest digits.

        Setting the constant -μ apart keeps the Rydberg levels distinct even when |μ| dwarfs their
        spacing. In a bulk V and μ cancel, and their difference is better known as Δψ/ψ.
        """
        if not self.layered:
            return max(-self.mu, 0), self.potential - max(self.mu, 0)
        G, rest = self.grid.gradient(0), self.potential - self.mu
        bulk = self.grid.r < self.surface[0]
        rest[bulk] = -(G.T @ (G @ self.y))[bulk] / self.y[bulk]
        return 0.0, rest

    @cached_property
    def parts(self) -> dict[str, float]:
        """The mean-field energy, term by term."""
        density = self.y**2
        return {
            "kinetic": float(np.sum((self.grid.gradient(0) @ self.y) ** 2)),
            "trap": float(density @ (self.trap * self.grid.r) ** 2),
            "contact": float(4 * np.pi * self.a * density @ self.psi**2),
            "monopolar": float(density @ self.phi / 2),
        }

    @property
    def energy_scale(self) -> float:
        return sum(abs(part) for part in self.parts.values())

    @property
    def r_rms(self) -> float:
        return float(np.linalg.norm(self.y * self.grid.r))

    @property
    def nodes(self) -> Array:
        """The radii at which ψ changes sign, ignoring ripples in its tail."""
        seen = np.abs(self.y) > 1e-3 * np.abs(self.y).max()
        r, y = self.grid.r[seen], self.y[seen]
        i = np.flatnonzero(y[:-1] * y[1:] < 0)
        return r[i] - y[i] * (r[i + 1] - r[i]) / (y[i + 1] - y[i])

    @cached_property
    def slope(self) -> float:
        """da/dμ along the branch: positive on the ground branch, 0 at the fold."""
        return float(_solve(self.jacobian("a"), np.append(self.y, 0))[-1])

    @property
    def sensitivity(self) -> float:
        """The change of μ, in kinetic energies, per relative change of a. Infinite at the fold."""
        return abs(self.a) / max(abs(self.slope) * self.parts["kinetic"], 1e-300) * (self.a < 0)

    def exchange(self, l: int) -> Array:
        """X, the change of the mean field with the density: δV ψ = 2 X δψ for real δψ."""
        X = np.diag(self.contact)
        if self.monopolar:
            green = self.grid.green(l) if l else self.grid.monopole[1]
            X -= 8 * np.pi * self.psi[:, None] * green * self.psi
        return X

    def residual(self) -> Array:
        """(H - μ)ψ, then the norm's defect."""
        G = self.grid.gradient(0)
        equation = G.T @ (G @ self.y) + (self.potential - self.mu) * self.y
        return np.append(equation, (self.y @ self.y - 1) / 2)

    def jacobian(self, free: str) -> Array:
        """The residual's derivative by y and by the free parameter, "mu" or "a"."""
        J = np.zeros((len(self.y) + 1,) * 2)
        J[:-1, :-1] = self.grid.monopole[0] + np.diag(self.potential - self.mu)
        J[:-1, :-1] += 2 * self.exchange(0)
        J[:-1, -1] = -self.y if free == "mu" else 8 * np.pi * self.psi**2 * self.y
        J[-1, :-1] = self.y
        return J

    def moved(self, step: Array, free: str) -> "Solution":
        value = getattr(self, free) + float(step[-1])
        mu, a = (value, self.a) if free == "mu" else (self.mu, value)
        return replace(self, y=self.y + step[:-1], mu=mu, a=a)

    def balanced(self, free: str) -> "Solution":
        """With the free parameter set so that μ = ⟨H⟩: a good start for a root search."""
        excess = self.y @ self.residual()[:-1]
        rate = -1 if free == "mu" else 8 * np.pi * self.psi**2 @ self.y**2
        return self.moved(np.append(0 * self.y, -excess / rate), free)

    def on(self, grid: Grid) -> "Solution":
        """Interpolated to another grid."""
        y = grid.measure * self.grid.interpolate(self.psi, 0, grid.r)
        return replace(self, grid=grid, y=y / np.linalg.norm(y))


RootSearch = Callable[[Solution, str], Solution]


def newton(state: Solution, free: str, accuracy: float = 1e-10) -> Solution:
    """Solve for ψ and the free parameter, until a step in y is below `accuracy`."""
    last = 0.6
    for _ in range(20):
        step = newton_step(state, free)
        size = float(np.linalg.norm(step[:-1]))
        if not size < last:
            if last < 1e-7:  # rounding, amplified next to the fold
                return state
            break
        state, last = state.moved(step, free), size
        if size < accuracy:
            return state
    raise Diverged


def newton_step(state: Solution, free: str) -> Array:
    return _solve(state.jacobian(free), -state.residual())


def _solve(J: Array, b: Array) -> Array:
    # The rows span many decades on a stretched grid, which would mislead the pivoting.
    scale = 1 / np.abs(J[:, :-1]).max(axis=1)
    try:
        return np.linalg.solve(scale[:, None] * J, scale * b)
    except np.linalg.LinAlgError:
        raise Diverged from None
