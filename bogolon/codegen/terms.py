"""What the package needs to know of each term without SymPy: the rows of generated/terms.py."""

import keyword
from dataclasses import dataclass
from typing import Any

import sympy as sp

from bogolon.codegen import ansatz, hamiltonian, integrals
from bogolon.codegen.ellipsoidal import operators
from bogolon.codegen.hamiltonian import Local, OneBody, Term, TwoBody
from bogolon.codegen.refusals import deriving, require_plain
from bogolon.errors import InputError

FIELDS = {  # the type and default of a parameter, by what its term takes
    "number": "float = 0.0",
    "switch": "bool = False",
    "axes": "float | Sequence[float] = 0.0",
}
SYMMETRIES = ("spherical", "cylindrical")


@dataclass(frozen=True)
class Row:
    term: Term
    bodies: int
    scaling: float
    parameter: str
    coupling: str


def scaling(term: OneBody | TwoBody) -> int:
    """The power of length by which the term's energy grows when a normalised ψ is dilated."""
    if isinstance(term, OneBody):
        weights = integrals.one_body(term).items()
        powers = {2 * (j - n - 1) for j, w in weights for (n,) in sp.Poly(w, ansatz.A).monoms()}
    elif term.pair is not None or term.transform is None:
        pair = integrals.two_body(term)
        powers = {2 * pair.shift - 4 * pair.exponent - 5}
    else:  # Euler's theorem gives the degree of v(k)
        slope = sum(k * term.transform.diff(k) for k in hamiltonian.WAVE_VECTOR)
        powers = {-3 - sp.simplify(slope / term.transform)}
    if len(powers) != 1 or not sp.sympify(*powers).is_Integer:
        raise ValueError("it mixes powers of length: give each its own term")
    return int(*powers)


def local_scaling(term: Local) -> float:
    require_plain(term.e, hamiltonian.n)
    factor, power = term.e.as_coeff_exponent(hamiltonian.n)
    if not (factor.is_number and power.is_Rational and power > 1):
        raise ValueError("its energy density must be a number times a power of n above 1")
    return float(3 * (1 - power))


def _row(term: OneBody | TwoBody | Local) -> Row:
    symbols = term.coupling.free_symbols
    parameter = "".join(symbol.name for symbol in symbols)
    for name in filter(None, (term.name, parameter)):
        if not (name.isascii() and name.isidentifier()) or keyword.iskeyword(name):
            raise ValueError(f"{name!r} goes into code: name it as you would a Python variable")
    if len(symbols) > 1 or any(term.coupling.subs(symbol, 0) != 0 for symbol in symbols):
        raise ValueError("its coupling must vanish with its one parameter")
    if symbols & {ansatz.r, ansatz.l, *hamiltonian.WAVE_VECTOR}:
        raise ValueError(f"its coupling is a constant, and may not depend on {parameter}")
    if not term.coupling.is_rational_function() or sp.N(term.coupling).has(sp.I):
        raise ValueError("its coupling must be a real, rational function of its parameter")
    if term.takes not in FIELDS or term.symmetry not in SYMMETRIES:
        raise ValueError(f"it takes one of {list(FIELDS)}, and has one of {SYMMETRIES}")
    if (term.takes == "axes") != (parameter == hamiltonian.trap.name):
        raise ValueError("a term takes `axes` if its parameter is the trap, and only then")
    if term.takes == "axes" and not (isinstance(term, OneBody) and operators.operator(term)):
        raise ValueError("it takes `axes`, and so must be a multiple of r²")
    coupling = sp.sstr(sp.N(term.coupling, 20), full_prec=False)
    power = local_scaling(term) if isinstance(term, Local) else scaling(term)
    return Row(term, 1 if isinstance(term, OneBody) else 2, power, parameter, coupling)


def description() -> dict[str, Any]:
    """The template's context. A parameter is described by the first term that has it."""
    terms: list[Any] = [*hamiltonian.ONE_BODY, *hamiltonian.TWO_BODY, *hamiltonian.LOCAL]
    if len({term.name for term in terms}) < len(terms):
        raise InputError("two terms of codegen/hamiltonian.py have one name")
    rows = []
    for term in terms:
        with deriving(term):
            rows.append(_row(term))
    first = {row.parameter: row.term for row in reversed(rows) if row.parameter}
    order = dict.fromkeys([*map(str, hamiltonian.PARAMETERS), *(row.parameter for row in rows)])
    parameters = {name: first[name] for name in order if name in first}
    local = {x.name: map(float, x.e.as_coeff_exponent(hamiltonian.n)) for x in hamiltonian.LOCAL}
    return {"rows": rows, "local": local, "parameters": parameters, "fields": FIELDS}
