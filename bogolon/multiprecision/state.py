"""A stationary state of Gaussians, polished by Newton's method.

ψ = Σ_k c_k g_k. Complex widths come in conjugate pairs, so ψ is real, and every form here is
bilinear: nothing is conjugated.
"""

from functools import cached_property
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
from mpmath import mp

from bogolon import progress
from bogolon.errors import ConvergenceError
from bogolon.multiprecision import linear
from bogolon.multiprecision.functions import Array, Number
from bogolon.multiprecision.gaussians import Gaussians

LONGEST_STEP = 0.1  # of a width, relative


class State:
    """A trial ψ and μ. If it is `free` its widths vary too, along the orbitals of higher order."""

    def __init__(self, gaussians: Gaussians[Any], c: Array, mu: Number, free: bool = False) -> None:
        self.gaussians, self.c, self.mu, self.widths = gaussians, c, mu, gaussians.widths
        self.plain = gaussians.orders[0]
        self.orders = gaussians.orders if free else [self.plain]
        i, k = gaussians.pairs
        self.density = c[i] * c[k] * np.where(i == k, 1, 2).astype(object)  # over gaussians.sums

    def direct(self, table: Array) -> Array:
        """The mean field between orbitals, from a table of [pair, pair]."""
        return linear.product(table, self.density[:, None])[self.gaussians.index, 0]

    def exchange(self, table: Array) -> Array:
        index, c = self.gaussians.index, self.c[:, None]
        half = np.array([linear.product(table[:, row], c)[:, 0] for row in index])
        return np.array([linear.product(half[:, row], c)[:, 0] for row in index])

    def shifted_hamiltonian(self, q: Any, p: Any) -> Array:
        """H - μ between orbitals."""
        g = self.gaussians
        field = self.direct(g.two_body(q + p, self.plain)) + g.three_body(self.c, q + p)
        return g.one_body(q, p) + field - g.overlap(q, p) * self.mu

    @cached_property
    def forms(self) -> tuple[Array, Array, Array]:
        """The overlap, H - μ and the exchange in the basis of all orders."""
        g, orders = self.gaussians, self.orders
        S, H, X = (
            np.block([[form(q, p) for p in orders] for q in orders])
            for form in (
                g.overlap,
                self.shifted_hamiltonian,
                lambda q, p: self.exchange(g.two_body(q, p)) + 2 * g.three_body(self.c, q + p),
            )
        )
        return S, H, X

    @cached_property
    def hessians(self) -> tuple[Array, Array]:
        """Of E - μ·norm, along Im δψ and Re δψ. Widths add the term ⟨∂²ψ/∂A²|(H - μ)ψ⟩."""
        (_, H, X), N, orders = self.forms, len(self.c), self.orders
        curvature, k = np.zeros_like(H), np.arange(N)
        for a, b in combinations_with_replacement(range(1, len(orders)), 2):
            values = self.shifted_hamiltonian(orders[a] + orders[b], self.plain) @ self.c / self.c
            curvature[a * N + k, b * N + k] = curvature[b * N + k, a * N + k] = values
        return H - curvature, H + 2 * X + curvature

    def newton_step(self) -> tuple[Array, Number]:
        """The changes of the orbitals' coefficients and of μ."""
        (S, H, _), N = self.forms, len(self.c)
        psi, residual = S[:, :N] @ self.c, H[:, :N] @ self.c
        system = np.block([[self.hessians[1], psi[:, None]], [psi, np.zeros(1, dtype=object)]])
        right = np.append(-residual, (1 - psi[:N] @ self.c) / 2)
        step = linear.solve(system, right, np.append(linear.unit_diagonal(S), mp.one))
        return step[:-1], -step[-1].real

    def observables(self) -> dict[str, Number]:
        g, c, plain = self.gaussians, self.c, self.plain
        interaction = self.density @ g.two_body(plain, plain) @ self.density / 2
        energy = c @ (g.one_body(plain, plain) + g.three_body(c, plain) / 3) @ c + interaction
        r2 = sum(c @ g.overlap(q, plain) @ c for q in g.orders[1:])
        return {"mu": self.mu, "energy": energy.real, "r_rms": mp.sqrt(r2.real)}

    def K(self) -> Array:
        """K's block of all γ, and of all A if they vary."""
        bras, w = linear.each(mp.conj, self.widths), np.tile(self.c, len(self.orders))
        S = [[self.gaussians.overlap(q, p, bras) for p in self.orders] for q in self.orders]
        return linear.each(mp.conj, w)[:, None] * np.block(S) * w


def with_frozen_widths(state: State, accuracy: Number) -> State:
    """The amplitudes and μ that make the energy stationary."""
    for _ in range(40):
        step, shift = state.newton_step()
        size = mp.sqrt(abs(step @ state.forms[0] @ step))
        damping = min(1, LONGEST_STEP / size) if size else 1
        state = State(state.gaussians, state.c + step * damping, state.mu + shift * damping)
        if size < accuracy:
            return state
    raise _lost()


def with_free_widths(state: State, accuracy: Number) -> State:
    """The fixed point of the flow. The amplitudes follow each step of the widths."""
    for _ in range(40):
        state = with_frozen_widths(state, accuracy)
        full = State(state.gaussians, state.c, state.mu, free=True)
        steps = full.newton_step()[0].reshape(-1, len(state.c))[1:]
        shifts = -(steps / state.c).T.reshape(state.widths.shape)
        size = abs(shifts / state.widths).max()
        progress.report(f"the widths are {mp.nstr(size, 2)} from the fixed point")
        if size < accuracy:
            return full
        moved = state.gaussians.moved(state.widths + shifts * min(1, LONGEST_STEP / size))
        # The nearest ψ in the new Gaussians: keeping the amplitudes would spoil their cancellation.
        S = moved.overlap(state.plain, state.plain)
        mixed = state.gaussians.overlap(state.plain, state.plain, moved.widths)
        state = State(moved, linear.solve(S, mixed @ state.c, linear.unit_diagonal(S)), state.mu)
    raise _lost()


def _lost() -> ConvergenceError:
    return ConvergenceError(
        "mpmath finds no stationary state near the compiled one, so do not trust it. "
        "Try --precision double-double, fewer Gaussians, or an a further from the fold"
    )
