"""A spherical stationary state, polished by Newton's method.

ψ = Y_00 Σ_k c_k exp(-A_k r²). Complex widths come in conjugate pairs, so ψ is real, and every
form here is bilinear: nothing is conjugated.
"""

from functools import cached_property

import numpy as np
from mpmath import mp

from bogolon import progress
from bogolon.codegen import ansatz
from bogolon.codegen.spherical import angular, elements
from bogolon.errors import ConvergenceError
from bogolon.multiprecision import functions, linear
from bogolon.multiprecision.functions import Array, Couplings, Function, Number

LONGEST_STEP = 0.1  # of a width, relative


def between(integral: Function, widths: Array) -> Array:
    return linear.each(integral, widths[:, None] + widths, widths)


def monopole_weight() -> Number:
    """The angular factor of each two-body integral about a spherical state: 1/4π."""
    return functions.constant(angular.gaunt((0, 0), (0, 0), (0, 0)) ** 2)


class Gaussians:
    """The integrals between the orbitals r^(2q) exp(-A_k r²), which no amplitude enters."""

    def __init__(self, couplings: Couplings, widths: Array) -> None:
        self.couplings, self.widths = couplings, widths
        self.pairs = i, k = np.triu_indices(len(widths))
        self.sums = widths[i] + widths[k]
        self.index = np.empty((len(widths), len(widths)), dtype=int)
        self.index[i, k] = self.index[k, i] = np.arange(len(i))
        self._tables: dict[tuple[int, int], Array] = {}

    def overlap(self, q: int, p: int) -> Array:
        return between(functions.overlap(0, q, p), self.widths)

    def one_body(self, q: int, p: int) -> Array:
        return between(functions.one_body(self.couplings, 0, q, p), self.widths)

    def two_body(self, q: int, p: int) -> Array:
        """Between the products of two Gaussians, each pair once."""
        if q < p:
            return self.two_body(p, q).T
        if (q, p) not in self._tables:
            f, x = functions.two_body(self.couplings, 0, q, p), self.sums
            if q == p:
                table = linear.symmetric(len(x), lambda i, k: f(x[i], x[k]))
            else:
                table = linear.each(f, x[:, None], x)
            self._tables[q, p] = table * monopole_weight()
        return self._tables[q, p]


class State:
    """A trial ψ and μ. With `orders` = 2 its widths vary too, along the orbitals of order 1."""

    def __init__(self, gaussians: Gaussians, c: Array, mu: Number, orders: int = 1) -> None:
        self.gaussians, self.c, self.mu, self.orders = gaussians, c, mu, orders
        self.couplings, self.widths = gaussians.couplings, gaussians.widths
        i, k = gaussians.pairs
        self.density = c[i] * c[k] * np.where(i == k, 1, 2).astype(object)  # over gaussians.sums

    def shifted_hamiltonian(self, q: int, p: int) -> Array:
        """H - μ between orbitals."""
        g = self.gaussians
        field = linear.product(g.two_body(q + p, 0), self.density[:, None])[g.index, 0]
        return g.one_body(q, p) + field - g.overlap(q, p) * self.mu

    def exchange(self, q: int, p: int) -> Array:
        g, c = self.gaussians, self.c[:, None]
        half = np.array([linear.product(g.two_body(q, p)[:, row], c)[:, 0] for row in g.index])
        return np.array([linear.product(half[:, row], c)[:, 0] for row in g.index])

    @cached_property
    def forms(self) -> tuple[Array, Array, Array]:
        """The overlap, H - μ and the exchange in the basis of all orders."""
        orders = range(self.orders)
        S, H, X = (
            np.block([[form(q, p) for p in orders] for q in orders])
            for form in (self.gaussians.overlap, self.shifted_hamiltonian, self.exchange)
        )
        return S, H, X

    def hessians(self) -> tuple[Array, Array]:
        """Of E - μ·norm, along Im δψ and Re δψ. Widths add the term ⟨∂²ψ/∂A²|(H - μ)ψ⟩."""
        _, H, X = self.forms
        curvature = np.zeros(len(H), dtype=object)
        if self.orders == 2:
            curvature[len(self.c) :] = self.shifted_hamiltonian(2, 0) @ self.c / self.c
        return H - np.diag(curvature), H + 2 * X + np.diag(curvature)

    def newton_step(self) -> tuple[Array, Number]:
        """The changes of the orbitals' coefficients and of μ."""
        (S, H, _), N = self.forms, len(self.c)
        psi, residual = S[:, :N] @ self.c, H[:, :N] @ self.c
        system = np.block([[self.hessians()[1], psi[:, None]], [psi, np.zeros(1, dtype=object)]])
        right = np.append(-residual, (1 - psi[:N] @ self.c) / 2)
        step = linear.solve(system, right, np.append(linear.unit_diagonal(S), mp.one))
        return step[:-1], -step[-1].real

    def observables(self) -> dict[str, Number]:
        g, c = self.gaussians, self.c
        energy = c @ g.one_body(0, 0) @ c + self.density @ g.two_body(0, 0) @ self.density / 2
        r2 = c @ g.overlap(1, 0) @ c
        return {"mu": self.mu, "energy": energy.real, "r_rms": mp.sqrt(r2.real)}

    def K(self) -> Array:
        """K's block of all γ, and of all A if they vary."""
        scales = self.c / functions.constant(ansatz.D_00)
        factors = [elements.factor(z) for z in (ansatz.gamma, ansatz.A)[: self.orders]]
        weights = [
            functions.constant(weight.subs({ansatz.d: ansatz.D_00, ansatz.gamma: 0})) * scales
            for weight, _ in factors
        ]
        w, sums = np.concatenate(weights), linear.each(mp.conj, self.widths)[:, None] + self.widths
        S = [
            [linear.each(functions.overlap(0, q, p), sums, sums) for _, p in factors]
            for _, q in factors
        ]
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
        full, N = State(state.gaussians, state.c, state.mu, orders=2), len(state.c)
        shifts = -full.newton_step()[0][N:] / state.c
        size = max(abs(shifts / state.widths))
        progress.report(f"the widths are {mp.nstr(size, 2)} from the fixed point")
        if size < accuracy:
            return full
        moved = Gaussians(state.couplings, state.widths + shifts * min(1, LONGEST_STEP / size))
        # The nearest ψ in the new Gaussians: keeping the amplitudes would spoil their cancellation.
        sums, S = moved.widths[:, None] + state.widths, moved.overlap(0, 0)
        mixed = linear.each(functions.overlap(0), sums, sums)
        state = State(moved, linear.solve(S, mixed @ state.c, linear.unit_diagonal(S)), state.mu)
    raise _lost()


def _lost() -> ConvergenceError:
    return ConvergenceError(
        "mpmath finds no stationary state near the compiled one, so do not trust it. "
        "Try --precision double-double, fewer Gaussians, or an a further from the fold"
    )
