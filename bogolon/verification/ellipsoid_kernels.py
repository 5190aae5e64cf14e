"""The kernels of ellipsoidal and of general Gaussians, with every term at once."""

from collections.abc import Iterator
from functools import cache
from itertools import product
from typing import Any

import numpy as np
import sympy as sp
from mpmath import mp

from bogolon.codegen.ellipsoidal import operators
from bogolon.codegen.ellipsoidal.gaussians import FAMILIES
from bogolon.multiprecision import linear, samples
from bogolon.multiprecision.ellipsoids import Hamiltonian
from bogolon.multiprecision.functions import Array, Number, constant
from bogolon.multiprecision.samples import Call
from bogolon.results.verification import CrossCheck
from bogolon.runtime.loader import load_kernel
from bogolon.runtime.spec import KernelSpec
from bogolon.verification import flows, gaussian_integrals
from bogolon.verification.agreement import exactly, row
from bogolon.verification.flows import STEPPING_DIGITS, N, Reference, relative
from bogolon.verification.gaussian_integrals import ELEMENTS, Gaussian

AGAINST = "mpmath quadrature"
PARAMETERS = {"ellipsoidal": (3, 0), "general": (6, 3)}  # of A and of p, in each Gaussian
# Im A / Re A, with opposite signs in the two Gaussians. At 3 the widths have phases of 72°, and a
# determinant's is beyond π, where its principal root is the wrong one.
CHIRPS = (0, 3)


def check(spec: KernelSpec) -> Iterator[CrossCheck]:
    kernel = load_kernel(spec)
    equations, stepping = [], []
    for chirp in CHIRPS:
        true, gaussians = _reference(spec.kind, tuple(kernel.COUPLINGS), chirp)
        equations += flows.equations(kernel, spec.precision, true)
        stepping += _stepping(kernel, true)
        if spec.precision == "float64":
            stepping += _geometry(kernel, true, gaussians)
    yield row(spec, "K, h, ż", equations, against=AGAINST)
    yield row(spec, "time step", stepping, STEPPING_DIGITS[spec.precision], AGAINST)


def sample(spec: KernelSpec) -> list[Call]:
    names = operators.couplings(list(FAMILIES[spec.kind].elements))
    true, _ = _reference(spec.kind, tuple(names), 1, len(samples.WIDTHS))
    return samples.flow_calls(true.z, true.couplings, true.K, true.h, true.velocity())


@cache
def _reference(
    kind: str, names: tuple[tuple[str, str], ...], chirp: float, N: int = N
) -> tuple[Reference, list[Gaussian]]:
    """At a random complex z whose K is well conditioned. `names` are those of the couplings."""
    random, (in_A, in_p) = np.random.default_rng(1), PARAMETERS[kind]
    values = random.uniform(-0.15, 0.15, (N, 10, 2)) @ [1, 1j]
    values[:, 1:4] += 1 + 1j * chirp * np.linspace(-1, 1, N)[:, None]
    values[:, 1:7] *= np.array(samples.WIDTHS)[:N, None]
    values[:, 1 + in_A : 7] = values[:, 7 + in_p :] = 0
    gaussians = [Gaussian(x[0], _symmetric(x[1:7]), x[7:]) for x in exactly(values)]
    groups = range(1), range(1, 1 + in_A), range(7, 7 + in_p)
    places = [10 * k + i for group in groups for k in range(N) for i in group]

    couplings = random.uniform(0.5, 1.5, len(names))
    given = dict(zip(names, map(sp.Rational, couplings.tolist()), strict=True))
    H = Hamiltonian((3,), lambda name, axis: given.get((name, ""), sp.S.Zero))
    trap = np.zeros((3, 3), object)
    for term in operators.operators():
        if term.by_axis:
            M = (given.get((term.name, "xyz"[i] + "xyz"[j]), 0) for i, j in ELEMENTS)
            trap += _symmetric([constant(term.potential.subs(operators.r2, x)) for x in M])
    K, interaction, free = gaussian_integrals.equations(gaussians, H, trap)
    K = K.reshape(10 * N, -1)[np.ix_(places, places)]
    z, h = values.ravel()[places], (interaction.ravel()[places], free.ravel()[places])
    return Reference.of(z, couplings, K, *h), gaussians


def _symmetric(elements: Any) -> Array:
    matrix = np.empty((3, 3), dtype=object)
    for (i, j), value in zip(ELEMENTS, elements, strict=True):
        matrix[i, j] = matrix[j, i] = value
    return matrix


def _in_amplitudes(true: Reference, change: Array) -> tuple[Any, Array]:
    """y = (A, p, exp(-γ)), and its change that goes with this one of z."""
    D = linear.each(mp.exp, -exactly(true.z)[:N])
    return np.append(true.z[N:], D).astype(complex), np.append(change[N:], -D * change[:N])


def _stepping(kernel: Any, true: Reference) -> list[Number]:
    ridge = np.linspace(0.25, 0, len(true.z) - N)
    y, want = _in_amplitudes(true, true.velocity(ridge))
    got, energy = flows.evaluated(kernel.Velocity(N), true.couplings, ridge, y)
    return [*relative(exactly(got), want, 1), energy / true.energy - 1]


def _geometry(kernel: Any, true: Reference, gaussians: list[Gaussian]) -> list[Number]:
    """K as a quadratic form, and the moments of the density."""
    u, v = exactly(true.z), exactly(true.z[::-1])
    (y, du), (_, dv) = _in_amplitudes(true, u), _in_amplitudes(true, v)
    geometry, moments = kernel.Geometry(N), np.empty(len(kernel.MONOMIALS), complex)
    gram = np.array(geometry.gram(y, du.astype(complex), dv.astype(complex)))
    forms = np.array([(x.conj() @ true.K @ w).real for x, w in ((u, u), (u, v), (v, v))])
    geometry.observe(y, moments)
    rules = [
        gaussian_integrals.density(*pair).quadrature() for pair in product(gaussians, repeat=2)
    ]
    means = [sum(w @ np.prod(r**powers, axis=1) for r, w in rules) for powers in kernel.MONOMIALS]
    return [*relative(gram, forms, 1), *relative(moments, np.array(means), 1)]
