"""The kernels that compute spectra, term by term."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from bogolon.multiprecision import functions, linear
from bogolon.multiprecision.functions import Number
from bogolon.multiprecision.gaussians import monopole_weight
from bogolon.multiprecision.samples import Call
from bogolon.results.verification import CrossCheck
from bogolon.runtime import radial
from bogolon.runtime.spec import HIGHEST_L, KernelSpec
from bogolon.runtime.twofold import cast, rounded
from bogolon.verification.agreement import exactly, row

# l, and the orders of the two sides. A mean field meets the order l of a mode's density.
ONE_BODY = (*((0, q, p) for q, p in product(range(3), range(2))), (3, 1, 1), (HIGHEST_L, 0, 0))
TWO_BODY = (*ONE_BODY, (1, 0, 0), (2, 0, 2), (0, 4, 0))


def check(spec: KernelSpec) -> Iterator[CrossCheck]:
    yield row(spec, "one-body", _one_body(spec))
    yield row(spec, "two-body", _two_body(spec))


def sample(spec: KernelSpec) -> list[Call]:
    x, y = (rounded(_numbers(spec, n, n)) for n in (5, 37))  # more than a register, and a strip
    A, B, (one, two) = exactly(x), exactly(y), functions.spherical_terms()
    l, q, p = 2, 1, 1
    elements = [
        functions.overlap(l, q, p),
        *(functions.one_body(functions.alone(n), l, q, p) for n in one),
    ]
    matrices = np.array([linear.each(element, A[:, None] + A, A) for element in elements])
    calls: list[Call] = [("one_body", (l, q, p, x, x, matrices))]
    for indices in (0, 0, 0), (l, 2, p):
        pairs = (functions.two_body(functions.alone(name), *indices) for name in two)
        tables = np.array([linear.each(pair, A[:1, None], B) for pair in pairs]) * monopole_weight()
        calls.append(("two_body", (*indices, x[:1], y, tables)))
    return calls


def _one_body(spec: KernelSpec) -> Iterator[Number]:
    widths = _numbers(spec, 0, 9)  # more than fill a vector register
    A = exactly(widths)
    for l, q, p in ONE_BODY:
        integrals = [functions.overlap(l, q, p)]
        integrals += [
            functions.one_body(functions.alone(x), l, q, p) for x in radial.kernel().ONE_BODY
        ]
        for got, integral in zip(exactly(radial.one_body(l, q, p, widths)), integrals, strict=True):
            want = linear.each(integral, A[:, None] + A, A)
            # The kinetic term can pass through 0, so the diagonal sets a least size.
            size = abs(want.diagonal()) ** 0.5
            yield from ((got - want) / np.maximum(abs(want), np.outer(size, size) / 100)).flat


def _two_body(spec: KernelSpec) -> Iterator[Number]:
    for L, q, p in TWO_BODY:
        left = q, _numbers(spec, 1, 3, 3), _numbers(spec, 2, 3, 3)
        right = p, _numbers(spec, 3, 2, 2), _numbers(spec, 4, 2, 2)
        for other in (right, left) if q == p else (right,):  # a symmetric table has its own path
            tables = exactly(radial.two_body(L, left, other))
            x, u, y, v = (exactly(array) for array in (*left[1:], *other[1:]))
            for got, name in zip(tables, radial.kernel().TWO_BODY, strict=True):
                integral = functions.two_body(functions.alone(name), L, q, p)
                terms = linear.each(integral, x[..., None, None], y) * u[..., None, None] * v
                terms *= monopole_weight()
                yield from ((got - terms.sum(axis=(1, 3))) / abs(terms).sum(axis=(1, 3))).flat


def _numbers(spec: KernelSpec, seed: int, *shape: int) -> Any:
    """Of order 1, with Re > 0. The division fills the lower half of a double-double."""
    random = np.random.default_rng(seed)
    values = random.uniform(1, 9, shape) + 0j
    values *= np.exp(1j * random.uniform(-0.6, 0.6, shape))
    return cast(values if spec.kind == "radial_complex" else values.real, spec.precision) / 3.0
