"""The kernels that compute the spectra of ellipsoids, with every term at once."""

from collections.abc import Iterator
from functools import cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from mpmath import mp

from bogolon.codegen import hamiltonian
from bogolon.codegen.ellipsoidal import operators
from bogolon.codegen.ellipsoidal.gaussians import FAMILIES
from bogolon.codegen.ellipsoidal.sectors import GEOMETRIES, Geometry
from bogolon.multiprecision import linear
from bogolon.multiprecision.ellipsoids import Ellipsoids, Hamiltonian
from bogolon.multiprecision.functions import Array, Number
from bogolon.multiprecision.samples import Call
from bogolon.results.verification import CrossCheck
from bogolon.runtime.loader import load_kernel
from bogolon.runtime.spec import HIGHEST_L, KernelSpec
from bogolon.runtime.twofold import buffer, cast, empty
from bogolon.verification.agreement import WORKING_DIGITS, exactly, row

AGAINST = "Carlson's integrals"
SPHERE, CYLINDER, TRIAXIAL = GEOMETRIES
UNIT = 1.5  # a factor for each degree in the first group


class Case(NamedTuple):
    geometry: Geometry
    widths: tuple[tuple[complex, ...], ...]  # [k, group]
    degrees: tuple[int, ...]  # those in the first group that are compared


# A cylinder with real widths has its own path, and very unequal widths their own quadrature.
CASES = (
    Case(SPHERE, ((0.9 + 0.3j,), (2.1 - 0.5j,)), (0, 1, 2, HIGHEST_L)),
    Case(CYLINDER, ((0.9, 1.7), (2.1, 0.6)), (0, 1, 2, HIGHEST_L)),
    Case(CYLINDER, ((0.9 + 0.3j, 700 - 90j), (2.1 - 0.5j, 400 + 70j)), (0, 1, 3)),
    Case(TRIAXIAL, ((0.9 + 0.3j, 1.3 - 0.2j, 2.9), (2.1 - 0.5j, 0.7, 4.3 + 0.9j)), (0, 1)),
    # With phases beyond 60°, products of two and of three widths leave a root's principal branch.
    Case(SPHERE, ((0.3 + 1.4j,), (0.5 - 1.9j,)), (0, 1, 2)),
    Case(CYLINDER, ((0.3 + 1.4j, 0.6 + 1.7j), (0.5 - 1.9j, 0.2 - 0.9j)), (0, 1, 2)),
    Case(TRIAXIAL, ((0.3 + 1.4j, 0.6 + 1.7j, 0.4 + 2j), (0.5 - 1.9j, 0.2 - 0.9j, 1 + 3j)), (0, 1)),
)

Tables = dict[int, Array]  # by their place among a kernel's entries


def check(spec: KernelSpec) -> Iterator[CrossCheck]:
    kernel = load_kernel(spec)
    for bodies, what in (1, "one-body"), (2, "two-body"):
        errors = [x for case in CASES for x in _errors(kernel, spec.precision, case, bodies)]
        yield row(spec, what, errors, against=AGAINST)


def sample(spec: KernelSpec) -> list[Call]:
    names, calls = operators.couplings(list(FAMILIES["ellipsoidal"].elements)), []
    for case in CASES[0], CASES[1], CASES[5], CASES[3]:  # each path through the kernel
        couplings, tables = _reference(case._replace(degrees=(0, 1)), tuple(names))
        for (bodies, top), table in tables.items():
            widths, out = (
                np.array(case.widths, complex),
                np.dstack([table[n] for n in sorted(table)]),
            )
            arguments = (*widths.shape[::-1], widths, couplings.tolist(), int(top), UNIT, out)
            calls.append((("one_body", "two_body")[bodies - 1], arguments))
    return calls


def _errors(kernel: Any, precision: str, case: Case, bodies: int) -> Iterator[Number]:
    couplings, tables = _reference(case, tuple(kernel.COUPLINGS))
    widths = cast(np.array(case.widths, complex), precision)
    (N, groups), function = widths.shape, (kernel.one_body, kernel.two_body)[bodies - 1]
    for top in 0, max(case.degrees):
        wanted = tables[bodies, top > 0]
        out = empty((*wanted[0].shape, max(wanted) + 1), precision, True)
        function(groups, N, buffer(widths), couplings, top, UNIT, buffer(out))
        for place, want in wanted.items():  # terms of opposite sign may cancel in an element
            yield from (
                (exactly(out[:, :, place]) - want) / np.maximum(abs(want), abs(want).max() / 100)
            ).flat


@cache
@mp.workdps(WORKING_DIGITS + HIGHEST_L // 2)  # a Laguerre polynomial's terms cancel
def _reference(
    case: Case, names: tuple[tuple[str, str], ...]
) -> tuple[Any, dict[tuple[int, bool], Tables]]:
    """The couplings, and the tables by the number of bodies and whether they are of sectors."""
    random, geometry = np.random.default_rng(2), case.geometry
    terms = hamiltonian.TWO_BODY
    lacking = [x.name for x in terms if geometry == SPHERE and x.symmetry != "spherical"]
    given = {name: random.uniform(0.5, 1.5) * (name[0] not in lacking) for name in names}

    def strength(name: str, axis: int) -> sp.Expr:
        return sp.Rational(given.get((name, 2 * "xyz"[axis]), given.get((name, ""), 0)))

    widths = linear.each(lambda x: mp.mpc(x) if x.imag else mp.mpf(x), np.array(case.widths, "O"))
    g = Ellipsoids(Hamiltonian(geometry.dimensions, strength), widths, max(case.degrees) + 2)
    entries = geometry.entries
    third = [(q, (group,)) for q, _ in entries if len(q) == 2 for group in geometry.groups]
    one_body = [g.one_body(*x) for x in entries] + [g.overlap(*x) for x in (*entries, *third)]
    tables: dict[tuple[int, bool], Tables] = {
        (1, False): dict(enumerate(one_body)),
        (2, False): dict(enumerate(g.two_body(*x) for x in entries)),
        (1, True): {},
        (2, True): {},
    }
    for degree, (n, parity) in product(case.degrees, enumerate(geometry.parities)):
        l, sector = (degree, *parity), degree * len(geometry.parities) + n
        one = g.sector_overlap(l), g.sector_one_body(l, l), g.sector_one_body(l, g.zero)
        for bodies, found in (1, one), (2, (g.direct(l), g.exchange(l))):
            scaled = (table * mp.mpf(UNIT) ** degree for table in found)
            tables[bodies, True].update(enumerate(scaled, sector * len(found)))
    return np.array(list(given.values())), tables
