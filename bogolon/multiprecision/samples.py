"""Calls of a spherical kernel with their right results, for its self-test."""

from typing import Any

import numpy as np
import sympy as sp
from mpmath import mp

from bogolon.energy.pieces import THREE_BODY, Form
from bogolon.multiprecision import functions, linear
from bogolon.multiprecision.flow import Equations
from bogolon.multiprecision.functions import Array, Couplings, Function
from bogolon.multiprecision.gaussians import monopole_weight
from bogolon.problems.sectors import Channel
from bogolon.runtime.spec import KernelSpec

Call = tuple[str, tuple[Any, ...]]  # a kernel's function and its arguments: see runtime/selftest.py

WIDTHS = (0.8, 4, 17)  # far apart, so that ż keeps its digits. Their pairs fill two blocks of lanes
DIGITS = 45


def arguments(form: Form) -> list[float]:
    """Any k and b. Where k is an argument it is odd, since Γ is otherwise rounded to a double."""
    powers = (3 if shape.power is None else shape.power for shape in form.shapes)
    pairs = zip(powers, form.shapes, strict=True)
    return [x for i, (k, shape) in enumerate(pairs) for x in (k, (0.7 + i / 9) * shape.damped)]


def _named(names: list[str], values: list[float]) -> Couplings:
    return tuple(zip(names, map(sp.Rational, values), strict=True))


def operators(form: Form, l: int, q: int, p: int) -> list[Function]:
    """What a radial kernel's `one_body` gives at `arguments`."""
    given = _named(form.arguments, arguments(form))
    terms = (functions.alone(name) + given for name in functions.spherical_terms(form)[0])
    return [functions.overlap(l, q, p), *(functions.one_body(x, l, q, p) for x in terms)]


def interactions(form: Form, L: int, q: int, p: int) -> list[tuple[Function, Any]]:
    """What its `two_body` gives: the radial and the angular factors."""
    bodies = {name: 2 + (name == THREE_BODY) for name in functions.spherical_terms(form)[1]}
    return [
        (functions.two_body(functions.alone(name), L, q, p, count), monopole_weight(count))
        for name, count in bodies.items()
    ]


def widths(spec: KernelSpec, seed: int, *shape: int) -> Any:
    """Of order 1, with Re > 0."""
    random = np.random.default_rng(seed)
    values = random.uniform(1, 9, shape) * np.exp(1j * random.uniform(-0.6, 0.6, shape))
    return values if spec.kind == "radial_complex" else values.real


@mp.workdps(DIGITS)
def spherical_sample(spec: KernelSpec) -> list[Call]:
    if spec.kind == "flow":
        return flow_sample(spec.channels, spec.form)
    x, y = (widths(spec, n, n) / 3 for n in (5, 37))  # more than a register, and a strip
    A, B = (linear.each(mp.mpc, values) for values in (x, y))
    l, q, p = 2, 1, 1
    matrices = np.array([linear.each(f, A[:, None] + A, A) for f in operators(spec.form, l, q, p)])
    calls: list[Call] = [("one_body", (l, q, p, x, x, matrices, arguments(spec.form)))]
    for indices in (0, 0, 0), (l, 2, p):
        tables = [linear.each(f, A[:1, None], B) * w for f, w in interactions(spec.form, *indices)]
        calls.append(("two_body", (*indices, x[:1], y, np.array(tables))))
    return calls


def flow_point(
    channels: tuple[Channel, ...], form: Form, N: int
) -> tuple[Any, Any, tuple[Array, Array, Array]]:
    """A random complex z, random couplings of the terms, and `Equations.parts` there."""
    random = np.random.default_rng(1)
    z = random.uniform(-0.3, 0.3, (N * (2 + len(channels)), 2)) @ [1, 1j]
    z[N : 2 * N] += WIDTHS[:N]
    l = np.array([l for l, _ in channels])
    z[2 * N :] *= ((z[N : 2 * N, None].real / np.sqrt(l)) ** (l / 2)).ravel()  # for like norms
    terms = sum(functions.spherical_terms(form), [])
    strengths = np.append(random.uniform(0.5, 1.5, len(terms)), arguments(form))
    couplings = _named(terms + form.arguments, strengths.tolist())
    return z, strengths, Equations(couplings, N, channels).parts(z.tolist())


def flow_calls(z: Any, couplings: Any, K: Array, h: Array, rate: Array) -> list[Call]:
    given = len(WIDTHS), couplings.tolist()
    return [("assemble", (*given, z, K, h)), ("velocity", (*given, 1, z, rate))]


@mp.workdps(DIGITS)
def flow_sample(channels: tuple[Channel, ...], form: Form) -> list[Call]:
    """Two channels are filled, since mpmath's work grows as their cube. They take the same loops.

    K does not tie an empty channel to the others, so those can be solved for alone.
    """
    N, count = len(WIDTHS), len(channels)
    filled = np.unique([count // 3, count - 1][:count]).astype(int)
    point = flow_point(tuple(channels[c] for c in filled), form, N)
    z, strengths, (K, interaction, free) = point
    rate = -1j * linear.solve(K, interaction + free, linear.unit_diagonal(K))
    places = np.append(range(2 * N), 2 * N + np.add.outer(count * np.arange(N), filled))

    def spread(values: Any) -> Any:
        whole = np.zeros((N * (2 + count),) * values.ndim, values.dtype)
        whole[np.ix_(*[places] * values.ndim)] = values
        return whole

    return flow_calls(spread(z), strengths, *map(spread, (K, interaction + free, rate)))
