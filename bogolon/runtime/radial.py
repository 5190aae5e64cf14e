"""The radial kernels, on arrays of any precision: the arrays' type selects the kernel."""

from functools import cache
from types import ModuleType

import numpy as np
from numpy.typing import ArrayLike

from bogolon.energy.pieces import BUILT_IN, Form
from bogolon.runtime.loader import load_kernel
from bogolon.runtime.spec import KernelSpec
from bogolon.runtime.twofold import Array, buffer, cast, empty, is_complex, precision_of

# Density i is Σ_k weights[i, k] r^(L + 2 order) exp(-widths[i, k] r²).
Densities = tuple[int, Array, Array]  # order, widths, weights


@cache
def kernel(
    precision: str = "float64", as_complex: bool = False, form: Form = BUILT_IN
) -> ModuleType:
    return load_kernel(
        KernelSpec("radial_complex" if as_complex else "radial", precision, (), form)
    )


def one_body(
    l: int, q: int, p: int, widths: Array, form: Form = BUILT_IN, arguments: ArrayLike = ()
) -> Array:
    """[operator, i, k] between orbitals of orders q and p: the overlap, then the one-body terms."""
    scalar = precision_of(widths), is_complex(widths)
    module = kernel(*scalar, form)
    out = empty((1 + len(module.ONE_BODY), len(widths), len(widths)), *scalar)
    module.one_body(
        l, q, p, buffer(widths), buffer(widths), buffer(out), np.array(arguments, float)
    )
    return out


def two_body(L: int, left: Densities, right: Densities, form: Form = BUILT_IN) -> Array:
    """[term, i, k] between two sets of densities, in the precision of the left widths."""
    precision, as_complex = precision_of(left[1]), is_complex(left[1]) or is_complex(right[1])
    module = kernel(precision, as_complex, form)
    (q, x, u), (p, y, v) = left, right
    out = empty((len(module.TWO_BODY), *x.shape, *y.shape), precision, as_complex)
    flat = (buffer(cast(widths, precision, as_complex)).ravel() for widths in (x, y))
    module.two_body(L, q, p, *flat, buffer(out))
    for weights in (cast(v, precision), cast(u, precision)):
        summed = (out * weights) @ np.ones(weights.shape[1])
        out = summed.transpose(0, -1, *range(1, len(summed.shape) - 1))
    return out
