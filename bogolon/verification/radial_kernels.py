"""The kernels that compute spectra, term by term."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from bogolon.multiprecision import linear, samples
from bogolon.multiprecision.functions import Number
from bogolon.results.verification import CrossCheck
from bogolon.runtime import radial
from bogolon.runtime.spec import HIGHEST_L, KernelSpec
from bogolon.runtime.twofold import cast
from bogolon.verification.agreement import exactly, row

# l, and the orders of the two sides. A mean field meets the order l of a mode's density.
ONE_BODY = (*((0, q, p) for q, p in product(range(3), range(2))), (3, 1, 1), (HIGHEST_L, 0, 0))
TWO_BODY = (*ONE_BODY, (1, 0, 0), (2, 0, 2), (0, 4, 0))


def check(spec: KernelSpec) -> Iterator[CrossCheck]:
    yield row(spec, "one-body", _one_body(spec))
    yield row(spec, "two-body", _two_body(spec))


def _one_body(spec: KernelSpec) -> Iterator[Number]:
    widths = _numbers(spec, 0, 9)  # more than fill a vector register
    A, form = exactly(widths), spec.form
    for l, q, p in ONE_BODY:
        matrices = exactly(radial.one_body(l, q, p, widths, form, samples.arguments(form)))
        for got, integral in zip(matrices, samples.operators(form, l, q, p), strict=True):
            want = linear.each(integral, A[:, None] + A, A)
            # The kinetic term can pass through 0, so the diagonal sets a least size.
            size = abs(want.diagonal()) ** 0.5
            yield from ((got - want) / np.maximum(abs(want), np.outer(size, size) / 100)).flat


def _two_body(spec: KernelSpec) -> Iterator[Number]:
    for L, q, p in TWO_BODY:
        left = q, _numbers(spec, 1, 3, 3), _numbers(spec, 2, 3, 3)
        right = p, _numbers(spec, 3, 2, 2), _numbers(spec, 4, 2, 2)
        for other in (right, left) if q == p else (right,):  # a symmetric table has its own path
            tables = exactly(radial.two_body(L, left, other, spec.form))
            x, u, y, v = (exactly(array) for array in (*left[1:], *other[1:]))
            integrals = samples.interactions(spec.form, L, q, p)
            for got, (integral, weight) in zip(tables, integrals, strict=True):
                terms = linear.each(integral, x[..., None, None], y) * u[..., None, None] * v
                terms *= weight
                yield from ((got - terms.sum(axis=(1, 3))) / abs(terms).sum(axis=(1, 3))).flat


def _numbers(spec: KernelSpec, seed: int, *shape: int) -> Any:
    """The division fills the lower half of a double-double."""
    return cast(samples.widths(spec, seed, *shape), spec.precision) / 3.0
