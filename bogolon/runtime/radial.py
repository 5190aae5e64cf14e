"""The radial kernels, on arrays of any precision: the arrays' type selects the kernel."""

from functools import cache
from types import ModuleType

from bogolon.runtime.loader import load_kernel
from bogolon.runtime.spec import KernelSpec
from bogolon.runtime.twofold import Array, buffer, cast, empty, is_complex, precision_of

# Density i is Σ_k weights[i, k] r^(L + 2 order) exp(-widths[i, k] r²).
Densities = tuple[int, Array, Array]  # order, widths, weights


@cache
def kernel(precision: str = "float64", as_complex: bool = False) -> ModuleType:
    return load_kernel(KernelSpec("radial_complex" if as_complex else "radial", precision))


def one_body(l: int, q: int, p: int, widths: Array) -> Array:
    """[operator, i, k] between orbitals of orders q and p: the overlap, then the one-body terms."""
    scalar = precision_of(widths), is_complex(widths)
    module = kernel(*scalar)
    out = empty((1 + len(module.ONE_BODY), len(widths), len(widths)), *scalar)
    module.one_body(l, q, p, buffer(widths), buffer(widths), buffer(out))
    return out


def two_body(L: int, left: Densities, right: Densities) -> Array:
    """[term, i, k] between two sets of densities, in the precision of the left widths."""
    precision, as_complex = precision_of(left[1]), is_complex(left[1]) or is_complex(right[1])
    module = kernel(precision, as_complex)
    first = _prepared(left, precision, as_complex)
    second = first if left is right else _prepared(right, precision, as_complex)
    out = empty((len(module.TWO_BODY), len(left[1]), len(right[1])), precision, as_complex)
    module.two_body(L, first, second, buffer(out))
    return out


def _prepared(densities: Densities, precision: str, as_complex: bool) -> Densities:
    order, widths, weights = densities
    widths, weights = cast(widths, precision, as_complex), cast(weights, precision, as_complex)
    return order, buffer(widths), buffer(weights)
