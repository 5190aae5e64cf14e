"""K, h and ż at any z."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from mpmath import mp

from bogolon.codegen import ansatz
from bogolon.codegen.spherical import elements
from bogolon.energy.pieces import moving
from bogolon.errors import ConvergenceError, InputError
from bogolon.model import Model, require_model
from bogolon.multiprecision import functions, linear
from bogolon.multiprecision.functions import DIGITS, GUARD, Array, Couplings, Number
from bogolon.problems.sectors import Channel
from bogolon.runtime.spec import flow_spec
from bogolon.validation import integer

MOST_PARAMETERS = 400  # ż then takes minutes

Term = tuple[int, Channel]  # of ψ: a Gaussian and a channel
Orbital = tuple[int, Channel, int]  # the same, with an order


class Flow:
    """`bogolon.Flow` to any number of digits. It returns mpmath matrices.

    z may hold floats, which count to their last bit, decimal strings or mpmath numbers.
    """

    def __init__(
        self,
        model: Model,
        gaussians: int,
        l_max: int = 0,
        *,
        channels: Iterable[Channel] | None = None,
        digits: int = 50,
    ) -> None:
        require_model(model)
        self.model, self.digits = model, integer("digits", digits, *DIGITS)
        self.channels = flow_spec(l_max, channels).channels
        each = 2 + len(self.channels)
        self.gaussians = integer("gaussians", gaussians, 1, min(16, MOST_PARAMETERS // each))
        self.size = self.gaussians * each
        self._equations = Equations(functions.couplings_of(model), self.gaussians, self.channels)
        moving(model.expansion.form)

    def assemble(self, z: Iterable[Any]) -> tuple[mp.matrix, mp.matrix]:
        """K and h. ψ is taken as z gives it, without normalising."""
        with mp.workdps(self.digits + GUARD):
            K, h = self._assemble(z)
            return linear.matrix(K), linear.matrix(h)

    def velocity(self, z: Iterable[Any]) -> mp.matrix:
        """ż = -i K⁻¹ h."""
        with mp.workdps(self.digits + GUARD):
            K, h = self._assemble(z)
            try:
                scales = linear.unit_diagonal(K)
                if mp.cond(linear.matrix(scales[:, None] * K * scales)) < 10**GUARD:
                    return linear.matrix(-1j * linear.solve(K, h, scales))
            except (ZeroDivisionError, TypeError):  # mpmath's ways to say that it has no pivot
                pass
        raise ConvergenceError(f"K is singular at this z (cond K > 1e{GUARD}): two widths meet")

    def _assemble(self, z: Iterable[Any]) -> tuple[Array, Array]:
        K, interaction, free = self._equations.parts(z)
        return K, free + interaction


@dataclass(frozen=True)
class Equations:
    """K and h are contractions of the integrals between orbitals with ∂ψ/∂z."""

    couplings: Couplings
    gaussians: int
    channels: tuple[Channel, ...]

    def parts(self, z: Iterable[Any]) -> tuple[Array, Array, Array]:
        """K, the two-body part of h, and its one-body part, at the precision in force."""
        gamma, A, d = self._split(z)

        def weighted(parameter: Any, terms: Iterable[Term]) -> dict[Orbital, Number]:
            weight, order = elements.factor(parameter)
            value = functions.function((ansatz.d, ansatz.gamma), weight)
            return {(k, c, order): value(d[k, c], gamma[k]) for k, c in terms}

        psi = weighted(None, d)
        tangents = [
            weighted(parameter, [term for term in d if term[0] == k])
            for parameter in (ansatz.gamma, ansatz.A)
            for k in range(self.gaussians)
        ]
        tangents += [weighted(ansatz.d, [(k, c)]) for k, c in d if c != (0, 0)]

        orbitals = {orbital for tangent in tangents for orbital in tangent}
        overlaps = self._one_body(functions.overlap, A, orbitals, orbitals)
        free: dict[Orbital, Number] = defaultdict(int)
        operator = partial(functions.one_body, self.couplings)
        for (bra, ket), value in self._one_body(operator, A, orbitals, psi).items():
            free[bra] += value * psi[ket]

        def inner(left: dict[Orbital, Number], right: dict[Orbital, Number]) -> Number:
            pairs = [(b, k) for b, k in product(left, right) if (b, k) in overlaps]
            return mp.fsum(mp.conj(left[b]) * overlaps[b, k] * right[k] for b, k in pairs)

        K = [[inner(left, right) for right in tangents] for left in tangents]

        def projected(applied: dict[Orbital, Number]) -> Array:
            return np.array(
                [mp.fsum(mp.conj(w) * applied[b] for b, w in t.items()) for t in tangents]
            )

        return np.array(K), projected(self._mean_field(A, psi, orbitals)), projected(free)

    def _one_body(
        self, operator: Any, A: list[Number], bras: Iterable[Orbital], kets: Iterable[Orbital]
    ) -> dict[tuple[Orbital, Orbital], Number]:
        return {
            ((j, c, q), (k, c, p)): operator(c[0], q, p)(A[k] + mp.conj(A[j]), A[k])
            for (j, c, q), (k, other, p) in product(bras, kets)
            if c == other
        }

    def _mean_field(
        self, A: list[Number], psi: dict[Orbital, Number], bras: Iterable[Orbital]
    ) -> dict[Orbital, Number]:
        """⟨bra|the potential of |ψ|²|ψ⟩, through the multipoles of both densities."""
        multipoles = {
            pair: [
                (L, M, functions.constant(w)) for (L, M), w in elements.multipoles(*pair).items()
            ]
            for pair in product([(0, 0), *self.channels], repeat=2)
        }
        density: dict[Channel, Any] = defaultdict(lambda: defaultdict(int))
        for ((j, c4, _), w4), ((i, c3, _), w3) in product(psi.items(), repeat=2):
            for L, M, weight in multipoles[c3, c4]:  # conjugated, as it meets the bra's
                density[L, M][i, j, (c3[0] + c4[0] - L) // 2] += weight * mp.conj(w4) * w3

        potential: dict[tuple[int, ...], Number] = {}
        applied: dict[Orbital, Number] = defaultdict(int)
        for (l, c2, order), ((k, c1, _), w1) in product(bras, psi.items()):
            for L, M, weight in multipoles[c2, c1]:
                q, x = (c1[0] + c2[0] - L) // 2 + order, A[k] + mp.conj(A[l])
                if (k, l, L, M, q) not in potential:
                    potential[k, l, L, M, q] = mp.fdot(
                        (w, functions.two_body(self.couplings, L, q, p)(x, A[i] + mp.conj(A[j])))
                        for (i, j, p), w in density[L, M].items()
                    )
                applied[l, c2, order] += weight * w1 * potential[k, l, L, M, q]
        return applied

    def _split(self, z: Iterable[Any]) -> tuple[list[Number], list[Number], dict[Term, Number]]:
        try:
            values = [mp.mpmathify(value) for value in z]
        except (TypeError, ValueError, AttributeError):
            values = []
        size = self.gaussians * (2 + len(self.channels))
        if len(values) != size or not all(map(mp.isfinite, values)):
            raise InputError(f"z must be a vector of {size} finite complex numbers")
        N = self.gaussians
        if any(width.real <= 0 for width in values[N : 2 * N]):
            raise InputError("every width needs Re A > 0, or ψ cannot be normalised")
        d = dict(zip(product(range(N), self.channels), values[2 * N :], strict=True))
        d |= {(k, (0, 0)): functions.constant(ansatz.D_00) for k in range(N)}
        return values[:N], values[N : 2 * N], d
