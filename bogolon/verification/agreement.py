"""How closely a kernel's numbers, to their last bit, agree with mpmath's."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from mpmath import mp

from bogolon.multiprecision.functions import Array, Number
from bogolon.results.verification import CrossCheck
from bogolon.runtime.spec import KernelSpec
from bogolon.runtime.twofold import buffer, is_complex

WORKING_DIGITS = 45
PROMISED = {"float64": 12, "double-double": 27}  # four or five fewer than the arithmetic has


def exactly(values: Any) -> Array:
    """An array of either precision as mpmath numbers."""
    words = (
        buffer(values).view(float).reshape(int(np.prod(values.shape)), 1 + is_complex(values), -1)
    )
    numbers = [mp.mpc(*map(mp.fsum, parts)) for parts in words.tolist()]
    return np.array(numbers, dtype=object).reshape(values.shape)


def row(
    spec: KernelSpec,
    what: str,
    errors: Iterable[Number],
    promised: int = 0,
    against: str = "derived values",
) -> CrossCheck:
    """The errors are relative. One that is not a number leaves no digit."""
    sizes = np.nan_to_num([float(abs(error)) for error in errors], nan=1)
    digits = abs(float(np.log10(np.clip(sizes.max(), 10.0**-WORKING_DIGITS, 1))))
    verdict = "holds" if digits >= (promised or PROMISED[spec.precision]) else "fails"
    return CrossCheck(f"kernel {spec.name}: {what}", against, verdict, len(sizes), digits)
