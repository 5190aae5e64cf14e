"""The context of the template for the integrals about a stationary state of ellipsoids."""

from functools import cache
from typing import Any

import sympy as sp

from bogolon.codegen.ellipsoidal import gaussians, operators, sectors
from bogolon.codegen.ellipsoidal.sectors import DELTA, DIRECT, EXCHANGE, GEOMETRIES, indexed
from bogolon.codegen.ellipsoidal.statements import Weights, into, statements
from bogolon.codegen.hamiltonian import k_z
from bogolon.codegen.printing import literal, polynomial


def context(twofold: bool) -> dict[str, Any]:
    couplings = operators.couplings(list(gaussians.FAMILIES["ellipsoidal"].elements))
    weights = Weights([operators.coupling(*each) for each in couplings], twofold)
    mass = gaussians.mass() / sp.sqrt(2) ** 3  # ∫ exp(-r²) d³r
    parts = {part: sp.Poly(operators.transform(part), k_z) for part in ("local", "integrand")}
    powers = sorted({n for v in parts.values() for (n,) in v.monoms()})
    strengths = {
        part: [weights.of(mass * v.coeff_monomial(k_z**n)) for n in powers]
        for part, v in parts.items()
    }

    def one_body(elements: list[sp.Expr]) -> Any:
        named = [weights.of(x) if x.has(*weights.couplings) else x for x in elements]
        return statements(into("out", named), "T")

    geometries = [
        {
            "groups": len(geometry.dimensions),
            "axes": geometry.axes,
            "entries": len(geometry.entries),
            "own_one_body": one_body(geometry.own_one_body()),
            "sector_one_body": one_body(geometry.sector_one_body()),
            **_two_body(geometry, tuple(powers)),
        }
        for geometry in GEOMETRIES
    ]
    first, B1, B2 = GEOMETRIES[0], sectors.B1, sectors.B2
    reciprocals = {B: 1 / sp.Symbol(f"per_{B}[n]") for B in (B1, B2)}
    return {
        "couplings": couplings,
        "mass": literal(mass, twofold),
        "strengths": {part: list(map(polynomial, v)) for part, v in strengths.items()},
        "present": {part: Weights.used(v) for part, v in strengths.items()},
        "delta": polynomial(sp.expand(DELTA / (B1 * B2)).subs(reciprocals)),
        "spread": polynomial(sectors.SPREAD.coeff(B1, -1) * indexed("u", 0)),
        "ratios": [polynomial(first.in_group(x, 0)) for x in (DIRECT, EXCHANGE)],
        "geometries": geometries,
        "weights": weights.table(),
        "weight_count": len(weights.found),
    }


@cache
def _two_body(geometry: sectors.Geometry, powers: tuple[int, ...]) -> dict[str, Any]:
    return {
        "own_two_body": statements(into("out", geometry.own_two_body(list(powers))), "T"),
        "sector_two_body": statements(into("out", geometry.sector_two_body(list(powers))), "T"),
    }
