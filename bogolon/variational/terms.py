"""The terms of the radial kernels, in their order, and a model's couplings to them."""

from math import isclose
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bogolon.errors import InputError
from bogolon.generated import terms as generated
from bogolon.model import Model
from bogolon.problems.line import Line, Values
from bogolon.runtime import radial

TERMS = [*radial.kernel().ONE_BODY, *radial.kernel().TWO_BODY]
_TERMS = [term for name in TERMS for term in generated.TERMS if term.name == name]
BODIES = np.array([term.bodies for term in _TERMS])
SCALINGS = np.array([term.scaling for term in _TERMS])
PER_A = np.array([term.coupling(1.0) * (term.parameter == "a") for term in _TERMS])
SQUARE_RADIUS = TERMS.index("trap")  # that term, without its coupling, is ⟨r²⟩
_ANHARMONIC = [
    k for k, t in enumerate(_TERMS) if t.bodies == 1 and t.name not in ("kinetic", "trap")
]
_NOT_LINEAR = [
    t.name for t in _TERMS if t.parameter == "a" and not isclose(t.coupling(-2), -2 * t.coupling(1))
]


def couplings(model: Model) -> NDArray[np.float64]:
    return np.array(_couplings(model), float)


def along(line: Line, values: Values) -> NDArray[np.float64]:
    """The couplings [point, term] at these values of the line's parameter."""
    if line.parameter not in generated.PARAMETERS:
        return np.array([_couplings(line.at(value)) for value in values.tolist()], float)
    g = np.empty((len(values), len(TERMS)))
    for place, column in enumerate(_couplings(line.model, **{line.parameter: values})):
        g[:, place] = column
    return g


def attractive(g: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Whether a < 0, for each row of couplings."""
    return g @ PER_A < 0


def _couplings(model: Model, **varied: Any) -> list[Any]:
    if _NOT_LINEAR:
        raise InputError(
            f"the variational method needs couplings that are linear in a, and that of the "
            f"{_NOT_LINEAR[0]} term is not: give it a parameter of its own"
        )
    given = {**vars(model), "trap": model.gamma_r, **varied}
    return [term.coupling(given.get(term.parameter, 0.0)) for term in _TERMS]


def kohn_squares(g: NDArray[np.float64]) -> NDArray[np.float64]:
    """The centre of mass's ω² for each row of couplings; NaN unless the trap is harmonic."""
    squares = 4 * g[:, SQUARE_RADIUS]
    for term in _ANHARMONIC:
        squares[g[:, term] != 0] = np.nan
    return squares
