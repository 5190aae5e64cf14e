"""The context of the template for K, h and the velocity of ellipsoidal or general Gaussians."""

from typing import Any

import sympy as sp

from bogolon.codegen.ellipsoidal import gaussians, operators
from bogolon.codegen.ellipsoidal.gaussians import FAMILIES, POSITION, added, moment_symbol
from bogolon.codegen.ellipsoidal.statements import Weights, into, statements
from bogolon.codegen.printing import literal, polynomial


def context(ansatz: str, twofold: bool) -> dict[str, Any]:
    family = FAMILIES[ansatz]
    couplings = operators.couplings(list(family.elements))
    weights = Weights([operators.coupling(*each) for each in couplings], twofold)
    own = [powers for powers, _ in family.tangents]

    one_body = family.one_body()
    steps = family.moment_steps(family.moments())
    place = {powers: n for n, powers in enumerate(steps)}
    stored = {moment_symbol(powers): sp.Symbol(f"M[{n}]") for powers, n in place.items()}
    coefficients = into("out", [weights.of(x) for x in one_body.values()])

    potentials = {}
    for part in ("local", "integrand"):
        first = len(weights.found)
        v = [weights.of(gaussians.normal_density() * x) for x in family.potential(part)]
        used = Weights.used(v)
        v = [sp.collect(x, list(weights.found.values())[first:], sp.factor) for x in v]
        potentials[part] = {"weights": used, "code": statements(into("out", v))}

    Q = family.matrix("Q")
    adjugate = family.matrix("P")
    inversion = into("P", family.flat(Q.adjugate()))
    at = {x: sp.Symbol(f"r[{a}]") for a, x in enumerate(POSITION)}
    return {
        "ansatz": ansatz,
        "displaced": family.displaced,
        "elements": family.elements,
        "couplings": couplings,
        "monomials": own,
        "tangent_weights": [float(weight) for _, weight in family.tangents],
        "mass": literal(gaussians.mass(), twofold),
        "overlap_moments": [[place[added(a, b)] for b in own] for a in own],
        "one_body_moments": [[place[added(a, b)] for b in one_body] for a in own],
        "one_body": statements(coefficients, "number"),
        "moments": [polynomial(step.xreplace(stored)) for step in steps.values()],
        "adjugate": statements(inversion),
        "determinant": polynomial(Q.row(0).dot(adjugate.col(0))),
        "product": [polynomial(x) for x in adjugate * family.vector("d")],
        "potentials": potentials,
        "mean_field": statements(into("out", family.mean_field())),
        "exponent": polynomial(family.exponent.subs("gamma", 0).xreplace(at)),
        "weights": weights.table(),
        "weight_count": len(weights.found),
    }
