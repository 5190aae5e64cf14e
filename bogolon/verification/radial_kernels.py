"""The kernels that compute spectra, term by term."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import sympy as sp

from bogolon.multiprecision import functions, linear
from bogolon.multiprecision.functions import Number
from bogolon.multiprecision.gaussians import monopole_weight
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
    A = exactly(widths)
    for l, q, p in ONE_BODY:
        integrals = [functions.overlap(l, q, p)]
        integrals += [functions.one_body(_alone(x), l, q, p) for x in radial.kernel().ONE_BODY]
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
                integral = functions.two_body(_alone(name), L, q, p)
                terms = linear.each(integral, x[..., None, None], y) * u[..., None, None] * v
                terms *= monopole_weight()
                yield from ((got - terms.sum(axis=(1, 3))) / abs(terms).sum(axis=(1, 3))).flat


def _alone(name: str) -> functions.Couplings:
    return ((name, sp.S.One),)


def _numbers(spec: KernelSpec, seed: int, *shape: int) -> Any:
    """Of order 1, with Re > 0. The division fills the lower half of a double-double."""
    random = np.random.default_rng(seed)
    values = random.uniform(1, 9, shape) + 0j
    values *= np.exp(1j * random.uniform(-0.6, 0.6, shape))
    return cast(values if spec.kind == "radial_complex" else values.real, spec.precision) / 3.0
