"""The terms of the Hamiltonian in Cartesian form.

A spherical term that has none is left out of these kernels, which then refuse a model with it.
A one-body term must be a multiple of the Laplacian plus a polynomial in r². A two-body term's
v(k) must be a sum of k_z^(2n) / k^(2j), and 1/k^(2j) = ∫ t^(j-1)/(j-1)! exp(-t k²) dt.
"""

from dataclasses import dataclass
from functools import cache

import sympy as sp

from bogolon.codegen import hamiltonian, integrals
from bogolon.codegen.ansatz import l, r
from bogolon.codegen.hamiltonian import WAVE_VECTOR, OneBody, TwoBody, k2, k_x, k_z
from bogolon.codegen.integrals import f
from bogolon.codegen.refusals import deriving, require_plain

r2, t = sp.symbols("r2 t", positive=True)


@dataclass(frozen=True)
class Operator:
    """laplacian × Δ + potential(r2)."""

    name: str
    laplacian: sp.Expr
    potential: sp.Expr
    by_axis: bool  # the potential is a multiple of r², whose parts have couplings of their own


@dataclass(frozen=True)
class Interaction:
    """v(k) = local(k_z) + ∫ integrand(k_z, t) exp(-t k²) dt, both polynomials."""

    name: str
    local: sp.Expr
    integrand: sp.Expr


@cache
def operator(term: OneBody) -> Operator | None:
    integrals.one_body(term)  # refuses what no kernel can hold
    applied = sp.expand(term.operator(f, l))
    laplacian = applied.coeff(f.diff(r, 2))
    potential = sp.expand((applied - laplacian * hamiltonian.laplacian(f, l)) / f)
    potential = potential.subs(r, sp.sqrt(r2))
    by_axis = term.takes == "axes"
    if potential.has(f.func, l) or not (laplacian.is_number and potential.is_polynomial(r2)):
        return None
    if by_axis and (laplacian or (potential / r2).has(r2)):
        return None
    return Operator(term.name, laplacian, potential, by_axis)


@cache
def interaction(term: TwoBody) -> Interaction | None:
    if term.transform is None and term.symmetry == "spherical":
        return None
    with deriving(term):
        if term.transform is None:
            raise ValueError("it is not spherical, and so needs a `transform`")
        require_plain(v := sp.sympify(term.transform), *WAVE_VECTOR)
        return Interaction(term.name, *_local_and_integrand(v))


def _local_and_integrand(v: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    local = integrand = sp.S.Zero
    whole = sp.Dummy("k2", positive=True)
    for part in sp.Add.make_args(sp.expand(v.subs(k_x, sp.sqrt(whole - k2 + k_x**2)))):
        part, n = part.as_coeff_exponent(k_z)
        factor, power = part.as_coeff_exponent(whole)
        if not (factor.is_number and (n / 2).is_Integer and power.is_Integer and n >= 0 >= power):
            raise ValueError(f"its transform must be a sum of c k_z^(2n) / k^(2j), not {v}")
        if n + 2 * power <= -3:
            raise ValueError(f"the integral of its transform {v} diverges at k = 0")
        if power == 0:
            local += factor * k_z**n
        else:
            integrand += factor * k_z**n * t ** (-power - 1) / sp.factorial(-power - 1)
    return local, integrand


def left_out() -> dict[str, str]:
    """The terms that only spherical Gaussians have, each with the reason."""
    reason = "it is not a multiple of the Laplacian plus a polynomial in r²"
    one_body = {x.name: reason for x in hamiltonian.ONE_BODY if not operator(x)}
    return one_body | {
        x.name: "it has no `transform`" for x in hamiltonian.TWO_BODY if not interaction(x)
    }


def operators() -> list[Operator]:
    return [found for found in map(operator, hamiltonian.ONE_BODY) if found]


def interactions() -> list[Interaction]:
    return [found for found in map(interaction, hamiltonian.TWO_BODY) if found]


def coupling(name: str, element: str = "") -> sp.Symbol:
    """That of a term, or of one element such as "xz" of its potential rᵀM r."""
    return sp.Symbol(f"{name}_{element}" if element else name, real=True)


def couplings(elements: list[str]) -> list[tuple[str, str]]:
    """(term, element) of each coupling that a kernel takes, in its order."""
    one_body = [(x.name, e) for x in operators() for e in (elements if x.by_axis else [""])]
    return one_body + [(x.name, "") for x in interactions()]


def transform(part: str) -> sp.Expr:
    """The `local` part or the `integrand` of all two-body terms, with their couplings."""
    return sp.Add(*(coupling(x.name) * getattr(x, part) for x in interactions()))
