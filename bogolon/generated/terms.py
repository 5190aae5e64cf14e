"""The terms of the Hamiltonian as plain data. Generated from codegen/hamiltonian.py: do not edit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple


class Term(NamedTuple):
    name: str
    bodies: int  # 2 for any interaction
    scaling: float  # its energy goes as this power of the condensate's size
    symmetry: str
    parameter: str  # the field of the model that its coupling takes, if any
    coupling: Callable[[float], float]


class Parameter(NamedTuple):
    takes: str  # number, switch or axes
    meaning: str


TERMS = (
    Term("kinetic", 1, -2, "spherical", "", lambda _: 1.0),
    Term("trap", 1, 2, "spherical", "trap", lambda trap: trap**2),
    Term("contact", 2, -3, "spherical", "a", lambda a: 25.132741228718345908*a),
    Term("monopolar", 2, -1, "spherical", "monopolar", lambda monopolar: -2.0*monopolar),
    Term("dipolar", 2, -3, "cylindrical", "a_dd", lambda a_dd: 25.132741228718345908*a_dd),
    Term("lhy", 2, -4.5, "spherical", "lhy", lambda lhy: lhy),
)
# A local term's energy density, without its coupling, is c n^p: each (c, p).
LOCAL = {
    "lhy": (0.4, 2.5),
}
PARAMETERS = {
    "a": Parameter("number", "scattering length"),
    "trap": Parameter("axes", "trap strength"),
    "monopolar": Parameter("switch", "1/r attraction"),
    "a_dd": Parameter("number", "dipolar length"),
    "lhy": Parameter("number", "Lee-Huang-Yang term"),
}


@dataclass(frozen=True, kw_only=True)
class Parameters:
    a: float = 0.0
    trap: float | Sequence[float] = 0.0
    monopolar: bool = False
    a_dd: float = 0.0
    lhy: float = 0.0
