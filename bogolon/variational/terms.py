"""The terms of the radial kernels, in their order, and a model's couplings to them."""

from collections.abc import Mapping
from math import isclose

import numpy as np
from numpy.typing import NDArray

from bogolon.errors import InputError
from bogolon.generated import terms as generated
from bogolon.model import Model
from bogolon.runtime import radial

TERMS = [*radial.kernel().ONE_BODY, *radial.kernel().TWO_BODY]
_TERMS = [term for name in TERMS for term in generated.TERMS if term.name == name]
BODIES = np.array([term.bodies for term in _TERMS])
SCALINGS = np.array([term.scaling for term in _TERMS])
PER_A = np.array([term.coupling(1.0) * (term.parameter == "a") for term in _TERMS])
SQUARE_RADIUS = TERMS.index("trap")  # that term, without its coupling, is ⟨r²⟩
_ANHARMONIC = np.array([t.bodies == 1 and t.name not in ("kinetic", "trap") for t in _TERMS])
_NOT_LINEAR = [
    t.name for t in _TERMS if t.parameter == "a" and not isclose(t.coupling(-2), -2 * t.coupling(1))
]


def couplings(model: Model, varied: Mapping[str, NDArray] | None = None) -> NDArray[np.float64]:
    """[term], or [point, term] where a parameter takes an array of values."""
    if _NOT_LINEAR:
        raise InputError(
            f"the variational method needs couplings that are linear in a, and that of the "
            f"{_NOT_LINEAR[0]} term is not: give it a parameter of its own"
        )
    given = {**vars(model), "trap": model.gamma_r, **(varied or {})}
    values = [term.coupling(given.get(term.parameter, 0.0)) for term in _TERMS]
    return np.stack(np.broadcast_arrays(*values), axis=-1) if varied else np.array(values, float)


def kohn_squares(g: NDArray[np.float64]) -> NDArray[np.float64]:
    """The centre of mass's ω² for each row of couplings; NaN unless the trap is harmonic."""
    return np.where(g[:, _ANHARMONIC].any(axis=1), np.nan, 4 * g[:, SQUARE_RADIUS])
